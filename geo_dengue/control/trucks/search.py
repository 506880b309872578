"""This module searches for the plan that leaves the least burden, within a budget.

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
    empty_choice,
    fill_budget,
    spent,
)

PARTS = 8  # in which a budget is spent
# Changes in a row that gain next to nothing. The fewer a plan's treatments, the more each matters.
_LEAST_PATIENCE = 9
_MOST_PATIENCE = 60
_PATIENCE_FOR_ONE = 900
_NEXT_TO_NOTHING = 1e-3  # of a plan's benefit
_SHARES = (0.3, 0.15, 0.05)  # of a plan's treatments that are torn out


class Evaluator(Protocol):
    """An evaluator is all that the search knows of the simulation."""

    def burden(self, choice: Choice) -> float:
        """Return the burden that is left under a choice."""

    def benefit(self, choice: Choice) -> tuple[float, Benefit]:
        """Return the burden under a choice, and what each further treatment would avert."""


class Scored(NamedTuple):
    """This is a choice with its burden and the benefit of further treatments."""

    choice: Choice
    burden: float
    benefit: Benefit
    """At this choice, or near it."""


def grow_plans(
    all_slots: Sequence[TreatmentSlots], evaluator: Evaluator, budgets: Sequence[float]
) -> Iterator[Scored]:
    """Yield a plan for each of the ascending ``budgets``, each holding the one before."""
    choice = empty_choice(all_slots)
    burden, benefit = evaluator.benefit(choice)
    for budget in budgets:
        larger = fill_budget(all_slots, choice, benefit, budget)
        if spent(all_slots, larger) > spent(all_slots, choice):
            choice = larger
            burden, benefit = evaluator.benefit(choice)
        yield Scored(choice, burden, benefit)


def _tear_out(
    all_slots: Sequence[TreatmentSlots], plan: Scored, turn: int, random: np.random.Generator
) -> Choice:
    """Return the plan without, by turns, its poorest treatments, one outing, or a few by chance."""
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
        values *= random.lognormal(0, 0.3, len(items))
        count += int(random.integers(3))
    for index in np.argsort(values)[:count]:
        kind, time, site = items[index]
        choice[kind][time, site] = False
    return choice


def improve_plan(
    all_slots: Sequence[TreatmentSlots],
    evaluator: Evaluator,
    plan: Scored,
    budget: float,
    tries: int,
    report: Callable[[float], None],
) -> Scored:
    """Return a plan no worse than ``plan``, after up to ``tries`` changes.

    The same arguments give the same result.
    """
    random = np.random.default_rng(0)
    failures = 0
    seen = set[bytes]()
    values = np.concatenate(
        [each[chosen] for each, chosen in zip(plan.benefit, plan.choice, strict=True)]
    )
    if not len(values):
        return plan
    patience = np.clip(_PATIENCE_FOR_ONE // len(values), _LEAST_PATIENCE, _MOST_PATIENCE)
    for turn in range(tries):
        report(turn / tries)
        rest = _tear_out(all_slots, plan, turn, random)
        _, benefit = evaluator.benefit(rest)
        # Chance lets it out of a plan that the best values keep leading back to.
        noise = min(0.02 * (failures // 3), 0.3)
        blurred = [each * random.lognormal(0, noise, each.shape) for each in benefit]
        choice = fill_budget(all_slots, rest, blurred, budget)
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
