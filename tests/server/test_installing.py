import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from alembic import command
from alembic.config import Config
from psycopg.conninfo import conninfo_to_dict

import prao_db
from prao_db import DatabaseError, InputError
from tests.support.servers import execute, run_program
from tests.support.town import DETOUR_S, DIRECT_S, STORM, TUNNEL, client, town
from tests.support.worlds import at

CHECKOUT = Path(__file__).resolve().parents[2]
# Objects made after initdb that belong to no extension.
OBJECTS = """
    SELECT pg_describe_object(tableoid, oid, 0) FROM (
        SELECT tableoid, oid FROM pg_proc UNION ALL SELECT tableoid, oid FROM pg_namespace
        UNION ALL SELECT tableoid, oid FROM pg_class WHERE relkind IN ('r', 'v', 'S')
        UNION ALL SELECT tableoid, oid FROM pg_type
                  WHERE typrelid IN (SELECT oid FROM pg_class WHERE relkind = 'c')
        UNION ALL SELECT tableoid, oid FROM pg_trigger WHERE NOT tgisinternal) o
    WHERE oid >= 16384 AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = oid AND deptype = 'e')
    ORDER BY 1"""


def alembic(dsn, *arguments):
    words = [sys.executable, "-m", "alembic", "-x", f"dsn={dsn}", *arguments]
    return subprocess.run(words, cwd=CHECKOUT, capture_output=True, text=True)


def schema_dump(dsn):
    lines = run_program("pg_dump", "--schema-only", "-d", dsn, check=True).stdout.splitlines()
    return [line for line in lines if not line.startswith("\\")]


def test_alembic_installs_the_same_schema_beside_an_applications_history(user, dsn):
    by_init = schema_dump(dsn)
    user.db.uninstall()
    user.sql("CREATE TABLE alembic_version AS SELECT 'application' AS version_num")
    done = alembic(dsn, "upgrade", "head")
    assert done.returncode == 0, done.stderr
    assert user.sql("TABLE alembic_version") == [("application",)]
    user.sql("DROP TABLE alembic_version")
    assert schema_dump(dsn) == by_init

    refused = alembic(dsn, "downgrade", "base")
    assert "cannot be downgraded" in refused.stdout + refused.stderr
    assert "Traceback" not in refused.stderr
    user.db.init()
    assert schema_dump(dsn) == by_init


def test_the_printed_script_installs_through_psql_and_can_be_run_again(cli, hosted):
    dsn, script = hosted.new_database(), cli("init", "--sql").out

    def apply():
        done = run_program("psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-d", dsn, input=script)
        assert (done.returncode, done.stderr) == (0, "")

    apply()
    with town(dsn, faces=["api", "plpgsql"]) as owner:
        owner.sql(STORM)
        apply()
        assert owner.travel_s() == DETOUR_S


def test_init_again_keeps_data_and_users_views_and_triggers(cli, user):
    user.sql(STORM)
    user.sql("CREATE VIEW commute AS SELECT travel_s FROM prao_trip(0, 3, avoid => '{tunnel}')")
    user.sql("CREATE VIEW storms AS SELECT DISTINCT vertex FROM prao.forecast WHERE value > 40")
    user.sql("""CREATE FUNCTION name_it() RETURNS trigger LANGUAGE plpgsql
                AS $$ BEGIN NEW.name := 'edited'; RETURN NEW; END $$;
                CREATE TRIGGER name_it BEFORE UPDATE ON prao.edge FOR EACH ROW EXECUTE FUNCTION name_it()""")
    assert user.travel_s() == DETOUR_S
    assert "engine: python" in cli("init").out
    assert user.travel_s() == DETOUR_S
    user.sql(TUNNEL)
    assert user.sql("SELECT *, (SELECT name FROM prao.edge WHERE id = 1) FROM commute, storms") == [
        (DETOUR_S, 1, "edited")
    ]


def test_init_refuses_to_drop_a_view_on_a_private_function(user):
    user.sql("CREATE VIEW folded AS SELECT prao_internal.fold('A')")
    with pytest.raises(DatabaseError, match="view folded depends"):
        user.db.init()
    assert user.sql("TABLE folded") == [("a",)]
    assert user.travel_s() == DIRECT_S


def test_init_refuses_a_database_from_a_later_release(user):
    user.sql("UPDATE prao_internal.alembic_version SET version_num = '9999'")
    with pytest.raises(DatabaseError, match="revision 9999, from a later prao-db"):
        user.db.init()
    assert user.travel_s() == DIRECT_S


def test_init_applies_a_later_releases_revision_once_and_keeps_the_data(user, tmp_path, monkeypatch):
    later = shutil.copytree(CHECKOUT / "migrations", tmp_path / "migrations")
    config = Config()
    config.set_main_option("script_location", str(later))
    added = command.revision(config, "Add lanes", rev_id="next")
    Path(added.path).with_suffix(".sql").write_text("ALTER TABLE prao.edge ADD lanes integer DEFAULT 2;")
    monkeypatch.setattr("prao_db.server.install.MIGRATIONS", later)
    user.sql(STORM)
    user.db.init()
    user.db.init()
    assert user.sql("SELECT DISTINCT version_num, lanes FROM prao_internal.alembic_version, prao.edge") == [("next", 2)]
    assert user.travel_s() == DETOUR_S


def test_two_installs_at_once_take_turns(db, dsn):
    def install(_):
        with prao_db.connect(dsn) as own:
            own.init()

    db.uninstall()
    with ThreadPoolExecutor() as pool:
        list(pool.map(install, range(2)))
    with town(dsn) as user:
        assert user.travel_s() == DIRECT_S


def test_every_public_object_has_a_comment(sql):
    described = sql("""
        SELECT oid::regprocedure::text, obj_description(oid, 'pg_proc') FROM pg_proc
        WHERE pronamespace = 'prao'::regnamespace OR starts_with(proname, 'prao_')
        UNION ALL
        SELECT relname, coalesce(obj_description(oid, 'pg_class'), obj_description(reltype, 'pg_type'))
        FROM pg_class WHERE relnamespace = 'prao'::regnamespace AND relkind NOT IN ('i', 'S')
        UNION ALL
        SELECT relname || '.' || attname, col_description(c.oid, attnum)
        FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
        WHERE relnamespace = 'prao'::regnamespace AND relkind IN ('r', 'v') AND attnum > 0
        UNION ALL
        SELECT nspname, obj_description(oid, 'pg_namespace') FROM pg_namespace WHERE nspname ^@ 'prao'""")
    assert len(described) > 40
    assert [name for name, comment in described if not comment] == []


def test_every_public_function_keeps_its_own_path_and_its_callers_rights(sql):
    functions = sql("SELECT proname, proconfig, prosecdef FROM pg_proc WHERE starts_with(proname, 'prao_')")
    assert functions
    for name, settings, definer in functions:
        assert "search_path=pg_catalog, public, pg_temp" in settings, name
        assert not definer, name


def test_uninstalling_removes_only_this_projects_objects(cli, user):
    user.db.uninstall()
    assert user.sql(OBJECTS) == []
    user.sql("CREATE SCHEMA prao; CREATE TABLE prao.depot AS SELECT ST_Point(9, 47)")
    user.sql("CREATE FUNCTION prao_route(depot text) RETURNS text LANGUAGE sql AS 'SELECT depot'")
    users_own = user.sql(OBJECTS)
    user.db.init()
    assert cli("uninstall").status == 2
    assert cli("uninstall", "--yes").status == 0
    assert user.sql(OBJECTS) == users_own
    assert "not installed" in cli("doctor").err
    assert cli("uninstall", "--yes").status == 0


def test_a_users_cast_stops_an_uninstall(cli, user):
    user.sql("CREATE FUNCTION depot(uuid) RETURNS prao.trip_end RETURN NULL::prao.trip_end")
    user.sql("CREATE CAST (uuid AS prao.trip_end) WITH FUNCTION depot")
    assert cli("uninstall", "--yes").status == 1
    assert user.sql("SELECT gen_random_uuid()::prao.trip_end") == [(None,)]


def test_a_users_view_stops_an_uninstall_and_is_named(cli, user):
    user.sql("CREATE VIEW commute AS SELECT * FROM prao_route(0, 3)")
    refused = cli("uninstall", "--yes")
    assert refused.status == 1
    assert "commute" in refused.err
    assert "CASCADE" not in refused.err
    assert user.travel_s() == DIRECT_S


def test_postgis_may_be_in_another_schema_and_off_the_path(empty_dsn):
    execute(empty_dsn, 'CREATE SCHEMA "Geo stuff"', 'CREATE EXTENSION postgis SCHEMA "Geo stuff"')
    with client(empty_dsn, options="-c search_path=") as user:
        user.db.generate_network("uni", vertices=60)
        user.db.generate_weather()
        ((variable, unit),) = user.sql("SELECT name, coalesce(unit, '') FROM prao.variable LIMIT 1")
        user.sql("""UPDATE prao.vertex SET geom = "Geo stuff".ST_Translate(geom, 0.0001, 0)""")
        user.sql("UPDATE prao.edge SET cost = cost / 2, keywords = '{toll}' WHERE id % 3 = 0")
        user.sql("UPDATE prao.forecast SET confidence = 1 WHERE vertex = 1")
        ((start,),) = user.sql('SELECT "Geo stuff".ST_AsEWKT(geom) FROM prao.vertex WHERE id = 1')
        trip = {"avoid_weather": [f"{variable} > 9999 {unit}"], "avoid_area": "POLYGON((0 0,0 -1,-1 0,0 0))"}
        route = user.db.route(start, 2, **trip)
        assert route.status == "optimal"
        assert user.db.check_route(route, **trip) == user.db.explain(start, 2, **trip) == []
        for engine in ("python", "plpgsql"):
            user.sql(f"SET prao.engine = {engine}")
            assert user.sql("SELECT travel_s FROM public.prao_trip(1, 2)") == [(pytest.approx(route.travel_s),)]
        user.db.index()
        assert user.db.verify_index() == []
        assert user.doctor()["index"].healthy
        user.db.uninstall()


def test_objects_on_the_callers_path_are_never_used(dsn, user):
    user.sql("CREATE SCHEMA decoy; CREATE TABLE decoy.edge (); CREATE TEMP TABLE vertex ()")
    for signature in (
        "cardinality(anyarray) RETURNS integer",
        "round(float8) RETURNS float8",
        "length(text) RETURNS integer",
        "format(text, text) RETURNS text",
        "st_makeline(geometry, geometry) RETURNS geometry",
        "st_intersects(geometry, geometry) RETURNS boolean",
        "compare(integer, integer) RETURNS boolean",
    ):
        user.sql(f"CREATE FUNCTION decoy.{signature} LANGUAGE plpgsql AS $$ BEGIN RAISE 'decoy'; END $$")
    user.sql("CREATE OPERATOR decoy.= (FUNCTION = decoy.compare, LEFTARG = integer, RIGHTARG = integer)")
    user.sql("SET search_path = decoy, pg_catalog, public")
    user.db.init()
    user.sql(TUNNEL)
    user.sql("INSERT INTO prao.edge (id, source, target, cost) VALUES (100, 12, 15, 500)")
    user.sql("UPDATE prao.forecast SET value = 20")
    user.storm(5)
    user.db.index(leaf_size=3)
    assert user.travel_s(avoid_area="POLYGON((0 0,0 1,1 0,0 0))") == 420
    assert user.db.verify_index() == []
    assert user.sql("SHOW search_path") == [("decoy, pg_catalog, public",)]


@pytest.mark.parametrize(
    "setting",
    ["standard_conforming_strings=off", "IntervalStyle=sql_standard", "extra_float_digits=-3"],
)
def test_a_sessions_settings_break_no_valid_argument(dsn, setting):
    execute(dsn, "ALTER DATABASE {} SET {} = '{}'".format(conninfo_to_dict(dsn)["dbname"], *setting.split("=")))
    with client(dsn) as user:
        user.db.init()
        user.sql("UPDATE prao.edge SET keywords = ARRAY[%s] WHERE id = 1", ["a\\b"])
        trip = {"avoid": ["a\\b"], "avoid_weather": ["wind > 40.5"], "options": {"max_labels": 100, "max_snap_m": 9.5}}
        assert user.travel_s((9, 47), (9.03, 47), **trip) == DETOUR_S
        for source in (0, (9, 47)):
            assert "0:05:00" in user.db.report("itinerary", source=source, target=3, depart_at=at(), **trip)
        with pytest.raises(InputError):
            user.ask("api", avoid_weather=["wind > 40x5"])
