"""This module traces streets' centre lines through the triangles between their kerbs."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Floats, Integers, groups_of
from geo_dengue.domain.shapes import Shapes
from geo_dengue.place.kerbs import Kerbs
from geo_dengue.place.mesh import Mesh, is_shared, side_numbers, sides_of
from geo_dengue.place.paths import Vectors, as_columns, as_vectors, ends_of, lines_from_pieces

LONGEST_LINK = 300.0
"""The most metres that a guessed link may span, such as a bridge that no block faces."""

_SHORTEST_STUB = 1.5  # street widths; a shorter dead end is only a corner of a crossing
_SMOOTHING = 1.2  # metres
_LONGEST_STRETCH = 250.0  # metres
_SHORTEST_PIECE = 40.0  # metres of street that meet no other
_THROUGH_A_BLOCK = 4.0  # times its length that a link counts for
_NARROWEST = 1.0  # metres
_SAMPLES = (0.15, 0.3, 0.45, 0.55, 0.7, 0.85)  # shares of a street's length


def _merge_lines(lines: Shapes) -> Shapes:
    """Join the lines end to end, so that each runs from one junction or dead end to the next."""
    return np.asarray(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))))


def _medial_axis(mesh: Mesh) -> Shapes:
    """Return lines through the middles of the sides that cross a street (Prasad 2006)."""
    starts, ends = sides_of(mesh.street)
    middles = ((mesh.points[starts] + mesh.points[ends]) / 2).reshape(-1, 3)
    sides = side_numbers(starts, ends).reshape(-1, 3)
    is_across = is_shared(sides.ravel()).reshape(-1, 3)
    ways_out = is_across.sum(axis=1)

    is_through = is_across & (ways_out == 2)[:, None]
    through_ends = middles[is_through].reshape(-1, 2).T
    through_nodes = sides[is_through].reshape(-1, 2).T
    forks = np.flatnonzero(ways_out == 3)
    spoke_ends = [np.repeat(middles[forks].mean(axis=1), 3), middles[forks].ravel()]
    spoke_nodes = [np.repeat(-1 - forks, 3), sides[forks].ravel()]
    piece_ends = np.hstack([through_ends, spoke_ends])
    return lines_from_pieces(piece_ends, np.hstack([through_nodes, spoke_nodes]))[0]


def nodes_of(lines: Shapes) -> tuple[Vectors, Integers]:
    """Return the points at which lines end, and in two rows each line's first and last of them."""
    nodes, numbers = np.unique(ends_of(lines).ravel(), return_inverse=True)
    return nodes, numbers.reshape(2, -1)


def pieces_of(lines: Shapes) -> Integers:
    """Number the connected pieces of a network, and return the piece of each line."""
    nodes, (tails, heads) = nodes_of(lines)
    return np.asarray(groups_of(tails, heads, len(nodes))[tails])


def _widths_at(points: Vectors, kerbs: Kerbs) -> Floats:
    """Return the metres from kerb to kerb at points in the middle of a street."""
    nearest = kerbs.nearest(points, 1)[:, 0]
    return (2 * np.abs(kerbs.metres_into_street(nearest, points))).clip(_NARROWEST)


def _sample_points(lines: Shapes) -> Vectors:
    """Return a row of points along each line, clear of its ends."""
    points = shapely.line_interpolate_point(lines[:, None], _SAMPLES, normalized=True)
    return as_vectors(shapely.get_coordinates(points)).reshape(-1, len(_SAMPLES))


def _median_widths(samples: Vectors, kerbs: Kerbs) -> Floats:
    """Return each street's median width in metres, given a row of points along each."""
    widths = _widths_at(samples.ravel(), kerbs).reshape(samples.shape)
    return np.asarray(np.median(widths, axis=1))


def _without_stubs(lines: Shapes, kerbs: Kerbs) -> Shapes:
    """Drop the dead ends that are too short for their width to be streets, and rejoin the rest."""
    nodes, ends = nodes_of(lines)
    lines_at_node = np.bincount(ends.ravel())
    is_dead_end = (lines_at_node[ends] == 1).any(axis=0)
    widths = _widths_at(nodes, kerbs)[ends].max(axis=0)
    is_stub = is_dead_end & (shapely.length(lines) < _SHORTEST_STUB * widths + 5)
    return _merge_lines(lines[~is_stub])


def _with_single_crossings(lines: Shapes, kerbs: Kerbs) -> Shapes:
    """Make one junction of those that are within the same crossing."""
    nodes, ends = nodes_of(lines)
    is_inside = shapely.length(lines) < 0.7 * _widths_at(nodes, kerbs)[ends].max(axis=0)
    crossing = groups_of(ends[0, is_inside], ends[1, is_inside], len(nodes))
    middles = pd.Series(nodes).groupby(crossing).transform("mean").to_numpy()

    kept = lines[~is_inside]
    points = shapely.get_coordinates(kept)
    sizes = shapely.get_num_coordinates(kept)
    points[sizes.cumsum() - sizes] = as_columns(middles[ends[0, ~is_inside]])
    points[sizes.cumsum() - 1] = as_columns(middles[ends[1, ~is_inside]])
    return _merge_lines(shapely.set_coordinates(kept.copy(), points))


def _in_stretches(lines: Shapes) -> Shapes:
    """Cut the long lines, since a road may change its name or width, or pass near another piece."""
    is_long = shapely.length(lines) > _LONGEST_STRETCH
    stretches = list(lines[~is_long])
    for line in lines[is_long]:
        count = math.ceil(line.length / _LONGEST_STRETCH)
        points = shapely.get_coordinates(shapely.segmentize(line, _LONGEST_STRETCH / 4))
        odometer = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
        cuts = np.searchsorted(odometer, np.linspace(0, line.length, count + 1)[1:-1])
        for first, last in itertools.pairwise([0, *cuts, len(points) - 1]):
            stretches.append(shapely.LineString(points[first : last + 1]))
    return np.array(stretches, object)


def centre_lines(mesh: Mesh, kerbs: Kerbs) -> Shapes:
    """Return a line for each stretch of street. Those that meet have the same end point."""
    lines = shapely.simplify(_medial_axis(mesh), _SMOOTHING / 4, preserve_topology=False)
    lines = lines[shapely.length(lines) > 0]
    for _ in range(2):  # a stub may fork
        lines = _without_stubs(lines, kerbs)
    lines = _with_single_crossings(lines, kerbs)
    piece = pieces_of(lines)
    piece_lengths = np.bincount(piece, shapely.length(lines))
    lines = lines[piece_lengths[piece] >= _SHORTEST_PIECE]
    # The wider a street, the further the corners of its side streets pull its middle aside.
    leeway = np.maximum(_SMOOTHING, 0.2 * _median_widths(_sample_points(lines), kerbs))
    return _in_stretches(np.asarray(shapely.simplify(lines, leeway)))


def names_and_widths(lines: Shapes, kerbs: Kerbs, name_of_face: Shapes) -> pd.DataFrame:
    """Return each line's ``name``, which most of its kerbs have, and its median ``width``."""
    samples = _sample_points(lines)
    widths = _median_widths(samples, kerbs)

    beside = kerbs.nearest(samples.ravel(), 2).reshape(-1, 2 * len(_SAMPLES))
    line = np.repeat(np.arange(len(lines)), beside.shape[1])
    votes = pd.DataFrame({"line": line, "name": name_of_face[kerbs.face[beside.ravel()]]})
    tally = votes.value_counts().reset_index()
    tally = tally[tally["count"] >= beside.shape[1] / 4]  # fewer are the corner of another street
    names = tally.drop_duplicates("line").set_index("line")["name"]
    return pd.DataFrame({"name": names.reindex(range(len(lines))), "width": widths.round(1)})


def _gaps(lines: Shapes) -> pd.DataFrame:
    """Return the few shortest ``link``s between each two pieces, ``one`` and ``other``."""
    nodes, (tails, heads) = nodes_of(lines)
    piece = groups_of(tails, heads, len(nodes))
    outside = np.flatnonzero(piece != np.bincount(piece).argmax())
    count = min(len(nodes), 200)
    tree = KDTree(as_columns(nodes))
    metres, near = map(np.asarray, tree.query(as_columns(nodes[outside]), range(1, count + 1)))
    is_gap = (metres <= LONGEST_LINK) & (piece[near] != piece[outside, None])
    ends = np.column_stack([outside[is_gap.nonzero()[0]], near[is_gap]])
    ends = ends[np.argsort(metres[is_gap], kind="stable")]
    gaps = pd.DataFrame(np.sort(piece[ends], axis=1), columns=["one", "other"])
    gaps = gaps.groupby(["one", "other"]).head(8)
    end_points = as_columns(nodes[ends[gaps.index]])
    return gaps.assign(link=np.asarray(shapely.linestrings(end_points)))


def guessed_links(lines: Shapes, blocks: Shapes) -> Shapes:
    """Return the shortest straight links that join the network's pieces, round blocks if they can.

    IBGE draws no face along a bridge, a viaduct or a road between fields.
    """
    if not len(lines):
        return lines
    gaps = _gaps(lines)
    links = gaps["link"].to_numpy()
    if not len(links):
        return links
    costs = shapely.length(links)
    through_blocks = shapely.STRtree(blocks).query(links, "intersects")[0]
    costs[through_blocks] *= _THROUGH_A_BLOCK
    cheapest = gaps.assign(cost=costs).sort_values("cost").drop_duplicates(["one", "other"])
    graph = nx.from_pandas_edgelist(cheapest, "one", "other", ["cost", "link"])
    chosen = nx.minimum_spanning_edges(graph, weight="cost")
    return np.array([facts["link"] for _, _, facts in chosen], object)
