"""Buzo's (2023) seasonal model of one serotype, with and without delays.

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


def rate(default: Any, meaning: str, symbol: str, low: float = 0) -> Parameter:
    return Parameter(default, "1/day", meaning, symbol, "published", low, 20)


PARAMETERS = {
    "as_published": Parameter(0, "", "follow her programs, slips included", choices=YES_NO),
    "births": rate(0.01, "far above any real rate", "lambda_h"),
    "capacity": Parameter(50_000, "people", "limits births", "K_h", "published", 1),
    "mortality": rate(1 / 28000, "natural deaths of people", "mu_h"),
    "dengue_mortality": rate(0.0044, "deaths of the ill", "mu_d"),
    "to_people": rate(0.75, "transmission", "beta_vh"),
    "to_mosquitoes": rate(0.375, "transmission", "beta_hv"),
    "human_onset": rate(0.2, "end of incubation", "rho_h", 1e-4),
    "mosquito_onset": rate(0.2, "end of incubation", "rho_m", 1e-4),
    "recovery": rate(1 / 7, "end of infection", "delta", 1e-4),
    "waning": rate(1 / 365, "loss of immunity", "omega"),
    "mosquito_births": rate(0.15, "half the year's mean", "lambda_m"),
    "mosquito_capacity": Parameter(15_000, "adults", "limits births", "K_m", "published", 1),
    "mosquito_mortality": rate(1 / 15, "natural deaths", "mu_m", 1e-4),
    "seasons": Parameter(1, "", "if not, b = mosquito_births", choices=YES_NO),
}
PROGRAMS_MORTALITY = rate(
    lambda p: 1 / 30000 if p["as_published"] else 1 / 28000, "natural deaths of people", "mu_h"
)
LAGS = {
    "human_delay": Parameter(5, "days", "incubation", "tau_1", "published", 0.05, 365),
    "mosquito_delay": Parameter(5, "days", "incubation", "tau_2", "published", 0.05, 365),
}


def with_delays(parameters: dict[str, Parameter]) -> dict[str, Parameter]:
    return {name: each for name, each in parameters.items() if not name.endswith("_onset")} | LAGS


@jitable
def ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else 0.0


@jitable
def room(count: float, capacity: float, as_published: float) -> float:
    """1 − N/K. Past the capacity her births are negative, and can take more than there are."""
    return 1 - count / capacity if as_published else max(1 - count / capacity, 0.0)


@jitable
def breeding(day: float, p: Values) -> float:
    """b(t). Day 0 is the height of the season."""
    return float(p.mosquito_births * (2 + math.cos(2 * math.pi * day / 365) if p.seasons else 1.0))


@jitable
def survival(day: float, delay: float, mortality: float) -> float:
    """Of those infected a delay ago; nobody was before day 0."""
    return math.exp(-mortality * delay) if day >= delay else 0.0


@jitable
def headcount(state: Floats) -> float:
    return float(state[0] + state[1] + state[2] + state[3])


@jitable
def people_rates(
    state: Floats, infected: float, ill: float, p: Values, as_published: float
) -> tuple[float, ...]:
    people, waned = headcount(state), p.waning * state[3]
    return (
        p.births * people * room(people, p.capacity, as_published)
        - infected
        + waned
        - p.mortality * state[0],
        infected - ill - p.mortality * state[1],
        ill - (p.recovery + p.dengue_mortality + p.mortality) * state[2],
        p.recovery * state[2] - waned - p.mortality * state[3],
    )


@jitable
def mosquito_rates(
    state: Any, first: int, born: float, flows: tuple[float, float], mortality: float
) -> tuple[float, float, float]:
    """Of the three classes from ``first`` on; ``flows`` are into incubation and out of it."""
    caught, ripe = flows
    return (
        born - caught - mortality * state[first],
        caught - ripe - mortality * state[first + 1],
        ripe - mortality * state[first + 2],
    )


@jitable
def delayed_flows(
    day: float,
    now: float,
    pairs_then: float,
    state: Floats,
    then: Any,
    delay: float,
    mortality: float,
    p: Values,
) -> tuple[float, float]:
    """Into incubation and out of it, from N times the flux: ``now``, and a delay ago."""
    if p.as_published:
        return ratio(pairs_then, headcount(state)), ratio(pairs_then, headcount(state))
    arriving = survival(day, delay, mortality) * ratio(pairs_then, headcount(then))
    return ratio(now, headcount(state)), arriving


@jitable
def _change(day: float, state: Any, people: Any, mosquitoes: Any, p: Values) -> tuple[float, ...]:
    wild = state[4] + state[5] + state[6]
    born = breeding(day, p) * wild * room(wild, p.mosquito_capacity, p.as_published)
    deaths = p.dengue_mortality * state[2] + p.mortality * headcount(state)
    return (
        people_rates(state, people[0], people[1], p, p.as_published)
        + mosquito_rates(state, 4, born, mosquitoes, p.mosquito_mortality)
        + (deaths,)
    )


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    bitten = ratio(p.to_people * state[0] * state[6], headcount(state))
    caught = ratio(p.to_mosquitoes * state[4] * state[2], headcount(state))
    return _change(
        day, state, (bitten, p.human_onset * state[1]), (caught, p.mosquito_onset * state[5]), p
    )


def _delayed_rates(day: float, state: Floats, p: Values, past: Floats) -> tuple[float, ...]:
    then, beta = past[0], p.to_people
    people = delayed_flows(
        day,
        beta * state[0] * state[6],
        beta * then[0] * then[6],
        state,
        then,
        p.human_delay,
        p.mortality,
        p,
    )
    then, beta = past[1], p.to_mosquitoes
    mosquitoes = delayed_flows(
        day,
        beta * state[4] * state[2],
        beta * then[4] * then[2],
        state,
        then,
        p.mosquito_delay,
        p.mosquito_mortality,
        p,
    )
    return _change(day, state, people, mosquitoes, p)


def outlives(onset: float, mortality: float) -> float:
    return onset / (onset + mortality)


def infectious_days(p: Values) -> float:
    return float(1 / (p.recovery + p.dengue_mortality + p.mortality))


def _through_incubation(p: Values) -> float:
    if "human_onset" in p.dtype.names:
        return outlives(p.human_onset, p.mortality) * outlives(
            p.mosquito_onset, p.mosquito_mortality
        )
    if "human_delay" not in p.dtype.names or p.as_published:
        return 1.0
    return math.exp(-p.mortality * p.human_delay - p.mosquito_mortality * p.mosquito_delay)


def thresholds(p: Values, wild_share: float = 1.0, days_ill: float | None = None) -> Answers:
    """With breeding held at the year's mean, so under seasons they are a guide and no more."""
    offspring = wild_share * p.mosquito_births * (2 if p.seasons else 1) / p.mosquito_mortality
    mosquitoes = p.mosquito_capacity * (1 - 1 / max(offspring, 1))
    people = p.capacity * (1 - p.mortality / p.births) if p.births > p.mortality else 0.0
    bites = p.to_people * p.to_mosquitoes / p.mosquito_mortality * (days_ill or infectious_days(p))
    r0 = bites * _through_incubation(p) * mosquitoes / people if people else "the people die out"
    return {
        "R0": r0,
        "mosquito_offspring": offspring,
        "people_at_rest": people,
        "mosquitoes_at_rest": mosquitoes,
    }


PEOPLE = {"susceptible": 30_000, "incubating": 0, "infectious": 0, "recovered": 0}
WILD = {"susceptible_mosquitoes": 10_000, "incubating_mosquitoes": 0, "infectious_mosquitoes": 1}


def total(series: Table, names: Any) -> Any:
    return np.sum([series[name] for name in names], axis=0)


def _derived(series: Table, p: Values) -> Table:
    return {"people": total(series, PEOPLE), "mosquitoes": total(series, WILD)}


SEASONAL = Model(
    "seasonal",
    "One serotype, with seasonal breeding",
    PARAMETERS,
    PEOPLE | WILD | {"deaths": 0},
    _rates,
    days=3650,
    source="Buzo (2023)",
    thresholds=thresholds,
    derived=_derived,
    charts={"people": list(PEOPLE), "infectious": ["infectious"], "mosquitoes": list(WILD)},
    headline=["peak_infectious", "final_deaths"],
)
SEASONAL_DELAY = dataclasses.replace(
    SEASONAL,
    name="seasonal-delay",
    title="One serotype, with incubation as a delay",
    parameters=with_delays(PARAMETERS) | {"mortality": PROGRAMS_MORTALITY},
    rates=_delayed_rates,
    lags=list(LAGS),
)
