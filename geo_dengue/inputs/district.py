"""A district's maps become its `Place`, with its ground by class and its people."""

import contextlib
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from geo_dengue.domain.land_use import LandUse, land_use_from_features, report_unmapped_land
from geo_dengue.domain.people import (
    PER_HOME,
    Homes,
    has_buildings,
    homes_from_buildings,
    homes_from_census,
    with_dwellings,
    with_residents,
)
from geo_dengue.inputs.area import swap_hint
from geo_dengue.inputs.features import choose_source, read_features
from geo_dengue.inputs.maps import Maps
from geo_dengue.inputs.whole_town import read_town, register_homes, town_of
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import quietly
from geo_dengue.place import district
from geo_dengue.place.naming import neighbourhoods_of
from geo_dengue.place.place import Place, described, no_features
from geo_dengue.scenarios.files import packaged

Origins = dict[str, tuple[str, ...]]


def _require_land(land_use: LandUse, features: gpd.GeoDataFrame, maps: Maps) -> None:
    """Refuse an area that is all sea, or in which nothing is mapped."""
    area = land_use.area
    if shapely.area(land_use.cover["sea"]).sum() > 0.999 * area.polygon.area:
        raise InputError(Message("maps.area_at_sea", swap_hint=swap_hint(area)))
    if not features[features["layer"] != "coastline"].intersects(area.frame).any():
        raise InputError(Message("maps.nothing_mapped", file=maps.osm_file))


def _read_land_use(maps: Maps, source: str) -> tuple[LandUse, Origins]:
    """Return the ground by class, and which maps its streets, blocks and buildings are from."""
    request = maps.request
    rules = request.widths, request.buildings, request.classes.building.support
    features = read_features(maps, source)
    land_use = land_use_from_features(features, maps.area, *rules)
    _require_land(land_use, features, maps)
    if request.area.marks and source != "schematic":
        marked = district.with_marks(features, land_use, request.area.marks)
        if len(marked) > len(features):
            land_use = land_use_from_features(marked, maps.area, *rules)

    origins = {
        layer: tuple(features["origin"][features["layer"] == layer].unique())
        for layer in ("streets", "blocks", "buildings")
    }
    members = land_use.blocks["block_id"].astype(str)
    if origins["blocks"] == ("ibge",) and maps.faces:
        whole = maps.faces.ground.blocks
        members_by_id = whole["members"].fillna(whole["id"]).set_axis(whole["id"].to_numpy())
        members = members.map(members_by_id)
    origins["blocks"] = origins["blocks"] or origins["streets"]
    streets = land_use.streets
    streets = streets.assign(
        width_from=streets["width_from"].mask(streets["origin"] == "ibge", "kerbs")
    )
    blocks = land_use.blocks.assign(members=members)
    return replace(land_use, streets=streets, blocks=blocks), origins


def _surrounding_town(maps: Maps, source: str, land_use: LandUse) -> Place | None:
    """Return the whole town, if its faces are the map, or its census would add to the map."""
    request = maps.request
    lacks_buildings = has_buildings(land_use).sum() < len(land_use.blocks) / 2
    would_add = (lacks_buildings or request.people) and maps.own_census is None
    is_wanted = source == "ibge" or request.area.faces or (source == "osm" and would_add)
    if not (is_wanted and maps.faces):
        return None
    with contextlib.nullcontext() if request.people else quietly():
        return read_town(maps, for_district=True)


def _with_people(
    maps: Maps, land_use: LandUse, town: Place | None
) -> tuple[LandUse, Homes | None, Origins]:
    """Return the blocks with any homes that are counted, and their people if the run has any."""
    people = maps.request.people
    area = land_use.area
    squares = None
    origins: Origins = {}
    if town:
        land_use, squares = with_dwellings(land_use, district.dwellings_in(town, land_use))
        origins = {layer: town.origins[layer] for layer in ("homes", "residents")}
    elif maps.register:
        addresses = register_homes(maps.register.addresses, area.crs)
        per_home = (people and people.per_home) or PER_HOME
        addresses = addresses.assign(residents=per_home * addresses["homes"])
        if not shapely.intersects_xy(area.polygon, addresses["x"], addresses["y"]).any():
            raise InputError(Message("maps.no_address_in_area"))
        land_use, squares = with_dwellings(land_use, addresses)
        origins = {"homes": ("register",), "residents": ("per_home",)}
    if not people:
        return land_use, None, {layer: origins[layer] for layer in origins.keys() & {"homes"}}

    homes = homes_from_buildings(land_use, people, squares)
    if town and squares is not None:
        residents = np.bincount(squares["block"], squares["residents"], len(land_use.blocks))
        homes = with_residents(homes, np.asarray(residents, float), land_use)
    elif maps.own_census is not None:
        census = maps.own_census
        census = census[census.intersects(area.in_degrees(area.polygon))].to_crs(area.crs)
        if census.empty:
            raise InputError(Message("maps.outside_area_check_crs", file=people.file))
        homes = homes_from_census(homes, census.set_geometry(census.make_valid()), land_use)
        origins["residents"] = ("own",)
    else:
        is_mapped = has_buildings(land_use)
        where_mapped = ("floor_area",) if is_mapped.any() else ()
        elsewhere = () if is_mapped.all() else origins.get("residents", ("assumed",))
        origins["residents"] = where_mapped + elsewhere
    if not homes.total > 0:
        raise InputError(Message("maps.no_residents"))
    return land_use, homes, origins


def homes_factor_of(maps: Maps) -> list[tuple[float, float]] | None:
    """Return the rule by which homes give support. A run's own scenario has it if it was used."""
    stated = maps.request.buildings.homes_factor
    if stated or not maps.request.wants_best_maps:
        return stated
    pairs = packaged("city_tables")["with_homes"]["buildings"]["homes_factor"]
    return [(homes, factor) for homes, factor in pairs]


def read_district(maps: Maps) -> Place:
    """Return the district on the best map that there is, with the census wherever it is at hand."""
    source = choose_source(maps)
    land_use, origins = _read_land_use(maps, source)
    town = _surrounding_town(maps, source, land_use)
    land_use, homes, people_origins = _with_people(maps, land_use, town)
    origins |= people_origins

    crs = land_use.area.crs
    outlines = no_features(crs)
    neighbourhoods = maps.neighbourhoods if town or maps.request.has_own("neighbourhoods") else None
    if neighbourhoods:
        outlines = neighbourhoods.features.to_crs(crs)
        outlines = outlines[outlines.intersects(land_use.area.polygon)]
        origins["neighbourhoods"] = (neighbourhoods.origin,)
    blocks = land_use.blocks.assign(neighbourhood=neighbourhoods_of(land_use.blocks, outlines))
    land_use = district.with_homes_column(replace(land_use, blocks=blocks), homes)
    could_point_to_a_home = "homes" in origins or maps.cases is not None
    if could_point_to_a_home and maps.request.area.joins_blocks is not False:
        land_use, homes = district.with_small_blocks_joined(land_use, homes)

    table = land_use.blocks.rename(columns={"block_id": "id"})
    place = Place(
        described(table.assign(residents=homes.by_block if homes else np.nan)),
        land_use.streets,
        outlines,
        {layer: origin for layer, origin in origins.items() if origin},
        source,
        town.town if town else town_of(maps.named_town),
        uses_faces=town is not None,
    )
    homes_factor = homes_factor_of(maps)
    if homes_factor and place.has_counted_homes:
        block_support = maps.request.classes.block.support
        land_use = district.with_support_from_homes(land_use, homes_factor, block_support)
    if source == "osm":
        report_unmapped_land(land_use)
    elif origins["blocks"] == ("ibge",):
        district.report_unoutlined_land(land_use)
    return replace(place, land_use=land_use, homes=homes)
