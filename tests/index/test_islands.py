"""What the index knows of islands and stubs saves walks, and never changes where a point lands."""

import random

import pytest

from tests.support.worlds import Edge, grid

MARKS = "SELECT count(*) FILTER (WHERE leads_out), count(*) FILTER (WHERE leads_in) FROM prao_internal.place"
SPUR = (8.985, 47.0001)


@pytest.fixture
def town(load):
    """A road runs west from vertex 0, a one-way stub leaves 5 and another joins 9, and 920-921 is an island."""
    world = grid(17)
    world.edges += [Edge(900, 0, 900, 60, 60), Edge(901, 900, 901, 60, 60), Edge(920, 920, 921, 60, 60)]
    world.edges += [Edge(910, 5, 910, 60), Edge(911, 911, 9, 60)]
    world.positions |= {900: (8.99, 47), 901: (8.98, 47), 910: (9.05, 46.99), 911: (9.09, 46.99)}
    world.positions |= {920: (9.12, 46.99), 921: (9.13, 46.99)}
    return load(world, leaf_size=64)


def test_a_build_marks_the_vertices_that_have_a_network_each_way(town, sql):
    unmarked = (
        "SELECT vertex, leads_out, leads_in FROM prao_internal.place WHERE NOT (leads_out AND leads_in) ORDER BY 1"
    )
    assert sql(unmarked) == [(910, False, True), (911, True, False), (920, False, False), (921, False, False)]


@pytest.mark.parametrize(
    "edit", ["DELETE FROM prao.edge WHERE id = 900", "UPDATE prao.edge SET source = 901, geom = NULL WHERE id = 900"]
)
def test_a_road_that_an_edit_cuts_off_is_an_island_until_it_is_joined_again(town, route, db, sql, edit):
    assert route(SPUR, (9, 47.01)).edges[:2] == [901, 900]
    sql(edit)
    assert "does not join the other roads" in route(SPUR, (9, 47.01)).said[0]
    assert (sql(MARKS), db.verify_index()) == ([(290, 290)], [])
    sql("INSERT INTO prao.edge VALUES (950, 0, 900, 60, 60)")
    assert route(SPUR, (9, 47.01)).edges[1] == 950


@pytest.mark.parametrize("on_record", [False, True])
def test_no_mark_is_wrong_after_any_edits(town, db, sql, on_record):
    if on_record:
        sql("SELECT prao_internal.record_import()")
    rng = random.Random(1)
    edits = ["DELETE FROM prao.edge", *(f"UPDATE prao.edge SET {to}" for to in ("cost = -1", "reverse_cost = -1"))]
    edits += ["UPDATE prao.edge SET cost = 60", "UPDATE prao.edge SET cost = -1, reverse_cost = -1"]
    counts = []
    for number in range(15):
        sql(f"{edits[number % 5]} WHERE id = ANY (%s)", [rng.sample([edge.id for edge in town.edges], 70)])
        assert sql("SELECT FROM prao_internal.state s, prao_internal.verify_islands(s, true)") == []
        assert sql("SELECT FROM prao_internal.state s, prao_internal.verify_islands(s, false)") == []
        counts += sql(MARKS)[0]
    assert any(250 <= count < 290 for count in counts)


def test_a_wrong_mark_is_found_by_verifying(town, db, sql):
    sql("UPDATE prao_internal.place SET leads_out = true WHERE vertex = 910")
    assert [each.detail for each in db.verify_index()] == ["vertex 910 is taken to be on the network, and is not"]


def test_after_a_great_change_points_are_judged_by_walks_until_the_next_build(town, db, sql):
    sql("CREATE TABLE kept AS SELECT * FROM prao.edge WHERE id <> 900; TRUNCATE prao.edge")
    sql("INSERT INTO prao.edge TABLE kept")
    with pytest.warns(match="does not join the other roads"):
        assert db.route(SPUR, 17).found
    assert "which roads are cut off" in db.doctor()[2].detail
    db.index()
    assert db.doctor()[2].healthy
