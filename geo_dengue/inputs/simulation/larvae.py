"""A district's larval indices become its map of breeding sites."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_dengue.base.text import fold
from geo_dengue.domain.capacity import LEAST, Capacity, CapacityByArea
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.shapes import clipped, disjoint
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.field import Larvae
from geo_dengue.sources import layers
from geo_dengue.sources.surveys import read_larval_indices
from geo_dengue.sources.tables.headings import Choices


def _outlines_by_name(keys: Larvae, names: "pd.Series[str]", land_use: LandUse) -> gpd.GeoSeries:
    """Return the surveyed areas' polygons, by whichever column holds most of these folded names."""
    path = keys.areas
    if not path and keys.file.suffix.lower() in layers.SUFFIXES:
        path = keys.file
    table = land_use.blocks[["block_id", "geometry"]]
    if path:
        table = layers.read_layer(path, layer=keys.layer, crs=keys.crs).to_crs(land_use.area.crs)
    headings = table.columns.drop("geometry")
    columns = [table[heading].map(layers.as_text).fillna("").map(fold) for heading in headings]
    best = max(columns, key=lambda column: names.isin(column).sum(), default=None)
    if best is None or not names.isin(best).any():
        raise InputError(
            Message(
                "simulation.survey_areas_unmatched",
                file=keys.file,
                example=names.iloc[0],
                path=path or Message("simulation.block_ids"),
            )
        )
    return gpd.GeoSeries(table.make_valid().groupby(best).agg(shapely.union_all))


def capacity_from_larvae(keys: Larvae, land_use: LandUse, columns: Choices) -> Capacity:
    """Return a capacity of mean 1, in proportion to the Breteau index or else the house index."""
    table = read_larval_indices(keys.file, columns)
    file = keys.file.name
    has_breteau = table["breteau_index"].notna().any()
    index = table["breteau_index" if has_breteau else "house_index"]
    names = table["area"].map(fold)
    notify("larvae_blank", count=int(index.isna().sum()), file=file)
    notify("larvae_repeated", count=int(names[index.notna()].duplicated().sum()), file=file)

    outlines = _outlines_by_name(keys, names, land_use)
    index = index.groupby(names).mean().dropna()
    unknown = index.index.difference(outlines.index)
    notify("larvae_unknown", count=len(unknown), file=file, examples=", ".join(unknown[:3]))
    index = index.drop(unknown)
    shapes = disjoint(clipped(np.asarray(outlines.loc[index.index]), land_use.area.polygon))
    areas = shapely.area(shapes)
    values = index.to_numpy(float)
    if not areas @ values > 0:
        raise InputError(Message("simulation.no_index_above_zero", file=keys.file))
    is_surveyed = land_use.blocks.intersects(shapely.union_all(shapes))
    notify("larvae_incomplete", count=int((~is_surveyed).sum()))
    relative_values = values * areas.sum() / (areas @ values)
    return CapacityByArea(shapes, np.maximum(relative_values, LEAST))
