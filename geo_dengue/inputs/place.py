"""Cases are mapped on a `Place` that is a district, a whole town or the user's own areas."""

from dataclasses import replace

from geo_dengue.domain.area import utm_crs_round
from geo_dengue.inputs.district import read_district
from geo_dengue.inputs.maps import Maps
from geo_dengue.inputs.whole_town import place_of_areas, read_town
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.place.place import Place
from geo_dengue.place.rough_blocks import lived_in_hectares
from geo_dengue.place.whole_town import ready_to_show
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.census import read_census


def _place_of_large_areas(maps: Maps) -> Place:
    """Return the census areas, or else the neighbourhoods, for want of anything finer."""
    people = maps.request.people
    assert people
    if maps.own_census is not None:
        return place_of_areas(maps.own_census, people.file, maps)
    outlines = maps.neighbourhoods if maps.request.has_own("neighbourhoods") else None
    if outlines is None:
        raise InputError(Message("maps.no_blocks", name=maps.request.name))
    areas = outlines.features.assign(id=outlines.features["name"])
    if "residents" in areas and areas["residents"].notna().all():
        return place_of_areas(areas, None, maps)
    notify("residents_guessed", density=people.per_hectare)
    hectares = lived_in_hectares(areas.to_crs(utm_crs_round(areas)).geometry.to_numpy())
    place = place_of_areas(areas.assign(residents=people.per_hectare * hectares), None, maps)
    return replace(place, origins={**place.origins, "residents": ("assumed",)})


def read_place(maps: Maps, areas_file: Source | None = None) -> Place:
    """Return the user's areas, else the district if one is located, else the whole town."""
    if areas_file:
        areas = read_census(areas_file, choices=maps.request.columns)
        return place_of_areas(areas, areas_file, maps)
    if maps.is_located:
        return read_district(maps)
    if maps.cases and maps.cases.is_by_area and maps.own_census is not None:
        return _place_of_large_areas(maps)
    town = read_town(maps)
    if town and not maps.faces and "faces" in maps.failures and town.streets.empty:
        notify("no_faces", cause=str(maps.failures["faces"]))
    return ready_to_show(town) if town else _place_of_large_areas(maps)
