"""The moves of a truck at one crossroads, whose four arms are the ways 1 to 4."""

import geopandas as gpd
import pytest
import shapely

from geo_dengue.domain.street_graph import street_graph
from geo_dengue.domain.turns import Arcs

AREA = shapely.box(-200, -200, 200, 200)


def crossroads(spared=()):
    ends = [(100, 0), (0, 100), (-100, 0), (0, -100)]
    lines = [shapely.LineString([(0, 0), end]) for end in ends]
    roads = gpd.GeoDataFrame({"way": [1, 2, 3, 4]}, geometry=lines, crs=31983)
    return street_graph(roads.assign(name="", two_way=True, may_fog=True), AREA, spared, reach=10)


@pytest.mark.parametrize(
    ("turns", "expected"),
    [([], {2, 3, 4}), ([(1, 2, False)], {3, 4}), ([(1, 2, True)], {2})],
    ids=["free", "banned", "only"],
)
def test_a_restriction_leaves_these_ways_open(turns, expected):
    graph = crossroads()
    arcs = Arcs(graph, turns)
    way = graph.links["way"].to_numpy()[arcs.link]
    assert set(way[arcs.after[way[arcs.before] == 1]]) - {1} == expected
    assert arcs.is_reached.all()


def test_the_fog_pauses_for_thirty_metres_and_no_truck_turns_round_there():
    school = shapely.Point(50, 9)
    graph = crossroads([school])
    pauses = graph.links[~graph.links["may_fog"]]
    assert pauses.length.tolist() == pytest.approx([30])
    assert graph.links[graph.links["may_fog"]].distance(school).min() > 10
    arcs = Arcs(graph)
    assert set(arcs.heads[arcs.before[arcs.is_u_turn]]) == set(graph.junctions.index)
