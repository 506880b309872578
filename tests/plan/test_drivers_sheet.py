"""A driver who does just what the sheet says fogs just what the route does."""

import functools
import html
import itertools
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geo_dengue
from geo_dengue.control.trucks.legs import instructions, legs_table, turn_between
from geo_dengue.control.trucks.routes import Step
from geo_dengue.inputs.simulation.roads import read_streets
from toy_town import Town, box, district_of, ring

HOSPITAL = (40, 29, 50, 40)


def cramped_town():
    """Its streets are 8 to 90 m apart, and a hospital cuts short pieces out of them."""
    town = Town().lattice([-150, -60, -48, 0, 20, 110, 118, 150])
    town.way(ring(*HOSPITAL), amenity="hospital", name="Hospital")
    return town


@functools.cache
def cramped_streets():
    with tempfile.TemporaryDirectory() as folder:
        scenario = cramped_town().scenario(folder=Path(folder), size=320)
        district = district_of(scenario, is_plan=True, plan={"budget_km": 1})
        streets = read_streets(district.scenario, district.land_use)
    return streets, district.land_use.blocks["block_id"].tolist()


def fog_by_metre(lengths, is_fogging):
    """At the middle of each metre from the depot."""
    ends = np.cumsum(list(lengths))
    middles = np.arange(round(ends[-1])) + 0.5
    legs = np.searchsorted(ends, middles).clip(max=len(ends) - 1)
    return np.asarray(is_fogging)[legs].tolist()


def steps_of(sheet):
    """The number, metres and fog of each step, as a sheet's text gives them."""
    rows = re.findall(r"<li[^>]*><span>(.*?)</span></li>", sheet)
    cells = [html.unescape(row).split("</span><span>") for row in rows]
    return [(int(row[0]), int(re.sub(r"\D", "", row[3])), row[4] == "FOG ON") for row in cells]


def assert_sheets_give_the_routes(result):
    sheets = (result.folder / "shifts.html").read_text("utf-8").split('class="card sheet"')[1:]
    for sheet, (_, legs) in zip(sheets, result.routes.groupby("shift"), strict=True):
        numbers, metres, is_fogging = zip(*steps_of(sheet), strict=True)
        assert fog_by_metre(metres, is_fogging) == fog_by_metre(legs.length, legs["fogging"])
        assert list(numbers) == legs["step"].tolist()
    assert (result.routes.length < 30).sum() > 2


@given(st.lists(st.tuples(st.integers(0, 999), st.booleans()), min_size=1, max_size=60))
def test_replaying_the_steps_of_any_tour_gives_its_own_fog(choices):
    streets, block_ids = cramped_streets()
    arcs = streets.arcs
    tour = []
    open_arcs = np.flatnonzero(arcs.is_reached)
    for choice, wants_fog in choices:
        arc = int(open_arcs[choice % len(open_arcs)])
        tour.append(Step(arc, bool(wants_fog and streets.faces[arc] >= 0)))
        open_arcs = arcs.after[arcs.before == arc]
    steps = instructions(legs_table({0: [tour]}, np.zeros(1), streets, block_ids, None))
    driven, is_fogging = zip(*tour, strict=True)
    replayed = fog_by_metre(steps["metres"], steps["fogging"])
    assert replayed == fog_by_metre(arcs.metres[list(driven)], is_fogging)
    switches = [len(list(itertools.groupby(each))) for each in (steps["fogging"], is_fogging)]
    assert switches[0] == switches[1]


def test_the_printed_sheet_keeps_the_fog_away_from_a_hospital():
    scenario = cramped_town().scenario("days = 1\nsolver.resolution = 20\n", size=320)
    result = geo_dengue.plan(scenario, budget_km=4, lang="en")
    assert_sheets_give_the_routes(result)
    _, metres, is_fogging = zip(*steps_of((result.folder / "shifts.html").read_text()), strict=True)
    route = shapely.LineString(shapely.get_coordinates(result.routes.geometry))
    assert sum(metres) == pytest.approx(route.length, abs=0.5)
    fogged = route.interpolate(np.flatnonzero(fog_by_metre(metres, is_fogging)) + 0.5)
    assert 30 <= shapely.distance(fogged, box(HOSPITAL)).min() < 45


def test_santa_marias_sheets_give_its_routes(real_data):
    place = {"osm": real_data / "osm/santamaria.osm.pbf", "center": (-29.69, -53.81), "size": 800}
    result = geo_dengue.plan("sm", **place, budget_km=12, days=21, resolution=20, lang="en")
    assert_sheets_give_the_routes(result)


@pytest.mark.parametrize(
    ("towards", "turn"),
    [((-50, 0), "left"), ((50, 0), "right"), ((10, 50), "straight"), ((0, -50), "back")],
)
def test_a_driver_going_north_turns_left_to_the_west(towards, turn):
    northwards = shapely.LineString([(0, -50), (0, 0)])
    assert turn_between(northwards, shapely.LineString([(0, 0), towards])) == turn
