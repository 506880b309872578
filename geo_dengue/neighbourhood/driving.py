"""A `Driver` moves the patches of a grid through time, in step with each other."""

from collections.abc import Iterable, Mapping, Sequence

from geo_dengue.computing.cluster import PinnedObjects
from geo_dengue.domain.control import Application
from geo_dengue.domain.timing import Period, Timing, periods
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.patch import HALO
from geo_dengue.solver.program import MAX_STAGES
from geo_dengue.solver.stepping import passes_within, spans
from geo_dengue.solver.windows import Window


def add_by_key(parts: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """Return the sum of the parts under each key of the first."""
    return {key: sum(part[key] for part in parts) for key in parts[0]}


class Driver:
    """It gives all patches the same steps, and has them exchange their halos.

    ``halos`` holds, for each (sender, receiver), the window that passes between them.
    """

    def __init__(
        self, patches: PinnedObjects, district: District, halos: Mapping[tuple[int, int], Window]
    ) -> None:
        self._patches = patches
        self._district = district
        self._halos = halos
        self._is_warm = not district.warm_up_days

    def periods(self, timings: Iterable[Timing], days: int | None = None) -> list[Period]:
        """Return the periods of constant conditions over so many days, by default the run's."""
        scenario = self._district.scenario
        return list(periods(timings, days or scenario.days, scenario.wind.day_hours / 24))

    def begin(self, plan: list[Application]) -> None:
        """Put the patches at day 0. The first time, the warm-up days are run before it."""
        if not self._is_warm:
            days = self._district.warm_up_days
            self._patches.all("begin", [])
            for begin, end, is_night in self.periods([], days):
                self.advance([], Period(begin - days, end - days, is_night))
            self._patches.all("settle")
            self._is_warm = True
        self._patches.all("begin", plan)

    def advance(self, plan: list[Application], period: Period) -> None:
        """Run one period."""
        self.enter(period)
        self.cross(plan, period)

    def enter(self, period: Period) -> None:
        """Set a period's conditions, and give each patch the whole area's sums for dengue."""
        elsewhere = add_by_key(self._patches.all("enter", period))
        if elsewhere:
            self._patches.all("mix", elsewhere)

    def cross(self, plan: list[Application], period: Period) -> None:
        """Step to a period's end, exchanging the halos before they are used up."""
        reaction = self._district.reaction(plan, period.begin)
        scheme = self._district.scenario.solver.scheme
        for span in spans(period.end - period.begin):
            passes = passes_within(span, reaction, self._patches.all("peaks"), scheme)
            batch = HALO // MAX_STAGES if self._halos else len(passes)
            rounds = []
            for first in range(0, len(passes), batch):
                ends_span = first + batch >= len(passes)
                rounds.append((passes[first : first + batch], ends_span))
            self._patches.relay("take", rounds, self._halos)
