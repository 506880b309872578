"""SIR and SEIR, with the misprints of Buzo (2023) put right."""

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


def _sir(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """S′ = −β S I, I′ = β S I − δ I, R′ = δ I."""
    susceptible, infectious, _ = state
    infected, recovered = p.transmission * susceptible * infectious, p.recovery * infectious
    return -infected, infected - recovered, recovered


def _seir(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """The same, through a class that incubates: E′ = β S I − ρh E."""
    susceptible, incubating, infectious, _ = state
    infected, ill = p.transmission * susceptible * infectious, p.human_onset * incubating
    return -infected, infected - ill, ill - p.recovery * infectious, p.recovery * infectious


def _seir_births(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """The people of the seasonal model, infecting each other at β S I / N."""
    people = state[:4].sum()
    infected = p.transmission * state[0] * state[2] / people if people > 0 else 0.0
    return seasonal.people_rates(state, infected, p.human_onset * state[1], p, 0.0)


def _thresholds(p: Values) -> Answers:
    """The final susceptible share solves s = s0·exp(−R0 (1 − s))."""
    r0 = p.transmission * p.people / p.recovery
    first = 1 - 1 / p.people
    last = -lambertw(-r0 * first * math.exp(-r0)).real / r0 if r0 else first
    return {"R0": r0, "herd_immunity": 1 - 1 / max(r0, 1), "never_infected": last * p.people}


def _births_thresholds(p: Values) -> Answers:
    return {
        "R0": p.transmission
        * seasonal.infectious_days(p)
        * seasonal.outlives(p.human_onset, p.mortality)
    }


def _susceptible(p: Values) -> float:
    return float(p.people - 1)


_SHARED: dict[str, Any] = {
    "source": "Buzo (2023)",
    "headline": ["peak_infectious", "final_susceptible"],
}
_LATER = {"infectious": 1, "recovered": 0}
_HUMAN = (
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
    {"susceptible": _susceptible, **_LATER},
    _sir,
    thresholds=_thresholds,
    **_SHARED,
)
SEIR = Model(
    "seir",
    "SIR with incubation",
    _PARAMETERS | {"human_onset": seasonal.PARAMETERS["human_onset"]},
    {"susceptible": _susceptible, "incubating": 0, **_LATER},
    _seir,
    thresholds=_thresholds,
    **_SHARED,
)
SEIR_BIRTHS = Model(
    "seir-births",
    "SEIR with births, deaths and waning immunity",
    {"transmission": Parameter(0.3, "1/day", "infections by one case", "beta", high=100)}
    | {name: seasonal.PARAMETERS[name] for name in _HUMAN},
    {"susceptible": 29_999, "incubating": 0, **_LATER},
    _seir_births,
    days=1825,
    thresholds=_births_thresholds,
    **_SHARED,
)
