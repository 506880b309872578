"""The exact share of each cell that polygons cover.

Each edge adds the signed area between itself and the next cell boundary, and a running sum along
each row completes the integral (Green's theorem). The cost is one visit per cell and per edge
crossing, where supersampling costs hundreds of visits per cell and is not exact.
"""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from geo_dengue.computing.compiled import compiled
from geo_dengue.domain.area import Grid
from geo_dengue.domain.shapes import clipped, parts_of, segments

_DECIMALS = 1e7  # the running sum's rounding errors must not leave traces in empty cells


@compiled
def _integrate(
    starts: NDArray[np.float64],
    ends: NDArray[np.float64],
    weights: NDArray[np.float64],
    shares: NDArray[np.float32],
) -> None:
    rows, columns = shares.shape
    steps = np.zeros((rows, columns + 1))
    for edge in range(len(weights)):
        (x0, y0), (x1, y1), weight = starts[edge], ends[edge], weights[edge]
        if y0 == y1:
            continue
        if y0 > y1:
            x0, y0, x1, y1, weight = x1, y1, x0, y0, -weight
        slope = (x1 - x0) / (y1 - y0)
        for row in range(int(y0), min(int(y1) + 1, rows)):
            top, bottom = max(y0, row), min(y1, row + 1)
            at_top, at_bottom = x0 + slope * (top - y0), x0 + slope * (bottom - y0)
            left, right = max(min(at_top, at_bottom), 0.0), max(at_top, at_bottom, 0.0)
            first, last = min(int(left), columns - 1), min(int(right), columns - 1)
            for column in range(first, last + 1):
                low, high = max(left, column), min(right, column + 1)
                part = 1.0 if first == last else (high - low) / (right - left)
                height, middle = weight * (bottom - top) * part, (low + high) / 2 - column
                steps[row, column] += height * (1 - middle)
                steps[row, column + 1] += height * middle
    for row in range(rows):
        running = 0.0
        for column in range(columns):
            running += steps[row, column]
            shares[row, column] = np.rint(running * _DECIMALS) / _DECIMALS + 0.0


def coverage(shapes: Any, grid: Grid, weights: ArrayLike = 1.0) -> NDArray[np.float32]:
    """Σ weight × (area of the shape within the cell) / (area of the cell). Overlaps add up.

    >>> lane = shapely.box(0, 4, 200, 7)
    >>> float(coverage([lane], Grid(0, 10, 10, 1, 20)).sum().round(4)) * 10**2
    600.0
    """
    parts, shape_of_part = parts_of(clipped(shapes, shapely.box(*grid.bounds)))
    rings, part_of_ring = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    starts, ends, ring_of_edge = segments(rings)
    shape_of_edge = shape_of_part[part_of_ring[ring_of_edge]]

    def in_cells(points: NDArray[np.float64]) -> NDArray[np.float64]:
        cells = (points - (grid.west, grid.north)) / (grid.cell_size, -grid.cell_size)
        return np.asarray(np.clip(cells, 0, (grid.columns, grid.rows)))

    shares = np.zeros(grid.shape, np.float32)
    if len(starts):
        edge_weights = np.broadcast_to(np.asarray(weights, float), len(shapes))[shape_of_edge]
        _integrate(in_cells(starts), in_cells(ends), edge_weights, shares)
    return shares
