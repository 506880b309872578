"""This module lays arrays out in memory for the sweep, which reads them by address."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from geo_dengue.base.arrays import Floats, Reals
from geo_dengue.computing.compiled import compiled
from geo_dengue.solver.program import LINE_BYTES
from geo_dengue.solver.stencil import OUTFLOW, WEIGHTS, Medium, fill_stencil, transpose_stencil


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return zeros that start on a cache line, with one more line readable on each side."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 3 * LINE_BYTES, np.uint8)
    start = LINE_BYTES + -memory.ctypes.data % LINE_BYTES
    return memory[start : start + size].view(dtype).reshape(shape)


@compiled
def _sum_of_products(first: Reals, second: Reals, partial: Floats) -> float:
    """Add the products into ``partial`` by column, which vectorises, and return their sum."""
    for row in range(len(first)):
        for column in range(len(partial)):
            partial[column] += first[row, column] * second[row, column]
    return float(partial.sum())


def sum_of_products(first: Reals, second: Reals) -> float:
    """Return Σ first · second in double precision, with no temporary as large as a plane."""
    return float(_sum_of_products(first, second, np.zeros(first.shape[1])))


def _row_padding(columns: int, dtype: DTypeLike) -> tuple[int, int]:
    """Return the vectors in a padded row, and the cells in a vector.

    The count of vectors is odd, so that a column spreads over the cache's sets.
    """
    lanes = LINE_BYTES // np.dtype(dtype).itemsize
    return math.ceil(columns / lanes) | 1, lanes


class Planes:
    """This is a stack of zeroed 2-D arrays whose rows are padded to whole vectors."""

    def __init__(self, count: int, rows: int, columns: int, dtype: DTypeLike) -> None:
        vectors, lanes = _row_padding(columns, dtype)
        padded = aligned_zeros((count, rows | 1, vectors * lanes), dtype)
        self.values: NDArray[Any] = padded[:, :rows, :columns]
        self.layout = (padded.ctypes.data, *padded.strides[:2])
        """Address of the first cell, and bytes to the next plane and the next row."""


class Stencil:
    """This holds the weights for one wind, with a run of cells' five vectors side by side."""

    def __init__(
        self,
        medium: Medium,
        wind: NDArray[Any],
        dtype: DTypeLike,
        *,
        fitted: bool,
        transposed: bool,
    ) -> None:
        rows, columns = medium.land.shape
        vectors, lanes = _row_padding(columns, dtype)
        self._weights = aligned_zeros((rows, WEIGHTS, vectors * lanes), dtype)
        weights = self._weights.transpose(1, 0, 2)[..., :columns]
        fill_stencil(weights, medium, wind, fitted=fitted)
        if transposed:
            transpose_stencil(weights)
        self.fastest_outflow = float(self._weights[:, OUTFLOW].max())
        for row in self._weights:
            by_side = row.reshape(WEIGHTS, vectors, lanes)
            row.reshape(-1)[:] = by_side.transpose(1, 0, 2).flatten()
        self.layout = (self._weights.ctypes.data, self._weights.strides[0])
        """Address of the first weight, and bytes to the next row."""


class CoefficientLayout(NamedTuple):
    """This says where a coefficient lies. Address 0 means that it is ``peak`` in every cell."""

    address: int
    row_bytes: int
    stage_bytes: int
    peak: float

    @property
    def letter(self) -> str:
        """Return its letter in a pattern: v if it varies, else 0, 1, or s for another value."""
        if self.address:
            return "v"
        return {0.0: "0", 1.0: "1"}.get(self.peak, "s")


class Grids(NamedTuple):
    """These say where passes read and write. After each, source and target change places."""

    source: tuple[int, ...]
    target: tuple[int, ...]
    tape: tuple[int, ...]
    stencil: tuple[int, int]
    coefficients: Sequence[CoefficientLayout]


class Coefficient:
    """A coefficient has a value for each cell, or one value for all."""

    def __init__(self, value: NDArray[Any] | float, shape: tuple[int, ...], dtype: DTypeLike):
        self._shape = shape
        self._dtype = dtype
        self._varying: Planes | None = None
        self.assign(value)

    def assign(self, value: NDArray[Any] | float) -> None:
        """Take a new value. An array that is the same everywhere is kept as one number."""
        self.peak = float(value if np.isscalar(value) else np.max(value))  # type: ignore[arg-type]
        if np.isscalar(value) or self.peak == np.min(value):
            self.layout = CoefficientLayout(0, 0, 0, self.peak)
            return
        self._varying = self._varying or Planes(1, self._shape[0], self._shape[1], self._dtype)
        self._varying.values[0] = value
        address, _, row_bytes = self._varying.layout
        self.layout = CoefficientLayout(address, row_bytes, 0, self.peak)
