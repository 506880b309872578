"""What the public calls share."""

import datetime
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from geo_dengue.errors import InputError
from geo_dengue.sources.dates import dates_of
from geo_dengue.text import file_name

PathLike = str | os.PathLike[str]
Progress = Callable[[str, float], None]
"""Called with what is being done, and the share of the run that is complete."""


def no_progress(doing: str, share: float) -> None:
    """For callers who do not watch."""


def absolute(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path).expanduser().absolute()


def output_folder(out: PathLike | None, name: str) -> Path:
    return absolute(out) or Path("data/processed", file_name(name)).absolute()


def require_choice(what: str, value: object, valid: Iterable[object]) -> None:
    if value not in (valid := list(valid)):
        raise InputError(
            f"There is no {what} {value!r}. Choose from: {', '.join(map(str, valid))}."
        )


def part_of(progress: Progress, begin: float, end: float) -> Progress:
    """For a step that takes the run from one share to another."""
    return lambda doing, share: progress(doing, begin + (end - begin) * share)


def as_date(value: datetime.date | str | None, option: str) -> datetime.date | None:
    """From a date, or from text such as 2024-01-21 or 21/01/2024."""
    if not isinstance(value, str):
        return value
    if date := dates_of([value])[value]:
        return date
    raise InputError(f"{option}: {value!r} is not a date. Write 2024-01-21 or 21/01/2024.")
