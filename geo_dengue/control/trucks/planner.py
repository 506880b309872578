"""This module chooses a plan and its rivals, all within the same budget, hours and reach."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.base.progress import Progress, part_of
from geo_dengue.control.gain import PLANNED
from geo_dengue.control.rankings import ALL_STREETS
from geo_dengue.control.trucks import search
from geo_dengue.control.trucks.choices import (
    Benefit,
    Choice,
    TreatmentSlots,
    empty_choice,
    fill_budget,
    in_turn,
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
from geo_dengue.control.trucks.rules_of_thumb import orders_by_rule
from geo_dengue.control.trucks.streets import Streets
from geo_dengue.domain.blocks import block_means
from geo_dengue.domain.control import Application
from geo_dengue.language.messages import Message
from geo_dengue.neighbourhood.burden import percent_change
from geo_dengue.neighbourhood.coarse import CoarseModel, coarse_grid_of
from geo_dengue.neighbourhood.district import District

# Effort is counted in updates of one field in one cell, never in seconds, so that a plan is the
# same on every machine.
_EFFORT = 1e10
_EFFORT_PER_DAY = 4e6
_TRIES = 6, 150  # the fewest and the most changes that the search tries
_ROUGH = 1.05  # a rival's tours are less polished, so they are allowed so much longer


class Comparison(NamedTuple):
    """A comparison holds the plan and its rivals, and what each averts."""

    strategies: dict[str, Driven]
    """The plan, and then every rival."""
    averted: dict[str, float]
    """Per cent, on the search's cells."""
    curve: pd.DataFrame
    """The per cent averted at other budgets."""


class Planner:
    """The planner searches a coarse model of one district, which it holds until it is closed."""

    def __init__(self, district: District, streets: Streets) -> None:
        scenario = district.scenario
        self._district = district
        assert scenario.plan
        self.blocks = blocks_in_reach(streets)
        outlines = np.asarray(district.land_use.blocks.geometry.array)
        self.budget = budget_km(scenario, scenario.plan)
        self._most_idle = scenario.plan.most_idle
        self.interventions = [fogging(scenario, streets, outlines, district.conditions)]
        if scenario.plan.larvicide:
            self.interventions.append(larvicide(scenario, district.land_use.blocks))
        self.all_slots = [each.slots for each in self.interventions]
        self._trucks = Trucks(streets, self.blocks, fleet_of(scenario.plan))
        cuts = [each.timing() for each in self.interventions]
        kinds = [each.kind for each in self.interventions]
        self._coarse = CoarseModel(district, coarse_grid_of(district), cuts, kinds)
        self.evaluator = AdjointEvaluator(self._coarse, self.interventions)
        self.baseline = self.evaluator.burden(empty_choice(self.all_slots))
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
        """Return the side of the search's cells, in metres."""
        return self._coarse.grid.cell_size

    def applications(self, choice: Choice) -> list[Application]:
        """Return the doses that a choice applies, as the simulation takes them."""
        return applications_of(self.interventions, choice)

    def _tune_rules(self, budget: float) -> dict[str, Integers]:
        """Return the order of each rule of thumb that does best in the search's simulation."""

        def burden(order: Integers) -> float:
            return self.evaluator.burden(in_turn(self.all_slots, order, budget))

        orders = orders_by_rule(
            self._district, self.blocks, self._adults, self.all_slots[0], budget
        )
        return {name: min(each, key=burden) for name, each in orders.items()}

    def _drive_rule(self, order: Integers, budget: float, benefit: Benefit, hours: float) -> Driven:
        """Route a rule's order, with less of the budget if it takes more than the plan's ``hours``.

        With ``hours`` of 0 there is no such limit.
        """

        def choose_again(tighter: list[TreatmentSlots], _: Choice, budget: float) -> Choice:
            return in_turn(tighter, order, budget)

        for _ in range(3):
            driven = self._trucks.drive(
                self.all_slots,
                in_turn(self.all_slots, order, budget),
                functools.partial(choose_again, budget=budget),
                benefit,
                is_rough=True,
            )
            taken = self._trucks.hours(driven)
            if not hours or taken <= _ROUGH * hours:
                break
            budget = self.spent(driven.choice) * _ROUGH * hours / taken
        return driven

    def _join_outings(self, slots: TreatmentSlots, choice: Choice, budget: float) -> Choice:
        """Return the choice with each outing's blocks joined, by what they are worth without it."""
        fogged = choice[0].copy()
        others = choice[1:]
        for time in np.flatnonzero(fogged.any(axis=1)).tolist():
            without = [fogged.copy(), *others]
            without[0][time] = False
            room = max(min(budget - self.spent(without), slots.capacity), slots.cost @ fogged[time])
            _, benefits = self.evaluator.benefit(without)
            benefit = benefits[0][time]
            fogged[time] = self._trucks.join_blocks(
                slots, fogged, time, benefit, room, self._most_idle
            )
        return [fogged, *others]

    def _route_plan(self, choice: Choice, budget: float) -> Driven:
        """Return a choice joined into circuits and routed, refilled where shifts run over."""

        def refill(tighter: list[TreatmentSlots], kept: Choice) -> Choice:
            return fill_budget(tighter, kept, self.evaluator.benefit(kept)[1], budget)

        choice = self._join_outings(self.all_slots[0], choice, budget)
        return self._trucks.drive(self.all_slots, choice, refill, self.evaluator.benefit(choice)[1])

    def _second_tries(
        self, driven: dict[str, Driven], burdens: dict[str, float], budget: float
    ) -> Iterator[Choice]:
        """Yield other choices to route while a rule of thumb does better than the plan.

        The first is that rule's blocks. The others have fewer and larger outings, whose faces join
        more easily.
        """
        first = min(burdens, key=burdens.__getitem__)
        if first == PLANNED:
            return
        yield driven[first].choice
        slots = self.all_slots[0]
        outings = slots.outings(budget)
        budgets = np.linspace(0, budget, 5).tolist()
        for fewer in {(outings + 1) // 2, (outings + 2) // 3} - {outings}:
            if burdens[first] < burdens[PLANNED]:
                tighter = [replace(slots, most_outings=fewer), *self.all_slots[1:]]
                *_, grown = search.grow_plans(tighter, self.evaluator, budgets)
                yield grown.choice

    def _curve(
        self,
        budgets: Floats,
        grown: list[search.Scored],
        sweep: Integers,
        averted: dict[str, float],
        here: int,
    ) -> pd.DataFrame:
        """Return the per cent that the plan and the sweep avert at each of the ``budgets``.

        Only the budget at position ``here`` is routed, so each curve is scaled to meet its value.
        """
        usual = [self.evaluator.burden(in_turn(self.all_slots, sweep, each)) for each in budgets]
        table = pd.DataFrame({"budget_km": budgets})
        for name, burdens in {PLANNED: [each.burden for each in grown], ALL_STREETS: usual}.items():
            curve = np.maximum.accumulate(0 - percent_change(np.array(burdens), self.baseline))
            table[name] = curve * (averted[name] / curve[here] if curve[here] > 0 else 1)
        return table

    def _search(
        self, start: search.Scored, orders: dict[str, Integers], budget: float, progress: Progress
    ) -> Choice:
        """Return the best choice found from ``start``, or from a rule of thumb that beats it."""
        best = start
        for order in orders.values():
            choice = in_turn(self.all_slots, order, budget)
            is_compact = self.all_slots[0].is_compact(choice[0])
            if is_compact and self.evaluator.burden(choice) < best.burden:
                best = search.Scored(choice, *self.evaluator.benefit(choice))
        report = functools.partial(progress, Message("control.improving_plan"))
        best = search.improve_plan(
            self.all_slots, self.evaluator, best, budget, self._tries, report
        )
        return best.choice

    def _contest(self, driven: dict[str, Driven], budget: float) -> dict[str, float]:
        """Return each strategy's burden, after putting the best plan found in ``driven``."""
        burdens = {name: self.evaluator.burden(each.choice) for name, each in driven.items()}
        for choice in self._second_tries(driven, burdens, budget):
            other = self._route_plan(choice, budget)
            burden = self.evaluator.burden(other.choice)
            if burden < burdens[PLANNED]:
                driven[PLANNED] = other
                burdens[PLANNED] = burden
        first = min(burdens, key=burdens.__getitem__)
        our_idle = self._trucks.idle_share(driven[PLANNED])
        their_idle = self._trucks.idle_share(driven[first])
        # Only less idle driving excuses a loss, and not that of half the effect.
        is_feeble = self.baseline - burdens[PLANNED] < (self.baseline - burdens[first]) / 2
        if is_feeble or not our_idle <= self._most_idle < their_idle:
            driven[PLANNED] = driven[first]
            burdens[PLANNED] = burdens[first]
        return burdens

    def choose(self, progress: Progress) -> Comparison:
        """Return the plan and the rules of thumb, all routed, with what each averts."""
        all_slots = self.all_slots
        budget = min(self.budget, sum(slots.most for slots in all_slots))
        # The curve goes on to twice the budget; or if that buys nothing, to every block once.
        buys_nothing = budget < min(slots.cost.min(initial=np.inf) for slots in all_slots)
        half = all_slots[0].cost.sum() / 2 if buys_nothing else budget
        budgets = half * np.append(np.linspace(0, 1, search.PARTS + 1), [1.25, 1.5, 1.75, 2])
        here = 0 if buys_nothing else search.PARTS
        grown = []
        for each in search.grow_plans(all_slots, self.evaluator, budgets.tolist()):
            grown.append(each)
            progress(Message("control.choosing_blocks"), 0.3 * len(grown) / len(budgets))

        orders = self._tune_rules(budget)
        choice = self._search(grown[here], orders, budget, part_of(progress, 0.3, 0.8))
        progress(Message("control.routing"), 0.8)
        driven = {PLANNED: self._route_plan(choice, budget)}
        # Larvicide takes no truck's time, so the hours of a plan that has it are no measure.
        hours = self._trucks.hours(driven[PLANNED]) if len(all_slots) == 1 else 0.0
        for name, order in orders.items():
            driven[name] = self._drive_rule(order, budget, grown[0].benefit, hours)

        burdens = self._contest(driven, budget)
        averted = {
            name: -float(percent_change(each, self.baseline)) for name, each in burdens.items()
        }
        curve = self._curve(budgets, grown, orders[ALL_STREETS], averted, here)
        return Comparison(driven, averted, curve)

    def spent(self, choice: Choice) -> float:
        """Return what a choice costs, in km of fogging."""
        return spent(self.all_slots, choice)
