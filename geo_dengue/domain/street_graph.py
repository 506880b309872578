"""The streets that a truck can drive round, cut into links that are either fogged whole or not."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from geo_dengue.base.arrays import rows_of
from geo_dengue.domain.shapes import LINES, parts_of

_LONGEST, _SHORTEST = 150.0, 10.0  # metres of one segment
_SHORTEST_PAUSE = 30.0  # metres
_STEP = 2.0  # metres between the points at which a street is tested


@dataclass(frozen=True)
class StreetGraph:
    links: gpd.GeoDataFrame
    """``tail`` and ``head`` nodes, ``two_way``, ``way``, ``name`` and ``may_fog``. A truck can get
    from any of them to any other."""
    junctions: gpd.GeoDataFrame
    """By node, with the number of ``streets`` that meet. Other nodes are in mid-street."""


def two_way_roads(streets: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Roads from plain lines, which join wherever they cross."""
    lines, _ = parts_of(
        [shapely.node(shapely.multilinestrings(streets.geometry.to_numpy()))], LINES
    )
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    sources = streets.iloc[streets.sindex.nearest(middles, return_all=False)[1]]
    columns = {"name": sources["name"].fillna("").to_numpy(), "kind": sources["kind"].to_numpy()}
    return gpd.GeoDataFrame(columns, geometry=lines, crs=streets.crs).assign(
        way=0, on_surface=True, two_way=True
    )


def _simplified(roads: gpd.GeoDataFrame) -> Any:
    """The osmnx graph. Ways are joined where they share a point."""
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph(crs=roads.crs)
    nodes: dict[tuple[float, float], int] = {}
    for road in rows_of(roads):
        points = list(map(tuple, shapely.get_coordinates(road.geometry).round(3).tolist()))
        path = [nodes.setdefault(point, len(nodes)) for point in points]
        graph.add_nodes_from((n, {"x": x, "y": y}) for n, (x, y) in zip(path, points, strict=True))
        for tail, head in itertools.pairwise(path):
            for ends in [(tail, head), (head, tail)][: 1 + road.two_way]:
                if tail != head and not graph.has_edge(*ends):
                    graph.add_edge(*ends, way=road.way, name=road.name, may_fog=road.may_fog)
    return osmnx.simplify_graph(graph, edge_attrs_differ=["way", "name", "may_fog"])


def _pieces(line: shapely.LineString, open_ground: BaseGeometry) -> list[tuple[Any, bool]]:
    """The line in order, in pieces that lie on ``open_ground`` and pieces that do not."""
    if not shapely.intersects(open_ground, line):
        return [(line, False)]
    along = np.linspace(0, line.length, math.ceil(line.length / _STEP) + 1)
    is_open = shapely.intersects(open_ground, shapely.line_interpolate_point(line, along))
    is_open = is_open[:-1] & is_open[1:]
    # A pause in the fog is made long enough for a driver to make it.
    for first, past in itertools.pairwise((np.flatnonzero(np.diff(is_open)) + 1).tolist()):
        if not is_open[first] and along[past] - along[first] < _SHORTEST_PAUSE:
            is_open[first : first + math.ceil(_SHORTEST_PAUSE / along[1])] = False
    bounds = [0, *np.flatnonzero(np.diff(is_open)) + 1, len(is_open)]
    pieces = []
    for first, past in itertools.pairwise(bounds):
        length = along[past] - along[first]
        # A short link is kept if it is whole: else the fog would flicker at every junction.
        may_fog = bool(is_open[first] and (length >= _SHORTEST or len(bounds) == 2))
        cuts = np.linspace(
            along[first], along[past], math.ceil(length / _LONGEST) + 1 if may_fog else 2
        )
        pieces += [(substring(line, *ends), may_fog) for ends in itertools.pairwise(cuts)]
    return pieces


def street_graph(
    roads: gpd.GeoDataFrame, area: BaseGeometry, spared: Any, reach: float
) -> StreetGraph | None:
    """Of the parts within which a truck can go anywhere and come back, the one with the most
    street inside ``area``; None if there is no such circuit.

    A road that ``may_fog`` is fogged only inside the area, and beyond ``reach`` of the ``spared``.
    """
    graph = _simplified(roads) if len(roads) else nx.MultiDiGraph()
    if not graph.number_of_edges():
        return None
    nodes, edges = osmnx.graph_to_gdfs(graph)
    edges = edges.reset_index()
    part = {n: i for i, each in enumerate(nx.strongly_connected_components(graph)) for n in each}
    edges = edges.assign(part=edges["u"].map(part))[edges["u"].map(part) == edges["v"].map(part)]
    inside = edges.intersection(area).length.groupby(edges["part"]).sum()
    if not inside.sum() > 0:
        return None
    edges = edges[edges["part"] == inside.idxmax()]
    # A two-way street is two edges along the same points.
    shapes = edges.normalize().to_wkb()
    edges = edges.assign(two_way=shapes.duplicated(keep=False))[~shapes.duplicated()]

    # The margin covers what lies between the tested points, and the buffer's flat sides.
    kept_clear = shapely.union_all(shapely.buffer(spared, 1.01 * reach + _STEP))
    shapely.prepare(open_ground := area.difference(kept_clear))
    rows, new_nodes = [], itertools.count(nodes.index.max() + 1)
    for edge in rows_of(edges):
        pieces = _pieces(edge.geometry, open_ground) if edge.may_fog else [(edge.geometry, False)]
        stops = [edge.u, *itertools.islice(new_nodes, len(pieces) - 1), edge.v]
        for ends, (line, may_fog) in zip(itertools.pairwise(stops), pieces, strict=True):
            rows.append((*ends, edge.two_way, edge.way, edge.name, may_fog, line))
    columns = ["tail", "head", "two_way", "way", "name", "may_fog", "geometry"]
    numbers, streets = np.unique(edges[["u", "v"]], return_counts=True)
    junctions = nodes.loc[numbers, ["geometry"]].assign(streets=streets)
    return StreetGraph(gpd.GeoDataFrame(rows, columns=columns, crs=roads.crs), junctions)
