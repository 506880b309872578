"""This module simulates the equations, by central differences and Heun's method.

Both ends of the line are closed.
"""

import math
from collections.abc import Iterator

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled, jitable
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models.waves.speeds import Wave

_MOST_UPDATES = 3e10
_NEGLIGIBLE = 1e-150  # smaller numbers would soon be subnormal, and slow


@jitable
def _euler_step(source: Floats, target: Floats, wave: Wave, cell: float, step: float) -> None:
    """Write into ``target`` the state one step on. Each row has a ghost cell at each end."""
    wind, gamma, k, adult_mortality, aquatic_mortality, nonlinear = wave
    adults = source[0]
    aquatic = source[1]
    adults[0] = adults[1]
    adults[-1] = adults[-2]
    spreading = step / cell**2
    drifting = step * wind / (2 * cell)
    gain = gamma / k
    for i in range(len(adults) - 2):
        left = adults[i]
        m = adults[i + 1]
        right = adults[i + 2]
        a = aquatic[i + 1]
        carried = drifting * (right - left) * (right + left if nonlinear else 1.0)
        spread = spreading * (left - 2 * m + right)
        grown = step * (gain * a * (1 - m) - adult_mortality * m)
        after = m + spread - carried + grown
        target[0, i + 1] = after if abs(after) > _NEGLIGIBLE else 0.0
        target[1, i + 1] = a + step * (k * (1 - a) * m - (aquatic_mortality + gamma) * a)


@compiled
def _advance(state: Floats, wave: Wave, cell: float, step: float, steps: int) -> None:
    """Take ``steps`` of Heun's method in place: each averages the state with two Euler steps."""
    first = np.zeros_like(state)
    second = np.zeros_like(state)
    flat = state.reshape(-1)
    ahead = second.reshape(-1)
    for _ in range(steps):
        _euler_step(state, first, wave, cell, step)
        _euler_step(first, second, wave, cell, step)
        for i in range(len(flat)):
            flat[i] = (flat[i] + ahead[i]) / 2


def simulate(wave: Wave, start: Floats, cell: float, times: Floats) -> Iterator[Floats]:
    """Yield (M, A), shaped (2, cells), at each of ``times``. Nothing here has dimensions."""
    densest = max(1, start.max())
    drift = abs(wave.wind) * (2 * densest if wave.nonlinear else 1)
    if drift * cell >= 2:  # central differences would oscillate
        raise InputError(Message("model_runs.cells_too_large"))
    _, gamma, k, adult_mortality, _, _ = wave
    fastest_rate = max(
        gamma / k * densest + adult_mortality, k * densest + wave.aquatic_exit, math.sqrt(gamma)
    )
    longest_step = min(0.35 * cell**2, 0.25 / fastest_rate)
    if times[-1] / longest_step * start.shape[1] > _MOST_UPDATES:
        raise InputError(Message("model_runs.too_slow"))
    state = np.pad(start, ((0, 0), (1, 1)))
    for span in np.diff(times, prepend=0):
        steps = math.ceil(span / longest_step)
        _advance(state, wave, cell, span / max(steps, 1), steps)
        yield state[:, 1:-1].copy()


def front_positions(positions: Floats, adults: Floats, level: float) -> tuple[float, float]:
    """Return the leftmost and rightmost crossings of ``level``; NaN if outside the domain."""
    above = np.flatnonzero((adults >= level) & (level > 0))
    if not len(above):
        return math.nan, math.nan

    def edge(inside: int, outside: int) -> float:
        if not 0 <= outside < len(adults):
            return math.nan
        return float(np.interp(level, adults[[outside, inside]], positions[[outside, inside]]))

    return edge(above[0], above[0] - 1), edge(above[-1], above[-1] + 1)
