"""Fields are stored packed, and read back the same by every reader."""

import numpy as np
import pytest

from tests.support.grids import netcdf

MIDNIGHT = "2021-01-05T00:00Z"
TESTED = """
    SELECT vertex, reading, low, high, confidence
    FROM prao_internal.weather w, prao_internal.slots_of(w), prao_internal.place
    WHERE key >> 6 = leaf AND key = 64 * leaf + slot AND hour = (SELECT min(hour) FROM prao_internal.weather)
    ORDER BY 1"""


@pytest.fixture
def lattice(network):
    """Its vertices are the points of a grid, so each has a value exactly."""

    def make(side):
        lon, lat = np.linspace(9, 9.5, side), np.linspace(47, 47.5, side)
        network(*((x, y) for y in lat for x in lon))
        return lon, lat

    return make


@pytest.mark.parametrize(
    ("unit", "least", "greatest"), [("m/s", 0, 45), ("K", 250, 310), ("m", 0, 3e-7), ("Pa", -2e9, 1e9)]
)
def test_ranges_are_rounded_outward_by_little(db, sql, lattice, tmp_path, unit, least, greatest):
    rng = np.random.default_rng(0)
    values, trust = rng.uniform(least, greatest, (2, 12, 12)), rng.uniform(0, 1, (2, 12, 12))
    db.load_forecast(
        netcdf(tmp_path / "a.nc", {"a": ({"units": unit}, values), "confidence": ({}, trust)}, *lattice(12))
    )
    _, readings, lows, highs, confidences = np.array(sql(TESTED)).T
    noise, step = 2e-7 * max(-least, greatest), 2e-4 * (greatest - least)
    assert readings == pytest.approx(values[0].ravel(), abs=step)
    for outward in (values.min(axis=0).ravel() - lows, highs - values.max(axis=0).ravel()):
        assert -noise <= outward.min() and outward.max() <= step
    assert confidences == pytest.approx(trust[0].ravel(), abs=1e-4)
    shown = sql("SELECT value, confidence FROM prao.forecast WHERE valid_at = %s ORDER BY vertex", [MIDNIGHT])
    assert (shown, db.verify_index()) == (list(zip(readings, confidences, strict=True)), [])


def test_a_write_to_a_packed_leaf_is_exact_and_leaves_the_rest(db, sql, lattice, tmp_path):
    values = np.random.default_rng(0).uniform(0, 30, (2, 10, 10))
    grid = lattice(10)
    db.load_forecast(netcdf(tmp_path / "a.nc", {"wind": ({"units": "m/s"}, values)}, *grid))
    before = sql(TESTED)
    sql("UPDATE prao.forecast SET value = 40.123456789 WHERE vertex = 1; DELETE FROM prao.forecast WHERE vertex = 2")
    sql("DELETE FROM prao.edge WHERE 3 IN (source, target); DELETE FROM prao.vertex WHERE id = 3")
    expected = [(1, *[40.123456789] * 3, 0.95), *before[3:]]
    assert (sql(TESTED), db.verify_index()) == (expected, [])
    values[:, 0] = np.nan
    db.load_forecast(netcdf(tmp_path / "a.nc", {"wind": ({"units": "m/s"}, values)}, *grid))
    assert (sql(TESTED), db.verify_index()) == (expected, [])


def test_a_large_network_takes_under_8_bytes_a_value_and_keeps_four_digits(db, sql, tmp_path):
    db.generate_network("roads", 12_000)
    wind = np.random.default_rng(0).uniform(20, 30, (24, 13, 13))
    wind[0] = 23.45678
    path = netcdf(
        tmp_path / "a.nc", {"wind": ({"units": "m/s"}, wind)}, np.linspace(-100, -96, 13), np.linspace(37, 41, 13)
    )
    (loaded,) = db.load_forecast(path).variables
    ((size,),) = sql(
        "SELECT sum(pg_total_relation_size('prao_internal.' || name))"
        " FROM unnest('{weather,node_weather}'::text[]) name"
    )
    assert loaded.samples == 24 * 12_000 > size / 8
    assert sql("SELECT DISTINCT value FROM prao.forecast WHERE valid_at = %s", [MIDNIGHT]) == [(23.46,)]
