"""This module gathers the homes outside every block into a few areas, named by the compass."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from rasterio.features import rasterize, shapes
from shapely.geometry.base import BaseGeometry

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.domain.area import Grid
from geo_dengue.domain.shapes import Shapes, areas_holding, polygons
from geo_dengue.place.paths import as_columns, as_vectors
from geo_dengue.place.place import FEWEST_HOMES

RURAL = "Zona rural"
_COMPASS = {
    "N": "norte",
    "NE": "nordeste",
    "L": "leste",
    "SE": "sudeste",
    "S": "sul",
    "SO": "sudoeste",
    "O": "oeste",
    "NO": "noroeste",
}
_COARSE = 1000.0  # metres; the outer edge goes by squares of this side, and so shows no home
_CELL = 40.0  # metres
_MOST_CELLS = 1500  # on a side


def _sectors(bearings: Floats, homes: Floats) -> tuple[Integers, int]:
    """Return each home's sector of the compass, and of how many: the most that leave none small."""
    for count in (8, 4, 2):
        sector = np.rint(bearings * count / (2 * np.pi)).astype(int) % count
        sums = np.bincount(sector, homes)
        if (sums[sums > 0] >= FEWEST_HOMES).all():
            return sector, count
    return np.zeros(len(homes), int), 1


def _wedge(centre: complex, sector: int, count: int, radius: float) -> BaseGeometry:
    """Return one of ``count`` equal slices of a disc. Sector 0 is due north; they go clockwise."""
    bearings = 2 * np.pi * (sector + np.linspace(-0.5, 0.5, 9)) / count
    outline = centre + radius * 1j * np.exp(-1j * bearings)
    if count > 1:
        outline = np.append(outline, centre)
    return shapely.Polygon(as_columns(outline))


def _id_and_name(sector: int, count: int) -> tuple[str, str]:
    """Return what the rural area in one of ``count`` sectors of the compass is called."""
    if count == 1:
        return "rural", RURAL
    letters, side = list(_COMPASS.items())[sector * len(_COMPASS) // count]
    return f"rural-{letters}", f"{RURAL} {side}"


def _built_up(blocks: Shapes) -> BaseGeometry:
    """Return a rough outline of the blocks and the streets between them."""
    bounds = shapely.box(*shapely.total_bounds(blocks))
    cell = max(_CELL, bounds.length / 4 / _MOST_CELLS)
    grid = Grid.covering(bounds.buffer(cell), cell)
    hulls = shapely.simplify(blocks, cell / 8, preserve_topology=False)
    cells = rasterize(
        np.where(shapely.is_empty(hulls), blocks, hulls),
        grid.shape,
        transform=grid.transform,
        all_touched=True,
        dtype="uint8",
    )
    found = shapes(cells, cells > 0, transform=grid.transform)
    touched = shapely.GeometryCollection([shapely.geometry.shape(shape) for shape, _ in found])
    return touched.simplify(0.75 * cell).buffer(cell, join_style="bevel")


def _extent(points: Floats, blocks: Shapes) -> BaseGeometry:
    """Return an outline round the points and the blocks, for want of the town's own."""
    everywhere = np.concatenate([points, shapely.get_coordinates(shapely.envelope(blocks))])
    corners = np.unique(everywhere // _COARSE, axis=0) * _COARSE
    squares = shapely.box(*corners.T, *(corners + _COARSE).T)
    return shapely.GeometryCollection(list(np.asarray(squares))).convex_hull


def with_countryside(
    blocks: gpd.GeoDataFrame, dwellings: pd.DataFrame, boundary: Shapes | None
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """Add rural areas for the dwellings whose ``block`` is −1, and put those in them.

    ``boundary`` is polygons that make up the town, if any are known. A few homes in all go to their
    nearest blocks instead.
    """
    is_rural = (dwellings["block"] < 0).to_numpy()
    if not is_rural.any():
        return blocks, dwellings
    outlines = blocks.geometry.to_numpy()
    points = dwellings.loc[is_rural, ["x", "y"]].to_numpy()
    homes = dwellings["homes"].to_numpy()[is_rural]
    block = dwellings["block"].to_numpy().copy()
    block[is_rural] = areas_holding(np.asarray(shapely.points(points)), outlines, math.inf)
    if homes.sum() < FEWEST_HOMES:
        return blocks, dwellings.assign(block=block)

    middles = shapely.get_coordinates(shapely.centroid(outlines))
    centre = complex(*np.median(middles, axis=0).round(-2))
    bearings = np.angle(1j * (as_vectors(points) - centre).conjugate())  # clockwise from north
    sector, count = _sectors(bearings, homes)
    extent = _extent(points, outlines) if boundary is None else shapely.union_all(boundary)
    open_land = extent.difference(_built_up(outlines))
    areas: list[tuple[object, ...]] = []
    for each in np.unique(sector).tolist():
        wedge = _wedge(centre, each, count, extent.length)
        parts = polygons([open_land.intersection(wedge)])
        if len(parts):
            block[np.flatnonzero(is_rural)[sector == each]] = len(blocks) + len(areas)
            areas.append((*_id_and_name(each, count), shapely.multipolygons(parts)))
    rural = gpd.GeoDataFrame(areas, columns=["id", "name", "geometry"], crs=blocks.crs)
    rural = rural.assign(neighbourhood=RURAL, members=rural["id"], is_rural=True)
    everything = pd.concat([blocks, rural], ignore_index=True)
    return gpd.GeoDataFrame(everything), dwellings.assign(block=block)
