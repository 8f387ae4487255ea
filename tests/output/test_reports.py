import subprocess
from datetime import timedelta
from decimal import Decimal

import psycopg
import pytest

from prao_db import InputError
from prao_db.server.files import SQL
from prao_db.server.psql import psql_command
from tests.support.worlds import at, put

pytestmark = pytest.mark.usefixtures("valley")

STORM = {"avoid_weather": ["wind > 40 mph"]}


def test_the_summaries_count_what_is_held(sql):
    assert sql("SELECT vertices, edges, one_way, west, north FROM prao.network_summary") == [
        (7, 6, 1, 9, Decimal("47.02"))
    ]
    assert sql("SELECT keyword, edges, length_km FROM prao.keyword_summary") == [("tunnel", 1, Decimal("0.8"))]
    put(sql, "wind", 6, {1: (5, 0.5)})
    assert sql("SELECT last_hour, hours, missing_hours, coverage_pct FROM prao.forecast_summary") == [
        (at(6), 5, 2, Decimal("14.2"))
    ]
    assert sql("SELECT nodes, mean_vertices FROM prao.tree_levels")[0] == (1, 7)


def test_closures_are_counted_by_hour_and_gaps_are_shown(sql):
    rows = sql("SELECT * FROM prao_closures('{wind > 40 mph}', valid_at => %s, hours => 5)", [at(minutes=20)])
    assert rows[:2] == [(at(), 3, Decimal("2.7"), 1, 100), (at(1), 0, 0, None, 100)]
    assert rows[4] == (at(4), 0, 0, None, 0)


def test_the_worst_place_is_the_one_closed_longest(sql, hostile_name):
    for hour in (1, 2):
        put(sql, "wind", hour, {4: (90, 0.8)})
    rows = sql("SELECT name, hours, closed_until FROM prao_worst_places('{wind > 40 mph}', 0.5, %s)", [at()])
    assert rows == [(hostile_name, 3, at(3)), (None, 1, at(1)), ("Main Street", 1, at(1))]
    assert "does not cover every vertex at 2019-01-05 12:00Z" in sql.notices[-1]


def test_the_itinerary_merges_edges_by_name(sql):
    legs = sql(
        "SELECT name, stop, enter_at, takes FROM prao_itinerary(ARRAY("
        "SELECT prao_route(1, 4, avoid_weather => '{wind > 40 mph}', depart_at => %s, wait => true)))",
        [at()],
    )
    assert legs[0] == ("Main Street", timedelta(minutes=45), at(minutes=45), timedelta(minutes=20))
    assert len(legs) == 2


def test_every_report_runs_with_an_empty_search_path(db, sql):
    sql(f"ALTER DATABASE {sql.connection.info.dbname} SET search_path = ''")
    assert "tunnel" in db.report("network")
    assert "mph" in db.report("forecasts")
    assert "mean_links" in db.report("tree")
    assert "Main Street" in db.report("closures", **STORM, valid_at=at(), hours=2)
    pruned = db.report("pruning", source=1, target=4, avoid=["tunnel"])
    assert any(line.split()[:1] == ["keyword"] and line.split()[-1] != "0" for line in pruned.splitlines())
    area = "POLYGON((9.014 46.999,9.016 46.999,9.016 47.001,9.014 46.999))"
    itinerary = db.report("itinerary", source=(9.0, 47.0), target=4, avoid_area=area)
    assert "00:50:00" in itinerary
    assert "\x1b" not in itinerary


def test_typed_text_reaches_a_report_as_text(db, sql, tmp_path):
    word = f"x', :y \\g `touch {tmp_path}/ran`\n\\q \"é"
    sql("UPDATE prao.edge SET keywords = %s WHERE id = 23", [[word]])
    assert "00:50:00" in db.report("itinerary", source=1, target=4, avoid=[word])
    assert not (tmp_path / "ran").exists()


def test_a_script_runs_in_psql_with_plain_variables(dsn):
    script = SQL / "reports" / "itinerary.sql"
    typed = f"\\set source 1\n\\set target 9.03,47\n\\set avoid tunnel,toll\n\\i '{script}'\n"
    command, environment = psql_command(dsn, "-X", "-v", "ON_ERROR_STOP=1")
    done = subprocess.run(command, env=environment, input=typed, capture_output=True, text=True, check=True)
    assert "00:50:00" in done.stdout


def test_a_report_names_what_is_wrong(db, cli):
    for name, parameters, message in [
        ("../setup/uninstall", {}, "there is no report"),
        ("closures", {}, "needs avoid_weather"),
        ("network", {"avoid": ["toll"]}, "no use for avoid"),
        ("closures", {**STORM, "valid_at": at(100)}, "valid_at .* is outside the wind forecast"),
        ("closures", {**STORM, "valid_at": at(), "hours": 0}, "hours is '0'"),
    ]:
        with pytest.raises(InputError, match=message):
            db.report(name, **parameters)
    assert "itinerary.sql" in cli("report").out
    assert "Main Street" in cli("report", "itinerary", 1, "9.03,47").out


def test_closures_need_a_limit(sql):
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="holds no limit"):
        sql("SELECT prao_closures('{}')")


def test_every_view_column_has_a_comment(sql):
    comments = sql(
        "SELECT col_description(attrelid, attnum) FROM pg_attribute JOIN pg_class c ON c.oid = attrelid"
        " WHERE relnamespace = 'prao'::regnamespace AND relkind = 'v' AND attnum > 0"
    )
    assert comments
    assert (None,) not in comments
