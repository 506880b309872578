"""This module knows where inputs are looked for, and where downloads are kept."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path

import platformdirs
import requests

from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, reason_of
from geo_dengue.scenarios.memory_table import MemoryTable, Source

RAW = Path("data/raw")


def cache() -> Path:
    """Return the user's folder for what can be downloaded or worked out again."""
    return platformdirs.user_cache_path("geo-dengue", appauthor=False)


def find(*patterns: str) -> Iterator[Path]:
    """Yield the matching files in ``data/raw``, in ``GEO_DENGUE_DATA``, and in the user's cache.

    For each folder and pattern, the last by name comes first, which of downloads is the newest.
    """
    for folder in filter(None, [RAW, os.environ.get("GEO_DENGUE_DATA"), cache()]):
        for pattern in patterns:
            yield from (path.resolve() for path in sorted(Path(folder).glob(pattern), reverse=True))


@contextlib.contextmanager
def saving(name: str) -> Iterator[Path]:
    """Yield the path for a download: under ``data/raw`` if that exists, else in the cache."""
    path = ((RAW if RAW.is_dir() else cache()) / name).resolve()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
    except requests.RequestException:  # it is an OSError too, but not the folder's
        raise
    except OSError as error:
        raise InputError(
            Message("downloads.cannot_save", parent=path.parent, reason=reason_of(error))
        ) from error


def write_whole(path: Path, content: bytes) -> None:
    """Write a file whole or not at all."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def keep(name: str, content: str | bytes) -> Path:
    """Save a download, and return where it is."""
    with saving(name) as path:
        write_whole(path, content.encode() if isinstance(content, str) else content)
    return path


def require_file(path: Source) -> None:
    """Raise an error if the path does not exist, or is an empty file."""
    if isinstance(path, MemoryTable):
        return
    if not path.exists():
        raise InputError(Message("downloads.file_missing", path=path))
    if path.is_file() and path.stat().st_size == 0:
        raise InputError(Message("downloads.file_empty", path=path))
