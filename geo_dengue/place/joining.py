"""This module joins blocks of few homes to their neighbours, so that none points to a family."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Integers
from geo_dengue.domain.shapes import dissolved
from geo_dengue.language.notices import notify
from geo_dengue.place.naming import listed
from geo_dengue.place.place import FEWEST_HOMES, SEPARATOR

_CANDIDATES = 12
_ANOTHER_NEIGHBOURHOOD = 1000.0  # metres by which a block of another one counts as further off
_ANOTHER_TRACT = 50.0  # likewise
_ACROSS_A_STREET = 25.0  # metres
_ROUNDING = 1e-6


def _neighbours(blocks: gpd.GeoDataFrame, rows: Integers, count: int) -> Integers:
    """Return pairs of one of these rows and a block near it, the best to join first."""
    outlines = blocks.geometry.to_numpy()
    middles = shapely.get_coordinates(shapely.point_on_surface(outlines))
    ranks = list(range(1, min(count, len(blocks)) + 1))
    block = np.repeat(rows, len(ranks))
    other = np.ravel(KDTree(middles).query(middles[rows], ranks)[1])
    neighbourhood = pd.factorize(blocks["neighbourhood"])[0]
    metres = shapely.distance(outlines[block], outlines[other])
    metres += _ANOTHER_NEIGHBOURHOOD * (neighbourhood[block] != neighbourhood[other])
    tract = pd.factorize(blocks["members"].str.extract(r"^(\d{8})-")[0])[0]
    metres += _ANOTHER_TRACT * (tract[block] != tract[other])

    # Of the blocks that are just across a street, the one whose middle is nearest keeps it compact.
    between_middles = np.hypot(*(middles[block] - middles[other]).T)
    order = np.lexsort((between_middles, metres // _ACROSS_A_STREET))
    return np.column_stack([block, other])[order]


def _groups(blocks: gpd.GeoDataFrame) -> Integers:
    """Group inhabited blocks until each group has enough homes, or there is only one."""
    groups = DisjointSet(range(len(blocks)))
    homes = blocks["homes"].tolist()  # a group's are at the row that stands for it

    def is_small(row: int) -> bool:
        """Say whether the row's group still has too few homes."""
        return bool(homes[groups[row]] < FEWEST_HOMES - _ROUNDING)

    candidates = _CANDIDATES
    small = [row for row in range(len(blocks)) if is_small(row)]
    while small and groups.n_subsets > 1:
        for block, other in _neighbours(blocks, np.array(small), candidates).tolist():
            if is_small(block) and not groups.connected(block, other):
                together = homes[groups[block]] + homes[groups[other]]
                groups.merge(block, other)
                homes[groups[block]] = together
        small = [row for row in small if is_small(row)]
        candidates *= 2
    return np.array([groups[row] for row in range(len(blocks))], int)


def joined_blocks(blocks: gpd.GeoDataFrame, sums: list[str]) -> tuple[gpd.GeoDataFrame, Integers]:
    """Return the blocks after joining, and the new row of each of the old ones.

    A joined block is described by its member with the most ``homes``, but for the columns ``sums``,
    which are added up. A block where nobody lives gives nobody away, and stays as it is.
    """
    blocks = blocks.reset_index(drop=True)
    inhabited = blocks[(blocks["homes"] > 0) & ~blocks["is_rural"]]
    largest = inhabited["homes"].groupby(_groups(inhabited)).transform("idxmax")
    leader = largest.reindex(blocks.index).fillna(blocks.index.to_series()).to_numpy(int)
    leaders, new_row = np.unique(leader, return_inverse=True)
    notify("blocks_joined", count=len(blocks) - len(leaders), homes=FEWEST_HOMES)

    joined = blocks.iloc[leaders].reset_index(drop=True)
    joined[sums] = blocks[sums].groupby(new_row).sum(min_count=1)
    joined["members"] = listed(new_row, blocks["members"], SEPARATOR)
    parts = blocks.geometry.to_numpy()
    outlines = parts[leaders]
    for row in np.flatnonzero(np.bincount(new_row) > 1):
        outlines[row] = shapely.multipolygons(dissolved(parts[new_row == row]))
    return joined.set_geometry(outlines, crs=blocks.crs), new_row
