"""This module decodes, matches and tidies text as people type and save it."""

import codecs
import difflib
import hashlib
import re
import unicodedata
from collections.abc import Iterable

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_PARTICLES = ("DA", "DAS", "DE", "DO", "DOS", "E")
_STAYS_IN_CAPITALS = re.compile(r"[IVX]+|[^AEIOUYÀ-Ü]+|.*\d.*")  # numerals, initials and codes
LEGACY_ENCODING = "cp1252"


def _unicode_form(content: bytes) -> str:
    """Return the Unicode encoding that the first bytes point to."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    if 0 in content[:2]:  # in UTF-16, half of a Latin letter is a zero byte
        return "utf-16-le" if content[0] else "utf-16-be"
    return "utf-8-sig"


def decode(content: bytes) -> tuple[str, str]:
    """Return the text and its encoding: a marked Unicode form, else UTF-8, else Windows-1252.

    >>> decode("São".encode("utf-16")), decode("São".encode("latin-1"))
    (('São', 'utf-16'), ('São', 'cp1252'))
    """
    encoding = _unicode_form(content)
    try:
        return content.decode(encoding), encoding
    except UnicodeDecodeError:
        return content.decode(LEGACY_ENCODING, errors="replace"), LEGACY_ENCODING


def fold(name: str) -> str:
    """Return a name without accents, case or punctuation, for matching.

    >>> fold("  Praça  Sant'Ana ")
    'praca sant ana'
    """
    letters = name
    if not name.isascii():
        decomposed = unicodedata.normalize("NFKD", name)
        letters = "".join(each for each in decomposed if not unicodedata.combining(each))
    words = re.findall(r"[^\W_]+", letters.casefold())
    return " ".join(words) or name.strip()


def closest(name: str, candidates: Iterable[str], count: int = 3) -> list[str]:
    """Return up to ``count`` candidates that ``name`` was most likely meant to be."""
    by_fold = {fold(candidate): candidate for candidate in candidates}
    containing = sorted(key for key in by_fold if fold(name) in key)
    similar = difflib.get_close_matches(fold(name), by_fold, count, cutoff=0.6)
    distinct = list(dict.fromkeys(containing + similar))
    return [by_fold[key] for key in distinct[:count]]


def printable(text: str) -> str:
    """Return the text with spaces for control characters, which XML and terminals cannot take."""
    return _UNPRINTABLE.sub(" ", text)


def file_name(name: str, reserved: Iterable[str] = ()) -> str:
    """Return a name as one safe part of a path.

    A name that had to change, or that is ``reserved``, gains a digest, so that no two meet.

    >>> file_name("one_street"), file_name("../../etc"), file_name("fields", ["fields"])
    ('one_street', 'etc-74ccf3c5', 'fields-bfe5d697')
    """
    safe = re.sub(r"[^\w-]+", "_", name).strip("_-")
    safe = safe.encode()[:80].decode(errors="ignore")  # file systems count bytes
    taken = {each.casefold() for each in reserved}
    if safe == name and safe.casefold() not in taken and not _WINDOWS_DEVICES.fullmatch(safe):
        return safe
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{safe}-{digest}" if safe else digest


def proper_name(capitals: str) -> str:
    """Return a name that was written in capitals as it would be on a map.

    >>> proper_name("RUA  XV DE NOVEMBRO"), proper_name("RODOVIA BR-040"), proper_name("RUA E")
    ('Rua XV de Novembro', 'Rodovia BR-040', 'Rua E')
    >>> proper_name("SA\\u0303O JOA\\u0303O")  # accents stored apart from their letters
    'São João'
    """
    words = unicodedata.normalize("NFC", capitals).split()
    proper = []
    for place, word in enumerate(words):
        if word.upper() in _PARTICLES and 0 < place < len(words) - 1:
            proper.append(word.lower())
        elif _STAYS_IN_CAPITALS.fullmatch(word):
            proper.append(word)
        else:
            proper.append(word.title())
    return " ".join(proper)
