"""This module turns the wind along the streets."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.enums import MergeAlg
from rasterio.features import rasterize

from geo_dengue.base.arrays import Reals
from geo_dengue.domain.area import Grid
from geo_dengue.domain.shapes import segments

_WIDEST = 200.0  # metres


def _sum_by_cell(outlines: list[Any], values: Reals, grid: Grid) -> NDArray[np.float32]:
    """Return for each cell the sum of the values of the outlines that touch it."""
    sums = np.zeros(grid.shape, np.float32)
    if outlines:
        rasterize(
            zip(outlines, values.tolist(), strict=True),
            out=sums,
            transform=grid.transform,
            all_touched=True,
            merge_alg=MergeAlg.add,
        )
    return sums


def along_streets(
    wind: tuple[float, float], streets: gpd.GeoDataFrame, grid: Grid
) -> NDArray[np.float32]:
    """Return the wind w, turned along each cell's streets, with the shape (2, rows, columns).

    That is T·w, where T = Σ t tᵀ over the unit directions t of the streets that touch the cell,
    divided by its larger eigenvalue. It is (east, north), in the unit of ``wind``.

    One street keeps the component along itself. A square crossing keeps the whole wind, so
    neither street's flow stalls there; so does a cell with no centre line, such as a plaza.
    """
    streets = streets[streets.intersects(shapely.box(*grid.bounds).buffer(_WIDEST))]
    starts, ends, street = segments(streets.geometry.array)
    run_east, run_north = (ends - starts).T
    angles = np.arctan2(run_north, run_east)
    lines = shapely.linestrings(np.stack([starts, ends], axis=1))
    half_widths = streets["width"].to_numpy(float)[street] / 2
    strips = shapely.buffer(lines, half_widths, cap_style="square")
    outlines = [strip.__geo_interface__ for strip in strips]

    # For a street at the angle θ, 2 t tᵀ = [[1 + cos 2θ, sin 2θ], [sin 2θ, 1 − cos 2θ]].
    count = np.maximum(_sum_by_cell(outlines, np.ones_like(angles), grid), 1)
    cosines = _sum_by_cell(outlines, np.cos(2 * angles), grid)
    sines = _sum_by_cell(outlines, np.sin(2 * angles), grid)
    east, north = wind
    turned_east = (count + cosines) * east + sines * north
    turned_north = sines * east + (count - cosines) * north
    larger_eigenvalue = count + np.hypot(cosines, sines)
    return np.asarray(np.stack([turned_east, turned_north]) / larger_eigenvalue)
