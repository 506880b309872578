"""This module measures a plan's gain over its best rival, in runs the planner did not see."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats

PLANNED = "planned"
"""The name of the planner's own strategy."""
_AS_GOOD = 1.05  # a smaller gain is not worth a planner


class Gain(NamedTuple):
    """A gain is what the plan averts over what its best rival does."""

    rival: str
    median: float
    low: float
    high: float
    """``low`` and ``high`` are the least and the most over the runs."""

    @property
    def is_slight(self) -> bool:
        """Return whether the rule of thumb is as good as the plan."""
        return self.median < _AS_GOOD

    def summary(self) -> dict[str, object]:
        """Return the figures for ``summary.json``."""
        return self._asdict() | {"rule_is_as_good": self.is_slight}


def gain_over_best(planned: Floats, rivals: Mapping[str, Floats]) -> Gain | None:
    """Return the gain, from what each strategy averts in each run.

    It is None if there is no run in which both the plan and its best rival avert something.
    """

    def share_of_plan(name: str) -> float:
        return float(np.median(rivals[name] / np.maximum(planned, 1e-12)))

    best = max(rivals, key=share_of_plan)
    both_avert = (rivals[best] > 0) & (planned > 0)
    if not both_avert.any():
        return None
    ratios = planned[both_avert] / rivals[best][both_avert]
    return Gain(best, float(np.median(ratios)), float(ratios.min()), float(ratios.max()))
