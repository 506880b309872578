"""``report.html`` of a fit."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import rows_of
from geo_dengue.export.plots import Bars, Panel, Plot, panels_png
from geo_dengue.export.web.page import png_address, write_report_page
from geo_dengue.language.notices import Notice
from geo_dengue.language.wording import Language

_POOR_FIT = 0.7


def _charts(
    tables: dict[str, pd.DataFrame], weather: pd.DataFrame | None, _: Language
) -> dict[str, list[Panel]]:
    weeks, axis = tables["weeks"], _("fit.weeks_axis")
    x = np.arange(1, len(weeks) + 1)
    curves = {
        _("fit.model"): (x, weeks[["low", "fitted", "high"]].T),
        _("fit.observed"): (x, weeks["observed"]),
    }
    charts: dict[str, list[Panel]] = {"cases": [Plot("", axis, curves, dotted=[_("fit.observed")])]}
    if weeks["reproduction"].notna().any():
        names = ["reproduction_low", "reproduction", "reproduction_high"]
        number = weeks[names].T if names[0] in weeks else weeks["reproduction"]
        charts["reproduction"] = [Plot("", axis, {"R": (x, number), "1": (x, np.ones(len(x)))})]
    if weather is not None:
        days, charts["weather"] = np.arange(len(weather)) / 7 + 1, []
        for column in weather.columns.drop("filled"):
            values, is_filled = weather[column], weather["filled"]
            parts = {
                _("fit.measured"): (days, values.mask(is_filled)),
                _("fit.filled"): (days, values.where(is_filled)),
            }
            charts["weather"].append(
                Plot(_(f"fit.{column}"), axis, parts, dotted=[_("fit.filled")])
            )
    if len(slopes := tables["sensitivity"].sort_values("elasticity", key=abs).tail(10)):
        charts["sensitivity"] = [Bars("", "% / %", dict(slopes.to_numpy()))]
    return charts


def _answer(summary: dict[str, Any], controls: pd.DataFrame, _: Language) -> list[str]:
    r_squared = _.number(summary["r_squared"], 2)
    sentences = [
        _(
            "fit.fitted",
            cases=summary["cases"],
            weeks=summary["weeks_fitted"],
            model=_.section("models").get(summary["model"], summary["model"]),
        ),
        _(
            "fit.quality",
            r_squared=r_squared,
            weeks=_("fit.weeks", count=abs(summary["peak_error_weeks"])),
        ),
    ]
    if len(controls) and summary["r_squared"] >= _POOR_FIT:
        best = controls.iloc[int(controls["averted"].argmax())]
        figures = {key: _.number(best[key], 0) for key in ("averted", "low", "high")}
        sentences.append(
            _(
                "fit.averted",
                control=_(f"controls.{best['control']}"),
                week=best["from_epiweek"] % 100,
                **figures,
            )
        )
    return sentences


def write_report(
    path: Path,
    summary: dict[str, Any],
    tables: dict[str, pd.DataFrame],
    weather: pd.DataFrame | None,
    notices: list[Notice],
    _: Language,
) -> None:
    def figure(value: float) -> str:
        return "–" if np.isnan(value) else f"{value:.3g}".replace(".", _.number(0.5)[1])

    def verdict(row: dict[Hashable, Any]) -> str:
        tie = _("fit.tied", name=row["tied_to"]) if row.get("tied_to") else ""
        return _(f"fit.{row.get('verdict', 'swept')}") + tie

    parameters = [
        [
            row["parameter"],
            figure(row["best"]),
            " – ".join(figure(row.get(k, np.nan)) for k in ("low", "high")),
            f"{figure(row['lowest'])} – {figure(row['highest'])}",
            verdict(row),
        ]
        for row in tables["parameters"].to_dict("records")
    ]
    controls = [
        [
            _(f"controls.{row.control}"),
            figure(row.strength),
            str(row.from_epiweek % 100),
            _.number(row.averted, 0),
            _("page.range", low=round(row.low), high=round(row.high)),
            f"{row.percent:.0f}%",
        ]
        for row in rows_of(tables["controls"])
    ]
    write_report_page(
        path,
        "fit.html",
        _,
        summary=summary,
        answer=_answer(summary, tables["controls"], _),
        is_poor=summary["r_squared"] < _POOR_FIT,
        charts={
            name: png_address(panels_png(each, width=10))
            for name, each in _charts(tables, weather, _).items()
        },
        parameters=parameters,
        controls=controls,
        warnings=[notice.text(_) for notice in notices],
    )
