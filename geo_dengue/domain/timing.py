"""When a treatment acts, and the periods of constant conditions that follow from it."""

import datetime
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from geo_dengue.scenarios.strategies import Removal, Scheduled, Treatment

# A decay is followed in pieces that end after so many half-lives. A millionth is left at the last.
_DECAY_PIECES = (0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 7, 10, 14, 20)
# Larvae fill breeding sites within hours, so their numbers show every step in the sites' return.
_RETURN_PIECES = (*(step / 16 for step in range(1, 64)), *_DECAY_PIECES[8:])


@dataclass(frozen=True)
class Timing:
    """s(t) = Σ over applications: 1 for ``duration`` days, then 2^(−time since / half-life)."""

    starts: tuple[float, ...]
    duration: float
    half_life: float | None
    pieces: tuple[float, ...] = _DECAY_PIECES

    @classmethod
    def of(cls, treatment: Scheduled, days: int, start: datetime.date | None = None) -> "Timing":
        if not treatment.is_timed:
            return cls((0.0,), days, None)
        starts = tuple(day for day in treatment.occasions(start) if 0 <= day < days)
        if not isinstance(treatment, Treatment):
            return cls(starts, 0.0, None)
        pieces = _RETURN_PIECES if isinstance(treatment, Removal) else _DECAY_PIECES
        return cls(starts, treatment.duration or 0.0, treatment.half_life, pieces)

    def _exposure(self, age: float) -> float:
        exposure = min(max(age, 0), self.duration)
        if self.half_life and age > self.duration:
            halvings = min((age - self.duration) / self.half_life, _DECAY_PIECES[-1])
            exposure += self.half_life / math.log(2) * (1 - 2**-halvings)
        return exposure

    def integral(self, begin: float, end: float) -> float:
        """∫ s dt, in days.

        >>> round(Timing((0.0,), 1.0, half_life=2.0).integral(0, 3), 4)  # 1 + 1/ln 2
        2.4427
        """
        return sum(self._exposure(end - day) - self._exposure(begin - day) for day in self.starts)

    def applications(self, days: int) -> int:
        """One that is kept up for several days counts once for each of them."""
        return sum(max(1, math.ceil(min(self.duration, days - day))) for day in self.starts)

    def changes(self) -> Iterator[float]:
        decay = [piece * self.half_life for piece in self.pieces] if self.half_life else []
        for day in self.starts:
            yield day
            yield from (day + self.duration + time for time in [0, *decay])


DAWN = 6.0
"""The hour at which a day of the run begins."""


class Period(NamedTuple):
    begin: float
    end: float
    is_night: bool


def periods(timings: Iterable[Timing], days: int, daylight: float) -> Iterator[Period]:
    """The run, cut at each whole day, at nightfall and wherever a treatment changes.

    Each day begins at dawn, and ``daylight`` is the share of it before nightfall.
    """
    cuts = {*range(days + 1), *(day + daylight for day in range(days))}
    cuts.update(time for timing in timings for time in timing.changes() if time < days)
    for begin, end in itertools.pairwise(sorted({round(time, 9) for time in cuts})):
        yield Period(begin, end, (begin + end) / 2 % 1 > daylight)
