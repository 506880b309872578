"""Reading a district's trap counts and larval indices."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_dengue.base.text import fold
from geo_dengue.domain.capacity import LEAST, Capacity, CapacityByArea
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.shapes import clipped, disjoint
from geo_dengue.inputs.simulation.notified import points_on_land
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.field import Larvae
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.sources import layers
from geo_dengue.sources.surveys import read_larval_indices, read_traps
from geo_dengue.sources.tables.headings import Choices, with_main


def read_traps_of(scenario: CityScenario) -> pd.DataFrame | None:
    if not (keys := scenario.traps):
        return None
    choices = with_main(scenario.columns, "traps", keys.column)
    return read_traps(keys.file, keys.layer, keys.crs, choices).dropna(subset="count")


def readings_on_land(
    scenario: CityScenario, traps: pd.DataFrame | None, land_use: LandUse
) -> gpd.GeoDataFrame | None:
    if traps is None or not scenario.traps:
        return None
    return points_on_land(traps, land_use.area, scenario.traps.file, "traps", land_use.sea)


def _outlines(rules: Larvae, names: Any, land_use: LandUse) -> Any:
    """The polygons that the table's areas name, by folded name: whichever column names most."""
    path = rules.areas or (rules.file if rules.file.suffix.lower() in layers.SUFFIXES else None)
    table = land_use.blocks[["block_id", "geometry"]]
    if path:
        table = layers.read_layer(path, layer=rules.layer, crs=rules.crs).to_crs(land_use.area.crs)
    keys = [
        table[c].map(layers.as_text).fillna("").map(fold) for c in table.columns.drop("geometry")
    ]
    best = max(keys, key=lambda column: names.isin(column).sum(), default=None)
    if best is None or not names.isin(best).any():
        raise InputError(
            Message(
                "simulation_inputs.no_area_such_named",
                file=rules.file,
                example=names.iloc[0],
                path=path or Message("simulation_inputs.ids_blocks"),
            )
        )
    return table.make_valid().groupby(best).agg(shapely.union_all)


def capacity_from_larvae(rules: Larvae, land_use: LandUse, choices: Choices) -> Capacity:
    """In proportion to the Breteau index, or else the house index."""
    table, file = read_larval_indices(rules.file, choices), rules.file.name
    index = table["breteau_index" if table["breteau_index"].notna().any() else "house_index"]
    names = table["area"].map(fold)
    notify("larvae_blank", count=int(index.isna().sum()), file=file)
    notify("larvae_repeated", count=int(names[index.notna()].duplicated().sum()), file=file)
    outlines, index = _outlines(rules, names, land_use), index.groupby(names).mean().dropna()
    unknown = index.index.difference(outlines.index)
    notify("larvae_unknown", count=len(unknown), file=file, examples=", ".join(unknown[:3]))
    index = index.drop(unknown)
    shapes = disjoint(clipped(outlines[index.index].to_numpy(), land_use.area.polygon))
    areas, values = shapely.area(shapes), index.to_numpy(float)
    if not areas @ values > 0:
        raise InputError(Message("simulation_inputs.no_index_above_zero", file=rules.file))
    blocks = land_use.blocks.geometry
    notify("larvae_incomplete", count=int((~blocks.intersects(shapely.union_all(shapes))).sum()))
    return CapacityByArea(shapes, np.maximum(values * areas.sum() / (areas @ values), LEAST))
