"""What follows from a fit: bands, the reproduction number, sensitivity and the cases averted."""

import functools
from collections.abc import Mapping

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


def _r0(problem: Problem, series: Table, values: Mapping[str, float]) -> Floats:
    model, p = problem.model, problem.model.values(values)
    week = np.maximum(series["day"][:, None] - np.arange(7) - 0.5, 0)  # one day's weather is noise
    series = series | {name: daily(week).mean(axis=1) for name, daily in problem.forcing.items()}
    if problem.recipe.r0_series:
        return problem.recipe.r0_series(series, p)
    moments = [
        changed(p, **{name: series[name][i] for name in problem.forcing})
        for i in range(len(series["day"]))
    ]
    numbers = [model.thresholds(each).get("R0") for each in (moments if problem.forcing else [p])]
    known = [n if isinstance(n, float) else np.nan for n in numbers]
    return np.resize(np.array(known, float), len(series["day"]))


def _reproduction(problem: Problem, series: Table, values: Mapping[str, float]) -> Floats:
    """R0 in each week's weather, times the share still susceptible."""
    if "susceptible" not in series:
        return np.full(len(problem.observed), np.nan)
    people = sum(
        series[n][0]
        for n in ("susceptible", "incubating", "infectious", "recovered")
        if n in series
    )
    daily: Floats = _r0(problem, series, values) * series["susceptible"] / people
    return np.extract(series["day"] % 7 == 0, daily)[1:]


def weeks_table(problem: Problem, fitted: Fitted, season: Season, seed: int) -> pd.DataFrame:
    best = problem.named(fitted.best)
    series, expected = problem.run(best)
    sundays = [season.date(week) for week in range(len(expected))]
    table = {
        "epiweek": [int(Week.fromdate(sunday).cdcformat()) for sunday in sundays],
        "week_start": sundays,
        "observed": season.cases[:, 0],
        "in_fit": ~np.isnan(problem.observed),
        "fitted": expected,
        "reproduction": _reproduction(problem, series, best),
    }
    if not len(fitted.draws):  # the automaton's band is that of its runs
        scale = best["reporting"] * best["people"] / problem.model.values(best).size ** 2
        return pd.DataFrame(
            table | {end: scale * series[f"weekly_cases_{end}"][1:] for end in ("low", "high")}
        )
    random, draws = np.random.default_rng(seed), list(map(problem.named, fitted.draws))
    runs = [problem.run(each) for each in draws]
    spreads = np.array([[each["dispersion"]] for each in draws])
    reported = problem.reported(
        np.tile([run[1] for run in runs], (5, 1)), np.tile(spreads, (5, 1)), random
    )
    table["low"], table["high"] = np.percentile(reported, INTERVAL[::2], axis=0)
    if problem.recipe.r0_series:
        numbers = [_reproduction(problem, runs[i][0], draws[i]) for i in range(_SCENARIO_DRAWS)]
        table["reproduction_low"], table["reproduction_high"] = np.percentile(
            numbers, INTERVAL[::2], axis=0
        )
    return pd.DataFrame(table)


def parameters_table(problem: Problem, fitted: Fitted) -> pd.DataFrame:
    """A parameter is ``loose`` if its interval fills much of its prior, and ``at_bound`` if it
    presses on one end. ``tied_to`` names one that it can be traded against."""
    rows, names, best = [], list(problem.bounds), problem.named(fitted.best)
    for index, (name, bounds) in enumerate(problem.bounds.items()):
        row = {"parameter": name, "best": best[name], "lowest": bounds.low, "highest": bounds.high}
        if len(fitted.draws):
            low, middle, high = np.percentile(fitted.draws[:, index], INTERVAL)
            ties = abs(np.atleast_2d(np.corrcoef(fitted.draws.T))[index]) * (
                np.arange(len(names)) != index
            )
            is_pressed = min(low, 1 - high) < _AT_A_BOUND and min(middle, 1 - middle) < 0.2
            verdict = "loose" if high - low > _LOOSE else "at_bound" if is_pressed else "pinned"
            row |= {"low": bounds.at(low), "high": bounds.at(high), "verdict": verdict}
            row["tied_to"] = names[ties.argmax()] if ties.max() > 0.95 else ""
        rows.append(row)
    return pd.DataFrame(rows)


def _from_day(days: Floats, first: int, before: float, after: float) -> Floats:
    return np.where(days < first, before, after)


def controls_table(
    problem: Problem, fitted: Fitted, epiweeks: list[int], starts: list[int]
) -> pd.DataFrame:
    """Reported cases averted by each control, kept up from the start of a week (counted from 0)."""
    draws, rows = list(map(problem.named, fitted.draws[:_SCENARIO_DRAWS])), []
    totals = np.array([problem.run(each)[1].sum() for each in draws])
    controls = problem.recipe.controls
    cut = next(
        (name for name in ("transmission", "to_people") if name in problem.model.parameters), None
    )
    for name in (controls or ([cut] if cut else [])) if draws else ():
        for week in starts:
            left = []
            for each in draws:
                usual = float(problem.model.values(each)[name])
                after = max(usual, controls[name]) if controls else 0.8 * usual
                step = functools.partial(_from_day, first=7 * week, before=usual, after=after)
                left.append(problem.run(each, {name: step})[1].sum())
            low, middle, high = np.percentile(totals - left, INTERVAL)
            row = {
                "control": name,
                "strength": controls.get(name, 0.2),
                "from_epiweek": epiweeks[week],
            }
            rows.append(
                row
                | {
                    "averted": middle,
                    "low": low,
                    "high": high,
                    "percent": np.median(100 * (1 - left / totals)),
                }
            )
    return pd.DataFrame(
        rows, columns=["control", "strength", "from_epiweek", "averted", "low", "high", "percent"]
    )


def sensitivity_table(problem: Problem, fitted: Fitted) -> pd.DataFrame:
    """The % change in the season's cases for 1% more of each parameter."""
    best, rows = problem.named(fitted.best), []
    values = problem.model.values(best)
    for name, each in problem.model.parameters.items() if len(fitted.draws) else ():
        if values[name] and not (each.choices or name in problem.forcing or name in OBSERVATION):
            low, high = (
                problem.run(best | {name: values[name] * f})[1].sum() for f in (0.98, 1.02)
            )
            rows.append((name, np.log(high / low) / np.log(1.02 / 0.98)))
    return pd.DataFrame(rows, columns=["parameter", "elasticity"])


def network_keys(problem: Problem, fitted: Fitted, season: Season) -> dict[str, float]:
    """The fit in the scaled network model's terms: R0's mean and its first harmonic."""
    best = problem.named(fitted.best)
    series = problem.run(best)[0]
    r0 = _r0(problem, series, best) if len(fitted.draws) else np.array([np.nan])
    if np.isnan(r0).any() or not r0.any():
        return {}
    wave = 2 * np.mean(r0 * np.exp(2j * np.pi * (season.day_of_year(0) + series["day"]) / 365.25))
    keys = {"r0": min(r0.mean(), 50), "reporting": best["reporting"]}
    keys["seasonality"] = min(abs(wave) / r0.mean(), 1) if np.ptp(r0) else 0
    keys["peak_day_of_year"] = np.angle(wave) / 2 / np.pi * 365.25
    keys["immune"] = (
        problem.model.values(best).immune if "immune" in problem.model.parameters else 0
    )
    return {key: float(value) for key, value in keys.items()}


def _scores(weeks: pd.DataFrame) -> dict[str, object]:
    used = weeks[weeks["in_fit"]]
    errors, deviations = (
        used["observed"] - used["fitted"],
        used["observed"] - used["observed"].mean(),
    )
    return {
        "weeks_fitted": len(used),
        "cases": float(used["observed"].sum()),
        "r_squared": float(1 - (errors**2).sum() / max((deviations**2).sum(), 1)),
        "peak_error_weeks": int(np.subtract.reduce(used[["fitted", "observed"]].idxmax())),
        "weeks_in_band": float(used["observed"].between(used["low"], used["high"]).mean()),
    }


def describe(
    problem: Problem, fitted: Fitted, tables: dict[str, pd.DataFrame]
) -> dict[str, object]:
    best, rows = problem.named(fitted.best), tables["parameters"].to_dict("records")
    return _scores(tables["weeks"]) | {
        "free_parameters": len(problem.bounds),
        "parameters": {key: best[key] for key in problem.bounds},
        "not_pinned_down": [row["parameter"] for row in rows if row.get("verdict") != "pinned"],
        "effective_draws": fitted.effective_draws,
    }
