"""This module estimates where people live, and finds the blocks of notified cases."""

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
    """Homes are polygons, each within one block and with its residents spread evenly.

    They may overlap. ``by_block`` has the residents of each block.
    """

    shapes: Shapes
    residents: NDArray[np.float64]
    block: NDArray[np.intp]
    """Row numbers in the table of blocks."""
    by_block: NDArray[np.float64]

    @property
    def total(self) -> float:
        """Return the number of residents."""
        return float(self.by_block.sum())

    def density(self, grid: Grid, share_by_block: Reals | None = None) -> Field:
        """Return each cell's people per hectare: all of them, or this share of each block's."""
        people = self.residents
        if share_by_block is not None:
            people = people * share_by_block[self.block]
        has_people = people > 0
        shapes = self.shapes[has_people]
        per_hectare = 1e4 * people[has_people] / shapely.area(shapes)
        return np.maximum(coverage(shapes, grid, per_hectare), 0)

    def regrouped(self, new_row: Integers) -> "Homes":
        """Return the same homes after each block has become the one at its ``new_row``."""
        return _inhabited_homes(self.shapes, self.residents, new_row[self.block], new_row.max() + 1)


def _inhabited_homes(shapes: Shapes, residents: Floats, block: Any, blocks: int) -> Homes:
    """Return the homes that have both ground and residents, in a table of so many ``blocks``."""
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
    commonest_first = numbered.value_counts().reset_index()
    numbers = commonest_first.drop_duplicates("block").set_index("block")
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
    _, _, is_mapped = _buildings_by_block(land_use)
    return is_mapped


def _plots_from_squares(squares: pd.DataFrame, blocks: Shapes) -> Shapes:
    """Return each square and its yard within its block, or the whole block if little is left."""
    x, y = squares[["x", "y"]].to_numpy().T
    with_yards = shapely.box(x - _YARD, y - _YARD, x + _SQUARE + _YARD, y + _SQUARE + _YARD)
    plots = shapely.intersection(with_yards, blocks)
    return np.where(shapely.area(plots) > _YARD**2, plots, blocks)


def homes_from_buildings(
    land_use: LandUse, rules: People, dwellings: pd.DataFrame | None = None
) -> Homes:
    """Estimate the residents by floor area.

    A block with hardly any mapped buildings has the squares of `with_dwellings`, or else an even
    density.
    """
    blocks = np.asarray(land_use.blocks.geometry.array)
    buildings = land_use.buildings
    block, building, is_mapped = _buildings_by_block(land_use)
    is_dwelling = ~buildings["kind"].isin(_UNINHABITED).to_numpy()
    is_lived_in = is_mapped[block] & is_dwelling[building]
    block = block[is_lived_in]
    building = building[is_lived_in]

    footprints = np.asarray(buildings.geometry.array)[building]
    yards = shapely.intersection(shapely.buffer(footprints, _YARD, quad_segs=1), blocks[block])
    storeys = buildings["storeys"].fillna(1).to_numpy(float)[building]
    in_buildings = shapely.area(footprints) * storeys / rules.floor_area

    if dwellings is None:
        unmapped = np.flatnonzero(~is_mapped)
        plots = blocks[unmapped]
        on_plots = shapely.area(plots) / 1e4 * rules.per_hectare
        if not rules.file:
            notify("people_assumed", count=len(unmapped), density=rules.per_hectare)
    else:
        squares = dwellings[~is_mapped[dwellings["block"]]]
        unmapped = squares["block"].to_numpy()
        plots = _plots_from_squares(squares, blocks[unmapped])
        on_plots = squares["residents"].to_numpy()
    return _inhabited_homes(
        np.concatenate([yards, plots]),
        np.concatenate([in_buildings, on_plots]),
        np.concatenate([block, unmapped]),
        len(blocks),
    )


def with_residents(estimate: Homes, residents: Floats, land_use: LandUse) -> Homes:
    """Give each block its counted ``residents``, shared among its homes as in the ``estimate``."""
    has_homes = estimate.by_block > 0
    factors = np.divide(residents, estimate.by_block, out=np.zeros(len(residents)), where=has_homes)
    bare = np.flatnonzero(~has_homes)
    return _inhabited_homes(
        np.concatenate([estimate.shapes, land_use.blocks.geometry.to_numpy()[bare]]),
        np.concatenate([estimate.residents * factors[estimate.block], residents[bare]]),
        np.concatenate([estimate.block, bare]),
        len(residents),
    )


def homes_from_census(estimate: Homes, tracts: gpd.GeoDataFrame, land_use: LandUse) -> Homes:
    """Share each tract's ``residents`` among its homes, in proportion to the ``estimate``.

    A tract counts as far as its dry land is in the area. Homes in no tract keep their estimate.
    """
    outlines = without(np.asarray(tracts.geometry.array), land_use.sea)
    inside = shapely.area(shapely.intersection(outlines, land_use.area.polygon))
    census = tracts["residents"].to_numpy(float) * inside / np.maximum(shapely.area(outlines), 1)

    home, tract = shapely.STRtree(outlines).query(estimate.shapes, "intersects")
    pieces = shapely.intersection(estimate.shapes[home], outlines[tract])
    density = estimate.residents / shapely.area(estimate.shapes)
    estimated = density[home] * shapely.area(pieces)
    estimated_by_tract = np.bincount(tract, estimated, len(tracts))
    notify("census_without_homes", count=round(census[estimated_by_tract == 0].sum()))
    in_tracts = census[tract] * estimated / np.maximum(estimated_by_tract[tract], 1e-12)

    rest = without(estimate.shapes, outlines)
    in_no_tract = density * shapely.area(rest)
    notify("census_incomplete", count=round(in_no_tract.sum()))
    return _inhabited_homes(
        np.concatenate([pieces, rest]),
        np.concatenate([in_tracts, in_no_tract]),
        np.concatenate([estimate.block[home], estimate.block]),
        len(estimate.by_block),
    )


def blocks_of(points: Shapes, homes: Homes) -> NDArray[np.intp]:
    """Return the block of the home nearest each point, as addresses are placed on the street."""
    _, home = shapely.STRtree(homes.shapes).query_nearest(points, all_matches=False)
    return np.asarray(homes.block[home])
