"""This module holds the result that `network` returns."""

from typing import TYPE_CHECKING, ClassVar

import geopandas as gpd
import pandas as pd

from geo_dengue.export.network.project import LAYERS_FILE
from geo_dengue.language.wording import Language
from geo_dengue.results.result import Result
from geo_dengue.towns.run import NetworkRun

if TYPE_CHECKING:
    import folium


class NetworkResult(Result):
    """This is the result of `network`. ``NetworkResult(folder)`` opens that of an earlier run."""

    _commands: ClassVar[tuple[str, ...]] = ("network",)
    _run: NetworkRun | None = None

    def _read_layer(self, name: str) -> gpd.GeoDataFrame:
        return gpd.read_file(self._file(LAYERS_FILE), layer=name)

    @property
    def cities(self) -> gpd.GeoDataFrame:
        """Return the table of ``cities.csv``, with each town's polygon, or else its seat."""
        return self._run.towns.copy() if self._run else self._read_layer("cities")

    @property
    def links(self) -> gpd.GeoDataFrame:
        """Return the table of ``links.csv``, with a line from seat to seat."""
        return self._run.links.copy() if self._run else self._read_layer("links")

    @property
    def totals(self) -> pd.DataFrame:
        """Return the table of ``totals.csv``, which sums over all towns for every day.

        It has ``day``, ``strategy``, ``removed`` (the people who have had dengue) and
        ``towns_reached``. An ensemble adds ``removed_low`` and ``removed_high``.
        """
        return self._run.totals if self._run else pd.read_csv(self._file("totals.csv"))

    @property
    def series(self) -> pd.DataFrame:
        """Return the table of ``series.csv``, which has each town on each saved day.

        It has ``strategy``, ``day``, ``ibge_code`` and ``removed_percent``.
        """
        return self._run.series if self._run else pd.read_csv(self._file("series.csv"))

    def map(self, *, lang: str = "pt") -> "folium.Map":
        """Return a folium map of the onsets and the links, to show in a notebook and add to.

        Parameters
        ----------
        lang : default: pt
            The language of the labels: ``pt`` or ``en``.
        """
        from geo_dengue.export.network.folium_map import network_map

        return network_map(self.cities, self.links, Language(lang))
