"""Land use, sea and wind in invented towns, whose right answers can be seen."""

import numpy as np
import pytest
import shapely

from geo_dengue import InputError
from geo_dengue.domain.area import Grid
from geo_dengue.domain.fields import fields_from_land_use
from geo_dengue.language.notices import collecting
from toy_town import Town, point, ring


@pytest.fixture
def noticed():
    with collecting() as logbook:
        yield lambda key: [
            each.values.get("count", True) for each in logbook.notices if each.key == key
        ]


def class_at(land_use, east, north):
    found = [
        n
        for n, shapes in land_use.cover.items()
        if shapely.contains(shapes, point(east, north)).any()
    ]
    assert len(found) <= 1
    return found[0] if found else "block"


def fields_of(town, toml="", cell=2):
    scenario, land_use = town.land_use(toml)
    grid = Grid.covering(land_use.area.polygon, cell)
    return fields_from_land_use(land_use, grid, scenario.classes, scenario.wind)


def at(values, east, north, cell=2):
    return values[..., int((100 - north) // cell), int((100 + east) // cell)]


def test_blocks_lie_between_streets_and_are_named_by_them():
    _, land_use = Town().streets().land_use()
    blocks = land_use.blocks
    assert sorted(blocks.area.round(-1)) == pytest.approx([2025] * 4 + [4050] * 4 + [8100], abs=10)
    assert set(blocks["name"][0].split(" / ")) == {"Avenida Norte", "Rua do Meio"}


@pytest.mark.parametrize(
    ("tags", "width", "source", "refused"),
    [
        ({"width": "7,5", "lanes": "4"}, 7.5, "tag", []),
        ({"width": "7 m"}, 7, "tag", []),
        ({"width": "24'"}, 7.3152, "tag", []),
        ({"lanes": "2;3"}, 9.9, "lanes", []),
        ({"width": "700", "lanes": "2"}, 6.6, "lanes", [1]),
        ({"width": "larga"}, 12, "class", [1]),
        ({"width": "-3"}, 12, "class", [1]),
        ({}, 12, "class", []),
    ],
)
def test_width_comes_from_the_tag_else_the_lanes_else_the_class(
    tags, width, source, refused, noticed
):
    town = Town()
    town.way([(-300, 0), (300, 0)], highway="primary", **tags)
    _, land_use = town.land_use()
    assert shapely.area(land_use.cover["street"]).sum() == pytest.approx(200 * width, rel=1e-4)
    assert land_use.streets["width_from"][0] == source
    assert noticed("tags_unusable") == refused


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "primary", "tunnel": "yes"},
        {"highway": "proposed"},
        {"highway": "corridor"},
        {"highway": "pedestrian", "indoor": "yes"},
        {"highway": "service", "level": "-1;-2"},
        {"waterway": "canal", "tunnel": "culvert"},
        {"building": "parking", "parking": "underground"},
        {"building": "yes", "location": "underground"},
    ],
)
def test_what_is_not_on_the_surface_is_counted_and_left_out(tags, noticed):
    town = Town().streets()
    town.way(ring(-20, -20, 20, 20), **tags)
    _, land_use = town.land_use()
    assert class_at(land_use, 19.5, 0) == "block"
    assert noticed("not_on_surface") == [1]


def test_each_class_has_its_place_and_its_values():
    town = Town().streets()
    town.way(ring(-40, -40, 0, 0), leisure="park")
    town.way(ring(-30, -30, -20, -20), natural="water")
    town.way(ring(10, 10, 30, 48), building="office", building__levels="12")
    town.way(ring(10, -30, 30, -10), building="house", building__levels="1,2")
    town.way(ring(60, 60, 80, 80), building="yes", height="89,10")
    town.way(ring(60, -20, 90, 20), natural="beach")
    town.way(ring(-90, 60, -60, 90), highway="pedestrian", area="yes")
    fields = fields_of(town, "classes.park.diffusion = [30, 10]")
    expected = {
        (-10, -10): 0.8,
        (-25, -25): 0.3,
        (20, 47): 0.6 * 0.7,
        (20, -20): 1,
        (70, 70): 0.7,
        (70, 0): 0.8,
        (-75, 75): 0.3,
        (0, 50): 0.3,
        (-20, 20): 1,
    }
    assert {place: at(fields.support, *place) for place in expected} == pytest.approx(expected)
    assert list(at(fields.diffusion, -10, -10)) == [30, 10]
    assert (at(fields.breeding, -25, -25), at(fields.breeding, 0, 50)) == (0, 1)
    assert at(fields.support, 0, 45) == pytest.approx((1 + 0.3) / 2, abs=0.01)


def test_courtyards_overlaps_and_bow_ties_never_cover_a_cell_twice(noticed):
    town = Town().streets()
    outer = ring(-40, -40, -10, -10)
    halves = [town.way(outer[:3]), town.way(outer[2:])]
    town.multipolygon([*halves, town.way(ring(-30, -30, -20, -20))], building="yes")
    for corners in [(0, 0, 20, 20), (10, 10, 30, 30), (0, 0, 20, 20), (2, 2, 5, 5)]:
        town.way(ring(*corners), building="yes")
    town.way([(10, -40), (30, -20), (30, -40), (10, -20), (10, -40)], building="yes")
    fields = fields_of(town)
    assert fields.hectares["building"] * 1e4 == pytest.approx(800 + 700 + 200, abs=2)
    assert sum(fields.hectares.values()) == pytest.approx(4)
    assert fields.diffusion.min() == pytest.approx(5.722046)
    assert noticed("areas_repaired") == [1]


def test_of_two_buildings_that_overlap_the_smaller_stays_whole():
    town = Town().streets()
    town.way(ring(-20, -20, 20, 20), building="yes")
    town.way(ring(15, 0, 25, 10), building="yes")
    _, land_use = town.land_use()
    assert sorted(land_use.buildings.area) == pytest.approx([100, 1600 - 50], abs=1)


def test_a_way_that_lacks_nodes_keeps_its_runs(noticed):
    town = Town()
    town.way([(-90, 0), (-40, 0), None, (40, 0), (90, 0)], highway="residential")
    town.way([(0, 50), None], highway="residential")
    town.way([(0, 20), (10, 20), None, (0, 30), (0, 20)], building="yes")
    _, land_use = town.land_use()
    assert land_use.streets.length.round().tolist() == [50, 50]
    assert (noticed("ways_cut"), noticed("ways_lost"), noticed("areas_open")) == ([2], [1], [1])


def test_a_central_reservation_is_street_and_a_footpath_is_not(noticed):
    town = Town()
    for north in (-5, 5):
        town.way([(-300, north), (300, north)], highway="primary", width="7")
    town.way([(-300, 50), (300, 50)], highway="footway")
    _, land_use = town.land_use()
    assert (class_at(land_use, 0, 0), class_at(land_use, 0, 50)) == ("street", "block")
    assert len(land_use.blocks) == 2
    assert noticed("paths_left_out") == [1]


def seaside(*coastlines):
    town = Town()
    for north in (20, 80):
        town.way([(-300, north), (300, north)], highway="residential")
    for line in coastlines:
        town.way(line, natural="coastline")
    return town


def test_the_sea_is_right_of_the_coastline_and_islands_are_land(noticed):
    town = seaside([(0, -20), (900, -20)], [(-900, -20), (0, -20)], ring(20, -80, 60, -50))
    _, land_use = town.land_use()
    assert [class_at(land_use, *p) for p in [(0, 0), (0, -40), (40, -60)]] == [
        "block",
        "sea",
        "block",
    ]
    assert shapely.area(land_use.cover["sea"]).sum() == pytest.approx(200 * 80 - 1200, abs=5)
    assert not noticed("coast_gaps")


@pytest.mark.parametrize(
    "coastlines",
    [
        [[(-900, -20), (-30, -20)], [(30, -20), (900, -20)]],
        [[(-900, -20), (-400, -20)], [(400, -20), (900, -20)]],
        [[(-900, -20), (10, -20)]],
        [[(-40, -20), (40, -20)]],
    ],
)
def test_a_gap_in_the_coast_is_reported_and_floods_nothing(coastlines, noticed):
    _, land_use = seaside(*coastlines).land_use()
    assert class_at(land_use, 0, -60) == "sea"
    assert all(class_at(land_use, east, 0) == "block" for east in (-90, 0, 90))
    assert noticed("coast_gaps")


def test_a_beach_shows_the_shore_where_the_coastline_stops():
    town = seaside([(-900, -90), (-80, -90)])
    town.way(
        [(-100, -90), (-80, -90), (400, 0), (400, 10), (-100, -60), (-100, -90)], natural="beach"
    )
    _, land_use = town.land_use()
    assert [class_at(land_use, 90, north) for north in (-70, -50, -10)] == ["sea", "beach", "block"]


def test_a_beach_that_ends_with_the_coastline_is_not_followed_inland():
    town = seaside([(0, -70), (900, -70)])
    town.way([(0, -70), (900, -70), (900, 0), (90, 0), (0, -70)], natural="beach")
    _, land_use = town.land_use()
    places = [(50, -90), (80, -40), (-50, 0), (50, 50)]
    assert [class_at(land_use, *p) for p in places] == ["sea", "beach", "block", "block"]


def test_a_coastline_drawn_backwards_does_not_drown_the_town(noticed):
    town = seaside([(900, -20), (-900, -20)])
    town.way([(-300, 170), (300, 170)], highway="residential")
    _, land_use = town.land_use()
    assert class_at(land_use, 0, 50) == "block"
    assert noticed("coast_reversed")


@pytest.mark.parametrize("coast_north", [120, 600])
def test_an_area_all_at_sea_is_refused(coast_north):
    town = Town()
    town.way([(-900, 700), (900, 700), (900, -700)], highway="residential")
    town.way([(-800, coast_north), (800, coast_north)], natural="coastline")
    with pytest.raises(InputError, match="all at sea"):
        town.land_use()


def test_wind_follows_streets_and_stays_out_of_blocks():
    town = Town().streets()
    town.way([(-45, -45), (45, 45)], highway="residential", width="10")
    town.way(ring(60, -20, 90, 20), natural="beach")
    winds = fields_of(town, "wind = { day = [4, 2], night = [0, -6] }").winds
    expected = {(0, 50): (4, 0), (50, 0): (0, 2), (0, 0): (3, 3), (-50, 50): (4, 2)}
    for place, drift in (expected | {(-20, 20): (0, 0), (70, 0): (8, 4)}).items():
        np.testing.assert_allclose(at(winds["day"], *place), drift, atol=0.01)
    np.testing.assert_allclose(at(winds["night"], 50, 0), (0, -6), atol=0.01)
