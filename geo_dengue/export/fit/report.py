"""This module writes ``report.html``, which says how well a model fits a town's epidemic."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import rows_of
from geo_dengue.export.plots import Bars, Panel, Plot, panels_png
from geo_dengue.export.web.page import png_address, write_report_page
from geo_dengue.language.notices import Notice
from geo_dengue.language.wording import Language

_POOR_FIT = 0.7  # R²
_MOST_BARS = 10


def _weather_panels(weather: pd.DataFrame, language: Language) -> list[Panel]:
    """Return a plot of each daily weather series, with the days that were filled in as dots."""
    week = np.arange(len(weather)) / 7 + 1
    is_filled = weather["filled"]
    filled = language("fit.filled")
    panels: list[Panel] = []
    for column in weather.columns.drop("filled"):
        curves = {
            language("fit.measured"): (week, weather[column].mask(is_filled)),
            filled: (week, weather[column].where(is_filled)),
        }
        title = language(f"fit.{column}")
        panels.append(Plot(title, language("fit.weeks_axis"), curves, dotted=[filled]))
    return panels


def _charts(
    tables: dict[str, pd.DataFrame], weather: pd.DataFrame | None, language: Language
) -> dict[str, list[Panel]]:
    """Return the panels of each chart that the fit has data for, by its name in the template."""
    weeks = tables["weeks"]
    axis = language("fit.weeks_axis")
    observed = language("fit.observed")
    x = np.arange(1, len(weeks) + 1)
    curves = {
        language("fit.model"): (x, weeks[["low", "fitted", "high"]].T),
        observed: (x, weeks["observed"]),
    }
    charts: dict[str, list[Panel]] = {"cases": [Plot("", axis, curves, dotted=[observed])]}
    if weeks["reproduction"].notna().any():
        band = ["reproduction_low", "reproduction", "reproduction_high"]
        number = weeks[band].T if "reproduction_low" in weeks else weeks["reproduction"]
        charts["reproduction"] = [Plot("", axis, {"R": (x, number), "1": (x, np.ones(len(x)))})]
    if weather is not None:
        charts["weather"] = _weather_panels(weather, language)
    largest = tables["sensitivity"].sort_values("elasticity", key=abs).tail(_MOST_BARS)
    if len(largest):
        charts["sensitivity"] = [Bars("", "% / %", dict(largest.to_numpy()))]
    return charts


def _answer(summary: dict[str, Any], controls: pd.DataFrame, language: Language) -> list[str]:
    """Return sentences on what was fitted, how well, and for a good fit the best control."""
    model = language.section("models").get(summary["model"], summary["model"])
    r_squared = language.number(summary["r_squared"], 2)
    peak_error = language("fit.weeks", count=abs(summary["peak_error_weeks"]))
    sentences = [
        language("fit.fitted", cases=summary["cases"], weeks=summary["weeks_fitted"], model=model),
        language("fit.quality", r_squared=r_squared, weeks=peak_error),
    ]
    if len(controls) and summary["r_squared"] >= _POOR_FIT:
        best = controls.iloc[int(controls["averted"].argmax())]
        control = language(f"controls.{best['control']}")
        week = best["from_epiweek"] % 100
        figures = {key: language.number(best[key], 0) for key in ("averted", "low", "high")}
        sentences.append(language("fit.averted", control=control, week=week, **figures))
    return sentences


def _three_digits(value: float, language: Language) -> str:
    """Return the value to three significant digits, or a dash for NaN."""
    if np.isnan(value):
        return "–"
    decimal_mark = language.number(0.5)[1]
    return f"{value:.3g}".replace(".", decimal_mark)


def _parameter_rows(parameters: pd.DataFrame, language: Language) -> list[list[str]]:
    """Return each parameter's name, best value, interval, allowed range and verdict."""
    rows = []
    for row in parameters.to_dict("records"):
        best = _three_digits(row["best"], language)
        low = _three_digits(row.get("low", np.nan), language)
        high = _three_digits(row.get("high", np.nan), language)
        lowest = _three_digits(row["lowest"], language)
        highest = _three_digits(row["highest"], language)
        verdict = language(f"fit.{row.get('verdict', 'swept')}")
        if row.get("tied_to"):
            verdict += language("fit.tied", name=row["tied_to"])
        rows.append([row["parameter"], best, f"{low} – {high}", f"{lowest} – {highest}", verdict])
    return rows


def _control_rows(controls: pd.DataFrame, language: Language) -> list[list[str]]:
    """Return each control's name, strength and first week, and the cases that it averts."""
    return [
        [
            language(f"controls.{row.control}"),
            _three_digits(row.strength, language),
            str(row.from_epiweek % 100),
            language.number(row.averted, 0),
            language("page.range", low=round(row.low), high=round(row.high)),
            f"{row.percent:.0f}%",
        ]
        for row in rows_of(controls)
    ]


def write_report(
    path: Path,
    summary: dict[str, Any],
    tables: dict[str, pd.DataFrame],
    weather: pd.DataFrame | None,
    notices: list[Notice],
    language: Language,
) -> None:
    """Write the report, with its charts inside it."""
    charts = {
        name: png_address(panels_png(panels, width=10))
        for name, panels in _charts(tables, weather, language).items()
    }
    write_report_page(
        path,
        "fit.html",
        language,
        summary=summary,
        answer=_answer(summary, tables["controls"], language),
        is_poor=summary["r_squared"] < _POOR_FIT,
        charts=charts,
        parameters=_parameter_rows(tables["parameters"], language),
        controls=_control_rows(tables["controls"], language),
        warnings=[notice.text(language) for notice in notices],
    )
