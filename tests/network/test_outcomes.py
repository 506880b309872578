"""These tests check what is made of a run, and how its towns are joined, on hand-worked cases."""

import numpy as np
import pandas as pd
import pytest

import geo_dengue
from geo_dengue.scenarios.towns import default_keys
from geo_dengue.towns.forms import scaled_network
from geo_dengue.towns.links import Links, points_in_space
from toy_state import State, write_csv


def test_a_degree_of_longitude_is_111_km_at_the_equator_and_half_that_at_60_degrees():
    points = points_in_space([0, 0, -60, -60], [-50, -49, -50, -49])
    kilometres = np.linalg.norm(points[0::2] - points[1::2], axis=1)
    assert kilometres == pytest.approx([111.2, 55.6], abs=0.05)


def test_time_away_follows_flows_per_person_up_to_a_limit():
    people = np.array([1e3, 1e4, 1e5])
    chain = Links(np.array([0, 1]), np.array([1, 2]), np.array([100.0, 100.0]))
    keys = default_keys().scaled.model_copy(update={"time_away": 0.1})
    presence = scaled_network(people, chain, keys, np.full(3, 2.0), 0).presence
    # The flows per person are 0.1, 0.02 and 0.001. The first town would be away half its time.
    assert 1 - presence.home == pytest.approx([0.3, 0.1, 0.005])


def test_the_totals_count_the_people_and_the_outbreaks_of_the_towns_table():
    state = State()
    result = geo_dengue.network("acre", **state.files(), write=False)
    cities = result.cities
    totals = result.totals
    removed = cities["removed_percent"] / 100 @ state.people
    assert totals["removed"].iloc[-1] == pytest.approx(removed)
    first_days = totals["day"][totals["towns_reached"].diff() > 0]
    assert set(first_days) == set(np.ceil(cities["onset_day"].dropna()))
    assert totals["towns_reached"].iloc[-1] == len(cities)


def test_a_file_of_populations_overrides_the_list_of_towns_but_for_its_names():
    state = State()
    rows = [(state.codes[0], "First", 1000), (state.codes[1], "Second", 2000)]
    towns = write_csv("list.csv", [("code", "name", "population"), *rows])
    cities = geo_dengue.network("two", **state.files(), towns=towns, days=5, write=False).cities
    assert list(cities["name"]) == ["First", "Second"]
    assert list(cities["population"]) == list(state.people[:2])


def test_a_town_without_a_seat_is_placed_inside_its_polygon():
    state = State()
    files = state.files()
    pd.read_csv(files["seats"]).iloc[1:].to_csv(files["seats"], index=False)
    cities = geo_dengue.network("acre", **files, days=5, write=False).cities
    assert cities["latitude"][:2].tolist() == pytest.approx([-9.85, -9.9])
    assert cities["longitude"][:2].tolist() == pytest.approx([-69.85, -69.6])
