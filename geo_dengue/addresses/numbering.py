"""Where a house number is on its street."""

from typing import NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats, Integers, Mask

_ONE_PLACE = 60.0  # metres over which the points of one number may lie
_NEXT_DOOR, _NEARBY = 30, 150  # in house numbers, which in Brazil are roughly metres
_LONGEST_FACE = 300.0


class Position(NamedTuple):
    precision: str
    points: Floats
    """The case is at one of them, and all are equally likely."""


def _middle(points: Floats) -> Floats:
    if len(points) == 1:
        return np.asarray(points[0])
    return np.asarray(points[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()])


def _between(number: int, numbers: Integers, points: Floats) -> Floats | None:
    """In proportion between the numbers on either side, if those lie as their numbers say."""
    above = int(np.searchsorted(numbers, number))
    if not 0 < above < len(numbers):
        return None
    low, high = numbers[above - 1], numbers[above]
    first, second = (_middle(points[numbers == each]) for each in (low, high))
    if np.hypot(*(second - first)) > min(2 * (high - low) + _ONE_PLACE, _LONGEST_FACE):
        return None
    return np.asarray(first + (second - first) * (number - low) / (high - low))


def place_of(number: int | None, numbers: Integers, points: Floats, is_local: Mask) -> Position:
    """``numbers`` rise. ``is_local`` marks the points in the case's neighbourhood or postcode."""
    whole = Position("street", points[is_local] if is_local.any() else points)
    if not number or not numbers[-1]:
        return whole
    gaps = np.where(numbers > 0, np.abs(numbers - number), 10**6)
    is_near = gaps <= _NEARBY
    # Numbering may start again along a street.
    if (
        is_near.any()
        and np.ptp(points[is_near], axis=0).max() > 4 * _NEARBY
        and (is_near & is_local).any()
    ):
        gaps = np.where(is_local, gaps, 10**6)
    if len(same := points[gaps == 0]):
        middle = _middle(same)
        is_one = (np.abs(same - middle).max(axis=1) <= _ONE_PLACE).mean() > 0.5
        return Position("address", middle[None]) if is_one else Position("street", same)
    is_numbered = gaps < 10**6
    for side in (is_numbered & (gaps % 2 == 0), is_numbered):
        if (point := _between(number, numbers[side], points[side])) is not None:
            return Position("face", point[None])
        if (nearest := gaps[side].min(initial=10**6)) <= _NEXT_DOOR:
            return Position("face", _middle(points[side & (gaps == nearest)])[None])
    return Position("street", points[gaps <= _NEARBY]) if gaps.min() <= _NEARBY else whole
