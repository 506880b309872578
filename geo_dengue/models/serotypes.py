"""Buzo's (2023) two serotypes: a first infection, cross-immunity, then a second that can kill.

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
from geo_dengue.models.seasonal import breeding, rate, ratio, room, survival, total
from geo_dengue.models.shape import YES_NO, Answers, Model, Parameter, Table, Values, changed

_UNUSED = ("human_onset", "mosquito_onset", "waning")
_PARAMETERS = {name: each for name, each in seasonal.PARAMETERS.items() if name not in _UNUSED} | {
    "slips": Parameter(
        lambda p: p["as_published"], "", "keep her programs' two slips", choices=YES_NO
    ),
    "mortality": seasonal.PROGRAMS_MORTALITY,
    "to_people_2": rate(lambda p: p["to_people"], "of serotype 2", ""),
    "to_mosquitoes_2": rate(lambda p: p["to_mosquitoes"], "of serotype 2", ""),
    "second_recovery": rate(1 / 7, "end of a second infection", "delta_2", 1e-4),
    "cross_waning": rate(
        lambda p: 1 / 30 if p["as_published"] else 1 / 90, "loss of cross-immunity", "omega_1"
    ),
    "waning": rate(1 / 730, "loss of immunity after both", "omega_2"),
    "second_susceptibility": Parameter(
        0.3, "", "relative to a first", "alpha", "published", high=10
    ),
    "second_infectiousness": Parameter(0.5, "", "relative to a first", "eta", "published", high=10),
}
_PAIRS = ("first_infection", "cross_immune", "susceptible_to")
_PEOPLE = {"susceptible": 30_000} | dict.fromkeys(
    [
        *(f"{name}_{n}" for name in _PAIRS for n in (1, 2)),
        "second_infection_2",
        "second_infection_1",
        "recovered",
    ],
    0,
)
_MOSQUITOES = {
    "susceptible_mosquitoes": 10_000,
    "infectious_mosquitoes_1": 1,
    "infectious_mosquitoes_2": 1,
}
S, I1, I2, R1, R2, S1, S2, I12, I21, R, MS, P1, P2, E, ME = range(15)


@jitable
def _headcount(state: Floats) -> float:
    people = state[E] if len(state) > E else 0.0
    for index in range(MS):
        people += state[index]
    return float(people)


@jitable
def _bites(state: Floats, scale: float, p: Values) -> tuple[float, float, float, float]:
    """F1, F2, F12 and F21, with ``scale`` for 1/N."""
    one, two = scale * p.to_people * state[P1], scale * p.to_people_2 * state[P2]
    again = p.second_susceptibility
    return one * state[S], two * state[S], again * two * state[S2], again * one * state[S1]


@jitable
def _catches(state: Floats, scale: float, p: Values) -> tuple[float, float]:
    """H1 and H2, likewise."""
    one = p.to_mosquitoes * (state[I1] + p.second_infectiousness * state[I21])
    two = p.to_mosquitoes_2 * (state[I2] + p.second_infectiousness * state[I12])
    return scale * one * state[MS], scale * two * state[MS]


@jitable
def _change(day: float, y: Any, bitten: Any, ill: Any, caught: Any, ripe: Any, p: Values) -> Any:
    people, adults = _headcount(y), y[MS] + y[P1] + y[P2] + (y[ME] if len(y) > E else 0.0)
    slip = ratio(p.to_mosquitoes_2, p.to_people_2) if p.slips else 1.0
    born = p.births * people * room(people, p.capacity, p.as_published)
    first, immune = p.recovery + p.mortality, p.cross_waning + p.mortality
    second = p.second_recovery + p.dengue_mortality + p.mortality
    hatched = breeding(day, p) * adults * room(adults, p.mosquito_capacity, p.as_published)
    return (
        born - bitten[0] - slip * bitten[1] + p.waning * y[R] - p.mortality * y[S],
        ill[0] - first * y[I1],
        ill[1] - first * y[I2],
        p.recovery * y[I1] - immune * y[R1],
        p.recovery * y[I2] - immune * y[R2],
        p.cross_waning * y[R2] - bitten[3] - p.mortality * y[S1],
        p.cross_waning * y[R1] - bitten[2] - p.mortality * y[S2],
        ill[2] - second * y[I12],
        ill[3] - second * y[I21],
        p.second_recovery * (y[I12] + y[I21]) - (p.waning + p.mortality) * y[R],
        hatched - caught[0] - caught[1] - p.mosquito_mortality * y[MS],
        ripe[0] - p.mosquito_mortality * y[P1],
        ripe[1] - p.mosquito_mortality * y[P2],
    )


def _rates(day: float, state: Floats, p: Values) -> Any:
    scale = ratio(1.0, _headcount(state))
    bitten, caught = _bites(state, scale, p), _catches(state, scale, p)
    return _change(day, state, bitten, bitten, caught, caught, p)


def _delayed_rates(day: float, state: Floats, p: Values, past: Floats) -> Any:
    scale = ratio(1.0, _headcount(state))
    if p.as_published:
        bitten, caught = _bites(past[0], scale, p), _catches(past[1], scale, p)
        slip = state[MS] / past[1, MS] if p.slips and past[1, MS] else 1.0
        ripe = caught[0], slip * caught[1]
        return (*_change(day, state, bitten, bitten, caught, ripe, p), 0.0, 0.0)
    bitten, caught = _bites(state, scale, p), _catches(state, scale, p)
    alive = survival(day, p.human_delay, p.mortality)
    ill = _bites(past[0], ratio(alive, _headcount(past[0])), p)
    alive = survival(day, p.mosquito_delay, p.mosquito_mortality)
    ripe = _catches(past[1], ratio(alive, _headcount(past[1])), p)
    return (
        *_change(day, state, bitten, ill, caught, ripe, p),
        sum(bitten) - sum(ill) - p.mortality * state[E],
        sum(caught) - sum(ripe) - p.mosquito_mortality * state[ME],
    )


def _thresholds(p: Values) -> Answers:
    second = changed(p, to_people=p.to_people_2, to_mosquitoes=p.to_mosquitoes_2)
    one, two = (seasonal.thresholds(q, 1, 1 / (p.recovery + p.mortality)) for q in (p, second))
    return {"R0_2": two["R0"], **one}


def _derived(series: Table, p: Values) -> Table:
    incubating = ["incubating"] if "incubating" in series else []
    return {"people": total(series, [*_PEOPLE, *incubating])}


SEROTYPES = Model(
    "serotypes",
    "Two serotypes, with cross-immunity",
    _PARAMETERS,
    _PEOPLE | _MOSQUITOES,
    _rates,
    days=3650,
    source="Buzo (2023)",
    thresholds=_thresholds,
    derived=_derived,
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
