"""This module holds the limits on which sites are treated when, and fills a plan within them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from geo_dengue.base.arrays import Integers

Choice = list[NDArray[np.bool_]]
"""For each intervention, whether each site (column) is treated at each time (row)."""
Benefit = list[NDArray[np.float64]]
"""Shaped like a choice: the burden that each treatment averts."""

_SLACK = 1e-9  # so that rounding does not break a limit that is just met
_MOST_BETWEEN = 0.1  # km driven between groups of sites, for each km of work


@dataclass(frozen=True)
class TreatmentSlots:
    """The slots are the sites and times open to one intervention.

    Costs are in the budget's unit.
    """

    cost: NDArray[np.float64]
    """Of treating each site once."""
    times: NDArray[np.float64]
    """In days, ascending."""
    interval: float
    """The least time between two treatments of a site."""
    capacity: float
    """The most that can be spent at one time."""
    per_outing: float = 0.0
    """At most one of the times is used for each so much of the budget."""
    gaps: NDArray[np.float64] | None = None
    """The idle km between each pair of sites, there and back. On the diagonal are a site's own."""
    most_outings: int | None = None
    """In place of ``per_outing``."""

    def is_compact(self, chosen: NDArray[np.bool_]) -> bool:
        """Return whether, at each time, the ways between the sites are short beside the work."""
        if self.gaps is None:
            return True
        for sites in map(np.flatnonzero, chosen[chosen.sum(axis=1) > 1]):
            # In a dense array, SciPy takes a gap near zero for no way at all.
            ways = minimum_spanning_tree(csr_array(self.gaps[np.ix_(sites, sites)] + _SLACK)).sum()
            if ways > _MOST_BETWEEN * self.cost[sites].sum() + 1e-6:
                return False
        return True

    def outings(self, budget: float) -> int:
        """Return how many of the times a budget may use."""
        if self.most_outings is not None:
            return min(self.most_outings, len(self.times))
        # Not every outing can be filled to the brim.
        each = min(self.per_outing, 0.75 * self.capacity, self.cost.sum())
        return min(math.ceil(budget / each - _SLACK), len(self.times)) if each else len(self.times)

    @cached_property
    def too_soon(self) -> NDArray[np.bool_]:
        """Return whether each pair of times is closer than the interval."""
        return np.asarray(abs(self.times[:, None] - self.times) < self.interval - _SLACK)

    @cached_property
    def rounds(self) -> int:
        """Return how often one site can be treated."""
        count = 0
        last = -math.inf
        for time in self.times:
            if time - last >= self.interval - _SLACK:
                count = count + 1
                last = time
        return count

    @property
    def most(self) -> float:
        """Return an upper bound on what can be spent."""
        return float(min(self.rounds * self.cost.sum(), len(self.times) * self.capacity))


def empty_choice(all_slots: Sequence[TreatmentSlots]) -> Choice:
    """Return the choice that treats nothing."""
    return [np.zeros((len(slots.times), len(slots.cost)), bool) for slots in all_slots]


def spent(all_slots: Sequence[TreatmentSlots], choice: Choice) -> float:
    """Return what a choice costs, in the budget's unit."""
    kinds = zip(all_slots, choice, strict=True)
    return float(sum((chosen @ slots.cost).sum() for slots, chosen in kinds))


def _usable_times(
    slots: TreatmentSlots, chosen: Any, value: Any, budget: float, left: float
) -> Any:
    """Mark the times in use, and as many of the most promising others as the budget allows."""
    usable = chosen.any(axis=1)
    value = value.copy()
    if slots.outings(budget) == len(usable):
        return np.ones_like(usable)
    outing = min(left, slots.per_outing, slots.capacity)
    for _ in range(slots.outings(budget) - usable.sum()):
        order = np.argsort(-value, axis=1)
        costs = slots.cost[order]
        taken = np.clip(outing - costs.cumsum(axis=1) + costs, 0, costs)
        promise = (np.take_along_axis(value, order, axis=1) * taken).sum(axis=1)
        time = np.argmax(np.where(usable, -1, promise))
        usable[time] = True
        value[np.ix_(slots.too_soon[time], order[time, taken[time] > 0])] = 0
    return usable


class _Filling:
    """This keeps the open sites of one intervention while ``chosen`` is filled in place."""

    def __init__(
        self, slots: TreatmentSlots, chosen: Any, benefit: Any, budget: float, left: float
    ) -> None:
        self._slots = slots
        self._chosen = chosen
        self._own = slots.cost + (0 if slots.gaps is None else slots.gaps.diagonal())
        self._room = slots.capacity - chosen @ slots.cost + _SLACK
        is_too_soon = slots.too_soon.astype("f4") @ chosen > 0
        is_affordable = slots.cost <= np.minimum(self._room, left)[:, None]
        self._benefit = np.maximum(benefit, 0) * (is_affordable & ~is_too_soon)
        is_usable = _usable_times(slots, chosen, self._benefit / self._own, budget, left)
        self._benefit *= is_usable[:, None]
        self._ways = np.zeros(chosen.shape)
        self._driven = np.zeros(len(chosen))
        if slots.gaps is not None:
            for time in np.flatnonzero(chosen.any(axis=1)):
                self._ways[time] = slots.gaps[chosen[time]].min(axis=0)

    def values(self, left: float) -> NDArray[np.float64]:
        """Return each treatment's benefit per km of work and driving, or 0 if it does not fit."""
        cost = self._slots.cost
        allowed = _MOST_BETWEEN * ((self._chosen @ cost)[:, None] + cost) - self._driven[:, None]
        is_affordable = cost <= np.minimum(self._room, left)[:, None]
        fits = is_affordable & (self._ways <= np.maximum(allowed, 0))
        return np.asarray(self._benefit * fits / (self._own + self._ways))

    def take(self, time: int, site: int) -> float:
        """Choose a treatment, and return its cost."""
        slots = self._slots
        is_first = not self._chosen[time].any()
        self._chosen[time, site] = True
        self._benefit[slots.too_soon[time], site] = 0
        self._room[time] -= slots.cost[site]
        self._driven[time] += self._ways[time, site]
        if slots.gaps is not None:
            ways = np.inf if is_first else self._ways[time]
            self._ways[time] = np.minimum(ways, slots.gaps[site])
        return float(slots.cost[site])


def fill_budget(
    all_slots: Sequence[TreatmentSlots], choice: Choice, benefit: Benefit, budget: float
) -> Choice:
    """Return ``choice`` with whatever else the budget and limits allow, best value first."""
    left = budget - spent(all_slots, choice) + _SLACK
    choice = [chosen.copy() for chosen in choice]
    kinds = [_Filling(*each, budget, left) for each in zip(all_slots, choice, benefit, strict=True)]
    while True:
        values = [each.values(left) for each in kinds]
        kind = int(np.argmax([each.max(initial=0) for each in values]))
        if not values[kind].any():
            return choice
        time, site = divmod(int(values[kind].argmax()), values[kind].shape[1])
        left -= kinds[kind].take(time, site)


def in_turn(all_slots: Sequence[TreatmentSlots], order: Integers, budget: float) -> Choice:
    """Return the choice that treats the first intervention's sites in this order.

    It goes in rounds from the first time until the budget is spent. Each outing goes on from where
    the last one stopped.
    """
    slots = all_slots[0]
    choice = empty_choice(all_slots)
    left = budget + _SLACK
    chosen = choice[0]
    queue = order.tolist()
    for time in range(len(slots.times)):
        if chosen.any(axis=1).sum() == slots.outings(budget):
            break
        room = slots.capacity + _SLACK
        is_barred = chosen[slots.too_soon[time]].any(axis=0)
        for site in queue:
            cost = slots.cost[site]
            if not is_barred[site] and cost <= min(left, room):
                chosen[time, site] = True
                left -= cost
                room -= cost
        queue.sort(key=chosen[time].__getitem__)  # those just done go to the back
    return choice
