"""This module turns IBGE's street faces into rows of points that know land from street.

A face is the kerb along one side of a block. The file does not say on which side the block is, so
that is judged from the room on each side: a street is narrower than a block.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Floats, Integers, Mask
from geo_dengue.domain.shapes import Shapes, segments
from geo_dengue.place.paths import Vectors, as_columns, as_vectors, chains_of, ends_of

STEP = 8.0
"""The most metres between two points of a kerb."""

_SMOOTHING = 0.3  # metres by which a face is simplified
_SAME_POINT = 0.1  # metres
_PROBES = (3.0, 6.0, 12.0, 20.0)  # radii in metres of the circles that look for room
_FAITH_IN_A_RING = 0.3  # how far the room must say otherwise for a ring's land to be outside it
_FAITH_IN_A_BEND = 0.03  # an open kerb more often bends round its block than round its street


@dataclass(frozen=True)
class Kerbs:
    """Kerbs are points along the faces. Walking ``ahead``, the street is on the left."""

    points: Vectors
    ahead: Vectors
    """The unit direction to the next point."""
    behind: Vectors
    """The unit direction to the one before."""
    face: Integers
    """The row of the face that each point is on."""
    chain: Integers
    """Faces that meet end to end have the same."""
    is_loose_end: Mask

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(as_columns(self.points))

    @cached_property
    def street_angle(self) -> Floats:
        """Return the radians from ``ahead`` to ``behind`` on the street's side: π if straight."""
        return np.asarray(np.angle(self.behind / self.ahead) % (2 * np.pi))

    @cached_property
    def to_street(self) -> Vectors:
        """Return the unit direction from each point into its street."""
        return np.asarray(self.ahead * np.exp(0.5j * self.street_angle))

    def nearest(self, points: Vectors, count: int) -> Integers:
        """Return, for each of the points, the rows of the ``count`` nearest points of the kerbs."""
        ranks = list(range(1, min(count, len(self.points)) + 1))
        return np.asarray(self._tree.query(as_columns(points), ranks, workers=-1)[1])

    def metres_into_street(self, rows: Integers, points: Vectors) -> Floats:
        """Return how far each point is from the kerb at that row; negative on the land's side."""
        return np.asarray(((points - self.points[rows]) / self.to_street[rows]).real)

    def in_the_way(self, rows: Integers, radius: float) -> Integers:
        """Return a point inside the circle that touches each of these points, or −1 if it is empty.

        The circle is on the street's side, or on the land's for a negative ``radius`` in metres.
        """
        centres = self.points[rows] + radius * self.to_street[rows]
        reach = abs(radius) - 0.3
        metres, found = self._tree.query(
            as_columns(centres), distance_upper_bound=reach, workers=-1
        )
        return np.where(np.isfinite(metres), found, -1)


def _point_numbers(points: Vectors) -> Integers:
    """Number the points, so that those which coincide have the same number."""
    east, north = np.rint(as_columns(points) / _SAME_POINT).astype(np.int64).T
    return np.unique(east * 2**30 + north, return_inverse=True)[1]


def _points_along(lines: Shapes, chain: Integers) -> Kerbs:
    """Return the lines' points, taking the street to be on the left of each line as it is given."""
    first_points, last_points, face = segments(lines)
    starts = as_vectors(first_points)
    ends = as_vectors(last_points)
    direction = (ends - starts) / np.abs(ends - starts)
    first, last = _point_numbers(np.concatenate([starts, ends])).reshape(2, -1)
    count = max(first.max(), last.max()) + 1
    points, ahead, behind = np.zeros((3, count), complex)
    face_of_point = np.zeros(count, int)

    # The later lines win, so a point in mid-chain has its own two neighbours.
    ahead[last] = direction
    behind[first] = -direction
    ahead[first] = direction
    behind[last] = -direction
    points[last] = ends
    points[first] = starts
    face_of_point[last] = face
    face_of_point[first] = face
    is_loose_end = np.bincount(np.concatenate([first, last])) == 1
    return Kerbs(points, ahead, behind, face_of_point, chain[face_of_point], is_loose_end)


def _has_land_on_its_left(kerbs: Kerbs, is_ring: Mask, chains: int) -> Mask:
    """Judge, for each chain, whether it has more room on its left than on its right."""
    rows = np.arange(len(kerbs.points))[::2]
    chain = kerbs.chain[rows]
    on_a_ring = is_ring[kerbs.face[rows]]
    room_on_the_left = np.zeros(len(rows))
    for radius in (*_PROBES, *np.negative(_PROBES)):
        found = kerbs.in_the_way(rows, radius)
        # A ring's own far side says nothing: blocks can be narrow.
        has_room = (found < 0) | (on_a_ring & (kerbs.chain[found] == chain))
        room_on_the_left += np.sign(radius) * has_room / len(_PROBES)
    sizes = np.bincount(chain, minlength=chains).clip(1)
    evidence = np.bincount(chain, room_on_the_left, chains) / sizes

    left_turns = np.bincount(kerbs.chain, np.pi - kerbs.street_angle, chains) / (2 * np.pi)
    rings = np.bincount(kerbs.chain, is_ring[kerbs.face], chains) > 0
    faith = np.where(rings, _FAITH_IN_A_RING, _FAITH_IN_A_BEND)
    return np.asarray(evidence + faith * left_turns.clip(-1, 1) > 0)


def kerbs_from_faces(lines: Shapes) -> Kerbs:
    """Return points along the faces, which are single lines in metres, drawn either way."""
    lines = shapely.segmentize(shapely.simplify(lines, _SMOOTHING), STEP)
    corners = _point_numbers(ends_of(lines).ravel()).reshape(2, -1)
    chain, is_backwards, is_ring, _ = chains_of(corners)
    lines = np.where(is_backwards, shapely.reverse(lines), lines)
    is_inside_out = _has_land_on_its_left(_points_along(lines, chain), is_ring, chain.max() + 1)
    lines = np.where(is_inside_out[chain], shapely.reverse(lines), lines)
    return _points_along(lines, chain)
