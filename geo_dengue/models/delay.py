"""Delay equations, by the classical Runge–Kutta method with a cubic Hermite memory."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled_with
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message

DelayedDerivative = Callable[[float, Floats, Floats, Any, Floats], None]
"""A `jitable` function of (time, state, past, arguments, out) that fills ``out``."""

_FIRST_STEP = 0.25  # days
_MOST_STEPS = 20_000_000
_ROUGH_ORDERS = 3  # a jump returns after each delay, one derivative smoother


@functools.cache
def _kernel_for(derivative: DelayedDerivative) -> Callable[..., Any]:
    def integrate_delayed(
        states: Floats, stops: Floats, parts: Any, lags: Floats, memory: int, arguments: Any
    ) -> None:
        size, start = states.shape[1], states[0]
        state, trial, slopes = start.copy(), np.empty(size), np.empty((4, size))
        past = np.empty((len(lags), size))
        # A ring of recent steps: when each began and how long it was, and its ends and slopes.
        spans, steps = np.zeros((memory, 2)), np.zeros((memory, 4, size))
        reading, written = np.zeros(len(lags), np.int64), 0
        for stop in range(1, len(stops)):
            step = (stops[stop] - stops[stop - 1]) / parts[stop - 1]
            for part in range(parts[stop - 1]):
                now = stops[stop - 1] + part * step
                for stage in range(4):
                    share = (0.0, 0.5, 0.5, 1.0)[stage]
                    for i in range(size):
                        trial[i] = state[i] + (share * step * slopes[stage - 1, i] if stage else 0)
                    for k in range(len(lags) * (stage != 2)):  # the two middle stages share a time
                        then = now + share * step - lags[k]
                        if then <= 0 or not written:
                            for i in range(size):
                                past[k, i] = start[i]
                            continue
                        while (
                            reading[k] + 1 < written and spans[(reading[k] + 1) % memory, 0] < then
                        ):
                            reading[k] += 1
                        slot = reading[k] % memory
                        length = spans[slot, 1]
                        x = (then - spans[slot, 0]) / length
                        rise, bend = x * x * (3 - 2 * x), length * x * (1 - x)
                        for i in range(size):
                            first, last = steps[slot, 0, i], steps[slot, 1, i]
                            turn = (1 - x) * steps[slot, 2, i] - x * steps[slot, 3, i]
                            past[k, i] = first + rise * (last - first) + bend * turn
                    # Times stay strictly inside the step, so rates may jump at its ends.
                    time = now + step * min(max(share, 1e-7), 1 - 1e-7)
                    derivative(time, trial, past, arguments, slopes[stage])
                slot = written % memory
                spans[slot, 0], spans[slot, 1] = now, step
                for i in range(size):
                    mean = (slopes[0, i] + 2 * (slopes[1, i] + slopes[2, i]) + slopes[3, i]) / 6
                    steps[slot, 0, i], state[i] = state[i], state[i] + step * mean
                    steps[slot, 1, i], steps[slot, 2, i], steps[slot, 3, i] = (
                        state[i],
                        slopes[0, i],
                        slopes[3, i],
                    )
                written += 1
            for i in range(size):
                states[stop, i] = state[i]

    return compiled_with(integrate_delayed, derivative)


def integrate_delayed(
    derivative: DelayedDerivative,
    start: Floats,
    times: Floats,
    lags: Floats,
    switches: Sequence[float],
    arguments: Any,
    *,
    rtol: float,
) -> Floats:
    """The state at each of ``times``, which rise from 0; before 0 it is ``start``.

    Steps end on every switch and its echoes. They are halved until the error, estimated from the
    last two runs, is under ``rtol`` of each state's largest value.
    """
    orders = range(_ROUGH_ORDERS + 1)
    echoes = [
        sum(each) for n in orders for each in itertools.combinations_with_replacement(lags, n)
    ]
    rough = np.add.outer([0, *switches], echoes).ravel()
    stops = np.unique(np.append(times, rough[rough < times[-1]]).round(9))
    parts = np.ceil(np.diff(stops) / min(_FIRST_STEP, lags.min()) - 1e-9).clip(1).astype(np.int64)
    wanted, earlier = np.searchsorted(stops, times.round(9)), None
    while parts.sum() <= _MOST_STEPS:
        done = np.append(0, parts.cumsum())
        oldest = np.searchsorted(stops, stops[:-1] - lags.max(), "right").clip(1) - 1
        memory = int((done[1:] - done[oldest]).max()) + 2
        states = np.tile(start, (len(stops), 1))
        _kernel_for(derivative)(states, stops, parts, lags, memory, arguments)
        if earlier is not None:
            if not (np.isfinite(states).all() or np.isfinite(earlier).all() or parts.max() < 256):
                break
            with np.errstate(invalid="ignore"):
                if (abs(states - earlier) <= 15 * (rtol * abs(states).max(axis=0) + 1e-12)).all():
                    return states[wanted]
        earlier, parts = states, 2 * parts
    raise InputError(Message("model_runs.delay_equations_cannot_followed"))
