"""This module finds how the people infected depend on every town and link, in one backward run.

The adjoint a(t) is the change in the objective for a unit change in the state at time t. It obeys
−a′ = Jᵀ a + the objective's own rate, with J the Jacobian of the equations.
"""

from typing import Any, NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled, jitable
from geo_dengue.models.ode import integrate
from geo_dengue.towns.equations import (
    HE,
    HI,
    HR,
    HS,
    ME,
    MI,
    MS,
    STATES,
    Network,
    forces_of_infection,
    infected,
    seasonal_factor,
    simulate,
)
from geo_dengue.towns.links import Presence, mix, mix_towns

_MOST_SNAPSHOTS = 400_000  # towns × times, unless one a day is more
_MOST_SNAPSHOTS_PER_DAY = 16


class Sensitivity(NamedTuple):
    """This is the objective, with its derivatives by the logarithm of each town's quantities."""

    objective: float
    to_mosquitoes: Floats
    mortality: Floats
    capacity: Floats
    """With the starting mosquitoes in proportion."""
    exports: Floats
    """By the infection that each entry of the presence matrix carries out of its row's town."""


@jitable
def _worth_of_infection(network: Network, adjoint: Floats) -> tuple[Floats, Floats]:
    """Return what infecting one mosquito, and one person, adds to the objective in each town."""
    of_mosquito = adjoint[ME if network.mosquito_onset else MI] - adjoint[MS]
    of_person = adjoint[HE if network.human_onset else HI] - adjoint[HS]
    return of_mosquito, of_person


@jitable
def _adjoint_derivative(days_left: float, flat: Floats, arguments: Any, out: Floats) -> None:
    """Write the flattened adjoint's change, for each day further back, into ``out``.

    ``arguments`` are the network, the forward run's evenly spaced states, its last day, and what
    an infected person in each town adds to the objective a day.
    """
    network, states, last_day, source = arguments
    day = last_day - days_left
    position = (1 - days_left / last_day) * (len(states) - 1)
    before = min(int(position), len(states) - 2)
    state = states[before] + (position - before) * (states[before + 1] - states[before])
    adjoint = flat.reshape(STATES, -1)
    change = out.reshape(STATES, -1)

    on_mosquitoes, on_people = forces_of_infection(network, day, state)
    of_mosquito, of_person = _worth_of_infection(network, adjoint)
    via_bites, via_visits = mix(
        network.presence, state[HS] * of_person, network.to_mosquitoes * state[MS] * of_mosquito
    )
    via_bites *= seasonal_factor(network, day) * network.to_people
    if network.carriage:
        ones = np.ones(len(source))
        leaving = mix(network.presence, ones, ones)[1]
        arriving = mix(network.presence, ones, adjoint[MI])[1]
        via_bites += network.carriage * (arriving - leaving * adjoint[MI])
    recruitment = network.recruitment
    mortality = network.mortality
    capacity = network.capacity
    recovery = network.recovery
    turnover = network.turnover
    for i in range(len(source)):
        adults = state[MS, i] + state[ME, i] + state[MI, i]
        births = recruitment[i] * (1 - 2 * adults / capacity[i]) * adjoint[MS, i]
        for stage in (MS, ME, MI):
            change[stage, i] = births - mortality[i] * adjoint[stage, i]
        for stage in (HE, HI, HR):
            change[stage, i] = source[i] - turnover * adjoint[stage, i]
        change[MS, i] += on_mosquitoes[i] * of_mosquito[i]
        change[ME, i] += network.mosquito_onset * (adjoint[MI, i] - adjoint[ME, i])
        change[MI, i] += via_bites[i]
        change[HS, i] = on_people[i] * of_person[i] - turnover * adjoint[HS, i]
        change[HE, i] += network.human_onset * (adjoint[HI, i] - adjoint[HE, i])
        change[HI, i] += recovery * (adjoint[HR, i] - adjoint[HI, i]) + via_visits[i]


@compiled
def _add_exports(
    exports: Floats,
    presence: Presence,
    ill: Floats,
    worth_of_visit: Floats,
    bites: Floats,
    worth_of_bite: Floats,
) -> None:
    """Add to each entry of ``exports`` the worth of the infection that it carries out of its town.

    A town's ill infect mosquitoes where they visit, and its mosquitoes bite its visitors.
    """
    _, row_starts, neighbour, outward, inward, _ = presence
    for town in range(len(ill)):
        for entry in range(row_starts[town], row_starts[town + 1]):
            other = neighbour[entry]
            exports[entry] += outward[entry] * ill[town] * worth_of_visit[other]
            exports[entry] += inward[entry] * bites[town] * worth_of_bite[other]


def _snapshot_times(network: Network, days: int) -> Floats:
    """Return the days at which the forward run is kept. Without incubation it needs more."""
    per_day = 1
    if not network.human_onset:
        affordable = _MOST_SNAPSHOTS // (days * len(network.people))
        per_day = np.clip(affordable, 1, _MOST_SNAPSHOTS_PER_DAY)
    return np.linspace(0, days, days * per_day + 1)


def sensitivity(
    network: Network, start: Floats, days: int, weights: Floats, *, over_time: bool = False
) -> Sensitivity:
    """Return the objective Σ weights × people infected, and its derivatives.

    The people are counted on the last day, or averaged over the run if ``over_time``.
    """
    times = _snapshot_times(network, days)
    states = simulate(network, start, times)
    counts = infected(states) @ weights
    last_adjoint = np.zeros_like(start)
    if over_time:
        objective = np.trapezoid(counts, times) / days
        source = weights / days
    else:
        objective = counts[-1]
        source = np.zeros(len(weights))
        last_adjoint[HE:] = weights
    arguments = (network, states, float(days), source)
    backwards = integrate(_adjoint_derivative, last_adjoint, times, arguments, rtol=1e-3, atol=1e-6)
    adjoints = backwards[::-1]

    # Each derivative is an integral over the run, taken by the trapezoid rule.
    by_to_mosquitoes = np.zeros(len(weights))
    by_mortality = np.zeros(len(weights))
    by_capacity = np.zeros(len(weights))
    exports = np.zeros(len(network.presence.link))
    for day, state, adjoint in zip(times, states, adjoints, strict=True):
        span = times[1] / 2 if day in (0, days) else times[1]
        mosquitoes = state[:HS]
        of_mosquito, of_person = _worth_of_infection(network, adjoint)
        worth_of_visit = span * network.to_mosquitoes * state[MS] * of_mosquito
        worth_of_bite = state[HS] * of_person
        ill_present, _ = mix_towns(network.presence, state[HI], worth_of_visit)
        crowding = network.recruitment * mosquitoes.sum(axis=0) ** 2 / network.capacity
        bites = span * seasonal_factor(network, day) * network.to_people * state[MI]
        by_to_mosquitoes += worth_of_visit * ill_present
        by_mortality -= span * network.mortality * (mosquitoes * adjoint[:HS]).sum(axis=0)
        by_capacity += span * crowding * adjoint[MS]
        _add_exports(exports, network.presence, state[HI], worth_of_visit, bites, worth_of_bite)
    by_capacity += (start[:HS] * adjoints[0, :HS]).sum(axis=0)
    return Sensitivity(float(objective), by_to_mosquitoes, by_mortality, by_capacity, exports)


def measure_spread(network: Network, start: Floats, days: int) -> tuple[Floats, Floats]:
    """Return how much each town, and each link, spreads the epidemic.

    It is the elasticity, to the infection that the town exports or the link carries, of the
    people infected so far, averaged over the run. The average counts speed as well as size.
    """
    towns = len(network.people)
    presence = network.presence
    derivatives = sensitivity(network, start, days, np.ones(towns), over_time=True)
    elasticity = derivatives.exports / (derivatives.objective or 1)
    town_of_entry = np.repeat(np.arange(towns), np.diff(presence.row_starts))
    by_town = np.bincount(town_of_entry, elasticity, towns)
    by_link = np.bincount(presence.link, elasticity)
    return by_town.astype(float), by_link.astype(float)
