"""Killed loaders, crashes, timeouts and Ctrl-C."""

import itertools
import signal
import subprocess
import sys
import threading
import traceback
from contextlib import contextmanager

import pytest
from psycopg.pq import TransactionStatus

from prao_db import DatabaseError, connect
from tests.support.faces import FACES
from tests.support.fleets import ask_matrix, ask_reach
from tests.support.servers import PRAO, someone_waits_for_a_lock, wait_until
from tests.support.town import CAREFUL, DETOUR_S, DIRECT_S, STORM, TUNNEL, client, town
from tests.support.worlds import at, grid, put, wind

ENDLESS = {"target": 63, "options": {"max_labels": 20_000_000}}


@pytest.mark.parametrize(
    ("command", "late_table"),
    [
        (["generate", "uni", "--vertices", "200", "--replace"], "prao.keyword"),
        (["forecast", "load", "storm.csv"], "prao_internal.node_weather"),
        (["index", "--leaf-size", "3"], "prao_internal.potential"),
    ],
)
def test_a_killed_loader_leaves_everything_as_it_was(dsn, user, tmp_path, command, late_table):
    (tmp_path / "storm.csv").write_text("variable,vertex,valid_at,value,confidence\ngust,1,2019-01-05T08:00Z,90,1\n")
    user.sql(f"{TUNNEL}; {STORM}")
    contents = ["TABLE prao.edge", "TABLE prao.forecast", "TABLE prao.variable", "TABLE prao_internal.state"]
    before = [user.sql(table) for table in contents]
    # The lock holds the loader after it has written other tables.
    user.sql(f"BEGIN; LOCK {late_table} IN SHARE MODE")
    with subprocess.Popen([*PRAO, *command, "--dsn", dsn], cwd=tmp_path) as loader:
        try:
            wait_until(lambda: loader.poll() or someone_waits_for_a_lock(dsn), "the loader is under way")
        finally:
            loader.kill()
    assert loader.returncode == -signal.SIGKILL
    user.sql("COMMIT; SELECT FROM prao_internal.state FOR UPDATE")
    assert [user.sql(table) for table in contents] == before
    assert user.travel_s() == DETOUR_S
    assert user.db.verify_index() == []


def test_a_crash_keeps_what_was_committed_and_nothing_else(spare, spare_dsn):
    with client(spare_dsn) as writer:
        writer.sql(STORM)
        writer.sql("BEGIN; UPDATE prao.forecast SET value = 99; UPDATE prao.edge SET cost = 1")
        writer.db.index(leaf_size=3)
        # Puts the open transaction's pages on disk.
        writer.sql("CHECKPOINT")
        spare.run("pg_ctl", "stop", "-w", "-m", "immediate")
        writer.connection.close()
    with client(spare.start("copy")) as user:
        assert "not properly shut down" in (spare.home / "server.log").read_text()
        assert user.travel_s() == DETOUR_S
        assert user.db.verify_index() == []
        user.sql("UPDATE prao.forecast SET value = 10")
        assert user.travel_s() < DETOUR_S


@pytest.fixture
def maze(dsn):
    """The target opens later than any simple path lasts, and only trying them all would show that."""
    with town(dsn, side=8) as user:
        for hour in range(3):
            put(user.sql, "wind", hour, {63: (90 if hour < 2 else 10, 1)})
        for face in user.faces:
            # Warms each cache, so that the long search has nothing left to fetch.
            assert user.ask(face, target=63, options={"max_labels": 500}).status == "undecided"
        yield user


def assert_cancelled_in_the_loop(user, engine):
    with pytest.raises(DatabaseError) as stopped:
        user.ask(engine, **ENDLESS)
    assert stopped.value.sqlstate == "57014"
    loop = {"python": "search_python", "plpgsql": "prao_internal.expand_paths"}[engine]
    assert loop in stopped.value.__cause__.diag.context


@contextmanager
def ctrl_c_soon():
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def test_statement_timeout_stops_each_engine_in_the_server(maze):
    for engine in ("python", "plpgsql"):
        maze.sql("SET statement_timeout = '300ms'")
        assert_cancelled_in_the_loop(maze, engine)
        maze.sql("RESET statement_timeout")
        assert maze.travel_s() == 180


def test_statement_timeout_stops_the_python_apis_own_search(maze):
    maze.sql("SET statement_timeout = '300ms'")
    with pytest.raises(DatabaseError) as stopped:
        maze.ask("api", **ENDLESS)
    assert stopped.value.sqlstate == "57014"
    assert "_without_stops" in [frame.name for frame in traceback.extract_tb(stopped.tb)]
    maze.sql("RESET statement_timeout")
    assert maze.travel_s() == 180


def test_a_cancel_request_stops_each_engine_in_the_server(maze):
    for engine in ("python", "plpgsql"):
        # What psql sends on Ctrl-C.
        timer = threading.Timer(0.3, maze.connection.cancel_safe)
        timer.start()
        assert_cancelled_in_the_loop(maze, engine)
        timer.join()
        assert maze.travel_s() == 180


@pytest.mark.parametrize("begin", ["SELECT", "BEGIN"])
def test_ctrl_c_stops_the_python_api_whichever_side_searches(maze, begin):
    maze.sql(begin)
    for engine, waiting_in in (("auto", "_without_stops"), ("plpgsql", "_search_in_server")):
        with pytest.raises(KeyboardInterrupt) as stopped, ctrl_c_soon():
            maze.ask("api", target=63, options={**ENDLESS["options"], "engine": engine})
        frames = [frame.name for frame in traceback.extract_tb(stopped.tb)]
        assert waiting_in in frames
        assert maze.travel_s() == 180


@pytest.mark.parametrize("face", FACES)
def test_a_matrix_of_short_searches_and_a_reach_can_be_stopped(db, sql, load, face):
    world = grid(60)
    world.weather = wind(world.positions, 3, {hour: dict.fromkeys(range(hour, 3600, 7), 70) for hour in range(3)})
    load(world, leaf_size=64, fanout=16)
    gale, places = {"avoid_weather": ["wind > 40"], "depart_at": at(), "wait": True}, list(range(0, 3600, 6))
    with connect(sql.connection) as lent:
        for timeout, ask, ends in (("1s", ask_matrix, (places, places)), ("20ms", ask_reach, (1, "1 day"))):
            sql(f"SET statement_timeout = '{timeout}'")
            with pytest.raises(DatabaseError) as stopped:
                ask(face, lent, sql, *ends, **gale)
            assert stopped.value.sqlstate == "57014"
        sql("RESET statement_timeout")
        with pytest.raises(KeyboardInterrupt), ctrl_c_soon():
            ask_matrix(face, lent, sql, places, places, **gale)
        assert ask_matrix(face, lent, sql, [0], [2])[0][0].travel_s == 120


def is_interrupted_after(statements, connection, call):
    """Ctrl-C comes when that many statements have been sent, and the last one's answer is not yet awaited."""
    was_busy = False

    def watch(*_):
        nonlocal statements, was_busy
        busy = connection.pgconn.transaction_status == TransactionStatus.ACTIVE
        statements, was_busy = statements - (busy and not was_busy), busy
        if not statements:
            raise KeyboardInterrupt
        return watch

    previous = sys.gettrace()
    sys.settrace(watch)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(previous)
    return False


@pytest.mark.parametrize("begin", ["SELECT", "BEGIN"])
@pytest.mark.parametrize(
    "call",
    [
        lambda db: db.route(0, 3, **CAREFUL),
        lambda db: db.matrix([0], [3], **CAREFUL),
        lambda db: db.index(leaf_size=3),
    ],
    ids=["route", "matrix", "write"],
)
def test_ctrl_c_between_any_statement_and_its_answer_leaves_the_connection_usable(user, begin, call):
    for statements in itertools.count(1):
        user.sql(begin)
        before = user.connection.info.transaction_status
        if not is_interrupted_after(statements, user.connection, lambda: call(user.db)):
            break
        # Cancelling the SAVEPOINT or the RELEASE itself fails the caller's transaction, which is then theirs to end.
        failed = {TransactionStatus.INERROR} if begin == "BEGIN" else set()
        assert user.connection.info.transaction_status in {before, *failed}
        user.connection.rollback()
        assert user.ask("api").travel_s == DIRECT_S
    assert statements > 2
