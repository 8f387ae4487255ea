"""After any statement, warm engines give the times that the tables imply."""

import heapq
import random

import psycopg
import pytest

from tests.support.town import DETOUR_S, DIRECT_S, STORM, TUNNEL, town

SAVE = "CREATE TABLE vertices AS TABLE prao.vertex; CREATE TABLE edges AS TABLE prao.edge"
EDITS = {
    "truncate edges, then insert": [
        SAVE,
        "TRUNCATE prao.edge",
        "INSERT INTO prao.edge SELECT id, source, target, id, 30 FROM edges",
    ],
    "truncate everything, then insert more": [
        SAVE,
        "TRUNCATE prao.vertex CASCADE",
        """INSERT INTO prao.vertex SELECT id + 16 * n, ST_Translate(geom, n, 0)
           FROM vertices, generate_series(0, 69) n;
           INSERT INTO prao.edge SELECT id + 24 * n, source + 16 * n, target + 16 * n, id, 9
           FROM edges, generate_series(0, 69) n;
           INSERT INTO prao.edge SELECT 5000 + n, 16 * n, 16 * n + 16, 5, 5 FROM generate_series(0, 68) n""",
    ],
    "upsert": [
        """INSERT INTO prao.vertex VALUES (5, 'POINT(9.011 47.011)'), (50, 'POINT(9.1 47.1)')
           ON CONFLICT (id) DO UPDATE SET geom = excluded.geom""",
        """INSERT INTO prao.edge VALUES (1, 1, 2, 5, 5, '{tunnel}'), (2, 0, 50, 1, 1, '{new}'),
                                        (100, 50, 15, 1, 1, '{}'), (101, 0, 15, 1, 1, '{Tunnel}')
           ON CONFLICT (id) DO UPDATE SET source = excluded.source, target = excluded.target,
                                          cost = excluded.cost, keywords = excluded.keywords""",
    ],
    "merge": [
        """MERGE INTO prao.edge e USING generate_series(10, 30) n ON e.id = n
           WHEN MATCHED AND n % 3 = 0 THEN DELETE
           WHEN MATCHED THEN UPDATE SET cost = n, keywords = CASE n % 4 WHEN 0 THEN '{tunnel}' END::text[]
           WHEN NOT MATCHED THEN INSERT VALUES (n, n - 24, n - 15, 7)"""
    ],
    "vertices and edges in one statement": [
        """WITH v AS (INSERT INTO prao.vertex SELECT n, ST_Point(9, n, 4326) FROM generate_series(50, 53) n
                      RETURNING id)
           INSERT INTO prao.edge SELECT 10 * id + side, id, (id * 5 + 7 * side) % 16, 1, 2
           FROM v, generate_series(0, 1) side""",
        """WITH e AS (INSERT INTO prao.edge VALUES (900, 60, 0, 1, 1), (901, 60, 15, 1, 1)),
                v AS (INSERT INTO prao.vertex VALUES (60, 'POINT(9.1 47)') RETURNING id) TABLE v""",
        "WITH e AS (DELETE FROM prao.edge WHERE 5 IN (source, target)) DELETE FROM prao.vertex WHERE id = 5",
        """WITH v AS (DELETE FROM prao.vertex WHERE id = 6)
           DELETE FROM prao.edge WHERE 6 IN (source, target)""",
        """WITH v AS (UPDATE prao.vertex SET id = 70 WHERE id = 15 RETURNING id)
           UPDATE prao.edge SET target = v.id FROM v WHERE target = 15""",
        """WITH v AS (DELETE FROM prao.vertex WHERE id = 9 RETURNING id)
           INSERT INTO prao.vertex SELECT id, 'POINT(9.012 47.021)' FROM v""",
    ],
    "moved vertices": [
        "UPDATE prao.vertex SET geom = ST_Translate(geom, -1, 0.5) WHERE id % 3 = 0",
    ],
    "thousands of keywords": [
        """UPDATE prao.edge
           SET keywords = ARRAY(SELECT 'k' || generate_series(id * 200, id * 200 + 199))
                          || CASE id % 5 WHEN 1 THEN 'tunnel' END""",
        "UPDATE prao.edge SET keywords = '{}' WHERE id < 12; DELETE FROM prao.keyword WHERE name ~ '^k...$'",
        "UPDATE prao.edge SET keywords = '{ferry}' WHERE id < 3",
    ],
    "a user's own columns": [
        "ALTER TABLE prao.vertex ADD notes json; ALTER TABLE prao.edge ADD notes json",
        "UPDATE prao.vertex SET notes = '{}'; UPDATE prao.edge SET notes = '{}', cost = id",
    ],
    "a bulk loader's replica role": [
        "SET session_replication_role = replica",
        f"{TUNNEL}; INSERT INTO prao.edge VALUES (100, 0, 15, 1)",
    ],
}


def dijkstra(edges, source):
    times, queue = {}, [(0, source)]
    while queue:
        time, vertex = heapq.heappop(queue)
        if vertex not in times:
            times[vertex] = time
            for a, b, cost, reverse_cost in edges:
                for tail, head, seconds in ((a, b, cost), (b, a, reverse_cost)):
                    if tail == vertex and seconds >= 0:
                        heapq.heappush(queue, (time + seconds, head))
    return times


def assert_exact(user):
    assert user.db.verify_index() == []
    assert not user.sql("""
        SELECT e.id FROM prao.edge e, prao.vertex a, prao.vertex b
        WHERE (a.id, b.id) = (source, target)
          AND NOT (ST_StartPoint(e.geom) = a.geom AND ST_EndPoint(e.geom) = b.geom)""")
    vertices = [vertex for (vertex,) in user.sql("SELECT id FROM prao.vertex ORDER BY 1")]
    edges = user.sql("SELECT source, target, cost, reverse_cost FROM prao.edge WHERE 'tunnel' <> ALL (keywords)")
    if vertices:
        times = dijkstra(edges, 0)
        for target in [3, vertices[-1], *random.Random(1).sample(vertices, 2)]:
            assert user.travel_s(0, target, avoid_weather=[]) == times.get(target)


@pytest.mark.parametrize("kind", EDITS)
def test_the_next_query_is_exact(user, kind):
    assert_exact(user)
    for statement in EDITS[kind]:
        user.sql(statement)
        assert_exact(user)


def test_copy_adds_roads(user):
    assert user.travel_s() == DIRECT_S
    for table, rows in (
        ("vertex", "50\tPOINT(9.1 47)\n"),
        ("edge (id, source, target, cost)", "100\t0\t50\t1\n101\t50\t3\t1\n"),
    ):
        with user.connection.cursor().copy(f"COPY prao.{table} FROM STDIN") as copy:
            copy.write(rows)
    assert user.travel_s() == 2
    assert_exact(user)


def test_a_moved_vertex_takes_its_roads_and_its_forecast_along(user):
    area = "POLYGON((9.005 46.8, 9.015 46.8, 9.015 46.95, 9.005 46.95, 9.005 46.8))"
    assert user.travel_s(avoid_area=area) == DIRECT_S
    user.sql(STORM)
    user.sql("UPDATE prao.vertex SET geom = 'POINT(9.01 46.9)' WHERE id = 1")
    assert user.travel_s(avoid_area=area, avoid_weather=[]) == DETOUR_S
    user.db.index(leaf_size=3)
    assert user.travel_s() == DETOUR_S


def test_a_query_made_by_a_users_trigger_leaves_no_stale_cache(user):
    user.sql("""
        CREATE FUNCTION look() RETURNS trigger LANGUAGE plpgsql
        AS $$ BEGIN PERFORM prao_trip(0, 3, avoid => '{tunnel}'); RETURN NULL; END $$;
        CREATE TRIGGER look AFTER UPDATE ON prao.edge FOR EACH ROW EXECUTE FUNCTION look()""")
    user.sql("UPDATE prao.edge SET keywords = '{tunnel}' WHERE id = 20")
    user.sql(TUNNEL)
    assert user.travel_s() == DETOUR_S


def test_a_users_deferred_trigger_routes_on_the_edited_roads(user):
    user.sql("""
        CREATE TABLE replanned (travel_s float8);
        CREATE FUNCTION replan() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO replanned SELECT travel_s FROM prao_trip(0, 3, avoid => '{tunnel}'); RETURN NULL;
        END $$;
        CREATE CONSTRAINT TRIGGER replan AFTER UPDATE ON prao.edge INITIALLY DEFERRED
            FOR EACH ROW EXECUTE FUNCTION replan()""")
    user.sql(TUNNEL)
    assert user.sql("TABLE replanned") == [(DETOUR_S,)]


def test_a_keyword_in_use_cannot_lose_its_meaning(user):
    user.sql(TUNNEL)
    for statement in ("DELETE FROM prao.keyword", "TRUNCATE prao.keyword", "UPDATE prao.keyword SET bit = 9"):
        with pytest.raises(psycopg.errors.RestrictViolation):
            user.sql(statement)
    assert user.travel_s() == DETOUR_S


@pytest.mark.parametrize("edit", [TUNNEL, STORM])
def test_no_cache_survives_a_rollback_or_a_savepoint_rollback(user, edit):
    user.sql(f"BEGIN; {edit}")
    assert user.travel_s() == DETOUR_S
    user.sql("SAVEPOINT closed; UPDATE prao.edge SET cost = -1")
    assert user.travel_s() is None
    user.sql("ROLLBACK TO closed")
    assert user.travel_s() == DETOUR_S
    # A counter would now repeat the version that was rolled back.
    user.sql("ROLLBACK; UPDATE prao.edge SET cost = 61 WHERE id = 1")
    user.sql("UPDATE prao.forecast SET value = 11 WHERE vertex = 1")
    assert user.travel_s() == DIRECT_S + 1


def test_no_cache_survives_a_rebuild_or_a_reinstall(dsn, user):
    user.sql(STORM)
    assert user.travel_s() == DETOUR_S
    user.sql("BEGIN")
    user.db.index(leaf_size=5, fanout=3)
    assert user.travel_s() == DETOUR_S
    user.sql("ROLLBACK")
    assert user.travel_s() == DETOUR_S
    user.db.index(leaf_size=1)
    assert user.travel_s() == DETOUR_S
    user.db.uninstall()
    with town(dsn, install=True, side=3):
        assert user.travel_s() == 60
