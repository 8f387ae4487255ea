"""Which engine runs on which server, also after a restore."""

import shutil

import pytest

import prao_db
from prao_db import DatabaseError
from tests.support.faces import call
from tests.support.servers import execute, run_program
from tests.support.town import DETOUR_S, DIRECT_S, STORM, TUNNEL, client, town

WITHOUT_PYTHON = ["api", "plpgsql"]


def auto_engine(user):
    return call(user.connection, "prao_trip", 0, 3)[0].engine


def assert_falls_to_plpgsql(user, because):
    assert auto_engine(user) == "plpgsql"
    assert user.doctor()["engine"].detail.startswith("plpgsql, because")
    assert because in user.doctor()["engine"].detail
    with pytest.raises(DatabaseError, match=f"python engine cannot run.*{because}") as refusal:
        user.ask("python")
    assert refusal.value.sqlstate == "0A000"


def answers(user):
    trips = [(source, 15 - source) for source in range(8)]
    return [user.travel_s(*trip) for trip in trips], user.sql("TABLE prao.forecast ORDER BY 1, 2, 3")


@pytest.fixture(scope="module")
def backup(new_database, town_template, tmp_path_factory):
    """A dump of the town after live edits, and the answers that it gave."""
    path = tmp_path_factory.mktemp("backup") / "town.dump"
    with new_database(town_template) as dsn, client(dsn) as user:
        user.sql(TUNNEL)
        user.storm(10)
        user.sql("INSERT INTO prao.vertex VALUES (50, 'POINT(9.1 47.1)')")
        user.sql("INSERT INTO prao.edge VALUES (100, 0, 50, 1), (101, 50, 15, 1)")
        run_program("pg_dump", "-Fc", "-f", path, "-d", dsn, check=True)
        return path, answers(user)


def assert_restored(user, expected):
    assert answers(user) == expected
    user.sql("UPDATE prao.edge SET cost = 7 WHERE id = 100; INSERT INTO prao.variable VALUES ('snow')")
    user.storm(2)
    assert (user.travel_s(0, 15), user.travel_s(0, 2)) == (8, None)
    assert user.db.verify_index() == []


def test_auto_takes_the_python_engine_where_it_can_run(user):
    assert auto_engine(user) == "python"
    user.sql("SET prao.engine = plpgsql")
    assert auto_engine(user) == "plpgsql"
    assert user.doctor()["engine"].detail == "plpgsql, because prao.engine says so"
    user.sql("SET prao.engine = turbo")
    assert not user.doctor()["engine"].healthy
    assert "turbo" in user.doctor()["engine"].detail


def test_an_owner_with_no_superuser_and_no_plpython_can_do_everything(hosted, cli):
    dsn = hosted.new_database()
    assert execute(dsn, "SELECT FROM pg_available_extensions WHERE name = 'plpython3u'") == []
    assert execute(dsn, "SHOW is_superuser") == [("off",)]
    assert "engine: plpgsql, because PL/Python" in cli("init", "--dsn", dsn).out
    with town(dsn, faces=WITHOUT_PYTHON) as owner:
        assert owner.travel_s() == DIRECT_S
        owner.sql(STORM)
        assert owner.travel_s() == DETOUR_S
        assert_falls_to_plpgsql(owner, "PL/Python")
    for command in (["index"], ["doctor", "--verify"], ["uninstall", "--yes"]):
        assert cli(*command, "--dsn", dsn).status == 0


def test_an_owner_who_cannot_add_postgis_is_told_whom_to_ask(hosted, cli):
    dsn = hosted.new_database(postgis=False)
    refused = cli("init", "--dsn", dsn)
    assert refused.status == 1
    assert "have an administrator run CREATE EXTENSION postgis" in refused.err
    assert execute(dsn, "SELECT FROM pg_namespace WHERE nspname ^@ 'prao'") == []


def test_a_restored_database_answers_the_same_on_any_server_with_plpython(backup, spare):
    dsn = spare.start("restored")
    run_program("pg_restore", "--single-transaction", "-d", dsn, backup[0], check=True)
    package = spare.home / "python" / "prao_db"
    version_file = package / "__init__.py"
    try:
        version_file.write_text(version_file.read_text().replace(prao_db.__version__, "99.0"))
        with client(dsn, WITHOUT_PYTHON) as user:
            assert_falls_to_plpgsql(user, "it has prao-db 99.0")
            assert answers(user) == backup[1]
        shutil.rmtree(package)
        with client(dsn, WITHOUT_PYTHON) as user:
            assert_falls_to_plpgsql(user, "No module named")
            assert answers(user) == backup[1]
    finally:
        spare.start("restored")
    with client(dsn) as user:
        assert auto_engine(user) == "python"
        assert_restored(user, backup[1])


def test_a_restore_onto_a_server_without_plpython_loses_only_that_engine(backup, hosted):
    dsn = hosted.new_database()
    done = run_program("pg_restore", "--no-owner", "--no-privileges", "-d", dsn, backup[0])
    errors = [line for line in done.stderr.splitlines() if line.startswith("pg_restore: error")]
    assert errors
    assert all(any(name in line for name in ("plpython3u", "postgis", "spatial_ref_sys")) for line in errors)
    with client(dsn, WITHOUT_PYTHON) as owner:
        assert_falls_to_plpgsql(owner, "PL/Python")
        assert_restored(owner, backup[1])
