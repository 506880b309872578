"""This module holds a choice of blocks to what the trucks can really drive."""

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
_LEAST_ITERATIONS = 100
_MOST_ITERATIONS = 600
_ATTEMPTS = 4
_NEIGHBOURS = 80  # blocks that an outing may be given in place of its own


class Driven(NamedTuple):
    """This is a choice that can be driven, with the trucks' tours."""

    choice: Choice
    tours: dict[int, list[Tour]]
    """By the number of the time."""


def _times_used(choice: Choice) -> list[int]:
    """Return the positions of the times at which any block is fogged."""
    return list(np.flatnonzero(choice[0].any(axis=1)).tolist())


def _iterations(choice: Choice) -> int:
    """Return the router's iterations for each outing of a choice."""
    return int(np.clip(_ITERATIONS / len(_times_used(choice)), _LEAST_ITERATIONS, _MOST_ITERATIONS))


class Trucks:
    """The trucks route the first part of a choice, which fogs ``blocks`` from all their faces."""

    def __init__(self, streets: Streets, blocks: Integers, fleet: Fleet) -> None:
        self._router = Router(streets.arcs, streets.depot, fleet)
        self._fleet = fleet
        self._site = np.where(streets.faces >= 0, np.searchsorted(blocks, streets.faces), -1)
        self._metres = streets.arcs.metres
        self._tours: dict[tuple[bytes, bool], list[Tour]] = {}

    def _idle_share(self, tours: list[Tour]) -> float:
        """Return the share driven with the fog off, between each tour's first face and last."""
        idle_and_fogged = np.zeros(2)
        for tour in tours:
            arcs, is_fogging = np.array(tour, int).T
            on_site = slice(is_fogging.argmax(), len(tour) - is_fogging[::-1].argmax())
            idle_and_fogged += np.bincount(is_fogging[on_site], self._metres[arcs[on_site]], 2)
        return float(idle_and_fogged[0] / max(idle_and_fogged.sum(), 1))

    def idle_share(self, driven: Driven) -> float:
        """Return the share driven with the fog off, without the ways to and from the depot."""
        return self._idle_share([tour for tours in driven.tours.values() for tour in tours])

    def _rough_idle_share(self, sites: Integers) -> float:
        """Return the idle share of a quick routing of these sites."""
        arcs = np.flatnonzero(np.isin(self._site, sites))
        return self._idle_share(self._router.tours(arcs, np.ones(len(arcs)), _LEAST_ITERATIONS))

    def join_blocks(
        self,
        slots: TreatmentSlots,
        fogged: Mask,
        time: int,
        benefit: Floats,
        room: float,
        most_idle: float,
    ) -> Mask:
        """Return one outing's blocks, within ``room`` km, changed so that it drives less idle."""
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
        chosen = np.flatnonzero(fogged[time])
        tried = {}
        # The estimate that is annealed against runs low, so each try asks for more.
        for aim, penalty in ((0.9, 2.0), (0.6, 5.0), (0.3, 12.0), (0, 0)):
            key = tuple(chosen.tolist())
            if key not in tried:
                tried[key] = self._rough_idle_share(chosen)
            if tried[key] <= most_idle or not aim:
                break
            is_kept = outing.anneal(fogged[time, sites], room + 1e-9, aim * most_idle, penalty)
            chosen = sites[is_kept]
        if tried[key] > most_idle:  # the streets allow no better: the most benefit for the driving
            key = max(tried, key=lambda each: benefit[[*each]].sum() * (1 - tried[each]))
        return np.isin(np.arange(len(slots.cost)), key)

    def hours(self, driven: Driven) -> float:
        """Return the hours that all the tours take together."""
        steps = (step for tours in driven.tours.values() for tour in tours for step in tour)
        metres = np.zeros(2)
        for arc, is_fogging in steps:
            metres[int(is_fogging)] += self._metres[arc]
        idle, fogged = metres
        return float(self._fleet.seconds(fogged, idle)) / 3600

    def _fogging_only(self, tour: Tour, sites: Mask) -> Tour:
        """Return the tour with the fog off everywhere but at these sites."""
        return [Step(arc, is_fogging and bool(sites[self._site[arc]])) for arc, is_fogging in tour]

    def _route(
        self, slots: TreatmentSlots, choice: Choice, benefit: Benefit, is_rough: bool
    ) -> Driven:
        """Return the tours, with the choice less the blocks that they have no time to finish."""
        fogged = choice[0].copy()
        tours = {}
        for time in _times_used(choice):
            arcs = np.flatnonzero(np.isin(self._site, np.flatnonzero(fogged[time])))
            key = (fogged[time].tobytes(), is_rough)
            if key not in self._tours:
                worth = np.maximum(benefit[0][time] / slots.cost, 1e-30)[self._site[arcs]]
                effort = _LEAST_ITERATIONS if is_rough else _iterations(choice)
                self._tours[key] = self._router.tours(arcs, worth, effort)
            done = [step.arc for tour in self._tours[key] for step in tour if step.is_fogging]
            fogged[time, self._site[np.setdiff1d(arcs, done)]] = False
            whole = [self._fogging_only(tour, fogged[time]) for tour in self._tours[key]]
            tours[time] = [tour for tour in whole if any(step.is_fogging for step in tour)]
        return Driven([fogged, *choice[1:]], tours)

    def drive(
        self,
        all_slots: list[TreatmentSlots],
        choice: Choice,
        choose_again: Callable[[list[TreatmentSlots], Choice], Choice],
        benefit: Benefit,
        *,
        is_rough: bool = False,
    ) -> Driven:
        """Route a choice, asking less of each shift and choosing again while any runs over.

        Rough tours serve only to show that a choice can be driven, and in how long.
        """
        slots = all_slots[0]
        driven = self._route(slots, choice, benefit, is_rough)
        for _ in range(_ATTEMPTS):
            is_cut = (driven.choice[0] != choice[0]).any(axis=1)
            if not is_cut.any():
                break
            shortest_cut = float((choice[0][is_cut] @ slots.cost).min())
            slots = replace(slots, capacity=0.85 * shortest_cut)
            choice = choose_again([slots, *all_slots[1:]], driven.choice)
            driven = self._route(slots, choice, benefit, is_rough)
        return driven
