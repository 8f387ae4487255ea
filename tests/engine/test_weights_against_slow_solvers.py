"""Seeded property tests of weights, least driving, turns by the hour and alternatives, with the other rules too."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest

from tests.support.faces import both_engines, search
from tests.support.slow_plans import SlowPlans
from tests.support.slow_turns import assert_best_everywhere
from tests.support.worlds import KEYWORDS, random_closure, random_restriction, random_trip, random_world, ruled_world

HAIR = Fraction(1, 10**7)


def cases(load, seeds, trips=6, ruled_every=3):
    for seed in seeds:
        rng = random.Random(seed)
        world = ruled_world(seed) if seed % ruled_every == 0 else random_world(seed)
        world.closures = [random_closure(rng, world) for _ in range(rng.choice([0, 4]))]
        if ruled_every == 1:
            world.restrictions += [random_restriction(rng, world) for _ in range(25)]
        for place in rng.sample(range(len(world.restrictions)), len(world.restrictions) * 5 // 6):
            world.turn_times[place] = (starts := 120 * rng.randrange(-10, 60), starts + 120 * rng.randint(1, 90))
        load(world, leaf_size=rng.choice([1, 2, 3]))
        for _ in range(trips):
            options = {"max_labels": 1_000_000} | rng.choice([{}, {}, {"margin": "10 min"}, {"disable": ["pivots"]}])
            trip = random_trip(rng, world) | {"options": options, "wait": rng.random() < 0.6}
            trip["avoid_weather"] = rng.choice([trip["avoid_weather"]] * 3 + [[]])
            if trip["wait"] and rng.random() < 0.3:
                options["stop_at"] = rng.choice([[], ["city"], ["toll", "tunnel"]])
            yield rng, world, trip


def weigh(rng, world, trip):
    """Gives the trip weights, and returns each edge's factor."""
    penalties = {word: rng.choice([1.5, 2, 5]) for word in rng.sample(KEYWORDS, rng.randint(0, 3))}
    scale = rng.choice([1, 1.5, 3] if penalties else [1.5, 3])
    trip["options"] |= {"penalties": penalties, "driving_weight": scale}
    return {edge.id: scale * max([1, *(penalties.get(word, 1) for word in edge.keywords)]) for edge in world.edges}.get


def least_weight(slow, trip, factor):
    return slow.with_stops(factor=factor) if trip["wait"] else slow.without_stops(factor)


def weight_of(found, factor):
    return sum(step.wait_s + step.cost * factor(step.edge) for step in found.steps[:-1])


def test_the_route_is_the_lightest_that_is_allowed(db, sql, load):
    seen = Counter()
    for rng, world, trip in cases(load, range(30)):
        fastest, factor, slow = db.route(**trip), weigh(rng, world, trip), SlowPlans(world, **trip)
        found, best = search(both_engines(trip)[0], db, sql, **trip), least_weight(slow, trip, factor)
        assert found.status == ("no_route" if best is None else "optimal")
        if best is not None:
            slow.assert_lawful(found)
            slow.assert_allowed(found)
            assert found.stats["weight_s"] == weight_of(found, factor) == best
            assert found.stats["driving_s"] == found.travel_s - found.wait_s
            assert found.lower_bound_s <= fastest.travel_s <= found.travel_s
            seen["slower", trip["wait"]] += found.travel_s > fastest.travel_s
    assert min(seen["slower", False], seen["slower", True]) > 1


@pytest.mark.parametrize("long_search", [0, 4096])
def test_a_small_budget_under_weights_gives_honest_statuses(db, sql, load, long_search):
    seen = Counter()
    for rng, world, trip in cases(load, range(100, 112)):
        factor, slow = weigh(rng, world, trip), SlowPlans(world, **trip)
        trip["options"] |= {"max_labels": 1, "long_search": long_search}
        found, best = db.route(**trip), least_weight(slow, trip, factor)
        seen[found.status] += 1
        if found.status in ("optimal", "no_route"):
            assert found.weight_s == best
        elif found.found:
            slow.assert_allowed(found)
            assert int(found.reason.split("weighs less than ")[1].split()[0]) <= best <= found.weight_s
    assert seen.keys() >= {"optimal", "no_route", "feasible" if long_search else "undecided"}


def test_matrices_and_reach_take_the_lightest_routes(db, load):
    seen = Counter()
    for rng, world, trip in cases(load, range(200, 212), trips=2):
        weigh(rng, world, trip)
        # So that no two routes tie in weight and differ in time.
        trip["options"]["driving_weight"] += 0.0137
        trip["options"]["penalties"] = {word: 1.5 + 0.1371 * n for n, word in enumerate(KEYWORDS)}
        source, _, targets = trip.pop("source"), trip.pop("target"), sorted(world.positions)
        times_s = {target: db.route(source, target, **trip).travel_s for target in targets}
        for cell, target in zip(db.matrix([source], targets, **trip), targets, strict=True):
            assert cell.status not in ("optimal", "no_route") or cell.travel_s == times_s[target]
            seen[cell.status] += 1
        if not (reach := db.reach(source, "2 h", outline=False, **trip)).notices:
            within = {target: s for target, s in times_s.items() if s is not None and s <= 7200}
            assert {row.node: row.agg_cost for row in reach} == within
            seen["reached"] += len(within)
    assert min(seen["optimal"], seen["reached"]) > 30


def test_of_the_plans_that_arrive_together_each_engine_gives_that_with_least_driving(db, sql, load):
    waits = 0
    for _, world, trip in cases(load, range(300, 320), ruled_every=1000):
        trip["wait"] = True
        if (best := SlowPlans(world, **trip).with_stops(factor=lambda edge: 1 + HAIR)) is not None:
            for face in both_engines(trip):
                found = search(face, db, sql, **trip)
                assert (found.travel_s, found.stats["driving_s"]) == (best // 1, best % 1 / HAIR), face
            waits += found.wait_s > 0
    assert waits > 8


def test_turns_by_the_hour_hold_only_then_but_always_in_the_frozen_engine(db, sql, load):
    seen = Counter()
    for _, world, trip in cases(load, range(400, 414), ruled_every=1):
        wait = trip.pop("wait")
        found = assert_best_everywhere(db, sql, SlowPlans(world, **trip), trip, wait, both_engines(trip)[:1])
        if found.edges:
            assert db.check_route(db.route(**trip, wait=wait)) == []
        times, world.turn_times = world.turn_times, {}
        frozen = assert_best_everywhere(db, sql, SlowPlans(world, **trip), trip, wait, ["plpgsql"])
        world.turn_times = times
        source, target = trip.pop("source"), trip.pop("target")
        (cell,) = db.matrix([source], [target], wait=wait, **trip)
        assert cell.status != "optimal" or cell.travel_s == found.travel_s
        seen["sooner"] += found.travel_s != frozen.travel_s
    assert seen["sooner"] > 5
    assert db.verify_index() == []


def test_alternatives_are_allowed_nearly_as_good_and_unlike(db, sql, load):
    others = 0
    for rng, world, trip in cases(load, range(500, 522)):
        factor = weigh(rng, world, trip) if rng.random() < 0.3 else lambda edge: 1
        routes, slow = db.alternatives(**trip, most=4), SlowPlans(world, **trip)
        assert routes[0].weight_s == least_weight(slow, trip, factor)
        lengths_m = dict(sql("SELECT id, ST_Length(geom::geography) FROM prao.edge"))
        for route in routes[1:]:
            slow.assert_lawful(route)
            slow.assert_allowed(route)
            assert routes[0].weight_s <= route.weight_s == weight_of(route, factor) <= 1.3 * routes[0].weight_s
        for before, route in combinations(routes, 2):
            assert before.weight_s <= route.weight_s
            assert sum(lengths_m[edge] for edge in route.edges if edge in before.edges) <= 0.7 * route.length_m
        others += len(routes) - 1
    assert others > 12
