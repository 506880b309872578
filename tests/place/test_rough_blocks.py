"""Blocks where there are no faces, checked against cases worked by hand."""

import numpy as np
import pandas as pd
import shapely

from geo_dengue.place.rough_blocks import blocks_between, blocks_round_homes


def test_four_homes_get_no_outline_of_their_own_and_five_do():
    corners = [(0, 0), (50, 0), (50, 50), (0, 50)]
    four = pd.DataFrame(corners, columns=["x", "y"]).assign(census_block="four")
    five = pd.DataFrame([*corners, (25, 25)], columns=["x", "y"]).assign(census_block="five")
    five["x"] += 200
    homes = pd.concat([four, five], ignore_index=True).assign(street="Rua A")
    blocks = blocks_round_homes(homes, np.array([]))
    assert blocks["id"].tolist() == ["five"]
    assert blocks["geometry"].item().contains(shapely.box(200, 0, 250, 50))


def test_a_ladder_of_streets_encloses_its_plots_from_north_to_south():
    rungs = [shapely.LineString([(0, north), (100, north)]) for north in (0, 100, 200)]
    sides = [shapely.LineString([(east, 0), (east, 200)]) for east in (0, 100)]
    plots = blocks_between(np.array(rungs + sides))
    assert shapely.bounds(plots).tolist() == [[4, 104, 96, 196], [4, 4, 96, 96]]
