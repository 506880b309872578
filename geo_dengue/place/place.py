"""This module defines the one `Place` on which every command stands."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.people import Homes
from geo_dengue.domain.shapes import areas_holding

FEWEST_HOMES = 10
"""A block with fewer would point to a family, so it is joined to a neighbour."""
SEPARATOR = "; "
"""What stands between the ids of a block's ``members``."""
BLOCK_COLUMNS = ("id", "name", "neighbourhood", "residents", "homes", "members", "is_rural")

_AT_AN_ADDRESS = 15.0  # metres


class Town(NamedTuple):
    """A town is a municipality, known by its IBGE code."""

    code: int
    name: str
    """Blank for a code that IBGE did not have in 2022."""


class Outlines(NamedTuple):
    """Outlines are polygons that divide a town, such as its neighbourhoods or census tracts."""

    features: gpd.GeoDataFrame
    origin: str

    @property
    def is_by_neighbourhood(self) -> bool:
        """Say whether they are neighbourhoods, each with a name of its own, and not tracts."""
        names = self.features["name"]
        has_tracts = "tract" in self.features and self.features["tract"].fillna("").ne("").any()
        return bool(names.ne("").all() and names.is_unique and not has_tracts)


@dataclass(frozen=True)
class Place:
    """A place is a whole town or a district. Its layers are in metres, in one CRS."""

    blocks: gpd.GeoDataFrame
    """With `BLOCK_COLUMNS`. The ``members`` are the ids of all that were joined into a block."""
    streets: gpd.GeoDataFrame
    """Centre lines with their ``name``. There may be none."""
    neighbourhoods: gpd.GeoDataFrame
    """Their outlines, with their ``name``. There may be none, even where blocks name theirs."""
    origins: Mapping[str, tuple[str, ...]]
    """Where each layer came from, as names of the section ``origins`` of the phrases."""
    source: str
    """The map that it stands on: ``osm``, ``ibge``, ``own``, ``register`` or ``schematic``."""
    town: Town | None = None
    uses_faces: bool = False
    """Whether IBGE's faces gave its blocks, its streets or its homes."""
    dwellings: pd.DataFrame | None = None
    """Points with ``x``, ``y``, ``homes``, ``residents``, ``census_block`` and their ``block``'s
    row. They are never written."""
    land_use: LandUse | None = None
    """A district's ground by class, for the mosquitoes' model. Its blocks are in the same order."""
    homes: Homes | None = None
    """Where in each of a district's blocks its people are, if the run needs them."""

    @property
    def is_whole_town(self) -> bool:
        """Say whether it is a whole town, and not a district with its ground by class."""
        return self.land_use is None

    @property
    def title(self) -> str | None:
        """Return the town's name, if it is all of a town that is known."""
        return self.town.name if self.town and self.is_whole_town else None

    @property
    def inhabited(self) -> gpd.GeoDataFrame:
        """Return the blocks that have residents, numbered afresh."""
        return self.blocks[self.blocks["residents"] > 0].reset_index(drop=True)

    @property
    def has_joined_blocks(self) -> bool:
        """Say whether any block has members other than itself."""
        return bool((self.blocks["members"] != self.blocks["id"]).any())

    @property
    def has_counted_homes(self) -> bool:
        """Say whether its blocks' homes rest on a count, not on the town's total or a guess."""
        is_counted = self.origins.get("homes", ("estimated",)) != ("estimated",)
        return is_counted or self.origins.get("residents") == ("own",)

    def rows_of(self, ids: "pd.Series[str]") -> Integers:
        """Return the row of the block that has each id, or that it was joined into; or −1."""
        return rows_of_ids(self.blocks, ids)

    def rows_at_addresses(self, points: Floats, metres: float) -> Integers:
        """Return the row of the block of the register's home within reach of each point, or −1."""
        rows = np.full(len(points), -1)
        if self.dwellings is not None and self.origins.get("homes") == ("register",):
            is_known = np.isfinite(points).all(axis=1)
            addresses = KDTree(self.dwellings[["x", "y"]].to_numpy())
            nearest = addresses.query(points[is_known], distance_upper_bound=metres)[1]
            rows[is_known] = np.append(self.dwellings["block"], -1)[nearest]
        return rows

    def rows_holding(self, points: Floats) -> Integers:
        """Return the row of the inhabited block of each point, or −1 if there is none near.

        An address is recorded from the street, so a point at one is of the block that the register
        names for it, wherever it falls.
        """
        rows = self.rows_at_addresses(points, _AT_AN_ADDRESS)
        inhabited = np.flatnonzero(self.blocks["residents"] > 0)
        outlines = self.blocks.geometry.to_numpy()[inhabited]
        is_open = (rows < 0) & np.isfinite(points).all(axis=1)
        held = areas_holding(np.asarray(shapely.points(points[is_open])), outlines)
        rows[is_open] = np.append(inhabited, -1)[held]
        return rows

    def with_origin(self, layer: str, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Return features of one of its layers, with a column that says where that came from."""
        return features.assign(origin="+".join(self.origins.get(layer, ())))

    def summary(self) -> dict[str, object]:
        """Return what ``summary.json`` says of it."""
        residents = self.blocks["residents"]
        return {
            "town": self.town and self.town.name,
            "ibge_code": self.town and self.town.code,
            "origins": {layer: list(origins) for layer, origins in self.origins.items()},
            "blocks": len(self.blocks),
            "street_km": round(float(self.streets.length.sum()) / 1000, 1),
            "residents": round(residents.sum()) if residents.notna().any() else None,
        }


def rows_of_ids(blocks: gpd.GeoDataFrame, ids: "pd.Series[str]") -> Integers:
    """Return the row of the block that has each id, as its own or among its members; or −1."""
    rows: dict[str, int] = {}
    for row, members in enumerate(blocks["members"].fillna("").tolist()):
        if members:
            rows.update(dict.fromkeys(members.split(SEPARATOR), row))
    rows.update(zip(blocks["id"].tolist(), range(len(blocks)), strict=True))
    codes, distinct = pd.factorize(ids)
    row_of_code = [rows.get(each, -1) for each in distinct.tolist()]
    row_of_code.append(-1)  # a missing id has the code −1
    return np.array(row_of_code)[codes]


def described(blocks: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Return the blocks with `BLOCK_COLUMNS` alone, and blanks for what they lack."""
    table = blocks.reset_index(drop=True).reindex(columns=[*BLOCK_COLUMNS, "geometry"])
    for column in ("id", "name", "neighbourhood", "members"):
        table[column] = table[column].astype(object).fillna("").astype(str)
    table["members"] = table["members"].where(table["members"] != "", table["id"])
    table["is_rural"] = table["is_rural"].eq(True)
    return gpd.GeoDataFrame(table.astype({"residents": float, "homes": float}))


def no_features(crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """Return a layer of named features that has none."""
    return gpd.GeoDataFrame({"name": pd.Series(dtype=object)}, geometry=[], crs=crs)
