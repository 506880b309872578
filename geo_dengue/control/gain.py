"""What a plan gains over its best rival, in worlds that the planner did not see."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats

_AS_GOOD = 1.05


class Gain(NamedTuple):
    rival: str
    median: float
    low: float
    high: float
    """The least and the most, over the worlds."""

    @property
    def is_slight(self) -> bool:
        """Whether the simple rule is as good."""
        return self.median < _AS_GOOD

    def summary(self) -> dict[str, object]:
        return self._asdict() | {"rule_is_as_good": self.is_slight}


def gain_over_best(planned: Floats, rivals: Mapping[str, Floats]) -> Gain | None:
    """From what each averts in each world. None if the plan or every rival averts nothing."""
    best = max(rivals, key=lambda name: float(np.median(rivals[name] / np.maximum(planned, 1e-12))))
    if not (is_telling := (rivals[best] > 0) & (planned > 0)).any():
        return None
    ratios = planned[is_telling] / rivals[best][is_telling]
    return Gain(best, float(np.median(ratios)), float(ratios.min()), float(ratios.max()))


PLANNED = "planned"


ALL_STREETS = "all_streets"
