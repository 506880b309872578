"""The plan that leaves the least burden, within a budget.

The adjoint gives the benefit of every site at every time. It holds only near the plan at which it
was taken, since neighbouring doses overlap. So the budget is spent a part at a time, with the
benefit taken anew before each. Then parts of the plan are torn out and refilled, and a change is
kept only if a simulation says that it is better.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from geo_dengue.control.trucks.choices import (
    Benefit,
    Choice,
    TreatmentSlots,
    filled,
    nothing,
    spent,
)

PARTS = 8
# Changes in a row that gain next to nothing. The fewer a plan's treatments, the more each matters.
_LEAST_PATIENCE, _MOST_PATIENCE, _PATIENCE_FOR_ONE = 9, 60, 900
_NEXT_TO_NOTHING = 1e-3  # of a plan's benefit
_SHARES = (0.3, 0.15, 0.05)  # of a plan's treatments that are torn out


class Evaluator(Protocol):
    def burden(self, choice: Choice) -> float: ...

    def benefit(self, choice: Choice) -> tuple[float, Benefit]:
        """The burden too."""


class Scored(NamedTuple):
    choice: Choice
    burden: float
    benefit: Benefit
    """At this choice, or near it."""


def growing(
    all_slots: Sequence[TreatmentSlots], evaluator: Evaluator, budgets: Sequence[float]
) -> Iterator[Scored]:
    """A plan for each of the ascending ``budgets``, each holding the one before."""
    choice = nothing(all_slots)
    burden, benefit = evaluator.benefit(choice)
    for budget in budgets:
        larger = filled(all_slots, choice, benefit, budget)
        if spent(all_slots, larger) > spent(all_slots, choice):
            burden, benefit = evaluator.benefit(choice := larger)
        yield Scored(choice, burden, benefit)


def _torn(
    all_slots: Sequence[TreatmentSlots], plan: Scored, turn: int, random: np.random.Generator
) -> Choice:
    """In turn without its poorest treatments, without one outing, and without a few by chance."""
    choice = [chosen.copy() for chosen in plan.choice]
    items = [(kind, *at) for kind, chosen in enumerate(choice) for at in np.argwhere(chosen)]
    if turn % 3 == 1:
        kind, time, _ = items[random.integers(len(items))]
        choice[kind][time] = False
        return choice
    values = np.array(
        [plan.benefit[k][time, site] / all_slots[k].cost[site] for k, time, site in items]
    )
    count = math.ceil(_SHARES[turn // 3 % len(_SHARES)] * len(items))
    if turn % 3 == 2:
        values, count = (
            values * random.lognormal(0, 0.3, len(items)),
            count + int(random.integers(3)),
        )
    for index in np.argsort(values)[:count]:
        kind, time, site = items[index]
        choice[kind][time, site] = False
    return choice


def improved(
    all_slots: Sequence[TreatmentSlots],
    evaluator: Evaluator,
    plan: Scored,
    budget: float,
    tries: int,
    report: Callable[[float], None],
) -> Scored:
    """Never worse than ``plan``. The same arguments give the same result."""
    random, failures, seen = np.random.default_rng(0), 0, set[bytes]()
    values = np.concatenate(
        [w[chosen] for w, chosen in zip(plan.benefit, plan.choice, strict=True)]
    )
    patience = np.clip(_PATIENCE_FOR_ONE // max(len(values), 1), _LEAST_PATIENCE, _MOST_PATIENCE)
    for turn in range(tries if len(values) else 0):
        report(turn / tries)
        _, benefit = evaluator.benefit(rest := _torn(all_slots, plan, turn, random))
        # Chance lets it out of a plan that the best values keep leading back to.
        noise = min(0.02 * (failures // 3), 0.3)
        blurred = [each * random.lognormal(0, noise, each.shape) for each in benefit]
        choice = filled(all_slots, rest, blurred, budget)
        key = b"".join(np.packbits(chosen).tobytes() for chosen in choice)
        is_new = key not in seen and all_slots[0].is_compact(choice[0])
        burden = evaluator.burden(choice) if is_new else plan.burden
        failures = 0 if plan.burden - burden > _NEXT_TO_NOTHING * values.sum() else failures + 1
        if burden < plan.burden:
            plan = Scored(choice, burden, benefit)
        if failures == patience:
            break
        seen.add(key)
    return plan
