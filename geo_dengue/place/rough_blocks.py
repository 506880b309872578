"""This module makes blocks where faces are lacking: round known homes, or between streets."""

import numpy as np
import pandas as pd
import shapely

from geo_dengue.base.arrays import Floats
from geo_dengue.domain.shapes import Shapes, disjoint, gathered, parts_of, without
from geo_dengue.place.naming import commonest

_FEWEST_HOMES = 5  # the outline of fewer would point to a house
_LARGEST_BLOCK = 600.0  # metres across
_SQUARE = 100.0  # metres
_DEPTH = 40.0  # metres from a street within which people live
_HALF_STREET = 4.0  # metres
_SMALLEST = 400.0  # m²


def _is_compact(homes: pd.DataFrame) -> "pd.Series[bool]":
    """Say whether each home is of a group that has the size and the spread of a block."""
    groups = homes.groupby("id")[["x", "y"]]
    across = (groups.transform("max") - groups.transform("min")).max(axis=1)
    is_enough = homes.groupby("id")["x"].transform("size") >= _FEWEST_HOMES
    return is_enough & across.between(4 * _HALF_STREET, _LARGEST_BLOCK) & (homes["id"] != "")


def blocks_round_homes(homes: pd.DataFrame, taken: Shapes) -> pd.DataFrame:
    """Return the ``id``, ``name`` and ``geometry`` of the census blocks that these homes fill.

    ``homes`` has ``x``, ``y``, ``census_block`` and ``street``. No outline overlaps another, or
    the ground that is already ``taken``.
    """
    homes = homes.assign(id=homes["census_block"])
    homes = homes[_is_compact(homes)]
    group, ids = pd.factorize(homes["id"], sort=True)
    order = np.argsort(group, kind="stable")
    points = shapely.multipoints(homes[["x", "y"]].to_numpy()[order], indices=group[order])
    hulls = np.asarray(shapely.buffer(shapely.convex_hull(points), _HALF_STREET, quad_segs=1))
    by_size = np.argsort(shapely.area(hulls), kind="stable")
    hulls[by_size] = disjoint(hulls[by_size])
    parts, block = parts_of(without(hulls, taken))
    table = pd.DataFrame({"id": ids, "geometry": gathered(parts, block, len(ids))})
    return table.assign(name=commonest(group, homes["street"], 3)).dropna(subset="geometry")


def squares_round_homes(homes: pd.DataFrame) -> pd.DataFrame:
    """Return the ``id`` and ``geometry`` of the squares of a hectare that hold any of the homes.

    They serve for a register that numbers no block.
    """
    corners = np.unique(homes[["x", "y"]].to_numpy() // _SQUARE, axis=0).astype(int)
    squares = shapely.box(*(_SQUARE * corners).T, *(_SQUARE * (corners + 1)).T)
    return pd.DataFrame({"id": [f"H{x}-{y}" for x, y in corners.tolist()], "geometry": squares})


def blocks_between(streets: Shapes) -> Shapes:
    """Return the plots that street lines enclose, from north to south. Small gaps are closed."""
    paved = shapely.union_all(
        shapely.buffer(shapely.simplify(streets, 1), _HALF_STREET, quad_segs=1, cap_style="square")
    )
    rings, part = shapely.get_rings(shapely.get_parts(paved), return_index=True)
    is_hole = np.diff(part, prepend=-1) == 0  # a polygon's first ring is its outside
    blocks = np.asarray(shapely.polygons(rings[is_hole]))
    blocks = blocks[shapely.area(blocks) >= _SMALLEST]
    x, y = shapely.get_coordinates(shapely.centroid(blocks)).round().T
    return np.asarray(blocks[np.lexsort((x, -y))])


def lived_in_hectares(blocks: Shapes) -> Floats:
    """Guess each block's hectares of homes: a wood or an airport has them only along its edge."""
    return np.asarray(np.minimum(shapely.area(blocks), _DEPTH * shapely.length(blocks)) / 1e4)
