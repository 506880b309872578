"""Wind turned along the streets."""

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


def along_streets(
    wind: tuple[float, float], streets: gpd.GeoDataFrame, grid: Grid
) -> NDArray[np.float32]:
    """T·w in each cell, shape (2, rows, columns), where T = Σ t tᵀ over the unit directions t of
    the streets that touch the cell, divided by its larger eigenvalue.

    One street keeps the component along itself. A square crossing keeps the whole wind, so
    neither street's flow stalls there; so does a cell with no centre line, such as a plaza.
    """
    streets = streets[streets.intersects(shapely.box(*grid.bounds).buffer(_WIDEST))]
    starts, ends, street = segments(streets.geometry.array)
    angles = np.arctan2(*(ends - starts).T[::-1])
    strips = shapely.buffer(
        shapely.linestrings(np.stack([starts, ends], axis=1)),
        streets["width"].to_numpy(float)[street] / 2,
        cap_style="square",
    )
    outlines = [strip.__geo_interface__ for strip in strips]

    def summed(values: Reals) -> NDArray[np.float32]:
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

    count = np.maximum(summed(np.ones_like(angles)), 1)
    cosines, sines = summed(np.cos(2 * angles)), summed(np.sin(2 * angles))
    east, north = wind
    turned = [(count + cosines) * east + sines * north, sines * east + (count - cosines) * north]
    return np.asarray(np.stack(turned) / (count + np.hypot(cosines, sines)))
