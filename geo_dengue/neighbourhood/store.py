"""A run leaves its rasters and its progress in a `Store`."""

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
        """Return the last day recorded, or −1 if there is none yet."""
        return len(self.totals) - 1


class Store:
    """It keeps arrays in memory, and has nothing to resume from. Strategies go by number."""

    def __init__(self) -> None:
        self._arrays: dict[tuple[object, ...], Plane] = {}

    def create(self, shape: tuple[int, ...], dtype: DTypeLike, *key: object) -> Plane:
        """Return a new array to be filled, which is kept under the key."""
        self._arrays[key] = np.empty(shape, dtype)
        return self._arrays[key]

    def array(self, *key: object) -> Plane:
        """Return the array that is kept under the key."""
        return self._arrays[key]

    def is_due(self, strategy: int, is_last_day: bool) -> bool:
        """Return whether to `save` now, which in memory is never."""
        return False

    def save(self, strategy: int, record: Record) -> None:
        """Keep a record to resume from, once its day's densities are stored."""

    def load(self, strategy: int) -> Record:
        """Return the record to resume from, which in memory is an empty one."""
        return Record()
