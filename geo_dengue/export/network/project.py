"""``cities.gpkg`` and the QGIS project of a network run."""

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
    """A column for each saved day, so that a polygon is stored once and not once a day."""
    columns = [f"day_{day}" for day in run.frame_days]
    values = pd.DataFrame(run.measured(outcome.removed).T.astype("float32"), columns=columns)
    return run.towns[["ibge_code", "name", "geometry"]].join(values)


def _column_now(run: NetworkRun, start: datetime.date) -> str:
    """The expression that picks the temporal controller's day, or a telling one if it is off."""
    step = run.frame_days[1]
    elapsed = f"round(day(age(to_date(@map_start_time), to_date('{start}'))))"
    day = f"if(@map_start_time IS NULL, {run.telling_day}, max(0, {elapsed}))"
    saved = f"if(@day >= {run.days}, {run.days}, floor(@day / {step}) * {step})"
    return f"with_variable('day', {day}, attribute($currentfeature, 'day_' || to_int({saved})))"


def _strategy_group(
    run: NetworkRun, outcome: TownOutcomes, start: datetime.date, language: Language
) -> Group:
    def mapped(column: str, scale: Scale) -> styles.Style:
        return styles.choropleth(column, scale, language, points=run.is_at_seats)

    in_time = mapped(_column_now(run, start), measure_scale(run)) + styles.redrawn_in_time()
    title, is_shown = language(f"legends.{run.measure}"), outcome is run.outcomes[-1]
    layers = [ProjectLayer(title, LAYERS_FILE, in_time, is_shown, f"days_{outcome.name}")]
    layers += [
        ProjectLayer(language(f"legends.{key}"), LAYERS_FILE, mapped(column, scale), table="cities")
        for key, (column, scale, _) in still_views(run, outcome).items()
        if outcome is run.outcomes[0] or key not in {"spread", "focus"}
    ]
    return Group(language(f"strategies.{outcome.name}"), layers)


def _overlays(run: NetworkRun, language: Language) -> Group:
    scale, colour = Scale.of(decades(run.links["flow"], 3), "Greys"), MAP_COLOURS["treated"]
    lines = styles.line_widths("flow", scale, MAP_COLOURS["link"] + "90", language)
    busiest = f"spread_rank <= {_MOST_LINKS}" if len(run.links) > _MOST_LINKS else None
    layers = [
        ProjectLayer(language("network.links"), LAYERS_FILE, lines, not busiest, "links", busiest)
    ]
    if run.belt:
        rim = (
            styles.marker(CLEAR, colour, 4.5)
            if run.is_at_seats
            else styles.fill(CLEAR, colour, 0.7)
        )
        name = language("strategies.belt")
        layers.insert(
            0, ProjectLayer(name, LAYERS_FILE, styles.plain(rim), True, "cities", "in_belt = 1")
        )
    return Group(language("network.overlays"), layers)


def write_gis_files(run: NetworkRun, folder: Path, language: Language) -> None:
    kind = "Point" if run.is_at_seats else "MultiPolygon"
    tables = {"cities": (run.towns, kind), "links": (run.links, "LineString")}
    tables |= {f"days_{each.name}": (_timeline(run, each), kind) for each in run.outcomes}
    ground = styles.plain(
        styles.marker(MAP_COLOURS["land"])
        if run.is_at_seats
        else styles.fill(MAP_COLOURS["land"], "#4a454060", 0.1)
    )
    base = [ProjectLayer(language("network.towns"), LAYERS_FILE, ground, True, "cities")]
    if len(run.others):
        tables["other_towns"] = gpd.GeoDataFrame(run.others.reset_index()), "MultiPolygon"
        faint = styles.plain(styles.fill("#f6f5f2", "#4a454020", 0.1))
        base.append(
            ProjectLayer(language("network.others"), LAYERS_FILE, faint, True, "other_towns")
        )
    write_geopackage(tables, folder / LAYERS_FILE)

    start = run.scenario.start_date or NOMINAL_START
    strategies = [_strategy_group(run, each, start, language) for each in run.outcomes[::-1]]
    write_project(
        folder / f"{file_name(run.scenario.name)}.qgz",
        words.title(run, language),
        [_overlays(run, language), *strategies, Group(language("network.towns"), base)],
        crs=run.towns.crs,
        bounds=run.bounds,
        credit=words.credit(run, language),
        times=Times(start, run.days, run.frame_days[1]),
    )
