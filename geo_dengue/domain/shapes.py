"""This module splits, joins, clips and samples arrays of shapely geometries."""

from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from geo_dengue.base.arrays import Floats, Integers

Shapes: TypeAlias = NDArray[Any]
# The dimensions that shapely gives them.
LINES = 1
POLYGONS = 2


def parts_of(shapes: Any, dimension: int = POLYGONS) -> tuple[Shapes, NDArray[np.intp]]:
    """Return the single polygons (or lines) in ``shapes``, and the index of each one's shape."""
    members, outer = shapely.get_parts(np.asarray(shapes, dtype=object), return_index=True)
    parts, inner = shapely.get_parts(members, return_index=True)
    is_kept = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
    return parts[is_kept], outer[inner][is_kept]


def polygons(shapes: Any) -> Shapes:
    """Return the single polygons in ``shapes``."""
    parts, _ = parts_of(shapes)
    return parts


def dissolved(shapes: Any) -> Shapes:
    """Return polygons that cover the same ground without overlapping."""
    return polygons(shapely.union_all(shapes))


def clipped(shapes: Any, outline: BaseGeometry | Shapes) -> Shapes:
    """Return each shape's part inside ``outline``, which may be empty."""
    result = np.array(shapes, dtype=object)
    shapely.prepare(outline)
    crossing = ~shapely.contains(outline, result)
    result[crossing] = shapely.intersection(result[crossing], outline)
    return result


def _cut(shapes: Shapes, covers: Shapes, pairs: NDArray[np.intp]) -> Shapes:
    """Return each shape less its covers. ``pairs`` has a row of shapes and a row of covers."""
    result = shapes.copy()
    shape_of_pair, cover_of_pair = pairs[:, np.argsort(pairs[0], kind="stable")]
    indices, starts = np.unique(shape_of_pair, return_index=True)
    groups = np.split(cover_of_pair, starts)[1:]
    for index, group in zip(indices, groups, strict=True):
        result[index] = shapely.difference(shapes[index], shapely.union_all(covers[group]))
    return result


def without(shapes: Shapes, covers: Shapes) -> Shapes:
    """Return each shape less the ``covers`` that meet it."""
    return _cut(shapes, covers, shapely.STRtree(covers).query(shapes, "intersects"))


def disjoint(shapes: Shapes) -> Shapes:
    """Return each shape less the earlier ones."""
    pairs = shapely.STRtree(shapes).query(shapes, "intersects")
    pairs = pairs[:, pairs[0] > pairs[1]]
    later, earlier = shapes[pairs]
    overlap = ~shapely.touches(later, earlier)
    return _cut(shapes, shapes, pairs[:, overlap])


def segments(lines: Any) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.intp]]:
    """Return the start and end of each straight piece of single lines, and its line's index."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    inner = (line[:-1] == line[1:]) & (points[:-1] != points[1:]).any(axis=1)
    return points[:-1][inner], points[1:][inner], line[:-1][inner]


def points_along(lines: Shapes) -> tuple[Floats, Integers]:
    """Return points about every 20 m, clear of the ends, and the line that each is on."""
    parts, line = shapely.get_parts(lines, return_index=True)
    counts = np.ceil(shapely.length(parts) / 20).astype(int).clip(1)
    part = np.repeat(np.arange(len(parts)), counts)
    first_of_part = counts.cumsum() - counts
    place_in_part = np.arange(len(part)) - first_of_part[part]
    shares = (place_in_part + 0.5) / counts[part]
    points = shapely.line_interpolate_point(parts[part], shares, normalized=True)
    return shapely.get_coordinates(points), line[part]


def points_within(polygon: BaseGeometry, most: int = 20_000) -> Floats:
    """Return a lattice of points in the polygon, 40 m apart unless that would make too many."""
    west, south, east, north = polygon.bounds
    finest = min(40.0, polygon.area**0.5 / 5)
    box_area = (east - west) * (north - south)
    step = max(finest, (box_area / most) ** 0.5, 0.1)
    x, y = np.mgrid[west + step / 2 : east : step, south + step / 2 : north : step].reshape(2, -1)
    inside = np.column_stack([x, y])[shapely.contains_xy(polygon, x, y)]
    return inside if len(inside) else shapely.get_coordinates(polygon.representative_point())


def areas_holding(points: Shapes, areas: Shapes, reach: float = 100.0) -> Integers:
    """Return the row of the area that holds each point, else of the nearest, else −1.

    The nearest must be within ``reach`` metres. Of areas that overlap, the smallest is taken.
    """
    area_of_point = np.full(len(points), -1)
    largest_first = np.argsort(-shapely.area(areas))
    area, point = shapely.STRtree(points).query(areas[largest_first], "intersects")
    area_of_point[point] = largest_first[area]
    outside = np.flatnonzero(area_of_point < 0)
    point, area = shapely.STRtree(areas).query_nearest(points[outside], reach, all_matches=False)
    area_of_point[outside[point]] = area
    return area_of_point


def gathered(parts: Shapes, group: Integers, count: int) -> Shapes:
    """Return the multipolygon, or the multiline, of each group's parts; None if it has none."""
    shapes = np.full(count, None)
    if len(parts):
        order = np.argsort(group, kind="stable")
        is_lines = shapely.get_dimensions(parts[0]) == LINES
        make = shapely.multilinestrings if is_lines else shapely.multipolygons
        make(parts[order], indices=group[order], out=shapes)
    return shapes
