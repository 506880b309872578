"""This module integrates ordinary equations by a compiled, adaptive Runge–Kutta method.

SciPy's spends some 15 µs of Python on each evaluation, and a fit or a search makes millions.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled_with
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message

Derivative = Callable[[float, Floats, Any, Floats], None]
"""A `jitable` function of (time, state, arguments, out) that fills ``out``."""

_MOST_STEPS = 2_000_000
# Dormand and Prince's 5(4) pair. The last row is also the fifth-order solution.
_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])


@functools.cache
def _kernel_for(derivative: Derivative) -> Callable[..., Any]:
    """Return the stepping loop, compiled together with ``derivative``."""

    def integrate(states: Floats, times: Floats, arguments: Any, rtol: float, atol: float) -> int:
        """Fill ``states`` from its first row on, and return how many rows were reached."""
        size = states.shape[1]
        slopes = np.empty((7, size))
        trial = np.empty(size)
        state = states[0].copy()
        next_step = times[-1] - times[0]
        steps_taken = 0
        for index in range(1, len(times)):
            now = times[index - 1]
            end = times[index]
            # Times stay strictly inside the interval, so forcing may jump at its ends.
            margin = 1e-10 * (end - now)
            derivative(now + margin, state, arguments, slopes[0])
            while now < end:
                step = min(next_step, end - now)
                for stage in range(1, 7):
                    for i in range(size):
                        trial[i] = state[i]
                    for earlier in range(stage):
                        weight = step * _WEIGHTS[stage, earlier]
                        for i in range(size):
                            trial[i] += weight * slopes[earlier, i]
                    time = min(now + step * _NODES[stage], end - margin)
                    derivative(time, trial, arguments, slopes[stage])
                worst_error = 1e-10  # in units of the tolerance
                for i in range(size):
                    error = 0.0
                    for stage in range(7):
                        error += _ERROR[stage] * slopes[stage, i]
                    tolerance = atol + rtol * max(abs(state[i]), abs(trial[i]))
                    error = abs(step * error) / tolerance
                    worst_error = max(worst_error, error) if np.isfinite(error) else 1e10
                # A good step that was cut short to land on a time says nothing of the next.
                if worst_error > 1 or step == next_step:
                    next_step = step * min(5.0, max(0.1, 0.9 * worst_error**-0.2))
                if worst_error <= 1:
                    now = end if step == end - now else now + step
                    for i in range(size):
                        state[i] = trial[i]
                        slopes[0, i] = slopes[6, i]
                steps_taken += 1
                if steps_taken > _MOST_STEPS + 10 * index or now + next_step == now:
                    return index
            for i in range(size):
                states[index, i] = state[i]
        return len(times)

    return compiled_with(integrate, derivative)


def integrate(
    derivative: Derivative,
    start: Floats,
    times: Floats,
    arguments: Any,
    *,
    rtol: float,
    atol: float,
) -> Floats:
    """Return the state at each of the rising ``times``, from ``start`` at the first.

    Every component is held to the tolerance, and no step crosses one of the times.
    """
    times = np.ascontiguousarray(times, float)
    states = np.empty((len(times), start.size))
    states[0] = start.ravel()
    reached = _kernel_for(derivative)(states, times, arguments, rtol, atol)
    if reached < len(times):
        raise InputError(Message("model_runs.equations_diverge", times=times[reached - 1]))
    return states.reshape(len(times), *start.shape)
