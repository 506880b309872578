"""The steps of a neighbourhood run, in order."""

import contextlib
from pathlib import Path

from geo_dengue.domain.control import plans_from_scenario
from geo_dengue.domain.zones import ground_of
from geo_dengue.export.city.project import write_qgis_files
from geo_dengue.export.city.rasters import CityRasters
from geo_dengue.export.city.run import LAYERS_FILE, CityRun
from geo_dengue.export.folder import staged, write_summary
from geo_dengue.export.geotiff import Georeference, small_cache
from geo_dengue.export.tables import write_csv, write_geopackage
from geo_dengue.language import Language
from geo_dengue.notices import Notice
from geo_dengue.scenarios.files import write_scenario
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.studies.calls import Progress
from geo_dengue.studies.city import district, sizing, tables
from geo_dengue.studies.city.checkpoint import checkpointing
from geo_dengue.studies.city.patch import District, reaction_of
from geo_dengue.studies.city.strategies import run_strategies
from geo_dengue.text import file_name


def _write_results(run: CityRun, scenario: CityScenario, language: Language) -> None:
    # Importing matplotlib and folium takes longer than it does to refuse a faulty input.
    from geo_dengue.export.city.page import write_page

    write_csv(tables.totals_table(run.outcomes), run.folder / "totals.csv")
    layers = {
        name: (table, tables.GEOMETRY_TYPES.get(name, "MultiPolygon"))
        for name, table in run.layers.items()
    }
    write_geopackage(layers, run.folder / LAYERS_FILE)
    write_scenario(scenario, run.folder / "scenario.toml")
    write_qgis_files(run, file_name(scenario.name), language)
    write_page(run, language)


def run_study(
    scenario: CityScenario,
    out: Path,
    language: Language,
    notices: list[Notice],
    progress: Progress,
    *,
    offline: bool,
    checkpoint_every: float,
    tile: int | None,
) -> None:
    """Everything that can be refused is checked before the first step is taken."""
    progress("reading the map", 0.0)
    drawn = district.read_drawn_zones(scenario)
    location = district.locate(scenario, offline=offline)
    grid = sizing.choose_grid(scenario, location.area, reaction_of(scenario))
    windows = sizing.choose_windows(scenario, grid, tile)
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(staged(out, needed_bytes=sizing.disk_bytes(scenario, grid)))
        stack.enter_context(small_cache())
        land_use = district.read_district(scenario, location, offline=offline)
        plans, start = plans_from_scenario(scenario, land_use, drawn), scenario.start
        first = None if start.established else ground_of(start, land_use, drawn, "The start").shapes
        whole = District(scenario, land_use, plans, first, grid)

        progress("making the fields", 0.05)
        disk = stack.enter_context(checkpointing(out, whole, checkpoint_every))
        where = Georeference(grid.transform, location.area.crs, grid.shape)
        results = run_strategies(whole, windows, disk, CityRasters(folder, where), progress)
        outcomes = results.outcomes

        progress("drawing the maps", 0.85)
        is_schematic = scenario.area.source == "schematic"
        title = scenario.title or scenario.area.place or scenario.name
        run = CityRun(
            folder=folder,
            title=language("city.schematic_title", title=title) if is_schematic else title,
            is_schematic=is_schematic,
            is_established=bool(scenario.start.established),
            start_date=scenario.start_date,
            currency=scenario.costs.currency,
            where=where,
            frame_days=sizing.frame_days(scenario),
            outcomes=outcomes,
            field_bands=results.field_bands,
            control_bands=results.control_bands,
            layers=tables.vector_layers(land_use, plans, outcomes),
            notices=notices,
        )
        _write_results(run, scenario, language)
        summary = {
            "name": scenario.name,
            "source": scenario.area.source,
            "credit": None if is_schematic else Language("en")("page.osm_credit"),
            "warnings": [notice.text(Language("en")) for notice in notices],
            "days": scenario.days,
            "saved_days": run.frame_days,
            "crs": where.crs.to_string(),
            "currency": run.currency,
            "land": tables.describe_land(land_use, results.hectares),
            "strategies": tables.describe_strategies(outcomes),
            "solver": {
                **scenario.solver.model_dump(),
                "cells": grid.cells,
                "updates": results.updates,
                "seconds": results.seconds,
                "tiles": len(windows),
            },
        }
        write_summary(folder, "city", summary)
    progress("done", 1.0)
