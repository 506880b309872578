import json

import pytest

import geo_dengue
from toy_town import AWKWARD_NAMES, Town, ring

SCENARIO = """
title = "Vila São João"
days = 6
start_date = 2027-01-04
wind.day = [0, 5]
start.square = { offset = [-70, 70], size = 30 }
solver.resolution = 1.25

[[strategies]]
name = "Fumacê"
fogging = [{ streets = "all", rate = 5 }]

[[strategies]]
name = "Larvicida"
larvicide = [{ square = { offset = [-70, 70], size = 20 }, rate = 1 }]
"""


@pytest.fixture(scope="session")
def village(tmp_path_factory):
    """A lopsided run: an invasion from the north-west, with the sea to the south."""
    folder = tmp_path_factory.mktemp("village")
    town = Town().streets()
    town.way([(-900, -80), (900, -80)], natural="coastline")
    town.way(ring(10, 10, 30, 30), building="office")
    town.way(ring(-40, -40, 0, 0), leisure="park")
    return geo_dengue.city(town.scenario(SCENARIO, folder=folder), out=folder / "results")


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """Every awkward name as a strategy's and a street's, and all of them as the place's."""
    folder = tmp_path_factory.mktemp("awkward")
    town = Town()
    for index, name in enumerate(AWKWARD_NAMES):
        north = 70 * index - 245
        town.way([(-400, north), (400, north)], highway="residential", name=name)
    lines = ["name = '../..'", f"title = {json.dumps(' '.join(AWKWARD_NAMES))}", "days = 2"]
    for name in map(json.dumps, AWKWARD_NAMES):
        lines += ["[[strategies]]", f"name = {name}", f"fogging = [{{streets={name}, rate=5}}]"]
    scenario = town.scenario("\n".join(lines), folder=folder, size=600)
    return geo_dengue.city(scenario, resolution=5, out=folder / "deep/down/results")
