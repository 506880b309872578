"""This is Buzo's (2023) seasonal model with a release of *Wolbachia* carriers, W.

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
    ME,
    MP,
    MS,
    PEOPLE,
    WILD,
    E,
    Flows,
    I,
    S,
    breeding_rate,
    delayed_flows,
    free_share,
    headcount,
    mosquito_rates,
    people_rates,
    ratio_or_zero,
    sum_columns,
)
from geo_dengue.models.shape import YES_NO, Answers, Model, Parameter, Table, Values

_PARAMETERS = seasonal.PARAMETERS | {
    "carrier_infectiousness": Parameter(
        0.5, "", "relative to the wild", "gamma", "published", high=1
    ),
    "carrier_mortality": seasonal.published_rate(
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
WS, WE, WP = range(7, 10)  # the carriers' places in the state


@jitable
def _births(day: float, state: Any, p: Values) -> tuple[float, float]:
    """Return the wild mosquitoes and the carriers added per day, the release included."""
    wild = state[MS] + state[ME] + state[MP]
    carriers = state[WS] + state[WE] + state[WP]
    adults = wild + carriers
    breeding = breeding_rate(day, p)
    free = free_share(adults, p.mosquito_capacity, p.as_published)
    if p.incompatibility:
        wild_born = breeding * ratio_or_zero(wild**2, adults) * free
        carriers_born = breeding * carriers * free
    else:
        wild_born = breeding * adults * free / 2
        carriers_born = breeding * ratio_or_zero(carriers * wild, adults) / 2
    if p.release_day < day < p.release_day + p.release_days:
        carriers_born += p.released / p.release_days
    return wild_born, carriers_born


@jitable
def _rates_from_flows(
    day: float, state: Any, people: Flows, wild: Flows, carriers: Flows, p: Values
) -> Any:
    """Return each state's change per day, given the flows through the three incubations."""
    infected, onsets = people
    wild_born, carriers_born = _births(day, state, p)
    return (
        people_rates(state, infected, onsets, p, p.as_published)
        + mosquito_rates(state, MS, wild_born, wild, p.mosquito_mortality)
        + mosquito_rates(state, WS, carriers_born, carriers, p.carrier_mortality)
    )


@jitable
def _contacts_with_people(state: Floats, p: Values) -> float:
    """Return N F = βvh S (Mp + γ Wp)."""
    return float(p.to_people * state[S] * (state[MP] + p.carrier_infectiousness * state[WP]))


def _rates(day: float, state: Floats, p: Values) -> Any:
    """Return each state's change per day, with incubation that ends at a constant rate."""
    people_infected = ratio_or_zero(_contacts_with_people(state, p), headcount(state))
    mosquito_risk = ratio_or_zero(p.to_mosquitoes * state[I], headcount(state))
    people = people_infected, p.human_onset * state[E]
    wild = mosquito_risk * state[MS], p.mosquito_onset * state[ME]
    carriers = mosquito_risk * state[WS], p.mosquito_onset * state[WE]
    return _rates_from_flows(day, state, people, wild, carriers, p)


def _delayed_rates(day: float, state: Floats, p: Values, past: Floats) -> Any:
    """Return each state's change per day, with incubation that lasts a fixed time."""
    then = past[0]  # a person's incubation ago
    contacts = _contacts_with_people(state, p)
    past_contacts = _contacts_with_people(then, p)
    people = delayed_flows(day, contacts, past_contacts, state, then, p.human_delay, p.mortality, p)

    then = past[1]  # a mosquito's incubation ago
    delay = p.mosquito_delay
    force = p.to_mosquitoes * state[I]
    past_force = p.to_mosquitoes * then[I]
    wild = delayed_flows(
        day, force * state[MS], past_force * then[MS], state, then, delay, p.mosquito_mortality, p
    )
    carriers = delayed_flows(
        day, force * state[WS], past_force * then[WS], state, then, delay, p.carrier_mortality, p
    )
    return _rates_from_flows(day, state, people, wild, carriers, p)


def _thresholds(p: Values) -> Answers:
    """Return the thresholds before the release, and the share 1 − μm/μw that carriers need."""
    share = max(1 - p.mosquito_mortality / p.carrier_mortality, 0)
    needed = share if p.incompatibility else "there is none without incompatibility"
    return {
        **seasonal.thresholds(p, 1 if p.incompatibility else 0.5),
        "threshold_carrier_share": needed,
    }


def _derived_columns(series: Table, p: Values) -> Table:
    """Return all the people, all the wild mosquitoes and all the carriers, on each day."""
    groups = {"people": PEOPLE, "mosquitoes": WILD, "carriers": _CARRIERS}
    return {name: sum_columns(series, states) for name, states in groups.items()}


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
    derived=_derived_columns,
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
