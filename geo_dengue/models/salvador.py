"""Santos and Pinho's (2010) rain-driven model of Salvador's epidemic of 1995.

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
    return np.interp(days, 7 * (_WEEKS - 0.5), STAND_IN_RAIN, period=364)


def _period(default: float, meaning: str, symbol: str) -> Parameter:
    return Parameter(default, "days", meaning, symbol, "fitted", 0.05, 1000)


SHARED = {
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
_PARAMETERS = SHARED | {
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
    """f, x and d. Rain beyond the scale counts as the scale."""
    rain = min(p.rain, p.rain_scale)
    wash_out = max(0.0, rain - p.wash_out_rain) / (p.rain_scale - p.wash_out_rain)
    return rain / p.rain_scale, p.site_removal + wash_out, 1 / p.adult_days + p.adulticide


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    eggs, larvae, pupae, clean, incubating, carriers, susceptible, exposed, infectious, _, _ = state
    wet, cleared, dying = _conditions(p)
    adults, beta = clean + incubating + carriers, p.transmission * p.encounter
    hatched, pupated, emerged = wet * eggs / p.egg_days, larvae / p.larva_days, pupae / p.pupa_days
    caught, bitten = beta * clean * infectious, beta * susceptible * carriers
    ripe, ill = incubating / p.mosquito_incubation_days, exposed / p.human_incubation_days
    return (
        p.laying * wet * (1 - p.laying_prevented) * adults - hatched - cleared * eggs,
        hatched - pupated - (cleared + p.larvicide) * larvae,
        pupated - emerged - cleared * pupae,
        emerged * (1 - adults / p.capacity) - caught - dying * clean,
        caught - ripe - dying * incubating,
        ripe - dying * carriers,
        -bitten,
        bitten - ill,
        ill - infectious / p.infectious_days,
        infectious / p.infectious_days,
        ill,
    )


def offspring(p: Values) -> float:
    """Q = Δ f (1 − pef) / [d (1 + x τE/f)(1 + (x + paml) τL)(1 + x τP)], under constant rain."""
    if p.wash_out_rain >= p.rain_scale:
        raise InputError(Message("model_runs.wash_out_rain_must"))
    wet, cleared, dying = _conditions(p)
    if not wet:
        return 0.0
    hatching, pupation = 1 + cleared * p.egg_days / wet, 1 + (cleared + p.larvicide) * p.larva_days
    losses = dying * hatching * pupation * (1 + cleared * p.pupa_days)
    return float(p.laying * wet * (1 - p.laying_prevented) / losses)


def mosquitoes_at_rest(p: Values) -> list[float]:
    """O, L, P and M* = K (1 − 1/Q), or zeros."""
    if offspring(p) <= 1:
        return [0.0] * 4
    wet, cleared, _ = _conditions(p)
    adults = p.capacity * (1 - 1 / offspring(p))
    eggs = p.laying * wet * (1 - p.laying_prevented) * adults / (wet / p.egg_days + cleared)
    larvae = wet * eggs / p.egg_days / (1 / p.larva_days + cleared + p.larvicide)
    return [eggs, larvae, larvae / p.larva_days / (1 / p.pupa_days + cleared), adults]


def reproduction(p: Values) -> float:
    """R0 = β² N M* τV / [d (1 + d τLM)], for a whole cycle."""
    dying, beta = _conditions(p)[2], p.transmission * p.encounter
    bites = beta**2 * p.people * mosquitoes_at_rest(p)[3] * p.infectious_days
    return float(bites / (dying * (1 + dying * p.mosquito_incubation_days)))


def _rain_limits(p: Values) -> dict[str, float | str]:
    def excess(rain: float) -> float:
        return offspring(changed(p, rain=rain)) - 1

    best = max([p.wash_out_rain, *np.linspace(0, p.rain_scale, 60)], key=excess)
    if excess(best) <= 0:
        return dict.fromkeys(["least_rain", "most_rain"], "no rain sustains mosquitoes")
    most = brentq(excess, best, p.rain_scale) if excess(p.rain_scale) < 0 else "no rain is too much"
    return {"least_rain": brentq(excess, 0, best), "most_rain": most}


def _thresholds(p: Values) -> Answers:
    critical = {f"critical_{c}": critical_value(lambda q: offspring(q) - 1, p, c) for c in CONTROLS}
    at_rest = {"Q": offspring(p), "R0": reproduction(p), "adults_at_rest": mosquitoes_at_rest(p)[3]}
    return {"at_constant_rain": p.rain, **at_rest, **critical, **_rain_limits(p)}


def _equilibria(p: Values) -> dict[str, list[float]]:
    return {"no mosquitoes": [0.0] * 4} | (
        {"infested": mosquitoes_at_rest(p)} if offspring(p) > 1 else {}
    )


def _uncontrolled(index: int) -> Callable[[Values], float]:
    return lambda p: mosquitoes_at_rest(changed(p, **dict.fromkeys(CONTROLS, 0.0)))[index]


def weekly(days: Floats, cumulative: Floats) -> Floats:
    """The rise over the seven days up to each day."""
    return np.asarray(cumulative - np.interp(days - 7, days, cumulative))


_ADULTS = ["susceptible_mosquitoes", "incubating_mosquitoes", "infectious_mosquitoes"]


def _derived(series: Table, p: Values) -> Table:
    adults = np.sum([series[name] for name in _ADULTS], axis=0)
    return {"adults": adults, "weekly_cases": weekly(series["day"], series["cases"])}


SALVADOR = Model(
    "salvador",
    "Dengue driven by rain, with wash-out and four controls",
    _PARAMETERS,
    {name: _uncontrolled(i) for i, name in enumerate(["eggs", "larvae", "pupae", _ADULTS[0]])}
    | dict.fromkeys(_ADULTS[1:], 0)
    | {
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
    derived=_derived,
    charts={
        "weekly_cases": ["weekly_cases"],
        "mosquitoes": ["adults", "larvae", "pupae"],
        "rain": ["rain"],
    },
    headline=["peak_weekly_cases", "final_cases"],
)
