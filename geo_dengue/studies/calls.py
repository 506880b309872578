"""What the public calls share."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from geo_dengue.errors import InputError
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
