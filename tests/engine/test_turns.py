"""Worked turn restrictions, on a grid whose roads take 60 s.

6 7 8     Edges 0 to 5 run east from 0, 1, 3, 4, 6 and 7. Edges 6 to 11 run north from 0 to 5.
3 4 5
0 1 2
"""

import psycopg
import pytest

from tests.support.worlds import World, at, grid, wind

RESTRICT = "INSERT INTO prao.turn_restriction (path, via, keyword) VALUES (%s, %s, %s)"


def nodes(found):
    return [step.node for step in found.steps]


@pytest.fixture
def tee(load):
    """From 1 the turn at 2 to 4 is forbidden. 3 is a dead end."""
    return load(World([(12, 1, 2, 60, 60), (23, 2, 3, 60, 60), (24, 2, 4, 60, 60)], restrictions=[([12, 24], 2, None)]))


def test_a_route_turns_back_only_if_it_may(route, tee):
    found = route(1, 4)
    assert (found.status, nodes(route(4, 1))) == ("no_route", [4, 2, 1])
    assert found.reason == "cut off by turn restrictions: no turn from edge 12 into edge 24 at (9.0100, 47.0000)"
    assert nodes(route(1, 4, options={"u_turns": True})) == [1, 2, 3, 2, 4]


def test_a_loop_is_a_way_to_turn_round(route, sql, tee):
    sql("INSERT INTO prao.edge VALUES (33, 3, 3, 30)")
    assert route(1, 4).edges == [12, 23, 33, 23, 24]


def test_a_stop_does_not_lift_a_restriction(route, load):
    world = grid(3)
    world.weather, world.restrictions = wind(range(9), 3, {0: {2: 70}}), [([0, 1], 1, None)]
    load(world)
    found = route(0, 2, avoid_weather=["wind > 40"], depart_at=at(), wait=True)
    assert (found.status, len(found.edges)) == ("optimal", 4)


def test_a_long_restriction_may_force_an_edge_to_be_driven_twice(route, load):
    load(World([(1, 1, 2, 60), (2, 2, 3, 60), (3, 3, 4, 60), (4, 3, 2, 60)], restrictions=[([1, 2, 3], None, None)]))
    assert route(1, 4).edges == [1, 2, 4, 2, 3]


def test_via_tells_apart_the_two_ends_of_parallel_edges(route, load):
    edges = [(1, 1, 2, 60, 60), (2, 1, 2, 60, 60), (3, 3, 1, 60, 60), (4, 2, 4, 60, 60), (5, 1, 5, 60), (6, 2, 6, 60)]
    barred = [([3, 5], None, None), ([4, 6], None, None), ([1, 2], 2, None), ([2, 1], 2, None)]
    load(World(edges, restrictions=barred))
    assert (route(3, 5).status, nodes(route(4, 6))) == ("no_route", [4, 2, 1, 2, 6])


def test_a_keyword_binds_only_those_who_avoid_it(route, sql, tee):
    sql("UPDATE prao.turn_restriction SET keyword = ' No_Truck'")
    assert nodes(route(1, 4)) == [1, 2, 4]
    found = route(1, 4, avoid=["no_truck"])
    assert found.reason == "cut off by the keywords 'no_truck'"
    assert [line for line in found.said if line.startswith("WARNING")] == []


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM prao.turn_restriction",
        "TRUNCATE prao.turn_restriction",
        "UPDATE prao.turn_restriction SET path = '{24,12}'",
    ],
)
def test_lifting_a_restriction_applies_to_the_next_query(route, db, sql, tee, statement):
    assert route(1, 4).status == "no_route"
    sql(statement)
    assert (route(1, 4).travel_s, db.verify_index()) == (120, [])


def test_rules_follow_their_edges(db, sql, tee):
    rules = "SELECT path FROM prao.turn_restriction UNION ALL SELECT ARRAY[edge] FROM prao.edge_limit"
    sql("INSERT INTO prao.edge_limit VALUES (24, 'height', 3), (23, 'height', 3); UPDATE prao.edge SET id = id + 100")
    assert sorted(sql(rules)) == [([112, 124],), ([123],), ([124],)]
    sql("DELETE FROM prao.edge WHERE id = 124")
    assert (sql(rules), db.verify_index()) == ([([123],)], [])
    sql("TRUNCATE prao.edge")
    assert (sql(rules), db.verify_index()) == ([], [])


@pytest.mark.parametrize(
    ("path", "via", "words"),
    [
        ("{12}", None, "has the path"),
        ("{{12,24},{12,23}}", None, "has the path"),
        ("{12,NULL}", None, "names edge NULL"),
        ("{12,99}", None, "names edge '99', which is not in prao.edge"),
        ("{12,24}", 1, "does not join end to end by way of vertex 1"),
        ("{12,24,23}", None, "does not join end to end, at edge 23"),
    ],
)
def test_a_restriction_that_no_route_could_break_is_refused(sql, tee, path, via, words):
    with pytest.raises(psycopg.IntegrityError, match=words):
        sql(RESTRICT, [path, via, None])


def test_check_and_explain_name_the_turn(db, sql, load):
    load(grid(3))
    planned = db.route(0, 2, avoid=[])
    sql(RESTRICT, [[0, 1], None, "wide"])
    assert [(met.seq, met.cause, met.detail) for met in db.check_route(planned, avoid=["wide"])] == [
        (2, "turn", "no turn from edge 0 (wide)")
    ]
    assert [(met.edge, met.cause, met.detour_s) for met in db.explain(0, 2, avoid=["wide"])] == [(1, "turn", 120)]
    assert sql("SELECT seq, detail FROM prao_check_route('{0,1,1}', forward => '{t,t,f}')") == [(3, "no U-turn")]
    assert sql("""SELECT FROM prao_check_route_with('{"u_turns": true}', '{0,1,1}', forward => '{t,t,f}')""") == []
    layer = "SELECT path, ST_NumGeometries(geom) FROM prao_forbidden_turns(%s)"
    assert (sql(layer, [[]]), sql(layer, [["wide"]])) == ([], [([0, 1], 2)])


def test_verifying_finds_rules_that_were_written_behind_the_triggers(db, sql, tee):
    sql("ALTER TABLE prao.turn_restriction DISABLE TRIGGER USER; ALTER TABLE prao.edge_limit DISABLE TRIGGER USER")
    sql("INSERT INTO prao.turn_restriction VALUES ('{23,24}'); INSERT INTO prao.edge_limit VALUES (12, 'width', 2)")
    assert {difference.part for difference in db.verify_index()} == {"turn", "limit"}
    db.index()
    assert db.verify_index() == []
