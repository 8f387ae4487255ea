"""How much the usual calls ask of the server. Counts are exact where times are not, so a change shows here first."""

import json
from datetime import timedelta

import psycopg
import pytest

import prao_db
from tests.support.town import CAREFUL
from tests.support.worlds import World, at, grid, wind

POINTS = (9.0052, 47.0001), (9.0448, 47.0501)
TRUCK = {"vehicle": {"height": 4, "weight": 40}}
IN_SQL = """SELECT * FROM prao_route(%s::{0}, %s::{0}, '{{tunnel}}', '{{wind > 40}}', depart_at => %s, options => %s)"""
SERVER_SEARCHES = """
    SELECT funcname FROM pg_stat_xact_user_functions
    WHERE calls > 0 AND funcname IN ('answer_to', 'search_matrix', 'search_reach')"""


class Counting(psycopg.Connection):
    round_trips = 0

    def wait(self, *arguments, **how):
        self.round_trips += 1
        return super().wait(*arguments, **how)


@pytest.fixture
def town(load):
    """Its middle is for local access, and a yard behind that can be reached by no other road."""
    world = grid(18)
    local = {18 * y + x for x in range(10, 14) for y in range(10, 14)}
    edges = [edge._replace(keywords=("destination",)) if local & set(edge[1:3]) else edge for edge in world.edges]
    edges += [(900, 209, 400, 10, 10), (901, 400, 401, 10, 10, ("tunnel",)), (902, 400, 402, 10, 10)]
    positions = world.positions | {400: (9.115, 47.115), 401: (9.116, 47.116), 402: (9.114, 47.116)}
    load(World(edges, wind(positions, 3, {0: {2: 70}}), positions, limits=[(0, "height", 5, None)]), leaf_size=64)


@pytest.fixture
def connection(dsn, town):
    with Counting.connect(dsn, autocommit=True, prepare_threshold=None) as connection:
        yield connection


def calls(connection):
    db, ends = prao_db.connect(connection), [f"POINT({lon} {lat})" for lon, lat in POINTS]
    planned, times = db.route(0, 5, **CAREFUL), (at(), at(minutes=30))
    untimed = {name: value for name, value in CAREFUL.items() if name != "depart_at"}
    return {
        "vertices in SQL": lambda: connection.execute(IN_SQL.format("bigint"), [0, 5, at(), "{}"]),
        "points in SQL": lambda: connection.execute(IN_SQL.format("geometry"), [*ends, at(), json.dumps(TRUCK)]),
        "vertices": lambda: db.route(0, 5, **CAREFUL),
        "points": lambda: db.route(*POINTS, **CAREFUL, **TRUCK),
        "local access": lambda: db.route(0, 402, **CAREFUL),
        "check": lambda: db.check_route(planned),
        "check of local access": lambda: db.check_route(db.route(0, 402, **CAREFUL)),
        "explain": lambda: db.explain(0, 5, **CAREFUL),
        "departures": lambda: db.departures(0, 5, *times, **untimed),
        "tour": lambda: db.tour([0, 5, 40], "10 min", **CAREFUL),
        "check of a tour": lambda: db.check_route(db.tour([0, 5, 40], **CAREFUL)),
        "matrix": lambda: db.matrix([0, 5, 40], **CAREFUL),
        "matrix with local access": lambda: db.matrix([0, *POINTS, 402], **CAREFUL),
        "reach": lambda: db.reach(0, timedelta(minutes=4), outline=False, **CAREFUL),
        "reach with local access": lambda: db.reach(402, timedelta(minutes=4), **CAREFUL),
    }


# Round trips, and the most statements that the server runs. Some versions of PostgreSQL inline more than others.
WARM = {
    "vertices in SQL": (1, 8),
    "points in SQL": (1, 17),
    "vertices": (2, 14),
    "points": (2, 23),
    "local access": (3, 81),
    "check": (2, 23),
    "check of local access": (5, 178),
    "explain": (3, 37),
    "departures": (5, 42),
    "tour": (14, 61),
    "check of a tour": (24, 117),
    "matrix": (5, 43),
    "matrix with local access": (12, 495),
    "reach": (5, 25),
    "reach with local access": (6, 106),
}


def test_a_warm_call_makes_no_more_round_trips_and_statements_than_it_did(connection):
    statements, counted = [], {}
    connection.add_notice_handler(lambda notice: statements.append(notice.message_primary.startswith("duration:")))
    connection.execute("""LOAD 'auto_explain'; SET auto_explain.log_nested_statements = on;
                          SET auto_explain.log_level = info; SET auto_explain.log_min_duration = 0""")
    for name, call in calls(connection).items():
        call()
        connection.round_trips, statements[:] = 0, []
        call()
        counted[name] = connection.round_trips, sum(statements)
    assert {name: count[0] for name, count in counted.items()} == {name: count[0] for name, count in WARM.items()}
    assert {name: count[1] for name, count in counted.items() if not 0 < count[1] <= WARM[name][1]} == {}


def test_only_a_call_in_sql_starts_a_search_in_the_server(connection):
    connection.execute("SET track_functions = pl")
    searched, every = {}, calls(connection)
    # The counts are kept until they are flushed, so those that search go last.
    with connection.transaction():
        for name in sorted(every, key=lambda name: "SQL" in name):
            every[name]()
            searched[name] = bool(connection.execute(SERVER_SEARCHES).fetchall())
    assert [name for name in every if searched[name]] == ["vertices in SQL", "points in SQL"]
