"""The Python client's threads, lent connections and engines."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from psycopg.pq import TransactionStatus
from psycopg.rows import dict_row
from sqlalchemy import Engine, NullPool, create_engine, event, make_url
from sqlalchemy.orm import Session

import prao_db
from prao_db import ConnectionFailed, DatabaseError, InputError
from prao_db.models import Closure
from tests.support.servers import execute
from tests.support.town import CAREFUL, DETOUR_S, DIRECT_S, TUNNEL
from tests.support.worlds import at


def travel_s(db):
    return db.route(0, 3, **CAREFUL).travel_s


def test_threads_share_one_database(db):
    def work(target):
        db.put_forecast("wind", at(), [target], [target], [1])
        return [db.route(source, target, **CAREFUL).travel_s for source in range(4)]

    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(work, range(16)))
    assert found == [[60 * (abs(t % 4 - source) + t // 4) for source in range(4)] for t in range(16)]
    assert db.verify_index() == []


def test_the_client_reconnects_after_a_restart(spare, spare_dsn):
    with prao_db.connect(spare_dsn) as reader, prao_db.connect(spare_dsn) as writer:
        with psycopg.connect(spare_dsn, autocommit=True) as lent:
            assert travel_s(reader) == DIRECT_S
            spare.stop()
            with pytest.raises(ConnectionFailed):
                travel_s(prao_db.connect(lent))
        with pytest.raises(ConnectionFailed, match="cannot connect"):
            travel_s(reader)
        spare.start("copy")
        writer.put_forecast("wind", at(), [1], [90], [1])
        assert travel_s(reader) == DETOUR_S


def test_a_lent_connection_is_never_committed_rolled_back_or_closed(dsn, user):
    with psycopg.connect(dsn, row_factory=dict_row) as lent:
        with prao_db.connect(lent) as db:
            db.put_forecast("wind", at(), [1], [90], [1])
            lent.execute("CREATE TABLE mine (); SET LOCAL search_path = ''")
            db.index()
            with pytest.raises(InputError):
                db.route(0, 99)
            assert (travel_s(db), user.travel_s()) == (DETOUR_S, DIRECT_S)
            db.init()
        settings = "current_setting('search_path') AS path, current_setting('client_min_messages') AS level"
        assert lent.execute(f"SELECT {settings}, count(*) FROM public.mine").fetchall() == [
            {"path": '""', "level": "notice", "count": 0}
        ]
        lent.rollback()
    assert user.travel_s() == DIRECT_S


def test_a_lent_transaction_that_has_failed_can_still_be_rolled_back(dsn):
    with psycopg.connect(dsn) as lent:
        db = prao_db.connect(lent)
        with pytest.raises(psycopg.DataError):
            lent.execute("SELECT 1 / 0")
        with pytest.raises(DatabaseError, match="Roll it back"):
            travel_s(db)
        assert lent.info.transaction_status == TransactionStatus.INERROR
        lent.rollback()
        assert travel_s(db) == DIRECT_S


def test_a_sqlalchemy_engine_lends_its_settings_and_its_pool_is_left_as_it_was(dsn):
    engine = create_engine(dsn.replace("postgresql:", "postgresql+psycopg:"), pool_size=1, max_overflow=0)
    event.listen(engine, "connect", lambda connection, _: connection.execute("SET prao.engine = plpgsql"))
    with prao_db.connect(engine) as db:
        assert db.route(0, 3).engine == "plpgsql"
        with engine.connect() as pooled:
            pooled.exec_driver_sql(TUNNEL)
            assert travel_s(db) == DIRECT_S
            pooled.commit()
        assert travel_s(db) == DETOUR_S
    engine.dispose()
    with pytest.raises(ConnectionFailed, match="closed"):
        travel_s(db)


def test_a_sqlalchemy_url_is_a_dsn_too(dsn):
    with prao_db.connect(dsn.replace("postgresql:", "postgresql+psycopg:")) as db:
        assert travel_s(db) == DIRECT_S
    url = make_url(dsn).update_query_dict({"application_name": "a & b+c"}).set(password="p@ss word/+")
    with prao_db.connect(url.set(drivername="postgresql+psycopg2", database="none"), database=url.database) as db:
        assert travel_s(db) == DIRECT_S
        assert execute(dsn, "SELECT FROM pg_stat_activity WHERE application_name = 'a & b+c'") == [()]
    with pytest.raises(InputError, match="the URL is for sqlite"):
        prao_db.connect(make_url("sqlite://"))


@pytest.mark.parametrize("lend", [Session, Engine.connect])
def test_a_sqlalchemy_session_or_connection_shares_its_transactions(dsn, user, lend):
    engine = create_engine(dsn.replace("postgresql:", "postgresql+psycopg:"), poolclass=NullPool)
    with lend(engine) as lender, prao_db.connect(lender) as db:
        for end, seen_by_others in ((lender.rollback, DIRECT_S), (lender.commit, DETOUR_S)):
            db.put_forecast("wind", at(), [1], [90], [1])
            assert (travel_s(db), user.travel_s()) == (DETOUR_S, DIRECT_S)
            end()
            assert travel_s(db) == user.travel_s() == seen_by_others
            lender.rollback()


def test_what_a_session_has_yet_to_flush_is_obeyed(dsn):
    engine = create_engine(dsn.replace("postgresql:", "postgresql+psycopg:"), poolclass=NullPool)
    with Session(engine) as session:
        db = prao_db.connect(session)
        session.add(Closure(edge=1))
        assert travel_s(db) == DETOUR_S


def test_a_session_of_another_database_is_refused():
    with Session(create_engine("sqlite://")) as session, pytest.raises(InputError, match="is for sqlite"):
        prao_db.connect(session)


def test_no_server_is_a_clear_error(cli, tmp_path):
    for command in ("init", "doctor", "index"):
        failed = cli(command, "--dsn", f"host={tmp_path}")
        assert failed.status == 1
        assert failed.err.startswith("error: cannot connect")
        assert "hint: Check --dsn" in failed.err
