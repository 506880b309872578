"""Blocks: the ground between streets, named by the streets round it."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from geo_dengue.base.arrays import Reals
from geo_dengue.computing.compiled import compiled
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


def describe_blocks(
    shapes: Shapes, ids: Any, streets: gpd.GeoDataFrame, buildings: Shapes
) -> gpd.GeoDataFrame:
    """Blocks with ``block_id``, ``name``, ``hectares`` and the number of mapped ``buildings``."""
    holder, _ = shapely.STRtree(shapely.point_on_surface(buildings)).query(shapes, "contains")
    columns = {
        "block_id": ids,
        "name": pd.array(_street_names(shapes, streets), dtype="string"),
        "hectares": shapely.area(shapes) / 1e4,
        "buildings": np.bincount(holder, minlength=len(shapes)),
    }
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=streets.crs)


@compiled
def _add_up(sums: NDArray[np.float64], labels: NDArray[np.int32], values: Reals) -> None:
    for row in range(labels.shape[0]):
        label, run = 0, 0.0  # a run of one block's cells adds up faster in a register
        for column in range(labels.shape[1]):
            if labels[row, column] != label:
                sums[label] += run
                label, run = labels[row, column], 0.0
            run += values[row, column]
        sums[label] += run


class BlockSums:
    """Adds a raster up by block, so that the sums of a grid's parts make the whole's."""

    def __init__(
        self,
        blocks: gpd.GeoDataFrame,
        grid: Grid,
        land: NDArray[np.bool_],
        *,
        with_edges: bool = False,
    ) -> None:
        """``with_edges`` also gives a block the cells that it only touches, if they are free."""
        self._labels, self._count = np.zeros(grid.shape, np.int32), len(blocks)
        if len(near := blocks.sindex.query(shapely.box(*grid.bounds), sort=True)):
            numbered = list(zip(blocks.geometry.iloc[near], (near + 1).tolist(), strict=True))
            for touched in [True, False] if with_edges else [False]:
                rasterize(numbered, out=self._labels, transform=grid.transform, all_touched=touched)
        self._labels *= land
        inside = blocks.representative_point()
        cells = np.array([grid.north - inside.y, inside.x - grid.west]) // grid.cell_size
        self._here = np.flatnonzero(((cells >= 0) & (grid.shape > cells.T).T).all(axis=0))
        self._under = tuple(cells[:, self._here].astype(int))
        self.cells = self(land.astype(np.float32))

    def __call__(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Two rows: over each block's land cells, and in the one cell under its middle."""
        sums = np.zeros((2, self._count + 1))
        _add_up(sums[0], self._labels, values)
        sums[1, self._here + 1] = values[self._under]
        return sums[:, 1:]


def block_means(sums: NDArray[np.float64], cells: NDArray[np.float64]) -> NDArray[np.float64]:
    """A block that holds no cell's centre takes the cell under it; NaN if that is not land."""
    means = np.divide(sums, cells, out=np.full(sums.shape, np.nan), where=cells > 0)
    return np.asarray(np.where(cells[0] > 0, means[0], means[1]))
