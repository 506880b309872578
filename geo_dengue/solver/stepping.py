"""This module chooses time steps. All are made of Euler stages, which keep densities positive."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from geo_dengue.solver.program import MAX_STAGES
from geo_dengue.solver.reaction import RateBounds, Reaction

Scheme = Literal["fitted", "published"]

PUBLISHED_STEP = 0.01  # days (Yamashita 2018)
_DAYS_BETWEEN_CHOICES = 0.5
_SAFETY = 0.95
_STAGE_COUNTS = (4, 8, 16)  # each fills a pass exactly
_CHANGE_PER_STEP = 0.25  # holds the error in a growth rate under 0.4%


class Pass(NamedTuple):
    """A pass is the work of one trip through memory.

    It repeats a step ``steps`` times. A step is ``stages`` Euler stages of ``stage_days`` each,
    after which the share ``keep`` of the step's starting state is blended back in.
    """

    steps: int
    stages: int
    stage_days: float
    keep: float

    @property
    def weight(self) -> float:
        """Return the days for which each stage's rates count."""
        return self.stage_days * (1 - self.keep)


def _count_steps(length: float, longest: float) -> int:
    """Return the fewest equal steps of at most ``longest`` that make up ``length``."""
    return max(1, math.ceil(length / longest - 1e-9))


def plan_passes(days: float, bounds: RateBounds, scheme: Scheme) -> Iterator[Pass]:
    """Yield the passes that advance exactly ``days``.

    ``published`` is forward Euler at 0.01 day, shortened where that would be unstable.

    ``fitted`` is the s-stage, second-order, strong-stability-preserving Runge–Kutta method:
    u ← u/s + (1 − 1/s)·Eˢ(u), with E an Euler stage of Δt/(s − 1). It advances s − 1 stages'
    worth of time for the price of s, where Heun's method advances one for the price of two.

    >>> list(plan_passes(0.1, RateBounds(loss=50, change=8), "published"))
    [Pass(steps=1, stages=10, stage_days=0.01, keep=0.0)]
    """
    stable_days = _SAFETY / bounds.loss if bounds.loss > 0 else days
    if scheme == "published":
        steps = _count_steps(days, min(PUBLISHED_STEP, stable_days))
        for done in range(0, steps, MAX_STAGES):
            yield Pass(1, min(MAX_STAGES, steps - done), days / steps, 0.0)
        return
    accurate_days = _CHANGE_PER_STEP / bounds.change if bounds.change > 0 else days
    steps_for = {
        stages: _count_steps(days, min(accurate_days, (stages - 1) * stable_days))
        for stages in _STAGE_COUNTS
    }
    stages = min(steps_for, key=lambda count: count * steps_for[count])
    steps = steps_for[stages]
    per_pass = MAX_STAGES // stages
    for done in range(0, steps, per_pass):
        stage_days = days / steps / (stages - 1)
        yield Pass(min(per_pass, steps - done), stages, stage_days, keep=1 / stages)


def spans(days: float) -> list[float]:
    """Return equal parts of ``days``, before each of which the step is chosen anew."""
    count = math.ceil(days / _DAYS_BETWEEN_CHOICES)
    return [days / count for _ in range(count)]


def require_finite(values: Iterable[float]) -> None:
    """Raise `FloatingPointError` if a run has blown up, so that a value is NaN or infinite."""
    if not all(map(math.isfinite, values)):
        raise FloatingPointError("the densities are no longer finite")


def passes_within(
    days: float, reaction: Reaction, parts: Sequence[Mapping[str, float]], scheme: Scheme
) -> list[Pass]:
    """Return passes for ``days`` that suit the peaks of all ``parts`` of a grid alike."""
    for part in parts:
        require_finite(part.values())
    peaks = {name: max(part[name] for part in parts) for name in parts[0]}
    loss, change = reaction.bounds(peaks)
    bounds = RateBounds(peaks["outflow"] + peaks["pace"] * loss, peaks["pace"] * change)
    return list(plan_passes(days, bounds, scheme))
