"""This module says for each model what is fitted, within which bounds, and what counts as a
case.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from geo_dengue.base.arrays import Floats
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models import climate
from geo_dengue.models.shape import Model, Table, Values


class Bounds(NamedTuple):
    """These bound a flat prior, which is on the logarithm if they are positive and far apart."""

    low: float
    high: float

    def at(self, share: Any) -> Any:
        """Return the value that lies this share of the way through the prior."""
        if 0 < self.low < self.high / 10:
            return self.low * (self.high / self.low) ** share
        return self.low + share * (self.high - self.low)


def _cumulative_cases(series: Table, p: Values) -> Any:
    """Return the cases so far on each day.

    For a model that does not count them, they are the infectious people lost at its recovery
    rate.
    """
    if "cases" in series:
        return series["cases"]
    names = [name for name in series if name == "infectious" or "_infection_" in name]
    rate = p.recovery if "recovery" in p.dtype.names else 1.0
    infectious = np.sum([series[name] for name in names], axis=0)
    return rate * cumulative_trapezoid(infectious, series["day"], initial=0)


@dataclass(frozen=True)
class Recipe:
    """A recipe says which of a model's parameters are fitted, and how its cases are counted."""

    free: Mapping[str, Bounds]
    fixed: Mapping[str, float] = field(default_factory=dict)
    controls: Mapping[str, float] = field(default_factory=dict)
    """The illustrative strength of each."""
    cases: Callable[[Table, Values], Floats] = _cumulative_cases
    r0_series: Callable[[Table, Values], Floats] | None = None


def _buzo_recipe(model: Model, people: float) -> Recipe:
    """Return the recipe for Buzo's models: scaled to the town, with realistic births and deaths."""
    fixed = {"susceptible": people, "capacity": 10 * people, "births": 4e-5, "dengue_mortality": 0}
    if "transmission" in model.parameters:
        return Recipe(
            {"transmission": Bounds(0.1, 3), "infectious": _first_infectious(people)}, fixed
        )
    fixed |= {"susceptible_mosquitoes": people / 3, "mosquito_capacity": people / 2}
    first, *others = (name for name in model.states if name.startswith("infectious_mosq"))
    free = {
        "to_people": Bounds(0.02, 5),
        "recovery": Bounds(1 / 10, 1 / 3),
        first: _first_infectious(people),
    }
    return Recipe(free, fixed | dict.fromkeys(others, 0))


def _first_infectious(people: float) -> Bounds:
    """Return the bounds on the number who are infectious at the start."""
    return Bounds(1e-4, 1e-3 * people)


def _climate_recipe(people: float) -> Recipe:
    free = {
        "density": Bounds(0.2, 100),
        "rain_effect": Bounds(0, 2),
        "warmer_by": Bounds(-3, 6),
        "first_infectious": Bounds(1e-8, 1e-2),
        "imports": Bounds(1e-9, 1e-3),
    }
    controls = {"adulticide": 0.03, "larvicide": 0.2, "site_removal": 0.3}
    return Recipe(free, {"people": people}, controls, r0_series=climate.r0_series)


def _salvador_recipe(people: float) -> Recipe:
    usual_encounter = 1e-5 * math.sqrt(2.3e6 / people)
    free = {
        "encounter": Bounds(usual_encounter / 3, 30 * usual_encounter),
        "laying": Bounds(1, 30),
        "adult_days": Bounds(7, 26),
        "wash_out_rain": Bounds(40, 350),
        "infectious": _first_infectious(people),
    }
    fixed = {
        "people": people,
        "eggs": 1400,
        "larvae": 70,
        "pupae": 30,
        "susceptible_mosquitoes": 130,
    }
    controls = {
        "adulticide": 0.03,
        "larvicide": 0.03,
        "site_removal": 0.03,
        "laying_prevented": 0.3,
    }
    return Recipe(free, fixed, controls)


def _automaton_recipe(people: float) -> Recipe:
    def cases_in_town(series: Table, p: Values) -> Any:
        return series["cases"] * p.people / p.size**2

    free = {
        "first_case_day": Bounds(0, 150),
        "mobility": Bounds(1e-6, 1e-2),
        "transmission": Bounds(0.15, 0.9),
    }
    return Recipe(free, {"people": people, "runs": 6}, cases=cases_in_town)


def _sir_recipe(people: float) -> Recipe:
    free = {
        "transmission": Bounds(0.1 / people, 2 / people),
        "recovery": Bounds(1 / 10, 1 / 3),
        "infectious": _first_infectious(people),
    }
    return Recipe(free, {"people": people})


def _life_cycle_recipe(people: float) -> Recipe:
    def cases_in_town(series: Table, p: Values) -> Any:
        return people * _cumulative_cases(series, p)

    free = {
        "to_people": Bounds(0.02, 5),
        "adult_mortality": Bounds(1 / 26, 1 / 7),
        "infectious": Bounds(1e-10, 1e-3),
    }
    controls = dict.fromkeys(("adulticide", "larvicide", "mechanical"), 0.03)
    return Recipe(free, {"people": people}, controls, cases_in_town)


_RECIPES = {
    "climate": _climate_recipe,
    "salvador": _salvador_recipe,
    "automaton": _automaton_recipe,
    "sir": _sir_recipe,
    "seir": _sir_recipe,
    "life-cycle-dengue": _life_cycle_recipe,
}


def recipe_for(model: Model, people: float) -> Recipe:
    """Return the model's recipe for a town of so many people. A user's model has nothing free.

    The bounds of periods span the values of our sources; the others are merely wide.
    """
    if model.name in _RECIPES:
        return _RECIPES[model.name](people)
    if model.source.startswith("Buzo"):
        return _buzo_recipe(model, people)
    if "cases" not in model.states and "infectious" not in model.states:
        raise InputError(Message("calibration.model_has_no_cases", name=model.name))
    return Recipe({}, {"people": people} if "people" in model.parameters else {})


def cases_by_week(recipe: Recipe, series: Table, values: Values) -> Any:
    """Return the new cases in each whole week of a run, reported or not."""
    weeks = np.flatnonzero(series["day"] % 7 == 0)
    return np.maximum(np.diff(recipe.cases(series, values)[weeks]), 0)
