"""This module derives from a fit its bands, reproduction number, sensitivity and cases averted."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.base.arrays import Floats
from geo_dengue.calibration.epidemic import OBSERVATION, Fitted, Problem
from geo_dengue.calibration.seasons import Season
from geo_dengue.models.shape import Table, changed

INTERVAL = (5, 50, 95)
_SCENARIO_DRAWS = 100
_LOOSE = 0.4  # of the prior's width
_AT_A_BOUND = 0.02


def _r0_by_day(problem: Problem, series: Table, values: Mapping[str, float]) -> Floats:
    """Return R0 on each day of the series, in the past week's mean weather; NaN if it has none."""
    parameters = problem.model.values(values)
    days = series["day"]
    past_week = np.maximum(days[:, None] - np.arange(7) - 0.5, 0)  # one day's weather is noise
    weather = {name: daily(past_week).mean(axis=1) for name, daily in problem.forcing.items()}
    if problem.recipe.r0_series:
        return problem.recipe.r0_series(series | weather, parameters)

    def r0_at(index: int) -> float:
        that_day = {name: means[index] for name, means in weather.items()}
        r0 = problem.model.thresholds(changed(parameters, **that_day)).get("R0")
        return r0 if isinstance(r0, float) else np.nan

    if not weather:
        return np.full(len(days), r0_at(0))
    return np.array([r0_at(index) for index in range(len(days))])


def _reproduction_by_week(problem: Problem, series: Table, values: Mapping[str, float]) -> Floats:
    """Return R0 in each week's weather, times the share still susceptible."""
    if "susceptible" not in series:
        return np.full(len(problem.observed), np.nan)
    states = "susceptible", "incubating", "infectious", "recovered"
    people = sum(series[state][0] for state in states if state in series)
    daily: Floats = _r0_by_day(problem, series, values) * series["susceptible"] / people
    return np.extract(series["day"] % 7 == 0, daily)[1:]


def weeks_table(problem: Problem, fitted: Fitted, season: Season, seed: int) -> pd.DataFrame:
    """Return each week's observed and fitted cases, their 90% band and the reproduction number."""
    best = problem.named(fitted.best)
    series, expected = problem.run(best)
    sundays = [season.date(week) for week in range(len(expected))]
    table: dict[str, Any] = {
        "epiweek": [int(Week.fromdate(sunday).cdcformat()) for sunday in sundays],
        "week_start": sundays,
        "observed": season.cases[:, 0],
        "in_fit": ~np.isnan(problem.observed),
        "fitted": expected,
        "reproduction": _reproduction_by_week(problem, series, best),
    }
    if not len(fitted.draws):  # the automaton's band is that of its runs
        scale = best["reporting"] * best["people"] / problem.model.values(best).size ** 2
        table["low"] = scale * series["weekly_cases_low"][1:]
        table["high"] = scale * series["weekly_cases_high"][1:]
        return pd.DataFrame(table)
    draws = [problem.named(point) for point in fitted.draws]
    runs = [problem.run(values) for values in draws]
    repeats = (5, 1)  # each run is reported five times over, which steadies the band
    means = np.tile([cases for _, cases in runs], repeats)
    dispersions = np.tile([[values["dispersion"]] for values in draws], repeats)
    reported = problem.reported(means, dispersions, np.random.default_rng(seed))
    table["low"], table["high"] = np.percentile(reported, INTERVAL[::2], axis=0)
    if problem.recipe.r0_series:
        numbers = [
            _reproduction_by_week(problem, runs[draw][0], draws[draw])
            for draw in range(_SCENARIO_DRAWS)
        ]
        band = np.percentile(numbers, INTERVAL[::2], axis=0)
        table["reproduction_low"], table["reproduction_high"] = band
    return pd.DataFrame(table)


def _verdict(low: float, middle: float, high: float) -> str:
    """Return how well a parameter is known, from its percentiles as shares of its prior."""
    if high - low > _LOOSE:
        return "loose"
    is_pressed = min(low, 1 - high) < _AT_A_BOUND and min(middle, 1 - middle) < 0.2
    return "at_bound" if is_pressed else "pinned"


def parameters_table(problem: Problem, fitted: Fitted) -> pd.DataFrame:
    """Return each free parameter's best value, bounds, 90% interval and verdict.

    A parameter is ``loose`` if its interval fills much of its prior, and ``at_bound`` if it
    presses on one end. ``tied_to`` names one that it can be traded against.
    """
    names = list(problem.bounds)
    best = problem.named(fitted.best)
    rows = []
    for index, (name, bounds) in enumerate(problem.bounds.items()):
        row = {"parameter": name, "best": best[name], "lowest": bounds.low, "highest": bounds.high}
        if len(fitted.draws):
            low, middle, high = np.percentile(fitted.draws[:, index], INTERVAL)
            correlations = np.atleast_2d(np.corrcoef(fitted.draws.T))
            ties = abs(correlations[index])
            ties[index] = 0
            row["low"] = bounds.at(low)
            row["high"] = bounds.at(high)
            row["verdict"] = _verdict(low, middle, high)
            row["tied_to"] = names[ties.argmax()] if ties.max() > 0.95 else ""
        rows.append(row)
    return pd.DataFrame(rows)


def _step_on_day(days: Floats, first: int, before: float, after: float) -> Floats:
    """Return a forcing that is ``before`` until the day ``first``, and ``after`` from then on."""
    return np.where(days < first, before, after)


def _control_strengths(problem: Problem) -> Mapping[str, float]:
    """Return the recipe's controls; failing those, a cut of a fifth in transmission."""
    if problem.recipe.controls:
        return problem.recipe.controls
    for name in ("transmission", "to_people"):
        if name in problem.model.parameters:
            return {name: 0.2}
    return {}


def _cases_with_control(
    problem: Problem, values: Mapping[str, float], name: str, strength: float, week: int
) -> float:
    """Return the season's reported cases if a control is kept up from the start of ``week``."""
    usual = float(problem.model.values(values)[name])
    after = max(usual, strength) if problem.recipe.controls else (1 - strength) * usual
    step = functools.partial(_step_on_day, first=7 * week, before=usual, after=after)
    _, cases = problem.run(values, {name: step})
    return float(cases.sum())


def controls_table(
    problem: Problem, fitted: Fitted, epiweeks: list[int], starts: list[int]
) -> pd.DataFrame:
    """Return the reported cases averted by each control, kept up from each week of ``starts``.

    Those weeks count from 0. A fit with no draws gives an empty table.
    """
    draws = [problem.named(point) for point in fitted.draws[:_SCENARIO_DRAWS]]
    totals = np.array([problem.run(values)[1].sum() for values in draws])
    strengths = _control_strengths(problem) if draws else {}
    rows = []
    for name, strength in strengths.items():
        for week in starts:
            left = [_cases_with_control(problem, values, name, strength, week) for values in draws]
            low, averted, high = np.percentile(totals - left, INTERVAL)
            percent = np.median(100 * (1 - left / totals))
            rows.append((name, strength, epiweeks[week], averted, low, high, percent))
    columns = ["control", "strength", "from_epiweek", "averted", "low", "high", "percent"]
    return pd.DataFrame(rows, columns=columns)


def sensitivity_table(problem: Problem, fitted: Fitted) -> pd.DataFrame:
    """Return the % change in the season's cases for 1% more of each parameter."""
    best = problem.named(fitted.best)
    values = problem.model.values(best)
    parameters = problem.model.parameters if len(fitted.draws) else {}
    rows = []
    for name, parameter in parameters.items():
        if not values[name] or parameter.choices or name in problem.forcing or name in OBSERVATION:
            continue
        _, with_less = problem.run(best | {name: values[name] * 0.98})
        _, with_more = problem.run(best | {name: values[name] * 1.02})
        elasticity = np.log(with_more.sum() / with_less.sum()) / np.log(1.02 / 0.98)
        rows.append((name, elasticity))
    return pd.DataFrame(rows, columns=["parameter", "elasticity"])


def network_keys(problem: Problem, fitted: Fitted, season: Season) -> dict[str, float]:
    """Return the fit in the scaled network model's terms: R0's mean and its first harmonic."""
    best = problem.named(fitted.best)
    series = problem.run(best)[0]
    r0 = _r0_by_day(problem, series, best) if len(fitted.draws) else np.array([np.nan])
    if np.isnan(r0).any() or not r0.any():
        return {}
    day_of_year = season.day_of_year(0) + series["day"]
    harmonic = 2 * np.mean(r0 * np.exp(2j * np.pi * day_of_year / 365.25))
    has_immune = "immune" in problem.model.parameters
    keys = {
        "r0": min(r0.mean(), 50),
        "reporting": best["reporting"],
        "seasonality": min(abs(harmonic) / r0.mean(), 1) if np.ptp(r0) else 0,
        "peak_day_of_year": np.angle(harmonic) / 2 / np.pi * 365.25,
        "immune": problem.model.values(best).immune if has_immune else 0,
    }
    return {key: float(value) for key, value in keys.items()}


def _score_weeks(weeks: pd.DataFrame) -> dict[str, object]:
    """Return how well the fitted cases match those observed, over the weeks in the fit."""
    used = weeks[weeks["in_fit"]]
    errors = used["observed"] - used["fitted"]
    deviations = used["observed"] - used["observed"].mean()
    peak_weeks = used[["fitted", "observed"]].idxmax()
    return {
        "weeks_fitted": len(used),
        "cases": float(used["observed"].sum()),
        "r_squared": float(1 - (errors**2).sum() / max((deviations**2).sum(), 1)),
        "peak_error_weeks": int(peak_weeks["fitted"] - peak_weeks["observed"]),
        "weeks_in_band": float(used["observed"].between(used["low"], used["high"]).mean()),
    }


def describe(
    problem: Problem, fitted: Fitted, tables: dict[str, pd.DataFrame]
) -> dict[str, object]:
    """Return the fit's entries for ``summary.json``, given its weeks and parameters tables."""
    best = problem.named(fitted.best)
    rows = tables["parameters"].to_dict("records")
    return _score_weeks(tables["weeks"]) | {
        "free_parameters": len(problem.bounds),
        "parameters": {key: best[key] for key in problem.bounds},
        "not_pinned_down": [row["parameter"] for row in rows if row.get("verdict") != "pinned"],
        "effective_draws": fitted.effective_draws,
    }
