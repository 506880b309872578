"""Reading back what a neighbourhood run wrote."""

import os
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
from numpy.typing import NDArray

from geo_dengue.export.city.run import LAYERS_FILE
from geo_dengue.export.folder import read_summary
from geo_dengue.studies.calls import require_choice


class Raster(NamedTuple):
    """Values in rows from north to south, NaN off the land; with their transform and CRS."""

    values: NDArray[np.float32]
    transform: Any
    crs: Any


class CityResult:
    """The results in a folder that `city` wrote, read when they are asked for."""

    _commands: ClassVar[tuple[str, ...]] = ("city", "plan")

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).resolve()
        self.summary = read_summary(self.folder, *self._commands)

    @property
    def totals(self) -> pd.DataFrame:
        """``day``, ``strategy``, ``adults`` (∫ψM), ``aquatic`` (∫ψA) and whatever else was kept."""
        table = pd.read_csv(self.folder / "totals.csv")
        names = np.repeat(list(self.summary["strategies"]), self.summary["days"] + 1)
        return table.assign(strategy=names)  # as typed, without the guard for spreadsheets

    def layer(self, name: str) -> gpd.GeoDataFrame:
        """A layer of ``layers.gpkg``, such as ``blocks``, ``streets`` or ``buildings``."""
        require_choice("layer", name, list(gpd.list_layers(self.folder / LAYERS_FILE)["name"]))
        return gpd.read_file(self.folder / LAYERS_FILE, layer=name)

    def raster(self, name: str, *, strategy: str = "baseline", day: int | None = None) -> Raster:
        """``adults``, ``aquatic``, ``reproduction`` or ``wolbachia`` on a saved day (by default the
        last), as (rows, columns); or the field ``psi``, ``diffusion``, ``wind``, ``insecticide``,
        ``capacity`` or ``people``, as (bands, rows, columns)."""
        require_choice("strategy", strategy, list(self.summary["strategies"]))
        folder, saved = self.summary["strategies"][strategy]["folder"], self.summary["saved_days"]
        rasters = [Path(file) for file in self.summary["files"] if file.endswith(".tif")]
        maps, fields = (
            [path.stem.split("_")[0] for path in rasters if path.parent.name == parent]
            for parent in (folder, "fields")
        )
        require_choice("raster", name, dict.fromkeys(maps + fields))
        if name in maps:
            require_choice("saved day", day := saved[-1] if day is None else day, saved)
            file, band = f"{folder}/{name}", saved.index(day) + 1
        else:
            file, band = f"fields/{name}" + (f"_{folder}" if name == "insecticide" else ""), None
        with rasterio.open(self.folder / f"{file}.tif") as raster:
            return Raster(raster.read(band), raster.transform, raster.crs)
