"""This module turns OpenStreetMap's elements into a table of lines and polygons."""

import glob
import itertools
import math
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import shapely
from shapely.geometry.base import BaseGeometry

from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources import folders
from geo_dengue.sources.osm_files import MISSING, Multipolygon, Points, read_elements
from geo_dengue.sources.osm_tags import Tags, classify, is_line, is_on_the_surface
from geo_dengue.sources.overpass import Bounds

_SUFFIXES = (".osm.pbf", ".osm", ".osm.gz", ".osm.bz2")
_TAG_OF_COLUMN = {
    "name": "name",
    "width": "width",
    "lanes": "lanes",
    "storeys": "building:levels",
    "height": "height",
    "bridge": "bridge",
}
_EVERYWHERE = (-180.0, -90.0, 180.0, 90.0)


class Extract(NamedTuple):
    """An extract holds the features that were read from a file of OpenStreetMap."""

    features: gpd.GeoDataFrame
    """Columns ``layer``, ``kind``, ``id`` and the raw text of a few tags, in EPSG:4326."""
    extent: Bounds
    """Of all the streets and buildings in the file, not only those that were asked for."""


def find_extract(name: str) -> Path | None:
    """Return ``NAME.osm.pbf`` or the like, from a data folder or its ``osm`` subfolder."""
    if Path(name).name != name:
        return None
    for path in folders.find(f"osm/{glob.escape(name)}.osm*", f"{glob.escape(name)}.osm*"):
        if path.name.endswith(_SUFFIXES):
            return path
    return None


def runs_of(points: Points) -> list[Points]:
    """Return the stretches of a way between missing nodes that have some length."""
    groups = itertools.groupby(points, lambda point: point is not MISSING)
    runs = [list(group) for is_known, group in groups if is_known]
    return [run for run in runs if len(set(run)) > 1]


def bounds_of(runs: list[Points]) -> Bounds:
    """Return the smallest box around the runs."""
    longitudes, latitudes = zip(*itertools.chain(*runs), strict=True)
    return min(longitudes), min(latitudes), max(longitudes), max(latitudes)


def overlap(box: Bounds, other: Bounds) -> bool:
    """Say whether two boxes overlap or touch."""
    west, south, east, north = box
    return west <= other[2] and east >= other[0] and south <= other[3] and north >= other[1]


def polygon_from_runs(runs: list[Points], problems: Counter[str]) -> BaseGeometry | None:
    """Return the area that the runs enclose, in which rings inside rings are holes.

    It is None if they enclose nothing, and that is counted in ``problems``, as are repairs.
    A loose run beside a closed ring is ignored.
    """
    lines = [shapely.LineString(run) for run in runs]
    rings = lines
    if len(lines) != 1:
        rings = list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines))))
    if not all(ring.is_closed for ring in rings):  # rings that touch are not merged
        built = shapely.build_area(shapely.union_all(lines))
        problems["areas_open"] += built.is_empty
        return None if built.is_empty else built
    area: BaseGeometry | None = None
    for ring in rings:
        if len(ring.coords) < 4:
            problems["areas_open"] += 1
            continue
        inside: BaseGeometry = shapely.Polygon(ring)
        if not inside.is_valid:
            problems["areas_repaired"] += 1
            inside = shapely.make_valid(inside, method="structure", keep_collapsed=False)
        area = inside if area is None else area.symmetric_difference(inside)
    return area


class _FeatureCollector:
    """This gathers the features that touch a box, and counts what is wrong with them."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.rows: list[dict[str, object]] = []
        self.problems: Counter[str] = Counter()
        self.extent = (math.inf, math.inf, -math.inf, -math.inf)

    def add(self, identifier: str, tags: Tags, parts: list[Points], *, is_way: bool) -> None:
        """Add a way, or a multipolygon whose ways are ``parts``, if it is one that we use."""
        classified = classify(tags)
        if not classified:
            return
        layer, kind = classified
        runs = [run for part in parts for run in runs_of(part)]
        if not runs:
            self.problems["ways_lost"] += 1
            return
        box = bounds_of(runs)
        if layer in {"streets", "buildings"}:
            west, south, east, north = box
            self.extent = (
                min(west, self.extent[0]),
                min(south, self.extent[1]),
                max(east, self.extent[2]),
                max(north, self.extent[3]),
            )
        is_nearby = overlap(box, self.bounds)
        if not is_nearby and layer != "coastline":  # a far coast still tells land from sea
            return
        if not is_on_the_surface(layer, kind, tags):
            self.problems["not_on_surface"] += 1
            return
        self.problems["ways_cut"] += is_nearby and any(MISSING in part for part in parts)
        shapes: list[BaseGeometry | None]
        if is_way and is_line(layer, kind, tags):
            shapes = [shapely.LineString(run) for run in runs]
        else:
            shapes = [] if layer == "coastline" else [polygon_from_runs(runs, self.problems)]
        row = {column: tags.get(tag) for column, tag in _TAG_OF_COLUMN.items()}
        row |= {"layer": layer, "kind": kind, "id": identifier}
        self.rows += [row | {"geometry": shape} for shape in shapes if shape]


def read_extract(path: Source, bounds: Bounds | None = None) -> Extract:
    """Return the surface features that touch ``bounds``, and the whole coastline.

    Whatever is left out or repaired is counted in a warning.
    """
    collector = _FeatureCollector(bounds or _EVERYWHERE)
    multipolygons: list[Multipolygon] = []
    members: dict[int, Points] = {}
    for element in read_elements(path):
        if isinstance(element, Multipolygon):
            if classify(element.tags):
                multipolygons.append(element)
                members |= {way: [MISSING] for way in element.ways}
            continue
        collector.add(f"way/{element.id}", element.tags, [element.points], is_way=True)
        if element.id in members:
            members[element.id] = element.points
    for relation in multipolygons:
        parts = [members[way] for way in dict.fromkeys(relation.ways)]
        collector.add(f"relation/{relation.id}", relation.tags, parts, is_way=False)

    if math.isinf(collector.extent[0]):
        raise InputError(Message("osm.no_streets_or_buildings", path=path))
    for key, count in sorted(collector.problems.items()):
        notify(key, count=count)
    columns = ["layer", "kind", "id", *_TAG_OF_COLUMN, "geometry"]
    return Extract(gpd.GeoDataFrame(collector.rows, columns=columns, crs=4326), collector.extent)
