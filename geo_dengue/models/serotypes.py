"""Buzo's (2023) two serotypes give a first infection, cross-immunity, then one that can kill.

    F1 = βvh S P1 / N       F21 = α βvh S1 P1 / N       H1 = βhv (I1 + η I21) Ms / N

and likewise for serotype 2. S1 is susceptible to serotype 1 only; I21 has had 2 and now has 1.
As published, S loses people to serotype 2 at βhv in place of βvh, which creates people; and with
delays P2 gains from Ms(t) while Ms loses from Ms(t − τ2).
"""

import dataclasses
from typing import Any

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.models import seasonal
from geo_dengue.models.seasonal import (
    breeding_rate,
    delay_survival,
    free_share,
    published_rate,
    ratio_or_zero,
    sum_columns,
)
from geo_dengue.models.shape import YES_NO, Answers, Model, Parameter, Table, Values, changed

_UNUSED = ("human_onset", "mosquito_onset", "waning")
_PARAMETERS = {name: each for name, each in seasonal.PARAMETERS.items() if name not in _UNUSED} | {
    "slips": Parameter(
        lambda p: p["as_published"], "", "keep her programs' two slips", choices=YES_NO
    ),
    "mortality": seasonal.MORTALITY_BY_VERSION,
    "to_people_2": published_rate(lambda p: p["to_people"], "of serotype 2", ""),
    "to_mosquitoes_2": published_rate(lambda p: p["to_mosquitoes"], "of serotype 2", ""),
    "second_recovery": published_rate(1 / 7, "end of a second infection", "delta_2", 1e-4),
    "cross_waning": published_rate(
        lambda p: 1 / 30 if p["as_published"] else 1 / 90, "loss of cross-immunity", "omega_1"
    ),
    "waning": published_rate(1 / 730, "loss of immunity after both", "omega_2"),
    "second_susceptibility": Parameter(
        0.3, "", "relative to a first", "alpha", "published", high=10
    ),
    "second_infectiousness": Parameter(0.5, "", "relative to a first", "eta", "published", high=10),
}
_PEOPLE = {
    "susceptible": 30_000,  # S
    "first_infection_1": 0,  # I1
    "first_infection_2": 0,  # I2
    "cross_immune_1": 0,  # R1
    "cross_immune_2": 0,  # R2
    "susceptible_to_1": 0,  # S1
    "susceptible_to_2": 0,  # S2
    "second_infection_2": 0,  # I12
    "second_infection_1": 0,  # I21
    "recovered": 0,  # R
}
_MOSQUITOES = {
    "susceptible_mosquitoes": 10_000,
    "infectious_mosquitoes_1": 1,
    "infectious_mosquitoes_2": 1,
}
# Each class's place in the state. Only the delay model has the incubating classes, E and ME.
S, I1, I2, R1, R2, S1, S2, I12, I21, R, MS, P1, P2, E, ME = range(15)


@jitable
def _headcount(state: Floats) -> float:
    """Return N, the number of living people."""
    people = state[E] if len(state) > E else 0.0
    for index in range(MS):
        people += state[index]
    return float(people)


@jitable
def _people_infected(state: Floats, scale: float, p: Values) -> tuple[float, float, float, float]:
    """Return F1, F2, F12 and F21, in people per day, with ``scale`` in place of 1/N."""
    force_1 = scale * p.to_people * state[P1]
    force_2 = scale * p.to_people_2 * state[P2]
    return (
        force_1 * state[S],
        force_2 * state[S],
        p.second_susceptibility * force_2 * state[S2],
        p.second_susceptibility * force_1 * state[S1],
    )


@jitable
def _mosquitoes_infected(state: Floats, scale: float, p: Values) -> tuple[float, float]:
    """Return H1 and H2, in mosquitoes per day, with ``scale`` in place of 1/N."""
    force_1 = p.to_mosquitoes * (state[I1] + p.second_infectiousness * state[I21])
    force_2 = p.to_mosquitoes_2 * (state[I2] + p.second_infectiousness * state[I12])
    return scale * force_1 * state[MS], scale * force_2 * state[MS]


@jitable
def _rates_from_flows(
    day: float,
    state: Any,
    infected: Any,
    onsets: Any,
    mosquitoes_infected: Any,
    mosquito_onsets: Any,
    p: Values,
) -> Any:
    """Return the change per day of all classes but E and ME, given the flows through those two.

    People's flows are ordered as F1, F2, F12 and F21, and mosquitoes' as H1 and H2.
    """
    infected_1, infected_2, infected_12, infected_21 = infected
    onsets_1, onsets_2, onsets_12, onsets_21 = onsets
    mosquitoes_1, mosquitoes_2 = mosquitoes_infected
    people = _headcount(state)
    adults = state[MS] + state[P1] + state[P2] + (state[ME] if len(state) > E else 0.0)
    slip = ratio_or_zero(p.to_mosquitoes_2, p.to_people_2) if p.slips else 1.0
    born = p.births * people * free_share(people, p.capacity, p.as_published)
    free = free_share(adults, p.mosquito_capacity, p.as_published)
    hatched = breeding_rate(day, p) * adults * free
    first_exit = p.recovery + p.mortality
    immune_exit = p.cross_waning + p.mortality
    second_exit = p.second_recovery + p.dengue_mortality + p.mortality
    return (
        born - infected_1 - slip * infected_2 + p.waning * state[R] - p.mortality * state[S],
        onsets_1 - first_exit * state[I1],
        onsets_2 - first_exit * state[I2],
        p.recovery * state[I1] - immune_exit * state[R1],
        p.recovery * state[I2] - immune_exit * state[R2],
        p.cross_waning * state[R2] - infected_21 - p.mortality * state[S1],
        p.cross_waning * state[R1] - infected_12 - p.mortality * state[S2],
        onsets_12 - second_exit * state[I12],
        onsets_21 - second_exit * state[I21],
        p.second_recovery * (state[I12] + state[I21]) - (p.waning + p.mortality) * state[R],
        hatched - mosquitoes_1 - mosquitoes_2 - p.mosquito_mortality * state[MS],
        mosquito_onsets[0] - p.mosquito_mortality * state[P1],
        mosquito_onsets[1] - p.mosquito_mortality * state[P2],
    )


def _rates(day: float, state: Floats, p: Values) -> Any:
    """Return each state's change per day, with no incubation: infection is onset."""
    scale = ratio_or_zero(1.0, _headcount(state))
    people = _people_infected(state, scale, p)
    mosquitoes = _mosquitoes_infected(state, scale, p)
    return _rates_from_flows(day, state, people, people, mosquitoes, mosquitoes, p)


def _delayed_rates(day: float, state: Floats, p: Values, past: Floats) -> Any:
    """Return each state's change per day, with incubation that lasts a fixed time."""
    scale = ratio_or_zero(1.0, _headcount(state))
    if p.as_published:
        people = _people_infected(past[0], scale, p)
        mosquitoes = _mosquitoes_infected(past[1], scale, p)
        slip = state[MS] / past[1, MS] if p.slips and past[1, MS] else 1.0
        mosquito_onsets = mosquitoes[0], slip * mosquitoes[1]
        rates = _rates_from_flows(day, state, people, people, mosquitoes, mosquito_onsets, p)
        return (*rates, 0.0, 0.0)  # as published, nobody is counted as incubating
    people = _people_infected(state, scale, p)
    mosquitoes = _mosquitoes_infected(state, scale, p)
    alive = delay_survival(day, p.human_delay, p.mortality)
    onsets = _people_infected(past[0], ratio_or_zero(alive, _headcount(past[0])), p)
    alive = delay_survival(day, p.mosquito_delay, p.mosquito_mortality)
    mosquito_onsets = _mosquitoes_infected(past[1], ratio_or_zero(alive, _headcount(past[1])), p)
    return (
        *_rates_from_flows(day, state, people, onsets, mosquitoes, mosquito_onsets, p),
        sum(people) - sum(onsets) - p.mortality * state[E],
        sum(mosquitoes) - sum(mosquito_onsets) - p.mosquito_mortality * state[ME],
    )


def _thresholds(p: Values) -> Answers:
    """Return the seasonal model's thresholds for serotype 1, and R0 for serotype 2."""
    days_ill = 1 / (p.recovery + p.mortality)  # a first infection does not kill
    as_serotype_2 = changed(p, to_people=p.to_people_2, to_mosquitoes=p.to_mosquitoes_2)
    first = seasonal.thresholds(p, days_ill=days_ill)
    second = seasonal.thresholds(as_serotype_2, days_ill=days_ill)
    return {"R0_2": second["R0"], **first}


def _derived_columns(series: Table, p: Values) -> Table:
    """Return all the people, on each day."""
    incubating = ["incubating"] if "incubating" in series else []
    return {"people": sum_columns(series, [*_PEOPLE, *incubating])}


SEROTYPES = Model(
    "serotypes",
    "Two serotypes, with cross-immunity",
    _PARAMETERS,
    _PEOPLE | _MOSQUITOES,
    _rates,
    days=3650,
    source="Buzo (2023)",
    thresholds=_thresholds,
    derived=_derived_columns,
    charts={
        "people": ["susceptible", "susceptible_to_1", "susceptible_to_2", "recovered"],
        "infectious": [f"{order}_infection_{n}" for order in ("first", "second") for n in (1, 2)],
        "mosquitoes": list(_MOSQUITOES),
    },
    headline=["peak_first_infection_1", "peak_first_infection_2"],
)
SEROTYPES_DELAY = dataclasses.replace(
    SEROTYPES,
    name="serotypes-delay",
    title="Two serotypes, with incubation as a delay",
    parameters=seasonal.with_delays(_PARAMETERS),
    states=_PEOPLE | _MOSQUITOES | {"incubating": 0, "incubating_mosquitoes": 0},
    rates=_delayed_rates,
    lags=list(seasonal.LAGS),
)
