"""Yang's life cycle of *Aedes aegypti* under three laying laws and three controls.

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
_LAYING = {0.5: 10.0, 1.0: 1.0, 2.0: 1e-4}
CONTROLS = ("mechanical", "larvicide", "adulticide")


def rate(
    default: Any, meaning: str, symbol: str, status: str = "illustrative", low: float = 0
) -> Parameter:
    return Parameter(default, "1/day", meaning, symbol, status, low, 100)


PARAMETERS = {
    "law": Parameter(1, "", "laying goes as adults to this power", "n", choices=LAWS),
    "laying": Parameter(
        lambda p: _LAYING[p["law"]], "eggs/day", "female eggs laid", "phi", high=1e4
    ),
    "capacity": Parameter(10_000, "eggs", "what all the containers hold", "C", low=1e-3),
    "hatching": rate(1 / 4.59, "eggs become larvae", "sigma_e", "fitted", 1e-4),
    "pupation": rate(1 / 6.13, "larvae become pupae", "sigma_l", "fitted", 1e-4),
    "emergence": rate(1 / 2.68, "pupae become adults", "sigma_p", "fitted", 1e-4),
    "egg_mortality": rate(0.01, "natural deaths", "mu_e"),
    "larva_mortality": rate(0.1, "natural deaths", "mu_l"),
    "pupa_mortality": rate(0.02, "natural deaths", "mu_p"),
    "adult_mortality": rate(1 / 26, "natural deaths", "mu_w", "fitted", 1e-4),
    "capacity_removed": Parameter(0, "", "share of the containers' capacity removed", "f", high=1),
    "mechanical": rate(0, "extra deaths of eggs, larvae and pupae", "m"),
    "larvicide": rate(0, "extra deaths of larvae and pupae", "u"),
    "adulticide": rate(0, "extra deaths of adults", "v"),
}


@jitable
def leaving(p: Values) -> tuple[float, float, float, float]:
    """ρe, ρl, ρp and ρw."""
    return (
        p.hatching + p.egg_mortality + p.mechanical,
        p.pupation + p.larva_mortality + p.mechanical + p.larvicide,
        p.emergence + p.pupa_mortality + p.mechanical + p.larvicide,
        p.adult_mortality + p.adulticide,
    )


@jitable
def aquatic_rates(state: Any, adults: float, p: Values) -> tuple[float, float, float]:
    egg, larva, pupa, _ = leaving(p)
    room = p.capacity * (1 - p.capacity_removed)
    laid = p.laying * max(adults, 0.0) ** p.law * (1 - state[0] / room) if room > 0 else 0.0
    return (
        laid - egg * state[0],
        p.hatching * state[0] - larva * state[1],
        p.pupation * state[1] - pupa * state[2],
    )


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    eggs, larvae, pupae = aquatic_rates(state, state[3], p)
    return eggs, larvae, pupae, p.emergence * state[2] - leaving(p)[3] * state[3]


def adults_per_egg(p: Values) -> float:
    """Q = σe σl σp / (ρl ρp ρw), at equilibrium."""
    return float(p.hatching * p.pupation * p.emergence / math.prod(leaving(p)[1:]))


def offspring(p: Values) -> float:
    """Q0 = φ Q / ρe."""
    return float(p.laying * adults_per_egg(p) / leaving(p)[0])


def ceiling(p: Values) -> float:
    """K = Q C′."""
    return float(adults_per_egg(p) * p.capacity * (1 - p.capacity_removed))


def adults_at_rest(p: Values) -> dict[str, float]:
    """The positive roots of Q0 Wⁿ⁻¹ (1 − W/K) = 1."""
    q0, most = offspring(p), ceiling(p)
    if _persistence(p) <= 0:
        return {}
    if p.law == 0.5:
        return {"infested": (2 * q0 / (1 + math.sqrt(1 + 4 * q0**2 / most))) ** 2}
    if p.law == 1:
        return {"infested": most * (1 - 1 / q0)}
    upper = most / 2 * (1 + math.sqrt(1 - 4 / (q0 * most)))
    return {"breaking point": most / (q0 * upper), "infested": upper}


def aquatic_at_rest(eggs: float, p: Values) -> list[float]:
    _, larva, pupa, _ = leaving(p)
    return [eggs, p.hatching * eggs / larva, p.pupation * p.hatching * eggs / (larva * pupa)]


def equilibria(p: Values) -> dict[str, list[float]]:
    adults = {"no mosquitoes": 0.0} | adults_at_rest(p)
    return {name: [*aquatic_at_rest(w / adults_per_egg(p), p), w] for name, w in adults.items()}


def _persistence(p: Values) -> float:
    """Positive where mosquitoes can persist."""
    if p.law == 0.5 or (p.law == 1 and not ceiling(p)):
        return offspring(p) * ceiling(p)
    return offspring(p) - 1 if p.law == 1 else offspring(p) * ceiling(p) - 4


def thresholds(p: Values) -> Answers:
    rest, most = adults_at_rest(p), ceiling(p)
    answers: dict[str, float | str] = {
        "Q0": offspring(p),
        "adults_per_egg": adults_per_egg(p),
        "threshold_laying": leaving(p)[0] / adults_per_egg(p),
        "adult_ceiling": most,
        "adults_at_rest": rest.get("infested", 0.0),
    }
    if p.law == 2:
        answers["Q0_threshold"] = 4 / most if most else "there are no containers"
        answers["breaking_point"] = rest.get("breaking point", "mosquitoes always die out")
    answers |= {f"critical_{name}": critical_value(_persistence, p, name) for name in CONTROLS}
    return answers | {"critical_capacity_removed": _critical_removal(p)}


def _critical_removal(p: Values) -> float | str:
    if p.law == 2:
        return critical_value(_persistence, p, "capacity_removed", 1)
    return 1.0 if offspring(p) > (p.law == 1) else 0.0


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
