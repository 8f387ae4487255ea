"""Issue times: which run an hour keeps, steps that come one by one, and age."""

from datetime import UTC, datetime, timedelta
from itertools import permutations

import pytest

from prao_db import InputError, PraoWarning
from tests.support.grids import SPEED, message, total


@pytest.fixture
def load(db, road, saved):
    return lambda *messages, **options: db.load_forecast(saved("run.grib", *messages), **options)


def run(issued_hour, speed, hours, **keys):
    return [message(SPEED, speed, dataTime=100 * issued_hour, step=hour - issued_hour, **keys) for hour in hours]


def by_hour(values):
    return {hour: value for (vertex, hour), value in sorted(values.items()) if vertex == 1}


def test_an_older_run_only_fills_what_a_newer_one_lacks(load, held, sql, cli, tmp_path):
    assert load(*run(6, 30, [6, 7])).variables[0].issued_at == datetime(2021, 1, 5, 6, tzinfo=UTC)
    with pytest.warns(PraoWarning, match="older than the run of 2021-01-05 06:00Z, which stays in 2 of the hours"):
        load(*run(0, 5, [6, 7, 8]))
    assert by_hour(held("wind")) == {6: 30, 7: 30, 8: 5}
    runs = "SELECT extract(hour FROM issued_at), hours FROM prao_forecast_runs()"
    assert sql(runs) == [(6, 2), (0, 1)]
    assert "2021-01-05 06:00:00" in cli("report", "forecasts").out.partition("Runs")[2].partition("By day")[0]
    assert cli("forecast", "load", tmp_path / "run.grib", "--force").status == 0
    assert (set(held("wind").values()), sql(runs)) == ({5}, [(0, 3)])


def test_an_older_run_fills_the_vertices_that_a_newer_one_does_not_cover(db, network, saved, held):
    network((9.1, 47), (9.9, 47))
    db.load_forecast(saved("west.grib", *run(6, [30, 9999] * 3, [6], bitmapPresent=1)))
    db.load_forecast(saved("all.grib", *run(0, 5, [6])))
    assert (held("wind"), db.verify_index()) == ({(1, 6): 30, (2, 6): 5}, [])


def test_a_run_is_forgotten_with_its_values(db, load, held, sql):
    load(*run(6, 30, [6, 7]))
    db.put_forecast("wind", "2021-01-05T06:00Z", [1, 2], [9, 9], [1, 1])
    sql("DELETE FROM prao.forecast WHERE valid_at = '2021-01-05T07:00Z'")
    load(*run(0, 5, [6, 7]))
    assert by_hour(held("wind")) == {6: 5, 7: 5}


@pytest.mark.parametrize("order", list(permutations([(6, 3), (9, 30), (12, 6)])))
def test_a_newer_runs_steps_replace_the_hours_between_them_in_any_order(load, held, closed, order):
    load(*run(0, 1, range(5, 14)))
    for hour, speed in order:
        load(*run(6, speed, [hour]))
    assert list(by_hour(held("wind")).values()) == [1, 3, 12, 21, 30, 22, 14, 6, 1]
    assert closed("wind > 25 m/s") == [8, 9]


def test_an_older_run_does_not_show_through_a_hole_in_a_newer_one(load, held):
    load(*(total(1, f"{hour}-{hour + 1}") for hour in range(6, 9)))
    load(total(7, "0-1", dataTime=600), total(7, "2-3", dataTime=600))
    assert by_hour(held("precipitation")) == {6: 7, 8: 7}


def test_running_totals_are_differenced_together_or_one_by_one(db, load, saved, held, sql):
    totals = [total(amount, f"0-{hour}") for hour, amount in enumerate((0, 0, 30, 30, 30), 1)]
    expected = {0: 0, 1: 0, 2: 30, 3: 0, 4: 0}
    with pytest.raises(InputError, match="running total up to 2021-01-05 03:00Z"):
        load(totals[2])
    for each in totals:
        load(each)
    assert by_hour(held("precipitation")) == expected
    sql("DELETE FROM prao.variable")
    db.load_forecast([saved(f"steps/f{n}", each) for n, each in enumerate(totals)][::-1])
    with pytest.raises(InputError, match="needs the step of 2021-01-05 02:00Z"):
        load(totals[2])
    assert by_hour(held("precipitation")) == expected
    load(totals[2], variable="lone", accumulation="step")
    assert by_hour(held("lone")) == {0: 10, 1: 10, 2: 10}


def test_a_route_on_a_stale_run_is_warned(load, route, sql):
    issued = datetime.now(UTC) - timedelta(hours=30)
    keys = {"dataDate": int(f"{issued:%Y%m%d}"), "dataTime": 100 * issued.hour}
    load(*(message(SPEED, 5, **keys, step=hour) for hour in (0, 24, 48)))
    limits = {"avoid_weather": ["wind > 40 mph", "wind < 1 mph"]}
    (warning,) = route(1, 2, **limits).said
    assert f"is stale: it was issued at {issued:%F %H}:00" in warning and "24 hours" in warning
    assert route(1, 2, **limits, options={"max_age_h": 36}).said == []
    assert route(1, 2, **limits, depart_at=issued + timedelta(hours=2)).said == []


def test_a_forecast_with_no_run_is_as_old_as_its_last_write(db, road, sql):
    db.generate_weather("storms", hours=3)
    check = "SELECT FROM prao_check_route('{2}', avoid_weather => '{wind > 99 mph}')"
    sql(f"UPDATE prao_internal.weather_window SET written_at = now() - interval '2 hours'; {check}")
    assert sql.notices == []
    sql(f"SET prao.max_age_h = 1; {check}")
    assert "is stale: it was written at" in sql.notices[0]
