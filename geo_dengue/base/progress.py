"""This module defines how a long run says what it is doing."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float], None]
"""Called with what is being done, and the share of the run that is complete."""


def no_progress(doing: str, share: float) -> None:
    """Ignore the progress, for callers who do not watch it."""


def part_of(progress: Progress, begin: float, end: float) -> Progress:
    """Return the progress of a step that takes the run from the share ``begin`` to ``end``."""
    return lambda doing, share: progress(doing, begin + (end - begin) * share)
