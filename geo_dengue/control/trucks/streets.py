"""Where the trucks can go, where they start, and where they must not spray."""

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
_FARTHEST_DEPOT, _DEPOT_TO_ROAD = 10_000.0, 200.0  # metres
_AT_THE_DEPOT = 20.0  # metres
_SHORTEST_ON_FOOT = 15.0  # metres


class Streets(NamedTuple):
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
    if not plan.depot:
        return None
    latitude, longitude = plan.depot
    points = gpd.points_from_xy(
        [longitude, latitude], [latitude, np.clip(longitude, -89, 89)], crs=4326
    )
    point, swapped = points.to_crs(area.crs)
    if not area.polygon.distance(point) <= _FARTHEST_DEPOT:
        hint = Message(
            "control.latitude_longitude_swapped_try", longitude=longitude, latitude=latitude
        )
        raise InputError(
            Message("control.depot_over_km_area", farthest_depot=_FARTHEST_DEPOT / 1000)
            + (
                hint
                if area.polygon.distance(swapped) <= _FARTHEST_DEPOT
                else Message("control.give_nearer_one")
            )
        )
    return shapely.Point(point)


def road_bounds(plan: Plan, area: StudyArea) -> tuple[float, float, float, float]:
    """In degrees."""
    both = shapely.union_all([area.polygon, _depot_point(plan, area)])
    return area.in_degrees(both.envelope.buffer(_MARGIN, join_style="mitre")).bounds


def _depot(plan: Plan, graph: StreetGraph, arcs: Arcs, area: StudyArea) -> int:
    """The junction nearest the given point, or else the crossing nearest the centre."""
    point = _depot_point(plan, area)
    junctions = graph.junctions[graph.junctions.index.isin(arcs.tails[arcs.is_reached])]
    if point is None:
        crossings = junctions[junctions["streets"] >= min(3, junctions["streets"].max())]
        return int(crossings.index[int(crossings.distance(area.point()).argmin())])
    node = int(junctions.index[int(junctions.distance(point).argmin())])
    if (distance := graph.links.distance(point).min()) > _DEPOT_TO_ROAD:
        nearest = area.in_degrees(junctions.geometry[node]).centroid
        raise InputError(
            Message(
                "control.depot_m_any_mapped",
                distance=distance,
                point=f"{nearest.y:.5f},{nearest.x:.5f}",
            )
        )
    if (moved := junctions.geometry[node].distance(point)) > _AT_THE_DEPOT:
        notify("depot_moved", metres=round(moved))
    return node


def _blocks_beside(lines: Shapes, side: int, land_use: LandUse, reach: float) -> Integers:
    """The first block within ``reach`` on the left (1) or right (−1) of each line's middle, or
    −1."""
    start, end = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, share, normalized=True))
        @ [1, 1j]
        for share in (0.45, 0.55)
    )
    across, found = side * 1j * np.exp(1j * np.angle(end - start)), np.full(len(lines), -1)
    for metres in np.linspace(reach, reach / 6, 6):
        probes = (start + end) / 2 + metres * across
        line, block = land_use.blocks.sindex.query(
            shapely.points(probes.real, probes.imag), "intersects"
        )
        found[line] = block
    return found


def _on_foot(land_use: LandUse, driven: Shapes, spared: Shapes, reach: float) -> gpd.GeoDataFrame:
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
    plan, area = scenario.plan, land_use.area
    assert plan
    is_street = roads["kind"].map(scenario.widths.streets).astype(float) > 0
    is_open = roads["on_surface"] & ~roads["kind"].str.startswith("motorway")
    roads = roads.assign(may_fog=is_street & is_open)
    shapes, reach = np.asarray(spared.geometry.array), plan.swath / 2
    graph = street_graph(roads, area.polygon, shapes, reach)
    if not (graph and len((arcs := Arcs(graph, turns)).before)):
        raise InputError(Message("control.no_street_area_circuit", margin=_MARGIN))
    side = 1 if plan.nozzle == "left" else -1
    may_fog = arcs.is_reached & graph.links["may_fog"].to_numpy()[arcs.link]
    faces = np.where(may_fog, _blocks_beside(arcs.lines, side, land_use, reach), -1)
    # A one-way street shows the nozzle only one of its sides.
    has_another = _blocks_beside(arcs.lines, -side, land_use, reach) >= 0
    is_alone = np.bincount(arcs.link, arcs.is_reached)[arcs.link] == 1
    is_whole = (
        np.bincount(arcs.link, arcs.is_reached & ~(is_alone & has_another), len(graph.links)) > 0
    )
    on_foot = _on_foot(land_use, np.asarray(graph.links.geometry)[is_whole], shapes, reach)
    return Streets(graph, arcs, faces, _depot(plan, graph, arcs, area), spared, on_foot)
