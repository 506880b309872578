"""One run of `week` on files that were dropped on the page."""

import logging
import re
import shutil
import tempfile
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from werkzeug.datastructures import FileStorage
from werkzeug.utils import secure_filename

import geo_dengue
from geo_dengue.base.text import fold
from geo_dengue.language.errors import GeoDengueError, GeoDengueWarning, InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import Reading
from geo_dengue.studies.week import example, memory

_log = logging.getLogger(__name__)


def _saved(upload: FileStorage, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / secure_filename(upload.filename or "")[-100:]
    if path.exists() and (path == folder or folder.name != "register"):
        raise InputError(Message("app_server.two_files_same_name"))
    upload.save(path)
    return path


@dataclass
class Job:
    """Its texts are messages, for the page to translate."""

    doing: str = Message("app_server.starting")
    share: float = 0.0
    is_running: bool = True
    error: str = ""
    readings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    folder: Path | None = None
    _scratch: tempfile.TemporaryDirectory[str] = field(default_factory=tempfile.TemporaryDirectory)

    def start_example(self, lang: str) -> None:
        threading.Thread(target=self._run, args=(example.NAME, {"lang": lang}), daemon=True).start()

    def start(
        self,
        town: str,
        cases: Sequence[FileStorage],
        register: FileStorage | None,
        **options: Any,
    ) -> None:
        """The lists are deleted when the run ends. The register is public, and is kept."""
        name = re.sub(r"\W+", "-", fold(town)).strip("-")
        if not name or not cases:
            raise InputError(Message("app_server.choose_sinan_file"))
        paths = [_saved(upload, Path(self._scratch.name, "SINAN")) for upload in cases]
        options |= {"town": town, "cases": paths[0] if len(paths) == 1 else paths[0].parent}
        if register:
            options["addresses"] = _saved(register, memory.home_of(name) / "register")
        threading.Thread(target=self._run, args=(name, options), daemon=True).start()

    def _watch(self, doing: str, share: float) -> None:
        self.doing, self.share = doing, share

    def _run(self, name: str, options: dict[str, Any]) -> None:
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("ignore")
                warnings.simplefilter("always", GeoDengueWarning)
                result = geo_dengue.week(name, progress=self._watch, **options)
            tables = result.summary["tables"]
            self.readings = [line for table in tables for line in Reading(**table).lines()]
            self.warnings, self.folder = [str(each.message) for each in caught], result.folder
        except GeoDengueError as error:
            self.error = str(error)
        except Exception:  # or the page would wait for ever
            _log.exception("week")
            self.error = Message("app_server.something_went_wrong")
        finally:
            self.end()

    def end(self) -> None:
        shutil.rmtree(self._scratch.name, ignore_errors=True)
        self.is_running = False

    def without_folder(self, text: str) -> str:
        """The user knows their files by name, and not by where they were put."""
        return re.sub(re.escape(self._scratch.name) + r".(SINAN[/\\])?", "", text)
