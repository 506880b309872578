"""Maps of breeding capacity, relative to the area's mean, that can be drawn on any grid."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from geo_dengue.base.arrays import Reals
from geo_dengue.domain.area import Grid
from geo_dengue.domain.coverage import coverage
from geo_dengue.domain.shapes import Shapes

LEAST = 0.05
"""A survey that finds no larvae has sampled only some of the houses."""
_KNOT_SPACING = 0.7  # in patch sizes
_MOST_KNOTS = 60  # along a side


class Capacity(Protocol):
    def on(self, grid: Grid) -> NDArray[Any]: ...


@dataclass(frozen=True)
class CapacityByArea:
    """Disjoint polygons with their values. Ground in none of them has 1."""

    shapes: Shapes
    values: NDArray[np.float64]

    def on(self, grid: Grid) -> NDArray[Any]:
        return np.maximum(1 + coverage(self.shapes, grid, self.values - 1), LEAST)


@dataclass(frozen=True)
class Bumps:
    """Gaussian bumps on a lattice of knots. With independent standard normal heights, their sum
    has variance 1, and the correlation exp(−d²/2ℓ²) at a distance d."""

    xs: NDArray[np.float64]
    ys: NDArray[np.float64]
    length: float  # ℓ, in metres

    @classmethod
    def over(cls, bounds: tuple[float, float, float, float], length: float) -> "Bumps":
        west, south, east, north = bounds
        length = max(length, max(east - west, north - south) / _MOST_KNOTS / _KNOT_SPACING)
        step = _KNOT_SPACING * length
        xs, ys = (
            np.arange(a - step, b + 2 * step, step) for a, b in ((west, east), (south, north))
        )
        return cls(xs, ys, length)

    def factors(self, grid: Grid) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Y and X, such that the sum on the grid is Y · heights · Xᵀ."""
        scale = math.sqrt(_KNOT_SPACING * math.sqrt(2 / math.pi))

        def along(centres: Reals, knots: Reals) -> NDArray[np.float64]:
            return np.asarray(scale * np.exp(-(((centres[:, None] - knots) / self.length) ** 2)))

        rows, columns = (grid.cell_size * (np.arange(count) + 0.5) for count in grid.shape)
        return along(grid.north - rows, self.ys), along(grid.west + columns, self.xs)


@dataclass(frozen=True)
class SmoothCapacity:
    """exp(sum of bumps) / ``mean``."""

    bumps: Bumps
    heights: NDArray[np.float64]
    mean: float = 1.0

    def on(self, grid: Grid) -> NDArray[Any]:
        by_row, by_column = self.bumps.factors(grid)
        return np.asarray(np.exp(by_row @ self.heights @ by_column.T) / self.mean)
