"""OpenStreetMap elements as a table of lines and polygons."""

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
    features: gpd.GeoDataFrame
    """Columns ``layer``, ``kind``, ``id`` and the raw text of a few tags, in EPSG:4326."""
    extent: Bounds
    """Of all the streets and buildings in the file, not only those that were asked for."""


def find_extract(name: str) -> Path | None:
    """``NAME.osm.pbf`` or the like, in a data folder or its ``osm`` subfolder."""
    if Path(name).name != name:
        return None
    for path in folders.find(f"osm/{glob.escape(name)}.osm*", f"{glob.escape(name)}.osm*"):
        if path.name.endswith(_SUFFIXES):
            return path
    return None


def runs_of(points: Points) -> list[Points]:
    """The stretches of a way between missing nodes."""
    groups = itertools.groupby(points, lambda point: point is not MISSING)
    return [run for known, group in groups if known and len(set(run := list(group))) > 1]


def bounds_of(runs: list[Points]) -> Bounds:
    longitudes, latitudes = zip(*itertools.chain(*runs), strict=True)
    return min(longitudes), min(latitudes), max(longitudes), max(latitudes)


def overlap(box: Bounds, other: Bounds) -> bool:
    return all(box[i] <= other[i + 2] and box[i + 2] >= other[i] for i in (0, 1))


def polygon_of(runs: list[Points], problems: Counter[str]) -> BaseGeometry | None:
    """The area that the runs enclose. Rings inside rings are holes."""
    lines = [shapely.LineString(run) for run in runs]
    rings = (
        lines
        if len(lines) == 1
        else shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))
    )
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


class _Collector:
    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.rows: list[dict[str, object]] = []
        self.problems: Counter[str] = Counter()
        self.extent = (math.inf, math.inf, -math.inf, -math.inf)

    def add(self, identifier: str, tags: Tags, parts: list[Points], *, is_way: bool) -> None:
        if not (classified := classify(tags)):
            return
        layer, kind = classified
        if not (runs := [run for part in parts for run in runs_of(part)]):
            self.problems["ways_lost"] += 1
            return
        west, south, east, north = box = bounds_of(runs)
        if layer in {"streets", "buildings"}:
            self.extent = (
                min(west, self.extent[0]),
                min(south, self.extent[1]),
                max(east, self.extent[2]),
                max(north, self.extent[3]),
            )
        nearby = overlap(box, self.bounds)
        if not nearby and layer != "coastline":  # a far coast still tells land from sea
            return
        if not is_on_the_surface(layer, kind, tags):
            self.problems["not_on_surface"] += 1
            return
        self.problems["ways_cut"] += nearby and any(MISSING in part for part in parts)
        shapes: list[BaseGeometry | None]
        if is_way and is_line(layer, kind, tags):
            shapes = [shapely.LineString(run) for run in runs]
        else:
            shapes = [] if layer == "coastline" else [polygon_of(runs, self.problems)]
        row = {column: tags.get(tag) for column, tag in _TAG_OF_COLUMN.items()}
        row |= {"layer": layer, "kind": kind, "id": identifier}
        self.rows += [row | {"geometry": shape} for shape in shapes if shape]


def read_extract(path: Source, bounds: Bounds | None = None) -> Extract:
    """The surface features that touch ``bounds``, and the whole coastline.

    Whatever is left out or repaired is counted in a warning.
    """
    collector = _Collector(bounds or _EVERYWHERE)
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
        raise InputError(Message("osm.holds_no_streets_buildings", path=path))
    for key, count in sorted(collector.problems.items()):
        notify(key, count=count)
    columns = ["layer", "kind", "id", *_TAG_OF_COLUMN, "geometry"]
    return Extract(gpd.GeoDataFrame(collector.rows, columns=columns, crs=4326), collector.extent)
