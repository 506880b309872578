"""Strategies as fields in space and time, with their dose and cost."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from geo_dengue.domain.coverage import coverage
from geo_dengue.domain.fields import Field, Fields
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.shapes import Shapes, clipped, disjoint, polygons
from geo_dengue.domain.timing import Timing
from geo_dengue.domain.zones import Drawings, Ground, ground_of
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.scenarios.strategies import (
    BASELINE,
    MAX_RATE,
    MAX_REMOVAL,
    RELEASES,
    TREATMENTS,
    Costs,
    Fogging,
    Houses,
    Strategy,
)

_STRENGTH_KEYS = dict(zip(TREATMENTS, ("rate", "rate", "share"), strict=True))
_STRENGTH_KEYS |= dict.fromkeys(RELEASES, "number")


@dataclass(frozen=True)
class Application:
    """One treatment on its ground."""

    kind: str
    ground: Ground
    timing: Timing
    strength: float
    """The extra death rate per day, the share of breeding sites removed, or the number let go."""
    houses_shut: bool = False
    overlaps_add: bool = False
    """Whether ground in two of the shapes gets the dose twice, as where a truck's passes cross."""
    is_residual: bool = False
    """Whether it lasts from one visit, instead of being kept up day by day."""

    @property
    def strength_key(self) -> str:
        return _STRENGTH_KEYS[self.kind]

    @property
    def hectares(self) -> float:
        return float(shapely.area(self.ground.shapes).sum()) / 1e4

    def dose(self, days: int) -> float:
        """∫∫ h dA dt as applied, whether or not it gets indoors: rate × hectares × days."""
        if self.strength_key != "rate":
            return 0.0
        return self.strength * self.hectares * self.timing.integral(0, days)

    def cost(self, days: int, costs: Costs) -> float:
        price = getattr(costs, self.kind)
        visits = len(self.timing.starts) if self.is_residual else self.timing.applications(days)
        labour = price.per_hectare * self.hectares * visits
        if self.kind in RELEASES:
            return float(
                labour + price.per_thousand * self.strength * len(self.timing.starts) / 1e3
            )
        return float(labour + price.per_dose * self.dose(days))


Plans = dict[str, list[Application]]
"""By strategy name, the baseline first."""


def _applications(
    strategy: Strategy, scenario: CityScenario, land_use: LandUse, drawn: Drawings
) -> list[Application]:
    applications, late, early = [], 0, 0
    for kind, number, part in strategy.parts:
        where = Message("domain.strategy", name=strategy.name, kind=kind, number=number)
        if part.dates and not scenario.start_date:
            raise InputError(Message("domain.dates_run", where=where))
        occasions = np.array(part.occasions(scenario.start_date))
        late, early = late + (occasions >= scenario.days).sum(), early + (occasions < 0).sum()
        timing = Timing.of(part, scenario.days, scenario.start_date)
        strength = getattr(part, _STRENGTH_KEYS[kind]) or 1.0
        shut = isinstance(part, Fogging) and part.houses == "shut"
        ground = ground_of(part, land_use, drawn, where, part.reach or 0)
        applications.append(Application(kind, ground, timing, strength, shut))
    notify("applications_too_late", count=int(late), strategy=strategy.name, days=scenario.days)
    notify("applications_too_early", count=int(early), strategy=strategy.name)
    return applications


def plans_from_scenario(scenario: CityScenario, land_use: LandUse, drawn: Drawings) -> Plans:
    """Each strategy's applications, with the rates that ``same_dose_as`` asks for."""
    days = scenario.days
    plans: Plans = {BASELINE: []}
    plans |= {
        each.name: _applications(each, scenario, land_use, drawn) for each in scenario.strategies
    }
    for strategy in scenario.strategies:
        if strategy.same_dose_as is None:
            continue
        own, wanted = (
            sum(application.dose(days) for application in plans[name])
            for name in (strategy.name, strategy.same_dose_as)
        )
        plans[strategy.name] = [
            replace(each, strength=each.strength * wanted / own) if each.dose(days) else each
            for each in plans[strategy.name]
        ]
        rates = [each.strength for each in plans[strategy.name] if each.strength_key == "rate"]
        if (wanted and not own) or max(rates) > MAX_RATE:
            raise InputError(
                Message(
                    "domain.strategy_cannot_spend_dose",
                    name=strategy.name,
                    same_dose_as=strategy.same_dose_as,
                    max_rate=MAX_RATE,
                )
            )
    return plans


def _indoors(shapes: Shapes, land_use: LandUse, fields: Fields, houses: Houses) -> Field:
    """The share of each cell that is both treated and under a roof."""
    treated = shapely.multipolygons(shapes)
    unmapped = np.asarray(land_use.blocks.geometry[land_use.blocks["buildings"] == 0])
    mapped_share, unmapped_share = (
        fields.share_in(polygons(clipped(each, treated)))
        for each in (land_use.cover["building"], disjoint(unmapped))
    )
    return mapped_share + np.float32(houses.unmapped_built_share) * unmapped_share


class ControlFields:
    """h1, h2 and the share of breeding sites removed, and the releases, of one strategy."""

    def __init__(self, plan: list[Application], land_use: LandUse, fields: Fields, houses: Houses):
        self._shape = fields.grid.shape
        self._parts: dict[str, list[tuple[Timing, Field]]] = {kind: [] for kind in _STRENGTH_KEYS}
        for application in plan:
            if application.overlaps_add:
                reached = coverage(application.ground.shapes, fields.grid)
            else:
                reached = fields.share_in(application.ground.shapes)
            if application.kind in RELEASES:
                reached /= application.hectares
            if application.houses_shut:
                indoors = _indoors(application.ground.shapes, land_use, fields, houses)
                reached -= np.minimum(indoors, reached) * (1 - houses.shut_penetration)
            self._parts[application.kind].append(
                (application.timing, reached * application.strength)
            )

    def released(self, kind: str, moment: float) -> list[Field]:
        """Mosquitoes per hectare, for each release at this moment."""
        parts = self._parts[kind]
        return [full for when, full in parts for day in when.starts if round(day, 9) == moment]

    def levels(self, kind: str, begin: float, end: float) -> list[float]:
        """Each treatment's mean s(t), so that every period gets its exact dose."""
        return [round(t.integral(begin, end) / (end - begin), 12) for t, _ in self._parts[kind]]

    def at(self, kind: str, levels: list[float] | None = None) -> Field:
        """The field at these levels; by default, with every treatment at full strength.

        Insecticides add up. Removals compound, each clearing its share of what is left.
        """
        total = np.zeros(self._shape, np.float32)
        for index, (_, full) in enumerate(self._parts[kind]):
            level = 1.0 if levels is None else levels[index]
            if not level:
                continue
            total += (1 - total) * full * min(level, 1) if kind == "removal" else full * level
        return np.minimum(total, MAX_REMOVAL) if kind == "removal" else total
