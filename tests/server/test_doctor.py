"""What `prao doctor` reports, and what damage to the index does."""

import pytest

from prao_db import DatabaseError
from tests.support.town import DETOUR_S, STORM, TUNNEL, client

UNREADABLE = [
    "UPDATE prao_internal.leaf SET heads = array_fill(2147483647, ARRAY[cardinality(heads)])",
    "UPDATE prao_internal.leaf SET heads[1] = -5",
    "UPDATE prao_internal.leaf SET heads[1] = NULL",
    "UPDATE prao_internal.leaf SET first_arc[2] = 1000000",
    "UPDATE prao_internal.leaf SET first_arc = '{}'",
    "UPDATE prao_internal.leaf SET costs_us[1] = 'NaN'",
    "UPDATE prao_internal.leaf SET edges = ARRAY[edges, edges]",
    "UPDATE prao_internal.leaf SET words = 1000",
    "DELETE FROM prao_internal.leaf",
    "UPDATE prao_internal.potential SET by_slot = by_slot[:3]",
    "DELETE FROM prao_internal.potential",
    "UPDATE prao_internal.node SET links = '{1000000}'",
    "DELETE FROM prao_internal.node",
    "UPDATE prao_internal.weather SET readings = readings[:5]",
    "UPDATE prao_internal.weather_window SET tokens = '{}'",
]
READABLE = [
    ("leaf", "UPDATE prao_internal.leaf SET costs_us[1] = 1e8 WHERE id = 0"),
    ("node", "UPDATE prao_internal.node SET least_us = 1 WHERE level = 1"),
    ("pivots", "UPDATE prao_internal.potential SET by_slot[1] = by_slot[1] + 10000000"),
    ("pivots", "UPDATE prao_internal.potential SET lowest[1] = 10000000"),
    ("weather", "UPDATE prao_internal.node_weather SET greatest_value = 10"),
    ("weather", "DELETE FROM prao_internal.node_weather WHERE level = 2"),
    ("window", "UPDATE prao_internal.weather_window SET hours = hours[2:], tokens = tokens[2:]"),
    ("vertex", "INSERT INTO prao_internal.place VALUES (99, 5)"),
]


def rebuild(user):
    user.db.index(leaf_size=2, fanout=2, pivots=2)


def test_doctor_says_when_a_rebuild_is_due(user):
    assert user.doctor()["index"].healthy
    user.sql("INSERT INTO prao.edge VALUES (100, 0, 15, 1, 1)")
    assert not user.doctor()["index"].healthy
    assert "`prao index` is due" in user.doctor()["index"].detail
    rebuild(user)
    assert user.doctor()["index"].healthy


def test_doctor_says_how_fresh_each_forecast_is(cli, user):
    user.sql("""INSERT INTO prao.variable VALUES ('snow'), ('rain');
                INSERT INTO prao.forecast
                SELECT 'snow', 0, date_trunc('hour', now(), 'UTC') + n * interval '1 hour', 0, 1
                FROM generate_series(0, 5) n""")
    found = user.doctor()
    assert [found[f"forecast {name}"].healthy for name in ("snow", "rain", "wind")] == [True, False, False]
    shown = cli("doctor").out
    for words in ("hours ahead", "holds no hours", "2019-01-05 08:00Z to 2019-01-05 09:00Z", "not cover now"):
        assert words in shown


def test_edits_made_with_the_triggers_off_are_reported_and_mended(cli, user):
    user.sql(f"ALTER TABLE prao.edge DISABLE TRIGGER USER; {TUNNEL}")
    shown = cli("doctor", "--verify")
    assert shown.status == 1
    assert "disabled on prao.edge" in shown.out
    assert "'tunnel' is not in prao.keyword" in shown.out
    assert cli("init").status == cli("index").status == cli("doctor", "--verify").status == 0
    assert "triggers" not in user.doctor()
    assert user.travel_s() == DETOUR_S


def test_a_database_at_another_release_is_named_by_doctor_and_refused_by_the_client(user):
    user.sql("CREATE OR REPLACE FUNCTION prao_internal.release() RETURNS text LANGUAGE sql RETURN '0.0.1'")
    assert "prao init" in user.doctor()["client version"].detail
    with pytest.raises(DatabaseError, match=r"database is at prao-db 0\.0\.1"):
        user.ask("api")


def test_the_compiled_engine_refuses_rows_that_it_cannot_read(user):
    user.sql(STORM)
    for damage in UNREADABLE:
        user.sql(f"{damage}; UPDATE prao_internal.state SET build_token = build_token # 1")
        for face in ("api", "python"):
            with pytest.raises(DatabaseError, match="the index is damaged") as refusal:
                user.ask(face)
            assert "prao index" in refusal.value.hint
        assert user.db.verify_index() != [], damage
        rebuild(user)
        assert user.db.verify_index() == [], damage
        assert user.ask("api").travel_s == DETOUR_S, damage


def test_the_plpgsql_engine_does_not_take_a_damaged_leaf_for_a_dead_end(user):
    for damage in ("heads[1] = -5", "first_arc = '{}'", "costs_us[1] = 'NaN'", "id = id + 1000"):
        user.sql(f"UPDATE prao_internal.leaf SET {damage}")
        with pytest.raises(DatabaseError, match="the index is damaged"):
            user.ask("plpgsql")
        rebuild(user)


def test_verify_reports_wrong_numbers_and_a_rebuild_mends_them(dsn, user):
    user.sql(STORM)
    for part, damage in READABLE:
        user.sql(damage)
        assert part in {difference.part for difference in user.db.verify_index()}, damage
        rebuild(user)
        assert user.db.verify_index() == [], damage
    with client(dsn) as fresh:
        assert fresh.travel_s() == DETOUR_S


def test_verify_does_not_trust_the_packing(user):
    user.sql(TUNNEL)
    ((packing,),) = user.sql("SELECT pg_get_functiondef('prao_internal.packed_leaf'::regproc)")
    user.sql(packing.replace("array_agg(id ORDER BY n)", "array_agg(id ORDER BY n DESC)"))
    user.sql("UPDATE prao.edge SET name = name")
    differences = user.db.verify_index()
    assert {difference.part for difference in differences} == {"leaf"}
    assert differences[0].detail.startswith("its arcs differ from prao.edge")


def test_as_a_health_check_it_fails_on_what_is_missing_or_stale(cli, user):
    def faults(*flags):
        done = cli("doctor", *flags)
        assert done.status == bool(done.err)
        return done.err

    assert (faults(), "does not cover now" in faults("--strict")) == ("", True)
    user.sql("DELETE FROM prao.variable")
    assert faults("--strict") == "error: there is no forecast\n"
    user.sql("INSERT INTO prao.variable VALUES ('wind')")
    for hour in ("0 h", "1 h"):
        user.sql("SELECT prao_put_forecast('wind', date_trunc('hour', now(), 'UTC') + %s, '{1}', '{5}', '{1}')", [hour])
    user.sql("INSERT INTO prao_internal.feed VALUES ('nws', true, now() - interval '7 h')")
    user.sql("UPDATE prao_internal.weather_window SET written_at = now() - interval '9 h'")
    assert faults("--strict", "--variable", "wind", "--feed", "nws") == ""
    assert (
        faults("--variable", "snow", "--feed", "dwd")
        == "error: there is no forecast snow\nerror: there is no feed dwd\n"
    )
    assert [faults("--strict", "--max-age-h", hours).count("stale") for hours in (8, 6)] == [1, 2]
