"""A revision as an auditor reads it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import psycopg
import pytest

import prao_db
from prao_db import InputError
from tests.support.dispatch import PLACES, WINDY, along, blow, soon
from tests.support.servers import someone_waits_for_a_lock, wait_until


def test_a_revision_says_who_asked_what_and_what_it_stood_on(desk, db, sql, hostile_name):
    sql("INSERT INTO prao_internal.feed VALUES ('nws', true, %s)", [issued_at := soon(-25)])
    sql("SELECT prao_internal.note_run(id, hours[3], 10, %s) FROM prao_internal.weather_window", [issued_at])
    began = datetime.now(UTC)
    desk.save(hostile_name, 1, 7)
    trip = desk.save(hostile_name, 1, 4, avoid=["ferry"], **WINDY)
    first, plan = db.plans.list(hostile_name)
    assert (first.revision, first.is_open, first.forecasts, plan.revision, plan.is_open) == (1, False, [], 2, True)
    assert (plan.made_by, plan.version) == (sql("SELECT current_user")[0][0], prao_db.__version__)
    assert began < first.made_at < plan.made_at < datetime.now(UTC)
    assert (plan.arrive_at, plan.length_m) == (trip.arrive_at, trip.length_m)
    assert plan.warnings[0].startswith("no edge has the keyword 'ferry'")
    assert plan.feeds == [{"name": "nws", "as_of": issued_at.isoformat()}]
    assert [(run["variable"], run["issued_at"], run["first_hour"], run["last_hour"]) for run in plan.forecasts] == [
        ("wind", None, soon().isoformat(), soon(3).isoformat()),
        ("wind", issued_at.isoformat(), soon(2).isoformat(), soon(2).isoformat()),
    ]
    assert db.route(**plan.request).edges == trip.edges == [12, 23, 34]


def test_a_stored_route_comes_back_whole_after_its_roads_are_gone(desk, db, sql):
    ends, asked = (along(1.1), along(6.7)), {"wait": True, "options": {"driver": {"rules": "eu"}}, **WINDY}
    route = db.route(*ends, depart_at=soon(), **asked)
    desk.save("haul", *ends, **asked)
    assert db.plans.get("haul").result.directions == route.directions
    sql("DELETE FROM prao.edge")
    stored = db.plans.get("haul").result
    assert stored.stops == route.stops != []
    not_kept = ("stats", "request", "early_s", "late_s", "early_cause", "late_cause", "worst", "time_zone")
    assert replace(stored, **{name: getattr(route, name) for name in not_kept}) == route


def test_a_tour_is_stored_with_its_stops(desk, db, sql):
    desk.save("round", [1, 3, 3, 5], [timedelta(minutes=20), timedelta(minutes=5)])
    plan = db.plans.get("round", 1)
    assert (plan.result.service_s, plan.result.travel_s, plan.result[1].edges) == ([1200, 300, 0], 15900, [])
    assert db.tour(**plan.request).arrive_at == plan.arrive_at == desk.verdict().arrive_at
    assert desk.position("round", 3, soon(2, 22)).leg == 2
    assert sql("SELECT legs, ST_NumGeometries(geom) FROM prao.plan") == [(3, 2)]


def test_points_may_be_geography_or_text(sql, highway):
    start, end = (f"ST_Point{PLACES[vertex]}::geography" for vertex in (1, 3))
    assert sql(f"SELECT travel_s FROM prao_plan('a', {start}, {end})") == [(7200,)]
    assert sql(f"SELECT travel_s FROM prao_plan('b', ARRAY[{start}, {end}])") == [(7200,)]
    assert sql(f"SELECT arrived FROM prao_report_position('a', {end}, now() + '2 h')") == [(True,)]
    assert sql("SELECT late_s FROM prao_report_position('b', 'POINT(9 47)', now() + '1 h')") == [(0,)]


@pytest.mark.parametrize("table", ["prao.plan", "prao.plan_position", "prao.plan_end", "prao_internal.plan_leg"])
def test_not_even_the_owner_rewrites_the_record(sql, highway, table):
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="never rewritten"):
        sql(f"UPDATE {table} SET revision = 2")


@pytest.mark.parametrize("isolation", ["READ COMMITTED", "REPEATABLE READ"])
def test_two_who_save_under_one_name_at_once_lose_neither_revision(db, dsn, sql, highway, isolation):
    with psycopg.connect(dsn) as first, psycopg.connect(dsn) as second, ThreadPoolExecutor() as pool:
        second.execute(f"SET TRANSACTION ISOLATION LEVEL {isolation}")
        first.execute("SELECT prao_plan('haul', 1, 2)")
        saving = pool.submit(prao_db.connect(second).plans.save, "haul", 1, 3)
        wait_until(lambda: someone_waits_for_a_lock(dsn), "the second dispatcher to wait")
        first.commit()
        assert saving.result().revision == 2
    assert [db.plans.get("haul", revision).result.edges for revision in (1, 2)] == [[12], [12, 23]]


def test_clearing_spares_a_plan_that_may_still_be_under_way(db, sql, highway):
    long_ago = datetime.now(UTC) - timedelta(days=9)
    for name, depart_at in (("ahead", soon()), ("ahead", soon()), ("past", long_ago), ("seen", long_ago)):
        db.plans.save(name, 1, 7, depart_at=depart_at)
    db.plans.report_position("seen", 2, soon())
    assert db.plans.clear(timedelta(hours=1)) == 0
    assert db.plans.clear(timedelta()) == 2
    assert [(plan.name, plan.revision) for plan in db.plans.list(all=True)] == [("ahead", 2), ("seen", 1)]
    assert sql("SELECT count(*) FROM prao_internal.plan_leg") == [(2,)]


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda desk: desk.save("", 1, 2), "cannot be named ''"),
        (lambda desk: desk.save("x" * 201, 1, 2), "cannot be named"),
        (lambda desk: desk.save("new", 1, 99), "target 99 is not in prao.vertex"),
        (lambda desk: desk.save("new", 1, 2, avoid=["ferry"], options={"strict": True}), "strict: no edge"),
        (lambda desk: desk.position("new", 1), "there is no plan 'new'"),
        (lambda desk: desk.position("haul", 99), "the position 99 is not in prao.vertex"),
        (lambda desk: desk.position("haul", (47, 190)), "not in longitude and latitude"),
        (lambda desk: desk.position("haul", 2, None, {"since_break": "1 h"}), "made with no driver"),
        (lambda desk: desk.replan("new"), "there is no plan 'new'"),
        (lambda desk: desk.end("new"), "there is no plan 'new'"),
    ],
)
def test_bad_input_is_named_and_stores_nothing(desk, sql, work, words):
    desk.save("haul", 1, 7)
    with pytest.raises(InputError, match=words):
        work(desk)
    assert sql("SELECT (SELECT count(*) FROM prao.plan), count(*) FROM prao.plan_position") == [(1, 0)]


def test_the_layer_and_the_report_show_the_trouble(db, sql, highway):
    for name, target in (("calm", 2), ("stormy", 7)):
        db.plans.save(name, 1, target, depart_at=soon(), **WINDY)
    db.plans.report_position("stormy", 2, soon(1))
    blow(sql, [2], [4])
    assert sql(
        "SELECT verdict, ST_NPoints(geom), ST_AsText(position_geom), ST_AsText(trouble_geom) FROM prao.plan_layer"
    ) == [
        ("allowed", 2, None, None),
        ("broken", 7, "POINT(9 47)", "POINT(9.5 47)"),
    ]
    report = db.report("plans")
    assert 0 < report.index("wind > 40 mph closes A1") < report.index("calm")
