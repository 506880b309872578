"""This module runs the model in whole people: each infection, onset and recovery is random.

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
from geo_dengue.towns.equations import (
    HE,
    HI,
    HR,
    HS,
    ME,
    MI,
    MS,
    Network,
    carried_in,
    forces_of_infection,
)

_STEPS_PER_DAY = 4


class StochasticRuns(NamedTuple):
    """These are the results of every run of an ensemble."""

    removed: NDArray[np.float32]
    """The people who have had dengue, shaped (runs, saved days, towns)."""
    totals: Floats
    """The same over all towns, shaped (runs, days)."""
    onsets: Floats
    """The day of each town's onset, shaped (runs, towns); NaN for never."""


@jitable
def _draw(random: np.random.Generator, people: float, chance: float) -> float:
    """Return how many of ``people`` meet with an event that has this chance for each."""
    return float(random.binomial(int(people), chance)) if people > 0 and chance > 0 else 0.0


@jitable
def _step(network: Network, day: float, state: Floats, random: np.random.Generator) -> None:
    """Advance the state by one step, in place.

    A stage is left with chance rate × step, which keeps its mean length, and so R0, exact.
    """
    step = 1 / _STEPS_PER_DAY
    on_mosquitoes, on_people = forces_of_infection(network, day + step / 2, state)
    arriving = carried_in(network, state[MI]) if network.carriage else np.zeros(state.shape[1])
    recruitment = network.recruitment
    mortality = network.mortality
    capacity = network.capacity
    human_onset = step * network.human_onset
    mosquito_onset = step * network.mosquito_onset
    for i in range(state.shape[1]):
        bitten = _draw(random, state[HS, i], -np.expm1(-step * on_people[i]))
        fallen_ill = _draw(random, state[HE, i], human_onset) if human_onset else bitten
        recovered = _draw(random, state[HI, i], step * network.recovery)
        state[HS, i] -= bitten
        state[HE, i] += bitten - fallen_ill
        state[HI, i] += fallen_ill - recovered
        state[HR, i] += recovered

        adults = state[MS, i] + state[ME, i] + state[MI, i]
        dying = step * mortality[i]
        born = step * recruitment[i] * adults * (1 - adults / capacity[i])
        survivors = state[MS, i] * (1 - dying)
        exposed = min(step * on_mosquitoes[i] * state[MS, i], survivors)
        incubated = mosquito_onset * state[ME, i] if mosquito_onset else exposed
        state[MS, i] = max(survivors + born - exposed, 0.0)
        state[ME, i] += exposed - incubated - dying * state[ME, i]
        state[MI, i] = max(state[MI, i] * (1 - dying) + incubated + step * arriving[i], 0.0)


def _run_days(
    network: Network, state: Floats, removed: Floats, random: np.random.Generator
) -> None:
    """Advance the state a day for each row of ``removed`` after the first, and fill that row."""
    for day in range(len(removed) - 1):
        for part in range(_STEPS_PER_DAY):
            _step(network, day + part / _STEPS_PER_DAY, state, random)
        for i in range(state.shape[1]):  # the immune die, and the newborn are susceptible
            immune = network.people[i] - state[HS, i] - state[HE, i] - state[HI, i]
            deaths = _draw(random, immune, network.turnover)
            state[HS, i] += deaths
            if deaths:
                # The dead are of this epidemic or of earlier ones, and neither may be overdrawn.
                immune_before = immune - state[HR, i]
                of_this_epidemic = _draw(random, deaths, state[HR, i] / immune)
                of_this_epidemic = max(of_this_epidemic, deaths - immune_before)
                state[HR, i] -= min(of_this_epidemic, state[HR, i])
            removed[day + 1, i] = state[HR, i]


@functools.cache
def _kernel() -> Callable[..., Any]:
    """Return `_run_days`, compiled."""
    return compiled_with(_run_days, equations, links)


def _in_whole_people(network: Network, start: Floats, random: np.random.Generator) -> Floats:
    """Round a state's people. A fraction is its own chance of rounding up, which keeps the mean."""
    state = start.copy()
    state[HE:] = np.floor(start[HE:] + random.random(start[HE:].shape))
    at_risk = np.minimum(np.rint(start[HS:].sum(axis=0)), network.people)
    state[HS] = np.maximum(at_risk - state[HE:].sum(axis=0), 0)
    return state


def _run_once(
    network: Network, start: Floats, saved: list[int], threshold: Floats, seed: int, index: int
) -> tuple[NDArray[np.float32], Floats, Floats]:
    """Return the row ``index`` of each field of `StochasticRuns`."""
    random = np.random.default_rng([seed, index])
    days = np.arange(saved[-1] + 1)
    state = _in_whole_people(network, start, random)
    removed = np.tile(state[HR], (len(days), 1))
    _kernel()(network, state, removed, random)
    onsets = np.ceil(equations.onset_days(days, removed, threshold))
    return removed[saved].astype(np.float32), removed.sum(axis=1), onsets


def run_ensemble(
    network: Network, start: Floats, saved: list[int], threshold: Floats, runs: int, seed: int
) -> StochasticRuns:
    """Make ``runs`` random runs, up to the last of the ``saved`` days.

    A town's onset is the day when ``threshold`` of its people have had dengue. Each run has a
    random stream of its own, so it does not matter which thread or machine makes it.
    """
    network = network._replace(people=np.ceil(network.people))
    towns = len(network.people)
    ensemble = StochasticRuns(
        removed=np.empty((runs, len(saved), towns), np.float32),
        totals=np.empty((runs, saved[-1] + 1)),
        onsets=np.empty((runs, towns)),
    )
    _kernel()  # here, or each thread would make its own
    run = functools.partial(_run_once, network, start, saved, threshold, seed)
    for index, (removed, totals, onsets) in enumerate(fan_out(run, range(runs))):
        ensemble.removed[index] = removed
        ensemble.totals[index] = totals
        ensemble.onsets[index] = onsets
    return ensemble
