"""What a plan reads besides a neighbourhood's inputs: the roads, and the places to spare."""

import functools
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import ndimage

from geo_dengue.control.trucks.interventions import budget_km
from geo_dengue.control.trucks.streets import Streets, road_bounds, streets_from_roads
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.schematics import schematic_features
from geo_dengue.domain.street_graph import two_way_roads
from geo_dengue.domain.turns import Turn
from geo_dengue.inputs.case_points import locate_cases
from geo_dengue.inputs.cases import read_cases_to_map
from geo_dengue.inputs.maps import Maps
from geo_dengue.inputs.options.simulation import CityOptions
from geo_dengue.inputs.request import PlaceRequest
from geo_dengue.inputs.simulation.notified import points_on_land
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify, quietly
from geo_dengue.scenarios.files import changed
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.scenarios.planning import Plan
from geo_dengue.sources import layers
from geo_dengue.sources.osm_tags import SPARED
from geo_dengue.sources.overpass import lacks_spared_places
from geo_dengue.sources.roads import read_roads

MOST_SQUARE_KM, MOST_DAYS = 25, 366
_CELL, _CELLS_ACROSS = 100.0, 15  # metres; of the square to which a whole town is narrowed
_NARROWEST_ROAD = 3.0  # metres between kerbs
_POINT_RADIUS = 20.0  # metres spared round a place that is mapped as a point


def _narrowed(scenario: CityScenario, maps: Maps, out: Path | None) -> CityScenario:
    """Return the scenario for the square of a whole town that holds the most recent cases."""
    assert maps.cases
    area, square_km = maps.area, maps.area.polygon.area / 1e6
    with quietly():  # the run itself will say them
        cases, as_of = maps.cases.known_by(scenario.start_date)
        points = locate_cases(Maps(maps.request, cases), None, out).table()
        inside = points_on_land(points, area, cases.file, "cases")
    ages = (pd.Timestamp(as_of) - inside["onset"]).dt.days
    weights = (inside["count"] * np.exp(-ages / 14)).to_numpy()
    cells = shapely.get_coordinates(inside.geometry) // _CELL
    sums = np.zeros(np.ptp(cells, axis=0).astype(int) + 1)
    np.add.at(sums, tuple((cells - cells.min(axis=0)).astype(int).T), weights)
    # The smoothing settles ties in favour of the square that has the cases in its middle.
    held = ndimage.uniform_filter(sums, _CELLS_ACROSS, mode="constant") * _CELLS_ACROSS**2
    best = np.unravel_index(
        (held + ndimage.gaussian_filter(sums, 4, mode="constant")).argmax(), held.shape
    )
    centre = area.in_degrees(shapely.Point((cells.min(axis=0) + best + 0.5) * _CELL)).centroid
    side, percent = _CELL * _CELLS_ACROSS, round(100 * held[best] / weights.sum())
    notify("plan_narrowed", square_km=round(square_km), side=side, percent=percent)
    keys = {
        "area.center": (centre.y, centre.x),
        "area.size": side,
        "area.place": None,
        "area.boundary": None,
    }
    return changed(scenario, keys | {"start_date": as_of})


def plan_maps(scenario: CityScenario, options: CityOptions) -> tuple[CityScenario, Maps]:
    """Return the scenario without strategies of its own, and its maps with the roads round them."""
    plan = scenario.plan
    assert plan
    budget_km(scenario, plan)
    cases = read_cases_to_map(scenario.dengue, scenario.columns)

    def maps_of(scenario: CityScenario) -> Maps:
        request = PlaceRequest.from_scenario(scenario, options)
        return Maps(request, cases, road_bounds=functools.partial(road_bounds, plan))

    maps = maps_of(scenario)
    if cases and maps.area.polygon.area / 1e6 > MOST_SQUARE_KM:
        scenario = _narrowed(scenario, maps, options.folder_given)
        maps = maps_of(scenario)
    square_km = maps.area.polygon.area / 1e6
    if square_km > MOST_SQUARE_KM or scenario.days > MOST_DAYS:
        raise InputError(
            Message(
                "simulation_inputs.plan_covers_most_km",
                most_square_km=MOST_SQUARE_KM,
                most_days=MOST_DAYS,
                square_km=square_km,
                days=scenario.days,
            )
        )
    notify("strategies_replaced", count=len(scenario.strategies))
    return changed(scenario, {"strategies": []}), maps


def _spared(plan: Plan, land_use: LandUse, amenities: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    area, anything = land_use.area, (layers.POINTS, layers.LINES, layers.POLYGONS)
    tables = [gpd.GeoDataFrame({"name": "", "kind": "water"}, index=[], geometry=[], crs=area.crs)]
    if plan.spare_mapped_places:
        waters = {"water": land_use.water, "sea": land_use.sea}
        tables += [
            gpd.GeoDataFrame(geometry=list(w), crs=area.crs).assign(kind=k)
            for k, w in waters.items()
        ]
        buildings = land_use.buildings[land_use.buildings["kind"].isin(SPARED)]
        tables += [buildings, *amenities]
    for each in plan.avoid:
        own = layers.read_layer(each.file, layer=each.layer, crs=each.crs, dimensions=anything)
        own = layers.with_usual_columns(own, {}, each.file).assign(kind="own")
        tables.append(own[own.intersects(area.in_degrees(area.frame))].to_crs(area.crs))
        if tables[-1].empty:
            notify("avoid_elsewhere", file=each.file.name)
    table = pd.concat(tables, ignore_index=True)[["name", "kind", "geometry"]].fillna({"name": ""})
    widths = np.array([_POINT_RADIUS, 1, 0])[shapely.get_dimensions(table.geometry.to_numpy())]
    table = table.set_geometry(table.make_valid().buffer(widths).intersection(area.frame))
    table = table[table.area > 0]
    return table[~table.normalize().to_wkb().duplicated()].reset_index(drop=True)


def read_streets(scenario: CityScenario, land_use: LandUse) -> Streets:
    plan, area = scenario.plan, land_use.area
    assert plan
    turns: list[Turn] = []
    if scenario.area.osm:
        if scenario.area.downloaded and lacks_spared_places(Path(str(scenario.area.osm))):
            notify("download_lacks_spared")
        found = read_roads(scenario.area.osm, road_bounds(plan, area))
        roads, amenities = found.lines.to_crs(area.crs), [found.spared.to_crs(area.crs)]
        turns = found.turns
    elif scenario.area.source in ("own", "ibge"):
        notify("route_unchecked")
        if land_use.streets.empty:
            raise InputError(Message("simulation_inputs.truck_route_needs_streets"))
        is_alley = (land_use.streets["width_from"] == "kerbs") & (
            land_use.streets["width"] < _NARROWEST_ROAD
        )
        roads, amenities = two_way_roads(land_use.streets[~is_alley]), []
    else:
        around = schematic_features(scenario.area.schematic, area, beyond=True)
        streets = pd.concat([land_use.streets, around[around["layer"] == "streets"]])
        roads, amenities = two_way_roads(streets), []
    spared = _spared(plan, land_use, amenities)
    if scenario.area.osm and plan.spare_mapped_places and not spared["kind"].isin(SPARED).any():
        notify("no_places_to_spare")
    return streets_from_roads(scenario, land_use, roads, spared, turns)
