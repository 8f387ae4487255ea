"""A streaming hot standby, and a pooler in transaction mode."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from psycopg.conninfo import make_conninfo

import prao_db
from prao_db.client import batch
from tests.support.servers import execute, pooler, standby_of, wait_until
from tests.support.town import CAREFUL, DETOUR_S, DIRECT_S, STORM, TUNNEL, client

EDGES_READ = "SELECT seq_scan + idx_scan FROM pg_stat_user_tables WHERE relname = 'edge'"


def catch_up(primary, standby):
    ((position,),) = execute(primary, "SELECT pg_current_wal_lsn()")
    replayed = f"SELECT WHERE pg_last_wal_replay_lsn() >= '{position}'"
    wait_until(lambda: execute(standby, replayed), "the standby has caught up")


def on_standby(db):
    return db.doctor()[0].detail.endswith("a standby")


def test_a_hot_standby_answers_as_the_primary_does_and_a_dsn_can_name_both(spare, spare_dsn):
    with standby_of(spare) as standby, client(spare_dsn) as writer:
        replica = standby.url("copy")
        with client(replica) as reader:
            assert reader.travel_s() == DIRECT_S
            for write in (lambda: writer.sql(STORM), lambda: writer.db.index(leaf_size=3), writer.db.init):
                write()
                catch_up(spare_dsn, replica)
                assert reader.travel_s() == reader.travel_s((9, 47), (9.03, 47), wait=True) == DETOUR_S
            assert reader.db.verify_index() == []
            with pytest.raises(prao_db.DatabaseError, match="Write to the primary"):
                reader.db.index()

        both = make_conninfo(spare_dsn, host=f"{spare.socket_folder},{standby.socket_folder}")
        with prao_db.connect(make_conninfo(both, target_session_attrs="read-write")) as db:
            assert not on_standby(db)
        served_by_standby = set()
        for _ in range(30):
            with prao_db.connect(make_conninfo(both, load_balance_hosts="random")) as db:
                assert db.route(0, 3, **CAREFUL).travel_s == DETOUR_S
                served_by_standby.add(on_standby(db))
            if served_by_standby == {False, True}:
                break
        assert served_by_standby == {False, True}
        with prao_db.connect(make_conninfo(both, target_session_attrs="prefer-standby")) as db:
            assert on_standby(db)
            assert db.route(0, 3, **CAREFUL).travel_s == DETOUR_S
            standby.stop()
            writer.sql("UPDATE prao.forecast SET value = 10")
            assert db.route(0, 3, **CAREFUL).travel_s == DIRECT_S
            assert not on_standby(db)


def test_a_batch_spreads_over_standbys_but_not_to_one_that_lags_or_has_gone(spare, spare_dsn, monkeypatch):
    def times(trips=40):
        return {route.travel_s for route in db.route_many([(0, 3)] * trips, jobs=2, **CAREFUL)}

    def stop_the_standby(request, rows):
        monkeypatch.undo()
        standby.stop()
        return batch.route_of(request, rows)

    with standby_of(spare) as standby, client(spare_dsn) as writer:
        replica = standby.url("copy")
        with prao_db.connect(make_conninfo(spare_dsn, host=f"{spare.socket_folder},{standby.socket_folder}")) as db:
            assert times() == {DIRECT_S}
            wait_until(lambda: execute(replica, EDGES_READ)[0][0] > 0, "the standby has counted its reads")

            execute(replica, "SELECT pg_wal_replay_pause()")
            writer.sql(STORM)
            monkeypatch.setattr("prao_db.client.jobs._CATCH_UP_S", 0.2)
            with pytest.warns(prao_db.PraoWarning, match=f"no trips were routed on {standby.socket_folder}.*not match"):
                assert times() == {DETOUR_S}
            execute(replica, "SELECT pg_wal_replay_resume()")
            catch_up(spare_dsn, replica)

            monkeypatch.setattr(batch, "route_of", stop_the_standby)
            with pytest.warns(prao_db.PraoWarning, match="a job lost its server"):
                assert times(2000) == {DETOUR_S}
            with pytest.warns(prao_db.PraoWarning, match="no trips were routed on .*cannot connect"):
                assert times() == {DETOUR_S}


def test_everything_works_through_a_pooler_in_transaction_mode(dsn, cli):
    with pooler(dsn) as pooled:
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda _: execute(pooled, "SELECT pg_sleep(0.3)"), range(3)))
        with client(pooled) as user, prao_db.connect(pooled) as db:
            assert len({user.sql("SELECT pg_backend_pid()")[0] for _ in range(9)}) > 1
            assert db.route_many([(0, 3)] * 20, jobs=2)[19].travel_s == DIRECT_S
            for write, travel_s in (
                (db.init, DIRECT_S),
                (lambda: user.sql(TUNNEL), DETOUR_S),
                (db.index, DETOUR_S),
                (lambda: db.put_forecast("wind", CAREFUL["depart_at"], [3], [90], [1]), None),
            ):
                write()
                for _ in range(3):
                    assert user.travel_s() == db.route(0, 3, **CAREFUL).travel_s == travel_s
        assert cli("generate", "uni", "--vertices", 30, "--replace", "--dsn", pooled).status == 0
        assert cli("doctor", "--verify", "--dsn", pooled).status == 0
