"""This module draws ``overview.png``, which shows a network run on one sheet for reports."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from geo_dengue.export import figures
from geo_dengue.export.network import words
from geo_dengue.export.network.views import measure_scale, still_views, town_colours
from geo_dengue.export.scales import MAP_COLOURS, SERIES_COLOURS, Scale
from geo_dengue.language.wording import Language
from geo_dengue.towns.run import NetworkRun

_MOST_LINKS = 200


def _draw_map(axes: Axes, run: NetworkRun, values: Any, scale: Scale, title: str) -> None:
    """Draw the towns in the colours of their values, with the belt, and the links if few."""
    west, south, east, north = run.bounds
    crs = f"+proj=laea +lat_0={(south + north) / 2} +lon_0={(west + east) / 2}"
    shapes = run.towns.geometry.to_crs(crs)
    colours = town_colours(values, scale)
    edge = {"edgecolor": "#4a454060", "lw": min(0.3, 8 / len(shapes) ** 0.5)}
    figures.draw_polygons(axes, run.others.to_crs(crs), facecolor="#f6f5f2", lw=0)
    is_belt = run.towns["in_belt"].to_numpy()
    if run.is_at_seats:
        rims = np.where(is_belt, MAP_COLOURS["treated"], MAP_COLOURS["outline"])
        sizes = np.clip(run.towns["population"] ** 0.5 / 10, 8, 200) * min(1, 100 / len(shapes))
        axes.scatter(shapes.x, shapes.y, sizes, colours, lw=0.4 + is_belt, ec=rims, zorder=3)
    else:
        for colour in np.unique(colours):
            figures.draw_polygons(axes, shapes[colours == colour], facecolor=colour, **edge)
        figures.draw_polygons(axes, shapes[is_belt], fill=False, color=MAP_COLOURS["treated"])
    if len(run.links) <= _MOST_LINKS:
        lines = shapely.get_coordinates(run.links.to_crs(crs).geometry).reshape(-1, 2, 2)
        axes.add_collection(
            LineCollection(list(lines), color=MAP_COLOURS["link"], lw=0.4, alpha=0.6)
        )
    frame = gpd.GeoSeries([shapely.box(*run.bounds).segmentize(1)], crs=4326).to_crs(crs)
    figures.frame_map(axes, list(frame.total_bounds), title)


def overview_png(run: NetworkRun, language: Language) -> bytes:
    """Return a sheet with the answer, two maps of the last strategy, and every strategy's curve."""
    footer = f"{words.limits(run, language)} {words.credit(run, language)}"
    figure, body = figures.page(words.title(run, language), words.answer(run, language), footer)
    upper, lower = body.subfigures(2, 1, height_ratios=(2, 1))
    left, right = upper.subplots(1, 2)
    left_key, right_key, chart = lower.subplots(1, 3, width_ratios=(1, 1, 1.8))
    outcome = run.outcomes[-1]
    label = language(f"strategies.{outcome.name}")

    day = run.opening_day
    values = run.measured(outcome.removed[run.frame_days.index(day)])
    scale = measure_scale(run)
    _draw_map(left, run, values, scale, f"{label} · {language('script.day', day=day)}")
    figures.draw_legend(left_key, scale, language(f"legends.{run.measure}"), language)

    onset = still_views(run, outcome)["onset"]
    _draw_map(right, run, onset.values, onset.scale, f"{label} · {language('layers.onset')}")
    figures.draw_legend(right_key, onset.scale, language("legends.onset"), language)

    curves = [
        (language(f"strategies.{each.name}"), colour, run.reporting * each.totals)
        for each, colour in zip(run.outcomes, SERIES_COLOURS, strict=False)
    ]
    figures.draw_curves(chart, curves, language(f"network.totals_{run.measure}"), language)
    return figures.png(figure)
