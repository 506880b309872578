"""This module draws breeding capacity, relative to the area's mean, on any grid."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from geo_dengue.base.arrays import Floats, Reals
from geo_dengue.domain.area import Grid
from geo_dengue.domain.coverage import coverage
from geo_dengue.domain.shapes import Shapes

LEAST = 0.05
"""The lowest capacity, since a survey that finds no larvae has sampled only some of the houses."""
_KNOT_SPACING = 0.7  # in patch sizes
_MOST_KNOTS = 60  # along a side


class Capacity(Protocol):
    """A map of breeding capacity can be drawn on any grid."""

    def on(self, grid: Grid) -> NDArray[Any]:
        """Return the relative capacity of each cell."""


@dataclass(frozen=True)
class CapacityByArea:
    """This map gives each of some disjoint polygons a value, and all other ground 1."""

    shapes: Shapes
    values: NDArray[np.float64]

    def on(self, grid: Grid) -> NDArray[Any]:
        """Return the relative capacity of each cell, which is at least `LEAST`."""
        return np.maximum(1 + coverage(self.shapes, grid, self.values - 1), LEAST)


@dataclass(frozen=True)
class Bumps:
    """These are Gaussian bumps on a lattice of knots, at ``xs`` by ``ys`` in metres.

    With independent standard normal heights, their sum has variance 1, and the correlation
    exp(−d²/2ℓ²) at a distance d.
    """

    xs: NDArray[np.float64]
    ys: NDArray[np.float64]
    length: float  # ℓ, in metres

    @classmethod
    def over(cls, bounds: tuple[float, float, float, float], length: float) -> "Bumps":
        """Return bumps of ``length`` metres over the bounds, or wider ones if too many."""
        west, south, east, north = bounds
        longest_side = max(east - west, north - south)
        length = max(length, longest_side / _MOST_KNOTS / _KNOT_SPACING)
        step = _KNOT_SPACING * length
        xs = np.arange(west - step, east + 2 * step, step)
        ys = np.arange(south - step, north + 2 * step, step)
        return cls(xs, ys, length)

    def factors(self, grid: Grid) -> tuple[Floats, Floats]:
        """Return the matrices Y and X, such that the sum on the grid is Y · heights · Xᵀ."""
        cell_ys = grid.north - grid.cell_size * (np.arange(grid.rows) + 0.5)
        cell_xs = grid.west + grid.cell_size * (np.arange(grid.columns) + 0.5)
        return self._profiles(cell_ys, self.ys), self._profiles(cell_xs, self.xs)

    def _profiles(self, centres: Reals, knots: Reals) -> Floats:
        """Return the height of each knot's bump at each cell's centre, along one axis."""
        scale = math.sqrt(_KNOT_SPACING * math.sqrt(2 / math.pi))
        distances = (centres[:, None] - knots) / self.length
        return np.asarray(scale * np.exp(-(distances**2)))


@dataclass(frozen=True)
class SmoothCapacity:
    """This map varies smoothly, as exp(sum of bumps) / ``mean``."""

    bumps: Bumps
    heights: NDArray[np.float64]
    mean: float = 1.0

    def on(self, grid: Grid) -> NDArray[Any]:
        """Return the relative capacity of each cell."""
        by_row, by_column = self.bumps.factors(grid)
        return np.asarray(np.exp(by_row @ self.heights @ by_column.T) / self.mean)
