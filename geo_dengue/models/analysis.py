"""This module finds any model's stability, critical values, sweeps and sensitivities."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.cluster import fan_out
from geo_dengue.models.running import rates_at, solve
from geo_dengue.models.shape import Model, Table, Values, changed

_NUDGE = 1e-4  # the relative step of a derivative
_RANDOM_NUDGE = 0.1  # the same in a stochastic model, where chance would swamp a small one
_LARGEST_EFFORT = 1e6


def leading_eigenvalue(model: Model, values: Values, state: Sequence[float]) -> float:
    """Return the largest real part of the Jacobian's eigenvalues, per day. Negative is stable.

    ``state`` may give only the first states: the others are then zero, and are left out.
    """
    size = len(state)
    point = np.append(state, np.zeros(len(model.states) - size))
    columns = []
    for index, value in enumerate(state):
        step = np.eye(len(point))[index] * (1e-5 * value or 1e-8)
        above = point + step
        below = point - step if value else point  # an empty class cannot go lower
        change = rates_at(model, values, above) - rates_at(model, values, below)
        columns.append(change[:size] / (above - below)[index])
    return float(np.linalg.eigvals(np.transpose(columns)).real.max())


def critical_value(
    excess: Callable[[Values], float], values: Values, name: str, most: float = _LARGEST_EFFORT
) -> float | str:
    """Return the least value of the parameter ``name`` at which ``excess`` reaches zero.

    ``excess`` must fall as the parameter rises. If ``most`` is not enough, the answer is text.
    """

    def excess_at(value: float) -> float:
        return excess(changed(values, **{name: value}))

    if excess_at(0) <= 0:
        return 0.0
    if excess_at(most) > 0:
        return "no amount of it is enough"
    return float(brentq(excess_at, 0, most, xtol=1e-14, maxiter=500))


def _headline_of(model: Model) -> Sequence[str]:
    """Return the names of what sums up a run; by default, each state's peak and final value."""
    if model.headline:
        return model.headline
    return [f"{kind}_{state}" for state in model.states for kind in ("peak", "final")]


def outcomes(model: Model, series: Table) -> dict[str, float]:
    """Return a run's headline peaks and final values, with the day of each peak."""
    numbers = {}
    for measure in _headline_of(model):
        kind, column = measure.split("_", 1)
        index = series[column].argmax() if kind == "peak" else -1
        numbers[measure] = float(series[column][index])
        if kind == "peak":
            numbers[f"peak_day_{column}"] = float(series["day"][index])
    return numbers


def measures(model: Model, settings: Mapping[str, float], times: Floats) -> dict[str, float]:
    """Run the model, and return its thresholds and outcomes; NaN where there is no answer."""
    numbers = {}
    for name, answer in model.thresholds(model.values(settings)).items():
        numbers[name] = math.nan if isinstance(answer, str) else float(answer)
    solution = solve(model, settings, times)
    return numbers | outcomes(model, solution.series)


def _measures_at(
    model: Model,
    settings: Mapping[str, float],
    points: Sequence[Mapping[str, float]],
    times: Floats,
) -> Iterator[dict[str, float]]:
    """Yield the measures with each of ``points`` laid over ``settings``, run in parallel."""
    runs = [{**settings, **point} for point in points]
    return fan_out(functools.partial(measures, model, times=times), runs)


def sweep(
    model: Model,
    settings: Mapping[str, float],
    ranges: Mapping[str, Sequence[float]],
    times: Floats,
) -> Iterator[dict[str, float]]:
    """Yield a row for every combination of the ``ranges``: its values, then its measures."""
    combinations = itertools.product(*ranges.values())
    points = [dict(zip(ranges, each, strict=True)) for each in combinations]
    results = _measures_at(model, settings, points, times)
    for point, result in zip(points, results, strict=True):
        yield point | result


def sensitivities(
    model: Model, settings: Mapping[str, float], times: Floats
) -> Iterator[dict[str, Any]]:
    """Yield the derivative and elasticity (% per %) of each measure to each parameter.

    They are central differences. A parameter that is zero, such as a control, has no elasticity.
    """
    values = model.values(settings)
    baseline = measures(model, settings, times)
    baseline = {key: level for key, level in baseline.items() if not key.startswith("peak_day_")}
    nudge = _RANDOM_NUDGE if "seed" in model.parameters else _NUDGE
    for name, parameter in model.parameters.items():
        is_forced = name in model.forcing and name not in settings
        if parameter.choices or parameter.whole or parameter.status == "numerical" or is_forced:
            continue
        value = float(values[name])
        step = nudge * (abs(value) or 0.1)
        low = max(value - step, parameter.low)
        high = min(value + step, parameter.high)
        at_low, at_high = _measures_at(model, settings, [{name: low}, {name: high}], times)
        for measure, level in baseline.items():
            change = at_high.get(measure, math.nan) - at_low.get(measure, math.nan)
            slope = change / (high - low)
            elasticity = slope * value / level if value and level else math.nan
            yield {
                "parameter": name,
                "measure": measure,
                "derivative": slope,
                "elasticity": elasticity,
            }
