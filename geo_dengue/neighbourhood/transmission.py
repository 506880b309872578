"""`Transmission` brings the people of one patch, and their dengue, to the engine."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_dengue.domain.fields import Field, Fields
from geo_dengue.domain.timing import Period
from geo_dengue.neighbourhood.district import District
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.field import FieldAedes

Sum = list[tuple[str, Any]]
"""A quantity that is linear in the densities: the sum of each field's total, with its weights."""


class Transmission:
    """The residents of a patch, given per hectare, and the cases notified among them."""

    def __init__(self, district: District, fields: Fields, people: Field) -> None:
        assert district.scenario.dengue and district.homes
        self._rules = district.scenario.dengue
        self._homes = district.homes
        self._notified = district.notified
        self._fields = fields
        self._people = people
        if not district.warm_up_days:  # an invasion has no mosquitoes before day 0
            early = [cases for day, cases in district.notified.items() if day <= 0]
            if early:
                self._notified = district.notified | {0: np.sum(early, axis=0)}
        self._fed = people / (people + self._rules.half_feeding)
        self._closeness = fields.support / (people + self._rules.half_feeding)
        self._seeds: dict[int, Field] = {}

    @property
    def coefficients(self) -> dict[str, Field]:
        """Return the share of bites that are on people, f = N/(N + N½), and q = ψ/(N + N½)."""
        return {"fed": self._fed, "closeness": self._closeness}

    @property
    def susceptible(self) -> Field:
        """Return the people who are not immune at the start, as a density u = N/ψ."""
        support = np.where(self._fields.land, self._fields.support, 1)
        return np.asarray((1 - self._rules.immune) * self._people / support)

    def seed(self, engine: Engine, period: Period) -> None:
        """Make people ill: 1/``reported`` in its block for each case notified for the day."""
        if period.begin < 0:
            # The known cases stand for all who fall ill before day 0, so that none counts twice.
            due = -np.expm1((period.begin - period.end) / self._rules.incubation_days)
            engine.kill("exposed", float(due), into="susceptible")
        if period.begin not in self._notified:
            return
        day = int(period.begin)
        if day not in self._seeds:
            room = self._homes.by_block * (1 - self._rules.immune) * self._rules.reported
            share = np.minimum(self._notified[day] / np.maximum(room, 1e-9), 1)
            falling_ill = self._homes.density(self._fields.grid, share)
            self._seeds[day] = np.minimum(falling_ill / np.maximum(self._people, 1e-6), 1)
        engine.kill("susceptible", self._seeds[day], into="ill")

    def elsewhere(self, reaction: Any) -> dict[str, Sum]:
        """Return the coefficients that mix the whole area's people, as sums over it."""
        per_resident = 1 / self._homes.total
        biting = per_resident * self._fed
        bites: Sum = [("infectious", biting)]
        if reaction.releases:
            bites.append(("carrier_infectious", (1 - reaction.releases.blocking) * biting))
        return {"ill_elsewhere": [("ill", per_resident)], "bites_elsewhere": bites}

    def reproduction(self, engine: Engine) -> NDArray[Any]:
        """Return dengue's local reproduction number in each cell, as things stand."""
        reaction = engine.reaction
        assert isinstance(reaction, FieldAedes)
        state = {field: engine.density(field) for field in reaction.fields}
        cells = SimpleNamespace(**state, **self.coefficients)
        return np.asarray(reaction.reproduction(cells).clip(0))
