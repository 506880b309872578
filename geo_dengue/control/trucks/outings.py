"""Holding a choice of blocks to what the trucks can really drive."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats, Integers, Mask
from geo_dengue.control.trucks.choices import Benefit, Choice, TreatmentSlots
from geo_dengue.control.trucks.circuits import Outing
from geo_dengue.control.trucks.routes import Fleet, Router, Step, Tour
from geo_dengue.control.trucks.streets import Streets

_ITERATIONS = 2000  # of the router, shared among the outings
_LEAST_ITERATIONS, _MOST_ITERATIONS = 100, 600
_ATTEMPTS = 4
_NEIGHBOURS = 80  # blocks that an outing may be given in place of its own


class Driven(NamedTuple):
    choice: Choice
    tours: dict[int, list[Tour]]
    """By the number of the time."""


def _outings(choice: Choice) -> list[int]:
    return list(np.flatnonzero(choice[0].any(axis=1)).tolist())


def _iterations(choice: Choice) -> int:
    return int(np.clip(_ITERATIONS / len(_outings(choice)), _LEAST_ITERATIONS, _MOST_ITERATIONS))


class Trucks:
    """The first part of every choice is the fogging of ``blocks``, each from all its faces."""

    def __init__(self, streets: Streets, blocks: Integers, fleet: Fleet) -> None:
        self._router, self._fleet = Router(streets.arcs, streets.depot, fleet), fleet
        self._site = np.where(streets.faces >= 0, np.searchsorted(blocks, streets.faces), -1)
        self._metres, self._known = streets.arcs.metres, dict[tuple[bytes, bool], list[Tour]]()

    def _idle_share(self, tours: list[Tour]) -> float:
        """Between each tour's first face and its last."""
        metres = np.zeros(2)
        for tour in tours:
            arcs, flags = np.array(tour, int).T
            on_site = slice(flags.argmax(), len(flags) - flags[::-1].argmax())
            metres += np.bincount(flags[on_site], self._metres[arcs[on_site]], 2)
        return float(metres[0] / max(metres.sum(), 1))

    def idle_share(self, driven: Driven) -> float:
        return self._idle_share([tour for tours in driven.tours.values() for tour in tours])

    def _rough_share(self, sites: Integers) -> float:
        arcs = np.flatnonzero(np.isin(self._site, sites))
        return self._idle_share(self._router.tours(arcs, np.ones(len(arcs)), _LEAST_ITERATIONS))

    def joined(
        self,
        slots: TreatmentSlots,
        fogged: Mask,
        time: int,
        benefit: Floats,
        room: float,
        most_idle: float,
    ) -> Mask:
        """The blocks of one outing, of at most ``room`` km, changed so that it drives less idle."""
        assert slots.gaps is not None
        is_free = ~fogged[slots.too_soon[time]].any(axis=0) | fogged[time]
        distances = np.where(fogged[time], -1, slots.gaps[fogged[time]].min(axis=0))
        nearest = np.argsort(distances, kind="stable")
        sites = np.sort(nearest[is_free[nearest]][: 2 * fogged[time].sum() + _NEIGHBOURS])
        arcs = np.flatnonzero(np.isin(self._site, sites))
        outing = Outing(
            slots.cost[sites],
            np.maximum(benefit[sites], 0),
            slots.gaps[np.ix_(sites, sites)],
            np.searchsorted(sites, self._site[arcs]),
            self._router.between(arcs) / 1000,
        )
        chosen, tried = np.flatnonzero(fogged[time]), {}
        # The estimate that is annealed against runs low, so each try asks for more.
        for aim, penalty in ((0.9, 2.0), (0.6, 5.0), (0.3, 12.0), (0, 0)):
            if (key := tuple(chosen.tolist())) not in tried:
                tried[key] = self._rough_share(chosen)
            if tried[key] <= most_idle or not aim:
                break
            chosen = sites[
                outing.joined(fogged[time, sites], room + 1e-9, aim * most_idle, penalty)
            ]
        if tried[key] > most_idle:  # the streets allow no better: the most benefit for the driving
            key = max(tried, key=lambda each: benefit[[*each]].sum() * (1 - tried[each]))
        return np.isin(np.arange(len(slots.cost)), key)

    def hours(self, driven: Driven) -> float:
        steps = (step for tours in driven.tours.values() for tour in tours for step in tour)
        metres = np.zeros(2)
        for arc, is_fogging in steps:
            metres[int(is_fogging)] += self._metres[arc]
        return float(self._fleet.seconds(*metres[::-1])) / 3600

    def _routes(
        self, slots: TreatmentSlots, choice: Choice, benefit: Benefit, is_rough: bool
    ) -> Driven:
        """The choice without the blocks that its tours have no time to finish."""
        fogged, tours = choice[0].copy(), {}
        for time in _outings(choice):
            arcs = np.flatnonzero(np.isin(self._site, np.flatnonzero(fogged[time])))
            if (key := (fogged[time].tobytes(), is_rough)) not in self._known:
                worth = np.maximum(benefit[0][time] / slots.cost, 1e-30)[self._site[arcs]]
                effort = _LEAST_ITERATIONS if is_rough else _iterations(choice)
                self._known[key] = self._router.tours(arcs, worth, effort)
            done = [step.arc for tour in self._known[key] for step in tour if step.is_fogging]
            fogged[time, self._site[np.setdiff1d(arcs, done)]] = False
            whole = [
                [
                    Step(arc, is_fogging and bool(fogged[time, self._site[arc]]))
                    for arc, is_fogging in tour
                ]
                for tour in self._known[key]
            ]
            tours[time] = [tour for tour in whole if any(step.is_fogging for step in tour)]
        return Driven([fogged, *choice[1:]], tours)

    def drive(
        self,
        all_slots: list[TreatmentSlots],
        choice: Choice,
        again: Callable[[list[TreatmentSlots], Choice], Choice],
        benefit: Benefit,
        *,
        is_rough: bool = False,
    ) -> Driven:
        """While some shift runs over, less is asked of each, and the rest is chosen ``again``.
        Rough tours serve only to show that a choice can be driven, and in how long."""
        slots = all_slots[0]
        driven = self._routes(slots, choice, benefit, is_rough)
        for _ in range(_ATTEMPTS):
            if not (is_cut := (driven.choice[0] != choice[0]).any(axis=1)).any():
                break
            slots = replace(slots, capacity=0.85 * float((choice[0][is_cut] @ slots.cost).min()))
            choice = again([slots, *all_slots[1:]], driven.choice)
            driven = self._routes(slots, choice, benefit, is_rough)
        return driven
