import itertools

import psycopg
import pytest

from prao_db import DatabaseError
from tests.support.town import DETOUR_S, DIRECT_S, STORM, TUNNEL, client, town

ROLE_NUMBERS = itertools.count()
WRITES = [
    TUNNEL,
    STORM,
    "INSERT INTO prao.vertex VALUES (50, 'POINT(9 47)')",
    "INSERT INTO prao.variable VALUES ('snow')",
    "DELETE FROM prao.variable WHERE name = 'snow'",
    "SELECT prao_put_forecast('wind', '2019-01-05 10:00Z', '{1}', '{5}', '{1}')",
    "SELECT prao_tag_area('POLYGON((9 47, 9 48, 10 48, 9 47))', 'city')",
    "INSERT INTO prao.turn_restriction VALUES ('{3,4}'); TRUNCATE prao.turn_restriction",
    "INSERT INTO prao.edge_limit VALUES (0, 'height', 3)",
    "INSERT INTO prao.closure (edge) VALUES (0); TRUNCATE prao.closure",
    "INSERT INTO prao.closure (id, edge) VALUES (7, 0); INSERT INTO prao.closure_limit VALUES (7, 'height', 3)",
    "TRUNCATE prao.closure_limit, prao.closure",
    "CREATE TEMP TABLE edges AS TABLE prao.edge; TRUNCATE prao.edge; INSERT INTO prao.edge TABLE edges",
]


@pytest.fixture
def guest(dsn, user):
    """A client with a role of its own, and `guest.give(access)` for the owner to call."""
    role = f"Guest {next(ROLE_NUMBERS)}"
    user.sql(f'CREATE ROLE "{role}" LOGIN')
    with client(dsn, user=role) as guest:
        guest.role = f'"{role}"'
        guest.give = lambda access: user.sql("SELECT prao_grant(%s, %s)", [guest.role, access])
        yield guest


def assert_cannot_route(guest):
    for face in guest.faces:
        with pytest.raises(DatabaseError, match="permission denied"):
            guest.ask(face)


def test_a_reader_routes_and_writes_nothing(guest, user):
    user.sql("CREATE TABLE prao.customer ()")
    assert_cannot_route(guest)
    guest.give("writer")
    guest.give("reader")
    assert guest.travel_s() == guest.travel_s((9, 47), (9.03, 47)) == DIRECT_S
    for (view,) in user.sql("SELECT viewname FROM pg_views WHERE schemaname = 'prao'"):
        guest.sql(f"TABLE prao.{view}")
    assert guest.doctor()["engine"].healthy
    assert guest.db.verify_index() == []
    for statement in [
        *WRITES,
        "TABLE prao.customer",
        "SELECT prao_internal.clear_network()",
        f"SELECT prao_grant('{guest.role}', 'writer')",
        "DO $$ pass $$ LANGUAGE plpython3u",
    ]:
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            guest.sql(statement)
    for method in (guest.db.index, guest.db.init, guest.db.uninstall):
        with pytest.raises(DatabaseError, match="Have the owner run this"):
            method()


def test_a_dispatcher_stores_plans_in_its_own_name_and_changes_no_road(guest, user):
    guest.give("reader")
    with pytest.raises(DatabaseError, match="permission denied"):
        guest.db.plans.save("haul", 0, 3)
    guest.give("dispatcher")
    assert f'"{guest.db.plans.save("haul", 0, 3).made_by}"' == guest.role
    guest.sql("SELECT prao_plan('haul', 0, 3); SELECT prao_report_position('haul', 1); SELECT prao_replan('haul')")
    assert guest.sql("SELECT revision, verdict FROM prao.plan_layer") == [(3, "allowed")]
    guest.db.plans.end("haul")
    forgery = "INSERT INTO prao.plan_end (name, revision, ended_by) VALUES ('haul', 1, 'another')"
    for statement in [*WRITES, forgery, "DELETE FROM prao.plan", "SELECT prao_clear_plans('0')"]:
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            guest.sql(statement)
    guest.give("reader")
    with pytest.raises(DatabaseError, match="permission denied"):
        guest.db.plans.report_position("haul", 2)
    guest.give("writer")
    assert guest.db.plans.clear("0 s") == 3


def test_a_writer_edits_loads_and_rebuilds_but_does_not_change_the_schema(guest):
    guest.give("writer")
    for statement in WRITES:
        guest.sql(statement)
    guest.db.index()
    assert guest.travel_s() == DETOUR_S
    guest.db.generate_network("uni", vertices=30, replace=True)
    guest.db.generate_weather(variable="gust", hours=2)
    assert guest.db.verify_index() == []
    for method in (guest.db.init, guest.db.uninstall):
        with pytest.raises(DatabaseError, match="Have the owner run this"):
            method()


def test_grants_outlast_an_upgrade_even_where_functions_are_closed_by_default(dsn, guest, user):
    user.db.uninstall()
    user.sql("ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC")
    with town(dsn, install=True):
        guest.give("writer")
    user.db.init()
    guest.sql(STORM)
    assert guest.travel_s() == DETOUR_S


def test_a_warm_cache_gives_nothing_to_a_role_that_may_no_longer_read(guest, user):
    guest.give("reader")
    for table in ("leaf", "potential", "weather", "node_weather", "weather_window"):
        assert guest.travel_s() == DIRECT_S
        user.sql(f"REVOKE SELECT ON prao_internal.{table} FROM {guest.role}")
        for face in ("api", "python"):
            with pytest.raises(DatabaseError, match=f"permission denied for table {table}"):
                guest.ask(face)
        guest.give("reader")
    guest.give("none")
    assert_cannot_route(guest)
    assert user.travel_s() == DIRECT_S
    user.sql(f"SET ROLE {guest.role}")
    assert_cannot_route(user)


def test_no_caller_can_raise_the_ceilings(guest, user):
    guest.give("writer")
    user.sql("UPDATE prao.ceiling SET max_labels = 0, cache_mb = 8")
    user.storm(3)
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        guest.sql("UPDATE prao.ceiling SET max_labels = 1000")
    guest.sql("SET prao.cache_mb = 9000")
    for face in guest.faces:
        found = guest.ask(face, options={"max_labels": 20_000_000})
        assert found.status == "undecided"
    assert guest.ask("api", avoid=[], options={"max_labels": 5}).warnings == [
        f"{name} is held to {most} by prao.ceiling, which only the owner can raise"
        for name, most in (("max_labels", 0), ("cache_mb", 8))
    ]
    user.sql("UPDATE prao.ceiling SET max_labels = DEFAULT")
    assert guest.ask("api", options={"max_labels": 20_000_000}).status == "no_route"


def test_the_owner_cannot_be_locked_out(user):
    with pytest.raises(psycopg.DataError, match="cannot be set"):
        user.sql("SELECT prao_grant('prao', 'none')")


def test_keywords_names_and_limits_stay_text(user):
    odd = "o'brien\"; -- %s $1 \\ {x}"
    user.sql("UPDATE prao.edge SET keywords = ARRAY[%s], name = %s WHERE id = 1", [odd, odd])
    user.db.put_forecast(odd, "2019-01-05 08:00Z", [2], [9], [1], unit=odd)
    assert user.travel_s(avoid=[odd]) == user.travel_s(avoid_weather=[f"{odd} > 5 {odd}"]) == DETOUR_S
    assert user.ask("api").steps[1].name == odd
