"""Write the manual's pages of commands, Python and scenario keys, from the code."""

import ast
import inspect
import json
import re
import textwrap
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

import click
from pydantic import BaseModel

import geo_dengue
from geo_dengue.cli import main
from geo_dengue.cli.console import speaking
from geo_dengue.scenarios.models import ModelScenario
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.scenarios.towns import NetworkScenario

FOLDER = Path(__file__).parents[1] / "docs/reference"
SCENARIOS = Path(geo_dengue.__file__).with_name("scenarios")
_MARK = "<!-- tools/reference.py writes this page. Change the code, and run `make generated`. -->"


def _cell(text: str) -> str:
    return " ".join(text.replace("``", "`").replace("|", "\\|").split())


def commands() -> Iterator[str]:
    yield "# Commands\n\nThis is what `--help` prints. Add `--lang pt` to read it in Portuguese."
    for name, command in main.commands.items():
        context = click.Context(command, info_name=f"geo-dengue {name}")
        with speaking("en"):
            records = [
                p.get_help_record(context) for p in command.params if isinstance(p, click.Option)
            ]
        arguments = [p.human_readable_name for p in command.params if isinstance(p, click.Argument)]
        yield f"## {name}\n\n`{' '.join(['geo-dengue', name, *arguments])}`\n\n{command.words}"
        rows = [
            f"| `{flag.replace('|', ', ')}` | {_cell(text)} |"
            for flag, text in filter(None, records)
        ]
        yield "\n".join(["| Option | Meaning |", "|---|---|", *rows])


def _described(kind: type) -> dict[str, str]:
    """The docstrings of a class's attributes, its parents' included."""
    found = {}
    for each in reversed(kind.__mro__):
        if each.__module__.startswith("geo_dengue"):
            body = ast.parse(textwrap.dedent(inspect.getsource(each))).body[0].body
            for node, after in zip(body, [*body[1:], None], strict=True):
                if isinstance(node, ast.AnnAssign):
                    name = node.target.id
                    is_described = isinstance(after, ast.Expr)
                    found[name] = after.value.value if is_described else found.get(name, "")
    return {name: text for name, text in found.items() if not name.startswith("_")}


def _call(name: str, function: object) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _members(kind: type) -> Iterator[tuple[str, str]]:
    fields = _described(kind)
    yield from fields.items()
    for name in (name for name in dir(kind) if not (name.startswith("_") or name in fields)):
        member = inspect.getattr_static(kind, name)
        if inspect.isfunction(member):
            text = (inspect.getdoc(member) or "").replace("Parameters\n----------\n", "")
            yield _call(name, member), re.sub(r"(?m)^(\w+) : (.*)$", r"<br>`\1` (\2).", text)
        elif type(member).__name__.endswith("property"):
            yield name, member.__doc__ or ""


def api() -> Iterator[str]:
    yield (
        "# Python\n\nThese are all the public names of `geo_dengue`. Each command is the function "
        "of the same name. A result that was saved is read back by its class, as in "
        "`geo_dengue.CityResult(folder)`, for `city`, a plan for trucks, and `network`."
    )
    things = {name: getattr(geo_dengue, name) for name in geo_dengue.__all__ if name[0] != "_"}
    for name, thing in sorted(things.items(), key=lambda item: inspect.isclass(item[1])):
        text, _, listing = (thing.__doc__ or "").partition("Parameters\n----------\n")
        text = "" if text.startswith(f"{name}(") else inspect.cleandoc(text).split("\n\n>>>")[0]
        assert text, f"{name} needs a docstring"
        yield f"## {name}\n\n{text.replace('``', '`')}".strip()
        if listing:
            found = re.findall(r"(?m)^(\w+) : (.*)\n((?:    .*\n?)+)", listing)
            rows = [f"| `{key}` | {_cell(facts)} | {_cell(words)} |" for key, facts, words in found]
            yield "\n".join(["| Argument | Unit and default | Meaning |", "|---|---|---|", *rows])
        elif not issubclass(thing, Exception):
            members = dict(_members(thing))
            blank = [key for key, words in members.items() if not words]
            assert not blank, f"{name} needs docstrings for {blank}"
            rows = [f"| `{key}` | {_cell(words)} |" for key, words in members.items()]
            yield "\n".join(["| Member | Meaning |", "|---|---|", *rows])


def _defaults(*names: str) -> dict[str, tuple[str, str]]:
    """Each key's value and comment in the first of the files that has it."""
    found: dict[str, tuple[str, str]] = {}
    for name in names:
        table = ""
        for line in (SCENARIOS / f"{name}.toml").read_text("utf-8").splitlines():
            heading = re.match(r"\[([\w.]+)\]", line)
            if heading:
                table = f"{heading[1]}."
            elif re.match(r"\w+ = ", line):
                ((key, value),) = tomllib.loads(line).items()
                shown = (
                    "" if isinstance(value, dict) else f"`{json.dumps(value, ensure_ascii=False)}`"
                )
                found.setdefault(table + key, (shown, line.partition("  # ")[2]))
    return found


def _within(annotation: object) -> Iterator[object]:
    yield annotation
    for each in () if get_origin(annotation) is Literal else get_args(annotation):
        yield from _within(each)


def _tables(
    schema: type[BaseModel], path: str, defaults: dict[str, tuple[str, str]], seen: dict[type, str]
) -> Iterator[str]:
    rows = []
    inner = []
    meanings = _described(schema)
    for key, field in schema.model_fields.items():
        parts = list(_within(field.annotation))
        place = f"{path}.{key}".lstrip(".")
        default, comment = defaults.get(place, ("", ""))
        if not default and isinstance(field.default, float) and field.default:
            default = f"`{field.default}`"
        meaning = meanings.get(key) or comment[:1].upper() + comment[1:] + "." * bool(comment)
        table = next((p for p in parts if isinstance(p, type) and issubclass(p, BaseModel)), None)
        if table and table not in seen:
            seen[table] = place
            inner.append((table, place))
        if table:
            meaning += f" See `{seen[table]}`."
        assert meaning, f"{schema.__name__}.{key} needs a docstring"
        literals = [part for part in parts if get_origin(part) is Literal]
        choices = [each for literal in literals for each in get_args(literal)]
        if choices:
            meaning += f" Choices: {', '.join(f'`{each}`' for each in choices)}."
        rows.append(f"| `{key}` | {default} | {_cell(meaning)} |")
    if path:
        yield f"### {path}\n\n{_cell(schema.__doc__ or '')}".strip()
    yield "\n".join(["| Key | Default | Meaning |", "|---|---|---|", *rows])
    for table, place in inner:
        yield from _tables(table, place, defaults, seen)


def scenario_keys() -> Iterator[str]:
    yield (
        "# Scenario keys\n\nA scenario is a TOML file that names only what differs from these "
        "defaults. Lengths are in metres and times in days. An unknown key or an impossible value "
        "is an error that says what is allowed. A default is illustrative unless the explanation "
        "of its model gives a source. The files in `geo_dengue/scenarios` hold them all."
    )
    city = _defaults("city_defaults", "city_field", "city_tables")
    for title, schema, defaults in (
        ("For city, plan, risk and week", CityScenario, city),
        ("For network", NetworkScenario, _defaults("network_defaults")),
        ("For model", ModelScenario, {}),
    ):
        yield f"## {title}"
        yield from _tables(schema, "", defaults, {})


def pages() -> dict[Path, str]:
    parts = {"commands": commands(), "api": api(), "scenario-keys": scenario_keys()}
    return {
        FOLDER / f"{name}.md": "\n\n".join([_MARK, *each]) + "\n" for name, each in parts.items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, "utf-8")
