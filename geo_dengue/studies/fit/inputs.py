"""This module reads and checks all that a fit needs, before anything is computed."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.base.arrays import Floats
from geo_dengue.calibration import epidemic
from geo_dengue.calibration.recipes import recipe_for
from geo_dengue.calibration.seasons import Season
from geo_dengue.inputs.models import find_model, reference_to
from geo_dengue.inputs.options.declaring import choices_of
from geo_dengue.inputs.weather import weather_for
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.models.shape import Model, Parameter
from geo_dengue.scenarios.memory_table import source_of
from geo_dengue.scenarios.models import ModelScenario
from geo_dengue.studies.fit.options import FitOptions
from geo_dengue.studies.fit.season import TownSeason, read_season


class FitInputs(NamedTuple):
    """These are a fit's options and files, as one value."""

    problem: epidemic.Problem
    observed: TownSeason
    epiweeks: list[int]
    """The season's weeks, as in 202404."""
    control_starts: list[int]
    """The weeks in which a control would have started, counted from the season's first as 0."""
    weather: pd.DataFrame | None
    scenario: ModelScenario
    """It runs the model over this season, once it has the fitted parameters."""


def _check_parameter(model: Model, name: str, value: object) -> tuple[str, float]:
    """Return the proper name and the value of a parameter of the model or of the observation."""
    if name in epidemic.OBSERVATION:
        highest = 1 if name == "reporting" else 1e6
        return name, Parameter(0, low=1e-3, high=highest).value(name, value)
    return model.checked({name: value}).popitem()


def _check_bounds(model: Model, free: Mapping[str, Sequence[object]]) -> dict[str, list[float]]:
    """Return the lower and the upper bound of each parameter that ``--free`` names."""
    bounds = {}
    for name, ends in free.items():
        key = model.key(name)
        bounds[key] = [_check_parameter(model, name, end)[1] for end in ends]
    for name, values in bounds.items():
        if len(values) != 2 or values[0] >= values[1]:
            raise InputError(Message("fitting.bad_bounds", name=name))
    return bounds


def _epiweeks_of(season: Season) -> list[int]:
    """Return the season's epidemiological weeks, as in 202404."""
    sundays = [season.date(week) for week in range(len(season.cases))]
    return [int(Week.fromdate(sunday).cdcformat()) for sunday in sundays]


def _control_starts(control_weeks: Sequence[int], epiweeks: list[int]) -> list[int]:
    """Return where in the season each week of the year falls."""
    weeks_of_year = [epiweek % 100 for epiweek in epiweeks]
    if not set(control_weeks) <= set(weeks_of_year):
        raise InputError(Message("fitting.bad_control_week", numbers=max(weeks_of_year)))
    return [weeks_of_year.index(week) for week in control_weeks]


def _cases_to_fit(observed: TownSeason) -> Floats:
    """Return the season's weekly cases, with NaN for the weeks that the fit must not see."""
    cases = observed.season.cases[:, 0].copy()
    cases[observed.known_weeks :] = np.nan
    return cases


def resolve(options: FitOptions) -> FitInputs:
    """Read the cases and any weather, and settle which parameters are fitted and which fixed."""
    model_name = os.fspath(options.model)
    model = find_model(model_name)
    needs_weather = "rain" in model.parameters or "temperature" in model.parameters
    if needs_weather and options.weather is None:
        raise InputError(Message("fitting.needs_weather", name=model.name))
    settings = options.settings or {}
    fixed = dict(_check_parameter(model, name, value) for name, value in settings.items())

    observed = read_season(options)
    epiweeks = _epiweeks_of(observed.season)
    control_starts = _control_starts(options.control_weeks, epiweeks)
    first_day = observed.season.date(0)
    days = 7 * len(epiweeks)

    choices = choices_of(options.column)
    weather_file = None
    weather = None
    forcing = {}
    if options.weather is not None and needs_weather:
        weather_file = source_of(options.weather, "weather")
        daily_values, weather = weather_for(
            model,
            weather_file,
            first_day,
            days,
            choices=choices,
            fill_gaps=options.fill_gaps,
            known_days=7 * observed.known_weeks,
        )
        forcing = {name: daily for name, daily in daily_values.items() if name not in fixed}
    elif options.weather is not None:
        notify("weather_unused", count=1, model=model.name)

    recipe = recipe_for(model, observed.people)
    recipe = epidemic.with_choices(recipe, fixed, _check_bounds(model, options.free or {}))
    if not recipe.free:
        raise InputError(Message("fitting.nothing_to_fit", name=model.name))
    if model.solver:
        recipe = epidemic.with_choices(recipe, {"dispersion": 1}, {})
    scenario = ModelScenario(
        model=reference_to(model_name, model.name),
        days=days,
        start_date=first_day,
        weather=weather_file,
        columns=choices if weather_file and choices else None,
        fill_gaps=options.fill_gaps or None,
    )
    problem = epidemic.Problem(model, recipe, forcing, _cases_to_fit(observed))
    return FitInputs(problem, observed, epiweeks, control_starts, weather, scenario)
