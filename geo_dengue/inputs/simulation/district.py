"""From a scenario and its files to a district that is ready to simulate."""

from dataclasses import dataclass, replace

import geopandas as gpd
import pandas as pd

from geo_dengue.base.progress import Progress
from geo_dengue.domain.control import plans_from_scenario
from geo_dengue.domain.zones import Drawings, ground_of
from geo_dengue.inputs.area import side_of_square
from geo_dengue.inputs.case_points import locate_cases
from geo_dengue.inputs.cases import read_cases_to_map
from geo_dengue.inputs.district import homes_factor_of, read_district
from geo_dengue.inputs.maps import Maps
from geo_dengue.inputs.options.simulation import CityOptions
from geo_dengue.inputs.request import PlaceRequest
from geo_dengue.inputs.simulation import notified as residents
from geo_dengue.inputs.simulation import surveys
from geo_dengue.inputs.simulation.conditions import read_conditions
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.sizing import MOST_AUTOMATIC_CELLS, choose_grid, choose_windows
from geo_dengue.place.place import Place
from geo_dengue.scenarios.files import changed
from geo_dengue.scenarios.memory_table import MemoryTable
from geo_dengue.scenarios.neighbourhood import CityScenario, with_usual_controls
from geo_dengue.scenarios.zones import Zone
from geo_dengue.solver.windows import Window
from geo_dengue.sources import layers


@dataclass(frozen=True)
class CityInputs:
    district: District
    """Its scenario holds every value that was found or chosen on the way."""
    windows: list[Window]
    trap_readings: gpd.GeoDataFrame | None


def maps_for(scenario: CityScenario, options: CityOptions) -> Maps:
    """Return the maps that a scenario leads to, with its cases."""
    cases = read_cases_to_map(scenario.dengue, scenario.columns)
    return Maps(PlaceRequest.from_scenario(scenario, options), cases)


def _read_drawings(scenario: CityScenario) -> Drawings:
    zones: list[Zone] = [scenario.start]
    for strategy in scenario.strategies:
        zones += [part for *_, part in strategy.parts]
    anything = (layers.POINTS, layers.LINES, layers.POLYGONS)
    return {
        zone.drawing: layers.read_layer(
            zone.file, layer=zone.layer, crs=zone.crs, dimensions=anything
        )
        for zone in zones
        if zone.file
    }


def _naming_what_was_used(
    scenario: CityScenario, maps: Maps, place: Place, points: pd.DataFrame | None
) -> CityScenario:
    """Return the scenario with every map that was found, so that it runs on the same ones again."""
    is_drawing = place.source == "schematic"
    used: dict[str, object] = {
        "area.source": place.source,
        "area.osm": maps.osm_file,
        "area.size": side_of_square(maps.outline, maps.request),
        "area.joins_blocks": (scenario.area.joins_blocks is not False and place.has_joined_blocks)
        or None,
        "area.marks": None if is_drawing else scenario.area.marks,
    }
    if place.uses_faces and maps.faces:
        used["area.faces"] = maps.faces.file
        used["area.town"] = maps.faces.town
        used["area.tracts"] = maps.tracts[0] if maps.tracts else None
    if place.land_use and place.land_use.unbuilt is not None:
        used["buildings.homes_factor"] = homes_factor_of(maps)
    if scenario.wind.along_streets is None:  # the thesis's drawings take the wind as it blows
        used["wind.along_streets"] = not is_drawing
    if maps.to_geocode:
        used["addresses"] = changed(maps.request.addresses, {"file": maps.register_file})
    if points is not None and maps.cases and isinstance(maps.cases.file, MemoryTable):
        # A table from memory is saved beside the scenario, and must not bring names with it.
        used["dengue.cases"] = MemoryTable("cases", points, is_confidential=True)
    return changed(scenario, used)


def resolve(
    scenario: CityScenario, options: CityOptions, maps: Maps, *, compare: bool = False
) -> CityInputs:
    """The user's files are read before the map, so that a faulty one is refused at once."""
    options.report(Message("simulation_inputs.reading_inputs"), 0.0)
    drawings, traps = _read_drawings(scenario), surveys.read_traps_of(scenario)
    scenario, conditions = read_conditions(scenario)
    scenario, grid = choose_grid(scenario, maps.area)
    if compare and grid.cells > MOST_AUTOMATIC_CELLS:
        notify("too_large_to_compare")
    elif compare:
        scenario = with_usual_controls(scenario)
    windows = choose_windows(scenario, grid, options.tile)
    place = read_district(maps)
    land_use, homes = place.land_use, place.homes
    assert land_use
    points = locate_cases(maps, place, options.folder_given).table() if maps.cases else None
    scenario = _naming_what_was_used(scenario, maps, place, points)
    scenario, notified, known = residents.notified_by_block(scenario, points, land_use, homes)
    start = scenario.start
    district = District(
        scenario,
        place,
        plans_from_scenario(scenario, land_use, drawings),
        None
        if start.established
        else ground_of(start, land_use, drawings, Message("simulation_inputs.start")).shapes,
        grid,
        conditions,
        surveys.capacity_from_larvae(scenario.larvae, land_use, scenario.columns)
        if scenario.larvae
        else None,
        notified=notified,
        known_cases=known,
    )
    return CityInputs(district, windows, surveys.readings_on_land(scenario, traps, land_use))


def calibrated(inputs: CityInputs, progress: Progress) -> District:
    """With the map of breeding sites that its traps imply, if it has any."""
    if inputs.trap_readings is None:
        return inputs.district
    from geo_dengue.calibration.trap_map import map_from_traps  # scipy's optimisers load slowly

    progress(Message("simulation_inputs.fitting_traps"), 0.03)
    capacity, report = map_from_traps(inputs.trap_readings, inputs.district)
    return replace(inputs.district, capacity=capacity, traps=report)
