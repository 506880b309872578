"""This model couples Yang's life cycle to people, who are shares of a constant population N.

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
from geo_dengue.models.life_cycle import aquatic_rates, daily_rate, exit_rates
from geo_dengue.models.shape import Answers, Model, Parameter, Values

_FORCES = {"frequency": 0.0, "mass-action": 1.0}
_FIRST_CASES = 1e-4

_PARAMETERS = life_cycle.PARAMETERS | {
    "force": Parameter(0, "", "the force of infection", choices=_FORCES),
    "people": Parameter(10_000, "people", "the population", "N", low=1),
    "to_mosquitoes": daily_rate(lambda p: 2e-5 if p["force"] else 0.2, "transmission", "beta_w"),
    "to_people": daily_rate(lambda p: 5e-6 if p["force"] else 0.2, "transmission", "beta_h"),
    "contact": Parameter(1, "", "how the layout helps contact", "epsilon", high=100),
    "mosquito_onset": daily_rate(1 / 9.54, "end of incubation", "gamma_w", "fitted", 1e-4),
    "human_onset": daily_rate(1 / 4.52, "end of incubation", "gamma_h", "fitted", 1e-4),
    "recovery": daily_rate(1 / 5.53, "end of infection", "sigma_h", "fitted", 1e-4),
    "incubating_ageing": daily_rate(0.005, "extra deaths of incubating adults", "mu_2"),
    "infectious_ageing": daily_rate(0.01, "extra deaths of infectious adults", "mu_3"),
    "turnover": daily_rate(1 / (70 * 365), "human births and deaths", "mu_h", low=1e-9),
}


@jitable
def _infected_exit_rates(p: Values) -> tuple[float, float, float, float]:
    """Return the rates per day at which the infected classes are left.

    They are ρ2 and ρ3 for incubating and infectious mosquitoes, and ρh and ρi for such people.
    """
    _, _, _, adult_exit = exit_rates(p)
    return (
        p.mosquito_onset + adult_exit + p.incubating_ageing,
        adult_exit + p.infectious_ageing,
        p.human_onset + p.turnover,
        p.recovery + p.turnover,
    )


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """Return each state's change per day, by the equations at the top of this module."""
    _, _, pupae, clean, incubating, carriers, susceptible, exposed, infectious, recovered = state
    adults = clean + incubating + carriers
    _, _, _, adult_exit = exit_rates(p)
    if p.force:  # by mass action
        people = p.people
        biting = carriers
    else:
        people = 1.0
        biting = min(max(carriers / adults, 0.0), 1.0) if adults > 0 else 0.0
    mosquitoes_infected = p.contact * p.to_mosquitoes * infectious * people * clean
    people_infected = p.contact * p.to_people * biting * susceptible
    rho_2, rho_3, rho_h, rho_i = _infected_exit_rates(p)
    return (
        *aquatic_rates(state, adults, p),
        p.emergence * pupae - mosquitoes_infected - adult_exit * clean,
        mosquitoes_infected - rho_2 * incubating,
        p.mosquito_onset * incubating - rho_3 * carriers,
        p.turnover * (1 - susceptible) - people_infected,
        people_infected - rho_h * exposed,
        p.human_onset * exposed - rho_i * infectious,
        p.recovery * infectious - p.turnover * recovered,
    )


def _bare_r0(p: Values) -> float:
    """Return ℛ in the frequency form. By mass action, ℛ is this times N W."""
    gains = p.mosquito_onset * p.human_onset * p.contact**2 * p.to_mosquitoes * p.to_people
    return float(gains / np.prod(_infected_exit_rates(p)))


def reproduction_number(p: Values) -> float:
    """Return ℛ, for a whole cycle from person to person, among mosquitoes at rest."""
    adults = life_cycle.adults_at_rest(p).get("infested", 0.0)
    if p.force:
        return float(_bare_r0(p) * (p.people * adults))
    return _bare_r0(p) if adults > 0 else 0.0


def _endemic_ratios(p: Values) -> tuple[float, float, float, float]:
    """Return a, b, c and g, which tie a state at rest to the share h of people who incubate.

    Infection takes a·h of the clean adults a day. All adults are 1 + b·h times the clean ones, who
    are 1/(1 + c·h) of what they would be without dengue. The susceptible share is s = 1 − g·h.
    """
    rho_2, rho_3, rho_h, rho_i = _infected_exit_rates(p)
    _, _, _, adult_exit = exit_rates(p)
    a = p.contact * p.to_mosquitoes * p.human_onset / rho_i * (p.people if p.force else 1)
    b = a * (rho_3 + p.mosquito_onset) / (rho_2 * rho_3)
    c = a / adult_exit
    g = rho_h / p.turnover
    return a, b, c, g


def _endemic_state(p: Values) -> list[float] | None:
    """Return the state at rest with dengue, or None if there is none.

    The share h of people who incubate follows from the eggs, so only the eggs are solved for.
    """
    if reproduction_number(p) <= 1:
        return None
    a, b, c, g = _endemic_ratios(p)
    per_egg = life_cycle.adults_per_egg(p)
    bare_r0 = _bare_r0(p)

    def incubating_share(eggs: float) -> float:
        r0 = bare_r0 * p.people * per_egg * eggs if p.force else bare_r0
        return max(r0 - 1, 0.0) / (g * r0 + (c if p.force else b))

    def egg_change(eggs: float) -> float:
        h = incubating_share(eggs)
        adults = per_egg * eggs * (1 + b * h) / (1 + c * h)
        return aquatic_rates([eggs, 0, 0], adults, p)[0]

    # Infection only shortens life, so the root lies below the eggs at rest without it.
    most_eggs = life_cycle.equilibria(p)["infested"][0] * (1 + 1e-9)
    trials = most_eggs * np.linspace(1, 1e-6, 400)
    too_few_eggs = next((eggs for eggs in trials if egg_change(eggs) > 0), None)
    if too_few_eggs is None:
        return None
    eggs = brentq(egg_change, too_few_eggs, most_eggs, xtol=1e-300)

    h = incubating_share(eggs)
    rho_2, rho_3, _, rho_i = _infected_exit_rates(p)
    clean = per_egg * eggs / (1 + c * h)
    incubating = a * h * clean / rho_2
    carriers = p.mosquito_onset * a * h * clean / (rho_2 * rho_3)
    infectious = p.human_onset * h / rho_i
    recovered = p.recovery * infectious / p.turnover
    people = [1 - g * h, h, infectious, recovered]
    return [*life_cycle.aquatic_at_rest(eggs, p), clean, incubating, carriers, *people]


def _equilibria(p: Values) -> dict[str, list[float]]:
    """Return the life cycle's equilibria with everyone susceptible, and the endemic one if any."""
    no_dengue = [0, 0, 1, 0, 0, 0]
    states = {name: [*state, *no_dengue] for name, state in life_cycle.equilibria(p).items()}
    endemic = _endemic_state(p)
    if endemic:
        states["endemic"] = endemic
    return states


def _thresholds(p: Values) -> Answers:
    """Return ℛ, the least of each control that brings it to 1, and the endemic level."""
    mosquitoes = life_cycle.thresholds(p)
    endemic = _endemic_state(p)
    answers = {
        "R0": reproduction_number(p),
        "Q0": mosquitoes["Q0"],
        "adults_at_rest": mosquitoes["adults_at_rest"],
    }
    for name in life_cycle.CONTROLS:
        answers[f"critical_{name}"] = critical_value(lambda q: reproduction_number(q) - 1, p, name)
    answers["endemic_infectious"] = endemic[8] if endemic else "dengue does not persist"
    if not p.force and p.law == 1 and _bare_r0(p) > 1:
        _, b, c, g = _endemic_ratios(p)
        h = (_bare_r0(p) - 1) / (g * _bare_r0(p) + b)
        least_laying = float(mosquitoes["threshold_laying"])
        answers["endemic_threshold_laying"] = least_laying * (1 + c * h) / (1 + b * h)
        answers["its_limit"] = least_laying * c / b
    return answers


def _infested_start(stage: int) -> Callable[[Values], float]:
    """Return a function that gives one stage's number at the largest equilibrium."""
    return lambda p: list(life_cycle.equilibria(p).values())[-1][stage]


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
    {
        "eggs": _infested_start(0),
        "larvae": _infested_start(1),
        "pupae": _infested_start(2),
        "susceptible_mosquitoes": _infested_start(3),
        "incubating_mosquitoes": 0,
        "infectious_mosquitoes": 0,
        **_PEOPLE,
    },
    _rates,
    days=730,
    source="Yang",
    thresholds=_thresholds,
    equilibria=_equilibria,
    charts={"people_share": list(_PEOPLE), "mosquitoes": _ADULTS},
    headline=["peak_infectious", "final_recovered"],
)
