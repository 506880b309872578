"""A run's towns and the links between them."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.brazil.town_names import TownIndex
from geo_dengue.towns.links import Links, points_in_space


class Geography(NamedTuple):
    towns: gpd.GeoDataFrame
    """By code, with name, population, latitude, longitude, zone, r0, immune and any polygon."""
    others: gpd.GeoSeries
    """The polygons of the state's towns that are not in the run."""
    town_index: TownIndex
    links: Links
    link_status: list[str] | None

    @property
    def people(self) -> Floats:
        return np.array(self.towns["population"], float)

    @property
    def points(self) -> Floats:
        return points_in_space(self.towns["latitude"], self.towns["longitude"])
