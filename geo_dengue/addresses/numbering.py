"""This module finds where a house number is on its street."""

from typing import NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats, Integers, Mask

_ONE_PLACE = 60.0  # metres over which the points of one number may lie
_NEXT_DOOR = 30  # in house numbers, which in Brazil are roughly metres
_NEARBY = 150
_LONGEST_FACE = 300.0  # metres
_NO_NUMBER = 10**6  # the gap to a point whose number is missing or does not count


class Position(NamedTuple):
    """A position is where a case may be, in metres, and how precisely that is known."""

    precision: str
    points: Floats
    """The case is at one of them, and all are equally likely."""


def _middle_point(points: Floats) -> Floats:
    """Return the one of these points that is nearest to their median."""
    if len(points) == 1:
        return np.asarray(points[0])
    distances = np.abs(points - np.median(points, axis=0)).sum(axis=1)
    return np.asarray(points[distances.argmin()])


def _interpolate_number(number: int, numbers: Integers, points: Floats) -> Floats | None:
    """Return the point in proportion between the numbers on either side of ``number``.

    Return None if one side has no number, or the two lie farther apart than their numbers say.
    """
    above = int(np.searchsorted(numbers, number))
    if not 0 < above < len(numbers):
        return None
    low = numbers[above - 1]
    high = numbers[above]
    first, second = (_middle_point(points[numbers == each]) for each in (low, high))
    if np.hypot(*(second - first)) > min(2 * (high - low) + _ONE_PLACE, _LONGEST_FACE):
        return None
    return np.asarray(first + (second - first) * (number - low) / (high - low))


def position_from_number(
    number: int | None, numbers: Integers, points: Floats, is_local: Mask
) -> Position:
    """Return the most precise position that a house number has among a street's points.

    ``numbers`` rise, and are 0 where a point has none. ``is_local`` marks the points in the
    case's neighbourhood or postcode.
    """
    whole_street = Position("street", points[is_local] if is_local.any() else points)
    if not number or not numbers[-1]:
        return whole_street
    gaps = np.where(numbers > 0, np.abs(numbers - number), _NO_NUMBER)

    # Numbering may start again along a street, and then only the local run counts.
    is_near = gaps <= _NEARBY
    if (is_near & is_local).any() and np.ptp(points[is_near], axis=0).max() > 4 * _NEARBY:
        gaps = np.where(is_local, gaps, _NO_NUMBER)

    same_number = points[gaps == 0]
    if len(same_number):
        middle = _middle_point(same_number)
        is_together = np.abs(same_number - middle).max(axis=1) <= _ONE_PLACE
        if is_together.mean() > 0.5:
            return Position("address", middle[None])
        return Position("street", same_number)

    is_numbered = gaps < _NO_NUMBER
    is_same_side = is_numbered & (gaps % 2 == 0)
    for side in (is_same_side, is_numbered):
        point = _interpolate_number(number, numbers[side], points[side])
        if point is not None:
            return Position("face", point[None])
        least_gap = gaps[side].min(initial=_NO_NUMBER)
        if least_gap <= _NEXT_DOOR:
            next_door = _middle_point(points[side & (gaps == least_gap)])
            return Position("face", next_door[None])
    if gaps.min() <= _NEARBY:
        return Position("street", points[gaps <= _NEARBY])
    return whole_street
