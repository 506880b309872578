"""Moving the patches through time, in step with each other."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from geo_dengue.computing.cluster import PinnedObjects
from geo_dengue.domain.control import Application
from geo_dengue.domain.timing import Period, Timing, periods
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.patch import HALO
from geo_dengue.solver.program import MAX_STAGES
from geo_dengue.solver.stepping import passes_within, spans


def added(parts: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {key: sum(part[key] for part in parts) for key in parts[0]}


class Driver:
    """``halos`` holds, for each (sender, receiver), the window that passes between them."""

    def __init__(
        self, patches: PinnedObjects, district: District, halos: Mapping[tuple[int, int], Any]
    ) -> None:
        self._patches, self._district, self._halos = patches, district, halos
        self._is_warm = not district.warm_up_days

    def periods(self, timings: Iterable[Timing], days: int | None = None) -> list[Period]:
        scenario = self._district.scenario
        return list(periods(timings, days or scenario.days, scenario.wind.day_hours / 24))

    def begin(self, plan: list[Application]) -> None:
        """The first time, an established population is left to settle into the place."""
        if not self._is_warm:
            days = self._district.warm_up_days
            self._patches.all("begin", [])
            for begin, end, is_night in self.periods([], days):
                self.advance([], Period(begin - days, end - days, is_night))
            self._patches.all("settle")
            self._is_warm = True
        self._patches.all("begin", plan)

    def advance(self, plan: list[Application], period: Period) -> None:
        self.enter(period)
        self.cross(plan, period)

    def enter(self, period: Period) -> None:
        if elsewhere := added(self._patches.all("enter", period)):
            self._patches.all("mix", elsewhere)

    def cross(self, plan: list[Application], period: Period) -> None:
        patches, reaction = self._patches, self._district.reaction(plan, period.begin)
        for span in spans(period.end - period.begin):
            passes = passes_within(
                span, reaction, patches.all("peaks"), self._district.scenario.solver.scheme
            )
            batch = HALO // MAX_STAGES if self._halos else len(passes)
            firsts = range(0, len(passes), batch)
            rounds = [(passes[first : first + batch], first == firsts[-1]) for first in firsts]
            patches.relay("take", rounds, self._halos)
