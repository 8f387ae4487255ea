"""Weights, least driving and alternatives, as users meet them."""

import csv
import io
import json

import pytest

from prao_db import InputError
from tests.support.faces import call
from tests.support.worlds import World, at, wind

PLACES = {1: (9, 47), 2: (9.05, 47), 3: (9.1, 47), 4: (9.05, 47.02), 5: (9.05, 46.97), 6: (9.05, 47.1)}


@pytest.fixture
def four_ways(load, sql):
    """From 1 to 3 takes 1000 s by the toll road, 1100 s and 1250 s by two others, and 1400 s by the last."""
    edges = [(12, 1, 2, 500, 500, ("toll",)), (23, 2, 3, 500, 500), (14, 1, 4, 550, 550, ("residential",))]
    edges += [
        (43, 4, 3, 550, 550),
        (15, 1, 5, 625, 625),
        (53, 5, 3, 625, 625),
        (16, 1, 6, 700, 700),
        (63, 6, 3, 700, 700),
    ]
    load(World(edges, wind(PLACES, 3, {0: {4: 30}}), PLACES, unit="mph"))
    sql("UPDATE prao.edge SET name = 'By ' || CASE WHEN source = 1 THEN target ELSE source END")


def test_penalties_choose_the_route_and_leave_its_clock(four_ways, db):
    def chosen(penalties):
        route = db.route(1, 3, penalties=penalties)
        return route.status, route.edges[0], route.travel_s, route.weight_s, route.lower_bound_s <= 1000

    assert chosen({"toll": 1.1}) == ("optimal", 12, 1000, 1050, True)
    assert chosen({" Toll": 1.5}) == ("optimal", 14, 1100, 1100, True)
    assert chosen(["truck", {"toll": 2}]) == ("optimal", 15, 1250, 1250, True)
    assert "closest known are 'toll'" in db.route(1, 3, penalties={"tol": 2}).warnings[0]


def test_a_driving_weight_prefers_a_wait_to_a_long_way_round(four_ways, db, sql):
    sql("INSERT INTO prao.closure (edge, during) VALUES (12, %s)", [f"(,{at(minutes=3)})"])
    asked = {"depart_at": at(), "wait": True}
    assert db.route(1, 3, **asked).edges == [14, 43]
    route = db.route(1, 3, driving_weight=2, **asked)
    assert (route.edges, route.wait_s, route.driving_s, route.weight_s) == ([12, 23], 180, 1000, 2180)


def test_a_wait_is_preferred_to_a_detour_that_arrives_as_it_does(four_ways, route, sql):
    sql("INSERT INTO prao.closure (edge, during) VALUES (12, tstzrange(NULL, %s::timestamptz + '100 s'))", [at()])
    found = route(1, 3, depart_at=at(), wait=True)
    assert (found.edges, found.travel_s, found.stats["driving_s"]) == ([12, 23], 1100, 1000)


def test_alternatives_come_in_order_with_how_they_differ(four_ways, db, sql):
    asked = {"avoid_weather": ["wind > 40 mph"], "depart_at": at()}
    routes = db.alternatives(1, 3, 5, **asked)
    expected = [("optimal", 1000, "By 2", 10), ("feasible", 1100, "By 4", 30), ("feasible", 1250, "By 5", 10)]
    assert [(route.status, route.travel_s, route.main_road, route.worst[0].worst) for route in routes] == expected
    assert [db.check_route(route) for route in routes] == [[]] * 3
    for ends in ((1, 3), (PLACES[1], PLACES[3])):
        rows = call(sql.connection, "prao_alternatives", *ends, **asked)
        assert [row.rank for row in rows] == [1, 2, 3]
        assert [(r.status, r.travel_s, r.stats["main_road"], r.stats["worst"][0]["worst"]) for r in rows] == expected
    assert [route.edges[0] for route in db.alternatives(1, 3, 2, avoid=["toll"])] == [14, 15]


def test_an_alternative_takes_no_side_trip_beside_the_road_that_it_shares(load, db):
    places = {1: (9, 47), 2: (9.01, 47), 3: (9.02, 47), 4: (9.1, 47), 5: (9.005, 47.001), 6: (9.06, 47.02)}
    edges = [
        (12, 1, 2, 100),
        (15, 1, 5, 51),
        (52, 5, 2, 51),
        (23, 2, 3, 100),
        (34, 3, 4, 800),
        (36, 3, 6, 450),
        (64, 6, 4, 450),
    ]
    load(World(edges, positions=places))
    assert [route.edges for route in db.alternatives(1, 4)] == [[12, 23, 34], [12, 23, 36, 64]]


def test_with_no_route_or_no_distance_there_is_one_answer(valley, db, sql):
    (none,) = db.alternatives(1, 8)
    assert (none.status, none.reason) == ("no_route", db.route(1, 8).reason)
    assert [route.travel_s for route in db.alternatives(1, 1)] == [0]
    assert sql("SELECT rank, status FROM prao_alternatives(1, 8, 3)") == [(1, "no_route")]
    for most in (0, 11, "three"):
        with pytest.raises(InputError, match="the number of routes is"):
            db.alternatives(1, 4, most)


def test_the_command_compares_alternatives_in_each_format(four_ways, cli):
    asked = ["route", 1, 3, "--alternatives", 2, "--avoid-weather", "wind > 40 mph", "--depart-at", at().isoformat()]
    table = cli(*asked).out.splitlines()
    assert " ".join(table[2].split()) == "2 18 min 20 s (+1 min 40 s) 8.8 km (+1.2 km) wind 30 mph By 4"
    rows = list(csv.DictReader(io.StringIO(cli(*asked, "--format", "csv").out)))
    assert [(row["rank"], row["main_road"], float(row["extra_s"])) for row in rows] == [
        ("1", "By 2", 0),
        ("2", "By 4", 100),
    ]
    features = json.loads(cli(*asked, "--format", "geojson").out)["features"]
    assert [feature["properties"]["worst_weather"] for feature in features] == ["wind 10 mph", "wind 30 mph"]
    assert cli(*asked, "--format", "gpx").out.count("<trk>") == 2
    assert cli(*asked, "--via", 2).status == 2


def test_the_flags_reach_the_itinerary_a_saved_plan_and_a_batch(four_ways, cli, tmp_path):
    flags = [
        "--slow-weather",
        "wind >= 30 mph=50%",
        "--penalty",
        "toll=9",
        "--penalty",
        "residential: 1,1",
        "--avoid",
        "x",
    ]
    asked = ["route", 1, 4, *flags[:6], "--top-speed", "20km/h", "--driving-weight", 2, "--depart-at", at().isoformat()]
    table = cli(*asked).out
    assert table.count("13 min 13 s to wind >= 30 mph, 4 min 03 s to top speed") == 2
    (tmp_path / "plan.json").write_text(saved := cli(*asked, "--format", "json").out)
    assert json.loads(saved)["request"]["options"]["penalties"] == [{"toll": 9}, {"residential": 1.1}]
    assert cli("check", tmp_path / "plan.json").status == 0
    assert "write it like toll=1.5" in cli("route", 1, 3, "--penalty", "toll").err
    (tmp_path / "trips.csv").write_text("source,target,Top speed (mph)\n1,2,10\n1,2,\n")
    rows = json.loads(cli("route", "--batch", tmp_path / "trips.csv", "--format", "json").out)
    assert [round(row["travel_s"]) for row in rows] == [851, 500]


def test_the_itinerary_report_says_where_time_is_lost(four_ways, db):
    report = db.report("itinerary", source=1, target=2, vehicle={"top_speed": "10 mph"})
    assert "By 2 | top speed | 00:05:51" in report.split("Slowed")[1]
