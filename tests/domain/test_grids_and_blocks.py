"""Grids, sums by block and maps of capacity, against cases worked by hand."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geo_dengue.domain.area import Grid, StudyArea, in_metres, shape_in_metres, utm_crs
from geo_dengue.domain.blocks import BlockSums, block_means
from geo_dengue.domain.capacity import Bumps
from geo_dengue.domain.shapes import areas_holding

GRID = Grid(west=0, north=20, cell_size=10, rows=2, columns=3)


def test_every_way_into_metres_puts_the_zones_origin_where_utm_defines_it():
    crs = utm_crs(-1, -45)
    table = pd.DataFrame({"longitude": [-45, None], "latitude": [0, 0]})
    np.testing.assert_allclose(in_metres(table, crs), [[5e5, 1e7], [np.nan, np.nan]], atol=1e-3)
    assert shape_in_metres(shapely.Point(-45, 0), crs).coords[0] == pytest.approx((5e5, 1e7))
    assert StudyArea.square(0, -45, 100).polygon.bounds == (499_950, -50, 500_050, 50)


def test_a_part_of_a_grid_is_counted_from_the_north_west():
    assert GRID.part(slice(1, 2), slice(1, 3)).bounds == (10, 0, 30, 10)


def test_a_block_too_small_for_a_cell_takes_the_one_under_it():
    boxes = [shapely.box(0, 0, 20, 20), shapely.box(21, 1, 23, 3), shapely.box(21, 11, 23, 13)]
    land = np.array([[True, False, False], [True, True, True]])
    values = np.array([[1.0, 100, 100], [2, 6, 7]])
    sums = BlockSums(gpd.GeoDataFrame(geometry=boxes), GRID, land)
    np.testing.assert_array_equal(block_means(sums(values), sums.cells), [3, 7, np.nan])


def test_bumps_have_unit_variance_and_the_stated_correlation():
    grid = Grid(west=0, north=1000, cell_size=10, rows=100, columns=100)
    for profiles in Bumps.over(grid.bounds, length=100).factors(grid):
        covariance = profiles @ profiles.T
        np.testing.assert_allclose(covariance.diagonal(), 1, atol=0.02)
        assert covariance[40, 50] == pytest.approx(np.exp(-0.5), abs=0.01)


def test_a_point_is_in_the_smallest_area_that_holds_it_or_else_a_near_one():
    areas = np.array([shapely.box(0, 0, 10, 10), shapely.box(0, 0, 50, 50)])
    points = shapely.points([(5, 5), (30, 30), (140, 30), (160, 30)])
    assert areas_holding(points, areas).tolist() == [0, 1, 1, -1]
