"""The bulletin's two charts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from geo_dengue.export import figures
from geo_dengue.language.wording import Language
from geo_dengue.surveillance.control_diagram import ControlDiagram
from geo_dengue.surveillance.situation import Situation
from geo_dengue.surveillance.weekly import WEEKS_AHEAD, week_number

_KNOWN, _LATE, _AHEAD, _LIMIT, _USUAL = "#0b5c8e", "#a9cfe8", "#d55e00", "#b91c1c", "#6b7280"
_SHOWN = 22  # weeks


def _chart(
    situation: Situation, ticks: range, label: str, language: Language
) -> tuple[Figure, Axes]:
    """The last week is at 0."""
    figure = Figure(figsize=(4.3, 3.1), dpi=190, layout="constrained")
    axes, last = figure.subplots(), situation.outlook.series.weeks.sundays[-1]
    axes.set_xticks(ticks, [str(week_number(last + pd.Timedelta(weeks=each))) for each in ticks])
    axes.set_xlabel(language("week.axis"), size=10)
    axes.set_ylabel(label, size=10)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: language.number(value)))
    axes.tick_params(labelsize=9.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e4e7eb")
    axes.set_axisbelow(True)
    return figure, axes


def _finished(figure: Figure, axes: Axes) -> bytes:
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside upper center", ncols=2, fontsize=9.5, frameon=False)
    return figures.png(figure)


def curve(situation: Situation, language: Language) -> bytes:
    outlook = situation.outlook
    known, ahead = outlook.series.weeks.cases[-_SHOWN:, 0], outlook.ahead[0]
    figure, axes = _chart(
        situation, range(WEEKS_AHEAD, -len(known), -4), language("week.cases_axis"), language
    )
    past, coming = np.arange(1 - len(known), 1), np.arange(WEEKS_AHEAD) + 1
    axes.bar(past, known, color=_KNOWN, label=language("week.known"))
    if outlook.series.delays:
        late = situation.estimated[-_SHOWN:] - known
        axes.bar(past, late, bottom=known, color=_LATE, label=language("week.late"))
    axes.plot(coming, ahead[:, 3], "o-", color=_AHEAD, ms=3.5, label=language("week.forecast"))
    axes.fill_between(
        coming, ahead[:, 1], ahead[:, 5], color=_AHEAD, alpha=0.2, lw=0, label=language("week.band")
    )
    return _finished(figure, axes)


def diagram(situation: Situation, control: ControlDiagram, language: Language) -> bytes:
    has_rates = not np.isnan(situation.population)
    scale, label = (1e5 / situation.population, "rate_axis") if has_rates else (1, "cases_axis")
    figure, axes = _chart(situation, range(0, -52, -8), language(f"week.{label}"), language)
    weeks = np.arange(-51, WEEKS_AHEAD + 1)
    axes.plot(
        weeks[:52],
        scale * situation.estimated[-52:],
        color=_KNOWN,
        lw=2,
        label=language("week.this_year"),
    )
    axes.plot(weeks, scale * control.median, color=_USUAL, lw=1.2, label=language("week.median"))
    axes.plot(
        weeks, scale * control.upper, "--", color=_LIMIT, lw=1.2, label=language("week.upper")
    )
    return _finished(figure, axes)
