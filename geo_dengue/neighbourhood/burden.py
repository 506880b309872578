"""The burden is what control should lower: the cases, or the adults over the run."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geo_dengue.base.arrays import Floats, Reals

STAGES = ("adults", "aquatic")
Measure = Literal["adults", "near_people", "cases"]


def percent_change(value: ArrayLike, reference: ArrayLike) -> Floats:
    """Return 100 × (value / reference − 1), or zero where the reference is zero."""
    ratio = np.divide(value, reference, out=np.ones(np.shape(value)), where=reference != 0)
    return np.asarray(100 * (ratio - 1))


def time_mean(daily: Reals) -> Reals:
    """Return the mean over the run of values at each day's dawn, by the trapezoidal rule."""
    return np.asarray(np.trapezoid(daily, axis=0) / (len(daily) - 1))


def burden(measure: Measure, daily: Reals) -> Reals:
    """Return the cases by the last day, or the mean adults, from a row for each day."""
    return np.asarray(daily[-1]) if measure == "cases" else time_mean(daily)
