"""When directions are read, where they are shown, and what edits do to them."""

import copy
import json
import pickle
import re
from datetime import UTC
from xml.etree import ElementTree

import psycopg
import pytest

import prao_db
from tests.support.worlds import at

pytestmark = pytest.mark.usefixtures("crossroads")

TURN = "Turn left onto High Street (A 4/B 12)"
IN_SQL = "SELECT seq, at, kind, side, exit, name, d.length_m, instruction FROM {}, prao_directions(trip) d"


def rows(route):
    return [
        (each.seq, each.at, each.kind, each.side, each.exit, each.name, pytest.approx(each.length_m), each.instruction)
        for each in route.directions
    ]


@pytest.mark.parametrize("engine", ["python", "plpgsql"])
def test_sql_gives_what_python_does_between_points(db, sql, engine):
    trip = "prao_trip(ST_Point(-0.002, 51, 4326), ST_Point(0, 51.002, 4326), depart_at => %s, options => %s) trip"
    given = sql(IN_SQL.format(trip), [at(), json.dumps({"engine": engine})])
    assert given == rows(db.route((-0.002, 51), (0, 51.002), depart_at=at()))
    assert given[1][-1] == TURN


def test_each_leg_of_a_tour_has_its_own(db, sql):
    tour = db.tour([4, 3, 5], "10 min", depart_at=at(), stop_names=[None, "Bakery", None])
    assert tour[0].directions[-1].instruction == "Arrive at Bakery on High Street (A 4/B 12)"
    legs = """prao_tour('{4, 3, 5}'::bigint[], '{10 min}', depart_at => %s,
                        options => '{"stop_names": [null, "Bakery", null]}') t,
              jsonb_populate_record(NULL::prao.trip, to_jsonb(t)) trip"""
    assert sql(IN_SQL.format(legs), [at()]) == rows(tour[0]) + rows(tour[1])
    assert re.search(
        r"^ +2 +2 +08:\S+ +301 m +Turn left onto Mill Lane$", db.export(tour, "table", zone=UTC), re.MULTILINE
    )
    assert len(ElementTree.fromstring(db.export(tour, "gpx").encode()).findall("{*}rte/{*}rtept")) == 6


def test_a_trip_that_drives_nothing_has_none(db, sql):
    assert db.route(1, 1).directions == db.route(4, 3, avoid=["primary"]).directions == []
    assert sql("SELECT * FROM prao_directions(NULL)") == []


def test_they_can_be_read_after_the_database_is_closed(dsn):
    with prao_db.connect(dsn) as db:
        routes = [db.route(4, 3), db.route_many([(4, 3)], jobs=2)[0], db.alternatives(4, 3)[0], db.tour([4, 3])[0]]
    assert [route.directions[1].instruction for route in routes] == [TURN] * 4


def test_a_lent_connection_is_not_used_once_it_is_given_back(dsn):
    with psycopg.connect(dsn) as connection:
        with prao_db.connect(connection) as db:
            read, unread = db.route(4, 3), db.route(4, 3)
            assert len(read.directions) == 3
        assert read.directions[1].instruction == TURN
        with pytest.raises(prao_db.ConnectionFailed, match="the directions cannot be fetched"):
            _ = unread.directions


def test_a_pickle_holds_no_connection_and_keeps_the_directions_that_were_read(db, dsn):
    route = db.route(4, 3)
    unpickled = pickle.loads(pickled := pickle.dumps(route))
    assert dsn.encode() not in pickled
    assert unpickled == route
    with pytest.raises(prao_db.InputError, match=r"db\.directions"):
        _ = unpickled.directions
    assert db.directions(unpickled) == unpickled.directions == copy.deepcopy(route).directions == route.directions
    assert pickle.loads(pickle.dumps(route)).directions == route.directions


@pytest.mark.parametrize(
    "edit",
    [
        "DELETE FROM prao.edge WHERE target = 3",
        "UPDATE prao.edge SET target = 1, geom = NULL WHERE target = 3",
        "UPDATE prao.edge SET geom = ST_AddPoint(geom, ST_Point(0.001, 51.001, 4326), 1) WHERE target = 3",
        "TRUNCATE prao.edge",
    ],
)
def test_they_never_describe_other_roads_than_the_routes(db, sql, edit):
    route = db.route(4, 3)
    sql(edit)
    with pytest.raises(prao_db.DatabaseError, match="since it was planned"):
        _ = route.directions
    assert "no directions: the roads of this trip" in db.export(route, "table")
    assert "<desc>no directions: the roads of this trip" in db.export(route, "gpx")
    assert json.loads(db.export(route, "json"))["directions"] is None


def test_a_new_cost_or_the_same_map_imported_again_leaves_them_as_planned(db, sql, crossroads):
    before, after = (db.route(4, 3, depart_at=at()) for _ in range(2))
    planned = before.directions
    crossroads()
    sql("UPDATE prao.edge SET cost = -1 WHERE source = 4")
    assert after.directions == planned


def test_a_road_number_follows_its_edge_and_goes_with_it(db, sql):
    sql("UPDATE prao.edge SET id = 77 WHERE target = 3")
    assert db.route(4, 3).directions[1].instruction == TURN
    sql("DELETE FROM prao.edge WHERE id = 77")
    sql("INSERT INTO prao.edge (id, source, target, cost, name) VALUES (77, 2, 3, 60, 'New Road')")
    assert db.route(4, 3).directions[1].name == "New Road"
    sql("TRUNCATE prao.edge")
    sql("INSERT INTO prao.edge (id, source, target, cost) VALUES (1, 1, 2, 60)")
    assert db.route(1, 2).directions[0].instruction == "Head north"


def test_the_command_prints_them_in_the_users_units_and_zone(cli):
    printed = cli("route", 4, 3, "--miles", "--depart-at", "2027-01-05T08:00+01:00").out
    heading, depart, turn, _ = (line.split(None, 4) for line in printed.split("\n\n")[1].splitlines())
    assert heading == ["seq", "at", "then", "directions"]
    assert depart == ["1", "08:00:00+01:00", "987", "ft", "Head east on Mill Lane"]
    assert turn[2:] == ["0.2", "mi", TURN]


def test_the_itinerary_report_has_them(db):
    assert TURN in db.report("itinerary", source=4, target=3).partition("Directions")[2]


def test_gpx_has_them_as_a_route_before_the_track_and_names_stay_text(db, sql, hostile_name):
    sql("UPDATE prao.edge SET name = %s WHERE target = 3", [hostile_name])
    route = db.route(4, 3)
    root = ElementTree.fromstring(db.export(route, "gpx").encode())
    turn = root.findall("{*}rte/{*}rtept")[1]
    tags = [element.tag.partition("}")[2] for element in (*root, *turn)]
    assert tags == ["rte", "trk", "time", "name", "desc", "type"]
    assert (float(turn.get("lon")), float(turn.get("lat"))) == (0, 51)
    assert turn.findtext("{*}name").startswith("Turn left onto =1+1 </script>")
    assert hostile_name in route.directions[1].instruction
    assert "\x1b" not in db.export(route, "table")


def test_a_batch_is_exported_without_them(db):
    trips = db.route_many([(4, 3)])
    assert all("Turn left" not in db.export(trips, format) for format in ("table", "json", "gpx"))
