"""The steps of a neighbourhood run, in order."""

from pathlib import Path
from typing import Any

import numpy as np

from geo_dengue.domain.blocks import BlockMeans
from geo_dengue.domain.control import KINDS, ControlFields, Plans, plans_from_scenario
from geo_dengue.domain.fields import Fields, fields_from_land_use
from geo_dengue.domain.land_use import LandUse
from geo_dengue.errors import InputError
from geo_dengue.export.city.project import write_qgis_files
from geo_dengue.export.city.rasters import FIELDS_FOLDER, CityRasters, FrameWriter, control_bands
from geo_dengue.export.city.run import LAYERS_FILE, STAGES, Band, CityRun, Outcome
from geo_dengue.export.folder import staged, write_summary
from geo_dengue.export.geotiff import Georeference, small_cache
from geo_dengue.export.tables import write_csv, write_geopackage
from geo_dengue.language import Language
from geo_dengue.notices import Notice
from geo_dengue.scenarios.files import write_scenario
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.solver.engine import Engine
from geo_dengue.studies.calls import Progress
from geo_dengue.studies.city import district, simulation, sizing, tables
from geo_dengue.text import file_name


def _simulate(
    engine: Engine,
    scenario: CityScenario,
    land_use: LandUse,
    fields: Fields,
    start: list[Any],
    plans: Plans,
    rasters: CityRasters,
    progress: Progress,
) -> tuple[list[Outcome], dict[str, list[Band]]]:
    """Run each strategy, streaming its rasters to disk."""
    block_means = BlockMeans(land_use.blocks, fields.grid, fields.land)
    saved = sizing.frame_days(scenario)
    outcomes: list[Outcome] = []
    control_peaks = []
    for name, plan in plans.items():
        folder = file_name(name, [FIELDS_FOLDER, *(outcome.folder for outcome in outcomes)])
        control = ControlFields(plan, land_use, fields, scenario.houses)
        control_peaks.append(rasters.write_control(folder, {k: control.at(k) for k in KINDS}))
        totals = {stage: np.zeros(scenario.days + 1) for stage in STAGES}
        block_adults = np.zeros((scenario.days + 1, len(land_use.blocks)), np.float32)
        with FrameWriter(rasters, folder, saved, scenario.start_date) as frames:
            for day in simulation.run_days(engine, scenario, fields, start, plan, control):
                for stage, total in engine.totals().items():
                    totals[stage][day] = total
                block_adults[day] = block_means(engine.population("adults"))
                if day in saved:
                    frames.append(day, {stage: engine.population(stage) for stage in STAGES})
                done = (len(outcomes) + day / scenario.days) / len(plans)
                progress(f"{name}, day {day}", 0.1 + 0.75 * done)
        treatments = [tables.describe_application(each, scenario) for each in plan]
        outcomes.append(
            Outcome(name, folder, treatments, totals, block_adults, frames.peaks, engine.ledger())
        )
    return outcomes, {
        outcome.name: control_bands(outcome.folder, own, control_peaks)
        for outcome, own in zip(outcomes, control_peaks, strict=True)
    }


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
) -> None:
    """Everything that can be refused is checked before the first step is taken."""
    progress("reading the map", 0.0)
    drawn = district.read_drawn_zones(scenario)
    location = district.locate(scenario, offline=offline)
    grid = sizing.choose_grid(scenario, location.area, simulation.reaction_of(scenario))
    with staged(out, needed_bytes=sizing.disk_bytes(scenario, grid)) as folder, small_cache():
        land_use = district.read_district(scenario, location, offline=offline)
        plans = plans_from_scenario(scenario, land_use, drawn)

        progress("making the fields", 0.05)
        fields = fields_from_land_use(land_use, grid, scenario.classes, scenario.wind)
        if not fields.land.any():
            raise InputError("No cell is mostly land. Move the area, or lower --resolution.")
        start = simulation.starting_densities(scenario, land_use, fields, drawn)
        where = Georeference(grid.transform, location.area.crs, grid.shape)
        rasters = CityRasters(folder, where, fields.land)
        field_bands = rasters.write_fields(fields.support, fields.diffusion, fields.winds)

        with simulation.engine_for(scenario, fields) as engine:
            outcomes, controls = _simulate(
                engine, scenario, land_use, fields, start, plans, rasters, progress
            )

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
            field_bands=field_bands,
            control_bands=controls,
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
            "land": tables.describe_land(land_use, fields),
            "strategies": tables.describe_strategies(outcomes),
            "solver": {
                **scenario.solver.model_dump(),
                "cells": grid.cells,
                "updates": engine.updates,
                "seconds": engine.seconds,
            },
        }
        write_summary(folder, "city", summary)
    progress("done", 1.0)
