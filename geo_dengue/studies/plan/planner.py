"""Choosing a plan and its rivals, all within the same budget and the same trucks' reach."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from geo_dengue.control import search
from geo_dengue.control.choices import Choice, Offer, Worth, filled, in_turn, nothing, spent
from geo_dengue.control.routes import Router, Tour
from geo_dengue.domain.blocks import block_means
from geo_dengue.domain.control import Application
from geo_dengue.export.city.run import percent_change
from geo_dengue.export.plan.report import ALL_STREETS, PLANNED
from geo_dengue.studies.calls import Progress
from geo_dengue.studies.city.conditions import Conditions
from geo_dengue.studies.city.district import District
from geo_dengue.studies.city.sketch import Sketch, sketch_grid
from geo_dengue.studies.plan import habits, work
from geo_dengue.studies.plan.judge import SketchJudge, applications_of
from geo_dengue.studies.plan.streets import Streets

# Effort is counted in updates of one field in one cell, never in seconds, so that a plan is the
# same on every machine.
_EFFORT, _EFFORT_PER_DAY = 1e10, 4e6
_TRIES = 6, 150
_ROUTING_ITERATIONS, _CHECKING_ITERATIONS = 4000, 200
_REROUTINGS = 4
_CLOSE = 0.1  # a lead so small on coarse cells is checked on the run's own


class Driven(NamedTuple):
    choice: Choice
    tours: dict[int, list[Tour]]
    """By the number of the time."""


class Planner:
    def __init__(self, district: District, streets: Streets, conditions: Conditions | None) -> None:
        scenario, self._district, links = district.scenario, district, streets.graph.links
        assert scenario.plan
        self.segments = links[links["may_fog"]]
        self.budget = work.budget_km(scenario, scenario.plan)
        self.works = [work.fogging(scenario, self.segments, conditions)]
        if scenario.plan.larvicide:
            self.works.append(work.larvicide(scenario, district.land_use.blocks))
        self.offers = [each.offer for each in self.works]
        fleet = work.fleet_of(scenario.plan)
        self._router = Router(links, streets.graph.junctions.index, streets.depot, fleet)
        self._links, self._routed = len(links), dict[tuple[bytes, int], list[Tour]]()
        cuts, kinds = zip(*((each.timing(), each.kind) for each in self.works), strict=True)
        self._sketch = Sketch(district, sketch_grid(district), cuts, kinds)
        self.judge = SketchJudge(self._sketch, self.works)
        self.baseline = self.judge.burden(nothing(self.offers))
        patch = self._sketch.patch
        self._adults = block_means(patch.census()[1], patch.survey().block_cells)
        effort = patch.engine.updates * len(patch.engine.reaction.fields)
        self._tries = int(np.clip(_EFFORT / (effort + _EFFORT_PER_DAY * scenario.days), *_TRIES))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._sketch.__exit__(*error)

    @property
    def cell_size(self) -> float:
        return self._sketch.grid.cell_size

    def applications(self, choice: Choice) -> list[Application]:
        return applications_of(self.works, choice)

    def _habits(self) -> dict[str, Callable[[list[Offer], float], Choice]]:
        blocks, notified = self._district.land_use.blocks, self._district.notified

        def everywhere(offers: list[Offer], budget: float) -> Choice:
            return in_turn(offers, habits.street_by_street(self.segments), budget)

        def as_usual(offers: list[Offer], budget: float) -> Choice:
            if notified:
                ill = blocks[sum(notified.values()) > 0]
                return in_turn(
                    offers, habits.round_cases(self.segments, ill, offers[0], budget), budget
                )
            order = habits.round_worst_blocks(
                self.segments, blocks, self._adults, offers[0], budget
            )
            return in_turn(offers, order, budget)

        return {ALL_STREETS: everywhere, "around_cases" if notified else "worst_blocks": as_usual}

    def _routes(self, choice: Choice, worth: Worth, iterations: int) -> Driven:
        """The choice without what its tours have no time for."""
        fogged, tours, links = np.zeros_like(choice[0]), {}, self.segments.index
        for time in np.flatnonzero(choice[0].any(axis=1)).tolist():
            if (key := (choice[0][time].tobytes(), iterations)) not in self._routed:
                values = np.zeros(self._links)
                values[links] = np.maximum(worth[0][time], 1e-30)
                self._routed[key] = self._router.tours(links[choice[0][time]], values, iterations)
            tours[time] = self._routed[key]
            fogged[time] = links.isin(
                [s.link for tour in tours[time] for s in tour if s.is_fogging]
            )
        return Driven([fogged, *choice[1:]], tours)

    def _driven(
        self,
        choice: Choice,
        again: Callable[[list[Offer], Choice], Choice],
        worth: Worth,
        effort: int,
    ) -> Driven:
        """While some shift runs over, less is asked of each, and the rest is chosen ``again``."""
        offer = self.offers[0]
        for _ in range(_REROUTINGS):
            outings = choice[0].any(axis=1).sum()
            driven = self._routes(choice, worth, max(effort // max(outings, 4) * 4, effort // 10))
            done = driven.choice[0][(driven.choice[0] != choice[0]).any(axis=1)] @ offer.cost
            if not done.any():
                break
            offer = replace(offer, capacity=min(float(done[done > 0].min()), 0.95 * offer.capacity))
            choice = again([offer, *self.offers[1:]], driven.choice)
        return driven

    def _first_of(self, rivals: dict[str, Driven]) -> Driven:
        """The plan, unless a simulation finds a habit better."""
        burdens = {name: self.judge.burden(each.choice) for name, each in rivals.items()}
        gains = {name: self.baseline - burden for name, burden in burdens.items()}
        if gains.pop(PLANNED) > (1 + _CLOSE) * max(gains.values()):
            return rivals[PLANNED]
        with Sketch(self._district, self._district.grid) as full:
            return min(
                rivals.values(), key=lambda each: full.burden(self.applications(each.choice))
            )

    def choose(self, progress: Progress) -> tuple[dict[str, Driven], pd.DataFrame]:
        """The strategies, with the plan first; and the percent averted at other budgets."""
        offers, judge, usual = self.offers, self.judge, self._habits()
        budget = min(self.budget, sum(offer.most for offer in offers))
        # The curve goes on to twice the budget; or if that buys nothing, to every street once.
        is_token = budget < min(offer.cost.min(initial=np.inf) for offer in offers)
        half = offers[0].cost.sum() / 2 if is_token else budget
        budgets = half * np.append(np.linspace(0, 1, search.PARTS + 1), [1.25, 1.5, 1.75, 2])
        grown = []
        for each in search.growing(offers, judge, budgets.tolist()):
            grown.append(each)
            progress("choosing streets", 0.3 * len(grown) / len(budgets))
        best = grown[0 if is_token else search.PARTS]

        rivals = {}
        for name, habit in usual.items():
            again = functools.partial(lambda limits, _, habit: habit(limits, budget), habit=habit)
            rivals[name] = self._driven(
                habit(offers, budget), again, grown[0].worth, _CHECKING_ITERATIONS
            )
            choice = rivals[name].choice
            if judge.burden(choice) < best.burden:
                best = search.Scored(choice, *judge.worth(choice))
        best = search.improved(
            offers,
            judge,
            best,
            budget,
            self._tries,
            lambda share: progress("improving the plan", 0.3 + 0.5 * share),
        )
        progress("routing", 0.8)

        def refilled(limits: list[Offer], kept: Choice) -> Choice:
            return filled(limits, kept, judge.worth(kept)[1], budget)

        planned = self._driven(best.choice, refilled, best.worth, _ROUTING_ITERATIONS)
        planned = self._first_of({PLANNED: planned} | rivals)
        burdens: dict[str, Any] = {
            PLANNED: [each.burden for each in grown],
            ALL_STREETS: [judge.burden(usual[ALL_STREETS](offers, each)) for each in budgets],
        }
        if not is_token:
            burdens[PLANNED][search.PARTS] = judge.burden(planned.choice)
        # A larger budget can always do what a smaller one, or a habit, does.
        burdens[PLANNED] = np.minimum.accumulate(np.minimum(*burdens.values()))
        curve = {
            name: 0 - percent_change(np.array(b), self.baseline) for name, b in burdens.items()
        }
        return {PLANNED: planned} | rivals, pd.DataFrame({"budget_km": budgets, **curve})

    def spent(self, choice: Choice) -> float:
        return spent(self.offers, choice)
