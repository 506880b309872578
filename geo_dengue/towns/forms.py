"""The two forms of the model, as rates for the shared equations, and their starting states."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.scenarios.towns import Published, Scaled
from geo_dengue.towns.equations import HE, HI, HR, HS, ME, MI, MS, STATES, Network
from geo_dengue.towns.links import Links, mix_towns, presence_from_links
from geo_dengue.towns.thresholds import town_r0

THESIS_UNIT = 1e5  # people
THESIS_BELT = {"to_mosquitoes": 0.3, "mortality": 0.0666, "capacity": 0.05}
_MOST_TIME_AWAY = 0.3
_MOST_INFECTED = 0.95


def published_network(
    people: Floats, links: Links, keys: Published, zones: Sequence[str] | None = None
) -> Network:
    """Takahashi's (2004) mass action, with f = σH xⁿ / (1 + xⁿ) and x = vehicles a day / 2000."""
    names = zones if zones is not None and keys.by_zone else ["Interior"] * len(people)

    def rate(name: str) -> Floats:
        return np.array([getattr(keys.zones[zone], name) for zone in names])

    with np.errstate(over="ignore"):
        visits = keys.visiting / (1 + (2000 / links.flow) ** keys.hill)
    return Network(
        people=people,
        to_mosquitoes=rate("to_mosquitoes") / THESIS_UNIT,
        to_people=rate("to_people"),
        recruitment=rate("recruitment"),
        mortality=rate("mortality"),
        capacity=rate("capacity") * people / THESIS_UNIT,
        presence=presence_from_links(links, np.ones(len(people)), visits, visits),
        recovery=keys.recovery,
        turnover=keys.turnover,
        carriage=keys.carriage,
    )


def scaled_network(
    people: Floats, links: Links, keys: Scaled, r0: Floats, day_of_year: float
) -> Network:
    """Bites are shared among the people present, so a town's R0 is ``r0`` whatever its size.

    Time away from home is in proportion to a town's flows per person. The median town's is
    ``keys.time_away``, so the flows may be in any unit.
    """
    ones, totals = np.ones(len(people)), links.totals(len(people))
    per_person = totals / people
    typical = np.median(per_person[totals > 0]) if totals.any() else 1.0
    away = np.minimum(keys.time_away * per_person / typical, _MOST_TIME_AWAY)
    share = np.divide(away, totals, out=np.zeros_like(away), where=totals > 0)
    presence = presence_from_links(
        links, 1 - away, share[links.first] * links.flow, share[links.second] * links.flow
    )
    present = mix_towns(presence, people, ones)[0]
    network = Network(
        people=people,
        to_mosquitoes=keys.to_mosquitoes / present,
        to_people=1 / people,
        recruitment=keys.recruitment * ones,
        mortality=keys.mortality * ones,
        capacity=present,
        presence=presence,
        recovery=1 / keys.infectious_days,
        turnover=keys.turnover,
        human_onset=1 / keys.human_incubation_days,
        mosquito_onset=1 / keys.mosquito_incubation_days,
        seasonality=keys.seasonality,
        peak_day=float(keys.peak_day_of_year - day_of_year),
    )
    return network._replace(to_people=r0 / town_r0(network) / present)


def seeded_state(network: Network, infectious: Any, mosquitoes: Any, immune: Any = 0.0) -> Floats:
    """``infectious`` people in towns where no mosquito is infected yet."""
    state = np.zeros((STATES, len(network.people)))
    susceptible = network.people * (1 - immune)
    state[MS], state[HI] = mosquitoes, np.minimum(infectious, susceptible)
    state[HS] = susceptible - state[HI]
    return state


def ongoing_state(network: Network, daily: Floats, so_far: Floats, immune: Floats) -> Floats:
    """An epidemic that has infected ``so_far`` people, and has lately infected ``daily`` a day.

    The incubating and infectious classes are in balance with that incidence.
    """
    state = seeded_state(network, 0, network.mosquitoes, immune)
    state[HE], state[HI], state[HR] = daily / network.human_onset, daily / network.recovery, so_far
    state[HE:] /= np.maximum(state[HE:].sum(axis=0) / (_MOST_INFECTED * state[HS]), 1)
    state[HS] -= state[HE:].sum(axis=0)
    force = network.to_mosquitoes * mix_towns(network.presence, state[HI], daily)[0]
    carriers = network.mosquitoes * force / (force + network.mortality)
    state[MI] = carriers * network.mosquito_onset / (network.mosquito_onset + network.mortality)
    state[ME] = carriers - state[MI]
    state[MS] -= carriers
    return state
