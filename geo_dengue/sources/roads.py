"""This module reads what a truck needs from OpenStreetMap: roads, turns and places to spare."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import shapely

from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.osm import bounds_of, overlap, polygon_from_runs, runs_of
from geo_dengue.sources.osm_files import (
    MISSING,
    Multipolygon,
    Points,
    read_elements,
    read_restrictions,
    read_tagged_nodes,
)
from geo_dengue.sources.osm_tags import (
    Tags,
    classify,
    directions,
    is_on_the_surface,
    restriction_of,
    spared_kind,
    stops_a_truck,
)
from geo_dengue.sources.overpass import Bounds


class Roads(NamedTuple):
    """These are the roads of an area, and what limits a truck on them, in EPSG:4326."""

    lines: gpd.GeoDataFrame
    """``way``, ``name``, ``kind``, ``on_surface`` and ``two_way``; a one-way road is drawn as it
    runs. The stretches next to a barrier are left out."""
    spared: gpd.GeoDataFrame
    """Schools and hospitals, as polygons or points: ``name`` and ``kind``."""
    turns: list[tuple[int, int, bool]]
    """From a way to a way, and whether that is the only turn allowed there, or is banned."""


def _ways_in_role(members: list[tuple[str, str, int]], role: str) -> list[int]:
    return [way for its_role, kind, way in members if its_role == role and kind == "w"]


def _read_turns(path: Source) -> Iterator[tuple[int, int, bool]]:
    """Yield each restricted turn, as in `Roads.turns`.

    A ban that goes by way of other streets bans their last turn for all, which is on the safe side.
    """
    for tags, members in read_restrictions(path):
        rule = restriction_of(tags)
        if not rule.startswith(("no_", "only_")):
            continue
        is_only = rule.startswith("only_")
        vias = _ways_in_role(members, "via")
        ends = itertools.product(_ways_in_role(members, "from"), _ways_in_role(members, "to"))
        for first, last in ends:
            turns = list(itertools.pairwise([first, *vias, last]))
            for from_way, to_way in turns if is_only else turns[-1:]:
                yield from_way, to_way, is_only


def _road_rows(way: int, tags: Tags, runs: list[Points]) -> list[tuple[Any, ...]]:
    """Return a row of `Roads.lines` for each run, or none if a truck may not use the way."""
    forwards, backwards = directions(tags)
    if not (forwards or backwards):
        return []
    road_tags = {key: tags[key] for key in ("highway", "service") if key in tags}
    layer, kind = classify(road_tags) or ("", "")
    name = tags.get("name", "")
    on_surface = is_on_the_surface(layer, kind, tags)
    two_way = forwards and backwards
    lines = [shapely.LineString(run if forwards else run[::-1]) for run in runs]
    return [(way, name, kind, on_surface, two_way, line) for line in lines]


def _spared_places(
    path: Source, outlines: list[tuple[Tags, list[Points]]], bounds: Bounds
) -> gpd.GeoDataFrame:
    """Return `Roads.spared`, from these outlines and from the file's tagged nodes."""
    places = []
    for tags, runs in outlines:
        if runs:  # an outline that the extract cuts open is still to be spared
            area = polygon_from_runs(runs, Counter()) or shapely.MultiLineString(runs).convex_hull
            places.append((tags, area))
    for tags, point in read_tagged_nodes(path, "amenity", "healthcare"):
        if spared_kind(tags):
            places.append((tags, shapely.Point(point)))
    rows = [
        (tags.get("name", ""), spared_kind(tags), shape)
        for tags, shape in places
        if overlap(shape.bounds, bounds)
    ]
    return gpd.GeoDataFrame(rows, columns=["name", "kind", "geometry"], crs=4326)


def read_roads(path: Source, bounds: Bounds) -> Roads:
    """Return the roads, tunnels included, and the places to spare that touch ``bounds``."""
    roads: list[tuple[Any, ...]] = []
    outlines: list[tuple[Tags, list[Points]]] = []
    outlines_of_way: dict[int, list[list[Points]]] = {}  # the multipolygons that await its runs
    barriers = {point for tags, point in read_tagged_nodes(path, "barrier") if stops_a_truck(tags)}
    for element in read_elements(path):
        if isinstance(element, Multipolygon):
            if spared_kind(element.tags):
                parts: list[Points] = []
                outlines.append((element.tags, parts))
                for way in dict.fromkeys(element.ways):
                    outlines_of_way.setdefault(way, []).append(parts)
            continue
        is_wanted = (
            "highway" in element.tags or spared_kind(element.tags) or element.id in outlines_of_way
        )
        runs = runs_of(element.points) if is_wanted else []
        if not runs:
            continue
        for parts in outlines_of_way.get(element.id, []):
            parts += runs
        if spared_kind(element.tags):
            outlines.append((element.tags, runs))
        if "highway" in element.tags and overlap(bounds_of(runs), bounds):
            passable = runs_of(
                [MISSING if point in barriers else point for point in element.points]
            )
            roads += _road_rows(element.id, element.tags, passable)

    columns = ["way", "name", "kind", "on_surface", "two_way", "geometry"]
    lines = gpd.GeoDataFrame(roads, columns=columns, crs=4326)
    return Roads(lines, _spared_places(path, outlines, bounds), list(_read_turns(path)))
