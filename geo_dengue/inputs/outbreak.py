"""What a map of risk reads: the cases as they were known, their areas, the weather and traps."""

import datetime
from dataclasses import replace
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
import shapely

from geo_dengue.base.arrays import Floats
from geo_dengue.inputs.case_points import outbreak_in
from geo_dengue.inputs.cases import Cases, read_cases_to_map
from geo_dengue.inputs.geocoding import Geocoded
from geo_dengue.inputs.maps import Maps
from geo_dengue.inputs.options.place import PlaceOptions
from geo_dengue.inputs.place import read_place
from geo_dengue.inputs.request import PlaceRequest
from geo_dengue.inputs.simulation.surveys import read_traps_of
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.place.place import Place
from geo_dengue.scenarios.memory_table import TableLike, source_of
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.sources.dates import as_date
from geo_dengue.sources.weather import daily_weather, read_weather
from geo_dengue.surveillance.outbreak import Outbreak, day_numbers
from geo_dengue.surveillance.town import abundance_from_traps

_TRAP_DAYS = 56


class RiskInputs(NamedTuple):
    place: Place
    geocoded: Geocoded | None
    known: Outbreak
    abundance: Floats | None


def recent_traps(scenario: CityScenario, as_of: datetime.date) -> pd.DataFrame | None:
    if (traps := read_traps_of(scenario)) is None or not scenario.traps:
        return None
    ages = (pd.Timestamp(as_of) - traps["date"]).dt.days.fillna(0)
    recent = traps[ages.between(0, _TRAP_DAYS)].dropna(subset=["latitude", "longitude"])
    if recent.empty:
        notify("traps_stale", file=scenario.traps.file.name, days=_TRAP_DAYS)
    return None if recent.empty else recent


def cases_as_of(
    scenario: CityScenario, as_of: datetime.date | str | None
) -> tuple[Cases, datetime.date]:
    cases = read_cases_to_map(scenario.dengue, scenario.columns)
    if cases is None:
        raise InputError(Message("cases.needs_town_cases"))
    return cases.known_by(as_date(as_of, "--as-of") if as_of else None)


def resolve(
    scenario: CityScenario,
    cases: Cases,
    as_of: datetime.date,
    areas: TableLike | None,
    options: PlaceOptions,
) -> RiskInputs:
    traps, temperatures, abundance = recent_traps(scenario, as_of), None, None
    if options.weather is not None:
        path = source_of(options.weather, "weather")
        daily = daily_weather(read_weather(path, scenario.columns), path)["temperature_c"]
        temperatures = daily.set_axis(day_numbers(daily.index.to_series()))
    maps = Maps(PlaceRequest.from_scenario(scenario, options), cases)
    place = read_place(maps, None if areas is None else source_of(areas, "areas"))
    outbreak, geocoded = outbreak_in(place, maps, options.folder_given)
    day = (as_of - datetime.date(1970, 1, 1)).days
    known = replace(outbreak, temperatures=temperatures).known_on(day)
    if not known.recent(28):
        notify("no_recent_cases")
    if traps is not None:
        points = gpd.points_from_xy(traps["longitude"], traps["latitude"], crs=4326)
        points = points.to_crs(place.blocks.crs)
        is_near = points.within(shapely.box(*place.inhabited.total_bounds).buffer(500))
        if not is_near.any():
            raise InputError(Message("cases.none_traps_near_areas"))
        catches = traps["count"].to_numpy()[is_near]
        abundance = abundance_from_traps(
            known.areas.centres, shapely.get_coordinates(points[is_near]), catches
        )
        notify("traps_untested", count=len(catches))
    return RiskInputs(place, geocoded, known, abundance)
