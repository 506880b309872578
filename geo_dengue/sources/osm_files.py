"""This module reads the elements of OSM XML (plain or packed), PBF, Overpass JSON or a layer."""

import bz2
import gzip
import io
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import osmium
import shapely
from shapely.geometry.base import BaseGeometry

from geo_dengue.base.text import decode
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import MemoryTable, Source
from geo_dengue.sources.folders import require_file
from geo_dengue.sources.layers import LINES, POINTS, POLYGONS, as_text, read_layer
from geo_dengue.sources.osm_tags import Tags
from geo_dengue.sources.overpass import incompleteness

MAX_FILE_BYTES = 2_000_000_000
Element = dict[str, Any]
"""A node, a way or a relation, shaped as in Overpass's JSON."""
MISSING = (math.nan, math.nan)
"""What stands for the point of a node that the file lacks."""
Points = list[tuple[float, float]]


class Way(NamedTuple):
    """A way is a line through nodes, which may close on itself."""

    id: int
    tags: Tags
    points: Points
    """Longitude and latitude; `MISSING` for a node that the file lacks."""


class Multipolygon(NamedTuple):
    """A multipolygon is an area whose rings are made of the ways with these ids."""

    id: int
    tags: Tags
    ways: list[int]


def _format_of(path: Path) -> str:
    """Return the file's format by its content, since a download often has the wrong suffix."""
    with path.open("rb") as file:
        head = file.read(64)
    if b"OSMHeader" in head:
        return "pbf"
    if head.startswith(b"\x1f\x8b"):
        return "osm.gz"
    if head.startswith(b"BZh"):
        return "osm.bz2"
    first = head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    if first not in {b"{", b"<"}:
        raise ValueError(Message("osm.unknown_format"))
    return "json" if first == b"{" else "osm"


def _open_xml(path: Path, file_format: str) -> io.BufferedIOBase:
    if file_format == "osm":
        return path.open("rb")
    return gzip.GzipFile(path) if file_format == "osm.gz" else bz2.BZ2File(path)


def _is_beyond_osmium(path: Path, file_format: str) -> bool:
    """Say whether XML has what osmium would misread.

    Overpass's ``out geom`` puts the points in the ways, and JOSM keeps what it has deleted.
    """
    with _open_xml(path, file_format) as file:
        while True:
            chunk = file.read(1 << 24) + file.readline(1000)
            if not chunk:
                return False
            if file.tell() > MAX_FILE_BYTES:
                raise _too_large_error(path)
            if re.search(rb"action=.delete|<nd [^>]*lat=", chunk):
                return True


def _point_from_xml(node: ElementTree.Element) -> Element:
    return {axis: float(node.attrib[axis]) for axis in ("lon", "lat") if axis in node.attrib}


def _geometry_from_xml(way: ElementTree.Element) -> list[Element]:
    """Return the points that a way holds itself, or none if it only refers to its nodes."""
    points = [_point_from_xml(node) for node in way.iterfind("nd")]
    return points if any(points) else []


def _element_from_xml(xml: ElementTree.Element) -> Element:
    element = _point_from_xml(xml)
    element["type"] = xml.tag
    element["id"] = int(xml.attrib["id"])
    element["nodes"] = [int(node.get("ref", 0)) for node in xml.iterfind("nd")]
    element["geometry"] = _geometry_from_xml(xml)
    element["members"] = [
        member.attrib | {"ref": int(member.attrib["ref"]), "geometry": _geometry_from_xml(member)}
        for member in xml.iterfind("member")
    ]
    tags = {tag.get("k"): tag.get("v") for tag in xml.iterfind("tag")}
    if tags:
        element["tags"] = tags
    return element


def _xml_elements(path: Path, file_format: str) -> Iterator[Element]:
    """Yield the elements of an XML file, but for those that are marked as deleted."""
    with _open_xml(path, file_format) as file:
        for _, xml in ElementTree.iterparse(file):
            if xml.tag not in ("node", "way", "relation"):
                continue
            if xml.get("action") != "delete" and xml.get("visible") != "false":
                yield _element_from_xml(xml)
            xml.clear()


def _elements_beyond_osmium(path: Path, file_format: str) -> Iterable[Element] | None:
    """Return the elements of a file that osmium cannot read, or None if it can."""
    if file_format != "json":
        if file_format != "pbf" and _is_beyond_osmium(path, file_format):
            return _xml_elements(path, file_format)
        return None
    reply = json.loads(decode(path.read_bytes())[0])
    cause = incompleteness(reply)
    if cause:
        raise ValueError(Message("osm.incomplete_reply", cause=cause))
    return list(reply["elements"])


def _from_elements(elements: Iterable[Element]) -> Iterator[Multipolygon | Way]:
    """Yield the multipolygons and then the ways, each with its points."""
    of_type: dict[str, dict[int, Any]] = {"node": {}, "way": {}, "relation": {}}
    for element in elements:  # a query may print an element twice, once without tags
        of_type.get(element["type"], {}).setdefault(element["id"], {}).update(element)
    nodes = of_type["node"]
    ways = of_type["way"]
    for relation in of_type["relation"].values():
        if relation.get("tags", {}).get("type") == "multipolygon":
            members = [member for member in relation["members"] if member["type"] == "way"]
            yield Multipolygon(relation["id"], relation["tags"], [way["ref"] for way in members])
            for member in members:
                ways.setdefault(member["ref"], member)  # `out geom` keeps the points here
    for identifier, way in ways.items():
        located = way.get("geometry") or [nodes.get(node) for node in way.get("nodes", [])]
        points = [(node["lon"], node["lat"]) if node else MISSING for node in located]
        yield Way(identifier, way.get("tags", {}), points)


def _too_large_error(path: Path) -> InputError:
    return InputError(Message("osm.too_large", path=path))


def _osmium_file(path: Path, file_format: str) -> Any:
    """Return the file for osmium, which on Windows cannot itself open a path with accents."""
    if str(path).isascii():
        return osmium.io.File(str(path), file_format)
    return osmium.io.FileBuffer(path.read_bytes(), file_format)


def _from_osmium(path: Path, file_format: str) -> Iterator[Multipolygon | Way]:
    """Yield the multipolygons and then the ways, in several passes over the file."""

    def read(entity: Any) -> Any:
        return osmium.FileProcessor(_osmium_file(path, file_format), entity)

    multipolygons = osmium.filter.TagFilter(("type", "multipolygon"))
    for relation in read(osmium.osm.RELATION).with_filter(multipolygons):
        members = [member.ref for member in relation.members if member.type == "w"]
        yield Multipolygon(relation.id, dict(relation.tags), members)

    # Nodes get a pass of their own, because some files list them after their ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(_osmium_file(path, file_format), osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)
    new_nodes: dict[int, tuple[float, float]] | None = None
    for way in read(osmium.osm.WAY).with_filter(locations):
        points = []
        for node in way.nodes:
            location = node.location
            if location.valid():
                points.append((location.lon, location.lat))
                continue
            if node.ref < 0 and new_nodes is None:  # an editor's new nodes, which the index skips
                new_nodes = {
                    each.id: (each.lon, each.lat) for each in read(osmium.osm.NODE) if each.id < 0
                }
            points.append((new_nodes or {}).get(node.ref, MISSING))
        if not way.deleted:
            yield Way(way.id, dict(way.tags), points)


def _refuse_a_cut_reply(path: Path) -> None:
    """Raise an error if XML ends in the remark by which Overpass says that it gave up."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2000))
        ending = file.read().decode(errors="replace")
    remark = re.search(r"<remark>(.*?)</remark>", ending)
    if remark:
        raise ValueError(Message("osm.partial_overpass_reply", remark=remark[1].strip()))


def _is_a_table(path: Path) -> bool:
    """Say whether the file is a map layer, and not in a format of OpenStreetMap."""
    if path.suffix.lower() in {".geoparquet", ".geojson", ".gpkg"}:
        return True
    with path.open("rb") as file:
        return path.suffix.lower() == ".json" and b'"FeatureCollection"' in file.read(2000)


def _tagged_shapes(path: Source) -> Iterator[tuple[Tags, BaseGeometry]]:
    """Yield the features of a layer with a column for each tag, as osmnx or Overpass Turbo has."""
    table = read_layer(path, dimensions=(POINTS, LINES, POLYGONS))
    rows = table.drop(columns="geometry").to_dict("records")
    for row, shape in zip(rows, table.geometry, strict=True):
        nested = row.get("tags")  # some exports of Overpass Turbo have them all in one column
        if isinstance(nested, str) and nested.startswith("{"):
            nested = json.loads(nested)
        values = nested if isinstance(nested, dict) else row
        texts = {str(key): as_text(value) for key, value in values.items()}
        yield {key: text for key, text in texts.items() if text}, shape


def _from_table(path: Source) -> Iterator[Multipolygon | Way]:
    """Yield a layer's lines and outlines as ways, with made-up ids."""
    ids = itertools.count(1)
    for tags, shape in _tagged_shapes(path):
        dimension = shapely.get_dimensions(shape)
        if dimension == POINTS:
            continue
        parts = shapely.get_parts(shape.boundary if dimension == POLYGONS else shape)
        lines = {next(ids): list(part.coords) for part in parts}
        is_relation = dimension == POLYGONS and len(lines) > 1
        if is_relation:
            yield Multipolygon(next(ids), tags, list(lines))
        for way, points in lines.items():
            yield Way(way, {} if is_relation else tags, points)


def read_elements(path: Source) -> Iterator[Multipolygon | Way]:
    """Yield the file's multipolygons and ways. Each multipolygon comes before its ways."""
    require_file(path)
    if isinstance(path, MemoryTable) or _is_a_table(path):
        yield from _from_table(path)
        return
    if path.stat().st_size > MAX_FILE_BYTES:
        raise _too_large_error(path)
    try:
        file_format = _format_of(path)
        if file_format == "osm":
            _refuse_a_cut_reply(path)
        elements = _elements_beyond_osmium(path, file_format)
        if elements is None:
            yield from _from_osmium(path, file_format)
        else:
            yield from _from_elements(elements)
    except (
        RuntimeError,
        EOFError,
        ElementTree.ParseError,
        OSError,
        ValueError,
        KeyError,
        TypeError,
        osmium.InvalidLocationError,
    ) as error:
        raise InputError(Message("osm.unreadable", path=path, error=error)) from error


def read_tagged_nodes(path: Source, *keys: str) -> Iterator[tuple[Tags, tuple[float, float]]]:
    """Yield the tags and point of each node with any of ``keys``.

    The file must be one that `read_elements` has accepted.
    """
    if isinstance(path, MemoryTable) or _is_a_table(path):
        for tags, shape in _tagged_shapes(path):
            if tags.keys() & keys and isinstance(shape, shapely.Point):
                yield tags, (shape.x, shape.y)
        return
    file_format = _format_of(path)
    elements = _elements_beyond_osmium(path, file_format)
    if elements is not None:
        for each in elements:
            if each["type"] == "node" and each.get("tags", {}).keys() & keys and "lon" in each:
                yield each["tags"], (each["lon"], each["lat"])
    else:
        nodes = osmium.FileProcessor(_osmium_file(path, file_format), osmium.osm.NODE)
        for node in nodes.with_filter(osmium.filter.KeyFilter(*keys)):
            if isinstance(node, osmium.osm.Node) and node.location.valid():
                yield dict(node.tags), (node.lon, node.lat)


def read_restrictions(path: Source) -> Iterator[tuple[Tags, list[tuple[str, str, int]]]]:
    """Yield each turn restriction's tags, and its members' roles, types (n or w) and ids."""
    if isinstance(path, MemoryTable) or _is_a_table(path):
        return
    file_format = _format_of(path)
    elements = _elements_beyond_osmium(path, file_format)
    if elements is not None:
        for each in elements:
            if each["type"] == "relation" and each.get("tags", {}).get("type") == "restriction":
                members = [
                    (member.get("role", ""), member["type"][0], member["ref"])
                    for member in each["members"]
                ]
                yield each["tags"], members
        return
    relations = osmium.FileProcessor(_osmium_file(path, file_format), osmium.osm.RELATION)
    for relation in relations.with_filter(osmium.filter.TagFilter(("type", "restriction"))):
        if isinstance(relation, osmium.osm.Relation):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            yield dict(relation.tags), members
