"""Tables of points, whether they come with columns of coordinates or as a map layer."""

import numpy as np
import pandas as pd
import shapely

from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources import layers
from geo_dengue.sources.tables.finding import read_sheets
from geo_dengue.sources.tables.headings import Choices
from geo_dengue.sources.tables.schema import KINDS
from geo_dengue.sources.tables.sheet import Sheet
from geo_dengue.sources.time_zones import hours_from_utc

_AXES = ("latitude", "longitude")


def sheets_of_points(
    path: Source,
    kinds: list[str],
    choices: Choices = None,
    layer: str | None = None,
    crs: str | None = None,
) -> list[Sheet]:
    """A layer's geometry becomes its coordinates, in place of any such columns."""
    if not layers.is_a_layer(path):
        return read_sheets(path, kinds, choices)
    points = layers.read_layer(path, layer=layer, crs=crs, dimensions=(layers.POINTS,))
    x, y = shapely.get_coordinates(shapely.centroid(points.geometry.to_numpy())).T
    table = pd.DataFrame(points.drop(columns="geometry")).dropna(axis=1, how="all")
    axes = [KINDS["cases"].quantities[name] for name in _AXES]
    table = table[[h for h in table if all(axis.rank(str(h)) is None for axis in axes)]]
    shift = pd.Timedelta(hours=hours_from_utc(point=(float(np.median(y)), float(np.median(x)))))
    for heading, column in table.select_dtypes("datetimetz").items():
        if str(column.dt.tz) == "UTC":  # as a GPS receiver stamps them; midnight is a plain date
            table[heading] = column.where(column == column.dt.normalize(), column + shift)
    return read_sheets(path, kinds, choices, table=table.assign(latitude=y, longitude=x))


def coordinates_of(sheet: Sheet) -> pd.DataFrame:
    """``latitude`` and ``longitude`` by line, NaN where they are unknown."""
    if sheet.has(*_AXES):
        sheet.heading("latitude"), sheet.heading("longitude")
    table = pd.DataFrame({name: sheet.values(name) for name in _AXES}, sheet.cells.index)
    return table.mask((table == 0).all(axis=1))  # what some forms put for no place
