"""This module integrates delay equations by the classical Runge–Kutta method.

The past between two steps is read from a cubic Hermite curve through their states and slopes.
"""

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
_FIRST, _LAST, _FIRST_SLOPE, _LAST_SLOPE = range(4)  # what is remembered of a step's two ends


@functools.cache
def _kernel_for(derivative: DelayedDerivative) -> Callable[..., Any]:
    """Return the stepping loop, compiled together with ``derivative``."""

    def integrate_delayed(
        states: Floats, stops: Floats, parts: Any, lags: Floats, memory: int, arguments: Any
    ) -> None:
        """Fill ``states`` at ``stops``, taking ``parts[i]`` equal steps after stop i."""
        size = states.shape[1]
        start = states[0]
        state = start.copy()
        trial = np.empty(size)
        slopes = np.empty((4, size))
        past = np.empty((len(lags), size))
        # The last `memory` steps are kept in rings, and each lag has its own reading place.
        began = np.zeros(memory)
        lengths = np.zeros(memory)
        ends = np.zeros((memory, 4, size))
        reading = np.zeros(len(lags), np.int64)
        written = 0
        for stop in range(1, len(stops)):
            step = (stops[stop] - stops[stop - 1]) / parts[stop - 1]
            for part in range(parts[stop - 1]):
                now = stops[stop - 1] + part * step
                for stage in range(4):
                    share = (0.0, 0.5, 0.5, 1.0)[stage]
                    for i in range(size):
                        trial[i] = state[i] + (share * step * slopes[stage - 1, i] if stage else 0)
                    lags_to_read = 0 if stage == 2 else len(lags)  # stages 1 and 2 share a time
                    for k in range(lags_to_read):
                        then = now + share * step - lags[k]
                        if then <= 0 or not written:
                            for i in range(size):
                                past[k, i] = start[i]
                            continue
                        while reading[k] + 1 < written and began[(reading[k] + 1) % memory] < then:
                            reading[k] += 1
                        slot = reading[k] % memory
                        length = lengths[slot]
                        x = (then - began[slot]) / length
                        rise = x * x * (3 - 2 * x)
                        bend = length * x * (1 - x)
                        for i in range(size):
                            first = ends[slot, _FIRST, i]
                            last = ends[slot, _LAST, i]
                            first_slope = ends[slot, _FIRST_SLOPE, i]
                            last_slope = ends[slot, _LAST_SLOPE, i]
                            turn = (1 - x) * first_slope - x * last_slope
                            past[k, i] = first + rise * (last - first) + bend * turn
                    # Times stay strictly inside the step, so rates may jump at its ends.
                    time = now + step * min(max(share, 1e-7), 1 - 1e-7)
                    derivative(time, trial, past, arguments, slopes[stage])
                slot = written % memory
                began[slot] = now
                lengths[slot] = step
                for i in range(size):
                    mean = (slopes[0, i] + 2 * (slopes[1, i] + slopes[2, i]) + slopes[3, i]) / 6
                    ends[slot, _FIRST, i] = state[i]
                    state[i] += step * mean
                    ends[slot, _LAST, i] = state[i]
                    ends[slot, _FIRST_SLOPE, i] = slopes[0, i]
                    ends[slot, _LAST_SLOPE, i] = slopes[3, i]
                written += 1
            for i in range(size):
                states[stop, i] = state[i]

    return compiled_with(integrate_delayed, derivative)


def _stops_from_times(times: Floats, lags: Floats, switches: Sequence[float]) -> Floats:
    """Return the days that no step may cross: ``times``, and each switch with its echoes."""
    echoes = []
    for order in range(_ROUGH_ORDERS + 1):
        for delays in itertools.combinations_with_replacement(lags, order):
            echoes.append(sum(delays))
    rough = np.add.outer([0, *switches], echoes).ravel()
    return np.unique(np.append(times, rough[rough < times[-1]]).round(9))


def _steps_to_remember(stops: Floats, parts: Any, longest_lag: float) -> int:
    """Return how many steps the rings must hold to reach ``longest_lag`` days back."""
    steps_before = np.append(0, parts.cumsum())
    oldest_stop = np.searchsorted(stops, stops[:-1] - longest_lag, "right").clip(1) - 1
    return int((steps_before[1:] - steps_before[oldest_stop]).max()) + 2


def _runs_agree(fine: Floats, coarse: Floats, rtol: float) -> bool:
    """Say whether ``fine`` is within tolerance: at fourth order, its error is the gap over 15."""
    with np.errstate(invalid="ignore"):
        tolerance = rtol * abs(fine).max(axis=0) + 1e-12
        return bool((abs(fine - coarse) <= 15 * tolerance).all())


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
    """Return the state at each of ``times``, which rise from 0; before 0 it is ``start``.

    Steps end on every switch and its echoes. They are halved until the error, estimated from the
    last two runs, is under ``rtol`` of each state's largest value.
    """
    stops = _stops_from_times(times, lags, switches)
    first_step = min(_FIRST_STEP, lags.min())
    parts = np.ceil(np.diff(stops) / first_step - 1e-9).clip(1).astype(np.int64)
    coarser = None
    while parts.sum() <= _MOST_STEPS:
        memory = _steps_to_remember(stops, parts, lags.max())
        states = np.tile(start, (len(stops), 1))
        _kernel_for(derivative)(states, stops, parts, lags, memory, arguments)
        if coarser is not None:
            either_is_finite = np.isfinite(states).all() or np.isfinite(coarser).all()
            if not either_is_finite and parts.max() >= 256:
                break  # the solution itself blows up
            if _runs_agree(states, coarser, rtol):
                return states[np.searchsorted(stops, times.round(9))]
        coarser = states
        parts = 2 * parts
    raise InputError(Message("model_runs.delay_equations_diverge"))
