"""The margin, places to stop, closures and limits on some roads, on worked examples."""

import json
import re
from datetime import UTC, datetime, timedelta

import psycopg
import pytest

from prao_db import InputError
from tests.support.worlds import Edge, World, at, grid, wind

DETOUR = [(1, 1, 3, 600), (2, 1, 2, 2000), (3, 2, 3, 2000), (4, 3, 4, 600)]
WINDY = {"avoid_weather": ["wind > 40"], "depart_at": at()}


@pytest.fixture
def gale(load):
    """The example of docs/model.md."""
    load(World(DETOUR, wind([1, 2, 3, 4], 6, {0: {4: 70}})))


@pytest.fixture
def two_storms(load):
    """The start is in a gale from 09:00, and the end until 10:00. Only vertex 3 has a place to park."""
    edges = [(1, 1, 2, 600), (2, 2, 3, 600), (3, 3, 4, 600), (4, 4, 5, 600), (5, 3, 6, 60, -1, ("parking",))]
    load(World(edges, wind(range(1, 7), 6, {0: {5: 70}, 1: {1: 70, 5: 70}, 2: {1: 70}})))


def test_a_margin_of_ten_minutes_makes_the_trip_that_much_later(gale, route, db):
    found = route(1, 4, **WINDY, wait=True, options={"margin": "10 min"})
    assert (found.travel_s, found.steps[1].enter_at) == (4500, at(1, 5))
    tight = db.route(1, 4, **WINDY, wait=True)
    assert [(o.edge, o.risk, o.until) for o in db.check_route(tight, margin=timedelta(seconds=1))] == [
        (4, 1, at(0, 55) + timedelta(seconds=1))
    ]


@pytest.mark.parametrize("margin", ["15", 15, "-1 min", "soon", "25 hours", "1 month", None, ["5 min"]])
def test_a_margin_is_a_time_with_its_unit(gale, db, margin):
    with pytest.raises(InputError, match="margin is"):
        db.route(1, 4, options={"margin": margin})


def test_each_departure_has_the_margin_from_its_own_time(gale, db):
    trips = db.departures(
        3, 4, at(0, 50), at(1, 10), timedelta(minutes=5), avoid_weather=["wind > 40"], margin="10 min"
    )
    assert [trip.status for trip in trips] == ["no_route", *["optimal"] * 4]


def test_the_slack_and_the_worst_value_in_each_face(gale, db, sql):
    found = db.route(1, 4, **WINDY, wait=True, margin="4 min")
    assert (found.early_s, found.early_cause, found.late_s, found.late_cause) == (240, "wind > 40", 10800, None)
    # At 09:00 it is a tenth of the way from a wind of 10 to one of 70.
    assert [(w.variable, w.worst, w.edge, w.met_at) for w in found.worst] == [("wind", 16, 4, at(1))]
    statement = """SELECT worst, edge, early_s, late_s FROM prao_slack(prao_trip(
        1, 4, NULL, '{wind > 40}', 0.5, %s, true, options => '{"margin": "4 min"}'), NULL, %s)"""
    assert sql(statement, [at(), ["wind > 40"]]) == [(16, 4, 240, 10800)]
    assert sql(statement, [at(), ["wind > 12"]]) == [(16, 4, None, None)]
    assert json.loads(db.export(found, "json"))["worst"][0]["met_at"] == at(1).isoformat()


def test_slack_ends_with_the_forecast(gale, db):
    found = db.route(1, 4, avoid_weather=["wind > 40"], depart_at=at(5))
    assert (found.late_s, found.late_cause) == (2399, "the end of the forecast")


def test_it_stands_only_where_it_can_park(two_storms, route, db):
    anywhere = route(1, 5, **WINDY, wait=True)
    parked = route(1, 5, **WINDY, wait=True, options={"stop_at": ["parking"]})
    assert (parked.status, parked.travel_s) == ("optimal", anywhere.travel_s)
    assert [step.node for step in parked.steps if step.wait_s] == [1, 3]
    assert [o.detail for o in db.check_route(db.route(1, 5, **WINDY, wait=True), stop_at=["parking"])] == [
        "not a place that stop_at names"
    ]
    through = route(1, 5, **WINDY, wait=True, options={"stop_at": []})
    assert (through.status, through.steps[0].enter_at, through.wait_s) == ("optimal", at(3), 3 * 3600)


def test_a_plan_that_passes_time_by_driving_a_road_twice_says_so(two_storms, route, sql):
    sql("UPDATE prao.edge SET reverse_cost = cost WHERE id = 2")
    found = route(1, 5, **WINDY, wait=True, options={"stop_at": []})
    assert (found.status, found.arrive_at) == ("optimal", at(2, 5))
    assert any("drives a road twice" in remark for remark in found.said)


def test_stop_at_needs_wait_and_warns_of_an_unknown_keyword(two_storms, db):
    with pytest.raises(InputError, match="stop_at needs wait"):
        db.route(1, 5, stop_at=["parking"])
    assert "'parkng'" in db.route(1, 5, wait=True, stop_at=["parkng"]).warnings[0]


def test_a_reason_leads_with_when_to_leave_in_the_zone_of_the_departure(two_storms, cli, route):
    assert route(1, 5, **WINDY).reason == (
        "leave at 2019-01-05 11:00Z and arrive at 2019-01-05 11:40Z; as asked, cut off by weather: wind > 40 closes "
        "edge 4 at (9.0300, 47.0000) until 2019-01-05 09:55Z; "
        "with stops (wait => true) it would arrive at 2019-01-05 10:05Z"
    )
    trip = (1, 5, "--avoid-weather", "wind > 40", "--depart-at", "2019-01-05T09:00+01:00")
    for said in (cli("route", *trip).out, cli("explain", *trip).err, cli("route", *trip, "--format", "gpx").err):
        assert "leave at 2019-01-05 12:00+01:00 and" in said
        assert not re.search(r"\d\dZ", said)


def test_the_command_gives_the_worst_and_the_slack(two_storms, cli):
    trip = (1, 5, "--avoid-weather", "wind > 40", "--depart-at", "2019-01-05T09:00+01:00")
    out = cli("route", *trip, "--wait", "--stop-at", "parking", "--margin", "10min").out
    assert "slack    safe from 10 min early (wind > 40) to 10 min late (wind > 40)\n" in out
    assert re.search(r"worst    wind reaches 10 on edge \d at \d\d:\d\d, against wind > 40\n", out)


@pytest.mark.parametrize(
    ("limit", "closed"),
    [("wind > 70", []), ("wind >= 70", [4]), ("wind ≥ 70", [4]), ("wind < 10", []), ("wind <= 10", [1, 4])],
)
def test_a_threshold_can_be_included(gale, db, limit, closed):
    assert [o.edge for o in db.explain(1, 4, avoid_weather=[limit], depart_at=at())] == closed


def test_a_limit_on_some_roads_in_routes_and_reports(valley, route, db, sql):
    limits = {"avoid_weather": ["wind > 40 mph ON Tunnel"], "depart_at": at()}
    assert route(1, 4, **limits).edges == [12, 25, 53, 34]
    assert sql("SELECT edge FROM prao_blocked_roads(NULL, %s, 0.5, %s)", [*limits.values()]) == [(23,)]
    assert sql("SELECT edges FROM prao_closures(%s, 0.5, %s, 2)", [*limits.values()]) == [(1,), (0,)]
    assert "'bridge'" in db.route(1, 4, avoid_weather=["wind > 40 mph on bridge"], depart_at=at()).warnings[0]


def test_the_layer_shows_the_hours_that_a_margin_reaches(valley, sql):
    layer = "SELECT edge FROM prao_blocked_roads_with(%s, NULL, '{wind > 40 mph}', 0.5, %s)"
    assert [len(sql(layer, [json.dumps({"margin": m}), at(1)])) for m in ("0", "5 min")] == [0, 3]


@pytest.mark.parametrize(
    ("during", "travel_s"),
    [
        ("[2019-01-05 08:20Z,2019-01-05 09:00Z)", 3000),
        ("(2019-01-05 08:20Z,2019-01-05 09:00Z)", 1800),
        ("(,2019-01-05 08:10Z)", 1800),
        ("(,2019-01-05 08:10Z]", 3000),
        ("[-infinity,infinity]", 3000),
        ("[9999-01-01,)", 1800),
    ],
)
def test_a_closure_forbids_any_instant_of_a_passage(valley, route, sql, during, travel_s):
    sql("INSERT INTO prao.closure (edge, during) VALUES (23, %s)", [during])
    assert route(1, 4, depart_at=at()).travel_s == travel_s


def test_a_closure_by_area_in_explain_check_the_layer_and_a_reason(valley, route, db, sql):
    planned = db.route(1, 4, depart_at=at())
    sql(
        "INSERT INTO prao.closure (area, during, reason) VALUES"
        " (ST_Transform(ST_MakeEnvelope(9.024, 46.99, 9.026, 47.01, 4326), 3857), tstzrange(%s, %s), 'flood')",
        [at(), at(2)],
    )
    assert route(1, 4, depart_at=at()).reason.startswith(
        "leave at 2019-01-05 09:40Z and arrive at 2019-01-05 10:10Z; as asked, cut off by a closure: flood closes"
    )
    for met in (db.check_route(planned), db.explain(1, 4, depart_at=at())):
        assert [(o.edge, o.cause, o.detail, o.until) for o in met] == [(34, "closure", "flood", at(2))]
    layer = "SELECT edge, cause, detail FROM prao_blocked_roads(valid_at => %s)"
    assert [sql(layer, [at(hour)]) for hour in (1, 2)] == [[(34, "closure", "flood")], []]
    sql("INSERT INTO prao.edge (id, source, target, cost) VALUES (24, 2, 4, 60)")
    assert route(1, 4, depart_at=at(), wait=True).arrive_at == at(2, 1)
    assert db.verify_index() == []
    sql("TRUNCATE prao.closure")
    assert (route(1, 4, depart_at=at()).travel_s, db.verify_index()) == (660, [])


@pytest.mark.parametrize(
    ("depart_at", "opens_at"),
    [
        ("2027-01-08T20:00Z", None),
        ("2027-01-08T20:55Z", "2027-01-09T05:00Z"),
        ("2027-01-09T22:00Z", None),
        # Sunday night runs into Monday, and the clocks go forward on the 28th of March.
        ("2027-03-28T20:00Z", "2027-03-29T04:00Z"),
    ],
)
def test_a_weekly_schedule_follows_local_time(valley, route, sql, depart_at, opens_at):
    sql(
        "INSERT INTO prao.closure (edge, weekly, time_zone, keyword)"
        " VALUES (34, prao_weekly('{5,7}', '22:00', '06:00'), 'Europe/Vaduz', 'Night')"
    )
    depart_at = datetime.fromisoformat(depart_at)
    found = route(3, 4, avoid=["night"], depart_at=depart_at, wait=True)
    assert found.steps[0].enter_at.astimezone(UTC) == (datetime.fromisoformat(opens_at) if opens_at else depart_at)
    assert route(3, 4, depart_at=depart_at).travel_s == 600


def test_a_schedule_that_never_opens_is_no_route(valley, route, sql):
    sql("INSERT INTO prao.closure (edge, weekly, time_zone) VALUES (34, '{[0,10080)}', 'UTC')")
    found = route(1, 4, depart_at=at(), wait=True, options={"stop_at": []})
    assert (found.status, found.reason.endswith("with no end")) == ("no_route", True)


@pytest.mark.parametrize(
    ("columns", "values", "fault"),
    [
        ("edge", "99", "edge '99', which is not in"),
        ("reason", "'x'", "has_an_edge_or_else_an_area"),
        ("area", "'POINT(9 47)'", "must be polygons"),
        ("area", "'POLYGON EMPTY'", "is empty"),
        ("edge, during", "12, 'empty'", "during_is_not_empty"),
        ("edge, weekly", "12, '{[0,60)}'", "weekly_has_a_time_zone"),
        ("edge, time_zone", "12, 'CET'", "time zone 'CET'"),
        ("edge, time_zone", "12, 'Europe/Atlantis'", "not recognized"),
    ],
)
def test_a_closure_that_could_not_hold_is_refused(valley, sql, columns, values, fault):
    with pytest.raises(psycopg.Error, match=fault):
        sql(f"INSERT INTO prao.closure ({columns}) VALUES ({values})")


def test_verify_finds_a_closure_that_the_index_lacks(valley, db, sql):
    sql("INSERT INTO prao.closure (edge) VALUES (23); UPDATE prao_internal.leaf SET closable = NULL")
    assert {difference.part for difference in db.verify_index()} == {"closure"}


def test_a_place_to_park_off_the_way_is_preferred_to_driving_in_circles(load, route):
    world = grid(7)
    world.edges.append(Edge(999, 27, 27, 60, -1, ("parking",)))
    ends = {0: {48: 70}, 1: {0: 70, 48: 70}, 2: {0: 70}}
    world.weather = wind(world.positions, 6, ends)
    load(world, leaf_size=8)
    found = route(0, 48, **WINDY, wait=True, options={"stop_at": ["parking"]})
    assert (found.status, len(found.edges)) == ("optimal", 12)
    assert [step.node for step in found.steps if step.wait_s] == [0, 27]
