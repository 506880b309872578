"""Choosing a plan and its rivals, all within the same budget, hours and trucks' reach."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.base.progress import Progress, part_of
from geo_dengue.control.gain import ALL_STREETS, PLANNED
from geo_dengue.control.trucks import rules_of_thumb as habits
from geo_dengue.control.trucks import search
from geo_dengue.control.trucks.choices import (
    Benefit,
    Choice,
    TreatmentSlots,
    filled,
    in_turn,
    nothing,
    spent,
)
from geo_dengue.control.trucks.evaluator import AdjointEvaluator, applications_of
from geo_dengue.control.trucks.interventions import (
    blocks_in_reach,
    budget_km,
    fleet_of,
    fogging,
    larvicide,
)
from geo_dengue.control.trucks.outings import Driven, Trucks
from geo_dengue.control.trucks.streets import Streets
from geo_dengue.domain.blocks import block_means
from geo_dengue.domain.control import Application
from geo_dengue.language.messages import Message
from geo_dengue.neighbourhood.burden import percent_change
from geo_dengue.neighbourhood.coarse import CoarseModel, coarse_grid_of
from geo_dengue.neighbourhood.district import District

# Effort is counted in updates of one field in one cell, never in seconds, so that a plan is the
# same on every machine.
_EFFORT, _EFFORT_PER_DAY = 1e10, 4e6
_TRIES = 6, 150
_ROUGH = 1.05  # a rival's tours are less polished, so they are allowed so much longer


class Chosen(NamedTuple):
    strategies: dict[str, Driven]
    """The plan, and then every rival."""
    averted: dict[str, float]
    """Per cent, on the search's cells."""
    curve: pd.DataFrame
    """The per cent averted at other budgets."""


class Planner:
    def __init__(self, district: District, streets: Streets) -> None:
        scenario, self._district = district.scenario, district
        assert scenario.plan
        self.blocks, outlines = (
            blocks_in_reach(streets),
            np.asarray(district.land_use.blocks.geometry.array),
        )
        self.budget = budget_km(scenario, scenario.plan)
        self._most_idle = scenario.plan.most_idle
        self.interventions = [fogging(scenario, streets, outlines, district.conditions)]
        if scenario.plan.larvicide:
            self.interventions.append(larvicide(scenario, district.land_use.blocks))
        self.all_slots = [each.slots for each in self.interventions]
        self._trucks = Trucks(streets, self.blocks, fleet_of(scenario.plan))
        cuts, kinds = zip(*((each.timing(), each.kind) for each in self.interventions), strict=True)
        self._coarse = CoarseModel(district, coarse_grid_of(district), cuts, kinds)
        self.evaluator = AdjointEvaluator(self._coarse, self.interventions)
        self.baseline = self.evaluator.burden(nothing(self.all_slots))
        patch = self._coarse.patch
        self._adults = block_means(patch.census()[1], patch.survey().block_cells)
        effort = patch.engine.updates * len(patch.engine.reaction.fields)
        self._tries = int(np.clip(_EFFORT / (effort + _EFFORT_PER_DAY * scenario.days), *_TRIES))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._coarse.__exit__(*error)

    @property
    def cell_size(self) -> float:
        return self._coarse.grid.cell_size

    def applications(self, choice: Choice) -> list[Application]:
        return applications_of(self.interventions, choice)

    def _tuned_habits(self, budget: float) -> dict[str, Integers]:
        """Of each habit's orders, the one that does best in the simulation that the search uses."""

        def burden(order: Integers) -> float:
            return self.evaluator.burden(in_turn(self.all_slots, order, budget))

        orders = habits.orders_of(
            self._district, self.blocks, self._adults, self.all_slots[0], budget
        )
        return {name: min(each, key=burden) for name, each in orders.items()}

    def _as_driven(self, order: Integers, budget: float, benefit: Benefit, hours: float) -> Driven:
        """With less of the budget, if all of it would take more ``hours`` than the plan does."""

        def again(less: list[TreatmentSlots], _: Choice, budget: float) -> Choice:
            return in_turn(less, order, budget)

        for _ in range(3):
            driven = self._trucks.drive(
                self.all_slots,
                in_turn(self.all_slots, order, budget),
                functools.partial(again, budget=budget),
                benefit,
                is_rough=True,
            )
            if not hours or (taken := self._trucks.hours(driven)) <= _ROUGH * hours:
                break
            budget = self.spent(driven.choice) * _ROUGH * hours / taken
        return driven

    def _joined(self, slots: TreatmentSlots, choice: Choice, budget: float) -> Choice:
        """Each outing in turn, by what blocks are worth without it."""
        fogged, others = choice[0].copy(), choice[1:]
        for time in np.flatnonzero(fogged.any(axis=1)).tolist():
            without = [fogged * (np.arange(len(fogged)) != time)[:, None], *others]
            room = max(min(budget - self.spent(without), slots.capacity), slots.cost @ fogged[time])
            benefit = self.evaluator.benefit(without)[1][0][time]
            fogged[time] = self._trucks.joined(slots, fogged, time, benefit, room, self._most_idle)
        return [fogged, *others]

    def _routed(self, choice: Choice, budget: float) -> Driven:
        def refilled(less: list[TreatmentSlots], kept: Choice) -> Choice:
            return filled(less, kept, self.evaluator.benefit(kept)[1], budget)

        choice = self._joined(self.all_slots[0], choice, budget)
        return self._trucks.drive(
            self.all_slots, choice, refilled, self.evaluator.benefit(choice)[1]
        )

    def _second_tries(
        self, driven: dict[str, Driven], burdens: dict[str, float], budget: float
    ) -> Iterator[Choice]:
        """While a habit does better: its blocks, and then fewer and larger outings round them,
        whose faces join more easily."""
        if (first := min(burdens, key=burdens.__getitem__)) == PLANNED:
            return
        yield driven[first].choice
        slots, outings = self.all_slots[0], self.all_slots[0].outings(budget)
        for fewer in {(outings + 1) // 2, (outings + 2) // 3} - {outings}:
            if burdens[first] < burdens[PLANNED]:
                less = [replace(slots, most_outings=fewer), *self.all_slots[1:]]
                *_, grown = search.growing(less, self.evaluator, np.linspace(0, budget, 5).tolist())
                yield grown.choice

    def _curve(
        self,
        budgets: Floats,
        grown: list[search.Scored],
        sweep: Integers,
        averted: dict[str, float],
        here: int,
    ) -> pd.DataFrame:
        """Other budgets are not routed, so each curve is scaled to meet its routed value."""
        usual = [self.evaluator.burden(in_turn(self.all_slots, sweep, each)) for each in budgets]
        table = pd.DataFrame({"budget_km": budgets})
        for name, burdens in {PLANNED: [each.burden for each in grown], ALL_STREETS: usual}.items():
            curve = np.maximum.accumulate(0 - percent_change(np.array(burdens), self.baseline))
            table[name] = curve * (averted[name] / curve[here] if curve[here] > 0 else 1)
        return table

    def choose(self, progress: Progress) -> Chosen:
        all_slots, evaluator = self.all_slots, self.evaluator
        budget = min(self.budget, sum(slots.most for slots in all_slots))
        # The curve goes on to twice the budget; or if that buys nothing, to every block once.
        is_token = budget < min(slots.cost.min(initial=np.inf) for slots in all_slots)
        half = all_slots[0].cost.sum() / 2 if is_token else budget
        budgets = half * np.append(np.linspace(0, 1, search.PARTS + 1), [1.25, 1.5, 1.75, 2])
        grown = []
        for each in search.growing(all_slots, evaluator, budgets.tolist()):
            grown.append(each)
            progress(Message("control.choosing_blocks"), 0.3 * len(grown) / len(budgets))
        best = grown[here := 0 if is_token else search.PARTS]

        usual = self._tuned_habits(budget)
        for choice in (in_turn(all_slots, order, budget) for order in usual.values()):
            if all_slots[0].is_compact(choice[0]) and evaluator.burden(choice) < best.burden:
                best = search.Scored(choice, *evaluator.benefit(choice))
        report = functools.partial(part_of(progress, 0.3, 0.8), Message("control.improving_plan"))
        best = search.improved(all_slots, evaluator, best, budget, self._tries, report)
        progress(Message("control.routing"), 0.8)
        driven = {PLANNED: self._routed(best.choice, budget)}
        # Larvicide takes no truck's time, so the hours of a plan that has it are no measure.
        hours = self._trucks.hours(driven[PLANNED]) * (len(all_slots) == 1)
        driven |= {
            name: self._as_driven(each, budget, grown[0].benefit, hours)
            for name, each in usual.items()
        }
        burdens = {name: evaluator.burden(each.choice) for name, each in driven.items()}
        for rough in self._second_tries(driven, burdens, budget):
            other = self._routed(rough, budget)
            if (burden := evaluator.burden(other.choice)) < burdens[PLANNED]:
                driven[PLANNED], burdens[PLANNED] = other, burden
        first = min(burdens, key=burdens.__getitem__)
        ours, theirs = (self._trucks.idle_share(driven[name]) for name in (PLANNED, first))
        # Only less idle driving excuses a loss, and not that of half the effect.
        is_feeble = self.baseline - burdens[PLANNED] < (self.baseline - burdens[first]) / 2
        if is_feeble or not ours <= self._most_idle < theirs:
            driven[PLANNED], burdens[PLANNED] = driven[first], burdens[first]
        averted = {
            name: -float(percent_change(each, self.baseline)) for name, each in burdens.items()
        }
        return Chosen(
            driven, averted, self._curve(budgets, grown, usual[ALL_STREETS], averted, here)
        )

    def spent(self, choice: Choice) -> float:
        return spent(self.all_slots, choice)
