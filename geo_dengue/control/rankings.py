"""This module measures what the rules of thumb rank blocks by, for crews and trucks alike."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Floats
from geo_dengue.brazil.guidelines import RING

ALL_STREETS = "all_streets"
"""The rule that sweeps from one side of the area to the other."""


def sweep_ranks(centres: Floats) -> list[Floats]:
    """Return the blocks' ranks in a sweep from the west, east, south and north; low goes first."""
    x, y = centres.T
    return [x, -x, y, -y]


def nearness_to_cases(centres: Floats, cases_by_age: Mapping[int, Floats]) -> tuple[Floats, Floats]:
    """Return each block's metres to the nearest case, and the age of the newest within `RING`.

    ``cases_by_age`` has the cases' coordinates by the days since their onset. Where there is no
    such case, the value is infinite.

    >>> centres = np.array([[0.0, 0], [200, 0], [900, 0]])
    >>> nearness_to_cases(centres, {9: np.array([[100.0, 0]]), 2: np.array([[-120.0, 0]])})
    (array([100., 100., 800.]), array([ 2.,  9., inf]))
    """
    metres = np.full(len(centres), np.inf)
    ages = np.full(len(centres), np.inf)
    for age, points in cases_by_age.items():
        if len(points):
            distances = KDTree(points).query(centres)[0]
            metres = np.minimum(metres, distances)
            ages = np.where(distances <= RING, np.minimum(ages, age), ages)
    return metres, ages
