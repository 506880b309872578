"""This module packs geometry into few bytes for a page, where ``Kit.decode`` unpacks it."""

import itertools
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

_UNITS_PER_DEGREE = 1_000_000  # about 0.1 m


def encode(
    shapes: Any, crs: pyproj.CRS | int, tolerance: float, *, grain: int = 1
) -> list[list[list[int]]]:
    """Return each shape's rings or lines, each as [latitude, longitude, Δlatitude, Δlongitude, …].

    The shapes are simplified by ``tolerance``, in the units of ``crs``. The numbers are whole, and
    count ``grain`` millionths of a degree.
    """
    simple = gpd.GeoSeries(shapely.simplify(np.asarray(shapes, object), tolerance), crs=crs)
    parts, shape_of_part = shapely.get_parts(simple.to_crs(4326).to_numpy(), return_index=True)
    if (shapely.get_dimensions(parts) == 2).all():
        parts, part_of_ring = shapely.get_rings(parts, return_index=True)
        shape_of_part = shape_of_part[part_of_ring]
    degrees = shapely.get_coordinates(parts)[:, ::-1]
    points = np.rint(degrees * _UNITS_PER_DEGREE / grain).astype(int)
    starts = np.cumsum([0, *shapely.get_num_coordinates(parts)])
    steps = np.diff(points, axis=0, prepend=0)
    steps[starts[:-1]] = points[starts[:-1]]
    flat = steps.ravel().tolist()
    encoded: list[list[list[int]]] = [[] for _ in range(len(simple))]
    for shape, (begin, end) in zip(shape_of_part, itertools.pairwise(starts), strict=True):
        encoded[shape].append(flat[2 * begin : 2 * end])
    return encoded
