"""This module makes a whole town's `Place` from the best of the maps that there are."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from geo_dengue.domain.people import PER_HOME
from geo_dengue.domain.shapes import areas_holding
from geo_dengue.language.notices import notify
from geo_dengue.place import rough_blocks
from geo_dengue.place.countryside import with_countryside
from geo_dengue.place.from_faces import TownGround
from geo_dengue.place.joining import joined_blocks
from geo_dengue.place.naming import commonest, neighbourhoods_of, street_names
from geo_dengue.place.place import Outlines, Place, Town, described, no_features, rows_of_ids
from geo_dengue.place.residents import JUST_OUTSIDE, shared_by_area, whole_numbers

_FAR_FROM_ITS_BLOCK = 400.0  # metres; an address any further off has another edition's number
_BESIDE = 100.0  # metres from a neighbourhood
_PLAUSIBLE_PER_HOME = 1.0, 6.0  # residents


@dataclass(frozen=True, kw_only=True)
class TownMaps:
    """These are the maps and counts that there are of a town, in metres. Any may be missing."""

    crs: pyproj.CRS
    town: Town | None = None
    ground: TownGround | None = None
    register: pd.DataFrame | None = None
    """Its homes, with ``x``, ``y``, ``homes``, ``census_block``, ``street`` and ``locality``."""
    blocks: gpd.GeoDataFrame | None = None
    """The user's own, with ``id`` and ``name``."""
    streets: gpd.GeoDataFrame | None = None
    """The user's own, with ``name``."""
    neighbourhoods: Outlines | None = None
    """With ``name``."""
    census: Outlines | None = None
    """With ``residents`` and ``tract``."""
    population: tuple[float, str] | None = None
    """The town's residents, and where the figure is from."""
    per_home: float | None = None
    """The residents of a home, if the user has said."""
    per_hectare: float
    """The residents to assume, where nothing is counted."""


def _blocks(maps: TownMaps) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return the user's blocks, else IBGE's, else the register's, else those between streets."""
    if maps.blocks is not None:
        return maps.blocks, ("own",)
    if maps.ground and maps.register is not None:
        is_undrawn = rows_of_ids(maps.ground.blocks, maps.register["census_block"]) < 0
        taken = maps.ground.blocks.geometry.to_numpy()
        added = rough_blocks.blocks_round_homes(maps.register[is_undrawn], taken)
        if len(added):
            both = [maps.ground.blocks, gpd.GeoDataFrame(added, crs=maps.crs)]
            return pd.concat(both), ("ibge", "register")
    if maps.ground:
        return maps.ground.blocks, ("ibge",)
    if maps.register is not None:
        blocks = rough_blocks.blocks_round_homes(maps.register, np.array([]))
        if blocks.empty:
            blocks = rough_blocks.squares_round_homes(maps.register)
        return blocks, ("register",)
    assert maps.streets is not None
    outlines = rough_blocks.blocks_between(maps.streets.geometry.to_numpy())
    ids = np.arange(1, len(outlines) + 1).astype(str)
    return pd.DataFrame({"id": ids, "geometry": outlines}), ("own",)


def _in_blocks(dwellings: pd.DataFrame, blocks: gpd.GeoDataFrame) -> pd.DataFrame:
    """Give each dwelling the ``block`` that its codes name, else the one that it is in or near."""
    points = dwellings[["x", "y"]].to_numpy()
    block = rows_of_ids(blocks, dwellings["census_block"])
    bounds = blocks.bounds.to_numpy()[block]
    metres_outside = np.maximum(bounds[:, :2] - points, points - bounds[:, 2:]).max(axis=1)
    is_lost = (block < 0) | (metres_outside > _FAR_FROM_ITS_BLOCK)
    lost = np.asarray(shapely.points(points[is_lost]))
    block[is_lost] = areas_holding(lost, blocks.geometry.to_numpy())
    return dwellings.assign(block=block)


def _dwellings(maps: TownMaps, blocks: gpd.GeoDataFrame) -> tuple[pd.DataFrame, str]:
    """Return the register's homes, else the faces', else a guess; and which it is."""
    if maps.register is not None:
        return _in_blocks(maps.register, blocks), "register"
    if maps.ground and maps.ground.counts_homes:
        return _in_blocks(maps.ground.dwellings.query("homes > 0"), blocks), "ibge"
    homes = maps.per_hectare / PER_HOME * rough_blocks.lived_in_hectares(blocks.geometry.to_numpy())
    if maps.ground and maps.ground.dwellings["share"].any():
        along_faces = maps.ground.dwellings.query("share > 0")
        along_faces = along_faces.assign(homes=homes.sum() * along_faces["share"])
        return _in_blocks(along_faces, blocks), "estimated"
    middles = blocks.representative_point()
    table = pd.DataFrame({"x": middles.x, "y": middles.y, "homes": homes, "census_block": ""})
    return table.assign(block=np.arange(len(blocks))), "estimated"


def _shared_by_town(
    maps: TownMaps, dwellings: pd.DataFrame, homes_origin: str
) -> tuple[float, str]:
    """Return the residents of a home, where no area has a census of its own, and their origin."""
    if maps.per_home and homes_origin != "estimated":
        return maps.per_home, "per_home"
    if maps.population:
        population, origin = maps.population
        per_home = population / dwellings["homes"].sum()
        fewest, most = _PLAUSIBLE_PER_HOME
        is_whole = fewest <= per_home <= most or (homes_origin == "estimated" and maps.ground)
        if is_whole:
            notify("residents_by_town", count=int(homes_origin != "register"))
            return per_home, origin
    if homes_origin == "estimated":
        notify("residents_guessed", density=maps.per_hectare)
        return PER_HOME, "assumed"
    return PER_HOME, "per_home"


def _streets(maps: TownMaps) -> tuple[gpd.GeoDataFrame, tuple[str, ...]]:
    """Return the user's streets, else those of the faces, else none; and their origin."""
    if maps.streets is not None:
        return maps.streets, ("own",)
    if maps.ground:
        return maps.ground.streets, ("ibge",)
    return no_features(maps.crs), ()


def _with_neighbourhoods(
    blocks: gpd.GeoDataFrame, dwellings: pd.DataFrame, maps: TownMaps
) -> tuple[gpd.GeoDataFrame, tuple[str, ...]]:
    """Name each block's neighbourhood, by their outlines or else by the register's localities."""
    outlines = maps.neighbourhoods
    if outlines:
        reach = JUST_OUTSIDE if maps.census and maps.census.is_by_neighbourhood else _BESIDE
        names = neighbourhoods_of(blocks, outlines.features, reach)
        return blocks.assign(neighbourhood=names), (outlines.origin,)
    if "locality" not in dwellings:
        return blocks, ()
    names = commonest(dwellings["block"].to_numpy(), dwellings["locality"], 1)
    origins = ("register",) if len(names) else ()
    return blocks.assign(neighbourhood=names), origins


def whole_town(maps: TownMaps) -> Place | None:
    """Return the town's place, or None if its maps enclose no block.

    The residents add up to the census by tract, else by neighbourhood, else by town.
    """
    if all(each is None for each in (maps.blocks, maps.ground, maps.register, maps.streets)):
        return None
    table, block_origins = _blocks(maps)
    blocks = described(gpd.GeoDataFrame(table, crs=maps.crs))
    if blocks.empty:
        return None
    dwellings, homes_origin = _dwellings(maps, blocks)
    if maps.census:
        blocks, dwellings = shared_by_area(
            blocks,
            dwellings,
            maps.census.features,
            is_by_neighbourhood=maps.census.is_by_neighbourhood,
            has_every_home=homes_origin == "register",
        )
        residents_origin = maps.census.origin
    else:
        per_home, residents_origin = _shared_by_town(maps, dwellings, homes_origin)
        dwellings = dwellings.assign(residents=per_home * dwellings["homes"])
    if homes_origin == "estimated":
        dwellings["homes"] = dwellings["residents"] / (maps.per_home or PER_HOME)
        if maps.census:
            homes_origin = "census_residents"
    dwellings = dwellings[dwellings["residents"] > 0]

    blocks, neighbourhood_origins = _with_neighbourhoods(blocks, dwellings, maps)
    boundary = maps.census.features.geometry.to_numpy() if maps.census else None
    blocks, dwellings = with_countryside(blocks, dwellings, boundary)
    for column in ("homes", "residents"):
        blocks[column] = np.bincount(dwellings["block"], dwellings[column], len(blocks))

    streets, street_origins = _streets(maps)
    if street_origins == ("own",):
        names = blocks["name"].fillna("")
        blocks["name"] = names.where(names != "", street_names(blocks.geometry.to_numpy(), streets))
    origins = {
        "streets": street_origins,
        "blocks": block_origins,
        "neighbourhoods": neighbourhood_origins,
        "homes": (homes_origin,),
        "residents": (residents_origin,),
    }
    outlines = maps.neighbourhoods.features if maps.neighbourhoods else no_features(maps.crs)
    return Place(
        blocks=described(blocks),
        streets=streets,
        neighbourhoods=outlines,
        origins={layer: origin for layer, origin in origins.items() if origin},
        source=block_origins[0],
        town=maps.town,
        uses_faces=maps.ground is not None,
        dwellings=dwellings[["x", "y", "homes", "residents", "census_block", "block"]],
    )


def ready_to_show(town: Place) -> Place:
    """Return the town with its blocks of few homes joined, and its counts made whole."""
    assert town.dwellings is not None
    blocks, new_row = joined_blocks(town.blocks, ["homes", "residents"])
    blocks["homes"] = blocks["homes"].round()
    blocks["residents"] = whole_numbers(blocks["residents"].to_numpy(), blocks["neighbourhood"])
    dwellings = town.dwellings.assign(block=new_row[town.dwellings["block"]])
    return replace(town, blocks=blocks, dwellings=dwellings)
