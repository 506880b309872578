"""The charts of any model's run."""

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


def label(name: str, language: Language) -> str:
    """A column's name in words. A number at its end, such as a serotype's, is kept."""
    stem, number = re.fullmatch(r"(.*?)(_[\d.]+)?", name).groups("")  # type: ignore[union-attr]
    return (language.section("columns").get(stem, stem) + number).replace("_", " ")


def run_panels(
    model: Model,
    series: pd.DataFrame,
    tables: dict[str, pd.DataFrame],
    phase: Sequence[str] | None,
    language: Language,
) -> list[Panel]:
    def curves(table: pd.DataFrame, names: Iterable[str]) -> dict[str, pd.Series | pd.DataFrame]:
        return {
            label(n, language): table[[f"{n}_low", n, f"{n}_high"]].T
            if f"{n}_low" in table
            else table[n]
            for n in names
            if n in table
        }

    panels: list[Panel] = []
    for title, names in (model.charts or {"": list(model.states)}).items():
        if found := curves(series, names):
            found = {"": found.popitem()[1]} if list(names) == [title] else found
            panels.append(
                over(label(title, language), language("script.days"), series["day"], found)
            )
    for name in ("densities", "profile"):
        if (table := tables.get(name)) is not None:
            x, *others = table.columns
            panels.append(over(label(name, language), x, table[x], curves(table, others)))
    if phase:
        x, y = phase
        panels.append(Plot(label(y, language), label(x, language), {"": (series[x], series[y])}))
    return panels


def sweep_panels(table: pd.DataFrame, swept: Sequence[str]) -> list[Panel]:
    """Each measure that changes, against the first parameter; a curve for each of the second."""
    first, *second = swept
    groups = {"": table}
    if second:
        every = [(f"{second[0]} = {value:g}", rows) for value, rows in table.groupby(second[0])]
        groups = dict(every[:: -(-len(every) // _MOST_CURVES)])
    measures = [name for name in table.columns.drop(swept) if table[name].nunique() > 1]
    return [
        Plot(name, first, {key: (rows[first], rows[name]) for key, rows in groups.items()})
        for name in measures[:_MOST_PANELS]
    ]


def sensitivity_panels(table: pd.DataFrame) -> list[Panel]:
    """The largest elasticities of each measure."""
    panels: list[Panel] = []
    for measure, rows in table[table["elasticity"].abs() > 1e-6].groupby("measure", sort=False):
        largest = rows.sort_values("elasticity", key=abs).tail(_MOST_BARS)
        panels.append(
            Bars(str(measure), "% / %", dict(largest[["parameter", "elasticity"]].to_numpy()))
        )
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
    title = language.section("models").get(model.name, model.title)
    footer = " ".join(filter(None, [model.source and f"{model.source}.", language("model.limits")]))
    sheets = {"chart": run_panels(model, tables["series"], tables, phase, language)}
    if "sweep" in tables:
        sheets["sweep"] = sweep_panels(tables["sweep"], swept)
    if "sensitivity" in tables:
        sheets["sensitivity"] = sensitivity_panels(tables["sensitivity"])
    for name, panels in sheets.items():
        if panels:
            (folder / f"{name}.png").write_bytes(panels_png(panels, title, footer))
    if solution.frames:
        write_lattices(folder / "animation.gif", solution.frames(), language)
