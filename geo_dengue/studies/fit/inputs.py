"""A fit's options and files, as one value."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.calibration import epidemic
from geo_dengue.calibration.recipes import recipe_for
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
    problem: epidemic.Problem
    observed: TownSeason
    epiweeks: list[int]
    control_starts: list[int]
    """Weeks of the season, from 0."""
    weather: pd.DataFrame | None
    scenario: ModelScenario
    """It runs the model over this season, once it has the fitted parameters."""


def _checked(model: Model, name: str, value: object) -> tuple[str, float]:
    if name in epidemic.OBSERVATION:
        return name, Parameter(0, low=1e-3, high=1 if name == "reporting" else 1e6).value(
            name, value
        )
    return model.checked({name: value}).popitem()


def _free(model: Model, free: Mapping[str, Sequence[object]]) -> dict[str, list[float]]:
    bounds = {
        model.key(name): [_checked(model, name, end)[1] for end in ends]
        for name, ends in free.items()
    }
    for name, ends in bounds.items():
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise InputError(Message("fit_study.free_needs_lower_higher", name=name))
    return bounds


def resolve(options: FitOptions) -> FitInputs:
    model = find_model(name := os.fspath(options.model))
    is_driven = bool({"rain", "temperature"} & {*model.parameters})
    if is_driven and options.weather is None:
        raise InputError(Message("fit_study.model_needs_weather_file", name=model.name))
    fixed = dict(_checked(model, *each) for each in (options.settings or {}).items())
    _, people, season, known_weeks = observed = read_season(options)
    weeks = np.arange(len(season.cases))
    epiweeks = [int(Week.fromdate(season.date(week)).cdcformat()) for week in weeks.tolist()]
    numbers = [week % 100 for week in epiweeks]
    if not {*options.control_weeks} <= {*numbers}:
        raise InputError(Message("fit_study.control_week_must", numbers=max(numbers)))

    choices = choices_of(options.column)
    file, weather, forcing = None, None, {}
    start, days, fill_gaps = season.date(0), 7 * len(weeks), options.fill_gaps
    if options.weather is not None and is_driven:
        file = source_of(options.weather, "weather")
        driven, weather = weather_for(
            model,
            file,
            start,
            days,
            choices=choices,
            fill_gaps=fill_gaps,
            known_days=7 * known_weeks,
        )
        forcing = {key: daily for key, daily in driven.items() if key not in fixed}
    elif options.weather is not None:
        notify("weather_unused", count=1, model=model.name)

    recipe = epidemic.with_choices(
        recipe_for(model, people), fixed, _free(model, options.free or {})
    )
    if not recipe.free:
        raise InputError(Message("fit_study.say_what_fit_free", name=model.name))
    if model.solver:
        recipe = epidemic.with_choices(recipe, {"dispersion": 1}, {})
    counts = np.where(weeks < known_weeks, season.cases[:, 0], np.nan)
    scenario = ModelScenario(
        model=reference_to(name, model.name),
        days=days,
        start_date=start,
        weather=file,
        columns=choices if file and choices else None,
        fill_gaps=fill_gaps or None,
    )
    starts = list(map(numbers.index, options.control_weeks))
    problem = epidemic.Problem(model, recipe, forcing, counts)
    return FitInputs(problem, observed, epiweeks, starts, weather, scenario)
