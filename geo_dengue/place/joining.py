"""Blocks of few homes, joined to their neighbours so that no result points to a family."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geo_dengue.arrays import Integers, groups_of
from geo_dengue.domain.shapes import dissolved
from geo_dengue.notices import notify
from geo_dengue.place.naming import listed
from geo_dengue.place.place import FEWEST_HOMES, SEPARATOR

_CANDIDATES = 12
_ANOTHER_NEIGHBOURHOOD = 1000.0  # metres by which a block of another one counts as further off
_ROUNDING = 1e-6


def _groups(blocks: gpd.GeoDataFrame) -> Integers:
    """Group inhabited blocks until each group has enough homes, or there is only one."""
    outlines = blocks.geometry.to_numpy()
    homes = blocks["homes"].to_numpy(float)
    neighbourhood = pd.factorize(blocks["neighbourhood"])[0]
    middles = shapely.get_coordinates(shapely.point_on_surface(outlines))
    tree = KDTree(middles)
    group: Integers = np.arange(len(blocks))
    candidates = _CANDIDATES
    while group.max(initial=0) > 0:
        small = np.flatnonzero(np.bincount(group, homes)[group] < FEWEST_HOMES - _ROUNDING)
        if not len(small):
            break
        ranks = list(range(1, min(candidates, len(blocks)) + 1))
        block = np.repeat(small, len(ranks))
        other = np.ravel(tree.query(middles[small], ranks)[1])
        is_another = group[block] != group[other]
        block, other = block[is_another], other[is_another]
        metres = shapely.distance(outlines[block], outlines[other]).round()
        metres += _ANOTHER_NEIGHBOURHOOD * (neighbourhood[block] != neighbourhood[other])

        # Of neighbours across the same street, the one with the fewest homes keeps groups small.
        order = np.lexsort((homes[other], metres // 10))
        chosen = order[np.unique(group[block[order]], return_index=True)[1]]
        group = groups_of(group[block[chosen]], group[other[chosen]], group.max() + 1)[group]
        candidates += _CANDIDATES
    return group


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
