"""This is Santos and Pinho's (2010) rain-driven model of Salvador's epidemic of 1995.

With f = rain / F_N, wash-out w = max(0, rain − K_C) / (F_N − K_C), x = pbr + w, d = 1/τvm + pamd::

    O′ = Δ f (1 − pef) M − (f/τE + x) O        MS′ = (P/τP)(1 − M/K) − β MS HI − d MS
    L′ = f O/τE − (1/τL + x + paml) L          ME′ = β MS HI − (1/τLM + d) ME
    P′ = L/τL − (1/τP + x) P                   MI′ = ME/τLM − d MI
    HS′ = −β HS MI    HE′ = β HS MI − HE/τLH    HI′ = HE/τLH − HI/τV    HR′ = HI/τV

β = ppe·ρ. The encounter probability ρ and the larvicide's term are our additions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models.analysis import critical_value
from geo_dengue.models.shape import Answers, Model, Parameter, Table, Values, changed

CONTROLS = ("laying_prevented", "site_removal", "larvicide", "adulticide")
_WEEKS = np.arange(1, 53)
STAND_IN_RAIN = np.where(_WEEKS == 15, 373, 13 + 57 * np.exp(-(((_WEEKS - 19) / 10) ** 2)))
"""Made-up weekly totals in mm, shaped on Salvador's climate, with one storm. Not 1995's."""


def stand_in_rain(days: Floats) -> Any:
    """Return the made-up year's rain on ``days``, in mm a week. It repeats every 364 days."""
    return np.interp(days, 7 * (_WEEKS - 0.5), STAND_IN_RAIN, period=364)


def _period(default: float, meaning: str, symbol: str) -> Parameter:
    """Return a parameter for a length of time, in days, that the paper fitted."""
    return Parameter(default, "days", meaning, symbol, "fitted", 0.05, 1000)


SHARED_PARAMETERS = {
    "rain": Parameter(
        float(STAND_IN_RAIN.mean()), "mm/week", "constant if set; else a made-up year", high=2000
    ),
    "rain_scale": Parameter(373, "mm/week", "the rain at which f = 1", "F_N", "published", 1, 2000),
    "transmission": Parameter(0.75, "", "chance that a bite transmits", "ppe", "published", high=1),
    "laying_prevented": Parameter(0, "", "share of laying prevented", "pef", high=1),
    "site_removal": Parameter(0, "1/day", "removal of breeding sites", "pbr", high=1),
    "larvicide": Parameter(0, "1/day", "extra deaths of larvae", "paml", high=1),
    "adulticide": Parameter(0, "1/day", "extra deaths of adults", "pamd", high=1),
}
_PARAMETERS = SHARED_PARAMETERS | {
    "wash_out_rain": Parameter(65.73, "mm/week", "wash-out begins", "K_C", "fitted", high=2000),
    "laying": Parameter(2.37, "eggs/day", "per adult at f = 1", "Delta", "fitted", high=1000),
    "capacity": Parameter(227, "adults", "in arbitrary units", "K", "fitted", 1e-3),
    "egg_days": _period(4.59, "at f = 1", "tau_E"),
    "larva_days": _period(6.13, "larval period", "tau_L"),
    "pupa_days": _period(2.68, "pupal period", "tau_P"),
    "adult_days": _period(26, "life expectancy", "tau_vm"),
    "mosquito_incubation_days": _period(9.54, "latency", "tau_LM"),
    "human_incubation_days": _period(4.52, "latency", "tau_LH"),
    "infectious_days": _period(5.53, "viraemia", "tau_V"),
    "encounter": Parameter(1e-5, "1/day", "chance of an effective encounter", "rho", high=1),
    "people": Parameter(2.3e6, "people", "the population", "N", "published", 2),
}


@jitable
def _conditions(p: Values) -> tuple[float, float, float]:
    """Return the relative rain f, the aquatic stages' loss x and the adults' loss d (per day).

    Rain beyond the scale counts as the scale.
    """
    rain = min(p.rain, p.rain_scale)
    wash_out = max(0.0, rain - p.wash_out_rain) / (p.rain_scale - p.wash_out_rain)
    aquatic_loss = p.site_removal + wash_out
    adult_loss = 1 / p.adult_days + p.adulticide
    return rain / p.rain_scale, aquatic_loss, adult_loss


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """Return each state's change per day, by the equations at the top of this module."""
    eggs, larvae, pupae, clean, incubating, carriers, susceptible, exposed, infectious, _, _ = state
    wet, aquatic_loss, adult_loss = _conditions(p)
    adults = clean + incubating + carriers
    beta = p.transmission * p.encounter
    hatched = wet * eggs / p.egg_days
    pupated = larvae / p.larva_days
    emerged = pupae / p.pupa_days
    mosquitoes_infected = beta * clean * infectious
    people_infected = beta * susceptible * carriers
    mosquito_onsets = incubating / p.mosquito_incubation_days
    onsets = exposed / p.human_incubation_days
    return (
        p.laying * wet * (1 - p.laying_prevented) * adults - hatched - aquatic_loss * eggs,
        hatched - pupated - (aquatic_loss + p.larvicide) * larvae,
        pupated - emerged - aquatic_loss * pupae,
        emerged * (1 - adults / p.capacity) - mosquitoes_infected - adult_loss * clean,
        mosquitoes_infected - mosquito_onsets - adult_loss * incubating,
        mosquito_onsets - adult_loss * carriers,
        -people_infected,
        people_infected - onsets,
        onsets - infectious / p.infectious_days,
        infectious / p.infectious_days,
        onsets,
    )


def offspring_number(p: Values) -> float:
    """Return Q, the adults that one adult leaves under constant rain.

    Q = Δ f (1 − pef) / [d (1 + x τE/f)(1 + (x + paml) τL)(1 + x τP)].
    """
    if p.wash_out_rain >= p.rain_scale:
        raise InputError(Message("model_runs.wash_out_too_high"))
    wet, aquatic_loss, adult_loss = _conditions(p)
    if not wet:
        return 0.0
    hatching = 1 + aquatic_loss * p.egg_days / wet
    pupation = 1 + (aquatic_loss + p.larvicide) * p.larva_days
    losses = adult_loss * hatching * pupation * (1 + aquatic_loss * p.pupa_days)
    return float(p.laying * wet * (1 - p.laying_prevented) / losses)


def mosquitoes_at_rest(p: Values) -> list[float]:
    """Return the eggs, larvae, pupae and adults M* = K (1 − 1/Q) at rest; zeros if Q ≤ 1."""
    if offspring_number(p) <= 1:
        return [0.0] * 4
    wet, aquatic_loss, _ = _conditions(p)
    adults = p.capacity * (1 - 1 / offspring_number(p))
    eggs = p.laying * wet * (1 - p.laying_prevented) * adults / (wet / p.egg_days + aquatic_loss)
    larvae = wet * eggs / p.egg_days / (1 / p.larva_days + aquatic_loss + p.larvicide)
    pupae = larvae / p.larva_days / (1 / p.pupa_days + aquatic_loss)
    return [eggs, larvae, pupae, adults]


def reproduction_number(p: Values) -> float:
    """Return R0 = β² N M* τV / [d (1 + d τLM)], for a whole cycle from person to person."""
    _, _, adult_loss = _conditions(p)
    *_, adults = mosquitoes_at_rest(p)
    beta = p.transmission * p.encounter
    bites = beta**2 * p.people * adults * p.infectious_days
    return float(bites / (adult_loss * (1 + adult_loss * p.mosquito_incubation_days)))


def _rain_limits(p: Values) -> dict[str, float | str]:
    """Return the least and the most constant rain that sustain mosquitoes, in mm a week."""

    def excess(rain: float) -> float:
        return offspring_number(changed(p, rain=rain)) - 1

    best = max([p.wash_out_rain, *np.linspace(0, p.rain_scale, 60)], key=excess)
    if excess(best) <= 0:
        return dict.fromkeys(["least_rain", "most_rain"], "no rain sustains mosquitoes")
    least = brentq(excess, 0, best)
    most = brentq(excess, best, p.rain_scale) if excess(p.rain_scale) < 0 else "no rain is too much"
    return {"least_rain": least, "most_rain": most}


def _thresholds(p: Values) -> Answers:
    """Return Q, R0 and the least of each control that eliminates, under constant rain."""
    answers: dict[str, float | str] = {
        "at_constant_rain": p.rain,
        "Q": offspring_number(p),
        "R0": reproduction_number(p),
        "adults_at_rest": mosquitoes_at_rest(p)[3],
    }
    for name in CONTROLS:
        answers[f"critical_{name}"] = critical_value(lambda q: offspring_number(q) - 1, p, name)
    return answers | _rain_limits(p)


def _equilibria(p: Values) -> dict[str, list[float]]:
    """Return the mosquitoes' states at rest: none, and infested if they can persist."""
    states = {"no mosquitoes": [0.0] * 4}
    if offspring_number(p) > 1:
        states["infested"] = mosquitoes_at_rest(p)
    return states


def without_controls(p: Values) -> Values:
    """Return the parameters with all four controls set to zero."""
    return changed(p, **dict.fromkeys(CONTROLS, 0.0))


def _uncontrolled_start(stage: int) -> Callable[[Values], float]:
    """Return a function that gives one stage's number at rest, before any control."""
    return lambda p: mosquitoes_at_rest(without_controls(p))[stage]


def weekly_from_cumulative(days: Floats, cumulative: Floats) -> Floats:
    """Return the rise of ``cumulative`` over the seven days up to each day."""
    return np.asarray(cumulative - np.interp(days - 7, days, cumulative))


_ADULTS = ["susceptible_mosquitoes", "incubating_mosquitoes", "infectious_mosquitoes"]


def _derived_columns(series: Table, p: Values) -> Table:
    """Return all the adults, and the cases of the last seven days, on each day."""
    adults = np.sum([series[name] for name in _ADULTS], axis=0)
    return {
        "adults": adults,
        "weekly_cases": weekly_from_cumulative(series["day"], series["cases"]),
    }


SALVADOR = Model(
    "salvador",
    "Dengue driven by rain, with wash-out and four controls",
    _PARAMETERS,
    {
        "eggs": _uncontrolled_start(0),
        "larvae": _uncontrolled_start(1),
        "pupae": _uncontrolled_start(2),
        "susceptible_mosquitoes": _uncontrolled_start(3),
        "incubating_mosquitoes": 0,
        "infectious_mosquitoes": 0,
        "susceptible": lambda p: p.people - 1,
        "incubating": 0,
        "infectious": 1,
        "recovered": 0,
        "cases": 0,
    },
    _rates,
    days=364,
    source="Santos and Pinho (2010)",
    thresholds=_thresholds,
    equilibria=_equilibria,
    forcing={"rain": stand_in_rain},
    derived=_derived_columns,
    charts={
        "weekly_cases": ["weekly_cases"],
        "mosquitoes": ["adults", "larvae", "pupae"],
        "rain": ["rain"],
    },
    headline=["peak_weekly_cases", "final_cases"],
)
