"""This module outlines each block, from the land behind the faces that carry its number."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Integers, groups_of
from geo_dengue.domain.blocks import is_sliver
from geo_dengue.domain.shapes import Shapes, gathered, parts_of
from geo_dengue.place.kerbs import Kerbs
from geo_dengue.place.mesh import Mesh, areas_of, is_shared, side_numbers, sides_of
from geo_dengue.place.paths import as_columns, lines_from_pieces

_LARGEST_SPLIT_BLOCK = 50_000.0  # m²; more land between streets is left as the census divides it
_SMOOTHING = 0.7  # metres
_APART = 1e6  # metres; a third coordinate that keeps chains from being each other's nearest


def codes_of_points(kerbs: Kerbs, code_of_face: Integers) -> Integers:
    """Return the census block of each point of the kerbs, given that of each face, or −1 for none.

    A face with none takes that of the nearest face in its chain. A chain with none gets a new
    number, above the others.
    """
    codes = code_of_face[kerbs.face]
    is_known = codes >= 0
    is_in_known_chain = np.isin(kerbs.chain, kerbs.chain[is_known])
    to_fill = is_in_known_chain & ~is_known
    if to_fill.any():
        places = np.column_stack([as_columns(kerbs.points), _APART * kerbs.chain])
        nearest = KDTree(places[is_known]).query(places[to_fill])[1]
        codes[to_fill] = codes[is_known][nearest]
    new_numbers = pd.factorize(kerbs.chain[~is_in_known_chain])[0]
    codes[~is_in_known_chain] = code_of_face.max() + 1 + new_numbers
    return codes


def blocks_of_codes(mesh: Mesh, code_of_point: Integers, tract_of_code: Integers) -> Integers:
    """Return the block of each code. Codes of different tracts on one plot of land share a block.

    The codes past the end of ``tract_of_code`` are those of chains with no number.
    """
    plot_of_point = groups_of(*sides_of(mesh.land), len(mesh.points))
    plot_of_triangle = plot_of_point[mesh.land[:, 0]]
    areas = np.bincount(plot_of_triangle, areas_of(mesh.points[mesh.land]), len(mesh.points))

    count = code_of_point.max() + 1
    points = pd.DataFrame({"plot": plot_of_point[: len(code_of_point)], "code": code_of_point})
    frontage = points.value_counts().reset_index()
    # A corner that only brushes a plot does not make its block a part of it.
    is_on_plot = (frontage["count"] > 2) & (areas[frontage["plot"]] <= _LARGEST_SPLIT_BLOCK)
    pairs = frontage[is_on_plot]
    # Chains with no number count as tracts of their own.
    tracts = pairs["code"].map(pd.Series(tract_of_code)).fillna(-1 - pairs["code"])
    pairs = pairs[tracts.groupby(pairs["plot"]).transform("nunique") > 1]
    first_codes = pairs.groupby("plot")["code"].transform("first")
    return groups_of(pairs["code"].to_numpy(), first_codes.to_numpy(), count)


def _borders(mesh: Mesh, block_of_point: Integers) -> tuple[Shapes, Integers]:
    """Return the lines of every block's outline, and the block of each.

    A triangle whose corners are of different blocks is divided through the middles of its sides.
    """
    is_mixed = np.ptp(block_of_point[mesh.land], axis=1) > 0
    starts, ends = sides_of(mesh.land)
    is_outer = ~is_shared(side_numbers(starts, ends))
    is_divided = block_of_point[starts] != block_of_point[ends]

    # The middles of the divided sides, and a hub in each mixed triangle, become points too.
    divided = np.flatnonzero(is_divided)
    middles = (mesh.points[starts[divided]] + mesh.points[ends[divided]]) / 2
    hubs = pd.Series(middles).groupby(divided // 3).mean().to_numpy()
    points = np.concatenate([mesh.points, middles, hubs])
    sides = side_numbers(starts[divided], ends[divided])
    _, first_use, side = np.unique(sides, return_index=True, return_inverse=True)
    middle = len(mesh.points) + first_use[side]
    hub = len(mesh.points) + len(middles) + (is_mixed.cumsum() - 1)[divided // 3]

    whole = is_outer & ~is_divided
    pieces = [np.stack([starts[whole], ends[whole], block_of_point[starts[whole]]])]
    for corner in (starts[divided], ends[divided]):
        block = block_of_point[corner]
        pieces.append(np.stack([corner, middle, block])[:, is_outer[divided]])
        pieces.append(np.stack([middle, hub, block]))
    table = np.concatenate(pieces, axis=1).astype(np.int64)
    piece_ends = table[:2]
    block = table[2]
    lines, first = lines_from_pieces(points[piece_ends], piece_ends + block * len(points))

    # Points in mid-side only cost time, but a border that two blocks share must stay the same.
    is_alone = ~np.isin(block[first], block_of_point[starts[divided]])
    is_alone &= ~np.isin(block[first], block_of_point[ends[divided]])
    lines[is_alone] = shapely.simplify(lines[is_alone], 0.01, preserve_topology=False)
    return lines, block[first]


def block_outlines(mesh: Mesh, block_of_kerb_point: Integers) -> Shapes:
    """Return each block as a multipolygon, or None if it has no land. No two overlap."""
    count = block_of_kerb_point.max() + 1
    pieces, block = _borders(mesh, block_of_kerb_point[mesh.kerb_point])
    outlines = shapely.build_area(gathered(pieces, block, count))
    parts, block = parts_of(outlines)
    if len(parts):
        parts = shapely.coverage_simplify(parts, _SMOOTHING)
    areas = pd.Series(shapely.area(parts))
    is_kept = (areas == areas.groupby(block).transform("max")).to_numpy().copy()
    is_kept[~is_kept] = ~is_sliver(parts[~is_kept])
    return gathered(parts[is_kept], block[is_kept], count)
