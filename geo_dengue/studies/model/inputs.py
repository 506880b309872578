"""This module reads and checks all that a model's run needs, before anything is computed."""

import dataclasses
import math
import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from geo_dengue.inputs.models import find_model, reference_to
from geo_dengue.inputs.options.declaring import scenario_changes
from geo_dengue.inputs.weather import weather_for
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models.shape import Model
from geo_dengue.scenarios.files import changed
from geo_dengue.scenarios.models import ModelScenario, load_model_scenario
from geo_dengue.studies.model.options import ModelOptions

MOST_SWEEP_POINTS = 10_000


class ModelInputs(NamedTuple):
    """These are a model's options and files, as one value."""

    model: Model
    scenario: ModelScenario
    days: int
    ranges: dict[str, list[float]]
    """The values to sweep, by parameter."""


def _check_sweep(model: Model, sweep: Mapping[str, Sequence[object]]) -> dict[str, list[float]]:
    """Return the values to sweep as numbers, under the model's own names for the parameters."""
    points = math.prod(len(values) for values in sweep.values())
    if len(sweep) > 2 or not 0 < points <= MOST_SWEEP_POINTS:
        raise InputError(Message("model_runs.bad_sweep", most_sweep_points=MOST_SWEEP_POINTS))
    ranges = {}
    for name, values in sweep.items():
        key = model.key(name)
        ranges[key] = [model.checked({key: value})[key] for value in values]
    return ranges


def resolve(options: ModelOptions) -> ModelInputs:
    """Find the model, check its parameters, and drive it with the weather if there is any."""
    changes = scenario_changes(options)
    if isinstance(options.name, Model):
        model = options.name
        scenario = load_model_scenario(model.name, changes)
    else:
        scenario = load_model_scenario(os.fspath(options.name), changes)
        model = find_model(scenario.model)
    settings = model.checked(scenario.parameters) | model.checked(options.settings or {})
    days = scenario.days or model.days
    ranges = _check_sweep(model, options.sweep or {})
    if scenario.weather:
        weather = weather_for(
            model,
            scenario.weather,
            scenario.start_date,
            days,
            fill_gaps=bool(scenario.fill_gaps),
            choices=scenario.columns,
        )
        model = dataclasses.replace(model, forcing={**model.forcing, **weather.forcing})
    reference = reference_to(scenario.model, scenario.model)
    scenario = changed(scenario, {"model": reference, "parameters": settings, "days": days})
    return ModelInputs(model, scenario, days, ranges)
