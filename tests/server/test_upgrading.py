"""Each release is installed from its commit, filled, and upgraded to this checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from psycopg.conninfo import make_conninfo

import prao_db
from tests.support.servers import PRAO, execute, run_program
from tests.support.town import client
from tests.support.worlds import at

CHECKOUT = Path(__file__).resolve().parents[2]
RELEASE = "80d4106"
PROGRAM = [sys.executable, Path(__file__).with_name("program_for_0_1_0.py")]
USERS_OWN = """
    CREATE VIEW commute AS SELECT * FROM prao_route(0, 7, '{toll}', depart_at => '2019-01-05 08:00Z');
    CREATE TABLE plan AS SELECT 1 AS id, trip.* FROM prao_trip(0, 7) trip"""
DATA = ["prao.vertex", "prao.edge", "prao.keyword", "prao.variable", "prao.forecast", "plan", "commute"]
PUBLIC_SHAPES = """
    SELECT relname::text, array_agg(attname || ' ' || format_type(atttypid, atttypmod) ORDER BY attnum)::text
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace = 'prao'::regnamespace AND relkind <> 'i' AND attnum > 0 GROUP BY relname
    UNION ALL
    SELECT proname, pg_get_function_arguments(oid) || pg_get_function_result(oid)
    FROM pg_proc WHERE proname ^@ 'prao_'"""
WINDY = {"avoid": [], "avoid_weather": ["wind > 40 mph"], "depart_at": at(), "wait": True}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("the released commit is in the git history, and this is not a clone")
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def run(package, dsn, folder, *command):
    environment = os.environ | {"PYTHONPATH": str(package), "PRAO_DSN": dsn}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def released_dsn(release, empty_dsn, tmp_path):
    def prao(*words):
        return run(release, empty_dsn, tmp_path, *PRAO, *words)

    assert prao("--version") == "prao 0.1.0\n"
    prao("generate", "roads", "--vertices", "400")
    prao("generate", "storms", "--start", "2019-01-05T08:00Z", "--hours", "6")
    execute(empty_dsn, USERS_OWN)
    (tmp_path / "plan.json").write_text(prao("route", "0", "7", "--format", "json"))
    (tmp_path / "trips.csv").write_text("id,from,to,customer\nA,0,7,Acme\n")
    return empty_dsn


def contents(dsn):
    return {table: execute(dsn, f"SELECT t::text FROM {table} t ORDER BY 1") for table in DATA}


def test_released_migrations_are_unchanged(release):
    for released in (release / "migrations" / "versions").glob("0*"):
        assert released.read_bytes() == (CHECKOUT / released.relative_to(release)).read_bytes()


def test_data_grants_views_and_programs_outlast_the_upgrade(release, released_dsn, tmp_path):
    dsn = released_dsn
    for access in ("reader", "writer"):
        execute(dsn, f"CREATE ROLE old_{access} LOGIN", f"SELECT prao_grant('old_{access}', '{access}')")
    printed, stored, shapes = run(release, dsn, tmp_path, *PROGRAM), contents(dsn), execute(dsn, PUBLIC_SHAPES)
    built_at = execute(dsn, "SELECT built_at FROM prao_internal.state")

    assert f"prao-db {prao_db.__version__}" in run(CHECKOUT, dsn, tmp_path, *PRAO, "init")
    assert contents(dsn) == stored
    assert set(shapes) <= set(execute(dsn, PUBLIC_SHAPES))
    assert run(CHECKOUT, dsn, tmp_path, *PROGRAM) == printed
    for report in (release / "sql" / "reports").glob("*.sql"):
        assert (CHECKOUT / report.relative_to(release)).exists()
    with (
        client(make_conninfo(dsn, user="old_reader")) as reader,
        client(make_conninfo(dsn, user="old_writer")) as writer,
    ):
        assert reader.travel_s((-98, 39), (-98.01, 39.01), **WINDY) > 0
        before_s = reader.travel_s(0, 7, **WINDY)
        writer.sql("UPDATE prao.edge SET cost = 2 * cost, reverse_cost = 2 * reverse_cost")
        writer.storm(399)
        writer.sql("INSERT INTO prao.edge_limit SELECT id, 'height', 3 FROM prao.edge WHERE 7 IN (source, target)")
        assert reader.travel_s(0, 7, **WINDY, options={"vehicle": {"height": 4}}) is None
        assert reader.travel_s(0, 7, **WINDY) > before_s
        assert reader.db.verify_index() == []
        assert "pivots serve" in reader.doctor()["hierarchy"].detail
        assert reader.sql("SELECT built_at FROM prao_internal.state") == built_at
        assert not writer.sql("SELECT has_table_privilege('prao.ceiling', 'UPDATE')")[0][0]
        writer.db.index()
        assert reader.doctor()["hierarchy"].healthy


def test_an_upgraded_schema_is_the_same_as_a_new_one(released_dsn, new_database):
    def schema(dsn):
        dump = run_program("pg_dump", "--schema-only", "-n", "prao*", "-d", dsn, check=True).stdout
        return [line for line in dump.splitlines() if not line.startswith("\\")]

    with prao_db.connect(released_dsn) as db, new_database() as fresh:
        db.init()
        assert schema(released_dsn) == schema(fresh)


def test_the_upgrade_repairs_leaves_that_were_packed_out_of_order(released_dsn):
    times = "SELECT travel_s FROM generate_series(1, 399, 20) target, prao_trip(0, target, '{city}')"
    right = execute(released_dsn, times)
    execute(released_dsn, "UPDATE prao_internal.leaf SET heads = ARRAY(SELECT unnest(heads) ORDER BY 1)")
    with prao_db.connect(released_dsn) as db:
        db.init()
        assert db.verify_index() == []
    assert execute(released_dsn, times) == right
