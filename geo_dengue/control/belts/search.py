"""This module chooses a safety belt: the towns to control so that the fewest are infected."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.cluster import usable_threads
from geo_dengue.scenarios.towns import Belt
from geo_dengue.towns.adjoint import sensitivity
from geo_dengue.towns.equations import HS, Network, infected, simulate
from geo_dengue.towns.forms import THESIS_BELT, THESIS_UNIT

TownSet = frozenset[int]

_TRY_ALL_BELOW = 100  # towns
_SHORTLIST = 6  # towns that get a full simulation in each round
_MOST_ROUNDS = 24
_MOST_SWAPS = 12


def controlled(
    network: Network, start: Floats, towns: Iterable[int], keys: Belt
) -> tuple[Network, Floats]:
    """Return the network and its start with control in ``towns``.

    The mosquitoes at the start shrink with the capacity.
    """
    inside = np.isin(np.arange(len(network.people)), list(towns))
    own = network.to_mosquitoes, network.mortality, network.capacity
    if keys.absolute:
        new: list[Any] = [THESIS_BELT[key] for key in ("to_mosquitoes", "mortality", "capacity")]
        new[0] = new[0] / THESIS_UNIT
        new[2] = new[2] * network.people / THESIS_UNIT
    else:
        new = [rate * factor for rate, factor in zip(own, keys.factors, strict=True)]
    beta, mortality, capacity = (np.where(inside, *pair) for pair in zip(new, own, strict=True))
    start = start.copy()
    start[:HS] *= capacity / network.capacity
    return network._replace(to_mosquitoes=beta, mortality=mortality, capacity=capacity), start


@dataclass
class BeltProblem:
    """The problem is to minimise Σ weights × infected by ``day``, with Σ costs ≤ ``budget``."""

    network: Network
    start: Floats
    keys: Belt
    day: int
    weights: Floats
    costs: Floats
    budget: float
    _outcomes: dict[TownSet, float] = field(default_factory=dict)

    def outcome(self, belt: TownSet) -> float:
        """Return the weighted infections under a belt, from a full simulation."""
        if belt not in self._outcomes:
            network, start = controlled(self.network, self.start, belt, self.keys)
            last = simulate(network, start, [0, self.day], rtol=1e-5)[-1]
            self._outcomes[belt] = float(infected(last) @ self.weights)
        return self._outcomes[belt]

    def left(self, belt: TownSet) -> float:
        """Return the budget that a belt leaves, which is negative if it costs too much."""
        return float(self.budget * (1 + 1e-12) - self.costs[list(belt)].sum())

    def fill(
        self, order: Iterable[int], belt: TownSet = frozenset(), most: float = np.inf
    ) -> TownSet:
        """Return ``belt`` with up to ``most`` more towns, in this order while the budget allows."""
        left = self.left(belt)
        added: list[int] = []
        for town in order:
            if town not in belt and self.costs[town] <= left and len(added) < most:
                left -= self.costs[town]
                added.append(int(town))
        return belt.union(added)

    def promise(self, belt: TownSet) -> Floats:
        """Return the infections that (further) control in each town would avert, to first order."""
        gradient = sensitivity(
            *controlled(self.network, self.start, belt, self.keys), self.day, self.weights
        )
        slopes = gradient.to_mosquitoes, gradient.mortality, gradient.capacity
        return np.asarray(-np.log(self.keys.factors) @ slopes)


class _Search:
    """The search tries belts, with their simulations shared among threads."""

    def __init__(self, problem: BeltProblem, pool: ThreadPoolExecutor) -> None:
        self.problem = problem
        self.pool = pool
        self.is_small = len(problem.costs) < _TRY_ALL_BELOW

    def outcomes(self, belts: list[TownSet]) -> Floats:
        """Return each belt's outcome."""
        return np.array(list(self.pool.map(self.problem.outcome, belts)))

    def candidates(self, belt: TownSet, price: Floats, count: int) -> list[int]:
        """Return the affordable towns worth a full simulation; in a small network, all of them."""
        problem = self.problem
        left = problem.left(belt)
        fitting = [int(t) for t in np.flatnonzero(problem.costs <= left) if t not in belt]
        if self.is_small or len(fitting) <= count:
            return fitting
        promise = problem.promise(belt) / price
        return sorted(fitting, key=lambda town: -promise[town])[:count]

    def grow(self, belt: TownSet, price: Floats, report: Callable[[float], None]) -> TownSet:
        """Add the town that averts the most for its ``price``, until no more can be afforded."""
        problem = self.problem
        most_towns = np.searchsorted(np.sort(problem.costs).cumsum(), problem.budget, "right")
        batch = 1 if self.is_small else max(1, math.ceil(most_towns / _MOST_ROUNDS))
        while True:
            towns = self.candidates(belt, price, max(_SHORTLIST, batch))
            if not towns:
                return belt
            if batch < _SHORTLIST:
                gains = problem.outcome(belt) - self.outcomes([belt | {town} for town in towns])
                towns = [towns[i] for i in np.argsort(-gains / price[towns], kind="stable")]
            belt = problem.fill(towns, belt, batch)
            report(1 - problem.left(belt) / problem.budget)

    def swap(self, belt: TownSet) -> TownSet | None:
        """Return a better belt that gives up one of the least useful towns, if one is found."""
        problem = self.problem
        members = sorted(belt)
        if self.is_small or len(members) <= 3:
            worth = self.outcomes([belt - {town} for town in members]) - problem.outcome(belt)
        else:
            worth = problem.promise(belt)[members]
        least_useful = np.argsort(worth / problem.costs[members])
        tries = 6 if self.is_small else 2
        for index in least_useful[:tries]:
            trial = self.grow(belt - {members[index]}, problem.costs, lambda _: None)
            if problem.outcome(trial) < problem.outcome(belt) * (1 - 1e-4):
                return trial
        return None


def choose_belt(
    problem: BeltProblem, rivals: Iterable[TownSet], report: Callable[[float], None]
) -> TownSet:
    """Return a belt that is chosen greedily and improved by swaps.

    It is never worse than any of the ``rivals``, but is not proven best. ``report`` is given the
    share of the budget placed so far.
    """
    with ThreadPoolExecutor(usable_threads()) as pool:
        search = _Search(problem, pool)
        # By gain for the money alone, cheap towns can crowd out one large and decisive town.
        prices = [problem.costs]
        if np.ptp(problem.costs):
            prices.append(np.ones_like(problem.costs))
        greedy = [search.grow(frozenset(), price, report) for price in prices]
        best = min([*greedy, *rivals], key=problem.outcome)
        for _ in range(_MOST_SWAPS):
            better = search.swap(best)
            if better is None:
                break
            best = better
    return best
