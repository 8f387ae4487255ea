"""Hierarchies: their times, which one a query takes, and what edits do to them."""

import heapq
import random

import pytest
from psycopg.conninfo import conninfo_to_dict

from prao_db import DatabaseError, InputError
from tests.support.faces import FACES, ask
from tests.support.town import client
from tests.support.worlds import Edge, grid


def crooked_grid(side, seed=0):
    """Costs differ, a tenth of the roads are one-way, and every tenth row is a fast toll road."""
    rng, world = random.Random(seed), grid(side)
    for place, edge in enumerate(world.edges):
        tolled = edge.source // side % 10 == 0 and edge.target == edge.source + 1
        cost = rng.randint(15, 25) if tolled else rng.randint(40, 90)
        world.edges[place] = Edge(*edge[:3], cost, -1 if rng.random() < 0.1 else cost, ("toll",) * tolled)
    return world


def times_to(world, target, avoid=()):
    into = {}
    for edge in world.edges:
        for tail, head, cost in ((edge.source, edge.target, edge.cost), (edge.target, edge.source, edge.reverse_cost)):
            if cost >= 0 and not set(edge.keywords) & set(avoid):
                into.setdefault(head, []).append((tail, cost))
    times, queue = {}, [(0, target)]
    while queue:
        time, vertex = heapq.heappop(queue)
        if vertex not in times:
            times[vertex] = time
            for tail, cost in into.get(vertex, ()):
                heapq.heappush(queue, (time + cost, tail))
    return times


@pytest.fixture(scope="module")
def country_template(new_database):
    with new_database() as dsn:
        with client(dsn) as user:
            crooked_grid(60).load(user.db, user.sql, leaf_size=64, fanout=4)
        yield conninfo_to_dict(dsn)["dbname"]


@pytest.fixture
def dsn(new_database, country_template):
    with new_database(country_template) as dsn:
        yield dsn


@pytest.fixture
def country():
    """What the test's database holds."""
    return crooked_grid(60)


def doctor(db):
    return {finding.subject: finding for finding in db.doctor()}


def test_a_hierarchy_holds_the_times_of_dijkstras_search(load, sql):
    world = load(crooked_grid(25), leaf_size=50, for_keywords=[["toll"]])
    statement = """SELECT s.vertex, prao_internal.built_time_ms(%s, s.key, t.key, 1e9) / 1000
                   FROM prao_internal.place s, prao_internal.place t WHERE t.vertex = %s"""
    for hierarchy, avoid, target in ((1, (), 0), (1, (), 311), (2, ("toll",), 624)):
        assert {v: s for v, s in sql(statement, [hierarchy, target]) if s is not None} == times_to(world, target, avoid)


@pytest.mark.parametrize("face", FACES)
def test_a_far_trip_takes_the_best_hierarchy_within_its_avoid_and_a_short_one_none(db, sql, country, face):
    def trip(target=3599, **arguments):
        found = ask(face, db, sql, 0, target, **arguments)
        assert found.travel_s == times_to(country, target, arguments.get("avoid", ()))[0]
        return found

    sql("UPDATE prao.edge SET keywords = keywords || '{ford}' WHERE id = 7000")
    assert trip(122).stats["hierarchy"] is None
    on_pivots, on_all = trip(options={"disable": ["hierarchy"]}), trip()
    assert (on_pivots.stats["hierarchy"], on_all.stats["hierarchy"]) == (None, [])
    assert on_all.stats["labels"] < 4 * len(on_all.edges)
    unnamed = trip(avoid=["toll"])
    db.index(for_keywords=["Toll", ["toll", "ford"]])
    named = trip(avoid=["toll", "bridge"])
    assert [unnamed.stats["hierarchy"], named.stats["hierarchy"], trip().stats["hierarchy"]] == [[], ["toll"], []]
    assert named.stats["labels"] < 4 * len(named.edges) < unnamed.stats["labels"] / 2


def test_named_sets_are_remembered_listed_and_forgotten(cli, db, country):
    assert "hierarchies: 2" in cli("index", "--for", "toll", "--for", "TOLL").out
    db.generate_network("uni", 100, replace=True)
    assert "hierarchy for toll" in cli("doctor").out
    assert db.index().hierarchies == 2
    assert "hierarchies: 1" in cli("index", "--forget", "toll").out
    assert "hierarchy for" not in cli("doctor").out
    for arguments, complaint in (
        ({"for_keywords": ["k1,k22"]}, "no edge has the keyword 'k22'"),
        ({"for_keywords": [""]}, "is not a set of keywords"),
        ({"forget": "k1"}, "there is no hierarchy for k1"),
        ({"for_keywords": [f"k{n % 16},k{n // 16}" for n in range(20)]}, "the limit is 16"),
    ):
        with pytest.raises(InputError, match=complaint):
            db.index(**arguments)


def test_without_a_compiler_pivots_serve_and_the_doctor_says_so(db, country, monkeypatch):
    monkeypatch.setattr("prao_db.index.bounds.CAN_CONTRACT", False)
    assert db.index().hierarchies == 0
    found = db.route(0, 3599)
    assert (found.travel_s, found.stats["hierarchy"]) == (times_to(country, 3599)[0], None)
    assert not doctor(db)["hierarchy"].healthy
    assert "pivots serve" in doctor(db)["hierarchy"].detail


@pytest.mark.parametrize("face", FACES)
@pytest.mark.parametrize("disable", [[], ["hierarchy"]])
def test_bounds_lose_only_what_an_edit_gained(db, sql, country, face, disable):
    before = ask(face, db, sql, 0, 1830, options={"disable": disable})
    quickened = [edge.id for edge in country.edges if edge.keywords][::40] + before.edges[::40]
    sql("UPDATE prao.edge SET cost = cost - 1 WHERE id = ANY (%s)", [quickened])
    country.edges = [edge._replace(cost=edge.cost - (edge.id in quickened)) for edge in country.edges]
    after = ask(face, db, sql, 0, 1830, options={"disable": disable})
    assert (after.status, after.travel_s) == ("optimal", times_to(country, 1830)[0])
    assert after.travel_s < before.travel_s
    assert after.stats["hierarchy"] == before.stats["hierarchy"]
    assert after.stats["labels"] < 2 * before.stats["labels"]
    assert db.verify_index() == []
    sql("UPDATE prao.edge SET cost = cost + 1 WHERE id = ANY (%s)", [quickened])
    assert sql("TABLE prao_internal.gain") == []


def test_closing_and_opening_roads_and_adding_a_vertex_keep_the_hierarchy(route, db, sql, country):
    sql("CREATE TABLE kept AS SELECT * FROM prao.edge WHERE id % 20 = 0; DELETE FROM prao.edge WHERE id % 20 = 0")
    sql("INSERT INTO prao.edge TABLE kept; UPDATE prao.edge SET keywords = '{}'")
    assert doctor(db)["hierarchy"].healthy
    assert sql("TABLE prao_internal.gain") == []
    sql("INSERT INTO prao.vertex VALUES (9000, 'POINT(9.591 47.591)')")
    sql("INSERT INTO prao.edge VALUES (9000, 3599, 9000, 7, 7)")
    found = route(0, 9000)
    assert (found.travel_s, found.stats["hierarchy"]) == (times_to(country, 3599)[0] + 7, [])
    assert db.verify_index() == []


def test_a_change_of_too_many_roads_takes_the_hierarchy_out_of_use_until_a_rebuild(route, db, sql, country):
    sql("UPDATE prao.edge SET cost = cost / 2, reverse_cost = reverse_cost / 2")
    found = route(0, 3599)
    assert (found.travel_s, found.stats["hierarchy"]) == (times_to(country, 3599)[0] / 2, None)
    assert "over 1000 edges" in doctor(db)["hierarchy"].detail
    db.index()
    assert route(0, 3599).stats["hierarchy"] == []


@pytest.mark.parametrize(
    ("edit", "undoing"),
    [
        ("UPDATE prao.edge SET cost = cost * 2", "UPDATE prao.edge SET cost = cost / 2"),
        ("UPDATE prao.edge SET cost = cost / 2", "UPDATE prao.edge SET cost = cost * 2"),
        ("UPDATE prao.edge SET cost = -1 - cost", "UPDATE prao.edge SET cost = -1 - cost"),
        ("CREATE TABLE kept AS TABLE prao.edge; DELETE FROM prao.edge", "INSERT INTO prao.edge TABLE kept"),
    ],
)
def test_the_bounds_serve_again_once_a_change_of_many_roads_is_undone(db, sql, country, edit, undoing):
    before = db.route(0, 3599)
    sql("UPDATE prao.edge SET cost = cost - 1, reverse_cost = reverse_cost - 1 WHERE id = %s", [before.edges[9]])
    sql(edit)
    sql("INSERT INTO prao.vertex VALUES (9000, 'POINT(9.591 47.591)')")
    sql(undoing)
    sql("INSERT INTO prao.edge VALUES (9000, 3599, 9000, 7, 7)")
    assert sql("SELECT broken_potentials FROM prao_internal.state") == [([],)]
    for face in FACES:
        found = ask(face, db, sql, 0, 9000)
        assert (found.travel_s, found.stats["hierarchy"]) == (before.travel_s - 1 + 7, [])
    assert db.verify_index() == []


def test_an_edge_that_comes_back_on_a_new_vertex_is_weighed_again(db, sql, country):
    sql("""CREATE TABLE kept AS SELECT * FROM prao.edge WHERE 1830 IN (source, target);
           DELETE FROM prao.edge WHERE id IN (SELECT id FROM kept); DELETE FROM prao.vertex WHERE id = 1830;
           INSERT INTO prao.vertex VALUES (1830, 'POINT(9 47)');
           INSERT INTO prao.edge SELECT id, source, target, cost, reverse_cost FROM kept""")
    assert db.route(0, 1830).travel_s == times_to(country, 1830)[0]
    assert db.verify_index() == []


def test_a_damaged_hierarchy_is_refused_or_found_by_verifying(db, sql, country):
    sql("UPDATE prao_internal.hierarchy_block SET costs_ms[1] = costs_ms[1] + 100000 WHERE block >= 0")
    assert {difference.part for difference in db.verify_index()} == {"hierarchy"}
    sql("DELETE FROM prao_internal.hierarchy_block WHERE block < 0")
    for face in FACES:
        with pytest.raises(DatabaseError, match="the index is damaged"):
            ask(face, db, sql, 0, 3599)
    assert "a block is missing" in db.verify_index()[0].detail
    db.index()
    assert db.verify_index() == []
