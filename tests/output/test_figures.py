"""Lengths and amounts as people read them."""

import pytest

from prao_db.output.track import distances_m
from prao_db.output.wording import amount, risk
from tests.support.worlds import World, at, put


@pytest.mark.parametrize(("start", "end"), [((0, 0), (0, 1)), ((0, 0), (1, 0)), ((0, 70), (0.7, 70.5))])
def test_a_trip_has_one_length_in_its_summary_its_roads_and_its_directions(db, sql, start, end):
    World([(1, 1, 2, 3600)], positions={1: start, 2: end}).load(db, sql)
    route = db.route(1, 2)
    assert distances_m(route.steps[0])[-1] == pytest.approx(route.length_m, abs=0.05)
    assert db.export(route, "table").count(f" {route.length_m / 1000:.1f} km") == 3


def test_a_trace_of_snow_is_told_as_none(db, sql, valley):
    sql("INSERT INTO prao.variable (name, unit) VALUES ('snowfall', 'cm')")
    put(sql, "snowfall", 0, dict.fromkeys((1, 2, 3, 4, 5, 8, 9), (3e-9, 1)))
    table = db.export(db.route(1, 2, avoid_weather=["snowfall > 2 cm"], depart_at=at()), "table")
    assert "snowfall reaches 0 cm on" in table


def test_no_figure_has_an_exponent_or_is_minus_zero():
    values = (-3e-9, 2.5e-5, 0.1234, -12.34, 101_325, 2.4e7)
    assert [amount(value, None) for value in values] == ["0", "0.000025", "0.123", "-12.3", "101000", "24000000"]
    assert [risk(value) for value in (0, 1e-7, 0.25, 1)] == ["0", "<0.001", "0.25", "1"]
