"""This module draws charts that are described as data, so that a study says only what to show."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from geo_dengue.export.figures import INK, LINE_STYLES, SOFT, literal, png
from geo_dengue.export.scales import SERIES_COLOURS

_COLUMNS = 3
_BLUE = "#cfe3f2"
_GREEN = "#4fae8b"
_GREY = "#6b6b6b"
_RED = "#c23b00"
LATTICE_COLOURS = (
    (_BLUE, _GREEN, _GREY, _GREY, _RED),  # empty, egg, larva, pupa, breeder
    (_BLUE, _GREEN, _GREY, _RED, _BLUE),  # empty, susceptible, incubating, infectious, removed
    (_BLUE, _GREEN, _GREY, _RED, _BLUE),
)


class Plot(NamedTuple):
    """A plot is a panel of labelled curves."""

    title: str
    x_label: str
    curves: Mapping[str, tuple[Any, Any]]
    """(x, y) by label. A y of three rows is the low end, middle and high end of a band."""
    log: bool = False
    marks: str = ""
    """A matplotlib marker, for points in place of lines."""
    dotted: Sequence[str] = ()
    """The labels of curves that alone are drawn as points."""


class Picture(NamedTuple):
    """A picture is a panel that shows a grid of class numbers, each in its colour."""

    title: str
    classes: Any
    colours: Sequence[str]


class Bars(NamedTuple):
    """A bar chart is a panel with a horizontal bar for each named value."""

    title: str
    x_label: str
    values: Mapping[str, float]


Panel = Plot | Picture | Bars


def over(title: str, x_label: str, x: Any, curves: Mapping[str, Any], log: bool = False) -> Plot:
    """Return a plot of curves that share their x."""
    return Plot(title, x_label, {label: (x, y) for label, y in curves.items()}, log)


def _label_axes(axes: Axes, x_label: str) -> None:
    """Label the x axis, and give the axes the style that every chart has."""
    axes.set_xlabel(literal(x_label), size=9, color=SOFT)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_bars(axes: Axes, bars: Bars) -> None:
    names = [literal(name) for name in bars.values]
    axes.barh(names, list(bars.values.values()), color=SERIES_COLOURS[1])
    axes.axvline(0, color=SOFT, lw=0.8)
    _label_axes(axes, bars.x_label)


def _draw_picture(axes: Axes, picture: Picture) -> None:
    colours = ListedColormap(list(picture.colours))
    axes.imshow(picture.classes, colours, vmin=-0.5, vmax=colours.N - 0.5, interpolation="nearest")
    axes.axis("off")


def _draw_plot(axes: Axes, plot: Plot) -> None:
    lines = []
    for index, (label, (x, y)) in enumerate(plot.curves.items()):
        marks = "o" if label in plot.dotted else plot.marks
        colour = SERIES_COLOURS[(index + 1) % len(SERIES_COLOURS)]
        if np.ndim(y) == 2:
            low, y, high = np.asarray(y)
            axes.fill_between(x, low, high, color=colour, alpha=0.18, lw=0)
        style = "" if marks else LINE_STYLES[(index + 1) % len(LINE_STYLES)]
        lines += axes.plot(x, y, color=colour, ls=style, lw=1.5, marker=marks, ms=3.5)
    if any(plot.curves):
        labels = [literal(label) for label in plot.curves]
        axes.legend(
            lines, labels, fontsize=7.5, framealpha=0.7, edgecolor="none", ncols=1 + len(lines) // 6
        )
    if plot.log:
        axes.set_yscale("log")
    _label_axes(axes, plot.x_label)
    axes.grid(axis="y", color="#e4e7eb")


def panels_png(
    panels: Sequence[Panel], title: str = "", footer: str = "", width: float = 7
) -> bytes:
    """Return a PNG of the panels in a grid, at least ``width`` inches wide."""
    columns = 2 if len(panels) == 4 else min(len(panels), _COLUMNS)
    rows = math.ceil(len(panels) / columns)
    width = max(width, 4.2 * columns)
    height = 3.2 * rows + (0.4 if title else 0)
    figure = Figure(figsize=(width, height), dpi=110, layout="constrained")
    letters_a_line = int(11 * width / columns)
    for number, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set_title(literal(panel.title, letters_a_line), size=10, color=INK, loc="left")
        if isinstance(panel, Plot):
            _draw_plot(axes, panel)
        elif isinstance(panel, Bars):
            _draw_bars(axes, panel)
        else:
            _draw_picture(axes, panel)
    if title:
        figure.suptitle(literal(title, int(9 * width)), x=0.01, ha="left", weight="bold", color=INK)
    if footer:
        figure.supxlabel(literal(footer, int(16 * width)), x=0.01, ha="left", size=7.5, color=SOFT)
    return png(figure)
