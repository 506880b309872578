"""This module holds the equations that both forms of the network model share, in people and days.

Mosquitoes (M) and humans (H) are susceptible (s), exposed (e), infectious (i) or removed (r).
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

STATES = 7
MS, ME, MI, HS, HE, HI, HR = range(STATES)
"""These are the rows of a state, named as in the equations. A state has a column for each town."""
YEAR = 365.25  # days


class Network(NamedTuple):
    """A network is the rates of the equations, per day. An array has a value for each town."""

    people: Floats  # H
    to_mosquitoes: Floats  # β, per infectious person and day
    to_people: Floats  # λ, per infectious mosquito and day
    recruitment: Floats  # ν
    mortality: Floats  # μM
    capacity: Floats  # k
    presence: Presence  # C
    recovery: float  # α
    turnover: float  # μH, the rate of people's births and deaths
    carriage: float = 0.0  # σM, the rate at which vehicles carry mosquitoes
    human_onset: float = 0.0  # η; zero for no incubation
    mosquito_onset: float = 0.0  # ε; likewise
    seasonality: float = 0.0  # a
    peak_day: float = 0.0  # counted from the run's start

    @property
    def mosquitoes(self) -> Floats:
        """Return the mosquitoes at equilibrium, M* = k (1 − μM/ν), or zero where they die out."""
        return self.capacity * np.maximum(1 - self.mortality / self.recruitment, 0)


@jitable
def seasonal_factor(network: Network, day: float) -> float:
    """Return the season's effect on infection, s(t) = 1 + a cos(2π (t − peak) / year)."""
    return float(1 + network.seasonality * np.cos(2 * np.pi * (day - network.peak_day) / YEAR))


@jitable
def forces_of_infection(network: Network, day: float, state: Floats) -> tuple[Floats, Floats]:
    """Return the daily rates of infection of a mosquito, A/Ms, and of a person, B/Hs."""
    ill_present, exposure = mix(network.presence, state[HI], network.to_people * state[MI])
    return network.to_mosquitoes * ill_present, seasonal_factor(network, day) * exposure


@jitable
def carried_in(network: Network, infectious: Floats) -> Floats:
    """Return the infectious mosquitoes that vehicles bring to each town a day, less those taken.

    It is Σ_j τ_ji Mi_j − Mi_i Σ_j τ_ij, with τ = σM C.
    """
    arriving, leaving = mix(network.presence, infectious, np.ones(len(infectious)))
    return network.carriage * (arriving - leaving * infectious)


@jitable
def derivative(day: float, flat: Floats, network: Network, out: Floats) -> None:
    """Write the daily change of the flattened state into ``out``."""
    state = flat.reshape(STATES, -1)
    change = out.reshape(STATES, -1)
    on_mosquitoes, on_people = forces_of_infection(network, day, state)
    people = network.people
    recruitment = network.recruitment
    mortality = network.mortality
    capacity = network.capacity
    recovery = network.recovery
    turnover = network.turnover
    human_onset = network.human_onset
    mosquito_onset = network.mosquito_onset
    for i in range(len(people)):
        adults = state[MS, i] + state[ME, i] + state[MI, i]
        born = recruitment[i] * adults * (1 - adults / capacity[i])
        exposed = on_mosquitoes[i] * state[MS, i]
        incubated = mosquito_onset * state[ME, i] if mosquito_onset else exposed
        change[MS, i] = born - exposed - mortality[i] * state[MS, i]
        change[ME, i] = exposed - incubated - mortality[i] * state[ME, i]
        change[MI, i] = incubated - mortality[i] * state[MI, i]

        bitten = on_people[i] * state[HS, i]
        fallen_ill = human_onset * state[HE, i] if human_onset else bitten
        change[HS, i] = turnover * (people[i] - state[HS, i]) - bitten
        change[HE, i] = bitten - fallen_ill - turnover * state[HE, i]
        change[HI, i] = fallen_ill - (recovery + turnover) * state[HI, i]
        change[HR, i] = recovery * state[HI, i] - turnover * state[HR, i]
    if network.carriage:
        arriving = carried_in(network, state[MI])
        for i in range(len(people)):
            change[MI, i] += arriving[i]


def simulate(network: Network, start: Floats, days: Any, rtol: float = 1e-6) -> Floats:
    """Return the state on each of ``days``, shaped (days, states, towns).

    Without incubation a large town multiplies any trace of infection by e in a day or less, so
    there even tiny values are held to a relative error.
    """
    atol = 1e-6 if network.human_onset else 1e-100
    return integrate(derivative, start, days, network, rtol=rtol, atol=atol)


def infected(states: Floats) -> Floats:
    """Return the people infected so far in each town, He + Hi + Hr."""
    return np.asarray(states[..., HE:, :].sum(axis=-2))


def onset_days(days: Any, removed: Floats, threshold: Any) -> Floats:
    """Return the day when each column of ``removed`` first reaches its threshold, or else NaN.

    >>> onset_days([0, 1, 2], np.array([[0.0, 0, 9], [1, 0, 9], [100, 0, 9]]), 5).round(2)
    array([1.35,  nan, 0.  ])
    """
    days = np.asarray(days)
    towns = np.arange(removed.shape[1])
    is_reached = removed >= threshold
    after = is_reached.argmax(axis=0)
    before = np.maximum(after - 1, 0)
    # Growth is exponential, so the interpolation is of logarithms.
    low = np.log(np.maximum(removed[before, towns], 1e-30))
    high = np.log(np.maximum(removed[after, towns], 1e-30))
    share = np.divide(np.log(threshold) - low, high - low, out=np.zeros_like(low), where=high > low)
    onsets = days[before] + share * (days[after] - days[before])
    return np.where(is_reached.any(axis=0), onsets, np.nan)
