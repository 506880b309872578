"""A model's series, equilibria, sweeps and sensitivities."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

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


def _equilibria(model: Model, values: Values) -> pd.DataFrame:
    rows = []
    for name, state in model.equilibria(values).items():
        slowest = math.nan if model.lags else analysis.leading_eigenvalue(model, values, state)
        stability = {"stable": None if model.lags else slowest < 0, "leading_eigenvalue": slowest}
        rows.append(
            {"equilibrium": name, **stability, **dict(zip(model.states, state, strict=False))}
        )
    return pd.DataFrame(rows)


def _warn(model: Model, series: pd.DataFrame) -> None:
    for name in model.states:
        if series[name].min() < 0:
            day = series["day"][series[name] < 0].iloc[0]
            notify("negative_state", state=name, day=float(day))
            break
    if (series.filter(like="_front_km").iloc[-1]).isna().any():
        notify("no_front")


def _plain(numbers: Mapping[str, float | str]) -> dict[str, float | str | None]:
    """For JSON, which has no NaN."""
    return {
        k: v if isinstance(v, str) else float(v) if math.isfinite(v) else None
        for k, v in numbers.items()
    }


class ModelRun(NamedTuple):
    scenario: ModelScenario
    """With every parameter's value."""
    series: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    solution: Solution
    summary: dict[str, object]


def compute(inputs: ModelInputs, options: ModelOptions) -> ModelRun:
    (model, scenario, days, ranges), progress, phase = inputs, options.report, options.phase
    settings = model.checked(scenario.parameters)
    values, times = model.values(settings), np.arange(days + 1.0)
    thresholds = model.thresholds(values)
    progress(Message("model_study.solving"), 0.0)
    solution = solve(model, settings, times)
    series = pd.DataFrame(solution.series).astype({"day": int})
    if phase and len(phase) != 2:
        raise InputError(Message("model_study.phase_plane_takes_two"))
    for name in phase or ():
        require_choice(Message("model_study.column"), name, series.columns)
    _warn(model, series)

    tables = {name: pd.DataFrame(table) for name, table in solution.tables.items()}
    if len(equilibria := _equilibria(model, values)):
        tables["equilibria"] = equilibria
    if ranges:
        rows, count = [], math.prod(map(len, ranges.values()))
        for row in analysis.sweep(model, settings, ranges, times):
            rows.append(row)
            progress(Message("model_study.sweeping"), len(rows) / count)
        tables["sweep"] = pd.DataFrame(rows)
    if options.sensitivity:
        progress(Message("model_study.nudging_each_parameter"), 0.5)
        columns = ["parameter", "measure", "derivative", "elasticity"]
        tables["sensitivity"] = pd.DataFrame(
            analysis.sensitivities(model, settings, times), columns=columns
        )

    used = {
        name: each.shown(float(values[name]))
        for name, each in model.parameters.items()
        if name in settings or name not in model.forcing
    } | {name: value for name, value in settings.items() if name in model.states}
    summary: dict[str, object] = {
        "model": model.name,
        "title": model.title,
        "source": model.source,
        "days": scenario.days,
        "parameters": used,
        "thresholds": _plain(thresholds),
        "outcomes": _plain(analysis.outcomes(model, solution.series)),
    }
    return ModelRun(changed(scenario, {"parameters": used}), series, tables, solution, summary)
