"""The equations that both forms of the network model share, in people and days.

For each town, with C the presence matrix and s(t) the season::

    A = β Ms Σ_j C_ji Hi_j                B = s(t) Hs Σ_j C_ij λ_j Mi_j
    Ms′ = ν M (1 − M/k) − A − μM Ms       Hs′ = μH (H − Hs) − B
    Me′ = A − (ε + μM) Me                 He′ = B − (η + μH) He
    Mi′ = ε Me − μM Mi + carried in       Hi′ = η He − (α + μH) Hi
                                          Hr′ = α Hi − μH Hr

Without incubation, A enters Mi and B enters Hi (Takahashi 2004). People who were immune
beforehand are in none of the classes, so Hr counts the epidemic in hand alone.
"""

from typing import Any, NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.models.ode import integrate
from geo_dengue.towns.links import Presence, mix

MS, ME, MI, HS, HE, HI, HR = range(STATES := 7)
YEAR = 365.25


class Network(NamedTuple):
    people: Floats  # H
    to_mosquitoes: Floats  # β, per infectious person and day
    to_people: Floats  # λ, per infectious mosquito and day
    recruitment: Floats  # ν
    mortality: Floats  # μM
    capacity: Floats  # k
    presence: Presence
    recovery: float  # α
    turnover: float  # μH
    carriage: float = 0.0  # σM
    human_onset: float = 0.0  # η; zero for no incubation
    mosquito_onset: float = 0.0  # ε; likewise
    seasonality: float = 0.0
    peak_day: float = 0.0

    @property
    def mosquitoes(self) -> Floats:
        """M* = k (1 − μM/ν), or zero where they die out."""
        return self.capacity * np.maximum(1 - self.mortality / self.recruitment, 0)


@jitable
def season(network: Network, day: float) -> float:
    """s(t) = 1 + a cos(2π (t − peak) / year)."""
    return float(1 + network.seasonality * np.cos(2 * np.pi * (day - network.peak_day) / YEAR))


@jitable
def forces(network: Network, day: float, state: Floats) -> tuple[Floats, Floats]:
    """The rates of infection per susceptible mosquito, A/Ms, and per susceptible person, B/Hs."""
    present, exposure = mix(network.presence, state[HI], network.to_people * state[MI])
    return network.to_mosquitoes * present, season(network, day) * exposure


@jitable
def carried_in(network: Network, infectious: Floats) -> Floats:
    """Σ_j τ_ji Mi_j − Mi_i Σ_j τ_ij, with τ = σM C."""
    arriving, leaving = mix(network.presence, infectious, np.ones(len(infectious)))
    return network.carriage * (arriving - leaving * infectious)


@jitable
def derivative(day: float, flat: Floats, network: Network, out: Floats) -> None:
    state, change = flat.reshape(STATES, -1), out.reshape(STATES, -1)
    on_mosquitoes, on_people = forces(network, day, state)
    people, _, _, recruitment, mortality, capacity, _, recovery, turnover = network[:9]
    human_onset, mosquito_onset = network.human_onset, network.mosquito_onset
    for i in range(len(people)):
        adults = state[MS, i] + state[ME, i] + state[MI, i]
        caught, bitten = on_mosquitoes[i] * state[MS, i], on_people[i] * state[HS, i]
        ripe = mosquito_onset * state[ME, i] if mosquito_onset else caught
        ill = human_onset * state[HE, i] if human_onset else bitten
        born = recruitment[i] * adults * (1 - adults / capacity[i])
        change[MS, i] = born - caught - mortality[i] * state[MS, i]
        change[ME, i] = caught - ripe - mortality[i] * state[ME, i]
        change[MI, i] = ripe - mortality[i] * state[MI, i]
        change[HS, i] = turnover * (people[i] - state[HS, i]) - bitten
        change[HE, i] = bitten - ill - turnover * state[HE, i]
        change[HI, i] = ill - (recovery + turnover) * state[HI, i]
        change[HR, i] = recovery * state[HI, i] - turnover * state[HR, i]
    if network.carriage:
        arriving = carried_in(network, state[MI])
        for i in range(len(people)):
            change[MI, i] += arriving[i]


def simulate(network: Network, start: Floats, days: Any, rtol: float = 1e-6) -> Floats:
    """The state on each of ``days``, shaped (days, states, towns).

    Without incubation a large town multiplies any trace of infection by e in a day or less, so
    there even tiny values are held to a relative error.
    """
    atol = 1e-6 if network.human_onset else 1e-100
    return integrate(derivative, start, days, network, rtol=rtol, atol=atol)


def infected(states: Floats) -> Floats:
    """People infected so far, in each town."""
    return np.asarray(states[..., HE:, :].sum(axis=-2))


def onset_days(days: Any, removed: Floats, threshold: Any) -> Floats:
    """When each column of ``removed`` first reaches its threshold; NaN if it never does.

    >>> onset_days([0, 1, 2], np.array([[0.0, 0, 9], [1, 0, 9], [100, 0, 9]]), 5).round(2)
    array([1.35,  nan, 0.  ])
    """
    days, reached, towns = np.asarray(days), removed >= threshold, np.arange(removed.shape[1])
    after = reached.argmax(axis=0)
    before = np.maximum(after - 1, 0)
    # Growth is exponential, so the interpolation is of logarithms.
    low, high = (np.log(np.maximum(removed[row, towns], 1e-30)) for row in (before, after))
    share = np.divide(np.log(threshold) - low, high - low, out=np.zeros_like(low), where=high > low)
    return np.where(
        reached.any(axis=0), days[before] + share * (days[after] - days[before]), np.nan
    )
