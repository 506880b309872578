"""The study area, its UTM zone and its grid of cells."""

import math
from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from affine import Affine
from shapely.geometry.base import BaseGeometry

from geo_dengue.base.arrays import Floats

MARGIN = 150.0
"""Metres of map kept round the area, so that streets and coasts just outside it count."""

_BRAZIL = shapely.box(-74.1, -33.9, -28.8, 5.4)


def is_around_brazil(latitude: float, longitude: float) -> bool:
    return bool(_BRAZIL.contains(shapely.Point(longitude, latitude)))


def utm_crs(latitude: float, longitude: float) -> pyproj.CRS:
    """The local UTM zone: on SIRGAS 2000 within Brazil's bounding box, else on WGS 84.

    >>> utm_crs(-22.97, -43.18).name, utm_crs(2.82, -60.67).name, utm_crs(43.7, 7.4).name
    ('SIRGAS 2000 / UTM zone 23S', 'SIRGAS 2000 / UTM zone 20N', 'WGS 84 / UTM zone 32N')
    """
    zone = int((longitude + 180) // 6) % 60 + 1
    if is_around_brazil(latitude, longitude):
        if latitude < 0:
            return pyproj.CRS(5396 if zone == 26 else 31960 + zone)
        if zone <= 22:
            return pyproj.CRS(31954 + zone)
        if zone <= 24:
            return pyproj.CRS(6187 + zone)
    return pyproj.CRS((32700 if latitude < 0 else 32600) + zone)


def utm_crs_round(layer: gpd.GeoDataFrame) -> pyproj.CRS:
    """Return the UTM zone of the middle of a layer that is in degrees."""
    west, south, east, north = layer.total_bounds
    return utm_crs((south + north) / 2, (west + east) / 2)


def in_metres(table: pd.DataFrame, crs: pyproj.CRS) -> Floats:
    """Return the rows' ``longitude`` and ``latitude`` as east and north, or NaN."""
    to_metres = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    longitudes, latitudes = table[["longitude", "latitude"]].to_numpy(float).T
    points = np.column_stack(to_metres.transform(longitudes, latitudes))
    return np.where(np.isfinite(points), points, np.nan)


@dataclass(frozen=True)
class StudyArea:
    polygon: BaseGeometry
    crs: pyproj.CRS

    @classmethod
    def square(cls, latitude: float, longitude: float, size: float) -> Self:
        crs = utm_crs(latitude, longitude)
        to_metres = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
        x, y = (round(value) for value in to_metres.transform(longitude, latitude))
        return cls(shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2), crs)

    @classmethod
    def from_degrees(cls, outline: BaseGeometry) -> Self:
        centre = outline.envelope.centroid
        crs = utm_crs(centre.y, centre.x)
        return cls(gpd.GeoSeries([outline], crs=4326).to_crs(crs).make_valid().iloc[0], crs)

    @property
    def frame(self) -> shapely.Polygon:
        """The bounding box with its margin."""
        return self.polygon.envelope.buffer(MARGIN, join_style="mitre")

    def point(self, offset: tuple[float, float] = (0, 0)) -> shapely.Point:
        """The point so many metres east and north of the centre."""
        west, south, east, north = self.polygon.bounds
        return shapely.Point((west + east) / 2 + offset[0], (south + north) / 2 + offset[1])

    def in_degrees(self, shape: BaseGeometry) -> BaseGeometry:
        return gpd.GeoSeries([shape], crs=self.crs).to_crs(4326).iloc[0]


@dataclass(frozen=True)
class Grid:
    """Square cells in rows from north to south."""

    west: float
    north: float
    cell_size: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, shape: BaseGeometry, cell_size: float) -> Self:
        west, south, east, north = shape.bounds
        rows, columns = (
            max(1, math.ceil(length / cell_size - 1e-6)) for length in (north - south, east - west)
        )
        return cls(west, north, cell_size, rows, columns)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    def part(self, rows: slice, columns: slice) -> "Grid":
        west, north = (
            self.west + columns.start * self.cell_size,
            self.north - rows.start * self.cell_size,
        )
        return Grid(
            west, north, self.cell_size, rows.stop - rows.start, columns.stop - columns.start
        )

    @property
    def cells(self) -> int:
        return self.rows * self.columns

    @property
    def cell_hectares(self) -> float:
        return self.cell_size**2 / 1e4

    @property
    def transform(self) -> Affine:
        return Affine(self.cell_size, 0, self.west, 0, -self.cell_size, self.north)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        width, height = self.columns * self.cell_size, self.rows * self.cell_size
        return self.west, self.north - height, self.west + width, self.north
