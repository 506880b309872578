"""This module writes ``cities.gpkg`` and the QGIS project of a network run."""

import datetime
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geo_dengue.base.text import file_name
from geo_dengue.export.netcdf import NOMINAL_START
from geo_dengue.export.network import words
from geo_dengue.export.network.views import decades, measure_scale, still_views
from geo_dengue.export.qgis import styles
from geo_dengue.export.qgis.project import Group, ProjectLayer, Times, write_project
from geo_dengue.export.scales import CLEAR, MAP_COLOURS, Scale
from geo_dengue.export.tables import write_geopackage
from geo_dengue.language.wording import Language
from geo_dengue.towns.outcomes import TownOutcomes
from geo_dengue.towns.run import NetworkRun

LAYERS_FILE = "cities.gpkg"
_MOST_LINKS = 1500


def _timeline(run: NetworkRun, outcome: TownOutcomes) -> gpd.GeoDataFrame:
    """Return the towns with a column for each saved day, so that each shape is stored once."""
    columns = [f"day_{day}" for day in run.frame_days]
    values = pd.DataFrame(run.measured(outcome.removed).T.astype("float32"), columns=columns)
    return run.towns[["ibge_code", "name", "geometry"]].join(values)


def _day_expression(run: NetworkRun, start: datetime.date) -> str:
    """Return the QGIS expression that reads the column of the temporal controller's day.

    While the controller is off, it reads that of the run's ``opening_day``.
    """
    step = run.frame_days[1]
    elapsed = f"round(day(age(to_date(@map_start_time), to_date('{start}'))))"
    day = f"if(@map_start_time IS NULL, {run.opening_day}, max(0, {elapsed}))"
    saved = f"if(@day >= {run.days}, {run.days}, floor(@day / {step}) * {step})"
    return f"with_variable('day', {day}, attribute($currentfeature, 'day_' || to_int({saved})))"


def _strategy_group(
    run: NetworkRun, outcome: TownOutcomes, start: datetime.date, language: Language
) -> Group:
    """Return a strategy's layers: one that plays over time, and then its still views."""
    style = styles.choropleth(
        _day_expression(run, start), measure_scale(run), language, points=run.is_at_seats
    )
    style += styles.redrawn_in_time()
    title = language(f"legends.{run.measure}")
    is_shown = outcome is run.outcomes[-1]
    layers = [ProjectLayer(title, LAYERS_FILE, style, is_shown, f"days_{outcome.name}")]
    for key, view in still_views(run, outcome).items():
        if key in ("spread", "focus") and outcome is not run.outcomes[0]:
            continue  # these are the same for every strategy
        style = styles.choropleth(view.column, view.scale, language, points=run.is_at_seats)
        layers.append(ProjectLayer(language(f"legends.{key}"), LAYERS_FILE, style, table="cities"))
    return Group(language(f"strategies.{outcome.name}"), layers)


def _overlay_group(run: NetworkRun, language: Language) -> Group:
    """Return the layers that lie over the towns: the belt, if there is one, and the links."""
    layers = []
    if run.belt:
        if run.is_at_seats:
            rim = styles.marker(CLEAR, MAP_COLOURS["treated"], 4.5)
        else:
            rim = styles.fill(CLEAR, MAP_COLOURS["treated"], 0.7)
        name = language("strategies.belt")
        layers.append(
            ProjectLayer(name, LAYERS_FILE, styles.plain(rim), True, "cities", "in_belt = 1")
        )

    scale = Scale.of(decades(run.links["flow"], 3), "Greys")
    lines = styles.line_widths("flow", scale, MAP_COLOURS["link"] + "90", language)
    has_few_links = len(run.links) <= _MOST_LINKS
    subset = None if has_few_links else f"spread_rank <= {_MOST_LINKS}"
    name = language("network.links")
    layers.append(ProjectLayer(name, LAYERS_FILE, lines, has_few_links, "links", subset))
    return Group(language("network.overlays"), layers)


def _ground_group(run: NetworkRun, language: Language) -> Group:
    """Return the layers that lie under the results: the bare towns, and those left out."""
    if run.is_at_seats:
        bare = styles.plain(styles.marker(MAP_COLOURS["land"]))
    else:
        bare = styles.plain(styles.fill(MAP_COLOURS["land"], "#4a454060", 0.1))
    layers = [ProjectLayer(language("network.towns"), LAYERS_FILE, bare, True, "cities")]
    if len(run.others):
        faint = styles.plain(styles.fill("#f6f5f2", "#4a454020", 0.1))
        name = language("network.others")
        layers.append(ProjectLayer(name, LAYERS_FILE, faint, True, "other_towns"))
    return Group(language("network.towns"), layers)


def write_gis_files(run: NetworkRun, folder: Path, language: Language) -> None:
    """Write the GeoPackage, and the QGIS project that shows it."""
    geometry_type = "Point" if run.is_at_seats else "MultiPolygon"
    tables = {"cities": (run.towns, geometry_type), "links": (run.links, "LineString")}
    for outcome in run.outcomes:
        tables[f"days_{outcome.name}"] = (_timeline(run, outcome), geometry_type)
    if len(run.others):
        tables["other_towns"] = (gpd.GeoDataFrame(run.others.reset_index()), "MultiPolygon")
    write_geopackage(tables, folder / LAYERS_FILE)

    start = run.scenario.start_date or NOMINAL_START
    strategies = [_strategy_group(run, each, start, language) for each in reversed(run.outcomes)]
    write_project(
        folder / f"{file_name(run.scenario.name)}.qgz",
        words.title(run, language),
        [_overlay_group(run, language), *strategies, _ground_group(run, language)],
        crs=run.towns.crs,
        bounds=run.bounds,
        credit=words.credit(run, language),
        times=Times(start, run.days, run.frame_days[1]),
    )
