"""This module finds where the trucks can go, where they start, and where they must not spray."""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from geo_dengue.base.arrays import Integers
from geo_dengue.domain.area import StudyArea
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.shapes import LINES, Shapes, clipped, parts_of, without
from geo_dengue.domain.street_graph import StreetGraph, street_graph
from geo_dengue.domain.turns import Arcs, Turn
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.scenarios.planning import Plan

_MARGIN = 1000.0  # metres of roads round the area, in which one-way streets close their circuits
_FARTHEST_DEPOT = 10_000.0  # metres from the area
_DEPOT_TO_ROAD = 200.0  # metres, at most
_AT_THE_DEPOT = 20.0  # metres
_SHORTEST_ON_FOOT = 15.0  # metres


class Streets(NamedTuple):
    """The streets are the roads as the trucks can drive them, and what each one fogs."""

    graph: StreetGraph
    arcs: Arcs
    faces: Integers
    """For each arc, the block that the nozzle fogs from it, or −1."""
    depot: int
    spared: gpd.GeoDataFrame
    """``name`` and ``kind``."""
    on_foot: gpd.GeoDataFrame
    """By ``name``: the sides of streets that no truck can fog, away from the spared places."""


def _depot_point(plan: Plan, area: StudyArea) -> shapely.Point | None:
    """Return the plan's depot in the area's metres, and refuse one that is far away."""
    if not plan.depot:
        return None
    latitude, longitude = plan.depot
    points = gpd.points_from_xy(
        [longitude, latitude], [latitude, np.clip(longitude, -89, 89)], crs=4326
    )
    point, swapped = points.to_crs(area.crs)
    if not area.polygon.distance(point) <= _FARTHEST_DEPOT:
        cause = Message("control.depot_too_far", farthest_depot=_FARTHEST_DEPOT / 1000)
        remedy = Message("control.give_nearer_depot")
        if area.polygon.distance(swapped) <= _FARTHEST_DEPOT:
            remedy = Message("control.depot_swapped_hint", longitude=longitude, latitude=latitude)
        raise InputError(cause + remedy)
    return shapely.Point(point)


def road_bounds(plan: Plan, area: StudyArea) -> tuple[float, float, float, float]:
    """Return the bounds, in degrees, of the roads needed round the area and the depot."""
    both = shapely.union_all([area.polygon, _depot_point(plan, area)])
    return area.in_degrees(both.envelope.buffer(_MARGIN, join_style="mitre")).bounds


def _depot(plan: Plan, graph: StreetGraph, arcs: Arcs, area: StudyArea) -> int:
    """Return the junction nearest the given point, or else the crossing nearest the centre."""
    point = _depot_point(plan, area)
    junctions = graph.junctions[graph.junctions.index.isin(arcs.tails[arcs.is_reached])]
    if point is None:
        crossings = junctions[junctions["streets"] >= min(3, junctions["streets"].max())]
        return int(crossings.index[int(crossings.distance(area.point()).argmin())])
    node = int(junctions.index[int(junctions.distance(point).argmin())])
    distance = graph.links.distance(point).min()
    if distance > _DEPOT_TO_ROAD:
        nearest = area.in_degrees(junctions.geometry[node]).centroid
        raise InputError(
            Message(
                "control.depot_off_road",
                distance=distance,
                point=f"{nearest.y:.5f},{nearest.x:.5f}",
            )
        )
    moved = junctions.geometry[node].distance(point)
    if moved > _AT_THE_DEPOT:
        notify("depot_moved", metres=round(moved))
    return node


def _blocks_beside(lines: Shapes, side: int, land_use: LandUse, reach: float) -> Integers:
    """Return the first block within ``reach`` metres of each line's middle, or −1.

    ``side`` is 1 for the left and −1 for the right.
    """
    # Points are complex numbers here, so that multiplying by i turns left.
    start, end = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, share, normalized=True))
        @ [1, 1j]
        for share in (0.45, 0.55)
    )
    across = side * 1j * np.exp(1j * np.angle(end - start))
    blocks = np.full(len(lines), -1)
    for metres in np.linspace(reach, reach / 6, 6):
        probes = (start + end) / 2 + metres * across
        line, block = land_use.blocks.sindex.query(
            shapely.points(probes.real, probes.imag), "intersects"
        )
        blocks[line] = block
    return blocks


def _on_foot(land_use: LandUse, driven: Shapes, spared: Shapes, reach: float) -> gpd.GeoDataFrame:
    """Return, by name, the stretches of street that are neither ``driven`` nor spared."""
    streets = land_use.streets[~land_use.streets["kind"].isin(["motorway", "motorway_link"])]
    lines = clipped(streets.geometry.array, land_use.area.polygon)
    covers = np.concatenate([shapely.buffer(driven, 2.0), shapely.buffer(spared, reach)])
    lines, row = parts_of(without(lines, covers), LINES)
    names = streets["name"].fillna("").to_numpy()[row]
    table = gpd.GeoDataFrame({"name": names}, geometry=lines, crs=streets.crs)
    table = table[table.length >= _SHORTEST_ON_FOOT].dissolve("name", as_index=False)
    return table.assign(metres=table.length.round()).sort_values("metres", ascending=False)


def streets_from_roads(
    scenario: CityScenario,
    land_use: LandUse,
    roads: gpd.GeoDataFrame,
    spared: gpd.GeoDataFrame,
    turns: Sequence[Turn],
) -> Streets:
    """Return the trucks' streets, and refuse an area whose roads make no circuit."""
    plan = scenario.plan
    area = land_use.area
    assert plan
    is_street = roads["kind"].map(scenario.widths.streets).astype(float) > 0
    is_open = roads["on_surface"] & ~roads["kind"].str.startswith("motorway")
    roads = roads.assign(may_fog=is_street & is_open)
    shapes = np.asarray(spared.geometry.array)
    reach = plan.swath / 2
    graph = street_graph(roads, area.polygon, shapes, reach)
    arcs = Arcs(graph, turns) if graph else None
    if not graph or arcs is None or not len(arcs.before):
        raise InputError(Message("control.no_drivable_circuit", margin=_MARGIN))
    side = 1 if plan.nozzle == "left" else -1
    may_fog = arcs.is_reached & graph.links["may_fog"].to_numpy()[arcs.link]
    faces = np.where(may_fog, _blocks_beside(arcs.lines, side, land_use, reach), -1)
    # A one-way street shows the nozzle only one of its sides.
    has_another = _blocks_beside(arcs.lines, -side, land_use, reach) >= 0
    is_alone = np.bincount(arcs.link, arcs.is_reached)[arcs.link] == 1
    covers_both_sides = arcs.is_reached & ~(is_alone & has_another)
    is_whole = np.bincount(arcs.link, covers_both_sides, len(graph.links)) > 0
    on_foot = _on_foot(land_use, np.asarray(graph.links.geometry)[is_whole], shapes, reach)
    return Streets(graph, arcs, faces, _depot(plan, graph, arcs, area), spared, on_foot)
