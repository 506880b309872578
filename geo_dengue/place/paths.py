"""This module treats points as complex numbers, and joins pieces of line end to end.

GEOS can merge lines too, but a city has a million pieces, and making an object of each is slow.
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from geo_dengue.base.arrays import Floats, Integers, Mask, groups_of
from geo_dengue.domain.shapes import Shapes

Vectors = NDArray[np.complex128]
"""Points or directions, as east + i·north, in metres."""


class Chains(NamedTuple):
    """Chains say how pieces join, with a value for each piece."""

    chain: Integers
    is_backwards: Mask
    """Whether it runs against its chain."""
    is_in_ring: Mask
    order: Integers
    """The pieces, chain by chain, from each chain's start to its end."""


def as_columns(vectors: Vectors) -> Floats:
    """Return the vectors as rows of east and north."""
    return np.stack([vectors.real, vectors.imag], axis=-1)


def as_vectors(columns: Floats) -> Vectors:
    """Return rows of east and north as complex numbers."""
    return np.asarray(columns[..., 0] + 1j * columns[..., 1])


def ends_of(lines: Shapes) -> Vectors:
    """Return the lines' first points in one row, and their last points in a second."""
    points = as_vectors(shapely.get_coordinates(lines))
    sizes = shapely.get_num_coordinates(lines)
    return np.stack([points[sizes.cumsum() - sizes], points[sizes.cumsum() - 1]])


def chains_of(nodes: Integers) -> Chains:
    """Join pieces wherever just two meet. ``nodes`` has their first nodes, and then their last.

    >>> chains = chains_of(np.array([[1, 3, 0], [2, 2, 1]]))
    >>> chains.order.tolist(), chains.is_backwards.tolist()
    ([2, 0, 1], [False, True, False])
    """
    count = nodes.shape[1]
    node = np.unique(nodes.ravel(), return_inverse=True)[1]
    joints = np.flatnonzero(np.bincount(node)[node] == 2)
    one, other = joints[np.argsort(node[joints])].reshape(-1, 2).T

    # An end also stands for the walk along its piece from that end.
    walks = (np.concatenate([one, other]) + count) % (2 * count)
    next_walks = np.concatenate([other, one])
    group = groups_of(walks, next_walks, 2 * count)
    forwards, backwards = group.reshape(2, count)
    chain = np.unique(np.minimum(forwards, backwards), return_inverse=True)[1]
    is_backwards = forwards > backwards

    # A chain starts at its loose end, and a ring anywhere.
    chosen = np.arange(count) + count * is_backwards
    is_loose = ~np.isin(chosen, next_walks, kind="table")
    starts = np.zeros(chain.max(initial=-1) + 1, int)
    starts[chain] = chosen
    starts[chain[is_loose]] = chosen[is_loose]

    # One search from a made-up node before all the starts meets each chain's pieces in order.
    source = 2 * count
    steps = (np.append(walks, np.full(len(starts), source)), np.append(next_walks, starts))
    graph = sparse.csr_array((np.ones(len(steps[0])), steps), (source + 1, source + 1))
    met = breadth_first_order(graph, source, return_predecessors=False)[1:] % max(count, 1)
    order = met[np.argsort(chain[met], kind="stable")]
    return Chains(chain, is_backwards, ~np.isin(chain, chain[is_loose]), order)


def lines_from_pieces(ends: Vectors, nodes: Integers) -> tuple[Shapes, Integers]:
    """Return a line for each chain of straight pieces, and the number of its first piece.

    Both arguments have the pieces' first ends in one row, and their last ends in a second.
    """
    chains = chains_of(nodes)
    tails, heads = np.where(chains.is_backwards, ends[::-1], ends)[:, chains.order]
    chain = chains.chain[chains.order]
    firsts = np.flatnonzero(np.diff(chain, prepend=-1))
    points = np.insert(heads, firsts, tails[firsts])
    lines = shapely.linestrings(as_columns(points), indices=np.insert(chain, firsts, chain[firsts]))
    return np.asarray(lines), chains.order[firsts]
