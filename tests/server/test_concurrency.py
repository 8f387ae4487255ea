"""Writers beside writers, and readers beside both."""

import itertools
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psycopg
import pytest

import prao_db
from prao_db.server.session import translate
from tests.support.faces import FACES
from tests.support.servers import someone_waits_for_a_lock, wait_until
from tests.support.town import CAREFUL, DETOUR_S, DIRECT_S, STORM, TUNNEL, client, town
from tests.support.worlds import put

ISOLATION_LEVELS = ["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"]
PUT = "SELECT prao_put_forecast('wind', '2019-01-05 08:00Z', '{%s}', '{%s}', '{1}')"
RIVALS = [
    (PUT % (0, 70), PUT % (4, 80)),
    (PUT % (1, 70), "UPDATE prao.forecast SET value = 5 WHERE vertex = 5"),
    ("UPDATE prao.edge SET cost = 5 WHERE id = 0", "UPDATE prao.edge SET cost = 900 WHERE id = 3"),
    (
        "UPDATE prao.edge SET keywords = '{a}' WHERE id = 0",
        "UPDATE prao.edge SET keywords = '{b}' WHERE id = 3",
    ),
    (
        "INSERT INTO prao.vertex VALUES (50, 'POINT(9 47)')",
        "INSERT INTO prao.vertex VALUES (51, 'POINT(9 47)')",
    ),
    ("DELETE FROM prao.vertex WHERE id = 50", PUT % (51, 99)),
]


@contextmanager
def waiting_for_a_lock(dsn, work):
    with ThreadPoolExecutor() as pool:
        future = pool.submit(work)
        wait_until(lambda: future.done() or someone_waits_for_a_lock(dsn), "the second client waits")
        yield future


@pytest.mark.parametrize("level", ISOLATION_LEVELS)
def test_two_writers_under_one_parent_leave_it_right(dsn, user, level):
    with client(dsn) as rival:
        for first, second in RIVALS:
            user.sql(f"BEGIN ISOLATION LEVEL {level}; {first}")
            script = f"BEGIN ISOLATION LEVEL {level}; {second}; COMMIT"
            with waiting_for_a_lock(dsn, lambda script=script: rival.sql(script)) as queued:
                user.sql("COMMIT")
            if level != "READ COMMITTED":
                assert isinstance(queued.exception(), psycopg.errors.SerializationFailure)
                rival.sql(f"ROLLBACK; {script}")
            else:
                queued.result()
            assert user.db.verify_index() == []
    stormy = user.sql("SELECT vertex, value FROM prao.forecast WHERE value > 40 ORDER BY 1")
    assert stormy == [(0, 70), (1, 70), (4, 80), (51, 99)]


ROAD_EDITS = [
    TUNNEL,
    "UPDATE prao.edge SET cost = -1 WHERE id = 5",
    "INSERT INTO prao.vertex VALUES (50, 'POINT(9 47)'); INSERT INTO prao.edge VALUES (50, 50, 0, 1, 1)",
    "UPDATE prao.vertex SET geom = ST_Translate(geom, 0.001, 0) WHERE id = 6",
    "DELETE FROM prao.edge WHERE id = 11",
    "SELECT prao_tag_area('POLYGON((9 47.03, 9 48, 10 48, 9 47.03))', 'city')",
]


@pytest.mark.parametrize("level", ISOLATION_LEVELS)
@pytest.mark.parametrize("first_to_commit", ["roads", "weather"])
def test_edits_of_roads_and_writes_of_weather_do_not_wait_for_each_other(dsn, user, level, first_to_commit):
    with client(dsn) as roads, client(dsn) as weather:
        for writer in (roads, weather):
            writer.sql(f"SET lock_timeout = '1s'; BEGIN ISOLATION LEVEL {level}")
        for edit in ROAD_EDITS:
            weather.storm(5)
            roads.sql(edit)
            weather.sql("UPDATE prao.forecast SET confidence = 0.9 WHERE vertex = 0")
        assert user.travel_s() == DIRECT_S
        first, second = (roads, weather) if first_to_commit == "roads" else (weather, roads)
        first.sql("COMMIT")
        assert user.travel_s() == (DETOUR_S if first is roads else DIRECT_S)
        second.sql("COMMIT")
    assert user.travel_s() == 420
    assert user.ask("api", source=50, cautious=True).status == "no_route"
    assert user.db.verify_index() == []


@pytest.mark.parametrize("needing_both", ["rebuild", "removal"])
def test_a_road_can_be_closed_while_other_work_waits_for_a_forecast_load(dsn, user, needing_both):
    user.sql("INSERT INTO prao.vertex VALUES (50, 'POINT(9 47)'); SET lock_timeout = '1s'")
    with client(dsn) as loader, client(dsn) as other:
        work = (
            other.db.index if needing_both == "rebuild" else lambda: other.sql("DELETE FROM prao.vertex WHERE id = 50")
        )
        loader.sql(f"BEGIN; {PUT % (50, 90)}; {PUT % (5, 90)}")
        with waiting_for_a_lock(dsn, work) as queued:
            user.sql(TUNNEL)
            loader.sql("COMMIT")
        queued.result()
    assert user.travel_s() == 420
    assert user.db.verify_index() == []


@pytest.mark.parametrize(
    ("first", "plain"),
    [
        ("SELECT FROM prao.edge WHERE id = 1 FOR UPDATE", "UPDATE prao.edge SET cost = cost + 1 WHERE id = 1"),
        ("SELECT FROM prao.edge WHERE id = 1 FOR SHARE", "UPDATE prao.edge SET cost = cost + 1"),
        ("SELECT FROM prao.edge FOR UPDATE", "SELECT prao_tag_area(ST_MakeEnvelope(8, 46, 10, 48), 'city')"),
        ("SELECT FROM prao.edge FOR UPDATE", "UPDATE prao.vertex SET geom = ST_Translate(geom, 0.001, 0)"),
        ("SELECT FROM prao.vertex FOR UPDATE", "UPDATE prao.vertex SET geom = ST_Translate(geom, 0.001, 0)"),
        ("UPDATE prao.edge SET name = 'Far Lane' WHERE id = 9", "UPDATE prao.edge SET cost = cost + 1 WHERE id = 1"),
    ],
)
def test_an_edit_after_locking_rows_does_not_deadlock_with_a_plain_one(dsn, user, first, plain):
    user.sql(f"BEGIN; {first}")
    with client(dsn) as rival, waiting_for_a_lock(dsn, lambda: rival.sql(plain)) as queued:
        user.sql(f"{TUNNEL}; COMMIT")
    queued.result()
    assert DETOUR_S <= user.travel_s() <= DETOUR_S + 5
    assert user.db.verify_index() == []


def test_an_update_of_a_forecast_is_never_lost_to_another(dsn, user):
    increment = "UPDATE prao.forecast SET value = value + 1 WHERE vertex = 0"
    user.sql(f"BEGIN; {increment}")
    with client(dsn) as rival, waiting_for_a_lock(dsn, lambda: rival.sql(increment)) as queued:
        user.sql("COMMIT")
    assert isinstance(queued.exception(), psycopg.errors.SerializationFailure)


def test_readers_are_not_blocked_by_writes_a_rebuild_or_a_new_network(dsn, user):
    user.sql("SET lock_timeout = '1s'")
    with client(dsn) as writer:
        for write, after_s in (
            (lambda: writer.sql(f"{STORM}; {TUNNEL}"), DETOUR_S),
            (lambda: writer.db.index(leaf_size=3), DETOUR_S),
            (lambda: writer.db.generate_network("uni", vertices=30, replace=True), None),
        ):
            before_s = user.travel_s()
            writer.sql("BEGIN")
            write()
            with client(dsn, options="-c lock_timeout=1s") as cold:
                assert user.travel_s() == cold.travel_s() == before_s
            writer.sql("COMMIT")
            assert after_s is None or user.travel_s() == after_s


def test_a_read_only_snapshot_keeps_its_answers(dsn, user):
    user.sql("BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; SELECT")
    with client(dsn) as writer:
        writer.sql(TUNNEL)
        writer.db.index(leaf_size=3)
    assert user.travel_s() == user.travel_s((9, 47), (9.03, 47), wait=True) == DIRECT_S
    assert user.db.verify_index() == []
    user.sql("COMMIT")
    assert user.travel_s() == DETOUR_S


def test_a_query_that_waited_behind_a_truncate_is_run_again(db, dsn, user):
    user.sql("BEGIN; CREATE TABLE edges AS TABLE prao.edge; TRUNCATE prao.edge")
    user.sql(f"INSERT INTO prao.edge TABLE edges; {TUNNEL}")
    with waiting_for_a_lock(dsn, lambda: db.route(0, 3, **CAREFUL)) as queued:
        user.sql("COMMIT")
    assert queued.result().travel_s == DETOUR_S


@contextmanager
def writing_between_round_trips(dsn, begin, trips, write):
    """A client on a lent connection. Another commits just before each of the round trips numbered."""
    numbers = itertools.count()

    class Overtaken(psycopg.Connection):
        def wait(self, *arguments, **how):
            if next(numbers) in trips:
                write()
            return super().wait(*arguments, **how)

    with Overtaken.connect(dsn, autocommit=True) as connection:
        connection.execute(begin)
        yield prao_db.connect(connection)
        assert connection.info.transaction_status.name == ("INTRANS" if begin == "BEGIN" else "IDLE")


@pytest.mark.parametrize("begin", ["SELECT", "BEGIN"])
def test_a_client_search_sees_one_state_whenever_a_write_lands(dsn, sql, begin):
    def close_and_slow():
        sql(f"{TUNNEL}; UPDATE prao.edge SET cost = 61, reverse_cost = 61")

    times = set()
    for trip in range(1, 200, 3):
        sql("UPDATE prao.edge SET keywords = '{}', cost = 60, reverse_cost = 60")
        with writing_between_round_trips(dsn, begin, [trip], close_and_slow) as db:
            times.add(db.route(0, 3, **CAREFUL).travel_s)
        if sql("SELECT max(cost) FROM prao.edge") == [(60,)]:
            break
    # The old road at the new speed would be 3 * 61.
    assert times == {3 * 60, 5 * 61}


@pytest.mark.parametrize("begin", ["SELECT", "BEGIN"])
def test_a_client_search_ends_though_writes_never_pause(dsn, sql, begin):
    writes = []
    with writing_between_round_trips(dsn, begin, range(200), lambda: writes.append(sql(TUNNEL))) as db:
        assert db.route(0, 3, **CAREFUL).travel_s == DETOUR_S
    assert len(writes) < 200


SIDE = 6
# Two bridges join the town's halves, and every commit leaves exactly one of them usable.
BRIDGES = {1000: (0, 100), 1001: (5, 101)}


def random_write(rng, user, fresh_id):
    vertex, edge = rng.randrange(SIDE * SIDE), rng.randrange(2 * SIDE * (SIDE - 1))
    kind = rng.choice(["retime", "tag", "weather", "view", "shortcut", "move", "bridge", "bridge", "rebuild"])
    if kind == "retime":
        user.sql("UPDATE prao.edge SET cost = %s WHERE id = %s", [rng.randint(1, 99), edge])
    elif kind == "tag":
        user.sql("UPDATE prao.edge SET keywords = ARRAY[%s] WHERE id = %s", [f"word{fresh_id}", edge])
    elif kind == "weather":
        put(user.sql, "wind", rng.randrange(3), {vertex: (rng.randint(0, 40), 0.9)})
    elif kind == "view":
        user.sql("UPDATE prao.forecast SET value = %s WHERE vertex = %s", [rng.randint(0, 40), vertex])
    elif kind == "shortcut":
        user.sql("INSERT INTO prao.vertex VALUES (%s, 'POINT(9.02 47.02)')", [fresh_id])
        for n, end in enumerate((vertex, rng.randrange(SIDE * SIDE))):
            user.sql("INSERT INTO prao.edge VALUES (%s, %s, %s, 9, 9)", [2 * fresh_id + n, fresh_id, end])
    elif kind == "move":
        user.sql("UPDATE prao.vertex SET geom = ST_Translate(geom, 0.001, 0) WHERE id = %s", [vertex])
    elif kind == "rebuild":
        user.db.index(leaf_size=rng.randint(2, 5), fanout=2, pivots=2)
    else:
        choose_bridge(user, rng.choice(list(BRIDGES)))


def choose_bridge(user, open_bridge):
    """The first is closed by a keyword and the second by wind, so that a mix of states can close both."""
    user.sql("UPDATE prao.edge SET keywords = %s WHERE id = 1000", [[] if open_bridge == 1000 else ["tunnel"]])
    for hour in range(3):
        put(user.sql, "wind", hour, {101: (10 if open_bridge == 1001 else 90, 1)})


def write_at_random(dsn, seed):
    rng, outcomes = random.Random(seed), Counter()
    with client(dsn) as user:
        for number in range(40):
            user.sql(f"BEGIN ISOLATION LEVEL {rng.choice(ISOLATION_LEVELS)}")
            ending = rng.choice(["COMMIT"] * 5 + ["ROLLBACK"])
            try:
                random_write(rng, user, 1000 * seed + number)
                user.sql(ending)
            except (psycopg.Error, prao_db.PraoError) as error:
                assert error.sqlstate == "40001", translate(error)
                user.sql(ending := "ROLLBACK")
            outcomes[ending] += 1
    return outcomes


def read_until(dsn, face, writers):
    rng, bridges = random.Random(face), Counter()
    with client(dsn) as user:
        for _ in range(2000):
            trip = user.ask(face, rng.randrange(SIDE * SIDE), 102)
            assert (trip.status, trip.max_risk) == ("optimal", 0)
            assert not any("tunnel" in step.keywords for step in trip.steps[:-1])
            bridges.update(BRIDGES.keys() & trip.edges)
            if all(writer.done() for writer in writers):
                break
    return bridges


def test_a_soak_of_writers_and_readers_ends_as_a_fresh_rebuild_would(dsn):
    with town(dsn, side=SIDE) as user:
        user.sql("INSERT INTO prao.vertex SELECT n, ST_Point(9, 46, 4326) FROM generate_series(100, 102) n")
        for bridge, (near, far) in BRIDGES.items():
            user.sql("INSERT INTO prao.edge VALUES (%s, %s, %s, 60)", [bridge, near, far])
            user.sql("INSERT INTO prao.edge VALUES (%s, %s, 102, 60)", [bridge + 10, far])
        choose_bridge(user, 1000)
        with ThreadPoolExecutor(6) as pool:
            writers = [pool.submit(write_at_random, dsn, seed) for seed in (2, 3, 4)]
            readers = [pool.submit(read_until, dsn, face, writers) for face in FACES]
        assert sum(writer.result()["COMMIT"] for writer in writers) >= 25
        assert sum((reader.result() for reader in readers), Counter()).keys() == BRIDGES.keys()
        assert user.db.verify_index() == []

        def answers():
            return [user.travel_s(source, 35 - source, avoid_weather=["wind > 30"]) for source in range(18)]

        live = answers()
        user.db.index()
        assert answers() == live
