"""This module names blocks by their streets and neighbourhoods, and gathers streets by name."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Integers, groups_of
from geo_dengue.domain.shapes import LINES, Shapes, areas_holding, gathered, parts_of

_SAME_STREET = 600.0  # metres between the middles of two stretches of one name


def commonest(groups: Integers, texts: "pd.Series[str]", most: int) -> "pd.Series[str]":
    """Return, by group, its ``most`` commonest texts with strokes between. Blanks do not count."""
    pairs = pd.DataFrame({"group": groups, "text": texts.to_numpy()})
    tally = pairs[pairs["text"] != ""].value_counts().reset_index().groupby("group").head(most)
    return listed(tally["group"].to_numpy(), tally["text"], " / ")


def listed(groups: Integers, texts: "pd.Series[str]", separator: str) -> "pd.Series[str]":
    """Return, by group, its texts as one, in their order."""
    by_group: dict[int, list[str]] = {}
    for group, text in zip(groups.tolist(), texts.tolist(), strict=True):
        by_group.setdefault(group, []).append(text)
    return pd.Series({group: separator.join(each) for group, each in by_group.items()}, dtype=str)


def street_names(blocks: Shapes, streets: gpd.GeoDataFrame) -> "pd.Series[str]":
    """Return, for each block, the three streets that run longest beside it."""
    named = streets[streets["name"].notna()]
    if named.empty:
        return pd.Series([""] * len(blocks))
    marks, street = shapely.get_coordinates(
        shapely.segmentize(named.geometry.to_numpy(), 15), return_index=True
    )
    outlines = shapely.segmentize(shapely.simplify(blocks, 3), 25)
    points, block = shapely.get_coordinates(outlines, return_index=True)
    metres, mark = KDTree(marks).query(points, distance_upper_bound=25)
    is_near = np.isfinite(metres)
    nearest_street = street[np.asarray(mark)[is_near]]
    names = commonest(block[is_near], named["name"].iloc[nearest_street], 3)
    return names.reindex(range(len(blocks)), fill_value="")


def neighbourhoods_of(
    blocks: gpd.GeoDataFrame, outlines: gpd.GeoDataFrame, reach: float = 100.0
) -> "pd.Series[str]":
    """Return the ``name`` of the outline that is within ``reach`` m of each block's middle."""
    held = areas_holding(
        blocks.representative_point().to_numpy(), outlines.geometry.to_numpy(), reach
    )
    return pd.Series(np.append(outlines["name"].to_numpy(object), "")[held], blocks.index)


def whole_streets(streets: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return the ``name`` and ``geometry`` of each street. A name may recur across the town."""
    lines, row = parts_of(streets.geometry.to_numpy(), LINES)
    names = streets["name"].astype(object).fillna("").to_numpy()[row]
    middles = shapely.get_coordinates(shapely.centroid(lines))
    # A third coordinate puts stretches of different names out of each other's reach.
    places = np.column_stack([middles, 2 * _SAME_STREET * pd.factorize(names)[0]])
    pairs = KDTree(places).query_pairs(_SAME_STREET, output_type="ndarray")
    street = groups_of(pairs[:, 0], pairs[:, 1], len(lines))
    firsts = np.unique(street, return_index=True)[1]
    shapes = shapely.line_merge(gathered(lines, street, len(firsts)))
    return pd.DataFrame({"name": names[firsts], "geometry": shapes})
