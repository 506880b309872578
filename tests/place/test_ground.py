"""Blocks and streets from faces, checked against the lattice that the faces were drawn from."""

import itertools
import random

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from geo_dengue.place.from_faces import ground_from_faces
from geo_dengue.place.paths import lines_from_pieces
from geo_dengue.scenarios.memory_table import MemoryTable
from geo_dengue.sources.faces import read_faces
from toy_faces import TOWN, Faces, block_bounds, id_of
from toy_town import CRS, box, point, ring

CELLS = list(itertools.product(range(-2, 2), repeat=2))
# A known limit: with open country on two sides and a face lost, a block can be turned inside out.
NOT_CORNERS = [cell for cell in CELLS if not set(cell) <= {-2, 1}]


def ground_of(faces):
    table = gpd.GeoDataFrame.from_features(faces.features, crs=4326)
    return ground_from_faces(read_faces(MemoryTable("faces", table), TOWN).to_crs(CRS))


def misfit(block, bounds):
    return block.symmetric_difference(box(bounds)).area / box(bounds).area


def network_of(streets):
    return nx.MultiGraph([(line.coords[0], line.coords[-1]) for line in streets.geometry])


def assert_no_overlap(blocks):
    assert blocks.is_valid.all()
    assert blocks.area.sum() == pytest.approx(blocks.union_all().area, abs=0.01)


def test_a_lattice_gives_back_its_blocks_with_ibges_numbers():
    blocks = ground_of(Faces().lattice()).blocks.set_index("id")
    assert set(blocks.index) == {id_of(*cell) for cell in CELLS}
    for cell in CELLS:
        assert misfit(blocks.geometry[id_of(*cell)], block_bounds(*cell)) < 0.001
    assert set(blocks["name"][id_of(0, 0)].split(" / ")) < {
        "Rua 10",
        "Rua 11",
        "Avenida 30",
        "Avenida 31",
    }


def test_the_centre_lines_are_the_lattices_with_their_names_and_widths():
    streets = ground_of(Faces().lattice()).streets
    network = network_of(streets)
    assert nx.is_connected(network)
    assert not streets["is_guessed"].any()
    crossings = [shapely.Point(node) for node, degree in network.degree if degree == 4]
    assert len(crossings) == 9
    for east, north in itertools.product((-100, 0, 100), repeat=2):
        assert shapely.distance(crossings, point(east, north)).min() < 0.5
    inner = streets[streets.within(box((-120, -120, 120, 120)))]
    assert len(inner) == 12
    assert inner["width"].tolist() == pytest.approx([10] * 12, abs=0.2)
    for street in inner.itertuples():
        kind, number = street.name.split()
        ends = [
            (along, 100 * (int(number) - (10 if kind == "Rua" else 30))) for along in (-200, 200)
        ]
        drawn = shapely.LineString([point(*(p if kind == "Rua" else p[::-1])) for p in ends])
        assert street.geometry.within(drawn.buffer(0.5))
    # The town's edge has a kerb on one side only, and is a street all the same.
    assert streets.length.sum() == pytest.approx(4000, rel=0.02)


@settings(max_examples=15)
@given(
    st.dictionaries(st.sampled_from(NOT_CORNERS), st.integers(0, 3), max_size=5), st.integers(0, 99)
)
def test_lost_faces_and_their_order_and_direction_hardly_matter(lost, seed):
    faces = Faces()
    shuffler = random.Random(seed)
    for cell in CELLS:
        faces.block(*cell, without=[lost.get(cell)])
    shuffler.shuffle(faces.features)
    for feature in shuffler.sample(faces.features, 30):
        feature["geometry"]["coordinates"].reverse()
    ground = ground_of(faces)
    blocks = ground.blocks.geometry.set_axis(ground.blocks["id"])
    assert_no_overlap(blocks)
    assert nx.is_connected(network_of(ground.streets))
    for cell in CELLS:
        drawn = box(block_bounds(*cell))
        assert blocks[id_of(*cell)].intersection(drawn).area > 0.9 * drawn.area
        assert cell in lost or misfit(blocks[id_of(*cell)], block_bounds(*cell)) < 0.001


def test_a_faces_homes_stand_on_its_own_block_and_not_in_the_street():
    ground = ground_of(Faces().lattice())
    homes = ground.dwellings
    blocks = ground.blocks.set_index("id").geometry[homes["census_block"]]
    assert shapely.contains_xy(blocks.to_numpy(), homes["x"], homes["y"]).all()


def test_a_block_that_two_tracts_share_is_one():
    faces = Faces().lattice(but=[(0, 0)]).block(0, 0, tracts=[11, 11, 11, 50])
    blocks = ground_of(faces).blocks.set_index("id")
    assert len(blocks) == 16
    assert blocks["members"][id_of(0, 0)] == f"{id_of(0, 0)}; 05000050-11"
    assert misfit(blocks.geometry[id_of(0, 0)], block_bounds(0, 0)) < 0.001


def test_a_dead_end_is_street_and_the_lots_at_the_towns_edge_have_a_back():
    faces = Faces().lattice(but=[(0, 0)])
    faces.face([(46, 60), (46, 5), (5, 5), (5, 95), (95, 95), (95, 5), (54, 5), (54, 60)], 11, 11)
    faces.face([(-195, -205), (195, -205)], 40, 1, "RUA 8")
    ground = ground_of(faces)
    blocks = ground.blocks.set_index("id").geometry
    assert blocks[id_of(0, 0)].area == pytest.approx(90 * 90 - 8 * 55, rel=0.01)
    assert ground.streets.distance(point(50, 45)).min() < 0.5
    assert misfit(blocks["05000040-1"], (-195, -255, 195, -205)) < 0.05


def test_a_loop_of_street_has_its_land_outside():
    faces = Faces().block(0, 0).face(ring(-5, -5, 105, 105), 12, 1, "RUA DA VOLTA")
    blocks = ground_of(faces).blocks.set_index("id").geometry
    assert misfit(blocks[id_of(0, 0)], block_bounds(0, 0)) < 0.001
    assert blocks["05000012-1"].contains(point(-30, 50))
    assert not blocks.intersects(point(0, 50)).any()


def test_a_river_gets_a_guessed_link_and_a_far_village_none():
    faces = Faces().lattice(range(2))
    for column in (4, 5, 30):
        faces.block(column, 0)
    streets = ground_of(faces).streets
    (link,) = streets.geometry[streets["is_guessed"]]
    assert 200 <= link.length < 250
    assert nx.number_connected_components(network_of(streets)) == 2


def test_ground_with_no_number_is_a_block_unless_it_is_a_traffic_island():
    faces = Faces().lattice(but=[(0, 0)]).face(ring(*block_bounds(0, 0)), 11, None)
    faces.face(ring(20, -1, 60, 1), 11, None)
    ids = set(ground_of(faces).blocks["id"])
    assert ids - {id_of(*cell) for cell in CELLS} == {"05000011-s1"}


@pytest.mark.parametrize("points", [[(0, 0), (3, 0)], [(0, 0), (80, 0)], ring(0, 0, 4, 4)])
def test_a_single_face_breaks_nothing(points):
    ground = ground_of(Faces().face(points, 1, 1, "RUA UM", 3))
    assert_no_overlap(ground.blocks)
    assert ground.dwellings["homes"].sum() == pytest.approx(3)


@given(
    st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=14, unique_by=frozenset)
)
def test_pieces_are_joined_as_geos_joins_them(pairs):
    nodes = np.array([pair for pair in pairs if pair[0] != pair[1]], int).reshape(-1, 2).T
    ends = np.exp(1j * nodes)
    ours, _ = lines_from_pieces(ends, nodes)
    pieces = [[(end.real, end.imag) for end in piece] for piece in ends.T]
    theirs = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces)))
    assert sorted(shapely.length(ours)) == pytest.approx(sorted(shapely.length(theirs)))
