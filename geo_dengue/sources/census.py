"""This module reads census tracts, or any polygons with their residents."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_dengue.language.notices import notify
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.layers import read_layer
from geo_dengue.sources.tables.finding import read_attributes
from geo_dengue.sources.tables.headings import Choices
from geo_dengue.sources.tables.schema import KINDS


def read_census(
    path: Source, layer: str | None = None, crs: str | None = None, choices: Choices = None
) -> gpd.GeoDataFrame:
    """Read a layer of polygons as `census_from_polygons` gives them."""
    return census_from_polygons(read_layer(path, layer=layer, crs=crs), path, choices)


def has_residents(polygons: gpd.GeoDataFrame) -> bool:
    """Say whether any column is plainly of residents."""
    residents = KINDS["people"].quantities["residents"]
    return any(residents.rank(str(heading)) is not None for heading in polygons.columns)


def census_from_polygons(
    polygons: gpd.GeoDataFrame, path: Source, choices: Choices = None
) -> gpd.GeoDataFrame:
    """Return polygons with ``residents``, and any ``id``, ``name`` and ``tract``.

    Those with no number of residents are left out.
    """
    sheet = read_attributes(path, polygons, "people", choices)
    table = polygons[["geometry"]].assign(residents=sheet.values("residents"))
    for name in ("id", "name"):
        is_ambiguous = len(sheet.headings.candidates(name)) > 1
        table[name] = "" if is_ambiguous else sheet.texts(name).to_numpy()
    # IBGE repeats a tract's residents on each of its parts.
    tracts = sheet.texts("tract").to_numpy()
    table["tract"] = tracts
    is_part = pd.Series(tracts).duplicated(keep=False).to_numpy() & (tracts != "")
    if is_part.any():
        joined = table[is_part].dissolve(["tract", "residents"], dropna=False, as_index=False)
        notify("census_parts", count=int(is_part.sum()) - len(joined), file=path.name)
        table = pd.concat([table[~is_part], joined], ignore_index=True)
    is_blank = np.isnan(table["residents"])
    notify("census_blank", count=int(is_blank.sum()), file=path.name)
    return gpd.GeoDataFrame(table[~is_blank])
