"""Where a run leaves its rasters and its progress."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import DTypeLike

from geo_dengue.base.arrays import Plane, Reals


@dataclass
class Record:
    """A strategy's results up to the dawn of `day`."""

    totals: list[dict[str, float]] = field(default_factory=list)
    blocks: dict[str, list[Reals]] = field(default_factory=dict)
    """The ``adults`` of each day, and the figures of dengue on each saved day."""
    accounts: dict[str, float] = field(default_factory=dict)

    @property
    def day(self) -> int:
        return len(self.totals) - 1


class Store:
    """In memory, with nothing to resume from. Strategies go by their numbers."""

    def __init__(self) -> None:
        self._arrays: dict[tuple[object, ...], Plane] = {}

    def create(self, shape: tuple[int, ...], dtype: DTypeLike, *key: object) -> Plane:
        self._arrays[key] = np.empty(shape, dtype)
        return self._arrays[key]

    def array(self, *key: object) -> Plane:
        return self._arrays[key]

    def is_due(self, strategy: int, is_last_day: bool) -> bool:
        """Whether to `save` now."""
        return False

    def save(self, strategy: int, record: Record) -> None:
        """Called once the day's densities are stored."""

    def load(self, strategy: int) -> Record:
        return Record()
