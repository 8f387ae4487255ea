"""Each release is installed from its commit, filled, and upgraded to this checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

import prao_db
from tests.support.grids import MIDNIGHT, netcdf
from tests.support.servers import PRAO, execute, run_program
from tests.support.town import client
from tests.support.worlds import at

CHECKOUT = Path(__file__).resolve().parents[2]
COMMITS = {"0.1.0": "80d4106", "0.2.0": "d9f51f1"}
USERS_OWN = """
    CREATE VIEW commute AS SELECT * FROM prao_route(0, 7, '{toll}', depart_at => '2019-01-05 08:00Z');
    CREATE TABLE plan AS SELECT 1 AS id, trip.* FROM prao_trip(0, 7) trip"""
RULES = """
    INSERT INTO prao.edge_limit SELECT edges[cardinality(edges) / 2], 'height', 3.5 FROM prao_trip(0, 200);
    INSERT INTO prao.turn_restriction (path) SELECT edges[3:4] FROM prao_trip(0, 399);
    INSERT INTO prao.closure (edge, during, reason) SELECT edges[5], '[2019-01-05 07:00Z, 2019-01-05 09:00Z)', 'works'
    FROM prao_trip(0, 399);
    INSERT INTO prao.closure (area, weekly, time_zone, keyword)
    SELECT ST_Expand(geom, 0.001), prao_weekly('{6}', '06:00', '10:00'), 'UTC', 'toll' FROM prao.vertex WHERE id = 90;
    CREATE VIEW shut AS SELECT c.reason, e.keywords FROM prao.closure c JOIN prao.edge e ON e.id = c.edge;
    CREATE VIEW round_trip AS SELECT leg, status, arrive_at
    FROM prao_tour('{0, 200, 0}'::bigint[], '{5 min}', depart_at => '2019-01-05 08:00Z')"""
DATA = {"0.1.0": ["prao.vertex", "prao.edge", "prao.keyword", "prao.variable", "prao.forecast", "plan", "commute"]}
DATA["0.2.0"] = [
    *DATA["0.1.0"],
    *("prao.edge_limit", "prao.turn_restriction", "prao.closure", "prao.ceiling", "shut", "round_trip"),
    *(f"prao_internal.{table}" for table in ("weather", "forecast_run", "hierarchy_block")),
    "(SELECT id, keywords, token, lack, excluded, upper_blocks, far_us FROM prao_internal.hierarchy)",
]
# A release is not compiled here, and would build no hierarchy. On so few roads it needs no speed.
UNCOMPILED_PRAO = [*PRAO[:2], f"import prao_db.index.bounds as bounds; bounds.CAN_CONTRACT = True; {PRAO[2]}"]
PUBLIC_SHAPES = """
    SELECT relname::text, array_agg(attname || ' ' || format_type(atttypid, atttypmod) ORDER BY attnum)::text
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace = 'prao'::regnamespace AND relkind <> 'i' AND attnum > 0 GROUP BY relname
    UNION ALL
    SELECT proname, pg_get_function_arguments(oid) || pg_get_function_result(oid)
    FROM pg_proc WHERE proname ^@ 'prao_'"""
WINDY = {"avoid": [], "avoid_weather": ["wind > 40 mph"], "depart_at": at(), "wait": True}


class Release(NamedTuple):
    """Its code, the files that it saved, and a database that it filled."""

    version: str
    package: Path
    files: Path
    template: str


def run(package, dsn, folder, *command):
    environment = os.environ | {"PYTHONPATH": str(package), "PRAO_DSN": dsn}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def fill(prao, dsn, files):
    prao("generate", "roads", "--vertices", "400")
    prao("generate", "storms", "--start", "2019-01-05T08:00Z", "--hours", "6")
    execute(dsn, USERS_OWN)
    (files / "plan.json").write_text(prao("route", "0", "7", "--format", "json"))
    (files / "trips.csv").write_text("id,from,to,customer\nA,0,7,Acme\n")


def fill_further(prao, dsn, files):
    """With what came in 0.2.0. The grid is finer than the roads, so it has gales that no vertex shows."""
    execute(dsn, RULES)
    ((west, east, south, north),) = execute(
        dsn, "SELECT min(ST_X(geom)), max(ST_X(geom)), min(ST_Y(geom)), max(ST_Y(geom)) FROM prao.vertex"
    )
    lon, lat = np.linspace(west - 0.01, east + 0.01, 80), np.linspace(south - 0.01, north + 0.01, 80)
    gusts = np.random.default_rng(0).choice([8, 30], (8, 80, 80), p=[0.99, 0.01])
    first_hour = int((np.datetime64("2019-01-05T08") - MIDNIGHT) / np.timedelta64(1, "h"))
    issued = {"forecast_reference_time": np.datetime64("2019-01-05T06:00", "ns")}
    prao(
        "forecast",
        "load",
        netcdf(files / "gust.nc", {"gust": ({"units": "m/s"}, gusts)}, lon, lat, first_hour, **issued),
    )
    prao("index", "--for", "toll", command=UNCOMPILED_PRAO)
    asked = ("--depart-at", "2019-01-05T08:00Z", "--height", "4", "--format", "json")
    (files / "truck.json").write_text(prao("route", "0", "200", *asked, "--avoid-weather", "gust > 22 m/s", "--wait"))
    (files / "tour.json").write_text(prao("route", "0", "200", "--via", "7", "--service", "10min", *asked))


@pytest.fixture(scope="module")
def release(request, tmp_path_factory, new_database):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("the released commits are in the git history, and this is not a clone")
    version, package, files = request.param, tmp_path_factory.mktemp("release"), tmp_path_factory.mktemp("files")
    archive = subprocess.run(["git", "archive", COMMITS[version]], cwd=CHECKOUT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", package], input=archive.stdout, check=True)
    with new_database("template0") as dsn:

        def prao(*words, command=PRAO):
            return run(package, dsn, files, *command, *words)

        assert prao("--version") == f"prao {version}\n"
        fill(prao, dsn, files)
        if version != "0.1.0":
            fill_further(prao, dsn, files)
        yield Release(version, package, files, conninfo_to_dict(dsn)["dbname"])


@pytest.fixture
def released_dsn(release, new_database, tmp_path):
    shutil.copytree(release.files, tmp_path, dirs_exist_ok=True)
    with new_database(release.template) as dsn:
        yield dsn


def releases(*versions):
    return pytest.mark.parametrize("release", versions or COMMITS, indirect=True)


def contents(dsn, version):
    return {table: execute(dsn, f"SELECT t::text FROM {table} t ORDER BY 1") for table in DATA[version]}


def printed_by_programs(package, dsn, folder, version):
    """Those written for this release and the earlier ones."""
    programs = [f"program_for_{each.replace('.', '_')}.py" for each in COMMITS if each <= version]
    return [run(package, dsn, folder, sys.executable, Path(__file__).with_name(name)) for name in programs]


@releases()
def test_released_migrations_are_unchanged(release):
    released = list((release.package / "migrations" / "versions").glob("0*"))
    assert len(released) == {"0.1.0": 2, "0.2.0": 12}[release.version]
    for file in released:
        assert file.read_bytes() == (CHECKOUT / file.relative_to(release.package)).read_bytes()


@releases()
def test_python_names_keep_their_arguments(release, tmp_path):
    script = Path(__file__).with_name("public_names.py")
    old, new = (json.loads(run(code, "", tmp_path, sys.executable, script)) for code in (release.package, CHECKOUT))
    assert old.keys() <= new.keys()
    for name in filter(old.get, old):
        assert new[name]["in order"][: len(old[name]["in order"])] == old[name]["in order"], name
        assert old[name]["defaults"].keys() <= new[name]["defaults"].keys(), name


@releases()
def test_data_grants_views_and_programs_outlast_the_upgrade(release, released_dsn, tmp_path):
    dsn, version = released_dsn, release.version
    roles = {access: f"{access}_of_{version.replace('.', '_')}" for access in ("reader", "writer")}
    for access, role in roles.items():
        execute(dsn, f"CREATE ROLE {role} LOGIN", f"SELECT prao_grant('{role}', '{access}')")
    printed = printed_by_programs(release.package, dsn, tmp_path, version)
    stored, shapes = contents(dsn, version), execute(dsn, PUBLIC_SHAPES)
    built_at = execute(dsn, "SELECT built_at FROM prao_internal.state")
    assert [table for table, rows in stored.items() if not rows] == []

    assert f"prao-db {prao_db.__version__}" in run(CHECKOUT, dsn, tmp_path, *PRAO, "init")
    assert contents(dsn, version) == stored
    assert set(shapes) <= set(execute(dsn, PUBLIC_SHAPES))
    assert printed_by_programs(CHECKOUT, dsn, tmp_path, version) == printed
    for report in (release.package / "sql" / "reports").glob("*.sql"):
        assert (CHECKOUT / report.relative_to(release.package)).exists()
    with (
        client(make_conninfo(dsn, user=roles["reader"])) as reader,
        client(make_conninfo(dsn, user=roles["writer"])) as writer,
    ):
        assert ("pivots serve" in reader.doctor()["hierarchy"].detail) == (version == "0.1.0")
        assert reader.travel_s((-98, 39), (-98.01, 39.01), **WINDY) > 0
        before_s = reader.travel_s(0, 7, **WINDY)
        writer.sql("UPDATE prao.edge SET cost = 2 * cost, reverse_cost = 2 * reverse_cost")
        writer.storm(399)
        writer.sql("INSERT INTO prao.edge_limit SELECT id, 'height', 3 FROM prao.edge WHERE 7 IN (source, target)")
        assert reader.travel_s(0, 7, **WINDY, options={"vehicle": {"height": 4}}) is None
        assert reader.travel_s(0, 7, **WINDY) > before_s
        assert reader.db.verify_index() == []
        assert reader.sql("SELECT built_at FROM prao_internal.state") == built_at
        assert not writer.sql("SELECT has_table_privilege('prao.ceiling', 'UPDATE')")[0][0]
        writer.db.plans.save("haul", 0, 7)
        assert reader.sql("SELECT verdict FROM prao.plan_layer") == [("allowed",)]
        assert not reader.sql("SELECT has_any_column_privilege('prao.plan', 'INSERT')")[0][0]
        writer.db.index()
        assert reader.doctor()["hierarchy"].healthy


@releases()
def test_an_upgraded_schema_is_the_same_as_a_new_one(released_dsn, new_database):
    def schema(dsn):
        dump = run_program("pg_dump", "--schema-only", "-n", "prao*", "-d", dsn, check=True).stdout
        return [line for line in dump.splitlines() if not line.startswith("\\")]

    with prao_db.connect(released_dsn) as db, new_database() as fresh:
        db.init()
        assert schema(released_dsn) == schema(fresh)


@releases("0.1.0")
def test_the_upgrade_repairs_leaves_that_were_packed_out_of_order(released_dsn):
    times = "SELECT travel_s FROM generate_series(1, 399, 20) target, prao_trip(0, target, '{city}')"
    right = execute(released_dsn, times)
    execute(released_dsn, "UPDATE prao_internal.leaf SET heads = ARRAY(SELECT unnest(heads) ORDER BY 1)")
    with prao_db.connect(released_dsn) as db:
        db.init()
        assert db.verify_index() == []
    assert execute(released_dsn, times) == right


@releases("0.2.0")
def test_gales_between_vertices_outlast_the_upgrade_and_a_new_id(released_dsn):
    blocked = "SELECT edge FROM prao_blocked_roads(NULL, '{gust > 22 m/s}', valid_at => '2019-01-05 09:00Z') ORDER BY 1"
    before = execute(released_dsn, blocked)
    assert execute(released_dsn, "SELECT FROM prao_internal.weather WHERE road_keys IS NOT NULL") != []
    with prao_db.connect(released_dsn) as db:
        db.init()
    execute(released_dsn, "UPDATE prao.edge SET id = id + 10000")
    assert execute(released_dsn, blocked) == [(edge + 10000,) for (edge,) in before] != []


@releases("0.2.0")
def test_the_first_replacement_keeps_and_names_the_rules_that_the_new_network_does_not_give(released_dsn):
    def rules():
        tables = ("edge_limit", "turn_restriction", "closure")
        return [execute(released_dsn, f"SELECT t::text FROM prao.{table} t ORDER BY 1") for table in tables]

    before = rules()
    with prao_db.connect(released_dsn) as db:
        db.init()
        with pytest.warns(prao_db.PraoWarning, match="kept, though the new network does not give it"):
            first = db.generate_network("roads", 400, replace=True)
        assert ["height limit of 3.5 m" in first.warnings[0], "turn restriction" in first.warnings[1]] == [True] * 2
        assert (rules(), db.generate_network("roads", 400, replace=True).warnings, rules()) == (before, (), before)
