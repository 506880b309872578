"""Packed files. Limits apply to what is unpacked."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Collection
from pathlib import PurePosixPath

from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message

ZIP = b"PK\x03\x04"
_OPENERS: dict[bytes, Callable[..., io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zX": lzma.open,
}
_CHUNK = 1 << 24


def refuse_over(limit: int, size: int, name: str) -> None:
    if size > limit:
        raise InputError(Message("tables.holds_over_mb", name=name, limit=limit // 10**6))


def is_compressed(mark: bytes) -> bool:
    return mark.startswith(tuple(_OPENERS))


def decompressed(content: bytes, limit: int, name: str) -> bytes:
    """Of gzip, bzip2 or xz. The size that gzip declares is believed only if it is too large."""
    mark = next(mark for mark in _OPENERS if content.startswith(mark))
    declared = int.from_bytes(content[-4:], "little") if mark == b"\x1f\x8b" else 0
    if declared < 1032 * len(content):  # its best ratio; a file that is cut off ends in noise
        refuse_over(limit, declared, name)
    unpacked = io.BytesIO()
    with _OPENERS[mark](io.BytesIO(content), "rb") as file:
        while unpacked.write(file.read(_CHUNK)):
            refuse_over(limit, unpacked.tell(), name)
    return unpacked.getvalue()


def members(archive: zipfile.ZipFile, suffixes: Collection[str]) -> list[str]:
    """In any folder, by name, without those that macOS adds."""
    paths = map(PurePosixPath, sorted(archive.namelist()))
    return [str(p) for p in paths if p.suffix.lower() in suffixes and not p.name.startswith("._")]
