"""Each limit in docs/operations.md: up to it is served, and past it is refused by name."""

import re
import subprocess
from datetime import timedelta
from pathlib import Path

import psycopg
import pytest

from prao_db import DatabaseError, InputError
from tests.support.servers import SERVER_ACCOUNT, SERVER_GROUP
from tests.support.town import DETOUR_S, DIRECT_S, TUNNEL, client, town
from tests.support.worlds import at

TAG = "UPDATE prao.edge SET keywords = ARRAY(SELECT 'k' || generate_series(%s::integer, %s)) WHERE id = %s"


def test_a_database_holds_16384_keywords_and_unused_ones_can_make_room(user):
    user.sql(TAG, [1, 16384, 1])
    assert user.travel_s(avoid=["k9999"]) == user.ask("api", avoid=["k1"] * 16384).travel_s == DETOUR_S
    with pytest.raises(psycopg.errors.ProgramLimitExceeded, match="16385 keywords; the limit is 16384"):
        user.sql(TUNNEL)
    user.sql(TAG, [2, 16384, 1])
    user.sql(f"DELETE FROM prao.keyword WHERE name = 'k1'; {TUNNEL}")
    assert (user.travel_s(), user.travel_s(avoid=["k2"])) == (DETOUR_S, DIRECT_S)


def test_a_keyword_has_up_to_500_characters(user):
    word = "".join(chr(0x2A700 + n * 7) for n in range(500))
    tag = "UPDATE prao.edge SET keywords = ARRAY[%s] WHERE id = 1"
    user.sql(tag, [word])
    assert user.travel_s(avoid=[word]) == DETOUR_S
    with pytest.raises(psycopg.errors.ProgramLimitExceeded, match="501 characters; the limit is 500"):
        user.sql(tag, [word + "x"])


def test_arguments_past_their_limits_are_refused(user):
    assert user.travel_s(avoid_weather=["wind > 40"] * 32) == DIRECT_S
    for face in user.faces:
        for arguments, limit in (
            ({"avoid": ["a"] * 16385}, 16384),
            ({"avoid_weather": ["wind > 1"] * 33}, 32),
        ):
            with pytest.raises(DatabaseError, match=f"the limit is {limit}") as refusal:
                user.ask(face, **arguments)
            assert refusal.value.sqlstate == "54000"
    with pytest.raises(DatabaseError, match="more than 10000 departures"):
        user.db.departures(0, 3, at(), at() + timedelta(seconds=10000), timedelta(seconds=1))
    with pytest.raises(psycopg.errors.ProgramLimitExceeded, match="points; the limit is 1000000"):
        user.sql("SELECT prao_trip(0, 3, avoid_area => ST_Segmentize(ST_MakeEnvelope(0, 0, 1, 1), 3.9e-6))")


def test_options_have_their_stated_ranges(user):
    for option, most in (("max_labels", 20_000_000), ("max_snap_m", 1_000_000), ("cache_mb", 16384)):
        assert user.travel_s(options={option: most}) == DIRECT_S
        with pytest.raises(InputError, match=f"{option} is.*\n.* to {most}"):
            user.ask("api", options={option: most + 1})


def test_a_window_holds_up_to_a_year_and_a_cost_is_up_to_a_billion_seconds(user):
    user.sql("UPDATE prao.variable SET window_hours = 8784; UPDATE prao.edge SET cost = 1e9")
    assert user.travel_s() == 3e9
    for statement in ("UPDATE prao.variable SET window_hours = 8785", "UPDATE prao.edge SET cost = 1e9 + 1"):
        with pytest.raises(psycopg.errors.CheckViolation, match=r"8784|1e9"):
            user.sql(statement)


def test_a_small_cache_stays_within_its_size_and_changes_no_answer(db, dsn):
    db.generate_network("uni", vertices=900, replace=True)
    db.index(leaf_size=1, pivots=16)
    trip = {"avoid": [], "avoid_weather": [], "source": 0, "target": 899}
    with client(dsn) as user:
        for face in ("api", "python"):
            small, large = (
                user.ask(face, **trip, options={"cache_mb": size, "disable": ["edge_time", "hierarchy"]})
                for size in (1, 256)
            )
            assert small.travel_s == large.travel_s is not None
            # A fetch is made after room is, so the cache may be over by that one.
            assert small.stats["cache_bytes"] < 1.1 * 2**20 < large.stats["cache_bytes"]


def memory_kb(connection, field):
    return int(re.findall(rf"{field}:\s*(\d+)", Path(f"/proc/{connection.info.backend_pid}/status").read_text())[0])


def limit_memory(connection, more_kb):
    most = 1024 * (memory_kb(connection, "VmSize") + more_kb)
    limit = ["prlimit", f"--pid={connection.info.backend_pid}", f"--as={most}"]
    subprocess.run(limit, user=SERVER_ACCOUNT.pw_uid, group=SERVER_GROUP, check=True)


@pytest.mark.parametrize("more_kb", [4_000, 12_000, 20_000])
def test_a_matrix_that_runs_out_of_memory_has_the_same_error(dsn, more_kb):
    matrix = "SELECT count(*) FROM array_fill(3::bigint, ARRAY[%(side)s::integer]) ids, prao_matrix(ids, ids)"
    with town(dsn) as user:
        assert user.sql(matrix, {"side": 2}) == [(4,)]
        limit_memory(user.connection, more_kb)
        with pytest.raises(psycopg.errors.OutOfMemory):
            user.sql(matrix, {"side": 700})
        assert user.sql(matrix, {"side": 2}) == [(4,)]


@pytest.mark.parametrize("face", ["python", "plpgsql"])
def test_running_out_of_memory_is_a_clear_error_and_the_connection_goes_on(dsn, face):
    with town(dsn, side=12) as user:
        # The target opens too late for any short path, so the search wanders through all of the long ones.
        user.storm(143)
        user.sql("UPDATE prao.edge SET cost = 20, reverse_cost = 20")
        assert user.ask(face, target=143, options={"max_labels": 10}).status == "undecided"
        limit_memory(user.connection, 16_000)
        with pytest.raises(DatabaseError, match="out of memory\nHint: Lower the options max_labels") as refusal:
            user.ask(face, target=143, options={"max_labels": 20_000_000})
        assert refusal.value.sqlstate == "53200"
        assert user.ask(face).travel_s == 60
