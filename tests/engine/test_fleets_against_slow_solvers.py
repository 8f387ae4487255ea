"""Seeded property tests of matrices and reach, against the slow solvers, single trips and pgRouting."""

import random
import re
from collections import Counter
from datetime import timedelta
from itertools import product

import pytest

from tests.support.faces import FACES
from tests.support.fleets import ask_matrix, ask_reach
from tests.support.slow_plans import SlowPlans
from tests.support.worlds import at, grid, random_closure, random_trip, random_world, ruled_world, wind

pytestmark = pytest.mark.filterwarnings("ignore::prao_db.PraoWarning")
LIMITS = [[], ["wind > 40"], ["wind > 40"], ["wind > 40", "heat < 40"], ["wind > 70", "wind > 10 on toll"]]


def cases(load, first_seed, worlds, each=2):
    """Every third world has turn restrictions and limits, and every other has closures."""
    for seed in range(first_seed, first_seed + worlds):
        rng = random.Random(seed)
        world = ruled_world(seed) if seed % 3 == 0 else random_world(seed)
        world.closures = [random_closure(rng, world) for _ in range(6 * (seed % 2))]
        load(world, leaf_size=rng.choice([1, 2, 3]))
        for _ in range(each):
            asked = random_trip(rng, world) | {"avoid_weather": rng.choice(LIMITS), "wait": rng.random() < 0.4}
            del asked["source"], asked["target"]
            options = {"max_labels": 1_000_000, "vehicle": rng.choice([{}, {"height": 4, "weight": 40}])}
            options |= rng.choice([{}, {}, {"margin": "10 min"}]) | rng.choice([{}, {}, {"u_turns": True}])
            if asked["wait"]:
                options |= rng.choice([{}, {"stop_at": []}, {"stop_at": ["city", "toll"]}])
            yield rng, world, asked | {"options": options}


def best_s(world, source, target, wait, **asked):
    solver = SlowPlans(world, source=source, target=target, **asked)
    return 0 if source == target else solver.with_stops() if wait else solver.without_stops()


def points(rng, count):
    return [(9 + rng.random(), 47 + rng.random()) for _ in range(count)]


def with_local_roads(rng, asked):
    return asked | {"options": asked["options"] | {"max_snap_m": 1e6, "ends_only": rng.choice([[], ["city", "toll"]])}}


def test_each_cell_is_the_best_that_is_allowed(db, sql, load):
    seen = Counter()
    for rng, world, asked in cases(load, 0, 10):
        sources, targets = (rng.choices(sorted(world.positions), k=count) for count in (3, 4))
        times_s = [best_s(world, source, target, **asked) for source, target in product(sources, targets)]
        expected = [("no_route" if time_s is None else "optimal", time_s) for time_s in times_s]
        for face in FACES:
            cells, _ = ask_matrix(face, db, sql, sources, targets, **asked)
            assert [(cell.status, cell.travel_s) for cell in cells] == expected, face
            assert [cell[:2] for cell in cells] == list(product(range(1, 4), range(1, 5)))
        seen.update(status for status, _ in expected)
    assert min(seen["optimal"], seen["no_route"]) > 30


def test_cells_claim_no_more_than_is_proven_when_searches_stop_short(db, load, monkeypatch, looking_ahead_at_once):
    monkeypatch.setattr("prao_db.engine.fleets.matrix._MOST_RETRIED", 0)
    monkeypatch.setattr("prao_db.engine.fleets.rows._POCKET", 0)
    seen = Counter()
    for rng, world, asked in cases(load, 100, 8):
        sources, targets = rng.sample(sorted(world.positions), 2), rng.sample(sorted(world.positions), 5)
        times_s = [best_s(world, *pair, **asked) for pair in product(sources, targets)]
        for labels, max_labels in ((0, 2), (1, 5), (3, 1_000_000), (3000, 1_000_000)):
            asked["options"]["max_labels"] = max_labels
            monkeypatch.setattr("prao_db.engine.fleets.rows._LABELS_PER_TARGET", labels)
            for cell, best in zip(db.matrix(sources, targets, **asked), times_s, strict=True):
                seen[cell.status] += 1
                if cell.status == "feasible":
                    assert best <= cell.travel_s
                else:
                    assert cell.travel_s == (None if cell.status == "undecided" else best)
    assert min(seen["optimal"], seen["no_route"]) > 40
    assert seen["undecided"] > 0


def test_cells_between_points_and_by_local_roads_are_those_of_trips(db, sql, load):
    seen = Counter()
    for rng, world, asked in cases(load, 200, 8):
        asked = with_local_roads(rng, asked)
        places = points(rng, 4) if rng.random() < 0.6 else rng.sample(sorted(world.positions), 4)
        trips = [db.route(*pair, **asked) for pair in product(places[:3], places)]
        for face in FACES:
            cells, said = ask_matrix(face, db, sql, places[:3], places, **asked)
            for cell, trip in zip(cells, trips, strict=True):
                assert (cell.status, cell.travel_s) == (trip.status, pytest.approx(trip.travel_s, abs=1e-4)), face
                seen["as long"] += cell.length_m == pytest.approx(trip.length_m)
                seen["cells"] += 1
            seen["unknown"] += any(trip.unknown_s for trip in trips)
            seen["told"] += any(trip.unknown_s for trip in trips) and any("with no forecast" in text for text in said)
    # Routes that tie may differ in length, and in what they meet.
    assert seen["as long"] > 0.9 * seen["cells"]
    assert seen["told"] > 0.9 * seen["unknown"] > 0


def test_a_reach_lists_no_vertex_wrongly_and_with_stops_misses_none(db, sql, load):
    seen = Counter()
    for rng, world, asked in cases(load, 300, 12):
        source, within_s = rng.choice(sorted(world.positions)), 720 * rng.choice([0, 2, 5, 10, 40])
        times_s = {vertex: best_s(world, source, vertex, **asked) for vertex in world.positions}
        expected = {vertex: time_s for vertex, time_s in times_s.items() if time_s is not None and time_s <= within_s}
        ends = {edge.id: edge[1:3] for edge in world.edges}
        for face in FACES:
            rows, said = ask_reach(face, db, sql, source, timedelta(seconds=within_s), **asked)
            found = {row.node: row.agg_cost for row in rows}
            assert (rows[0][:3], len(rows)) == ((source, -1, 0), len(found))
            assert all(row.node in ends[row.edge] for row in rows[1:])
            assert all(expected[vertex] <= time_s <= within_s for vertex, time_s in found.items())
            may_miss = any("coming late" in text for text in said)
            assert not may_miss or (not asked["wait"] and (asked["avoid_weather"] or world.closures))
            assert may_miss or found == expected, face
            seen["in part"] += 1 < len(found) < len(times_s)
    assert seen["in part"] > 10


def test_a_reach_from_a_point_and_by_local_roads_agrees_with_trips(db, sql, load):
    compared = 0
    for rng, world, asked in cases(load, 400, 9):
        asked, within_s = with_local_roads(rng, asked) | {"wait": True}, 720 * rng.choice([3, 10, 40]) + 1
        source = points(rng, 1)[0] if rng.random() < 0.5 else rng.choice(sorted(world.positions))
        trips = {vertex: db.route(source, vertex, **asked) for vertex in world.positions}
        expected = {vertex: trip.travel_s for vertex, trip in trips.items() if trip.found and trip.travel_s <= within_s}
        # A point beside an island or a stub is moved off it, unless the trip's target is there too.
        moved = re.search("does not join|is one-way", str([trip.warnings for trip in trips.values()]))
        for face in FACES * (not moved):
            rows, _ = ask_reach(face, db, sql, source, timedelta(seconds=within_s), **asked)
            assert {row.node: row.agg_cost for row in rows if row.node >= 0} == pytest.approx(expected, abs=1e-4), face
            compared += len(expected)
    assert compared > 80


@pytest.fixture
def streets(sql, load):
    rng, world = random.Random(1), grid(24)
    costs = [(rng.uniform(30, 90), rng.choice([-1, rng.uniform(30, 90), rng.uniform(30, 90)])) for _ in world.edges]
    world.edges = [
        edge._replace(cost=ahead, reverse_cost=back) for edge, (ahead, back) in zip(world.edges, costs, strict=True)
    ]
    storms = {
        hour: {24 * y + x: 70 for x in range(6 + 4 * hour, 11 + 4 * hour) for y in range(5, 19)} for hour in (0, 1)
    }
    world.weather = wind(world.positions, 4, storms)
    load(world, leaf_size=64, fanout=4)
    sql("CREATE EXTENSION pgrouting")
    return rng


@pytest.mark.parametrize("face", FACES)
def test_with_no_obstacles_they_equal_pgrouting(db, sql, streets, face):
    edges = "SELECT id, source, target, cost, reverse_cost FROM prao.edge"
    for source in streets.sample(range(576), 4):
        theirs = sql("SELECT node, edge, agg_cost FROM pgr_drivingDistance(%s, %s::bigint, 700)", [edges, source])
        rows, said = ask_reach(face, db, sql, source, "700 s")
        assert ([row[:3] for row in rows], said) == (theirs, [])
    places = streets.sample(range(576), 7)
    theirs = sql("SELECT * FROM pgr_dijkstraCostMatrix(%s, %s::bigint[])", [edges, places])
    cells, _ = ask_matrix(face, db, sql, places, places)
    ours = {(places[cell.source_n - 1], places[cell.target_n - 1]): cell.travel_s for cell in cells if cell.travel_s}
    assert ours == pytest.approx({(source, target): cost for source, target, cost in theirs}, rel=1e-12)


@pytest.mark.parametrize("wait", [False, True])
def test_round_a_storm_cells_are_those_of_trips(db, streets, wait):
    asked = {"avoid_weather": ["wind > 40"], "depart_at": at(minutes=45), "wait": wait}
    places = [(9 + streets.random() * 0.23, 47 + streets.random() * 0.23) for _ in range(9)]
    seen = Counter()
    for cell, pair in zip(db.matrix(places, **asked), product(places, places), strict=True):
        trip = db.route(*pair, **asked)
        if cell.status == trip.status == "optimal":
            assert cell.travel_s == pytest.approx(trip.travel_s, abs=1e-4)
            assert wait or cell.length_m == pytest.approx(trip.length_m)
            seen["hindered"] += cell.travel_s > db.route(*pair).travel_s + 1
        assert {cell.status, trip.status} not in ({"no_route", "optimal"}, {"no_route", "feasible"})
    assert seen["hindered"] > 5
