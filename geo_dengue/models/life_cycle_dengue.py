"""Yang's life cycle coupled to people, who are shares of a constant population N.

    W1′ = σp P − (ηw + ρw) W1          s′ = μh − (ηh + μh) s
    W2′ = ηw W1 − ρ2 W2                h′ = ηh s − (γh + μh) h
    W3′ = γw W2 − ρ3 W3                i′ = γh h − (σh + μh) i          r′ = σh i − μh r

ρ2 = γw + ρw + μ2 and ρ3 = ρw + μ3. In the frequency form ηw = ε βw i and ηh = ε βh W3/W; by mass
action ηw = ε βw N i and ηh = ε βh W3.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.models import life_cycle
from geo_dengue.models.analysis import critical_value
from geo_dengue.models.life_cycle import aquatic_rates, leaving, rate
from geo_dengue.models.shape import Answers, Model, Parameter, Values

_FORCES = {"frequency": 0.0, "mass-action": 1.0}
_FIRST_CASES = 1e-4

_PARAMETERS = life_cycle.PARAMETERS | {
    "force": Parameter(0, "", "the force of infection", choices=_FORCES),
    "people": Parameter(10_000, "people", "the population", "N", low=1),
    "to_mosquitoes": rate(lambda p: 2e-5 if p["force"] else 0.2, "transmission", "beta_w"),
    "to_people": rate(lambda p: 5e-6 if p["force"] else 0.2, "transmission", "beta_h"),
    "contact": Parameter(1, "", "how the layout helps contact", "epsilon", high=100),
    "mosquito_onset": rate(1 / 9.54, "end of incubation", "gamma_w", "fitted", 1e-4),
    "human_onset": rate(1 / 4.52, "end of incubation", "gamma_h", "fitted", 1e-4),
    "recovery": rate(1 / 5.53, "end of infection", "sigma_h", "fitted", 1e-4),
    "incubating_ageing": rate(0.005, "extra deaths of incubating adults", "mu_2"),
    "infectious_ageing": rate(0.01, "extra deaths of infectious adults", "mu_3"),
    "turnover": rate(1 / (70 * 365), "human births and deaths", "mu_h", low=1e-9),
}


@jitable
def _infected_leaving(p: Values) -> tuple[float, float, float, float]:
    """ρ2, ρ3, ρh and ρi."""
    adult = leaving(p)[3]
    return (
        p.mosquito_onset + adult + p.incubating_ageing,
        adult + p.infectious_ageing,
        p.human_onset + p.turnover,
        p.recovery + p.turnover,
    )


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    _, _, pupae, clean, incubating, carriers, susceptible, exposed, infectious, recovered = state
    adults = clean + incubating + carriers
    caught = p.contact * p.to_mosquitoes * infectious * (p.people if p.force else 1.0) * clean
    share = carriers if p.force else min(max(carriers / adults, 0.0), 1.0) if adults > 0 else 0.0
    bitten = p.contact * p.to_people * share * susceptible
    rho_2, rho_3, rho_h, rho_i = _infected_leaving(p)
    return (
        *aquatic_rates(state, adults, p),
        p.emergence * pupae - caught - leaving(p)[3] * clean,
        caught - rho_2 * incubating,
        p.mosquito_onset * incubating - rho_3 * carriers,
        p.turnover * (1 - susceptible) - bitten,
        bitten - rho_h * exposed,
        p.human_onset * exposed - rho_i * infectious,
        p.recovery * infectious - p.turnover * recovered,
    )


def _bare_r0(p: Values) -> float:
    gains = p.mosquito_onset * p.human_onset * p.contact**2 * p.to_mosquitoes * p.to_people
    return float(gains / np.prod(_infected_leaving(p)))


def reproduction(p: Values) -> float:
    """ℛ, for a whole cycle from person to person, among mosquitoes at rest."""
    adults = life_cycle.adults_at_rest(p).get("infested", 0.0)
    return float(_bare_r0(p) * (p.people * adults if p.force else adults > 0))


def _ratios(p: Values) -> tuple[float, float, float, float]:
    """a, b, c and g: per exposed share h, infection takes a·h of the clean adults a day; all
    adults are 1 + b·h times the clean, who are 1/(1 + c·h) of what emerges; and s = 1 − g·h."""
    rho_2, rho_3, rho_h, rho_i = _infected_leaving(p)
    a = p.contact * p.to_mosquitoes * p.human_onset / rho_i * (p.people if p.force else 1)
    return (
        a,
        a * (rho_3 + p.mosquito_onset) / (rho_2 * rho_3),
        a / leaving(p)[3],
        rho_h / p.turnover,
    )


def _endemic(p: Values) -> list[float] | None:
    """The exposed share h follows from the eggs, and the eggs balance laying against loss."""
    if reproduction(p) <= 1:
        return None
    (a, b, c, g), per_egg, r0 = _ratios(p), life_cycle.adults_per_egg(p), _bare_r0(p)

    def exposed(eggs: float) -> float:
        number = r0 * p.people * per_egg * eggs if p.force else r0
        return max(number - 1, 0.0) / (g * number + (c if p.force else b))

    def egg_change(eggs: float) -> float:
        adults = per_egg * eggs * (1 + b * exposed(eggs)) / (1 + c * exposed(eggs))
        return aquatic_rates([eggs, 0, 0], adults, p)[0]

    # Infection only shortens life, so the root lies below the eggs at rest without it.
    trials = life_cycle.equilibria(p)["infested"][0] * (1 + 1e-9) * np.linspace(1, 1e-6, 400)
    if (low := next((eggs for eggs in trials if egg_change(eggs) > 0), None)) is None:
        return None
    eggs = brentq(egg_change, low, trials[0], xtol=1e-300)
    h, (rho_2, rho_3, _, rho_i) = exposed(eggs), _infected_leaving(p)
    clean, infectious = per_egg * eggs / (1 + c * h), p.human_onset * h / rho_i
    adults = [clean, a * h * clean / rho_2, p.mosquito_onset * a * h * clean / (rho_2 * rho_3)]
    people = [1 - g * h, h, infectious, p.recovery * infectious / p.turnover]
    return [*life_cycle.aquatic_at_rest(eggs, p), *adults, *people]


def _equilibria(p: Values) -> dict[str, list[float]]:
    found = {name: [*state, 0, 0, 1, 0, 0, 0] for name, state in life_cycle.equilibria(p).items()}
    return found | ({"endemic": endemic} if (endemic := _endemic(p)) else {})


def _thresholds(p: Values) -> Answers:
    vector, endemic = life_cycle.thresholds(p), _endemic(p)
    answers = {
        "R0": reproduction(p),
        "Q0": vector["Q0"],
        "adults_at_rest": vector["adults_at_rest"],
    }
    for name in life_cycle.CONTROLS:
        answers[f"critical_{name}"] = critical_value(lambda q: reproduction(q) - 1, p, name)
    answers["endemic_infectious"] = endemic[8] if endemic else "dengue does not persist"
    if not p.force and p.law == 1 and _bare_r0(p) > 1:
        _, b, c, g = _ratios(p)
        h, least = (_bare_r0(p) - 1) / (g * _bare_r0(p) + b), float(vector["threshold_laying"])
        answers["endemic_threshold_laying"] = least * (1 + c * h) / (1 + b * h)
        answers["its_limit"] = least * c / b
    return answers


def _at_rest(index: int) -> Callable[[Values], float]:
    return lambda p: list(life_cycle.equilibria(p).values())[-1][index]


_ADULTS = ["susceptible_mosquitoes", "incubating_mosquitoes", "infectious_mosquitoes"]
_PEOPLE = {
    "susceptible": 1 - _FIRST_CASES,
    "incubating": 0,
    "infectious": _FIRST_CASES,
    "recovered": 0,
}

LIFE_CYCLE_DENGUE = Model(
    "life-cycle-dengue",
    "The life cycle with dengue, under two forces of infection",
    _PARAMETERS,
    {name: _at_rest(i) for i, name in enumerate(["eggs", "larvae", "pupae", _ADULTS[0]])}
    | dict.fromkeys(_ADULTS[1:], 0)
    | _PEOPLE,
    _rates,
    days=730,
    source="Yang",
    thresholds=_thresholds,
    equilibria=_equilibria,
    charts={"people_share": list(_PEOPLE), "mosquitoes": _ADULTS},
    headline=["peak_infectious", "final_recovered"],
)
