"""This module chooses the terminal's language, and prints text that any console can show."""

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


def _language_setting() -> str:
    """Return the user's languages as the system lists them, such as ``es:pt_BR``, or ""."""
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if os.environ.get(variable):
            return os.environ[variable]
    if sys.platform == "win32":
        import ctypes

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return ""


def system_language() -> str:
    """Return the first of the user's languages that there is a catalogue for, or else English."""
    for name in _language_setting().split(":"):
        code = name[:2].lower()
        if code in LANGUAGES:
            return code
    return "en"


def language_from_arguments(arguments: Sequence[str]) -> str:
    """Return the language of the last ``--lang``, or else the system's.

    It is needed before the arguments are parsed, to say what is wrong with them.

    >>> language_from_arguments(["--lang", "en", "city", "--lang=PT"])
    'pt'
    """
    words = [part.lower() for argument in arguments for part in argument.split("=", 1)]
    choices = [after for word, after in itertools.pairwise(words) if word == "--lang"]
    if choices and choices[-1] in LANGUAGES:
        return choices[-1]
    return system_language()


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """Return a stand-in for a letter that the console lacks, and the place to go on from.

    >>> "ψ ≤ −2 in São 南".encode("cp1252", "plainer").decode("cp1252")
    'psi <= -2 in São ?'
    """
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    name = unicodedata.name(letter, "")
    if letter in _PLAINER:
        stand_in = _PLAINER[letter]
    elif name.startswith("GREEK"):
        stand_in = name.split()[-1].lower()
    else:
        stand_in = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return stand_in or "?", error.start + 1


codecs.register_error("plainer", _plainer)


@contextlib.contextmanager
def speaking(language: str) -> Iterator[None]:
    """Make the terminal speak a language inside the block.

    click's own sentences follow gettext's global settings, so those are set and then put back.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plainer")
    previous_domain = gettext.textdomain()
    previous_language = os.environ.get("LANGUAGE")
    gettext.textdomain(DOMAIN)
    gettext.bindtextdomain(DOMAIN, LOCALE_FOLDER)
    os.environ["LANGUAGE"] = language
    try:
        yield
    finally:
        gettext.textdomain(previous_domain)
        if previous_language is None:
            del os.environ["LANGUAGE"]
        else:
            os.environ["LANGUAGE"] = previous_language


def translate(text: str) -> str:
    """Return a message in the terminal's language. Other text is left as it is."""
    return translated(text, system_language())


def echo(text: str = "", *, err: bool = False) -> None:
    """Print a line in the terminal's language, to stderr if ``err``."""
    click.echo(translate(text), err=err)
