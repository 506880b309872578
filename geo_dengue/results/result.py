"""Where a study's results go: to a folder, or into memory until they are saved."""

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

    def save(self, out: PathLike | None) -> Path:
        folder = output_folder(out, self.name, self.summary["command"])
        with staged(folder) as staging:
            self.write_files(staging)
            write_summary(staging, self.summary)
        return folder.resolve()


class Destination(contextlib.ExitStack):
    """Entered before anything is computed, so that a folder that will not do is refused at once."""

    def __init__(
        self, options: OutputOptions, command: str, name: str, needed_bytes: int = 0
    ) -> None:
        super().__init__()
        self._command, self._name, self._progress = command, name, options.report
        self.folder = output_folder(options.out, name, command) if options.write else None
        self._staging = self.folder and self.enter_context(
            staged(self.folder, needed_bytes=needed_bytes)
        )

    def deliver(
        self, summary: Mapping[str, object], write_files: Callable[[Path], None]
    ) -> Delivery:
        """``write_files`` fills a folder with everything but the summary."""
        content = stamped(self._command, summary)
        if self._staging:
            self._progress(Message("results.writing_results"), 0.85)
            write_files(self._staging)
            content = write_summary(self._staging, content)
        self.close()
        self._progress(Message("results.done"), 1.0)
        return Delivery(self._name, content, write_files, self.folder and self.folder.resolve())


class Result:
    """Read from its folder when a part is asked for, unless it is in memory."""

    _commands: ClassVar[tuple[str, ...]]
    """Those whose folders it opens."""
    _unsaved: Delivery | None = None

    def __init__(self, folder: PathLike) -> None:
        self.folder: Path | None = Path(folder).resolve()
        """None for a result that is in memory."""
        self.summary = read_summary(self.folder, *self._commands)
        """The content of ``summary.json``."""

    @classmethod
    def _of(cls, delivery: Delivery, **in_memory: object) -> Self:
        if delivery.folder:
            return cls(delivery.folder)
        result = cls.__new__(cls)
        result.folder, result.summary = None, copy.deepcopy(delivery.summary)
        vars(result).update(in_memory, _unsaved=delivery)
        return result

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
        if self._unsaved:
            return type(self)(self._unsaved.save(out))
        folder = output_folder(out, self.summary["name"], self.summary["command"])
        if self.folder and self.folder != folder.resolve():
            copy_results(self.folder, folder)
        return type(self)(folder)


class SmallResult:
    """For frozen dataclasses with a ``folder``, whose tables stay in memory once written."""

    _delivery: Delivery | None = None

    def _from(self, delivery: Delivery) -> Self:
        vars(self).update(folder=delivery.folder, _delivery=delivery)
        return self

    def __getstate__(self) -> dict[str, object]:
        """The means to write may hold a user's functions, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_delivery"}

    def save(self, out: PathLike | None = None) -> Self:
        """Write all that the command would have written, and return the result as saved.

        Parameters
        ----------
        out : dir, default: data/processed/NAME
            Where to write.
        """
        if self._delivery is None:
            raise InputError(Message("results.copy_result"))
        return copy.copy(self)._from(replace(self._delivery, folder=self._delivery.save(out)))
