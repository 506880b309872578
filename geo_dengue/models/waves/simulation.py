"""The equations themselves: central differences, closed ends, and Heun's method."""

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
def _euler(source: Floats, target: Floats, wave: Wave, cell: float, step: float) -> None:
    wind, gamma, k, adult_mortality, aquatic_mortality, nonlinear = wave
    adults, aquatic = source[0], source[1]
    adults[0], adults[-1] = adults[1], adults[-2]
    spreading, drifting, gain = step / cell**2, step * wind / (2 * cell), gamma / k
    for i in range(len(adults) - 2):
        left, m, right, a = adults[i], adults[i + 1], adults[i + 2], aquatic[i + 1]
        carried = drifting * (right - left) * (right + left if nonlinear else 1.0)
        after = (
            m
            + spreading * (left - 2 * m + right)
            - carried
            + step * (gain * a * (1 - m) - adult_mortality * m)
        )
        target[0, i + 1] = after if abs(after) > _NEGLIGIBLE else 0.0
        target[1, i + 1] = a + step * (k * (1 - a) * m - (aquatic_mortality + gamma) * a)


@compiled
def _advance(state: Floats, wave: Wave, cell: float, step: float, steps: int) -> None:
    first, second = np.zeros_like(state), np.zeros_like(state)
    flat, ahead = state.reshape(-1), second.reshape(-1)
    for _ in range(steps):
        _euler(state, first, wave, cell, step)
        _euler(first, second, wave, cell, step)
        for i in range(len(flat)):
            flat[i] = (flat[i] + ahead[i]) / 2


def simulate(wave: Wave, start: Floats, cell: float, times: Floats) -> Iterator[Floats]:
    """(M, A) in each cell, at each of ``times``."""
    most = max(1, start.max())
    if abs(wave.wind) * (2 * most if wave.nonlinear else 1) * cell >= 2:
        raise InputError(Message("model_runs.cells_too_large_wind"))
    _, gamma, k, adult_mortality, _, _ = wave
    fastest = max(gamma / k * most + adult_mortality, k * most + wave.leaving, math.sqrt(gamma))
    longest = min(0.35 * cell**2, 0.25 / fastest)
    if times[-1] / longest * start.shape[1] > _MOST_UPDATES:
        raise InputError(Message("model_runs.take_many_minutes"))
    state = np.pad(start, ((0, 0), (1, 1)))
    for span in np.diff(times, prepend=0):
        steps = math.ceil(span / longest)
        _advance(state, wave, cell, span / max(steps, 1), steps)
        yield state[:, 1:-1].copy()


def edges(positions: Floats, adults: Floats, level: float) -> tuple[float, float]:
    """The outermost crossings of ``level``; NaN where there is none inside the domain."""
    above = np.flatnonzero((adults >= level) & (level > 0))

    def edge(inside: int, outside: int) -> float:
        if not 0 <= outside < len(adults):
            return math.nan
        return float(np.interp(level, adults[[outside, inside]], positions[[outside, inside]]))

    return (
        (edge(above[0], above[0] - 1), edge(above[-1], above[-1] + 1))
        if len(above)
        else (math.nan,) * 2
    )
