"""This is Buzo's (2023) seasonal model of one serotype, with and without delays.

    F = βvh S Mp / N                      H = βhv Ms I / N
    S′ = G − F + ω R − μh S               Ms′ = b(t) Nm (1 − Nm/Km) − H − μm Ms
    E′ = F − F̂ − μh E                     Me′ = H − Ĥ − μm Me
    I′ = F̂ − (δ + μd + μh) I              Mp′ = Ĥ − μm Mp
    R′ = δ I − (ω + μh) R                 G = λh N (1 − N/Kh),  b(t) = λm (2 + cos θt)

What ends incubation is F̂ = ρh E in the ordinary model, and F̂ = exp(−μh τ1) F(t − τ1) with a delay.
As published, the delay model has no E, and F = F̂ is taken from S(t − τ1) Mp(t − τ1) / N(t): people
can then be infected twice, and a state can go negative. Mosquitoes go likewise.
"""

import dataclasses
import math
from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.models.shape import YES_NO, Answers, Model, Parameter, Table, Values

S, E, I, R, MS, ME, MP = range(7)  # noqa: E741
"""Each class's place in the state, by its symbol in the equations."""
Flows = tuple[float, float]
"""How many enter incubation a day, and how many leave it alive."""


def published_rate(default: Any, meaning: str, symbol: str, low: float = 0) -> Parameter:
    """Return a parameter for a rate per day that the thesis gives."""
    return Parameter(default, "1/day", meaning, symbol, "published", low, 20)


PARAMETERS = {
    "as_published": Parameter(0, "", "follow her programs, slips included", choices=YES_NO),
    "births": published_rate(0.01, "far above any real rate", "lambda_h"),
    "capacity": Parameter(50_000, "people", "limits births", "K_h", "published", 1),
    "mortality": published_rate(1 / 28000, "natural deaths of people", "mu_h"),
    "dengue_mortality": published_rate(0.0044, "deaths of the ill", "mu_d"),
    "to_people": published_rate(0.75, "transmission", "beta_vh"),
    "to_mosquitoes": published_rate(0.375, "transmission", "beta_hv"),
    "human_onset": published_rate(0.2, "end of incubation", "rho_h", 1e-4),
    "mosquito_onset": published_rate(0.2, "end of incubation", "rho_m", 1e-4),
    "recovery": published_rate(1 / 7, "end of infection", "delta", 1e-4),
    "waning": published_rate(1 / 365, "loss of immunity", "omega"),
    "mosquito_births": published_rate(0.15, "half the year's mean", "lambda_m"),
    "mosquito_capacity": Parameter(15_000, "adults", "limits births", "K_m", "published", 1),
    "mosquito_mortality": published_rate(1 / 15, "natural deaths", "mu_m", 1e-4),
    "seasons": Parameter(1, "", "if not, b = mosquito_births", choices=YES_NO),
}
MORTALITY_BY_VERSION = published_rate(
    lambda p: 1 / 30000 if p["as_published"] else 1 / 28000, "natural deaths of people", "mu_h"
)
"""The thesis's table and its programs give different values."""
LAGS = {
    "human_delay": Parameter(5, "days", "incubation", "tau_1", "published", 0.05, 365),
    "mosquito_delay": Parameter(5, "days", "incubation", "tau_2", "published", 0.05, 365),
}


def with_delays(parameters: dict[str, Parameter]) -> dict[str, Parameter]:
    """Return ``parameters`` with the two delays in place of the rates of leaving incubation."""
    return {name: each for name, each in parameters.items() if not name.endswith("_onset")} | LAGS


@jitable
def ratio_or_zero(top: float, bottom: float) -> float:
    """Return ``top / bottom``, or 0 where the population ``bottom`` is empty."""
    return top / bottom if bottom > 0 else 0.0


@jitable
def free_share(count: float, capacity: float, as_published: float) -> float:
    """Return 1 − N/K, the share of the capacity that is free.

    As published it is negative past the capacity, so births can take more than there are.
    """
    return 1 - count / capacity if as_published else max(1 - count / capacity, 0.0)


@jitable
def breeding_rate(day: float, p: Values) -> float:
    """Return b(t), the births per mosquito per day. Day 0 is the height of the season."""
    season = 2 + math.cos(2 * math.pi * day / 365) if p.seasons else 1.0
    return float(p.mosquito_births * season)


@jitable
def delay_survival(day: float, delay: float, mortality: float) -> float:
    """Return the share alive of those infected ``delay`` days ago; nobody was before day 0."""
    return math.exp(-mortality * delay) if day >= delay else 0.0


@jitable
def headcount(state: Floats) -> float:
    """Return N, the number of living people."""
    return float(state[S] + state[E] + state[I] + state[R])


@jitable
def people_rates(
    state: Floats, infected: float, onsets: float, p: Values, as_published: float
) -> tuple[float, ...]:
    """Return S′, E′, I′ and R′, given how many a day are ``infected`` and how many fall ill."""
    people = headcount(state)
    born = p.births * people * free_share(people, p.capacity, as_published)
    waned = p.waning * state[R]
    return (
        born - infected + waned - p.mortality * state[S],
        infected - onsets - p.mortality * state[E],
        onsets - (p.recovery + p.dengue_mortality + p.mortality) * state[I],
        p.recovery * state[I] - waned - p.mortality * state[R],
    )


@jitable
def mosquito_rates(
    state: Any, first: int, born: float, flows: Flows, mortality: float
) -> tuple[float, float, float]:
    """Return Ms′, Me′ and Mp′, for the three classes of mosquitoes from ``state[first]`` on."""
    infected, onsets = flows
    return (
        born - infected - mortality * state[first],
        infected - onsets - mortality * state[first + 1],
        onsets - mortality * state[first + 2],
    )


@jitable
def delayed_flows(
    day: float,
    contacts: float,
    past_contacts: float,
    state: Floats,
    past_state: Any,
    delay: float,
    mortality: float,
    p: Values,
) -> Flows:
    """Return the flows into and out of an incubation that lasts ``delay`` days.

    ``contacts`` is N times the infections per day, such as βvh S Mp. ``past_contacts`` and
    ``past_state`` are those of one delay ago.
    """
    if p.as_published:
        infected = ratio_or_zero(past_contacts, headcount(state))
        return infected, infected
    infected = ratio_or_zero(contacts, headcount(state))
    infected_then = ratio_or_zero(past_contacts, headcount(past_state))
    return infected, delay_survival(day, delay, mortality) * infected_then


@jitable
def _rates_from_flows(
    day: float, state: Any, people: Flows, mosquitoes: Flows, p: Values
) -> tuple[float, ...]:
    """Return each state's change per day, given the flows through the two incubations."""
    infected, onsets = people
    adults = state[MS] + state[ME] + state[MP]
    born = breeding_rate(day, p) * adults * free_share(adults, p.mosquito_capacity, p.as_published)
    deaths = p.dengue_mortality * state[I] + p.mortality * headcount(state)
    return (
        people_rates(state, infected, onsets, p, p.as_published)
        + mosquito_rates(state, MS, born, mosquitoes, p.mosquito_mortality)
        + (deaths,)
    )


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """Return each state's change per day, with incubation that ends at a constant rate."""
    people_infected = ratio_or_zero(p.to_people * state[S] * state[MP], headcount(state))
    mosquitoes_infected = ratio_or_zero(p.to_mosquitoes * state[MS] * state[I], headcount(state))
    people = people_infected, p.human_onset * state[E]
    mosquitoes = mosquitoes_infected, p.mosquito_onset * state[ME]
    return _rates_from_flows(day, state, people, mosquitoes, p)


def _delayed_rates(day: float, state: Floats, p: Values, past: Floats) -> tuple[float, ...]:
    """Return each state's change per day, with incubation that lasts a fixed time."""
    then = past[0]  # a person's incubation ago
    contacts = p.to_people * state[S] * state[MP]
    past_contacts = p.to_people * then[S] * then[MP]
    people = delayed_flows(day, contacts, past_contacts, state, then, p.human_delay, p.mortality, p)

    then = past[1]  # a mosquito's incubation ago
    contacts = p.to_mosquitoes * state[MS] * state[I]
    past_contacts = p.to_mosquitoes * then[MS] * then[I]
    mosquitoes = delayed_flows(
        day, contacts, past_contacts, state, then, p.mosquito_delay, p.mosquito_mortality, p
    )
    return _rates_from_flows(day, state, people, mosquitoes, p)


def share_surviving(onset: float, mortality: float) -> float:
    """Return the share that leaves incubation alive, from the two rates of leaving it."""
    return onset / (onset + mortality)


def infectious_days(p: Values) -> float:
    """Return how long a person is infectious on average, in days."""
    return float(1 / (p.recovery + p.dengue_mortality + p.mortality))


def _incubation_survival(p: Values) -> float:
    """Return the chance that a person and a mosquito both live through incubation.

    The parameters' names tell whether the model has incubation by rates, by delays, or none.
    """
    if "human_onset" in p.dtype.names:
        person = share_surviving(p.human_onset, p.mortality)
        mosquito = share_surviving(p.mosquito_onset, p.mosquito_mortality)
        return person * mosquito
    if "human_delay" not in p.dtype.names or p.as_published:
        return 1.0
    return math.exp(-p.mortality * p.human_delay - p.mosquito_mortality * p.mosquito_delay)


def thresholds(p: Values, wild_share: float = 1.0, days_ill: float | None = None) -> Answers:
    """Return R0 and the populations at rest, with breeding held at the year's mean.

    Under seasons they are a guide and no more. ``wild_share`` is the share of births that are
    wild, and ``days_ill`` replaces `infectious_days`.
    """
    offspring = wild_share * p.mosquito_births * (2 if p.seasons else 1) / p.mosquito_mortality
    mosquitoes = p.mosquito_capacity * (1 - 1 / max(offspring, 1))
    people = p.capacity * (1 - p.mortality / p.births) if p.births > p.mortality else 0.0
    bites = p.to_people * p.to_mosquitoes / p.mosquito_mortality * (days_ill or infectious_days(p))
    r0 = bites * _incubation_survival(p) * mosquitoes / people if people else "the people die out"
    return {
        "R0": r0,
        "mosquito_offspring": offspring,
        "people_at_rest": people,
        "mosquitoes_at_rest": mosquitoes,
    }


PEOPLE = {"susceptible": 30_000, "incubating": 0, "infectious": 0, "recovered": 0}
WILD = {"susceptible_mosquitoes": 10_000, "incubating_mosquitoes": 0, "infectious_mosquitoes": 1}


def sum_columns(series: Table, names: Any) -> Any:
    """Return the sum of the columns ``names``, on each day."""
    return np.sum([series[name] for name in names], axis=0)


def _derived_columns(series: Table, p: Values) -> Table:
    """Return all the people and all the mosquitoes, on each day."""
    return {"people": sum_columns(series, PEOPLE), "mosquitoes": sum_columns(series, WILD)}


SEASONAL = Model(
    "seasonal",
    "One serotype, with seasonal breeding",
    PARAMETERS,
    PEOPLE | WILD | {"deaths": 0},
    _rates,
    days=3650,
    source="Buzo (2023)",
    thresholds=thresholds,
    derived=_derived_columns,
    charts={"people": list(PEOPLE), "infectious": ["infectious"], "mosquitoes": list(WILD)},
    headline=["peak_infectious", "final_deaths"],
)
SEASONAL_DELAY = dataclasses.replace(
    SEASONAL,
    name="seasonal-delay",
    title="One serotype, with incubation as a delay",
    parameters=with_delays(PARAMETERS) | {"mortality": MORTALITY_BY_VERSION},
    rates=_delayed_rates,
    lags=list(LAGS),
)
