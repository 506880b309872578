"""Bring the Portuguese catalogue up to date with the English, and compile it.

New sentences appear in the .po file with an empty translation. Fill those in, and run this again.
"""

import io
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, mofile, pofile

from geo_dengue.cli import main
from geo_dengue.language.messages import DOMAIN, LOCALE_FOLDER, Help, Message, phrases
from geo_dengue.scenarios.controls import CONTROLS

PO = Path(LOCALE_FOLDER, "pt/LC_MESSAGES", f"{DOMAIN}.po")
_HEADER = rb"""msgid ""
msgstr ""
"Language: pt_BR\n"
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=2; plural=(n > 1);\n"

"""
FROM_CLICK = "click"
"""The comment on sentences that are click's own, which are listed by hand."""


def _help_within(value: object) -> Iterator[str]:
    """Yield the English of each help text that a message is made of."""
    if isinstance(value, Help):
        yield value.key
    elif isinstance(value, Message):
        yield from _help_within(list(value.values.values()))
    elif isinstance(value, list):
        for part in value:
            yield from _help_within(part)


def _in_the_help() -> Iterator[str]:
    for command in [main, *main.commands.values()]:
        for each in [command, *command.params]:
            yield from _help_within([getattr(each, name, None) for name in ("words", "unit")])


def sentences() -> list[tuple[str, str | None]]:
    """Each with its context, which is its key if it has one."""
    found = [(text, None) for text in _in_the_help() if text]
    for control in CONTROLS.values():
        found += [(text, None) for text in control.style.sentences]
    for section, named in phrases().items():
        for name, forms in named.items():
            forms = [forms] if isinstance(forms, str) else forms
            found += [(text, f"{section}.{name}") for text in forms]
    return list(dict.fromkeys(found))


def stored() -> Catalog:
    with PO.open("rb") as file:
        return pofile.read_po(file)


def compiled(catalogue: Catalog) -> bytes:
    buffer = io.BytesIO()
    mofile.write_mo(buffer, catalogue)
    return buffer.getvalue()


if __name__ == "__main__":
    old = stored()
    new = Catalog("pt_BR", fuzzy=False)
    new.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n > 1);")]
    for text, context in sentences():
        known = old.get(text, context)
        new.add(text, known.string if known else "", context=context).flags.clear()
    for each in (each for each in old if FROM_CLICK in each.auto_comments):
        new.add(each.id, each.string, auto_comments=[FROM_CLICK]).flags.clear()
    with PO.open("wb") as file:
        file.write(_HEADER)
        pofile.write_po(file, new, width=0, omit_header=True)
    PO.with_suffix(".mo").write_bytes(compiled(new))
    print(f"{sum(not each.string for each in new)} sentences lack a translation.")
