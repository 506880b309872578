"""Where people live, and in which blocks the notified cases are."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geo_dengue.base.arrays import Floats, Integers, Mask, Reals
from geo_dengue.domain.area import Grid
from geo_dengue.domain.coverage import coverage
from geo_dengue.domain.fields import Field
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.shapes import Shapes, without
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.field import People

_YARD = 10.0  # metres round a building in which its people are bitten
PER_HOME = 2.24
"""Brazil's residents over its homes, empty ones too, in the census of 2022."""
_SQUARE = 30.0  # metres; the register's homes are counted in squares of this side
_LEAST_BUILT_SHARE = 0.05  # of a block; with less, its buildings are taken to be unmapped
_UNINHABITED = ("garage", "garages", "parking", "roof", "shed", "carport", "ruins", "construction")


@dataclass(frozen=True)
class Homes:
    """Polygons, which may overlap, each within one block and with its residents spread evenly."""

    shapes: Shapes
    residents: NDArray[np.float64]
    block: NDArray[np.intp]
    """Row numbers in the table of blocks."""
    by_block: NDArray[np.float64]

    @property
    def total(self) -> float:
        return float(self.by_block.sum())

    def density(self, grid: Grid, share_by_block: Reals | None = None) -> Field:
        """People per hectare: all of them, or this share of each block's."""
        counted = self.residents * (1 if share_by_block is None else share_by_block[self.block])
        some = counted > 0
        per_hectare = 1e4 * counted[some] / shapely.area(self.shapes[some])
        return np.maximum(coverage(self.shapes[some], grid, per_hectare), 0)

    def regrouped(self, new_row: Integers) -> "Homes":
        """Return the same homes after each block has become the one at its ``new_row``."""
        return _homes(self.shapes, self.residents, new_row[self.block], new_row.max() + 1)


def _homes(shapes: Shapes, residents: Floats, block: Any, blocks: int) -> Homes:
    kept = (shapely.area(shapes) > 1e-3) & (residents > 0)
    by_block = np.bincount(block[kept], residents[kept], blocks).astype(float)
    return Homes(shapes[kept], residents[kept], block[kept], by_block)


def with_dwellings(land_use: LandUse, dwellings: pd.DataFrame) -> tuple[LandUse, pd.DataFrame]:
    """Give the blocks their ``homes``, and the ``census_block`` that most of their addresses have.

    ``dwellings`` are points with ``x``, ``y``, ``homes``, ``residents`` and ``census_block``. The
    second result adds them up by ``block`` and square, whose corner is ``x``, ``y``.
    """
    area = land_use.area
    inside = dwellings[shapely.intersects_xy(area.polygon, dwellings["x"], dwellings["y"])]
    points = shapely.points(inside[["x", "y"]].to_numpy())
    # Addresses are recorded from the pavement.
    row, block = land_use.blocks.sindex.nearest(points, return_all=False, max_distance=_SQUARE)
    table = inside.iloc[row].assign(block=block)
    table[["x", "y"]] = table[["x", "y"]] // _SQUARE * _SQUARE
    numbered = table.loc[table["census_block"] != "", ["block", "census_block"]]
    numbers = numbered.value_counts().reset_index().drop_duplicates("block").set_index("block")
    count = len(land_use.blocks)
    blocks = land_use.blocks.assign(
        homes=np.bincount(block, table["homes"], count),
        census_block=numbers["census_block"].reindex(range(count), fill_value="").to_numpy(),
    )
    by_square = table.groupby(["block", "x", "y"], as_index=False)[["residents"]].sum()
    return replace(land_use, blocks=blocks), by_square[by_square["residents"] > 0]


def _buildings_by_block(land_use: LandUse) -> tuple[Integers, Integers, Mask]:
    """Return pairs of a block and a building in it, and `has_buildings` for each block."""
    blocks = land_use.blocks.geometry.to_numpy()
    footprints = land_use.buildings.geometry.to_numpy()
    middles = shapely.STRtree(shapely.point_on_surface(footprints))
    block, building = middles.query(blocks, "contains")
    built = np.bincount(block, shapely.area(footprints[building]), len(blocks))
    return block, building, built >= _LEAST_BUILT_SHARE * shapely.area(blocks)


def has_buildings(land_use: LandUse) -> Mask:
    """Say whether enough of each block is under mapped buildings to take them for all it has."""
    return _buildings_by_block(land_use)[2]


def homes_from_buildings(
    land_use: LandUse, rules: People, dwellings: pd.DataFrame | None = None
) -> Homes:
    """Estimate the residents by floor area.

    A block with hardly any mapped buildings has the squares of `with_dwellings`, or else an even
    density.
    """
    blocks, buildings = np.asarray(land_use.blocks.geometry.array), land_use.buildings
    footprints = np.asarray(buildings.geometry.array)
    block, building, is_mapped = _buildings_by_block(land_use)
    lived_in = is_mapped[block] & ~buildings["kind"].isin(_UNINHABITED).to_numpy()[building]
    block, building, unmapped = block[lived_in], building[lived_in], np.flatnonzero(~is_mapped)
    yards = shapely.intersection(
        shapely.buffer(footprints[building], _YARD, quad_segs=1), blocks[block]
    )
    storeys = buildings["storeys"].fillna(1).to_numpy(float)[building]
    housed = shapely.area(footprints[building]) * storeys / rules.floor_area
    if dwellings is None:
        others, people = blocks[unmapped], shapely.area(blocks[unmapped]) / 1e4 * rules.per_hectare
        notify("people_assumed", count=len(unmapped) * (not rules.file), density=rules.per_hectare)
    else:
        counted = dwellings[~is_mapped[dwellings["block"]]]
        unmapped, (x, y) = counted["block"].to_numpy(), counted[["x", "y"]].to_numpy().T
        squares = shapely.box(x - _YARD, y - _YARD, x + _SQUARE + _YARD, y + _SQUARE + _YARD)
        others = shapely.intersection(squares, blocks[unmapped])
        people = counted["residents"].to_numpy()
        others = np.where(shapely.area(others) > _YARD**2, others, blocks[unmapped])
    shapes = np.concatenate([yards, others])
    return _homes(
        shapes, np.concatenate([housed, people]), np.concatenate([block, unmapped]), len(blocks)
    )


def with_residents(estimate: Homes, residents: Floats, land_use: LandUse) -> Homes:
    """Give each block its counted ``residents``, shared among its homes as in the ``estimate``."""
    has_homes = estimate.by_block > 0
    factors = np.divide(residents, estimate.by_block, out=np.zeros(len(residents)), where=has_homes)
    bare = np.flatnonzero(~has_homes)
    return _homes(
        np.concatenate([estimate.shapes, land_use.blocks.geometry.to_numpy()[bare]]),
        np.concatenate([estimate.residents * factors[estimate.block], residents[bare]]),
        np.concatenate([estimate.block, bare]),
        len(residents),
    )


def homes_from_census(estimate: Homes, tracts: gpd.GeoDataFrame, land_use: LandUse) -> Homes:
    """Each tract's ``residents``, as far as its dry land is in the area, shared among the homes in
    it in proportion to the ``estimate``. Homes in no tract keep their estimate."""
    outlines = without(np.asarray(tracts.geometry.array), land_use.sea)
    inside = shapely.area(shapely.intersection(outlines, land_use.area.polygon))
    counted = tracts["residents"].to_numpy(float) * inside / np.maximum(shapely.area(outlines), 1)
    home, tract = shapely.STRtree(outlines).query(estimate.shapes, "intersects")
    pieces = shapely.intersection(estimate.shapes[home], outlines[tract])
    density = estimate.residents / shapely.area(estimate.shapes)
    weights = density[home] * shapely.area(pieces)
    sums = np.bincount(tract, weights, len(tracts))
    notify("census_without_homes", count=round(counted[sums == 0].sum()))
    rest = without(estimate.shapes, outlines)
    guessed = density * shapely.area(rest)
    notify("census_incomplete", count=round(guessed.sum()))
    return _homes(
        np.concatenate([pieces, rest]),
        np.concatenate([counted[tract] * weights / np.maximum(sums[tract], 1e-12), guessed]),
        np.concatenate([estimate.block[home], estimate.block]),
        len(estimate.by_block),
    )


def blocks_of(points: Shapes, homes: Homes) -> NDArray[np.intp]:
    """The block of the home nearest each point, since addresses are geocoded to the street."""
    _, home = shapely.STRtree(homes.shapes).query_nearest(points, all_matches=False)
    return np.asarray(homes.block[home])
