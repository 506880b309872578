"""This module defines the study area, its UTM zone and its grid of cells."""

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
    """Say whether a point lies within Brazil's bounding box."""
    return bool(_BRAZIL.contains(shapely.Point(longitude, latitude)))


def utm_crs(latitude: float, longitude: float) -> pyproj.CRS:
    """Return the local UTM zone: on SIRGAS 2000 within Brazil's bounding box, else on WGS 84.

    >>> utm_crs(-22.97, -43.18).name, utm_crs(2.82, -60.67).name, utm_crs(43.7, 7.4).name
    ('SIRGAS 2000 / UTM zone 23S', 'SIRGAS 2000 / UTM zone 20N', 'WGS 84 / UTM zone 32N')
    """
    zone = int((longitude + 180) // 6) % 60 + 1
    if is_around_brazil(latitude, longitude):
        # The EPSG numbered the SIRGAS 2000 zones in several batches.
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
    """Return each row's ``longitude`` and ``latitude`` as metres east and north in ``crs``.

    A point that is missing, or that cannot be projected, is NaN.
    """
    to_metres = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    longitudes, latitudes = table[["longitude", "latitude"]].to_numpy(float).T
    points = np.column_stack(to_metres.transform(longitudes, latitudes))
    return np.where(np.isfinite(points), points, np.nan)


def shape_in_metres(shape: BaseGeometry, crs: pyproj.CRS) -> BaseGeometry:
    """Return a shape that is in degrees as a valid shape in ``crs``."""
    return gpd.GeoSeries([shape], crs=4326).to_crs(crs).make_valid().iloc[0]


@dataclass(frozen=True)
class StudyArea:
    """A study area is a polygon in the metres of its local UTM zone."""

    polygon: BaseGeometry
    crs: pyproj.CRS

    @classmethod
    def square(cls, latitude: float, longitude: float, size: float) -> Self:
        """Return the square of ``size`` metres a side round a point, taken to the nearest metre."""
        crs = utm_crs(latitude, longitude)
        centre = pd.DataFrame({"longitude": [longitude], "latitude": [latitude]})
        x, y = in_metres(centre, crs)[0].round()
        half = size / 2
        return cls(shapely.box(x - half, y - half, x + half, y + half), crs)

    @classmethod
    def from_degrees(cls, outline: BaseGeometry) -> Self:
        """Return the area within an outline that is in longitude and latitude."""
        centre = outline.envelope.centroid
        crs = utm_crs(centre.y, centre.x)
        return cls(shape_in_metres(outline, crs), crs)

    @property
    def frame(self) -> shapely.Polygon:
        """Return the area's bounding box, widened by `MARGIN`."""
        return self.polygon.envelope.buffer(MARGIN, join_style="mitre")

    def point(self, offset: tuple[float, float] = (0, 0)) -> shapely.Point:
        """Return the point that is ``offset`` metres east and north of the centre."""
        west, south, east, north = self.polygon.bounds
        return shapely.Point((west + east) / 2 + offset[0], (south + north) / 2 + offset[1])

    def in_degrees(self, shape: BaseGeometry) -> BaseGeometry:
        """Return a shape that is in the area's metres in longitude and latitude."""
        return gpd.GeoSeries([shape], crs=self.crs).to_crs(4326).iloc[0]


@dataclass(frozen=True)
class Grid:
    """A grid has square cells of ``cell_size`` metres, in rows from north to south."""

    west: float
    north: float
    cell_size: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, shape: BaseGeometry, cell_size: float) -> Self:
        """Return the smallest grid that covers a shape from its north-west corner."""
        west, south, east, north = shape.bounds
        # The allowance keeps a rounding error from adding a row or a column.
        rows = max(1, math.ceil((north - south) / cell_size - 1e-6))
        columns = max(1, math.ceil((east - west) / cell_size - 1e-6))
        return cls(west, north, cell_size, rows, columns)

    @property
    def shape(self) -> tuple[int, int]:
        """Return the numbers of rows and columns."""
        return self.rows, self.columns

    def part(self, rows: slice, columns: slice) -> "Grid":
        """Return the grid of these rows and columns alone."""
        return Grid(
            west=self.west + columns.start * self.cell_size,
            north=self.north - rows.start * self.cell_size,
            cell_size=self.cell_size,
            rows=rows.stop - rows.start,
            columns=columns.stop - columns.start,
        )

    @property
    def cells(self) -> int:
        """Return the number of cells."""
        return self.rows * self.columns

    @property
    def cell_hectares(self) -> float:
        """Return the area of one cell, in hectares."""
        return self.cell_size**2 / 1e4

    @property
    def transform(self) -> Affine:
        """Return the transform from a column and a row to metres east and north."""
        return Affine(self.cell_size, 0, self.west, 0, -self.cell_size, self.north)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Return the west, south, east and north edges, in metres."""
        south = self.north - self.rows * self.cell_size
        east = self.west + self.columns * self.cell_size
        return self.west, south, east, self.north
