"""Tours, through the Python API and through each engine in the server."""

import json
from datetime import timedelta
from functools import partial

import psycopg
import pytest
from psycopg.rows import namedtuple_row

import prao_db
from prao_db import DatabaseError, InputError, PraoWarning
from tests.support.faces import FACES
from tests.support.worlds import World, at, put, wind

WINDY = {"avoid_weather": ["wind > 40 mph"], "depart_at": at()}
PLACES = {1: (9, 47), 2: (9.01, 47), 3: (9.02, 47), 4: (9.03, 47), 8: (9.05, 47.02), 9: (9.06, 47.02)}
ROADS = [(12, 1, 2, 600, 600), (23, 2, 3, 600, 600), (34, 3, 4, 600, 600), (89, 8, 9, 60, 60)]
MIDWAY = (9.015, 47)

pytestmark = pytest.mark.filterwarnings("ignore::prao_db.PraoWarning")


@pytest.fixture(autouse=True)
def road(load):
    """1-2-3-4, and an island. The forecast runs from 08:00 to 12:00, with a gale at 3 from 09:00 to 10:00."""
    load(World(ROADS, wind(PLACES, 4, {1: {3: 90}}), PLACES, unit="mph"))


def in_sql(sql, engine, stops, minutes, options, **arguments):
    points = isinstance(stops[0], tuple)
    stops = ["POINT({} {})".format(*stop) for stop in stops] if points else stops
    named = "".join(f", {name} => %s" for name in arguments)
    statement = f"SELECT * FROM prao_tour(%s::{'text[]::geometry' if points else 'bigint'}[], %s, options => %s{named})"
    sql.notices.clear()
    given = [stops, minutes, json.dumps(options | {"engine": engine}), *arguments.values()]
    legs = sql.connection.cursor(row_factory=namedtuple_row).execute(statement, given).fetchall()
    return legs, [said.removeprefix("WARNING: ") for said in sql.notices if said.startswith("WARNING")]


def on_every_face(db, sql, stops, minutes=(), options=None, **arguments):
    """The tour on which they all agree."""
    service = [timedelta(minutes=spent) for spent in minutes]
    tour = db.tour(stops, service, options=options, **arguments)
    facts = ("status", "reason", "edges", "depart_at", "arrive_at", "travel_s", "unknown_s", "max_risk")
    for engine in FACES[1:]:
        legs, warned = in_sql(sql, engine, stops, service, options or {}, **arguments)
        assert [leg.leg for leg in legs] == list(range(1, len(tour) + 1))
        for name in facts:
            assert [getattr(leg, name) for leg in legs] == [getattr(leg, name) for leg in tour]
        assert warned == tour.warnings
    return tour


@pytest.fixture
def tour(db, sql):
    return partial(on_every_face, db, sql, depart_at=at())


def test_each_leg_is_the_trip_that_leaves_when_its_stop_is_served(db, tour):
    found = tour([1, 2, 4], [45], wait=True, **WINDY)
    assert [leg.depart_at for leg in found] == [at(), at(minutes=55)]
    assert found[1].wait_s > 0
    alone = db.route(**found[1].request)
    assert (alone.waits_s, alone.arrive_at) == (found[1].waits_s, found.arrive_at)
    assert (found.status, found.service_s, found.warnings) == ("optimal", [2700, 0], [])
    assert found.travel_s == (found.arrive_at - at()).total_seconds()
    assert found.length_m == pytest.approx(db.route(1, 4).length_m)


def test_the_first_leg_with_no_route_ends_the_tour(tour):
    found = tour([1, 2, 9, 8])
    assert [leg.status for leg in found] == ["optimal", "no_route"]
    assert (found.found, found.arrive_at, found.travel_s, found.length_m) == (False, None, None, None)
    assert found.reason.startswith("leg 2: not connected")


def test_standing_at_a_stop_in_a_gale_is_warned_of(tour):
    gale = "the vehicle stands at stop {} in wind > 40 mph from 2019-01-05 09:00Z to 2019-01-05 {}Z".format
    assert tour([1, 3, 4], [120], **WINDY).warnings == ["leg 1: " + gale(2, "10:00")]
    assert tour([PLACES[1], MIDWAY], [60], **WINDY).warnings == ["leg 1: " + gale(2, "09:15")]
    assert tour([1, 3, 3], [0, 50], **WINDY).warnings == ["leg 2: " + gale(3, "09:10")]
    assert tour([1, 2, 4], [120], **WINDY).warnings == tour([1, 3], [40], **WINDY).warnings == []
    assert tour([1, 3], [40], {"margin": "5 min"}, **WINDY).warnings == ["leg 1: " + gale(2, "09:05")]


def test_a_leg_after_the_forecast_is_driven_in_unknown_weather(sql, tour):
    found = tour([1, 2, 4], [290], **WINDY)
    assert (found.status, found[1].unknown_s) == ("optimal", 1200)
    assert found.warnings == [
        "leg 1: the vehicle stands at stop 2 with no forecast for wind > 40 mph "
        "from 2019-01-05 12:00Z to 2019-01-05 13:00Z",
        "leg 2: 1200 s of this route is driven with no forecast for the place or the hour",
    ]
    for wait in (False, True):
        assert tour([1, 2, 4], [290], cautious=True, wait=wait, **WINDY).status == "no_route"
    put(sql, "wind", 3, {3: (90, 1)})
    assert "wind > 40 mph closes edge" in tour([1, 2, 4], [290], **WINDY).reason


def test_a_stale_hour_is_warned_of_however_late_in_the_tour(sql, tour):
    put(sql, "wind", 30, dict.fromkeys(PLACES, (10, 1)))
    noted = "SELECT prao_internal.note_run(id, prao_internal.hour_of(%s), 0, %s) FROM prao_internal.weather_window"
    sql(noted, [at(30), at(-48)])
    stale = [warning[:6] for warning in tour([1, 2, 4], [30 * 60], **WINDY).warnings if "is stale" in warning]
    assert stale == ["leg 2:"]


def test_a_warning_about_the_arguments_is_given_once(db, tour):
    assert tour([1, 2, 3], avoid=["tunel"]).warnings[0].startswith("no edge has the keyword 'tunel'")
    with pytest.warns(PraoWarning) as heard:
        db.tour([1, 2, 3], avoid=["tunel"])
    assert [warning.filename for warning in heard] == [__file__]


def test_a_forbidden_turn_across_a_stop_is_warned_of(sql, tour):
    sql("INSERT INTO prao.turn_restriction (path) VALUES ('{12,23,34}')")
    warning = "leg {0}: the way on from stop {0} is a forbidden turn: no turn from edge 12 and 23 into edge 34".format
    assert tour([1, 2, 3, 4]).warnings == [warning(3)]
    assert tour([PLACES[1], MIDWAY, PLACES[4]]).warnings == [warning(2)]
    assert tour([1, 3, 1]).warnings == []


def test_bad_stops_and_service_times_are_refused_by_name(db, sql):
    for stops, service, complaint in [
        ([1, 9, 404], (), "stop 3: vertex 404 is not in"),
        ([1, 9, (12, 47)], (), r"stop 3 \(12, 47\) is more than"),
        ([1, None], (), "stop 2 is None"),
        ([1], (), "two or more"),
        ([], (), "two or more"),
        ("12", (), "stops is '12'"),
        ([1, 2], ["1 min", "1 min"], "at most 1"),
        ([1, 2, 3], ["1 min", timedelta(seconds=-1)], "at stop 3"),
        ([1, 2, 3], 20, "at stop 2 is 20"),
        ([1, 2, 3], "20", "at stop 2 is '20'"),
    ]:
        with pytest.raises(InputError, match=complaint):
            db.tour(stops, service)
    for arguments, complaint in [
        ("NULL::bigint[]", "two or more"),
        ("'{{1,2},{3,4}}'::bigint[]", "two or more"),
        ("ARRAY[1, NULL, 2]", "stop 2 is NULL"),
        ("ARRAY[ST_Point(9, 47), 'LINESTRING(9 47, 9 48)']", "stop 2 must be one point"),
        ("ARRAY[1, 2, 3], '{1 min, NULL}'", "at stop 3 is NULL"),
        ("ARRAY[1, 2], '{31 days}'", "at stop 2 is '31 days'"),
    ]:
        with pytest.raises(psycopg.errors.InvalidParameterValue, match=complaint):
            sql(f"SELECT * FROM prao_tour({arguments})")
    with pytest.raises(DatabaseError, match="1001 stops; the limit is 1000") as refusal:
        db.tour([1] * 1001)
    assert refusal.value.sqlstate == "54000"


def test_a_day_of_service_is_24_hours_and_arrays_may_begin_anywhere(sql):
    sql("SET timezone = 'Europe/Vienna'")
    statement = """SELECT extract(epoch FROM depart_at - '2027-03-27 12:00')
        FROM prao_tour('[-1:1]={1,2,4}'::bigint[], '[7:7]={1 day}', depart_at => '2027-03-27 12:00')"""
    assert sql(statement) == [(0,), (600 + 86400,)]


def test_a_tour_has_the_columns_of_a_trip(sql):
    def columns(call):
        return [(column.name, column.type_code) for column in sql.connection.execute(f"TABLE {call}").description]

    sql("CREATE VIEW tour AS SELECT * FROM prao_tour(ARRAY[1, 2]); CREATE VIEW trip AS SELECT * FROM prao_trip(1, 2)")
    assert columns("tour")[1:] == columns("trip")


def test_one_itinerary_has_every_leg_and_the_time_at_its_stops(sql):
    statement = "SELECT leg, seq, stop, enter_at FROM prao_itinerary(%s::bigint[], '{5 min, 15 min}', depart_at => %s)"
    assert sql(statement, [[1, 2, 2, 4], at()]) == [(1, 1, None, at()), (3, 2, timedelta(minutes=20), at(minutes=30))]
    assert sql(statement, [[1, 2, 9], at()]) == []


def test_a_write_between_two_legs_never_gives_a_tour_of_two_states(dsn, sql, monkeypatch):
    route, writes = prao_db.Database._route, []

    def route_then_write(db, request):
        leg = route(db, request)
        if writes:
            sql("UPDATE prao.edge SET cost = %s", [writes.pop()])
        return leg

    monkeypatch.setattr(prao_db.Database, "_route", route_then_write)
    with prao_db.connect(dsn) as db:
        writes[:] = [100]
        assert [leg.travel_s for leg in db.tour([1, 2, 3])] == [600, 600]
    with psycopg.connect(dsn) as lent:
        writes[:] = [200]
        assert [leg.travel_s for leg in prao_db.connect(lent).tour([1, 2, 3])] == [200, 200]
        writes[:] = range(1, 9)
        with pytest.raises(DatabaseError, match="kept changing"):
            prao_db.connect(lent).tour([1, 2, 3])


def test_statement_timeout_holds_for_the_whole_tour(sql):
    sql("SET statement_timeout = '200ms'")
    with pytest.raises(psycopg.errors.QueryCanceled):
        sql("SELECT count(*) FROM prao_tour(array_fill(ST_Point(9.015, 47), '{1000}'))")
    with pytest.raises(DatabaseError, match="statement timeout"):
        prao_db.connect(sql.connection).tour([1, 4] * 500)


def test_progress_is_told_every_few_seconds_in_sql_and_by_a_bar_in_python(db, sql, capfd, terminal):
    for ago in ("1 s", "5 s"):
        sql("SELECT prao_internal.tell_progress(%s, 2, 7, clock_timestamp() - %s::interval)", [ago, ago])
    assert [said for said in sql.notices if " of 7" in said] == ["NOTICE: 5 s: 2 of 7"]
    db.tour([1, 2, 3], progress=True)
    assert "/2 " in capfd.readouterr().err
