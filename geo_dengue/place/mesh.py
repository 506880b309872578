"""This module divides the ground between the kerbs into triangles, each of land or of street.

A Delaunay triangulation of the kerbs' points spans every gap in a block's outline, and no two of
its triangles overlap. Where a kerb has nothing opposite it, or nothing behind it, made-up points
give its street a far side and its lots a back.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, QhullError

from geo_dengue.base.arrays import Floats, Integers, Mask
from geo_dengue.place.kerbs import STEP, Kerbs
from geo_dengue.place.paths import Vectors, as_columns

LOT_DEPTH = 50.0
"""The metres behind a kerb that belong to its block, where open country or a hill lies behind."""
WIDEST_STREET = 44.0
"""Kerbs that are more metres apart than this do not face each other across one street."""

_DEEPEST_BLOCK = 220.0  # metres across; land any deeper is not taken to be built up all through
_LONE_STREET = 10.0  # metres of width, where only one kerb is drawn
_TILE = 2500.0  # metres
_JITTER = 1e-3  # metres; it settles ties between points on one circle in the same way in each tile


@dataclass(frozen=True)
class Mesh:
    """The kerbs' points come first among the ``points``, and the made-up ones after them."""

    points: Vectors
    kerb_point: Integers
    """For each point, a point of the kerb whose land it bounds."""
    land: Integers
    """The three corners of each triangle of land."""
    street: Integers
    """The three corners of each triangle of street."""


def side_numbers(starts: Integers, ends: Integers) -> Integers:
    """Return a number for each side, which is the same from either of its ends."""
    return np.minimum(starts, ends).astype(np.int64) * 2**31 + np.maximum(starts, ends)


def sides_of(triangles: Integers) -> tuple[Integers, Integers]:
    """Return the ends of every side. Side s belongs to triangle s // 3."""
    return triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()


def is_shared(sides: Integers) -> Mask:
    """Say whether each side, by its number, is also that of another triangle."""
    _, side, uses = np.unique(sides, return_inverse=True, return_counts=True)
    return uses[side] > 1


def areas_of(corners: Vectors) -> Floats:
    """Return the square metres of triangles, given as rows of three corners."""
    one, other = (corners[:, 1:] - corners[:, :1]).T
    return np.asarray(np.abs((one.conjugate() * other).imag) / 2)


def _circles(corners: Vectors) -> tuple[Vectors, Floats]:
    """Return the centre and the radius of the circle through each triangle's corners."""
    one, other = (corners[:, 1:] - corners[:, :1]).T
    with np.errstate(divide="ignore", invalid="ignore"):
        across = (one.conjugate() * other).imag
        to_centre = (np.abs(one) ** 2 * other - np.abs(other) ** 2 * one) / (2j * across)
    return corners[:, 0] + to_centre, np.abs(to_centre)


def _triangles(points: Vectors, widest: float) -> list[Integers]:
    """Return, by tile, the Delaunay triangles whose circles are at most ``widest`` metres across.

    Such a triangle depends on nearby points alone, so the town is done in tiles, in little memory.
    """

    def triangles_of(middle: complex) -> Integers:
        """Return the triangles whose circles' centres are in the tile with this middle."""
        reach = (_TILE + widest) / 2
        near = np.flatnonzero(np.abs(points.real - middle.real) <= reach)
        near = near[np.abs(points.imag[near] - middle.imag) <= reach]
        local = points[near] - middle
        try:
            triangles = Delaunay(as_columns(local)).simplices
        except (QhullError, ValueError):  # too few points for a triangle
            return np.zeros((0, 3), int)
        centres, radii = _circles(local[triangles])
        is_in_tile = np.abs(as_columns(centres)).max(axis=1) < _TILE / 2
        return np.asarray(near[triangles[is_in_tile & (radii <= widest / 2)]])

    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(triangles_of, _tile_middles(points, widest / 2)))


def _tile_middles(points: Vectors, margin: float) -> Vectors:
    """Return the middles of the tiles that lie within ``margin`` metres of a point."""
    rough = np.unique(np.round(points / margin)) * margin
    shifts = 1.5 * margin * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    return np.asarray(np.unique(np.round((rough[:, None] + shifts) / _TILE)) * _TILE)


def _corners_on_the_street(kerbs: Kerbs, points: Vectors, triangles: Integers) -> Mask:
    """Say, for each corner that is on a kerb, whether the triangle is on its street's side."""
    corners = points[triangles]
    inwards = corners.mean(axis=1, keepdims=True) - corners
    on_kerb = triangles.clip(max=len(kerbs.points) - 1)
    angles = np.angle(inwards / kerbs.ahead[on_kerb]) % (2 * np.pi)
    return np.asarray(angles < kerbs.street_angle[on_kerb])


def _facing_nothing(kerbs: Kerbs) -> Integers:
    """Return the points that have open ground, or the back of other lots, across their street."""
    rows = np.arange(len(kerbs.points))
    rows = rows[kerbs.in_the_way(rows, 0.8 * _LONE_STREET) < 0]
    across = kerbs.in_the_way(rows, WIDEST_STREET / 2 - 2)
    metres = np.abs(kerbs.points[across] - kerbs.points[rows])
    is_a_back = kerbs.metres_into_street(across, kerbs.points[rows]) < -metres / 2
    return rows[(across < 0) | is_a_back]


def _land_and_street(
    triangles: Integers, kerbs: Kerbs, points: Vectors, far_sides: int
) -> tuple[Integers, Integers, Integers]:
    """Return the triangles of land and of street, by the vote of their corners.

    The third result pairs each far side that land reaches with a point of that land's own kerb.
    """
    count = len(kerbs.points)
    is_on_kerb = triangles < count
    is_far_side = ~is_on_kerb & (triangles < count + far_sides)
    says_street = np.where(
        is_on_kerb, _corners_on_the_street(kerbs, points, triangles), is_far_side
    )
    corners = points[triangles]
    longest_side = np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=1)

    # The tip of a dead end, where two corners say street and one land, must not run on.
    longest_allowed = np.array([0, 0, 2 * STEP, WIDEST_STREET])[says_street.sum(axis=1)]
    is_street = is_on_kerb.any(axis=1) & (longest_side <= longest_allowed)
    is_firm = is_on_kerb & ~kerbs.is_loose_end[triangles.clip(max=count - 1)]
    doubts = (says_street & is_firm).sum(axis=1) + is_far_side.any(axis=1)
    is_behind_kerb = is_on_kerb & ~says_street
    is_land = ~is_street & is_behind_kerb.any(axis=1) & (doubts <= 1)

    triangle, corner = np.nonzero(is_far_side & is_land[:, None])
    owners = triangles[triangle, is_behind_kerb[triangle].argmax(axis=1)]
    return (
        triangles[is_land],
        triangles[is_street],
        np.column_stack([triangles[triangle, corner], owners]),
    )


def mesh_from_kerbs(kerbs: Kerbs) -> Mesh:
    """Triangulate the ground round the kerbs. What is neither land nor street is left out."""
    rows = np.arange(len(kerbs.points))
    lone = _facing_nothing(kerbs)
    backless = rows[::2][kerbs.in_the_way(rows[::2], -_DEEPEST_BLOCK / 2) < 0]
    far_sides = kerbs.points[lone] + _LONE_STREET * kerbs.to_street[lone]
    backs = kerbs.points[backless] - LOT_DEPTH * kerbs.to_street[backless]
    points = np.concatenate([kerbs.points, far_sides, backs])
    points += _JITTER * np.exp(2j * np.pi * np.random.default_rng(0).random(len(points)))

    tiles = _triangles(points, _DEEPEST_BLOCK + LOT_DEPTH)
    sorted_out = [_land_and_street(tile, kerbs, points, len(lone)) for tile in tiles]
    land, street, reached = map(np.concatenate, zip(*sorted_out, strict=True))
    kerb_point = np.concatenate([rows, lone, backless])
    kerb_point[reached[:, 0]] = reached[:, 1]
    return Mesh(points, kerb_point, land, street)
