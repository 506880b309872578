"""A town's areas and its cases, and what was known of them on a day."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.surveillance.smoothing import Smoother

HORIZON = 14
_FEWEST_DELAYS, _LEAST_SHARE_KNOWN = 30, 0.25


def day_numbers(dates: "pd.Series[pd.Timestamp]") -> Integers:
    return np.asarray(dates.to_numpy("datetime64[D]").astype(int))


def late_report_weights(ages: Integers, delays: Integers, counts: Floats) -> Floats:
    """1 / P(delay ≤ age): how many cases each known one stands for. Ages and delays are in days
    from the onset, and P is from the cases old enough to have nearly all been reported."""
    is_settled = (ages >= 21) & (ages < 120)
    if counts[is_settled].sum() < _FEWEST_DELAYS:
        is_settled = ages >= 7
    if counts[is_settled].sum() < _FEWEST_DELAYS:
        return np.ones(len(ages))
    known = np.bincount(delays[is_settled].clip(0, 28), counts[is_settled], 29).cumsum()
    return np.asarray(1 / np.maximum(known / known[-1], _LEAST_SHARE_KNOWN)[ages.clip(0, 28)])


@dataclass(frozen=True)
class Areas:
    """Blocks or tracts, all with residents."""

    centres: Floats
    """In metres."""
    residents: Floats
    _smoothers: dict[float, tuple[Smoother, Floats]] = field(default_factory=dict, repr=False)

    def _smoother(self, sigma: float) -> tuple[Smoother, Floats]:
        if sigma not in self._smoothers:
            smoother = Smoother(self.centres, sigma)
            self._smoothers[sigma] = smoother, smoother(self.residents)
        return self._smoothers[sigma]

    def neighbours(self, sigma: float) -> Floats:
        """The residents round each, weighted by a Gaussian of ``sigma`` metres."""
        return self._smoother(sigma)[1]

    def spread(self, cases: Floats, sigma: float) -> Floats:
        """Per resident, when each area's cases are shared among its `neighbours`."""
        smoother, neighbours = self._smoother(sigma)
        return smoother((cases.T / neighbours).T)


@dataclass(frozen=True)
class Outbreak:
    """A row of cases may be a share of one. Days are numbered from 1970."""

    areas: Areas
    area: Integers
    onset: Integers
    reported: Integers
    cases: Floats
    temperatures: "pd.Series[float] | None" = None
    """Daily means, by the day's number."""
    day: int = 0
    """Of `known_on`."""

    def known_on(self, day: int) -> Self:
        rows = (self.reported <= day) & (self.onset <= day)
        kept = {name: getattr(self, name)[rows] for name in ("area", "onset", "reported", "cases")}
        weather = None if self.temperatures is None else self.temperatures.loc[:day]
        return replace(self, **kept, temperatures=weather, day=day)

    def next_cases(self, day: int) -> Floats:
        """By area, with onset in the `HORIZON` days after ``day``."""
        return self.by_area((self.onset > day) & (self.onset <= day + HORIZON))

    def by_area(self, weights: Floats | np.typing.NDArray[np.bool_]) -> Floats:
        return np.bincount(self.area, self.cases * weights, len(self.areas.residents)).astype(float)

    @cached_property
    def ages(self) -> Integers:
        return self.day - self.onset

    @cached_property
    def late_weights(self) -> Floats:
        return late_report_weights(self.ages, self.reported - self.onset, self.cases)

    @cached_property
    def weeks_before(self) -> list[Self]:
        """What was known one to six weeks ago."""
        return [self.known_on(self.day - 7 * weeks) for weeks in range(1, 7)]

    def recent(self, days: int) -> float:
        return float(self.cases[self.ages < days].sum())
