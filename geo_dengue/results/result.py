"""A study's results go to a folder, or stay in memory until they are saved."""

import contextlib
import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from geo_dengue.export.folder import (
    copy_results,
    output_folder,
    read_summary,
    staged,
    stamped,
    write_summary,
)
from geo_dengue.inputs.options.declaring import OutputOptions
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import PathLike

Summary = dict[str, Any]


@dataclass(frozen=True)
class Delivery:
    """Results that have been computed, and are in ``folder`` unless that is None."""

    name: str
    summary: Summary
    write_files: Callable[[Path], None] = field(repr=False)
    folder: Path | None = None

    def save(self, out: PathLike | None) -> Self:
        """Write the results to a folder, and return the delivery that names it."""
        folder = output_folder(out, self.name, self.summary["command"])
        with staged(folder) as staging:
            self.write_files(staging)
            write_summary(staging, self.summary)
        return replace(self, folder=folder.resolve())


class Destination(contextlib.ExitStack):
    """The folder that a study will write, if it writes one.

    A study enters it before computing anything, so that a folder that will not do is refused at
    once. Earlier results are replaced only when the new ones are whole.
    """

    def __init__(
        self, options: OutputOptions, command: str, name: str, needed_bytes: int = 0
    ) -> None:
        super().__init__()
        self._command = command
        self._name = name
        self._progress = options.report
        self.folder: Path | None = None
        self._staging: Path | None = None
        if options.write:
            self.folder = output_folder(options.out, name, command)
            self._staging = self.enter_context(staged(self.folder, needed_bytes=needed_bytes))

    def deliver(
        self, summary: Mapping[str, object], write_files: Callable[[Path], None]
    ) -> Delivery:
        """Hand over the results. ``write_files`` fills a folder with all but the summary."""
        content = stamped(self._command, summary)
        if self._staging:
            self._progress(Message("results.writing_results"), 0.85)
            write_files(self._staging)
            content = write_summary(self._staging, content)
        self.close()
        self._progress(Message("results.done"), 1.0)
        folder = self.folder.resolve() if self.folder else None
        return Delivery(self._name, content, write_files, folder)


class Result:
    """What every study returns: a ``summary``, a ``folder`` and the study's own parts."""

    folder: Path | None
    """Where the files are, or None for a result that is in memory."""
    summary: Summary
    """The content of ``summary.json``."""
    _commands: ClassVar[tuple[str, ...]] = ()
    """The commands whose folders it opens. With none, its parts are small and stay in memory."""
    _delivery: Delivery | None = None

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).resolve()
        self.summary = read_summary(self.folder, *self._commands)

    @classmethod
    def _from_delivery(cls, delivery: Delivery, /, **parts: object) -> Self:
        """Return the result, which holds ``parts`` in memory unless it can read them from disk."""
        if delivery.folder and cls._commands:
            return cls(delivery.folder)
        result = cls.__new__(cls)
        summary = copy.deepcopy(delivery.summary)
        vars(result).update(parts, folder=delivery.folder, summary=summary, _delivery=delivery)
        return result

    def __getstate__(self) -> dict[str, object]:
        """Leave out the means to write, which may hold functions that cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_delivery"}

    def _file(self, name: str) -> Path:
        assert self.folder
        return self.folder / name

    def save(self, out: PathLike | None = None) -> Self:
        """Write all that the command would have written, and return the result as saved.

        Parameters
        ----------
        out : dir, default: data/processed/NAME
            Where to write.
        """
        if self._delivery:
            return self._from_delivery(self._delivery.save(out), **vars(self))
        if not (self.folder and self._commands):
            raise InputError(Message("results.cannot_save_copy"))
        folder = output_folder(out, self.summary["name"], self.summary["command"])
        if self.folder != folder.resolve():
            copy_results(self.folder, folder)
        return type(self)(folder)
