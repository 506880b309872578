"""The model in whole people: each infection, onset and recovery is a random event.

Mosquitoes, which are many and whose unit is arbitrary, follow their expected values.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.cluster import fan_out
from geo_dengue.computing.compiled import compiled_with, jitable
from geo_dengue.towns import equations, links
from geo_dengue.towns.equations import HE, HI, HR, HS, ME, MI, MS, Network, carried_in, forces

_STEPS_PER_DAY = 4


class StochasticRuns(NamedTuple):
    removed: NDArray[np.float32]
    """People, shaped (runs, saved days, towns)."""
    totals: Floats
    """The same over all towns, shaped (runs, days)."""
    onsets: Floats
    """Days, shaped (runs, towns); NaN for never."""


@jitable
def _draw(random: np.random.Generator, people: float, chance: float) -> float:
    return float(random.binomial(int(people), chance)) if people > 0 and chance > 0 else 0.0


@jitable
def _step(network: Network, day: float, state: Floats, random: np.random.Generator) -> None:
    """A stage is left with chance rate × step, which keeps its mean length, and so R0, exact."""
    step = 1 / _STEPS_PER_DAY
    on_mosquitoes, on_people = forces(network, day + step / 2, state)
    arriving = carried_in(network, state[MI]) if network.carriage else np.zeros(state.shape[1])
    _, _, _, recruitment, mortality, capacity = network[:6]
    human_onset, mosquito_onset = step * network.human_onset, step * network.mosquito_onset
    for i in range(state.shape[1]):
        bitten = _draw(random, state[HS, i], -np.expm1(-step * on_people[i]))
        ill = _draw(random, state[HE, i], human_onset) if human_onset else bitten
        recovered = _draw(random, state[HI, i], step * network.recovery)
        state[HS, i] -= bitten
        state[HE, i] += bitten - ill
        state[HI, i] += ill - recovered
        state[HR, i] += recovered

        adults, dying = state[MS, i] + state[ME, i] + state[MI, i], step * mortality[i]
        born = step * recruitment[i] * adults * (1 - adults / capacity[i])
        survivors = state[MS, i] * (1 - dying)
        caught = min(step * on_mosquitoes[i] * state[MS, i], survivors)
        ripe = mosquito_onset * state[ME, i] if mosquito_onset else caught
        state[MS, i] = max(survivors + born - caught, 0.0)
        state[ME, i] += caught - ripe - dying * state[ME, i]
        state[MI, i] = max(state[MI, i] * (1 - dying) + ripe + step * arriving[i], 0.0)


def _run(network: Network, state: Floats, removed: Floats, random: np.random.Generator) -> None:
    for day in range(len(removed) - 1):
        for part in range(_STEPS_PER_DAY):
            _step(network, day + part / _STEPS_PER_DAY, state, random)
        for i in range(state.shape[1]):  # the immune die, and the newborn are susceptible
            immune = network.people[i] - state[HS, i] - state[HE, i] - state[HI, i]
            renewed = _draw(random, immune, network.turnover)
            state[HS, i] += renewed
            if renewed:
                ours = _draw(random, renewed, state[HR, i] / immune)
                state[HR, i] -= min(max(ours, renewed - (immune - state[HR, i])), state[HR, i])
            removed[day + 1, i] = state[HR, i]


@functools.cache
def _kernel() -> Callable[..., Any]:
    return compiled_with(_run, equations, links)


def _in_whole_people(network: Network, start: Floats, random: np.random.Generator) -> Floats:
    """Fractions are rounded up with their own chance, so the mean is kept."""
    state = start.copy()
    state[HE:] = np.floor(start[HE:] + random.random(start[HE:].shape))
    at_risk = np.minimum(np.rint(start[HS:].sum(axis=0)), network.people)
    state[HS] = np.maximum(at_risk - state[HE:].sum(axis=0), 0)
    return state


def _one_run(
    network: Network, start: Floats, saved: list[int], threshold: Floats, seed: int, index: int
) -> tuple[Any, Floats, Floats]:
    random, days = np.random.default_rng([seed, index]), np.arange(saved[-1] + 1)
    state = _in_whole_people(network, start, random)
    removed = np.tile(state[HR], (len(days), 1))
    _kernel()(network, state, removed, random)
    onsets = np.ceil(equations.onset_days(days, removed, threshold))
    return removed[saved].astype(np.float32), removed.sum(axis=1), onsets


def run_ensemble(
    network: Network, start: Floats, saved: list[int], threshold: Floats, runs: int, seed: int
) -> StochasticRuns:
    """Each run has a random stream of its own, so it does not matter where it is made."""
    network, towns = network._replace(people=np.ceil(network.people)), len(network.people)
    frames = np.empty((runs, len(saved), towns), np.float32)
    result = StochasticRuns(frames, np.empty((runs, saved[-1] + 1)), np.empty((runs, towns)))
    _kernel()  # here, or each thread would make its own
    run = functools.partial(_one_run, network, start, saved, threshold, seed)
    for index, parts in enumerate(fan_out(run, range(runs))):
        result.removed[index], result.totals[index], result.onsets[index] = parts
    return result
