"""This module keeps an output folder whole: it changes only when a run has succeeded.

A run writes into a scratch folder inside it, and the files are then swapped in by renaming.
``summary.json`` lists a run's files, which tells them from the user's own.
"""

import contextlib
import json
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import psutil

from geo_dengue.base.text import file_name
from geo_dengue.base.version import __version__
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, reason_of
from geo_dengue.scenarios.memory_table import PathLike

SUMMARY = "summary.json"
FORMAT = 1
_PREFIX = ".unfinished-"
_PAUSES = (0.1, 0.2, 0.4, 0.8, 0)  # seconds after each attempt to rename a file
_SIDECARS = ("", ".aux.xml", ".ovr", "-wal", "-shm")  # a GIS leaves these, and trusts them


def _earlier_command(folder: Path) -> str | None:
    """Return the command whose results are in the folder, or None if there are none."""
    try:
        return str(json.loads((folder / SUMMARY).read_bytes())["command"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def output_folder(out: PathLike | None, name: str, command: str) -> Path:
    """Return the folder for a command's results: ``out`` if given, else ``data/processed/NAME``.

    If another command's results are there, it is ``NAME-COMMAND`` beside it.
    """
    if out is not None:
        return Path(out).expanduser().absolute()
    usual = Path("data/processed", file_name(name)).absolute()
    with contextlib.suppress(OSError):  # it is reported when the results are written
        _finish_killed_runs(usual)
    is_free = _earlier_command(usual) in (None, command)
    return usual if is_free else usual.with_name(f"{usual.name}-{command}")


def _earlier_files(folder: Path) -> list[Path]:
    """Return the files inside the folder that the last run says it wrote."""
    try:
        names = json.loads((folder / SUMMARY).read_bytes())["files"]
        paths = [folder / name for name in names]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return [path for path in paths if path.resolve().is_relative_to(folder.resolve())]


def _refuse_to_overwrite(folder: Path, names: Iterable[str | Path]) -> None:
    """Raise `InputError` if any of these names is taken by a file that no run wrote."""
    ours = set(_earlier_files(folder))
    for name in names:
        path = folder / name
        if path.exists() and path not in ours:
            raise InputError(Message("export.file_in_the_way", path=path))


def _files_in(folder: Path) -> list[Path]:
    """Return the files' relative paths, with the summary last, since it vouches for the others."""
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(names, key=lambda name: name == Path(SUMMARY))


def _files_to_replace(folder: Path, new: list[Path]) -> list[Path]:
    """Return the files that must make way for the ``new`` ones, with the summary last."""
    outgoing = set(_earlier_files(folder))
    outgoing.update(folder / name for name in new)
    candidates = [Path(f"{path}{ending}") for path in outgoing for ending in _SIDECARS]
    old = [path for path in candidates if path.is_file()]
    return sorted(old, key=lambda path: path == folder / SUMMARY)


def _rename(source: Path, target: Path) -> None:
    """Rename a file, with a few tries: Windows refuses while a virus scanner has it open."""
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            source.rename(target)
            return
        time.sleep(pause)
    raise InputError(Message("export.file_in_use", path=source))


def _publish(staging: Path, folder: Path, retired: Path) -> None:
    """Swap the files by renaming, and swap them back if anything intervenes."""
    new = _files_in(staging)
    _refuse_to_overwrite(folder, new)
    old = _files_to_replace(folder, new)
    moves = [(path, retired / str(index)) for index, path in enumerate(old)]
    moves += [(staging / name, folder / name) for name in new]
    retired.mkdir()  # from now on, a run that is killed is finished by the next command
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            _rename(source, target)
    except BaseException:
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.rename(source)
        shutil.rmtree(retired)
        raise
    for parent in {path.parent for path in old} - {folder}:
        with contextlib.suppress(OSError):  # it is in use, or holds the user's own files
            parent.rmdir()


def _finish_killed_runs(folder: Path) -> None:
    """Clear away the scratch folders of dead processes.

    A run that was killed while it swapped its files had written them all, so they go in.
    """
    for scratch in folder.glob(f"{_PREFIX}*"):
        owner = scratch.name.removeprefix(_PREFIX).split("-")[0]
        if not owner.isdigit() or psutil.pid_exists(int(owner)):
            continue
        if (scratch / "retired").exists():
            new = _files_in(scratch / "new")
            if Path(SUMMARY) in new:
                for path in _files_to_replace(folder, new):
                    path.unlink()
            for name in new:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (scratch / "new" / name).replace(folder / name)
        shutil.rmtree(scratch, ignore_errors=True)


@contextlib.contextmanager
def staged(folder: Path, *, needed_bytes: int = 0) -> Iterator[Path]:
    """Yield a scratch folder, whose files replace the last run's when the block ends well.

    The user's own files in ``folder`` are never touched.
    """
    is_new = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _finish_killed_runs(folder)
        _refuse_to_overwrite(folder, [SUMMARY, "scenario.toml", "map.html"])
        free = shutil.disk_usage(folder).free
        if needed_bytes > free:
            raise InputError(
                Message(
                    "export.not_enough_disk",
                    needed_bytes=needed_bytes / 1e9,
                    folder=folder,
                    free=free / 1e9,
                )
            )
        for path in filter(Path.exists, _earlier_files(folder)):
            _rename(path, path)  # so that an open one is named now, and not after the run
        # Not tempfile's: on Windows, what is made in one of those stays private when moved out.
        scratch = folder / f"{_PREFIX}{os.getpid()}-{uuid.uuid4().hex[:8]}"
        try:
            staging = scratch / "new"
            staging.mkdir(parents=True)
            yield staging
            _publish(staging, folder, scratch / "retired")
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(
            Message("export.cannot_write", folder=folder, reason=reason_of(error))
        ) from error
    finally:
        if is_new:
            with contextlib.suppress(OSError):  # succeeds only if the run left nothing
                folder.rmdir()


def copy_results(source: Path, folder: Path) -> None:
    """Copy a run's own files from ``source``, in place of any earlier results in ``folder``."""
    with staged(folder) as staging:
        for path in _earlier_files(source):
            copy = staging / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)


def stamped(command: str, content: Mapping[str, object]) -> dict[str, Any]:
    """Return a summary's content, headed by its format, the version and the command."""
    return {"format": FORMAT, "version": __version__, "command": command, **content}


def write_summary(staging: Path, content: Mapping[str, object]) -> dict[str, Any]:
    """Write ``summary.json`` last: it lists the files, so the next run knows which are ours."""
    files = {name.as_posix() for name in _files_in(staging)}
    summary = {**content, "files": sorted(files | {SUMMARY})}
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (staging / SUMMARY).write_text(text + "\n", "utf-8")
    return summary


def read_summary(folder: Path, command: str, *others: str) -> dict[str, Any]:
    """Return the folder's summary, which ``command`` or one of the ``others`` must have written."""
    try:
        _finish_killed_runs(folder)
        summary: dict[str, Any] = json.loads((folder / SUMMARY).read_bytes())
        is_later = summary["format"] > FORMAT
        writer = summary["command"]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            Message("export.no_summary", folder=folder, summary=SUMMARY, command=command)
        ) from error
    if is_later:
        raise InputError(Message("export.folder_from_later_release", folder=folder))
    if writer not in (command, *others):
        raise InputError(
            Message(
                "export.another_commands_results", folder=folder, writer=writer, command=command
            )
        )
    return summary
