"""A whole town's maps, or the user's own areas, become its `Place`."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from geo_dengue.base.text import proper_name
from geo_dengue.domain.area import in_metres, utm_crs, utm_crs_round
from geo_dengue.domain.people import PER_HOME
from geo_dengue.inputs.maps import Maps
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.place.naming import neighbourhoods_of, street_names
from geo_dengue.place.place import FEWEST_HOMES, Outlines, Place, Town, described, no_features
from geo_dengue.place.whole_town import TownMaps, whole_town
from geo_dengue.scenarios.files import packaged
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.gazetteer import known_towns, populations_of, shipped_towns


def town_of(code: int | None) -> Town | None:
    """Return the town of an IBGE code."""
    return Town(code, shipped_towns()["name"].get(code, "")) if code else None


def register_homes(addresses: pd.DataFrame, crs: pyproj.CRS) -> pd.DataFrame:
    """Return a register's addresses as `TownMaps` takes them, with 1 or 0 ``homes`` at each."""
    table = pd.DataFrame(in_metres(addresses, crs), columns=["x", "y"])
    table["census_block"] = addresses["block"].to_numpy()
    table["homes"] = addresses["is_home"].to_numpy(float)
    for ours, theirs in {"street": "street", "locality": "neighbourhood"}.items():
        spelling, texts = pd.factorize(addresses[theirs])
        table[ours] = np.array([proper_name(text) for text in texts.tolist()], object)[spelling]
    return table.dropna(subset="x")


def _with_ids(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Number the polygons that have no id, and refuse two with the same."""
    table = table.reset_index(drop=True)
    numbers = pd.Series(table.index + 1).astype(str)
    ids = table["id"].replace("", None).astype(object).fillna(numbers)
    if ids.duplicated().any():
        repeated = ids[ids.duplicated()].iloc[0]
        raise InputError(Message("maps.repeated_area_id", id=repeated))
    return table.assign(id=ids)


def _own_streets(maps: Maps) -> gpd.GeoDataFrame | None:
    """Return the user's streets that are drawn as lines, if any layer of streets is given."""
    streets = maps.own("streets")
    if streets is None:
        return None
    return streets[streets.geom_type.str.endswith("LineString")][["name", "geometry"]]


def _population(maps: Maps) -> tuple[float, str] | None:
    """Return the town's residents and where the figure is from, if it is known."""
    if not maps.town:
        return None
    known = known_towns(offline=maps.request.offline)
    (population,) = populations_of([maps.town], known)
    if np.isnan(population):
        return None
    return population, "geonames" if known["is_rough"][maps.town] else "town_census"


def _census_of_town(
    census: gpd.GeoDataFrame, town: int | None, near: gpd.GeoSeries
) -> gpd.GeoDataFrame:
    """Return the polygons that are the town's by their code, or else are ``near`` its maps."""
    is_ours = census["tract"].fillna("").str.startswith(str(town))
    if not is_ours.any():
        is_ours = census.intersects(near.to_crs(4326).iloc[0])
    if not is_ours.any():
        raise InputError(Message("maps.census_outside_town"))
    return census[is_ours].reset_index(drop=True)


def read_town(maps: Maps, *, for_district: bool = False) -> Place | None:
    """Return the town as its maps give it, or None if they enclose no block.

    A district has the user's blocks and streets already, and takes only the town's census. It needs
    no register if the faces count homes, since theirs are inside their blocks.
    """
    ground = maps.faces.ground if maps.faces else None
    register = None if for_district and ground and ground.counts_homes else maps.register
    blocks = None if for_district else maps.own("blocks")
    streets = None if for_district else _own_streets(maps)
    if ground and ground.blocks.crs:
        crs = ground.blocks.crs
        extent = ground.blocks.total_bounds
    elif register:
        crs = utm_crs(*register.addresses[["latitude", "longitude"]].median())
        points = in_metres(register.addresses, crs)
        extent = np.concatenate([np.nanmin(points, axis=0), np.nanmax(points, axis=0)])
    elif blocks is not None or (streets is not None and len(streets)):
        drawn = blocks if blocks is not None else streets
        assert drawn is not None
        crs = utm_crs_round(drawn)
        extent = drawn.to_crs(crs).total_bounds
    else:
        return None

    census = maps.census
    neighbourhoods = maps.neighbourhoods
    if census:
        near = gpd.GeoSeries([shapely.box(*extent)], crs=crs)
        polygons = _census_of_town(census.features, maps.town, near)
        census = Outlines(polygons.to_crs(crs), census.origin)
    if neighbourhoods:
        neighbourhoods = Outlines(neighbourhoods.features.to_crs(crs), neighbourhoods.origin)
    homes = register_homes(register.addresses, crs).query("homes > 0") if register else None
    people = maps.request.people
    usual_people = packaged("city_tables")["people"]
    town_maps = TownMaps(
        crs=crs,
        town=town_of(maps.town),
        ground=ground,
        register=homes if homes is not None and len(homes) else None,
        blocks=None if blocks is None else _with_ids(blocks).to_crs(crs),
        streets=None if streets is None else streets.to_crs(crs),
        neighbourhoods=neighbourhoods,
        census=census,
        population=None if census else _population(maps),
        per_home=people.per_home if people else None,
        per_hectare=people.per_hectare if people else usual_people["per_hectare"],
    )
    return whole_town(town_maps)


def place_of_areas(areas: gpd.GeoDataFrame, file: Source | None, maps: Maps) -> Place:
    """Return a place whose blocks are the user's own areas, with ``residents``, as they are."""
    crs = utm_crs_round(areas)
    blocks = described(_with_ids(areas).to_crs(crs))
    blocks["homes"] = (blocks["residents"] / PER_HOME).round()
    is_small = blocks["residents"].between(0, FEWEST_HOMES * PER_HOME, inclusive="neither")
    notify("areas_small", count=int(is_small.sum()), homes=FEWEST_HOMES, file=file and file.name)
    origins = {"blocks": ("own",), "residents": ("own",)}

    streets = _own_streets(maps)
    if streets is not None:
        origins["streets"] = ("own",)
    elif maps.osm_at_hand:
        features = maps.whole_extract.features
        streets = features[(features["layer"] == "streets") & (features.geom_type == "LineString")]
        origins["streets"] = ("osm",)
    elif maps.faces:
        streets = maps.faces.ground.streets
        origins["streets"] = ("ibge",)
    streets = no_features(crs) if streets is None else streets.to_crs(crs)
    if blocks["name"].eq("").all():
        blocks["name"] = street_names(blocks.geometry.to_numpy(), streets)

    outlines = no_features(crs)
    if maps.request.has_own("neighbourhoods") and maps.neighbourhoods:
        outlines = maps.neighbourhoods.features.to_crs(crs)
        blocks["neighbourhood"] = neighbourhoods_of(blocks, outlines)
        origins["neighbourhoods"] = ("own",)
    return Place(
        blocks,
        streets,
        outlines,
        origins,
        "own",
        town_of(maps.named_town),
        origins.get("streets") == ("ibge",),
    )
