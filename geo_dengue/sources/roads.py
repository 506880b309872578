"""What a truck needs from OpenStreetMap: the roads with their directions, and places to spare."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import shapely

from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.osm import bounds_of, overlap, polygon_of, runs_of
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
    """In EPSG:4326."""

    lines: gpd.GeoDataFrame
    """``way``, ``name``, ``kind``, ``on_surface`` and ``two_way``; a one-way road is drawn as it
    runs. The stretches next to a barrier are left out."""
    spared: gpd.GeoDataFrame
    """Schools and hospitals, as polygons or points: ``name`` and ``kind``."""
    turns: list[tuple[int, int, bool]]
    """From a way to a way, and whether that is the only turn allowed there, or is banned."""


def _turns(path: Source) -> Iterator[tuple[int, int, bool]]:
    """A ban that goes by way of other streets bans their last turn for all, which is on the safe
    side."""
    for tags, members in read_restrictions(path):
        firsts, vias, lasts = (
            [ref for r, kind, ref in members if (r, kind) == (role, "w")]
            for role in ("from", "via", "to")
        )
        rule = restriction_of(tags)
        for first, last in (
            itertools.product(firsts, lasts) if rule.startswith(("no_", "only_")) else ()
        ):
            pairs = list(itertools.pairwise([first, *vias, last]))
            is_only = rule.startswith("only_")
            yield from ((*pair, is_only) for pair in (pairs if is_only else pairs[-1:]))


def _road_rows(way: int, tags: Tags, runs: list[Points]) -> list[tuple[Any, ...]]:
    layer, kind = classify({key: tags[key] for key in ("highway", "service") if key in tags}) or (
        "",
        "",
    )
    forwards, backwards = directions(tags)
    if not (forwards or backwards):
        return []
    facts = (
        way,
        tags.get("name", ""),
        kind,
        is_on_the_surface(layer, kind, tags),
        forwards and backwards,
    )
    return [(*facts, shapely.LineString(run if forwards else run[::-1])) for run in runs]


def read_roads(path: Source, bounds: Bounds) -> Roads:
    """Everything that touches ``bounds``, tunnels included."""
    roads: list[tuple[Any, ...]] = []
    outlines: list[tuple[Tags, list[Points]]] = []
    members: dict[int, list[list[Points]]] = {}
    barriers = {point for tags, point in read_tagged_nodes(path, "barrier") if stops_a_truck(tags)}
    for element in read_elements(path):
        if isinstance(element, Multipolygon):
            if spared_kind(element.tags):
                parts: list[Points] = []
                outlines.append((element.tags, parts))
                for way in dict.fromkeys(element.ways):
                    members.setdefault(way, []).append(parts)
            continue
        is_wanted = "highway" in element.tags or spared_kind(element.tags) or element.id in members
        if not (is_wanted and (runs := runs_of(element.points))):
            continue
        for parts in members.get(element.id, []):
            parts += runs
        if spared_kind(element.tags):
            outlines.append((element.tags, runs))
        if "highway" in element.tags and overlap(bounds_of(runs), bounds):
            passable = runs_of(
                [MISSING if point in barriers else point for point in element.points]
            )
            roads += _road_rows(element.id, element.tags, passable)

    # An outline that the extract cuts open is still to be spared.
    places = [
        (tags, polygon_of(runs, Counter()) or shapely.MultiLineString(runs).convex_hull)
        for tags, runs in outlines
        if runs
    ]
    places += [
        (t, shapely.Point(at))
        for t, at in read_tagged_nodes(path, "amenity", "healthcare")
        if spared_kind(t)
    ]
    spared = [
        (tags.get("name", ""), spared_kind(tags), shape)
        for tags, shape in places
        if overlap(shape.bounds, bounds)
    ]
    columns = ["way", "name", "kind", "on_surface", "two_way", "geometry"]
    return Roads(
        gpd.GeoDataFrame(roads, columns=columns, crs=4326),
        gpd.GeoDataFrame(spared, columns=["name", "kind", "geometry"], crs=4326),
        list(_turns(path)),
    )
