"""Buzo's (2023) seasonal model with a release of *Wolbachia* carriers, W.

    F = βvh S (Mp + γ Wp) / N
    wild births = ½ b Nt (1 − Nt/Km)        carrier births = r(t) + ½ b Nw Nm / Nt

These births are a caricature, under which any release succeeds. With ``incompatibility`` they are
b (Nm²/Nt)(1 − Nt/Km) and r(t) + b Nw (1 − Nt/Km), which is not hers, and has a threshold.
"""

import dataclasses
from typing import Any

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.models import seasonal
from geo_dengue.models.seasonal import (
    PEOPLE,
    WILD,
    breeding,
    delayed_flows,
    headcount,
    mosquito_rates,
    people_rates,
    ratio,
    room,
    total,
)
from geo_dengue.models.shape import YES_NO, Answers, Model, Parameter, Table, Values

_PARAMETERS = seasonal.PARAMETERS | {
    "carrier_infectiousness": Parameter(
        0.5, "", "relative to the wild", "gamma", "published", high=1
    ),
    "carrier_mortality": seasonal.rate(
        lambda p: 1.1 * p["mosquito_mortality"], "deaths", "mu_w", 1e-4
    ),
    "released": Parameter(2, "adults", "in all", "", "published"),
    "release_day": Parameter(1499, "day", "when the release begins", "", "published"),
    "release_days": Parameter(2, "days", "how long it lasts", "", "published", 0.01),
    "incompatibility": Parameter(
        0, "", "crosses of wild females with carriers fail", choices=YES_NO
    ),
}
_CARRIERS = {"susceptible_carriers": 0, "incubating_carriers": 0, "infectious_carriers": 0}


@jitable
def _change(day: float, state: Any, people: Any, wild: Any, carriers: Any, p: Values) -> Any:
    wild_count, carrier_count = state[4] + state[5] + state[6], state[7] + state[8] + state[9]
    count, births = wild_count + carrier_count, breeding(day, p)
    free = room(count, p.mosquito_capacity, p.as_published)
    if p.incompatibility:
        wild_born = births * ratio(wild_count**2, count) * free
        carriers_born = births * carrier_count * free
    else:
        wild_born = births * count * free / 2
        carriers_born = births * ratio(carrier_count * wild_count, count) / 2
    if p.release_day < day < p.release_day + p.release_days:
        carriers_born += p.released / p.release_days
    return (
        people_rates(state, people[0], people[1], p, p.as_published)
        + mosquito_rates(state, 4, wild_born, wild, p.mosquito_mortality)
        + mosquito_rates(state, 7, carriers_born, carriers, p.carrier_mortality)
    )


@jitable
def _bites(state: Floats, p: Values) -> float:
    return float(p.to_people * state[0] * (state[6] + p.carrier_infectiousness * state[9]))


def _rates(day: float, state: Floats, p: Values) -> Any:
    risk = ratio(p.to_mosquitoes * state[2], headcount(state))
    people = ratio(_bites(state, p), headcount(state)), p.human_onset * state[1]
    wild = risk * state[4], p.mosquito_onset * state[5]
    return _change(day, state, people, wild, (risk * state[7], p.mosquito_onset * state[8]), p)


def _delayed_rates(day: float, state: Floats, p: Values, past: Floats) -> Any:
    then = past[0]
    people = delayed_flows(
        day, _bites(state, p), _bites(then, p), state, then, p.human_delay, p.mortality, p
    )
    then, delay = past[1], p.mosquito_delay
    now, before = p.to_mosquitoes * state[2], p.to_mosquitoes * then[2]
    wild = delayed_flows(
        day, now * state[4], before * then[4], state, then, delay, p.mosquito_mortality, p
    )
    carriers = delayed_flows(
        day, now * state[7], before * then[7], state, then, delay, p.carrier_mortality, p
    )
    return _change(day, state, people, wild, carriers, p)


def _thresholds(p: Values) -> Answers:
    """Before the release. Carriers take over from a share of 1 − μm/μw."""
    share = max(1 - p.mosquito_mortality / p.carrier_mortality, 0)
    needed = share if p.incompatibility else "there is none without incompatibility"
    return {
        **seasonal.thresholds(p, 1 if p.incompatibility else 0.5),
        "threshold_carrier_share": needed,
    }


def _derived(series: Table, p: Values) -> Table:
    groups = {"people": PEOPLE, "mosquitoes": WILD, "carriers": _CARRIERS}
    return {name: total(series, states) for name, states in groups.items()}


WOLBACHIA = Model(
    "wolbachia",
    "The seasonal model with a release of Wolbachia",
    _PARAMETERS,
    PEOPLE | WILD | _CARRIERS,
    _rates,
    days=3650,
    source="Buzo (2023)",
    thresholds=_thresholds,
    switches=lambda p: (p.release_day, p.release_day + p.release_days),
    derived=_derived,
    charts={
        "people": list(PEOPLE),
        "infectious": ["infectious"],
        "mosquitoes": ["mosquitoes", "carriers"],
    },
    headline=["peak_infectious", "final_carriers"],
)
WOLBACHIA_DELAY = dataclasses.replace(
    WOLBACHIA,
    name="wolbachia-delay",
    title="Wolbachia, with incubation as a delay",
    parameters=seasonal.with_delays(_PARAMETERS),
    rates=_delayed_rates,
    lags=list(seasonal.LAGS),
)
