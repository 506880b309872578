"""How a long run says what it is doing."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float], None]
"""Called with what is being done, and the share of the run that is complete."""


def no_progress(doing: str, share: float) -> None:
    """For callers who do not watch."""


def part_of(progress: Progress, begin: float, end: float) -> Progress:
    """For a step that takes the run from one share to another."""
    return lambda doing, share: progress(doing, begin + (end - begin) * share)
