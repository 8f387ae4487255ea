"""Seeded property tests of a driver's hours, deadlines and a vehicle under way, with the other rules too."""

import random
from collections import Counter
from datetime import timedelta
from fractions import Fraction
from math import inf
from types import SimpleNamespace

import pytest

from tests.support.faces import both_engines, search
from tests.support.slow_hours import TICK, Driver, is_legal, least_weight
from tests.support.slow_pace import HOURS, SlowPace
from tests.support.slow_plans import SlowPlans
from tests.support.worlds import EIGHT, World, at, random_restriction

NOBODY = Driver([])


def haul_world(rng, ferries=0):
    """A chain with side roads, on which every road opens and closes on a tick."""
    pairs = [(n, n + 1) for n in range(7)] + [(n, n + rng.choice([1, 2, 2])) for n in rng.sample(range(6), 4)]
    edges = []
    for n, pair in enumerate(pairs):
        words = [
            word for word, chance in (("parking", 0.3), ("toll", 0.3), ("ferry", ferries)) if rng.random() < chance
        ]
        cost = 2 * TICK * rng.choice([1, 1, 1, 2])
        edges.append((n, *pair, cost, rng.choice([cost, cost, -1]), tuple(words)))
    world = World(edges)
    world.weather["wind"] = {
        hour: {vertex: (rng.choice([10] * 6 + [70] * (hour < HOURS - 1)), 1) for vertex in world.positions}
        for hour in range(HOURS)
    }
    return world


def add_closures(rng, world):
    for starts in rng.sample(range(0, 25 * TICK, TICK), 3):
        world.closures.append((rng.randrange(11), starts, starts + TICK * rng.randint(1, 9), None, None))


def random_driver(rng):
    rules = [(TICK * rng.choice([4, 5, 6]), TICK * rng.choice([1, 2]), rng.choice([inf] * 5 + [7 * TICK]))]
    rules += [(TICK * rng.randint(6, 10), TICK * rng.choice([4, 5]), TICK * rng.choice([inf, 8, 10, 11, 12]))]
    since_break = TICK * rng.choice([0, 1, 3, 6])
    since_rest = since_break + TICK * rng.choice([0, 2, 4])
    state = (since_break, since_rest, since_rest + TICK * rng.choice([0, 1, 3])) if rng.random() < 0.5 else (0, 0, 0)
    return Driver(rules[: rng.choice([1, 2, 2, 2])], *state, rng.choice([inf] * 6 + [12 * TICK]))


def cases(load, seeds, parts, trips=4):
    for rng in map(random.Random, seeds):
        world = haul_world(rng, 0.25 * ("ferries" in parts))
        if "closures" in parts:
            add_closures(rng, world)
        if "turns" in parts:
            world.restrictions = [random_restriction(rng, world) for _ in range(3)]
        load(world, leaf_size=rng.choice([1, 2, 3]))
        for _ in range(trips):
            driver = random_driver(rng)
            options = {"driver": driver.option(), "stop_at": ["parking"], "moving": rng.random() < 0.25}
            options |= rng.choice([{}, {}, {"disable": ["pivots"]}, {"long_search": 1}])
            options |= {"margin": "12 min"} if "margin" in parts and rng.random() < 0.7 else {}
            trip = {"source": rng.choice([0, 0, 1]), "target": rng.choice([4, 5, 6, 7]), "avoid": [], "alpha": 0.5}
            trip |= {"depart_at": at(minutes=12 * rng.randrange(8)), "cautious": False, "options": options}
            yield rng, world, driver, trip | {"avoid_weather": ["wind > 40"] * ("weather" in parts)}


def assert_allowed(slow, driver, found):
    assert is_legal(driver, found.steps)
    slow.assert_lawful(found)
    slow.assert_allowed(found)


EVERYTHING = ["weather", "closures", "margin", "turns", "ferries"]


@pytest.mark.parametrize("parts", [[], ["ferries"], ["weather"], ["closures"], EVERYTHING], ids="+".join)
def test_a_haul_arrives_as_early_as_any_legal_plan(db, sql, load, parts):
    seen, first_seed = Counter(), 100 * len("".join(parts))
    for _, world, driver, trip in cases(load, range(first_seed, first_seed + 12), parts):
        slow = SlowPlans(world, **trip)
        best = least_weight(slow, driver, trip["options"]["moving"])
        found = search(both_engines(trip)[0], db, sql, **trip, wait=True)
        assert (found.status, found.travel_s) == ("no_route" if best is None else "optimal", best)
        seen[found.status] += 1
        if best is not None:
            assert_allowed(slow, driver, found)
            assert db.check_route(db.route(**trip, wait=True)) == []
            seen.update(stop["why"] for stop in found.stats["stops"])
    assert min(seen["optimal"], seen["break"], seen["daily rest"]) > 1


def test_under_weights_a_haul_is_the_lightest(db, load):
    slower = 0
    for rng, world, driver, trip in cases(load, range(12), ["weather", "ferries"]):
        fastest, scale = db.route(**trip, wait=True), rng.choice([1, 2])
        factor = {edge.id: scale * (3 if "toll" in edge.keywords else 1) for edge in world.edges}.get
        found = db.route(**trip, wait=True, penalties={"toll": 3}, driving_weight=scale)
        best = least_weight(slow := SlowPlans(world, **trip), driver, trip["options"]["moving"], factor)
        assert (found.status, found.weight_s) == ("no_route" if best is None else "optimal", best)
        if found.found:
            assert_allowed(slow, driver, found)
            slower += found.travel_s > fastest.travel_s
    assert slower > 1


def test_of_the_hauls_that_arrive_together_that_with_least_driving_is_given(db, load):
    for _, world, driver, trip in cases(load, range(20, 30), ["weather", "closures"]):
        if (found := db.route(**trip, wait=True)).found:
            slow, moving = SlowPlans(world, **trip), trip["options"]["moving"]
            best = least_weight(slow, driver, moving, lambda edge: 1001, by=found.travel_s)
            assert 1000 * found.driving_s + found.travel_s == best


def test_a_vehicle_that_is_moving_stands_at_its_start_only_as_it_would_on_the_way(db, load):
    later = 0
    for rng, world, _, trip in cases(load, range(40, 55), ["weather", "closures", "margin"]):
        trip["options"] = {"moving": True} | rng.choice([{}, {"stop_at": ["parking"]}])
        found, best = db.route(**trip, wait=True), least_weight(slow := SlowPlans(world, **trip), NOBODY, True)
        assert (found.status, found.travel_s) == ("no_route" if best is None else "optimal", best)
        if found.found:
            assert_allowed(slow, NOBODY, found)
        later += found.travel_s != db.route(**trip, wait=True, moving=False).travel_s
    assert later > 1


def test_a_deadline_is_met_from_the_last_minute_that_can_meet_it(db, load):
    seen = Counter()
    for rng, world, driver, trip in cases(load, range(60, 72), ["weather", "closures"], trips=3):
        options, allowed_s = trip["options"], TICK * rng.randint(12, 36)
        options["moving"] = False
        if rng.random() < 0.5:
            driver = NOBODY
            del options["driver"]
        slow = SlowPlans(world, **trip)
        found = db.route(**trip, wait=True, arrive_by=trip["depart_at"] + timedelta(seconds=allowed_s))
        seen[found.status] += 1
        if least_weight(slow, driver, by=allowed_s) is None:
            assert found.status == "no_route"
            continue
        assert (found.status, found.travel_s <= allowed_s) == ("optimal", True)
        assert_allowed(slow, driver, found)
        # A road that closes on a tick can be entered up to the minute before.
        leaves = int(found.waits_s[0]) // TICK * TICK
        assert least_weight(slow, driver, leave=leaves, by=allowed_s) is not None
        assert least_weight(slow, driver, leave=leaves + TICK, by=allowed_s) is None
        assert found.waits_s[0] % TICK < 60 or found.waits_s[0] % TICK >= TICK - 60
    assert min(seen["optimal"], seen["no_route"]) > 4


def test_matrices_reach_departures_and_alternatives_keep_the_hours(db, load):
    others = 0
    for _, world, driver, trip in cases(load, range(80, 90), ["weather", "ferries"], trips=2):
        source, target, vertices = trip.pop("source"), trip.pop("target"), sorted(world.positions)
        routes = [db.route(source, vertex, **trip, wait=True) for vertex in vertices]
        assert [cell.travel_s for cell in db.matrix([source], vertices, **trip, wait=True)] == [
            route.travel_s for route in routes
        ]
        reached = {row.node: row.agg_cost for row in db.reach(source, "4 h", **trip, wait=True)}
        in_time = {vertex: route.travel_s for vertex, route in enumerate(routes) if route.found}
        assert reached == {vertex: travel_s for vertex, travel_s in in_time.items() if travel_s <= 4 * 3600}
        for other in db.alternatives(source, target, **trip, wait=True)[1:]:
            assert_allowed(SlowPlans(world, source=source, target=target, **trip), driver, other)
            others += 1
        depart_at = trip.pop("depart_at")
        (departure,) = db.departures(source, target, depart_at, depart_at, **trip, wait=True)
        assert departure.travel_s == routes[target].travel_s
    assert others > 0


def at_its_pace(world, trip):
    """What `least_weight` asks of a solver. It waits only for whole ticks, so it may miss the very best plan."""
    pace = SlowPace(world, (trip["depart_at"] - EIGHT).seconds, {}, {}, 0)
    parks = {end for edge in world.edges if "parking" in edge.keywords for end in edge[1:3]}
    return SimpleNamespace(
        **{"start": pace.start, "first": trip["source"], "last": trip["target"], "margin": 0, "settled": HOURS * 3600},
        pace=pace,
        edges={edge.id: edge for edge in world.edges},
        steps=lambda place, _, time: [
            (arc[2], ((arc[0],),), pace.leave(arc, time))
            for arc in pace.arcs
            if arc[1] == place and pace.allows(arc, time)
        ],
        may_stop=lambda place, begin, end, _: place in parks and pace.may_stand(place, begin, end),
        open_parks=lambda *_: frozenset([0]),
    )


def test_in_traffic_a_haul_is_legal_and_claims_no_more_than_is_true(db, load):
    seen = Counter()
    for rng, world, driver, trip in cases(lambda *_, **__: None, range(200, 224), ["weather"], trips=1):
        world.weather["snow"] = {hour: dict.fromkeys(world.positions, (0, 1)) for hour in range(HOURS)}
        for edge in rng.sample(range(11), 5):
            world.traffic[edge, None] = [Fraction(1, rng.choice([1, 1, 2])) for _ in range(HOURS)]
        load(world)
        found, slow = db.route(**trip, wait=True), at_its_pace(world, trip)
        known = least_weight(slow, driver, trip["options"]["moving"])
        if found.found:
            assert is_legal(driver, found.steps)
            assert db.check_route(found) == []
        if known is not None:
            assert found.found
            assert found.lower_bound_s <= known + 1e-3
            seen[found.status] += 1
            seen["as good"] += found.travel_s <= known + 1e-3
    assert seen["optimal"] > 2 * seen["feasible"]
    assert seen["as good"] > 0.8 * (seen["optimal"] + seen["feasible"])
