"""Trips from files, frames and their records. 1-2-3 is the quick way, through a tunnel, and 1-4-3 goes round it."""

from datetime import UTC, date, datetime, time, timedelta

import geopandas
import numpy as np
import pandas as pd
import psycopg
import pytest
from shapely import Point, box

import prao_db
from prao_db import InputError, PraoWarning
from prao_db.cli import main
from tests.support.town import runner
from tests.support.workbooks import write_workbook
from tests.support.worlds import World, wind

DIRECT, ROUND = [12, 23], [14, 43]
EIGHT = datetime(2019, 1, 5, 8, tzinfo=UTC)
LONG_ID = 2**62 + 1


@pytest.fixture(scope="module")
def dsn(new_database):
    positions = {1: (9, 47), 2: (9.01, 47), 3: (9.02, 47), 4: (9.01, 47.01), LONG_ID: (9.03, 47)}
    edges = [(12, 1, 2, 60, 60, ("tunnel",)), (23, 2, 3, 60, 60), (14, 1, 4, 90, 90, ("toll",)), (43, 4, 3, 90, 90)]
    world = World([*edges, (35, 3, LONG_ID, 60, 60)], wind(positions, 3, {0: {2: 70}}), positions, unit="mph")
    with new_database() as dsn:
        with prao_db.connect(dsn) as db, psycopg.connect(dsn, autocommit=True) as connection:
            world.load(db, runner(connection))
        yield dsn


@pytest.fixture
def batch(db, tmp_path):
    def route(text, encoding="utf-8", **arguments):
        (tmp_path / "trips.csv").write_text(text, encoding)
        return [trip.result for trip in db.route_batch(tmp_path / "trips.csv", **arguments)]

    return route


def outcomes(results):
    return [result.message if isinstance(result, InputError) else result.edges for result in results]


@pytest.mark.parametrize(
    ("headings", "cells", "arguments"),
    [
        ("date,time", "2019-01-05,08:00Z", {}),
        ("Departure Date,Departure Time,tz", "5 Jan 2019,9:00 AM,Europe/Vienna", {}),
        ("depart_at,time (UTC)", "2019-01-05,08:00", {}),
        ("date,hour", "2019-01-05 00:00:00,8", {"timezone": "UTC"}),
        ("day,date,time", "Sat,05/01/19,0800", {"timezone": "UTC", "date_order": "dmy"}),
        ("start time", "1/5/2019 8:00Z", {"date_order": "mdy"}),
    ],
)
def test_a_departure_is_read_from_one_column_or_two(batch, headings, cells, arguments):
    text = f"origin_lat,origin_lng,dest_lat,dest_lng,weather,{headings}\n47,9,47,9.02,wind > 40 mph,{cells}\n"
    (route,) = batch(text, **arguments)
    assert (route.depart_at, route.edges) == (EIGHT, ROUND)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("date", "2019-01-05"),
        ("time", "08:00"),
        ("depart_at,Uhrzeit", "2019-01-05,08:00"),
        ("depart_at,time", "2019-01-05T07:00Z,08:00"),
        ("date,time,start time", "2019-01-05,08:00,09:00"),
        (",id", "wind > 40,A"),
    ],
)
def test_half_a_departure_or_a_nameless_limit_is_refused(batch, headings, cells):
    with pytest.raises(InputError, match="is not understood"):
        batch(f"from,to,{headings}\n1,3,{cells}\n")


def test_an_id_with_its_thousands_grouped_is_not_a_point(batch):
    assert outcomes(batch(f'from,to\n3,"{LONG_ID:,}"\n')) == [[35]]
    assert "1002 is not in prao.vertex" in outcomes(batch('from,to\n3,"1,002"\n'))[0]


def test_a_weather_column_that_holds_no_limits_can_be_ignored(batch):
    text = "from,to,weather\n1,3,sunny\n"
    assert isinstance(batch(text)[0], InputError)
    assert outcomes(batch(text, ignore_columns=["Weather"])) == [DIRECT]


def test_a_keyword_in_an_unknown_code_page_or_in_error_fails_its_row_alone(batch):
    found = outcomes(batch("id,from,to,avoid\nZürich,1,3,tunnel\nB,1,3,Brücke\nC,1,3,#N/A\n", "cp1252"))
    assert found[0] == ROUND
    assert ("not UTF-8" in found[1], "spreadsheet's error" in found[2]) == (True, True)


def test_the_command_routes_a_workbook(dsn, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("PRAO_DSN", dsn)
    header, day = ["id", "from", "to", "date", "time UTC", "weather", "alpha"], date(2019, 1, 5)
    rows = [[7, 1, 3, day, time(8), "wind > 40 mph", (0.2, "0%")], [8, 1, 3, "1/5/2019", time(8)]]
    path = write_workbook(tmp_path / "trips.xlsx", A=[header], B=[header, *rows, [9, 1, 3, day, time(8), "=F2"]])
    assert main(["route", "--batch", str(path), "--sheet", "B", "--date-order", "mdy", "--format", "csv"]) == 1
    out, err = capfd.readouterr()
    found = [line.split(",") for line in out.splitlines()[1:]]
    assert [cells[:3] for cells in found] == [["2", "7", "optimal"], ["3", "8", "optimal"], ["4", "9", "error"]]
    assert [float(cells[4]) for cells in found[:2]] == [180, 120]
    assert "line 4: weather '=F2' is a formula with no saved result" in err


@pytest.fixture(params=["frame", "records"])
def many(request, db):
    return lambda frame, **shared: db.route_many(
        frame if request.param == "frame" else frame.to_dict("records"), **shared
    )


def test_a_frame_is_read_as_a_file_is(many):
    frame = pd.DataFrame(
        {
            "Origin": [1.0, 1.0, 1.0, np.nan, 1.5],
            "dest": 3,
            "avoid": [["tunnel"], "tunnel; ferry", np.array(["toll"]), None, None],
            "departure": pd.Timestamp("2019-01-05 09:00", tz="Europe/Vienna"),
            "wait": [1.0, 0.0, np.nan, np.nan, np.nan],
            "margin": pd.Timedelta(minutes=5),
            "vehicle": "LI 1234",
        }
    )
    with pytest.warns(PraoWarning) as heard:
        results = many(frame)
    assert "not used: 'vehicle'" in str(heard[0].message)
    assert isinstance(results, list)
    assert outcomes(results) == [ROUND, ROUND, DIRECT, "Origin is empty", "Origin '1.5' is not a whole number"]
    assert (results[0].depart_at, results[0].request["options"]) == (EIGHT, {"margin": "5 min"})
    assert [route.request["wait"] for route in results[:3]] == [True, False, False]


@pytest.mark.parametrize("missing", [np.nan, pd.NA, pd.NaT, None, ""], ids=repr)
def test_a_missing_cell_never_lifts_what_is_shared(db, many, missing):
    shared = {"avoid": ["tunnel"], "avoid_weather": ["wind > 40 mph"], "alpha": 0.2, "depart_at": EIGHT}
    shared |= {"cautious": True, "avoid_area": box(9.009, 46.999, 9.011, 47.001), "vehicle": {"height": 4}}
    (route,) = many(pd.DataFrame([{"source": 1, "target": 3} | dict.fromkeys([*shared, "height"], missing)]), **shared)
    assert route.request == db.route(1, 3, **shared).request


@pytest.mark.filterwarnings("error::prao_db.PraoWarning")
def test_a_route_s_own_request_is_planned_again_with_no_warning(db, many):
    request = db.route((9, 47), 3, avoid=["tunnel"], depart_at=EIGHT).request
    assert many(pd.DataFrame([request]))[0].request == request


def test_a_row_of_a_frame_adds_to_what_is_shared_and_a_mapping_replaces_it(db):
    trips = [{"source": 1, "target": 3, "avoid": [], "options": {"u_turns": True}, "weight": 7}]
    shared = {"avoid": ["tunnel"], "vehicle": {"height": 4}}
    (row,), (mapping,) = (db.route_many(each, **shared) for each in (pd.DataFrame(trips), trips))
    assert (row.edges, mapping.edges) == (ROUND, DIRECT)
    assert (
        row.request["options"]
        == mapping.request["options"]
        == {"u_turns": True, "vehicle": {"height": 4, "weight": "7"}}
    )


def test_a_column_that_may_hide_an_obstacle_is_refused_unless_ignored(db, many):
    frame = pd.DataFrame({"source": [1], "target": [3], "rules": [["wind > 40 mph"]]})
    with pytest.raises(InputError, match="'rules' is not understood"):
        raise many(frame)[0]
    assert outcomes(many(frame, ignore_columns=["rules"])) == [DIRECT]


def test_a_naive_timestamp_needs_a_zone(many):
    frame = pd.DataFrame({"from": [1], "to": [3], "date": pd.to_datetime(["2019-01-05"]), "time": timedelta(hours=9)})
    assert "has no time zone" in outcomes(many(frame))[0]
    assert many(frame, timezone="Europe/Vienna")[0].depart_at == EIGHT


def test_a_long_id_is_exact_or_refused(many):
    frame = pd.DataFrame({"source": [3], "target": [LONG_ID], "alpha": 0.5})
    assert outcomes(many(frame)) == [[35]]
    assert "may be rounded" in outcomes(many(frame.astype(float)))[0]


def test_geometry_columns_are_read_in_their_crs(db):
    def projected(shape):
        return geopandas.GeoSeries([shape], crs=4326).to_crs(2056)

    area = projected(box(9.009, 46.999, 9.011, 47.001))
    frame = geopandas.GeoDataFrame({"destination": projected(Point(9.02, 47))}, geometry=projected(Point(9, 47)))
    assert [route.travel_s for route in db.route_many(frame.assign(avoid_area=area))] == [pytest.approx(180, abs=0.1)]
    with pytest.raises(InputError, match="'flood' is not understood"):
        db.route_many(frame.assign(flood=area))


def test_results_become_a_frame_under_the_same_index(db, monkeypatch):
    index = pd.MultiIndex.from_tuples([("b", 1), ("a", 1), ("a", 1)])
    results = db.route_many(
        pd.DataFrame({"target": [3, 404, 3], "avoid": [None, None, "toll,tunnel"]}, index), source=1
    )
    frame = results.to_frame()
    assert frame.index.equals(index)
    assert list(frame.status) == ["optimal", "error", "no_route"]
    assert (frame.crs, list(frame.geometry.isna()), frame.travel_s.sum()) == ("EPSG:4326", [False, True, True], 120)
    assert frame.geometry.iloc[0].coords[-1] == (9.02, 47)
    assert (frame.arrive_at - frame.depart_at).iloc[0] == timedelta(seconds=120)
    monkeypatch.setattr("prao_db.client.frame_results.find_spec", lambda name: None)
    assert type(results.to_frame()) is pd.DataFrame
    results.reverse()
    with pytest.raises(InputError, match="index no longer fits"):
        results.to_frame()
