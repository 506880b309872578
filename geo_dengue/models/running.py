"""Running any model."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numba.core.errors import NumbaError

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models.delay import integrate_delayed
from geo_dengue.models.ode import integrate
from geo_dengue.models.shape import Forcing, Model, Solution, Values, changed

_KNOTS_PER_DAY = 2  # forcing is linear between them
_ATOL = 1e-12
_counted: set[tuple[Any, int]] = set()


@jitable
def _parameters_at(day: float, arguments: Any) -> Values:
    record, numbers, forced, knots = arguments  # the first two are views of the same memory
    place = day * _KNOTS_PER_DAY
    knot = int(place)
    for row in range(len(forced)):
        low = knots[row, knot]
        numbers[forced[row]] = low + (place - knot) * (knots[row, knot + 1] - low)
    return record[0]


@functools.cache
def _derivative_for(function: Callable[..., Any], is_delayed: bool) -> Callable[..., None]:
    rates = jitable(function)

    def ordinary(day: float, state: Floats, arguments: Any, out: Floats) -> None:
        for index, rate in enumerate(rates(day, state, _parameters_at(day, arguments))):
            out[index] = rate

    def delayed(day: float, state: Floats, past: Floats, arguments: Any, out: Floats) -> None:
        for index, rate in enumerate(rates(day, state, _parameters_at(day, arguments), past)):
            out[index] = rate

    derivative: Any = delayed if is_delayed else ordinary
    derivative.inlines = function
    return jitable(derivative)  # type: ignore[no-any-return]


def starting_state(model: Model, values: Values, settings: Mapping[str, float]) -> Floats:
    starts = [settings.get(name, start) for name, start in model.states.items()]
    return np.array([start(values) if callable(start) else start for start in starts], float)


def rates_at(model: Model, values: Values, state: Floats) -> Floats:
    """On day 0, in plain Python. A delay model has always been in ``state``."""
    assert model.rates
    past = [np.tile(state, (len(model.lags), 1))] if model.lags else []
    with np.errstate(all="ignore"):
        return np.array(model.rates(0.0, np.asarray(state, float), values, *past), float)


def _integrate(
    model: Model, values: Values, start: Floats, times: Floats, forcing: Forcing, rtol: float
) -> Floats:
    assert model.rates
    if (model.rates, len(start)) not in _counted:  # compiled code would write past the end
        if len(rates_at(model, values, start)) != len(start):
            raise InputError(
                Message("model_runs.rates_must_one_each", name=model.name, count=len(start))
            )
        _counted.add((model.rates, len(start)))
    days = np.arange(int(times[-1] * _KNOTS_PER_DAY) + 2) / _KNOTS_PER_DAY
    knots = np.reshape([series(days) for series in forcing.values()], (len(forcing), len(days)))
    forced = np.array([list(model.parameters).index(name) for name in forcing], np.int64)
    record = np.array([values], model.record)
    arguments = record, record.view(float), forced, knots.astype(float)
    derivative = _derivative_for(model.rates, bool(model.lags))
    switches = [day for day in model.switches(values) if 0 < day < times[-1]]
    try:
        if model.lags:
            lags = np.array([values[name] for name in model.lags])
            return integrate_delayed(
                derivative, start, times, lags, switches, arguments, rtol=100 * rtol
            )
        stops = np.union1d(times, switches)
        states = integrate(derivative, start, stops, arguments, rtol=rtol, atol=_ATOL)
    except NumbaError as error:
        cause = next(line for line in str(error).splitlines()[1:] if line.strip())
        raise InputError(
            Message(
                "model_runs.numba_cannot_compile",
                file=inspect.getfile(model.rates),
                name=model.rates.__name__,
                cause=cause,
            )
        ) from error
    return states[np.searchsorted(stops, times)]


def solve(
    model: Model,
    settings: Mapping[str, float],
    times: Any = None,
    *,
    forcing: Forcing | None = None,
    rtol: float = 1e-9,
) -> Solution:
    """The model under checked ``settings``, at ``times`` that rise from 0; by default, daily."""
    times = np.arange(model.days + 1.0) if times is None else np.asarray(times, float)
    forcing = {**{k: v for k, v in model.forcing.items() if k not in settings}, **(forcing or {})}
    values = model.values(settings)
    values = changed(values, **{name: series(times[:1])[0] for name, series in forcing.items()})
    if model.solver:
        return model.solver(values, times, forcing)
    states = _integrate(
        model, values, starting_state(model, values, settings), times, forcing, rtol
    )
    # A class that empties may end a rounding error below zero. A real undershoot is kept.
    states[(states < 0) & (states > -1e-6 * abs(states).max(axis=0) - 1e-9)] = 0
    series = {"day": times, **dict(zip(model.states, states.T, strict=True))}
    series |= {name: np.asarray(series_of(times), float) for name, series_of in forcing.items()}
    return Solution(series | model.derived(series, values))
