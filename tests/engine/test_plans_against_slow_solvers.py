"""Seeded property tests of the margin, places to stop, closures and limits on some roads, with turns too."""

import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import pytest

from tests.support.faces import search
from tests.support.slow_plans import SlowPlans
from tests.support.slow_turns import assert_best_everywhere, lone_edges
from tests.support.worlds import (
    World,
    at,
    closure_row,
    random_area,
    random_closure,
    random_limit,
    random_trip,
    random_world,
    ruled_world,
    wind,
)

PARTS = ["margin", "stop_at", "closures", "limits"]
LIMITS = [["wind >= 70", "wind > 10 on toll"], ["wind >= 40 on city", "heat <= 40"], ["wind > 40 on tunnel"]]


def cases(load, seeds, parts, trips=6):
    """Every third world has turn restrictions. Each trip comes with the same trip without these parts."""
    for seed in seeds:
        rng = random.Random(seed)
        world = ruled_world(seed) if seed % 3 == 0 else random_world(seed)
        world.closures = [random_closure(rng, world) for _ in range(8 * ("closures" in parts))]
        world.areas = [random_area(random.Random(seed + n), world) for n in range(2 * (parts == PARTS))]
        load(world, leaf_size=rng.choice([1, 2, 3]))
        for _ in range(trips):
            options = {"max_labels": 1_000_000} | rng.choice([{}, {"disable": ["pivots"]}])
            plain = random_trip(rng, world) | {"options": options, "wait": "stop_at" in parts or rng.random() < 0.5}
            trip = plain | {"options": dict(options)}
            if "margin" in parts:
                trip["options"]["margin"] = f"{rng.choice([2, 10, 30, 70])} min"
            if "stop_at" in parts:
                trip["options"]["stop_at"] = rng.choice([[], [], ["city"], ["toll", "tunnel"]])
            if "limits" in parts:
                trip["avoid_weather"] = rng.choice(LIMITS)
            if "closures" in parts and rng.random() < 0.3:
                trip["avoid_weather"] = []
            yield rng, world, trip, plain


def assert_best(db, sql, world, trip, faces=None, **ends):
    trip = dict(trip)
    wait = trip.pop("wait")
    return assert_best_everywhere(db, sql, SlowPlans(world, **trip | ends), trip, wait, faces)


@pytest.mark.parametrize("parts", [*([part] for part in PARTS), PARTS, ["margin", "closures", "limits"]], ids="+".join)
def test_plans_are_the_best_that_are_allowed(db, sql, load, parts):
    seen, first_seed = Counter(), 10 * len("".join(parts))
    for _, world, trip, plain in cases(load, range(first_seed, first_seed + 15 + 5 * (parts == ["stop_at"])), parts):
        found = assert_best(db, sql, world, trip)
        seen[found.status] += 1
        seen["changed"] = seen["changed"] or parts == ["closures"] or db.route(**plain).waits_s != found.waits_s
        if found.edges:
            assert db.check_route(db.route(**trip)) == []
    assert min(seen["optimal"], seen["no_route"]) > 8
    assert seen["changed"] > 0
    assert db.verify_index() == []


def test_looking_back_from_the_target_changes_no_plan(db, sql, load, looking_ahead_at_once):
    for _, world, trip, _ in cases(load, range(500, 512), PARTS):
        assert_best(db, sql, world, trip, ["api", "plpgsql"])


def test_plans_from_mid_edge_to_mid_edge(db, sql, load):
    seen = Counter()
    for rng, world, trip, _ in cases(load, range(600, 630, 3), PARTS):
        if edges := lone_edges(world, trip["avoid"]):
            spots = {}
            for end, x in zip(("source", "target"), rng.sample([Fraction(1, 6), Fraction(5, 6)], 2), strict=True):
                edge = rng.choice(edges)
                lines = zip(world.positions[edge.source], world.positions[edge.target], strict=True)
                spots[end], trip[end] = (edge.id, x), tuple(float(a + x * (b - a)) for a, b in lines)
            # A crossing exactly at such a point would be decided by the rounding of its place.
            trip["avoid_weather"] = [limit.replace("=", "") for limit in trip["avoid_weather"]]
            seen[assert_best(db, sql, world, trip, **spots).status] += 1
    assert min(seen["optimal"], seen["no_route"]) > 5


def test_a_small_budget_for_places_to_stop_gives_honest_statuses(db, sql, load):
    seen = Counter()
    for _, world, trip, _ in cases(load, range(700, 725), ["stop_at", "closures"]):
        trip["options"]["max_labels"] = 1
        solver = SlowPlans(world, **trip)
        best = solver.with_stops()
        for face in ("api", "plpgsql"):
            found = search(face, db, sql, **trip)
            seen[found.status] += 1
            if found.status in ("optimal", "no_route"):
                assert found.travel_s == best
            else:
                assert best is None or found.lower_bound_s <= best <= (found.travel_s or best)
            if found.steps:
                solver.assert_allowed(found)
    assert seen.keys() == {"optimal", "feasible", "no_route", "undecided"}


def test_the_slack_is_just_how_early_and_late_the_plan_stays_allowed(db, load):
    seen = Counter()
    for _, world, trip, _ in cases(load, range(800, 820), ["margin", "closures", "limits"]):
        found, solver = db.route(**trip), SlowPlans(world, **trip)
        if not found.edges:
            continue
        assert all(solver.allows(found, shift) for shift in range(-int(found.early_s), int(found.late_s) + 1, 60))
        assert solver.allows(found, int(found.late_s))
        assert found.early_s >= solver.margin
        assert [worst.worst for worst in found.worst] == pytest.approx(solver.worst_values(found))
        # The server reads the whole plan, where the client's engine picks out what decides.
        whole = db.route(**trip | {"options": trip["options"] | {"engine": "plpgsql"}})
        if (whole.edges, whole.waits_s) == (found.edges, found.waits_s):
            seen["compared"] += 1
            assert (whole.early_s, whole.late_s) == (found.early_s, found.late_s)
            assert [worst.worst for worst in whole.worst] == [worst.worst for worst in found.worst]
        if found.early_cause:
            seen["early"] += 1
            assert not solver.allows(found, -int(found.early_s) - 1)
        if found.late_cause not in (None, "the end of the forecast"):
            seen["late"] += 1
            assert found.late_s >= solver.margin
            assert not solver.allows(found, int(found.late_s) + 1)
    assert min(seen["early"], seen["late"], seen["compared"]) > 10


def test_the_next_query_after_any_edit_of_the_closures_is_exact(db, sql, load):
    for rng, world, trip, _ in cases(load, range(901, 904), ["closures"], 12):
        edge, kind = rng.choice(world.edges), rng.choice(["close", "close", "lift", "shift", "renumber", "delete"])
        if kind == "close":
            sql(
                "INSERT INTO prao.closure (edge, during, keyword, forward) VALUES (%s, %s, %s, %s)",
                closure_row(random_closure(rng, world)),
            )
        elif kind == "lift":
            sql("DELETE FROM prao.closure WHERE edge %% 3 = %s", [edge.id % 3])
        elif kind == "shift":
            sql("UPDATE prao.closure SET edge = %s, forward = NULL WHERE id %% 3 = 0", [edge.id])
        elif kind == "renumber":
            sql("UPDATE prao.edge SET id = id + 100")
            world.edges = [each._replace(id=each.id + 100) for each in world.edges]
        else:
            sql("DELETE FROM prao.edge WHERE id = %s", [edge.id])
            world.edges.remove(edge)
        world.restrictions = sql("SELECT path, via, keyword FROM prao.turn_restriction")
        seconds = "extract(epoch FROM {}(during) - %(eight)s)::integer"
        columns = f"edge, {seconds.format('lower')}, {seconds.format('upper')}, keyword, forward"
        world.closures = sql(f"SELECT {columns} FROM prao.closure", {"eight": at()})
        assert_best(db, sql, world, trip)
        assert db.verify_index() == []


def standing_world(seed):
    """A line with short cuts, long enough that a vehicle must often stand on the way, and much of it on bridges."""
    rng, vertices = random.Random(seed), list(range(7))
    pairs = [*pairwise(vertices), *(sorted(rng.sample(vertices, 2)) for _ in range(2))]
    edges = []
    for number, (tail, head) in enumerate(pairs):
        cost = 720 * (head - tail) * rng.choice([1, 1, 2])
        keywords = [
            word for word, chance in (("bridge", 0.6), ("parking", 0.5), ("toll", 0.05)) if rng.random() < chance
        ]
        edges.append((number, tail, head, cost, rng.choice([cost, cost, -1]), tuple(keywords)))
    gales = {hour: dict.fromkeys(rng.sample(vertices, 2), 70) for hour in range(1, 4)}
    world = World(edges, wind(vertices, 6, gales), {v: (9 + v / 10, 47 + rng.random()) for v in vertices})
    # What shuts the start for good leaves no time to wait there.
    world.closures = [(number, 120 * rng.randint(13, 30), None, None, None) for number in (0, 6, 7)]
    world.closures += [(5, None, 120 * rng.randint(40, 130), None, True)]
    world.closures += [random_closure(rng, world) for _ in range(2)]
    world.areas = [random_area(rng, world) for _ in range(4)]
    world.limits = [random_limit(rng, world)]
    return world


def test_a_vehicle_stands_only_where_areas_limits_on_some_roads_and_its_place_allow(db, sql, load):
    seen = Counter()
    for seed in range(1000, 1045):
        rng, world = random.Random(seed), load(standing_world(seed), leaf_size=seed % 3 + 1)
        for _ in range(4):
            options = {"max_labels": 1_000_000, "margin": rng.choice(["0 min", "0 min", "4 min"])}
            options |= rng.choice([{}, {"stop_at": ["parking"]}]) | rng.choice([{}, {"vehicle": {"height": 3.5}}])
            limits = rng.choice([[], ["wind > 40 on bridge"]])
            trip = {"source": 0, "target": 6, "avoid": rng.choice([[], [], ["toll"]]), "avoid_weather": limits}
            trip |= {"alpha": 0.5, "depart_at": at(), "cautious": False, "wait": True, "options": options}
            assert_best(db, sql, world, trip, [rng.choice(["api", "python"]), "plpgsql"])
            found, solver = db.route(**trip), SlowPlans(world, **trip)
            cell = db.matrix([0], [6, 3], **{key: trip[key] for key in trip.keys() - {"source", "target"}})[0]
            assert cell.travel_s == found.travel_s
            if found.edges:
                assert db.check_route(found) == []
                assert solver.allows(found, int(found.late_s))
                assert [worst.worst for worst in found.worst] == pytest.approx(solver.worst_values(found))
                if found.late_cause not in (None, "the end of the forecast"):
                    assert not solver.allows(found, int(found.late_s) + 1)
                seen["stands on the way"] += any(found.waits_s[1:])
            solver.areas, solver.dated, solver.limits_at = [], [], lambda vertex: []
            seen["changed"] += solver.with_stops() != found.travel_s
    assert seen["stands on the way"] > 30
    assert seen["changed"] > 8


def test_a_closure_with_limits_binds_only_the_vehicles_over_one(db, sql, load):
    seen = Counter()
    for seed in range(1100, 1112):
        rng, world = random.Random(seed), standing_world(seed)
        some = [{"height": 3.5}, {"weight": 18}, {"height": 4, "weight": 7.5}]
        world.closure_limits = {place: rng.choice(some) for place in rng.sample(range(10), 7)}
        load(world, leaf_size=seed % 3 + 1)
        times = set()
        for vehicle in ({}, {"height": 3.5, "weight": 7.5}, {"height": 3.8}, {"height": 3, "weight": 40}):
            options = {"max_labels": 1_000_000, "vehicle": vehicle} | ({"stop_at": ["parking"]} if seed % 2 else {})
            trip = {"source": 0, "target": 6, "avoid": [], "avoid_weather": [], "alpha": 0.5, "depart_at": at()}
            trip |= {"cautious": False, "wait": True, "options": options}
            assert_best(db, sql, world, trip, [rng.choice(["api", "python"]), "plpgsql"])
            found = db.route(**trip)
            assert db.matrix([0], [6], depart_at=at(), wait=True, options=options)[0].travel_s == found.travel_s
            assert not found.edges or db.check_route(found) == []
            times.add(found.travel_s)
        seen["differs by vehicle"] += len(times) > 1
    assert seen["differs by vehicle"] > 5
