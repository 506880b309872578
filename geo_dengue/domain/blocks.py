"""Blocks: the ground between streets, named by the streets round it."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from geo_dengue.domain.area import Grid
from geo_dengue.domain.shapes import Shapes

_SMALLEST = 100.0  # m²
_NARROWEST = 5.0  # metres
_FRONTAGE = 8.0  # metres from a kerb within which a block is on that street
_NAMES = 3


def is_sliver(shapes: Shapes) -> NDArray[np.bool_]:
    """Too small or too narrow to build on: a traffic island or a central reservation."""
    cores = shapely.buffer(shapes, -_NARROWEST / 2, quad_segs=1)
    return np.asarray((shapely.area(shapes) < _SMALLEST) | shapely.is_empty(cores))


def _street_names(blocks: Shapes, streets: Any) -> list[str]:
    """For each block, the streets on which it has the most frontage."""
    named = streets[streets["name"].notna()]
    outlines = shapely.segmentize(shapely.simplify(blocks, 1), 10)
    points, block = shapely.get_coordinates(outlines, return_index=True)
    (point, street), distance = shapely.STRtree(named.geometry.array).query_nearest(
        shapely.points(points), max_distance=60, return_distance=True, all_matches=False
    )
    fronting = distance <= named["width"].to_numpy()[street] / 2 + _FRONTAGE
    pairs = pd.DataFrame({"block": block[point], "name": named["name"].to_numpy()[street]})
    longest = pairs[fronting].value_counts().reset_index().groupby("block").head(_NAMES)
    names = longest.groupby("block")["name"].agg(" / ".join)
    return [names.get(index, "") for index in range(len(blocks))]


def describe_blocks(shapes: Shapes, ids: Any, streets: Any, buildings: Shapes) -> gpd.GeoDataFrame:
    """Blocks with ``block_id``, ``name``, ``hectares`` and the number of mapped ``buildings``."""
    holder, _ = shapely.STRtree(shapely.point_on_surface(buildings)).query(shapes, "contains")
    columns = {
        "block_id": ids,
        "name": pd.array(_street_names(shapes, streets), dtype="string"),
        "hectares": shapely.area(shapes) / 1e4,
        "buildings": np.bincount(holder, minlength=len(shapes)),
    }
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=streets.crs)


class BlockMeans:
    """Averages a raster over each block's land cells. A block that holds no cell's centre takes
    the cell under it, and is NaN if that is not land."""

    def __init__(self, blocks: gpd.GeoDataFrame, grid: Grid, land: NDArray[np.bool_]) -> None:
        self._labels = np.zeros(grid.shape, np.int32)
        if len(blocks):
            numbered = zip(blocks.geometry, range(1, len(blocks) + 1), strict=True)
            rasterize(numbered, out=self._labels, transform=grid.transform)
        self._labels *= land
        self._cells = np.bincount(self._labels.ravel(), minlength=len(blocks) + 1)[1:]
        inside = blocks.representative_point()
        self._under = tuple(
            np.clip(np.asarray(metres // grid.cell_size, int), 0, count - 1)
            for metres, count in (
                (grid.north - inside.y, grid.rows),
                (inside.x - grid.west, grid.columns),
            )
        )
        self._dry = land[self._under]

    def __call__(self, values: NDArray[Any]) -> NDArray[np.float64]:
        sums = np.bincount(self._labels.ravel(), values.ravel(), len(self._cells) + 1)[1:]
        fallback = np.where(self._dry, values[self._under], np.nan).astype(float)
        return np.asarray(np.divide(sums, self._cells, out=fallback, where=self._cells > 0))
