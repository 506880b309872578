"""This module computes a model's series, equilibria, sweeps and sensitivities."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.base.progress import Progress
from geo_dengue.language.errors import InputError, require_choice
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.models import analysis
from geo_dengue.models.running import solve
from geo_dengue.models.shape import Model, Solution, Values
from geo_dengue.scenarios.files import changed
from geo_dengue.scenarios.models import ModelScenario
from geo_dengue.studies.model.inputs import ModelInputs
from geo_dengue.studies.model.options import ModelOptions


class ModelRun(NamedTuple):
    """This is a finished run of a model, from which every file is made."""

    scenario: ModelScenario
    """It has every parameter's value."""
    series: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    solution: Solution
    summary: dict[str, object]


def _check_phase(phase: tuple[str, str], series: pd.DataFrame) -> None:
    """Refuse a phase plane that is not two columns of the series."""
    if len(phase) != 2:
        raise InputError(Message("model_runs.bad_phase_plane"))
    for name in phase:
        require_choice(Message("model_runs.column"), name, series.columns)


def _warn_of_odd_results(model: Model, series: pd.DataFrame) -> None:
    """Warn of the first state that goes negative, and of a wave that ends with no front."""
    for name in model.states:
        if series[name].min() < 0:
            day = series["day"][series[name] < 0].iloc[0]
            notify("negative_state", state=name, day=float(day))
            break
    last_fronts = series.filter(like="_front_km").iloc[-1]
    if last_fronts.isna().any():
        notify("no_front")


def _equilibria_table(model: Model, values: Values) -> pd.DataFrame:
    """Return each equilibrium with its stability, which is left blank for a model with delays."""
    rows = []
    for name, state in model.equilibria(values).items():
        eigenvalue = math.nan if model.lags else analysis.leading_eigenvalue(model, values, state)
        is_stable = None if model.lags else eigenvalue < 0
        row = {"equilibrium": name, "stable": is_stable, "leading_eigenvalue": eigenvalue}
        rows.append(row | dict(zip(model.states, state, strict=False)))
    return pd.DataFrame(rows)


def _sweep_table(
    inputs: ModelInputs, settings: dict[str, float], times: Floats, progress: Progress
) -> pd.DataFrame:
    """Return a row of results for each combination of the swept values."""
    points = math.prod(len(values) for values in inputs.ranges.values())
    rows = []
    for row in analysis.sweep(inputs.model, settings, inputs.ranges, times):
        rows.append(row)
        progress(Message("model_runs.sweeping"), len(rows) / points)
    return pd.DataFrame(rows)


def _parameters_used(
    model: Model, settings: dict[str, float], values: Values
) -> dict[str, float | str]:
    """Return every parameter that is constant in the run, and the starting values that were set."""
    parameters = {
        name: parameter.shown(float(values[name]))
        for name, parameter in model.parameters.items()
        if name in settings or name not in model.forcing
    }
    starts = {name: value for name, value in settings.items() if name in model.states}
    return parameters | starts


def _json_value(value: float | str) -> float | str | None:
    """Return a value as JSON can hold it, which is with None for NaN and the infinities."""
    if isinstance(value, str):
        return value
    return float(value) if math.isfinite(value) else None


def compute(inputs: ModelInputs, options: ModelOptions) -> ModelRun:
    """Solve the model, and make every table that the options ask for."""
    model = inputs.model
    scenario = inputs.scenario
    settings = model.checked(scenario.parameters)
    values = model.values(settings)
    thresholds = model.thresholds(values)
    times = np.arange(inputs.days + 1.0)
    options.report(Message("model_runs.solving"), 0.0)
    solution = solve(model, settings, times)
    series = pd.DataFrame(solution.series).astype({"day": int})
    if options.phase:
        _check_phase(options.phase, series)
    _warn_of_odd_results(model, series)

    tables = {name: pd.DataFrame(table) for name, table in solution.tables.items()}
    equilibria = _equilibria_table(model, values)
    if len(equilibria):
        tables["equilibria"] = equilibria
    if inputs.ranges:
        tables["sweep"] = _sweep_table(inputs, settings, times, options.report)
    if options.sensitivity:
        options.report(Message("model_runs.nudging_each_parameter"), 0.5)
        rows = analysis.sensitivities(model, settings, times)
        columns = ["parameter", "measure", "derivative", "elasticity"]
        tables["sensitivity"] = pd.DataFrame(rows, columns=columns)

    used = _parameters_used(model, settings, values)
    outcomes = analysis.outcomes(model, solution.series)
    summary: dict[str, object] = {
        "model": model.name,
        "title": model.title,
        "source": model.source,
        "days": scenario.days,
        "parameters": used,
        "thresholds": {name: _json_value(value) for name, value in thresholds.items()},
        "outcomes": {name: _json_value(value) for name, value in outcomes.items()},
    }
    return ModelRun(changed(scenario, {"parameters": used}), series, tables, solution, summary)
