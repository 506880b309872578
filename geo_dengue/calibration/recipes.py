"""For each model: what is fitted, within which bounds, and what counts as a case."""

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
    """A flat prior: on the logarithm if the bounds are positive and far apart."""

    low: float
    high: float

    def at(self, share: Any) -> Any:
        if 0 < self.low < self.high / 10:
            return self.low * (self.high / self.low) ** share
        return self.low + share * (self.high - self.low)


def _counted(series: Table, p: Values) -> Any:
    """Cases so far. A model that does not count them loses its infectious at its recovery rate."""
    if "cases" in series:
        return series["cases"]
    names = [name for name in series if name == "infectious" or "_infection_" in name]
    rate = p.recovery if "recovery" in p.dtype.names else 1.0
    return rate * cumulative_trapezoid(
        np.sum([series[name] for name in names], axis=0), series["day"], initial=0
    )


@dataclass(frozen=True)
class Recipe:
    free: Mapping[str, Bounds]
    fixed: Mapping[str, float] = field(default_factory=dict)
    controls: Mapping[str, float] = field(default_factory=dict)
    """The illustrative strength of each."""
    cases: Callable[[Table, Values], Floats] = _counted
    r0_series: Callable[[Table, Values], Floats] | None = None


def _buzo(model: Model, people: float) -> Recipe:
    """Her populations, scaled to the town, and with births and deaths of a real size."""
    fixed = {"susceptible": people, "capacity": 10 * people, "births": 4e-5, "dengue_mortality": 0}
    if "transmission" in model.parameters:
        return Recipe(
            {"transmission": Bounds(0.1, 3), "infectious": Bounds(1e-4, 1e-3 * people)}, fixed
        )
    fixed |= {"susceptible_mosquitoes": people / 3, "mosquito_capacity": people / 2}
    first, *others = (name for name in model.states if name.startswith("infectious_mosq"))
    free = {
        "to_people": Bounds(0.02, 5),
        "recovery": Bounds(1 / 10, 1 / 3),
        first: Bounds(1e-4, 1e-3 * people),
    }
    return Recipe(free, fixed | dict.fromkeys(others, 0))


def recipe_for(model: Model, people: float) -> Recipe:
    """The bounds of periods span the values of our sources; the others are merely wide."""
    seeds = Bounds(1e-4, 1e-3 * people)
    if model.name == "climate":
        free = {
            "density": Bounds(0.2, 100),
            "rain_effect": Bounds(0, 2),
            "warmer_by": Bounds(-3, 6),
            "first_infectious": Bounds(1e-8, 1e-2),
            "imports": Bounds(1e-9, 1e-3),
        }
        controls = {"adulticide": 0.03, "larvicide": 0.2, "site_removal": 0.3}
        return Recipe(free, {"people": people}, controls, r0_series=climate.r0_series)
    if model.name == "salvador":
        usual = 1e-5 * math.sqrt(2.3e6 / people)
        free = {
            "encounter": Bounds(usual / 3, 30 * usual),
            "laying": Bounds(1, 30),
            "adult_days": Bounds(7, 26),
        }
        free |= {"wash_out_rain": Bounds(40, 350), "infectious": seeds}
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
    if model.name == "automaton":
        free = {
            "first_case_day": Bounds(0, 150),
            "mobility": Bounds(1e-6, 1e-2),
            "transmission": Bounds(0.15, 0.9),
        }
        return Recipe(
            free,
            {"people": people, "runs": 6},
            cases=lambda s, p: s["cases"] * p.people / p.size**2,
        )
    if model.name in {"sir", "seir"}:
        free = {"transmission": Bounds(0.1 / people, 2 / people), "recovery": Bounds(1 / 10, 1 / 3)}
        return Recipe(free | {"infectious": seeds}, {"people": people})
    if model.name == "life-cycle-dengue":
        free = {
            "to_people": Bounds(0.02, 5),
            "adult_mortality": Bounds(1 / 26, 1 / 7),
            "infectious": Bounds(1e-10, 1e-3),
        }
        controls = dict.fromkeys(("adulticide", "larvicide", "mechanical"), 0.03)
        return Recipe(free, {"people": people}, controls, lambda s, p: people * _counted(s, p))
    if model.source.startswith("Buzo"):
        return _buzo(model, people)
    if not {"cases", "infectious"} & {*model.states}:
        raise InputError(Message("calibration.no_state_cases_infectious", name=model.name))
    return Recipe({}, {"people": people} if "people" in model.parameters else {})


def cases_by_week(recipe: Recipe, series: Table, values: Values) -> Any:
    weeks = np.flatnonzero(series["day"] % 7 == 0)
    return np.maximum(np.diff(recipe.cases(series, values)[weeks]), 0)
