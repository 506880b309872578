"""A model's options and files, as one value."""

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
    model: Model
    scenario: ModelScenario
    days: int
    ranges: dict[str, list[float]]
    """The values to sweep."""


def _ranges(model: Model, sweep: Mapping[str, Sequence[object]]) -> dict[str, list[float]]:
    if len(sweep) > 2 or not 0 < math.prod(map(len, sweep.values())) <= MOST_SWEEP_POINTS:
        raise InputError(
            Message("model_study.sweep_takes_one_two", most_sweep_points=MOST_SWEEP_POINTS)
        )
    return {
        (key := model.key(name)): [model.checked({key: value})[key] for value in values]
        for name, values in sweep.items()
    }


def resolve(options: ModelOptions) -> ModelInputs:
    name = options.name
    text = name.name if isinstance(name, Model) else os.fspath(name)
    scenario = load_model_scenario(text, scenario_changes(options))
    model = name if isinstance(name, Model) else find_model(scenario.model)
    settings = model.checked(scenario.parameters) | model.checked(options.settings or {})
    days, ranges = scenario.days or model.days, _ranges(model, options.sweep or {})
    if scenario.weather:
        start, fill_gaps = scenario.start_date, bool(scenario.fill_gaps)
        weather = weather_for(
            model, scenario.weather, start, days, fill_gaps=fill_gaps, choices=scenario.columns
        )
        model = dataclasses.replace(model, forcing={**model.forcing, **weather.forcing})
    settled = {"model": reference_to(scenario.model, scenario.model), "parameters": settings}
    return ModelInputs(model, changed(scenario, settled | {"days": days}), days, ranges)
