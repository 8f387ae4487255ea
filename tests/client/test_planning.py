"""Why not, why this way, when to leave, is it still good, and many trips at once."""

import copy
import dataclasses
import pickle
from datetime import timedelta

import psycopg
import pytest

import prao_db
from prao_db import InputError, PraoWarning
from tests.support.worlds import World, at, put, wind

POSITIONS = {1: (9, 47), 2: (9.01, 47), 3: (9.02, 47), 4: (9.01, 47.01), 5: (9.5, 47.5)}
EDGES = [(1, 1, 2, 600, 600, ("tunnel",)), (2, 2, 3, 600, 600), (3, 1, 4, 2100, 2100), (4, 4, 3, 2100, 2100)]
WINDY = {"avoid_weather": ["wind > 40"]}
ROUND_4 = "POLYGON((9.009 47.009, 9.011 47.009, 9.01 47.011, 9.009 47.009))"
ROUND_3 = "POLYGON((9.019 46.999, 9.021 46.999, 9.02 47.001, 9.019 46.999))"


@pytest.fixture(autouse=True)
def storm_on_the_short_road_until_nine(load):
    load(World(EDGES, wind(POSITIONS, 5, {0: {2: 70}}), POSITIONS))


@pytest.mark.parametrize(
    ("trip", "reason"),
    [
        ({"target": 5, "avoid": ["tunnel"]}, "not connected: no road leads from the source to the target"),
        ({"avoid_area": ROUND_3, "avoid": ["tunnel"]}, "cut off by the avoided area"),
        (
            {"avoid_area": ROUND_4, "avoid": ["tunnel"]},
            "cut off by the keywords 'tunnel' together with the avoided area",
        ),
        (
            {"avoid_area": ROUND_4, **WINDY},
            "leave at 2019-01-05 08:55Z and arrive at 2019-01-05 09:15Z; as asked, "
            "cut off by weather: wind > 40 closes edge 1 at (9.0000, 47.0000) until 2019-01-05 08:55Z",
        ),
    ],
)
def test_the_reason_names_what_is_in_the_way(route, trip, reason):
    found = route(**{"source": 1, "target": 3, "depart_at": at()} | trip)
    assert (found.status, found.reason, found.steps, found.travel_s) == ("no_route", reason, [], None)


def test_the_reason_names_the_keywords(route, sql):
    sql("UPDATE prao.edge SET keywords = '{toll}' WHERE id = 3")
    reason = route(1, 3, avoid=["toll", "tunnel"]).reason
    assert reason == "cut off by the keywords 'tunnel', with 'toll' also avoided"


def test_sql_raises_any_status_but_optimal(sql):
    assert sql("SELECT * FROM prao_route(1, 5)") == []
    assert sql.notices == ["NOTICE: no_route: not connected: no road leads from the source to the target"]


def test_explain_lists_what_the_direct_route_would_meet(db, sql):
    expected = [(1, "keyword", "tunnel", None), (1, "weather", "wind > 40", at(0, 55))]
    expected.append((2, "weather", "wind > 40", at(1)))
    met = db.explain(1, 3, avoid=["tunnel"], **WINDY, depart_at=at())
    assert [(o.edge, o.cause, o.detail, o.until) for o in met] == expected
    assert {o.detour_s for o in met} == {3000}
    statement = "SELECT edge, cause, detail, until FROM prao_explain(%s, %s, '{tunnel}', '{wind > 40}', 0.5, %s)"
    assert sql(statement, [1, 3, at()]) == expected
    assert sql(statement.replace("%s,", "%s::geometry,"), ["POINT(9 47)", "POINT(9.02 47)", at()]) == expected
    assert db.explain(1, 3, **WINDY, depart_at=at(2)) == []


def test_departures_mark_the_first_of_the_quickest(db, sql):
    expected = [(at(), 4200, False), (at(0, 30), 4200, False), (at(1), 1200, True), (at(1, 30), 1200, False)]
    found = db.departures(1, 3, at(), at(1, 45), **WINDY)
    assert [(trip.depart_at, trip.travel_s, trip.quickest) for trip in found] == expected
    statement = "SELECT depart_at, travel_s, quickest FROM prao_departures(1, 3, %s, %s, avoid_weather => %s)"
    assert sql(statement, [at(), at(1, 45), ["wind > 40"]]) == expected
    assert [trip.quickest for trip in db.departures(1, 5, at(), at())] == [False]


@pytest.mark.parametrize(("hours", "step"), [(-1, timedelta(hours=1)), (1, timedelta(0))])
def test_departures_refuse_a_range_that_never_ends(db, hours, step):
    with pytest.raises(InputError, match="cannot step"):
        db.departures(1, 3, at(), at(hours), step)


def test_departures_name_a_missing_earliest_time(sql):
    with pytest.raises(psycopg.DataError, match=r"^earliest is NULL"):
        sql("SELECT FROM prao_departures(1, 3, NULL, now())")


def test_one_query_finds_the_planned_trips_that_a_new_forecast_breaks(sql):
    sql("CREATE TABLE plan AS SELECT id, t.* FROM (VALUES (1, 3), (2, 4)) job (id, target),"
        " prao_trip(1, target, avoid_weather => '{wind > 40}', depart_at => '2019-01-05 09:00Z') t")  # fmt: skip
    broken = "SELECT DISTINCT id FROM plan, prao_check_route(edges, depart_at, avoid_weather => '{wind > 40}')"
    assert sql(broken) == []
    put(sql, "wind", 1, {2: (70, 1)})
    assert sql(broken) == [(1,)]


def test_a_checked_route_keeps_its_stops_and_mid_edge_ends(db, sql):
    planned = db.route((9.002, 47), (9.018, 47), **WINDY, depart_at=at(), wait=True, avoid_area=ROUND_4)
    assert planned.wait_s > 0
    assert db.check_route(planned, **WINDY) == []
    assert db.check_route(planned.edges, at(), **WINDY) != []
    put(sql, "wind", 1, {3: (44, 1)})
    assert db.check_route(planned, **WINDY) == []
    put(sql, "wind", 1, {3: (70, 1)})
    assert [(o.edge, o.cause, o.risk) for o in db.check_route(planned, **WINDY)] == [(2, "weather", 1)]


def test_checking_finds_a_stop_that_is_now_in_a_storm(db, sql):
    put(sql, "wind", 1, {4: (70, 1)})
    assert [(o.node, o.cause) for o in db.check_route([3, 4], at(), **WINDY, waits_s=[0, 7200])] == [(4, "stop")]


def test_checking_finds_roads_that_were_closed_or_removed(db, sql):
    sql("UPDATE prao.edge SET reverse_cost = -1 WHERE id = 2; DELETE FROM prao.edge WHERE id = 3")
    found = db.check_route([2, 1, 3], forward=[False, False, True])
    assert [(o.edge, o.detail) for o in found] == [
        (2, "closed in this direction"),
        (3, "no longer in prao.edge"),
    ]
    assert [o.edge for o in db.check_route([2, 1, 3])] == [2, 3]


def test_a_lone_edge_is_checked_in_both_directions(db):
    assert db.check_route([1], at(0, 56), **WINDY, forward=[True]) == []
    assert [o.edge for o in db.check_route([1], at(0, 56), **WINDY)] == [1]


def test_checking_refuses_edges_that_do_not_join_and_warns_beyond_the_forecast(db):
    with pytest.raises(InputError, match="do not join"):
        db.check_route([1, 4])
    with pytest.warns(PraoWarning, match="no forecast"):
        assert db.check_route([3, 4], at(4, 30), **WINDY) == []


def test_a_fleet_is_routed_by_lateral(sql):
    statement = "SELECT travel_s FROM (VALUES (1, 3), (3, 4), (1, 5)) job (a, b), LATERAL prao_trip(a, b)"
    assert sql(statement) == [(1200,), (2100,), (None,)]


def test_one_bad_trip_does_not_lose_the_others(db):
    trips = [(1, 3), (1, 99), {"source": 1, "target": 3, "avoid": []}, {"source": 1, "goal": 3}, 7]
    results = db.route_many(trips, avoid=["tunnel"])
    assert [getattr(result, "travel_s", type(result)) for result in results] == [
        4200, InputError, 1200, InputError, InputError,
    ]  # fmt: skip


def test_checking_finds_edges_that_no_longer_join(db, sql):
    planned = db.route(1, 3)
    sql("UPDATE prao.edge SET source = 4 WHERE id = 2")
    assert [(o.edge, o.cause, o.detail) for o in db.check_route(planned)] == [
        (2, "closed", "does not join the edge before it")
    ]


def test_a_route_is_checked_against_its_own_request_unless_told_otherwise(db, sql):
    planned = db.route(1, 3, avoid=["toll"], **WINDY, alpha=0.2, depart_at=at(1), avoid_area=ROUND_4)
    assert db.route(**planned.request).edges == planned.edges == [1, 2]
    assert db.check_route(planned) == []
    put(sql, "wind", 1, {3: (70, 0.3)})
    sql("UPDATE prao.edge SET keywords = '{toll}', geom = 'LINESTRING(9 47, 9.01 47.01, 9.01 47)' WHERE id = 1")
    assert [o.cause for o in db.check_route(planned)] == ["area", "keyword", "weather"]
    assert [o.cause for o in db.check_route(planned, avoid=[], alpha=0.5)] == ["area"]


def test_checking_against_nothing_says_so(db):
    with pytest.warns(PraoWarning, match="no obstacles were named"):
        assert db.check_route(db.route(1, 3)) == []


def test_a_routes_steps_and_line_outlast_its_connection_and_an_edit(dsn, sql, valley):
    with prao_db.connect(dsn) as db:
        routes = [db.route(1, 4, depart_at=at()) for _ in range(4)]
    sql("DELETE FROM prao.edge")
    assert [step.edge for step in routes[0].steps] == [12, 23, 34, -1]
    assert routes[0].steps is routes[0].steps
    copies = [pickle.loads(pickle.dumps(routes[1])), copy.copy(routes[2]), dataclasses.replace(routes[3])]
    assert [(each.steps, each.geom) for each in copies] == [(routes[0].steps, routes[0].geom)] * 3
    assert not hasattr(routes[0], "legs")
