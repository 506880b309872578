"""Ways and multipolygons from OSM XML (plain or compressed), PBF, Overpass JSON or a layer."""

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
from geo_dengue.sources.layers import as_text, read_layer
from geo_dengue.sources.osm_tags import Tags
from geo_dengue.sources.overpass import incompleteness

MAX_FILE_BYTES = 2_000_000_000
Element = dict[str, Any]
MISSING = (math.nan, math.nan)
Points = list[tuple[float, float]]


class Way(NamedTuple):
    id: int
    tags: Tags
    points: Points
    """Longitude and latitude; `MISSING` for a node that the file lacks."""


class Multipolygon(NamedTuple):
    id: int
    tags: Tags
    ways: list[int]


def _format_of(path: Path) -> str:
    """Judged by content, since a saved download often has the wrong suffix or none."""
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
        raise ValueError(Message("osm.not_osm_xml_plain"))
    return "json" if first == b"{" else "osm"


def _opened(path: Path, file_format: str) -> io.BufferedIOBase:
    if file_format == "osm":
        return path.open("rb")
    return gzip.GzipFile(path) if file_format == "osm.gz" else bz2.BZ2File(path)


def _is_beyond_osmium(path: Path, file_format: str) -> bool:
    """Overpass's ``out geom`` puts the points in the ways, and JOSM keeps what it has deleted."""
    with _opened(path, file_format) as file:
        while chunk := file.read(1 << 24) + file.readline(1000):
            if file.tell() > MAX_FILE_BYTES:
                raise _too_large(path)
            if re.search(rb"action=.delete|<nd [^>]*lat=", chunk):
                return True
    return False


def _xml_elements(path: Path, file_format: str) -> Iterator[Element]:
    """Shaped as in Overpass's JSON."""

    def point(node: ElementTree.Element) -> Element:
        return {axis: float(node.attrib[axis]) for axis in ("lon", "lat") if axis in node.attrib}

    def geometry(way: ElementTree.Element) -> list[Element]:
        return points if any(points := [point(node) for node in way.iterfind("nd")]) else []

    with _opened(path, file_format) as file:
        for _, each in ElementTree.iterparse(file):
            if each.tag not in ("node", "way", "relation"):
                continue
            if each.get("action") != "delete" and each.get("visible") != "false":
                yield point(each) | {
                    "type": each.tag,
                    "id": int(each.attrib["id"]),
                    "nodes": [int(node.get("ref", 0)) for node in each.iterfind("nd")],
                    "geometry": geometry(each),
                    "members": [
                        member.attrib
                        | {"ref": int(member.attrib["ref"]), "geometry": geometry(member)}
                        for member in each.iterfind("member")
                    ],
                    **(
                        {"tags": tags}
                        if (tags := {t.get("k"): t.get("v") for t in each.iterfind("tag")})
                        else {}
                    ),
                }
            each.clear()


def _listed(path: Path, file_format: str) -> Iterable[Element] | None:
    """The elements of a file that osmium cannot read."""
    if file_format != "json":
        is_ours = file_format != "pbf" and _is_beyond_osmium(path, file_format)
        return _xml_elements(path, file_format) if is_ours else None
    reply = json.loads(decode(path.read_bytes())[0])
    if cause := incompleteness(reply):
        raise ValueError(Message("osm.not_whole_overpass_reply", cause=cause))
    return list(reply["elements"])


def _from_elements(elements: Iterable[Element]) -> Iterator[Multipolygon | Way]:
    of_type: dict[str, dict[int, Any]] = {"node": {}, "way": {}, "relation": {}}
    for element in elements:  # a query may print an element twice, once without tags
        of_type.get(element["type"], {}).setdefault(element["id"], {}).update(element)
    nodes, ways = of_type["node"], of_type["way"]
    for relation in of_type["relation"].values():
        if relation.get("tags", {}).get("type") == "multipolygon":
            members = [member for member in relation["members"] if member["type"] == "way"]
            yield Multipolygon(relation["id"], relation["tags"], [m["ref"] for m in members])
            for member in members:
                ways.setdefault(member["ref"], member)  # `out geom` keeps the points here
    for identifier, way in ways.items():
        located = way.get("geometry") or [nodes.get(node) for node in way.get("nodes", [])]
        points = [(node["lon"], node["lat"]) if node else MISSING for node in located]
        yield Way(identifier, way.get("tags", {}), points)


def _too_large(path: Path) -> InputError:
    return InputError(Message("osm.holds_over_gb", path=path))


def _for_osmium(path: Path, file_format: str) -> Any:
    """On Windows osmium cannot open a path with accents, so Python reads those."""
    if str(path).isascii():
        return osmium.io.File(str(path), file_format)
    return osmium.io.FileBuffer(path.read_bytes(), file_format)


def _from_osmium(path: Path, file_format: str) -> Iterator[Multipolygon | Way]:
    def each(entity: Any) -> Any:
        return osmium.FileProcessor(_for_osmium(path, file_format), entity)

    multipolygons = osmium.filter.TagFilter(("type", "multipolygon"))
    for relation in each(osmium.osm.RELATION).with_filter(multipolygons):
        members = [member.ref for member in relation.members if member.type == "w"]
        yield Multipolygon(relation.id, dict(relation.tags), members)

    # Nodes get a pass of their own, because some files list them after their ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(_for_osmium(path, file_format), osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)
    drawn: dict[int, tuple[float, float]] | None = None
    for way in each(osmium.osm.WAY).with_filter(locations):
        points = []
        for node in way.nodes:
            if (location := node.location).valid():
                points.append((location.lon, location.lat))
                continue
            if node.ref < 0 and drawn is None:  # an editor's new nodes, which the index skips
                drawn = {n.id: (n.lon, n.lat) for n in each(osmium.osm.NODE) if n.id < 0}
            points.append((drawn or {}).get(node.ref, MISSING))
        if not way.deleted:
            yield Way(way.id, dict(way.tags), points)


def _refuse_a_cut_reply(path: Path) -> None:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2000))
        if remark := re.search(r"<remark>(.*?)</remark>", file.read().decode(errors="replace")):
            raise ValueError(Message("osm.partial_overpass_reply", remark=remark[1].strip()))


def _is_a_table(path: Path) -> bool:
    if path.suffix.lower() in {".geoparquet", ".geojson", ".gpkg"}:
        return True
    with path.open("rb") as file:
        return path.suffix.lower() == ".json" and b'"FeatureCollection"' in file.read(2000)


def _features(path: Source) -> Iterator[tuple[Tags, BaseGeometry]]:
    """Of a table with a column for each tag, as osmnx and Overpass Turbo give."""
    table = read_layer(path, dimensions=(0, 1, 2))
    for tags, shape in zip(
        table.drop(columns="geometry").to_dict("records"), table.geometry, strict=True
    ):
        nested = tags.get("tags")  # as Overpass Turbo once had them
        nested = json.loads(nested) if isinstance(nested, str) and nested[:1] == "{" else nested
        tags = nested if isinstance(nested, dict) else tags
        yield {str(k): text for k, v in tags.items() if (text := as_text(v))}, shape


def _from_table(path: Source) -> Iterator[Multipolygon | Way]:
    numbers = itertools.count(1)
    for tags, shape in _features(path):
        if not (dimension := shapely.get_dimensions(shape)):
            continue
        parts = shapely.get_parts(shape.boundary if dimension == 2 else shape)
        lines = {next(numbers): list(part.coords) for part in parts}
        is_relation = dimension == 2 and len(lines) > 1
        if is_relation:
            yield Multipolygon(next(numbers), tags, list(lines))
        yield from (Way(key, {} if is_relation else tags, points) for key, points in lines.items())


def read_elements(path: Source) -> Iterator[Multipolygon | Way]:
    """Each multipolygon comes before its ways."""
    require_file(path)
    if isinstance(path, MemoryTable) or _is_a_table(path):
        yield from _from_table(path)
        return
    if path.stat().st_size > MAX_FILE_BYTES:
        raise _too_large(path)
    try:
        file_format = _format_of(path)
        if file_format == "osm":
            _refuse_a_cut_reply(path)
        elements = _listed(path, file_format)
        yield from _from_osmium(path, file_format) if elements is None else _from_elements(elements)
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
        raise InputError(
            Message("osm.cannot_read_openstreetmap_data", path=path, error=error)
        ) from error


def read_tagged_nodes(path: Source, *keys: str) -> Iterator[tuple[Tags, tuple[float, float]]]:
    """The nodes that have any of ``keys``, from a file that `read_elements` has accepted."""
    if isinstance(path, MemoryTable) or _is_a_table(path):
        for tags, shape in _features(path):
            if tags.keys() & keys and isinstance(shape, shapely.Point):
                yield tags, (shape.x, shape.y)
    elif (elements := _listed(path, file_format := _format_of(path))) is not None:
        for each in elements:
            if each["type"] == "node" and each.get("tags", {}).keys() & keys and "lon" in each:
                yield each["tags"], (each["lon"], each["lat"])
    else:
        nodes = osmium.FileProcessor(_for_osmium(path, file_format), osmium.osm.NODE)
        for node in nodes.with_filter(osmium.filter.KeyFilter(*keys)):
            if isinstance(node, osmium.osm.Node) and node.location.valid():
                yield dict(node.tags), (node.lon, node.lat)


def read_restrictions(path: Source) -> Iterator[tuple[Tags, list[tuple[str, str, int]]]]:
    """The tags of each restriction on turns, and its members' roles, types (n or w) and ids."""
    if isinstance(path, MemoryTable) or _is_a_table(path):
        return
    if (elements := _listed(path, file_format := _format_of(path))) is not None:
        for each in elements:
            if each["type"] == "relation" and each.get("tags", {}).get("type") == "restriction":
                yield (
                    each["tags"],
                    [(m.get("role", ""), m["type"][0], m["ref"]) for m in each["members"]],
                )
        return
    relations = osmium.FileProcessor(_for_osmium(path, file_format), osmium.osm.RELATION)
    for relation in relations.with_filter(osmium.filter.TagFilter(("type", "restriction"))):
        if isinstance(relation, osmium.osm.Relation):
            yield dict(relation.tags), [(m.role, m.type, m.ref) for m in relation.members]
