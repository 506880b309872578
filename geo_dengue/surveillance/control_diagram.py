"""The control diagram: this year's weeks against the same weeks of past years without epidemics."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.surveillance.weekly import WEEKS_A_YEAR

HIGH_INCIDENCE = 300  # per 100,000 in a year
FEWEST_YEARS, RUNNING_WEEKS = 2, 4
_MOST_YEARS, _EITHER_SIDE = 10, 2


class ControlDiagram(NamedTuple):
    median: Floats
    upper: Floats
    """In cases, for the last 52 weeks and the next four."""
    limit: str
    years: int
    has_epidemic_years: bool
    """Whether some had to be used, for want of others."""
    stage: str
    """``usual``, ``mobilisation`` or ``alert``."""


def control_diagram(cases: Floats, population: float, limit: str) -> ControlDiagram | None:
    """``cases`` are by week, with the nowcast for the last. A past year is the 52 weeks that ended
    a whole number of years ago, and lends each week its two neighbours on either side. The upper
    ``limit`` is the third ``quartile``, or with ``sd`` the mean + 1.96 standard deviations."""
    shown = np.arange(len(cases) - 52, len(cases) + 4)[:, None] + np.arange(
        -_EITHER_SIDE, _EITHER_SIDE + 1
    )
    known = pd.Series(cases[: len(cases) - 52 + 4 + _EITHER_SIDE])
    backs = (round(WEEKS_A_YEAR * years) for years in range(1, _MOST_YEARS + 1))
    past = np.array([known.reindex((shown - back).ravel()) for back in backs]).reshape(
        -1, *shown.shape
    )
    past = past[~np.isnan(past[:, 52 - RUNNING_WEEKS : 52, _EITHER_SIDE]).any(axis=1)]
    if len(past) < FEWEST_YEARS:
        return None
    totals = np.nansum(past[:, :52, _EITHER_SIDE], axis=1)
    is_epidemic = 1e5 * totals / population >= HIGH_INCIDENCE
    mildest = np.argsort(totals, kind="stable")[: max(FEWEST_YEARS, (~is_epidemic).sum())]
    values = pd.DataFrame(past[mildest].transpose(0, 2, 1).reshape(-1, len(shown)))
    median = values.median().to_numpy()
    upper = (
        values.quantile(0.75) if limit == "quartile" else values.mean() + 1.96 * values.std()
    ).to_numpy()
    is_above = [
        (cases[-RUNNING_WEEKS:] > each[52 - RUNNING_WEEKS : 52]).all() for each in (upper, median)
    ]
    stage = "alert" if is_above[0] else "mobilisation" if is_above[1] else "usual"
    return ControlDiagram(
        median, upper, limit, len(mildest), bool(is_epidemic[mildest].any()), stage
    )
