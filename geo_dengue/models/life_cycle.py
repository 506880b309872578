"""This is Yang's life cycle of *Aedes aegypti* under three laying laws and three controls.

    E′ = φ Wⁿ (1 − E/C′) − ρe E        ρe = σe + μe + m          C′ = (1 − f) C
    L′ = σe E − ρl L                   ρl = σl + μl + m + u
    P′ = σl L − ρp P                   ρp = σp + μp + m + u
    W′ = σp P − ρw W                   ρw = μw + v

The paper has no values. Those marked fitted are Santos and Pinho's (2010), for Salvador.
"""

import math
from typing import Any

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.models.analysis import critical_value
from geo_dengue.models.shape import Answers, Model, Parameter, Values

LAWS = {"0.5": 0.5, "1": 1.0, "2": 2.0}
_LAYING = {0.5: 10.0, 1.0: 1.0, 2.0: 1e-4}  # the default φ under each law
CONTROLS = ("mechanical", "larvicide", "adulticide")


def daily_rate(
    default: Any, meaning: str, symbol: str, status: str = "illustrative", low: float = 0
) -> Parameter:
    """Return a parameter for a rate per day."""
    return Parameter(default, "1/day", meaning, symbol, status, low, 100)


PARAMETERS = {
    "law": Parameter(1, "", "laying goes as adults to this power", "n", choices=LAWS),
    "laying": Parameter(
        lambda p: _LAYING[p["law"]], "eggs/day", "female eggs laid", "phi", high=1e4
    ),
    "capacity": Parameter(10_000, "eggs", "what all the containers hold", "C", low=1e-3),
    "hatching": daily_rate(1 / 4.59, "eggs become larvae", "sigma_e", "fitted", 1e-4),
    "pupation": daily_rate(1 / 6.13, "larvae become pupae", "sigma_l", "fitted", 1e-4),
    "emergence": daily_rate(1 / 2.68, "pupae become adults", "sigma_p", "fitted", 1e-4),
    "egg_mortality": daily_rate(0.01, "natural deaths", "mu_e"),
    "larva_mortality": daily_rate(0.1, "natural deaths", "mu_l"),
    "pupa_mortality": daily_rate(0.02, "natural deaths", "mu_p"),
    "adult_mortality": daily_rate(1 / 26, "natural deaths", "mu_w", "fitted", 1e-4),
    "capacity_removed": Parameter(0, "", "share of the containers' capacity removed", "f", high=1),
    "mechanical": daily_rate(0, "extra deaths of eggs, larvae and pupae", "m"),
    "larvicide": daily_rate(0, "extra deaths of larvae and pupae", "u"),
    "adulticide": daily_rate(0, "extra deaths of adults", "v"),
}


@jitable
def exit_rates(p: Values) -> tuple[float, float, float, float]:
    """Return ρe, ρl, ρp and ρw: the rates per day at which each stage is left, dead or alive."""
    return (
        p.hatching + p.egg_mortality + p.mechanical,
        p.pupation + p.larva_mortality + p.mechanical + p.larvicide,
        p.emergence + p.pupa_mortality + p.mechanical + p.larvicide,
        p.adult_mortality + p.adulticide,
    )


@jitable
def aquatic_rates(state: Any, adults: float, p: Values) -> tuple[float, float, float]:
    """Return the change per day of the eggs, larvae and pupae, with which ``state`` begins."""
    eggs = state[0]
    larvae = state[1]
    pupae = state[2]
    egg_exit, larva_exit, pupa_exit, _ = exit_rates(p)
    capacity = p.capacity * (1 - p.capacity_removed)
    laid = p.laying * max(adults, 0.0) ** p.law * (1 - eggs / capacity) if capacity > 0 else 0.0
    return (
        laid - egg_exit * eggs,
        p.hatching * eggs - larva_exit * larvae,
        p.pupation * larvae - pupa_exit * pupae,
    )


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """Return each state's change per day, by the equations at the top of this module."""
    _, _, pupae, adults = state
    _, _, _, adult_exit = exit_rates(p)
    return (*aquatic_rates(state, adults, p), p.emergence * pupae - adult_exit * adults)


def adults_per_egg(p: Values) -> float:
    """Return Q = σe σl σp / (ρl ρp ρw), the adults for each egg at equilibrium."""
    return float(p.hatching * p.pupation * p.emergence / math.prod(exit_rates(p)[1:]))


def offspring_number(p: Values) -> float:
    """Return Q0 = φ Q / ρe. Under the linear law, it is the adults that one adult leaves."""
    return float(p.laying * adults_per_egg(p) / exit_rates(p)[0])


def adult_ceiling(p: Values) -> float:
    """Return K = Q C′, the adults that there would be if every container were full of eggs."""
    return float(adults_per_egg(p) * p.capacity * (1 - p.capacity_removed))


def adults_at_rest(p: Values) -> dict[str, float]:
    """Return the adults at each equilibrium with any: the roots of Q0 Wⁿ⁻¹ (1 − W/K) = 1."""
    q0 = offspring_number(p)
    ceiling = adult_ceiling(p)
    if _persistence(p) <= 0:
        return {}
    if p.law == 0.5:
        return {"infested": (2 * q0 / (1 + math.sqrt(1 + 4 * q0**2 / ceiling))) ** 2}
    if p.law == 1:
        return {"infested": ceiling * (1 - 1 / q0)}
    upper = ceiling / 2 * (1 + math.sqrt(1 - 4 / (q0 * ceiling)))
    return {"breaking point": ceiling / (q0 * upper), "infested": upper}


def aquatic_at_rest(eggs: float, p: Values) -> list[float]:
    """Return the eggs, and the larvae and pupae that are in balance with them."""
    _, larva_exit, pupa_exit, _ = exit_rates(p)
    larvae = p.hatching * eggs / larva_exit
    pupae = p.pupation * p.hatching * eggs / (larva_exit * pupa_exit)
    return [eggs, larvae, pupae]


def equilibria(p: Values) -> dict[str, list[float]]:
    """Return the eggs, larvae, pupae and adults at each equilibrium, from fewest to most."""
    levels = {"no mosquitoes": 0.0} | adults_at_rest(p)
    states = {}
    for name, adults in levels.items():
        eggs = adults / adults_per_egg(p)
        states[name] = [*aquatic_at_rest(eggs, p), adults]
    return states


def _persistence(p: Values) -> float:
    """Return a margin that is positive where mosquitoes can persist, and falls with control."""
    q0 = offspring_number(p)
    ceiling = adult_ceiling(p)
    if p.law == 0.5:
        return q0 * ceiling
    if p.law == 1:
        return q0 - 1 if ceiling else 0.0
    return q0 * ceiling - 4


def thresholds(p: Values) -> Answers:
    """Return Q0, the adults at rest, and the least of each control that eliminates them."""
    rest = adults_at_rest(p)
    ceiling = adult_ceiling(p)
    answers: dict[str, float | str] = {
        "Q0": offspring_number(p),
        "adults_per_egg": adults_per_egg(p),
        "threshold_laying": exit_rates(p)[0] / adults_per_egg(p),
        "adult_ceiling": ceiling,
        "adults_at_rest": rest.get("infested", 0.0),
    }
    if p.law == 2:
        answers["Q0_threshold"] = 4 / ceiling if ceiling else "there are no containers"
        answers["breaking_point"] = rest.get("breaking point", "mosquitoes always die out")
    answers |= {f"critical_{name}": critical_value(_persistence, p, name) for name in CONTROLS}
    return answers | {"critical_capacity_removed": _critical_removal(p)}


def _critical_removal(p: Values) -> float | str:
    """Return the least share of the containers' capacity whose removal eliminates mosquitoes."""
    if p.law == 2:
        return critical_value(_persistence, p, "capacity_removed", 1)
    # Under the other laws, mosquitoes that can persist do so while any container is left.
    least_q0 = 1 if p.law == 1 else 0
    return 1.0 if offspring_number(p) > least_q0 else 0.0


LIFE_CYCLE = Model(
    "life-cycle",
    "Eggs, larvae, pupae and adults under control",
    PARAMETERS,
    {"eggs": 0, "larvae": 0, "pupae": 0, "adults": 10},
    _rates,
    days=200,
    source="Yang",
    thresholds=thresholds,
    equilibria=equilibria,
    headline=["final_adults"],
)
