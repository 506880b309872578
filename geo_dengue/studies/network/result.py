"""Reading back what a network run wrote."""

import os
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geo_dengue.export.folder import read_summary
from geo_dengue.export.network.run import LAYERS_FILE


class NetworkResult:
    """The results in a folder that `network` wrote, read when they are asked for."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).resolve()
        self.summary = read_summary(self.folder, "network")

    @property
    def cities(self) -> gpd.GeoDataFrame:
        """The columns of ``cities.csv``, with each town's polygon, or else its seat."""
        return gpd.read_file(self.folder / LAYERS_FILE, layer="cities")

    @property
    def links(self) -> gpd.GeoDataFrame:
        """The columns of ``links.csv``, with a line from seat to seat."""
        return gpd.read_file(self.folder / LAYERS_FILE, layer="links")

    @property
    def totals(self) -> pd.DataFrame:
        """``day``, ``strategy``, ``removed`` (people) and ``towns_reached``."""
        return pd.read_csv(self.folder / "totals.csv")

    @property
    def series(self) -> pd.DataFrame:
        """``strategy``, ``day``, ``ibge_code`` and ``removed_percent``, on the saved days."""
        return pd.read_csv(self.folder / "series.csv")
