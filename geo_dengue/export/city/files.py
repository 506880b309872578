"""This module writes every file of a neighbourhood run, in order."""

from pathlib import Path

from geo_dengue.export.city.project import write_qgis_files
from geo_dengue.export.city.rasters import write_rasters
from geo_dengue.export.city.run import LAYERS_FILE, WrittenRun
from geo_dengue.export.scenario import write_scenario
from geo_dengue.export.tables import write_csv, write_geopackage
from geo_dengue.language.notices import Notice
from geo_dengue.language.wording import Language
from geo_dengue.neighbourhood.run import CityRun

_GEOMETRY_TYPES = {
    "streets": "LineString",
    "routes": "LineString",
    "on_foot": "MultiLineString",
    "traps": "Point",
    "depot": "Point",
}


def write_data(run: CityRun, folder: Path, language: Language, notices: list[Notice]) -> WrittenRun:
    """Write the rasters and tables, from which the pages and projects are then made."""
    scenario = run.scenario
    write_csv(run.totals, folder / "totals.csv")
    layers = {k: (table, _GEOMETRY_TYPES.get(k, "MultiPolygon")) for k, table in run.layers.items()}
    write_geopackage(layers, folder / LAYERS_FILE)
    write_scenario(scenario, folder / "scenario.toml")
    if run.district.conditions:
        write_csv(run.district.conditions.days.reset_index(names="date"), folder / "weather.csv")
    if run.ensemble:
        write_csv(run.ensemble.table(), folder / "ensemble.csv")
    title = scenario.title or scenario.area.place or scenario.name
    title = language("city.schematic_title", title=title) if run.is_schematic else title
    rasters = write_rasters(run, folder)._asdict()
    return WrittenRun(**vars(run), **rasters, folder=folder, title=title, notices=notices)


def write_city(run: CityRun, folder: Path, language: Language, notices: list[Notice]) -> None:
    """Write the data, the QGIS project and the page."""
    # Importing folium takes longer than it does to refuse a faulty input.
    from geo_dengue.export.city.page import write_page

    written = write_data(run, folder, language, notices)
    write_qgis_files(written, language)
    write_page(written, language)
