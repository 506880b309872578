"""The language of the terminal, and text that any console can print."""

import codecs
import contextlib
import gettext
import io
import itertools
import locale
import os
import sys
import unicodedata
from collections.abc import Iterator, Sequence

import click

from geo_dengue.language.messages import DOMAIN, LANGUAGES, LOCALE_FOLDER, translated

_PLAINER = {"−": "-", "≤": "<=", "≥": ">=", "→": "->", "≈": "~", "′": "'"}


def system_language() -> str:
    """The first of the user's languages that there is a catalogue for; else English."""
    settings = map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    if not (setting := next(filter(None, settings), "")) and sys.platform == "win32":
        import ctypes

        setting = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    codes = (each[:2].lower() for each in setting.split(":"))
    return next((code for code in codes if code in LANGUAGES), "en")


def language_in(arguments: Sequence[str]) -> str:
    """It is needed before the arguments are parsed, to say what is wrong with them."""
    words = [part.lower() for argument in arguments for part in argument.split("=", 1)]
    asked = [after for word, after in itertools.pairwise(words) if word == "--lang"]
    return asked[-1] if asked and asked[-1] in LANGUAGES else system_language()


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """
    >>> "ψ ≤ −2 in São 南".encode("cp1252", "plainer").decode("cp1252")
    'psi <= -2 in São ?'
    """
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    name = unicodedata.name(letter, "")
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    spelt = name.split()[-1].lower() if name.startswith("GREEK") else bare
    return _PLAINER.get(letter) or spelt or "?", error.start + 1


codecs.register_error("plainer", _plainer)


@contextlib.contextmanager
def speaking(language: str) -> Iterator[None]:
    """click's own sentences follow gettext's global settings, so those are set for a while."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plainer")
    domain, setting = gettext.textdomain(), os.environ.get("LANGUAGE")
    gettext.bindtextdomain(gettext.textdomain(DOMAIN), LOCALE_FOLDER)
    os.environ["LANGUAGE"] = language
    try:
        yield
    finally:
        gettext.textdomain(domain)
        os.environ.pop("LANGUAGE")
        os.environ.update({} if setting is None else {"LANGUAGE": setting})


def said(text: str) -> str:
    return translated(text, system_language())


def echo(text: str = "", *, err: bool = False) -> None:
    click.echo(said(text), err=err)
