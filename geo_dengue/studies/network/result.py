"""What `network` returns."""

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
    """The results of `network`. ``NetworkResult(folder)`` opens those of an earlier run."""

    _commands: ClassVar[tuple[str, ...]] = ("network",)
    _run: NetworkRun | None = None

    def _layer(self, name: str) -> gpd.GeoDataFrame:
        return gpd.read_file(self._file(LAYERS_FILE), layer=name)

    @property
    def cities(self) -> gpd.GeoDataFrame:
        """The columns of ``cities.csv``, with each town's polygon, or else its seat."""
        return self._run.towns.copy() if self._run else self._layer("cities")

    @property
    def links(self) -> gpd.GeoDataFrame:
        """The columns of ``links.csv``, with a line from seat to seat."""
        return self._run.links.copy() if self._run else self._layer("links")

    @property
    def totals(self) -> pd.DataFrame:
        """``day``, ``strategy``, ``removed`` (people) and ``towns_reached``."""
        return self._run.totals if self._run else pd.read_csv(self._file("totals.csv"))

    @property
    def series(self) -> pd.DataFrame:
        """``strategy``, ``day``, ``ibge_code`` and ``removed_percent``, on the saved days."""
        return self._run.series if self._run else pd.read_csv(self._file("series.csv"))

    def map(self, *, lang: str = "pt") -> "folium.Map":
        """A folium map of the towns' onsets and the links, to show in a notebook and add to.

        Parameters
        ----------
        lang : default: pt
            The language of the labels: ``pt`` or ``en``.
        """
        from geo_dengue.export.network.folium_map import network_map

        return network_map(self.cities, self.links, Language(lang))
