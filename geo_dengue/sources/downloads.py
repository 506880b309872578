"""This module downloads large files: one member of a server's zip, or a whole file in stages."""

import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import remotezip
import requests
import urllib3

from geo_dengue.base.progress import Progress
from geo_dengue.language.messages import Message
from geo_dengue.sources import folders
from geo_dengue.sources.http import RetryableError, Service

MOST_BYTES = 2_000_000_000
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)
"""What reading a damaged zip may raise."""


def is_whole_zip(path: Path) -> bool:
    """Say whether the file is a zip whose every member passes its checksum."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except ZIP_ERRORS:
        return False


def download_member(
    service: Service, path: str, choose: Callable[[list[str]], str], *, offline: bool
) -> tuple[str, bytes] | None:
    """Return the name and content of the member that ``choose`` picks from a zip on a server.

    Only the zip's index and that member are fetched. If the server does not send ranges of a file,
    the result is None.
    """

    def check(response: requests.Response, **_: object) -> None:
        service.require_success(response)

    def attempt() -> tuple[str, bytes] | None:
        options = service.file_options()
        try:
            with remotezip.RemoteZip(
                service.address(path), hooks={"response": check}, **options
            ) as archive:
                name = choose(archive.namelist())
                if archive.getinfo(name).file_size > MOST_BYTES:
                    raise zipfile.BadZipFile
                return name, archive.read(name)
        except remotezip.RangeNotSupported:
            return None
        except remotezip.RemoteZipError as error:
            if isinstance(error.__context__, requests.RequestException):
                raise error.__context__ from None  # the service knows which of these may pass
            raise RetryableError(Message("downloads.reply_broken_off")) from error
        except urllib3.exceptions.HTTPError as error:
            raise RetryableError(Message("downloads.reply_broken_off")) from error
        except ZIP_ERRORS as error:
            raise RetryableError(Message("cnefe.not_a_whole_zip")) from error

    return service.fetch(attempt, offline=offline)


def _resume_download(service: Service, path: str, partial: Path, progress: Progress) -> None:
    """Add what it lacks to the partial file, or begin again if the server's file has changed."""
    version_file = partial.with_suffix(".version")
    headers = {}
    if partial.exists() and version_file.exists():
        headers["Range"] = f"bytes={partial.stat().st_size}-"
        headers["If-Range"] = version_file.read_text("utf-8")
    options = service.file_options(headers)
    with requests.get(service.address(path), stream=True, **options) as response:
        if response.status_code == 416:  # nothing is lacking
            return
        service.require_success(response)
        if response.status_code == 200:
            partial.write_bytes(b"")
            version_file.unlink(missing_ok=True)
            version = response.headers.get("ETag") or response.headers.get("Last-Modified")
            if version:
                version_file.write_text(version, "utf-8")
        total = partial.stat().st_size + int(response.headers.get("Content-Length", 0))
        with partial.open("ab") as file:
            for chunk in service.chunks(response, MOST_BYTES):
                file.write(chunk)
                received = file.tell()
                total = max(total, received)
                doing = Message(
                    "downloads.progress",
                    name=Path(path).name,
                    received=received / 1e6,
                    total=total / 1e6,
                )
                progress(doing, received / total)


def download_file(
    service: Service,
    path: str,
    folder: str,
    is_whole: Callable[[Path], bool],
    *,
    offline: bool,
    progress: Progress,
) -> Path:
    """Keep a server's file under its own name in ``folder``, and return where it is.

    A download that broke off, in this run or an earlier one, goes on from where it stopped.
    """

    def attempt() -> Path:
        with folders.saving(f"{folder}/{Path(path).name}") as kept:
            partial = kept.with_name(f".{kept.name}.partial")
            _resume_download(service, path, partial, progress)
            partial.with_suffix(".version").unlink(missing_ok=True)
            if not is_whole(partial):
                partial.unlink()
                raise RetryableError(Message("downloads.not_the_file"))
            return partial.replace(kept)

    return service.fetch(attempt, offline=offline)
