import csv
import io
import json
import subprocess
import sys

import pytest

from tests.support.worlds import put

pytestmark = pytest.mark.usefixtures("valley")

STORM = ("--avoid-weather", "wind > 40 mph")
AT_EIGHT, AT_NINE = ("--depart-at", "2019-01-05T09:00+01:00"), ("--depart-at", "2019-01-05T09:00Z")
ROUND_THE_TUNNEL = [12, 25, 53, 34]
OVER_THE_TUNNEL = "POLYGON((9.014 46.999,9.016 46.999,9.016 47.001,9.014 47.001,9.014 46.999))"


def test_the_table_merges_roads_shows_stops_and_keeps_the_zone_typed(cli):
    done = cli("route", 1, 4, *STORM, *AT_EIGHT, "--wait")
    assert done.status == 0
    assert "arrive   2019-01-05 10:15:00+01:00" in done.out
    stop, main_street, last = (line.split() for line in done.out.splitlines()[-3:])
    assert stop[:3] == ["09:00:00+01:00", "45", "min"]
    assert main_street == ["09:45:00+01:00", "20", "min", "1.5", "km", "0", "Main", "Street"]
    assert "\\x1b[2J" in last
    assert "\x1b" not in done.out


def test_exit_status_tells_the_outcomes_apart(cli):
    assert cli("route", 1, 4).status == 0
    assert cli("route", 1, 404).status == 1
    assert cli("route", 1).status == cli("route", 1, "nowhere").status == 2
    assert cli("route", 1, 9).status == 3
    assert cli("route", 1, 4, *STORM, *AT_EIGHT, "--max-labels", 0).status == 4


def test_the_reason_for_no_route_stays_out_of_piped_output(cli):
    done = cli("route", 1, 9, "--format", "geojson")
    assert json.loads(done.out)["features"][0]["geometry"] is None
    assert "not connected" in done.err


def test_points_and_a_list_of_keywords_are_read(cli):
    trip = json.loads(cli("route", "9.005,47", 4, "--avoid", "toll,Tunnel", "--format", "json").out)
    assert trip["edges"] == ROUND_THE_TUNNEL
    assert trip["travel_s"] == pytest.approx(2700)


@pytest.mark.parametrize("flag", ["--avoid", "--avoid-weather", "--avoid-area", "--depart-at"])
def test_an_empty_flag_is_refused_rather_than_ignored(cli, flag):
    assert cli("route", 1, 4, flag, "").status == 1


@pytest.mark.parametrize("form", ["typed", "wkt", "geojson", "gpkg"])
def test_an_area_is_read_from_text_and_files(cli, tmp_path, form):
    geopandas = pytest.importorskip("geopandas")
    path, shapes = tmp_path / f"flood.{form}", geopandas.GeoSeries.from_wkt([OVER_THE_TUNNEL], crs=4326)
    if form == "wkt":
        path.write_text(OVER_THE_TUNNEL, encoding="utf-16")
    elif form != "typed":
        shapes.to_crs(3857).to_file(path)
    done = cli("route", 1, 4, "--avoid-area", OVER_THE_TUNNEL if form == "typed" else path, "--format", "json")
    assert json.loads(done.out)["edges"] == ROUND_THE_TUNNEL


def test_a_bad_row_is_reported_by_line_and_the_rest_are_routed(cli, tmp_path):
    path = tmp_path / "trips.csv"
    path.write_text('Trip;From;To;avoid\na;1;4;\nb;1;x;\n\nc;9.005,47;4;tunnel\nd;1;404;\ne;1;9;\nf;"1;4;\n')
    done = cli("route", "--batch", path, "--format", "csv")
    rows = [(row["line"], row["id"], row["status"]) for row in csv.DictReader(io.StringIO(done.out))]
    assert rows == [
        ("2", "a", "optimal"),
        ("3", "b", "error"),
        ("5", "c", "optimal"),
        ("6", "d", "error"),
        ("7", "e", "no_route"),
        ("", "", "error"),
    ]
    assert done.status == 1
    for message in ("line 3: To 'x' is not a number", "line 6: target 404", "line 8: the quotes"):
        assert message in done.err


def test_a_row_adds_to_the_obstacles_of_the_batch(db, tmp_path):
    path = tmp_path / "trips.csv"
    path.write_text(
        "from_lon,from_lat,target,avoid,avoid_weather,depart_at,wait,aviod\n"
        "9,47,4,toll,wind > 40 mph,2019-01-05T08:00Z,yes,bridge\n"
    )
    with pytest.warns(UserWarning) as heard:
        (trip,) = db.route_batch(path, avoid=["tunnel"])
    assert trip.result.edges == ROUND_THE_TUNNEL
    assert trip.result.wait_s > 0
    assert "not used: 'aviod'" in str(heard[0].message)


def test_explain_lists_the_obstacles_and_their_price(cli):
    done = cli("explain", 1, 4, "--avoid", "tunnel")
    assert done.out.splitlines()[1].split()[-2:] == ["keyword", "tunnel"]
    assert "avoiding these costs 20 min" in done.out
    cut_off = cli("explain", 1, 9)
    assert (cut_off.status, cut_off.out) == (3, "")


def test_a_clock_time_as_the_latest_departure_follows_the_earliest(cli):
    done = cli("departures", 1, 4, "--earliest", "2019-01-05 23:00 UTC", "--latest", "00:30", "--format", "json")
    assert [trip["depart_at"][8:16] for trip in json.loads(done.out)] == [
        "05T23:00",
        "05T23:30",
        "06T00:00",
        "06T00:30",
    ]


@pytest.mark.parametrize("day", ["2027-03-28", "2027-10-31"])
def test_departures_span_six_hours_across_a_clock_change(cli, day):
    done = cli("departures", 1, 4, "--earliest", f"{day} 00:00 Europe/Vienna", "--step", "1h", "--format", "json")
    assert len(json.loads(done.out)) == 7


def test_a_batch_is_shown_in_miles_on_request(cli, tmp_path):
    (tmp_path / "trips.csv").write_text("from,to\n1,4\n")
    assert " 2.3 km " in cli("route", "--batch", tmp_path / "trips.csv").out
    assert " 1.4 mi " in cli("route", "--batch", tmp_path / "trips.csv", "--miles").out


@pytest.mark.parametrize("engine", ["python", "plpgsql"])
def test_the_table_marks_the_roads_driven_with_no_forecast(cli, sql, engine):
    def marked(clock, *more):
        table = cli("route", 1, 4, *STORM, "--depart-at", f"2019-01-05T{clock}Z", "--engine", engine, *more).out
        return [line.endswith("  forecast missing") for line in table.splitlines() if line[2:3] == ":"]

    assert marked("11:30") == [False, False]
    assert marked("11:35") == [False, True]
    assert marked("11:30", "--via", 3, "--service", "1h") == [False, False, True, False]
    sql("DELETE FROM prao.forecast WHERE vertex = 1")
    assert marked("11:30") == [True, False]
    assert marked("11:35") == [True, True]


def test_departures_marks_the_quickest(cli):
    done = cli("departures", 1, 4, *STORM, "--earliest", "2019-01-05T08:00Z", "--latest", "2019-01-05T09:00Z")
    assert done.status == 0
    assert [line[11:16] for line in done.out.splitlines() if "quickest" in line] == ["09:00"]


def test_check_finds_that_a_new_forecast_breaks_a_saved_route(cli, sql, tmp_path):
    path = tmp_path / "trip.json"
    path.write_text(cli("route", 1, 4, *STORM, *AT_EIGHT, "--wait", "--format", "json").out)
    assert cli("check", path, *STORM).status == 0
    put(sql, "wind", 1, {4: (90, 1)})
    done = cli("check", path, *STORM, "--format", "json")
    assert (done.status, [obstacle["edge"] for obstacle in json.loads(done.out)]) == (3, [34])
    assert cli("check", "12,23", 34, *STORM, *AT_NINE).status == 3
    assert cli("check", path).status == 3
    assert (
        cli("check", path, "--avoid-weather", "wind > 95 mph").out
        == "the route is still allowed, avoiding wind > 95 mph\n"
    )
    path.write_text('{"edges": "12"}')
    assert "is not one saved route" in cli("check", path).err


def test_check_says_when_there_is_nothing_to_test_against(cli, tmp_path):
    path = tmp_path / "trip.json"
    saved = json.loads(cli("route", 1, 4, *STORM, *AT_NINE, "--format", "json").out)
    del saved["request"]
    path.write_text(json.dumps(saved))
    done = cli("check", path)
    assert (done.status, done.out) == (0, "its roads are open, but there are no obstacles to test it against\n")
    assert "no obstacles were named" in done.err


def test_check_takes_a_saved_batch_and_each_trip_keeps_its_own_obstacles(cli, sql, tmp_path):
    trips, plans = tmp_path / "trips.csv", tmp_path / "plans.json"
    trips.write_text("id,from,to,avoid_weather\nhigh,1,4,wind > 40 mph\nlow,1,4,wind > 99 mph\nlost,1,9,\n")
    plans.write_text(cli("route", "--batch", trips, *AT_NINE, "--format", "json").out)
    assert cli("check", plans).status == 0
    put(sql, "wind", 1, {4: (90, 1)})
    done = cli("check", plans, "--format", "csv")
    rows = [(row["line"], row["id"], row["edge"]) for row in csv.DictReader(io.StringIO(done.out))]
    assert (done.status, rows) == (3, [("2", "high", "34")])
    for verdict in ("high: not allowed: 1 of 3", "low: the route is still allowed", "lost: there is no route"):
        assert verdict in done.err
    late = cli("check", plans, "--depart-at", "2020-01-01T00:00Z")
    assert (late.status, late.err.count("is outside the wind forecast")) == (1, 2)


@pytest.mark.parametrize(
    ("headings", "cells", "doubt"),
    [
        ("rules", "gust>60km/h", "obstacles"),
        ("aviod", "tunnel", "obstacles"),
        ("avoid,Avoid roads", "toll,tunnel", "obstacles"),
        ("max wind", "40", "obstacles"),
        ("Abfahrt", "05.01.2019 08:30", "the departure"),
    ],
)
def test_a_column_that_may_hold_obstacles_or_the_departure_is_never_passed_over(cli, tmp_path, headings, cells, doubt):
    path = tmp_path / "trips.csv"
    path.write_text(f"from,to,{headings}\n1,4,{cells}\n")
    done = cli("route", "--batch", path)
    assert (done.status, done.out) == (1, "")
    assert f"is not understood, and may hold {doubt}" in done.err
    ignoring = [word for heading in headings.split(",") for word in ("--ignore-column", heading)]
    assert cli("route", "--batch", path, *ignoring).status == 0


def test_other_columns_of_a_batch_are_only_named(cli, tmp_path):
    path = tmp_path / "trips.csv"
    path.write_text("from,to,customer,delivery window,ordered,weather\n1,4,Gustav,a.m.,2018-12-01,\n")
    done = cli("route", "--batch", path, *AT_NINE)
    assert (done.status, "not used: 'customer', 'delivery window', 'ordered'" in done.err) == (0, True)


def test_help_loads_no_driver():
    script = "import sys, prao_db.cli as cli; cli._parser(); sys.exit(bool({'psycopg', 'numpy'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_every_table_of_lengths_can_be_in_miles(cli, valley):
    for command in (
        ["explain", 1, 4, "--avoid", "tunnel"],
        ["departures", 1, 4],
        ["check", "12,23", "--avoid", "tunnel"],
    ):
        assert " mi" in cli(*command, "--miles").out.replace(" min", "")
        assert " mi" not in cli(*command).out.replace(" min", "")
