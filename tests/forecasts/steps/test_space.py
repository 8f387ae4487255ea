import numpy as np
import pytest
from pyproj import Transformer

from prao_db.forecasts.steps.space import Points, rounded


def interpolated(points, values, *vertices):
    lon, lat = np.array(vertices, float).T
    weights = points.weights(lon, lat, 25)
    needed = np.asarray(values, float)[weights.points]
    return [None if np.isnan(value) else value for value in rounded(weights.interpolate(needed))]


def regular(lon, lat):
    return Points(*(axis.ravel().astype(float) for axis in np.meshgrid(lon, lat)), in_rows=True)


def test_a_regional_grid_is_bilinear_inside_and_silent_outside():
    grid = regular([358, 359, 0, 1], [52, 51, 50])
    values = 10 * ((grid.lon + 180) % 360 - 180) + grid.lat
    inside, outside = [(-0.25, 50.5), (-2, 52), (1, 50)], [(1.01, 51), (-2.01, 51), (0, 52.01), (180, 51)]
    assert interpolated(grid, values, *inside, *outside) == [48, 32, 60, None, None, None, None]


def test_a_global_grid_has_no_seam():
    grid = regular(np.arange(0, 360, 3), [3, 0])
    values = np.select([grid.lon == 357, grid.lon == 0, grid.lon == 180], [30, 60, 7])
    assert interpolated(grid, values, (-1, 1), (-180, 1), (180, 1)) == [50, 7, 7]


def test_a_reduced_grid_is_interpolated_along_each_of_its_rows():
    lon = np.concatenate([np.arange(0, 360, 90.0), np.arange(0, 360, 45.0)])
    grid = Points(lon, np.repeat([60.0, 30.0], [4, 8]), in_rows=True)
    assert interpolated(grid, grid.lon + grid.lat, (100, 40)) == [140]


def test_a_masked_cell_gives_no_value_and_does_not_spoil_its_neighbour():
    assert interpolated(regular([0, 1], [0, 1]), [np.nan, 8, 8, 8], (0.4, 0.4), (0.6, 0.4)) == [None, 8]


def test_a_projected_grid_is_bilinear_in_its_own_plane():
    to_degrees = Transformer.from_crs("+proj=lcc +lat_0=50 +lat_1=50 +lon_0=-20", "EPSG:4326", always_xy=True)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(1400, 1500, 10.0), np.arange(0, 50, 5.0)))
    grid = Points(*to_degrees.transform(x * 1000, y * 1000), (10, 10))
    inside, outside = [(1433, 21), (1400.5, 44)], [(1399, 20), (1450, 46)]
    vertices = [to_degrees.transform(1000 * east, 1000 * north) for east, north in inside + outside]
    antipode = vertices[0][0] + 180, -vertices[0][1]
    found = interpolated(grid, x + 3 * y, *vertices, antipode)
    assert found[:2] == pytest.approx([1496, 1532.5], abs=0.02)
    assert found[2:] == [None, None, None]


def test_a_uniform_field_in_single_precision_keeps_the_value_that_was_typed():
    vertices = np.random.default_rng(0).random((200, 2))
    assert set(interpolated(regular([0, 1], [0, 1]), np.full(4, 40.1, "f4"), *vertices)) == {40.1}
