"""Questions that can be put to any model: stability, critical values, sweeps and sensitivity."""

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

_NUDGE = 1e-4
_FAR = 1e6


def leading_eigenvalue(model: Model, values: Values, state: Sequence[float]) -> float:
    """The largest real part, per day, over the states that ``state`` gives. Negative is stable."""
    size = len(state)
    full = np.append(state, np.zeros(len(model.states) - size))
    columns = []
    for index, value in enumerate(state):
        step = np.eye(len(full))[index] * (1e-5 * value or 1e-8)
        low = full - step if value else full
        change = rates_at(model, values, full + step) - rates_at(model, values, low)
        columns.append(change[:size] / (full + step - low)[index])
    return float(np.linalg.eigvals(np.transpose(columns)).real.max())


def critical_value(
    excess: Callable[[Values], float], values: Values, name: str, most: float = _FAR
) -> float | str:
    """The least value of the parameter at which ``excess``, which falls with it, reaches zero."""

    def at(value: float) -> float:
        return excess(changed(values, **{name: value}))

    if at(0) <= 0:
        return 0.0
    if at(most) > 0:
        return "no amount of it is enough"
    return float(brentq(at, 0, most, xtol=1e-14, maxiter=500))


def outcomes(model: Model, series: Table) -> dict[str, float]:
    found = {}
    for measure in model.headline or [f"{k}_{s}" for s in model.states for k in ("peak", "final")]:
        kind, name = measure.split("_", 1)
        index = series[name].argmax() if kind == "peak" else -1
        found[measure] = float(series[name][index])
        if kind == "peak":
            found[f"peak_day_{name}"] = float(series["day"][index])
    return found


def measures(model: Model, settings: Mapping[str, float], times: Floats) -> dict[str, float]:
    """Every number that sums up a run; NaN where a question has no answer."""
    answers = model.thresholds(model.values(settings))
    numbers = {key: math.nan if isinstance(a, str) else float(a) for key, a in answers.items()}
    return numbers | outcomes(model, solve(model, settings, times).series)


def _measures_at(
    model: Model,
    settings: Mapping[str, float],
    points: Sequence[Mapping[str, float]],
    times: Floats,
) -> Iterator[dict[str, float]]:
    every = [{**settings, **point} for point in points]
    return fan_out(functools.partial(measures, model, times=times), every)


def sweep(
    model: Model,
    settings: Mapping[str, float],
    ranges: Mapping[str, Sequence[float]],
    times: Floats,
) -> Iterator[dict[str, float]]:
    """The measures at every combination of the ranges."""
    points = [dict(zip(ranges, each, strict=True)) for each in itertools.product(*ranges.values())]
    for point, found in zip(points, _measures_at(model, settings, points, times), strict=True):
        yield point | found


def sensitivities(
    model: Model, settings: Mapping[str, float], times: Floats
) -> Iterator[dict[str, Any]]:
    """For each parameter and measure, the derivative and the elasticity (% per %), by differences.

    A parameter that is zero, such as a control, has a derivative alone.
    """
    values, here = model.values(settings), measures(model, settings, times)
    here = {key: value for key, value in here.items() if not key.startswith("peak_day_")}
    for name, parameter in model.parameters.items():
        is_forced = name in model.forcing and name not in settings
        if parameter.choices or parameter.whole or parameter.status == "numerical" or is_forced:
            continue
        value = float(values[name])
        # Chance would swamp a small nudge.
        step = (0.1 if "seed" in model.parameters else _NUDGE) * (abs(value) or 0.1)
        ends = max(value - step, parameter.low), min(value + step, parameter.high)
        low, high = _measures_at(model, settings, [{name: end} for end in ends], times)
        for measure, level in here.items():
            slope = (high.get(measure, math.nan) - low.get(measure, math.nan)) / (ends[1] - ends[0])
            elasticity = slope * value / level if value and level else math.nan
            yield {
                "parameter": name,
                "measure": measure,
                "derivative": slope,
                "elasticity": elasticity,
            }
