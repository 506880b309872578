"""This module draws the charts of any model's run, sweep and sensitivity."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from geo_dengue.export.animation import write_lattices
from geo_dengue.export.plots import Bars, Panel, Plot, over, panels_png
from geo_dengue.language.wording import Language
from geo_dengue.models.shape import Model, Solution

_MOST_PANELS = 12
_MOST_CURVES = 7
_MOST_BARS = 10


def _label(name: str, language: Language) -> str:
    """Return a column's name in words. A number at its end, such as a serotype's, is kept."""
    stem, number = re.fullmatch(r"(.*?)(_[\d.]+)?", name).groups("")  # type: ignore[union-attr]
    return (language.section("columns").get(stem, stem) + number).replace("_", " ")


def _curves(
    table: pd.DataFrame, names: Iterable[str], language: Language
) -> dict[str, pd.Series | pd.DataFrame]:
    """Return the named columns that the table has, by label, each with its band if it has one."""
    curves: dict[str, pd.Series | pd.DataFrame] = {}
    for name in names:
        if name not in table:
            continue
        if f"{name}_low" in table:
            curves[_label(name, language)] = table[[f"{name}_low", name, f"{name}_high"]].T
        else:
            curves[_label(name, language)] = table[name]
    return curves


def _run_panels(
    model: Model, tables: dict[str, pd.DataFrame], phase: Sequence[str] | None, language: Language
) -> list[Panel]:
    """Return plots of the states over time, of any profiles, and of the two states in ``phase``."""
    series = tables["series"]
    charts = model.charts or {"": list(model.states)}
    panels: list[Panel] = []
    for title, names in charts.items():
        curves = _curves(series, names, language)
        if not curves:
            continue
        if list(names) == [title]:  # a legend would only repeat the title
            curves = {"": curves[_label(title, language)]}
        panels.append(over(_label(title, language), language("script.days"), series["day"], curves))
    for name in ("densities", "profile"):
        if name in tables:
            table = tables[name]
            x, *others = table.columns
            curves = _curves(table, others, language)
            panels.append(over(_label(name, language), x, table[x], curves))
    if phase:
        x, y = phase
        panels.append(Plot(_label(y, language), _label(x, language), {"": (series[x], series[y])}))
    return panels


def _sweep_panels(table: pd.DataFrame, swept: Sequence[str]) -> list[Panel]:
    """Return a plot of each measure that changes, against the first swept parameter.

    A second parameter gives a curve for each of its values, or for a few of them if it has many.
    """
    first = swept[0]
    groups = {"": table}
    if len(swept) > 1:
        second = swept[1]
        every = [(f"{second} = {value:g}", rows) for value, rows in table.groupby(second)]
        stride = math.ceil(len(every) / _MOST_CURVES)
        groups = dict(every[::stride])
    measures = [name for name in table.columns.drop(swept) if table[name].nunique() > 1]
    panels: list[Panel] = []
    for name in measures[:_MOST_PANELS]:
        curves = {label: (rows[first], rows[name]) for label, rows in groups.items()}
        panels.append(Plot(name, first, curves))
    return panels


def _sensitivity_panels(table: pd.DataFrame) -> list[Panel]:
    """Return bars of the largest elasticities of each measure."""
    nonzero = table[table["elasticity"].abs() > 1e-6]
    panels: list[Panel] = []
    for measure, rows in nonzero.groupby("measure", sort=False):
        largest = rows.sort_values("elasticity", key=abs).tail(_MOST_BARS)
        elasticities = dict(largest[["parameter", "elasticity"]].to_numpy())
        panels.append(Bars(str(measure), "% / %", elasticities))
    return panels[:_MOST_PANELS]


def write_charts(
    folder: Path,
    model: Model,
    solution: Solution,
    tables: dict[str, pd.DataFrame],
    phase: Sequence[str] | None,
    swept: Sequence[str],
    language: Language,
) -> None:
    """Write ``chart.png``, and the sweep, the sensitivity and the animation if the run has them."""
    title = language.section("models").get(model.name, model.title)
    footer = language("model.limits")
    if model.source:
        footer = f"{model.source}. {footer}"
    sheets = {"chart": _run_panels(model, tables, phase, language)}
    if "sweep" in tables:
        sheets["sweep"] = _sweep_panels(tables["sweep"], swept)
    if "sensitivity" in tables:
        sheets["sensitivity"] = _sensitivity_panels(tables["sensitivity"])
    for name, panels in sheets.items():
        if panels:
            (folder / f"{name}.png").write_bytes(panels_png(panels, title, footer))
    if solution.frames:
        write_lattices(folder / "animation.gif", solution.frames(), language)
