"""The shares of cells that polygons cover, against shapely's exact intersections."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from geo_dengue.domain.area import Grid
from geo_dengue.domain.coverage import coverage

GRID = Grid(west=686_000, north=7_458_070, cell_size=10, rows=7, columns=9)


def by_intersection(shape):
    rows, columns = np.indices(GRID.shape)
    west = GRID.west + 10 * columns
    north = GRID.north - 10 * rows
    return (
        shapely.area(shapely.intersection(shapely.box(west, north - 10, west + 10, north), shape))
        / 100
    )


coordinate = st.one_of(st.integers(-2, 11).map(lambda n: 10.0 * n), st.floats(-20, 110))


@given(st.lists(st.tuples(coordinate, coordinate), min_size=3, max_size=12))
def test_any_polygon_agrees_with_exact_intersection(corners):
    outline = shapely.Polygon(np.round(corners, 3) + np.array([686_000, 7_458_000]))
    shape = shapely.make_valid(outline)
    np.testing.assert_allclose(coverage([shape], GRID), by_intersection(shape), atol=1e-6)


def test_holes_weights_and_the_direction_of_rows():
    north_west = shapely.Point(686_020, 7_458_050)
    court = north_west.buffer(18) - north_west.buffer(7)
    shed = shapely.box(686_081, 7_458_001, 686_085, 7_458_006)
    shares = coverage([court, shed], GRID, [0.5, 2])
    np.testing.assert_allclose(
        shares, by_intersection(court) / 2 + 2 * by_intersection(shed), atol=1e-6
    )
    assert shares[-1, -1] == pytest.approx(0.4)
    assert not shares[4:6].any()


def test_nothing_covers_nothing():
    assert not coverage([], GRID).any()
    assert not coverage([shapely.box(0, 0, 5, 5)], GRID).any()
