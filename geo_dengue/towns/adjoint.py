"""How the people infected depend on every town's rates and every link, from one backward run.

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
    forces,
    infected,
    season,
    simulate,
)
from geo_dengue.towns.links import Presence, mix, mix_towns

_MOST_SNAPSHOTS = 400_000  # towns × times, unless one a day is more


class Sensitivity(NamedTuple):
    """The objective, and its derivatives by the logarithm of each quantity."""

    objective: float
    to_mosquitoes: Floats
    mortality: Floats
    capacity: Floats
    """With the starting mosquitoes in proportion."""
    exports: Floats
    """Of the infection that each entry of the presence matrix carries out of its row's town."""


@jitable
def _gains(network: Network, adjoint: Floats) -> tuple[Floats, Floats]:
    """The worth of infecting one mosquito, and one person."""
    return (
        adjoint[ME if network.mosquito_onset else MI] - adjoint[MS],
        adjoint[HE if network.human_onset else HI] - adjoint[HS],
    )


@jitable
def _backward(days_left: float, flat: Floats, arguments: Any, out: Floats) -> None:
    network, states, end, source = arguments
    place = (1 - days_left / end) * (len(states) - 1)
    before = min(int(place), len(states) - 2)
    state = states[before] + (place - before) * (states[before + 1] - states[before])
    adjoint, change, day = flat.reshape(STATES, -1), out.reshape(STATES, -1), end - days_left

    on_mosquitoes, on_people = forces(network, day, state)
    of_mosquito, of_person = _gains(network, adjoint)
    via_bites, via_visits = mix(
        network.presence, state[HS] * of_person, network.to_mosquitoes * state[MS] * of_mosquito
    )
    via_bites *= season(network, day) * network.to_people
    if network.carriage:
        ones = np.ones(len(source))
        leaving = mix(network.presence, ones, ones)[1]
        arriving = mix(network.presence, ones, adjoint[MI])[1]
        via_bites += network.carriage * (arriving - leaving * adjoint[MI])
    _, _, _, recruitment, mortality, capacity, _, recovery, turnover = network[:9]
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
    exports: Floats, presence: Presence, ill: Floats, risk: Floats, bites: Floats, harm: Floats
) -> None:
    """A town's ill infect mosquitoes where they visit, and its mosquitoes bite its visitors."""
    _, row_starts, neighbour, outward, inward, _ = presence
    for town in range(len(ill)):
        for entry in range(row_starts[town], row_starts[town + 1]):
            other = neighbour[entry]
            exports[entry] += outward[entry] * ill[town] * risk[other]
            exports[entry] += inward[entry] * bites[town] * harm[other]


def sensitivity(
    network: Network, start: Floats, days: int, weights: Floats, *, over_time: bool = False
) -> Sensitivity:
    """For the objective Σ weights × people infected: on the last day, or averaged ``over_time``."""
    per_day = 1 if network.human_onset else np.clip(_MOST_SNAPSHOTS // (days * len(weights)), 1, 16)
    times = np.linspace(0, days, days * per_day + 1)
    states = simulate(network, start, times)
    counts, last = infected(states) @ weights, np.zeros_like(start)
    last[HE:] = 0 if over_time else weights
    arguments = network, states, float(days), weights * over_time / days
    adjoints = integrate(_backward, last, times, arguments, rtol=1e-3, atol=1e-6)[::-1]

    rates, exports = np.zeros((3, len(weights))), np.zeros(len(network.presence.link))
    for day, state, adjoint in zip(times, states, adjoints, strict=True):
        span = times[1] / (2 if day in (0, days) else 1)
        of_mosquito, of_person = _gains(network, adjoint)
        risk = span * network.to_mosquitoes * state[MS] * of_mosquito
        crowding = network.recruitment * state[:HS].sum(axis=0) ** 2 / network.capacity
        rates[0] += risk * mix_towns(network.presence, state[HI], risk)[0]
        rates[1] -= span * network.mortality * (state[:HS] * adjoint[:HS]).sum(axis=0)
        rates[2] += span * crowding * adjoint[MS]
        bites = span * season(network, day) * network.to_people * state[MI]
        _add_exports(exports, network.presence, state[HI], risk, bites, state[HS] * of_person)
    rates[2] += (start[:HS] * adjoints[0, :HS]).sum(axis=0)
    objective = np.trapezoid(counts, times) / days if over_time else counts[-1]
    return Sensitivity(float(objective), rates[0], rates[1], rates[2], exports)


def spread(network: Network, start: Floats, days: int) -> tuple[Floats, Floats]:
    """How much each town, and each link, spreads the epidemic.

    It is the elasticity, to the infection that the town exports or the link carries, of the
    people infected so far, averaged over the run. The average counts speed as well as size.
    """
    towns, presence = len(network.people), network.presence
    found = sensitivity(network, start, days, np.ones(towns), over_time=True)
    elasticity = found.exports / (found.objective or 1)
    rows = np.repeat(np.arange(towns), np.diff(presence.row_starts))
    by_town, by_link = np.bincount(rows, elasticity, towns), np.bincount(presence.link, elasticity)
    return by_town.astype(float), by_link.astype(float)
