"""This module says what can be mapped of a network run, and in which classes of colour."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_dengue.export.scales import MAP_COLOURS, Scale
from geo_dengue.towns.outcomes import TownOutcomes
from geo_dengue.towns.run import NetworkRun

_EDGES_BY_MEASURE = {
    "removed": (0, 1, 5, 10, 25, 50, 75, 90, 100),
    "incidence": (0, 10, 100, 300, 1000, 2000, 3000, 5000, math.inf),
}


class View(NamedTuple):
    """A view is one map of the towns: a value for each, and the scale that colours them."""

    column: str
    """The column of ``cities.gpkg`` that has the values, or an expression that gives them."""
    scale: Scale
    values: Any


def measure_scale(run: NetworkRun) -> Scale:
    """Return the scale for what the run measures: the percentage removed, or the incidence."""
    return Scale.of(_EDGES_BY_MEASURE[run.measure], "YlOrRd")


def onset_scale(last_day: float) -> Scale:
    """Return the scale for days of onset up to ``last_day``, in which the earliest are darkest."""
    edges = Scale.linear(last_day, "YlGnBu").edges
    return Scale.of(edges, "YlGnBu", reverse=True)


def _focus_scale(last_season: float) -> Scale:
    """Return the scale for seasons up to ``last_season``, with a class for zero and below."""
    edges = (-math.inf, *Scale.linear(max(last_season, 8), "YlOrBr").edges)
    count = int(np.searchsorted(edges, last_season))
    return Scale.of(edges[: count + 1], "YlOrBr", reverse=True)


def town_colours(values: Any, scale: Scale) -> NDArray[np.str_]:
    """Return the colour of each town's value. A town with NaN is the colour of bare land."""
    palette = np.array([*scale.colours, MAP_COLOURS["land"]])
    return palette[scale.classify(values)]


def decades(values: Any, count: int) -> list[float]:
    """Return class edges from zero, through the ``count`` powers of ten below the largest value.

    >>> decades([3, 4500], 2)
    [0, 100.0, 1000.0, inf]
    """
    largest = max(np.asarray(values).max(initial=0), 1e-3)
    top = math.ceil(math.log10(largest))
    bottom = max(top - count, -4)
    powers = [10.0**exponent for exponent in range(bottom, top)]
    return [0, *powers, math.inf]


def still_views(run: NetworkRun, outcome: TownOutcomes) -> dict[str, View]:
    """Return, by name, a strategy's maps that do not change with the day."""
    last_onset = np.nanmax([[1.0, *each.onsets] for each in run.outcomes])
    prefix = "" if outcome is run.outcomes[-1] else "baseline_"
    views = {"onset": View(f"{prefix}onset_day", onset_scale(last_onset), outcome.onsets)}
    if outcome.chance is not None:
        scale = Scale.of((0, 5, 25, 50, 75, 95, 100), "PuRd")
        views["chance"] = View(f"100 * {prefix}outbreak_probability", scale, 100 * outcome.chance)
    spread = run.towns["spread"].to_numpy()
    views["spread"] = View("spread", Scale.of(decades(spread, 4), "Purples"), spread)
    if "focus_season" in run.towns:
        seasons = run.towns["focus_season"].to_numpy()
        views["focus"] = View("focus_season", _focus_scale(np.nanmax(seasons)), seasons)
    return views
