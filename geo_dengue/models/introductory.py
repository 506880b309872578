"""These are the SIR and SEIR models, with the misprints of Buzo (2023) put right."""

import math
from typing import Any

from scipy.special import lambertw

from geo_dengue.base.arrays import Floats
from geo_dengue.models import seasonal
from geo_dengue.models.shape import Answers, Model, Parameter, Values

_PARAMETERS = {
    "transmission": Parameter(
        1e-5, "1/day", "per susceptible and infectious pair", "beta", high=100
    ),
    "recovery": seasonal.PARAMETERS["recovery"],
    "people": Parameter(30_000, "people", "the population, with one infectious", "N", low=2),
}


def _sir_rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """Return S′ = −β S I, I′ = β S I − δ I and R′ = δ I, per day."""
    susceptible, infectious, _ = state
    infected = p.transmission * susceptible * infectious
    recovered = p.recovery * infectious
    return -infected, infected - recovered, recovered


def _seir_rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """Return the rates of SIR with a class that incubates: E′ = β S I − ρh E, per day."""
    susceptible, incubating, infectious, _ = state
    infected = p.transmission * susceptible * infectious
    onsets = p.human_onset * incubating
    return -infected, infected - onsets, onsets - p.recovery * infectious, p.recovery * infectious


def _seir_births_rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """Return the rates of the seasonal model's people, who here infect each other at β S I / N."""
    susceptible, incubating, infectious, _ = state
    people = state.sum()
    infected = p.transmission * susceptible * infectious / people if people > 0 else 0.0
    return seasonal.people_rates(state, infected, p.human_onset * incubating, p, 0.0)


def _thresholds(p: Values) -> Answers:
    """Return R0, the share immune that stops an epidemic, and the people whom it never reaches.

    The final susceptible share s solves s = s0·exp(−R0 (1 − s)).
    """
    r0 = p.transmission * p.people / p.recovery
    first_share = 1 - 1 / p.people
    last_share = -lambertw(-r0 * first_share * math.exp(-r0)).real / r0 if r0 else first_share
    return {"R0": r0, "herd_immunity": 1 - 1 / max(r0, 1), "never_infected": last_share * p.people}


def _births_thresholds(p: Values) -> Answers:
    """Return R0, which counts only those who live through incubation."""
    surviving = seasonal.share_surviving(p.human_onset, p.mortality)
    return {"R0": p.transmission * seasonal.infectious_days(p) * surviving}


def _first_susceptible(p: Values) -> float:
    """Return the susceptible people on day 0: all but the first case."""
    return float(p.people - 1)


_COMMON_FIELDS: dict[str, Any] = {
    "source": "Buzo (2023)",
    "headline": ["peak_infectious", "final_susceptible"],
}
_FIRST_CASE = {"infectious": 1, "recovered": 0}
_HUMAN_PARAMETERS = (
    "births",
    "capacity",
    "mortality",
    "dengue_mortality",
    "human_onset",
    "recovery",
    "waning",
)

SIR = Model(
    "sir",
    "Susceptible, infectious, recovered",
    _PARAMETERS,
    {"susceptible": _first_susceptible, **_FIRST_CASE},
    _sir_rates,
    thresholds=_thresholds,
    **_COMMON_FIELDS,
)
SEIR = Model(
    "seir",
    "SIR with incubation",
    _PARAMETERS | {"human_onset": seasonal.PARAMETERS["human_onset"]},
    {"susceptible": _first_susceptible, "incubating": 0, **_FIRST_CASE},
    _seir_rates,
    thresholds=_thresholds,
    **_COMMON_FIELDS,
)
SEIR_BIRTHS = Model(
    "seir-births",
    "SEIR with births, deaths and waning immunity",
    {"transmission": Parameter(0.3, "1/day", "infections by one case", "beta", high=100)}
    | {name: seasonal.PARAMETERS[name] for name in _HUMAN_PARAMETERS},
    {"susceptible": 29_999, "incubating": 0, **_FIRST_CASE},
    _seir_births_rates,
    days=1825,
    thresholds=_births_thresholds,
    **_COMMON_FIELDS,
)
