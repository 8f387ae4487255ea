"""Under traffic, slow weather and a top speed, every call follows the clock that a slow solver keeps."""

import random
from collections import Counter
from datetime import timedelta
from fractions import Fraction
from itertools import pairwise

import pytest

from tests.support.slow_pace import HOURS, SlowPace
from tests.support.worlds import EIGHT, World, at

NEAR = {"abs": 1e-3}
TICK = Fraction(1, 10**4)
SNOW_SHARES = {2: Fraction(1, 2), 5: Fraction(1, 4)}


def slowed_world(rng):
    pairs = rng.sample([(a, b) for a in range(7) for b in range(7) if a < b], 12)
    world = World(
        (n, *rng.sample(pair, 2), 360 * rng.randint(1, 4), rng.choice([-1, 360, 720, 1080]), ("toll",) * (n % 2))
        for n, pair in enumerate(pairs)
    )
    # With these gales no road is open for just one instant, which might fall between two microseconds.
    for name, values in (("wind", [10] * 6 + [50, 130]), ("snow", [0] * 8 + [3, 9])):
        world.weather[name] = {
            hour: {vertex: (rng.choice(values if hour < HOURS - 1 else values[:1]), 1) for vertex in world.positions}
            for hour in range(HOURS)
        }
    for starts in rng.sample(range(0, 12_000, 120), 3):
        world.closures.append((rng.randrange(12), starts, starts + 120 * rng.randint(1, 30), None, None))
    for road in rng.sample([(edge, way) for edge in range(12) for way in (None, True, False)], 14):
        world.traffic[road] = [Fraction(1, rng.choice([1, 2, 2, 4])) for _ in range(HOURS)]
    return world


@pytest.fixture
def cases(sql, load):
    def each(first_seed, worlds, margins=(0,)):
        for rng in map(random.Random, range(first_seed, first_seed + worlds)):
            world = load(slowed_world(rng), leaf_size=rng.choice([1, 2, 3]))
            for source in rng.sample(sorted(world.positions), 2):
                minutes, margin, least_s, snow_shares = 2 * rng.randrange(50), rng.choice(margins), {}, {}
                asked = {"avoid_weather": ["wind > 40"], "depart_at": at(minutes=minutes), "margin": f"{margin} s"}
                if rng.random() < 0.6:
                    snow_shares = SNOW_SHARES
                    asked["slow_weather"] = {f"snow > {depth}": float(share) for depth, share in snow_shares.items()}
                if rng.random() < 0.3:
                    asked["vehicle"] = {"top_speed": "9 km/h"}
                    lengths = sql("SELECT id, ST_Length(geom::geography) FROM prao.edge")
                    least_s = {edge: Fraction(round(length_m * 4e5), 10**6) for edge, length_m in lengths}
                yield SlowPace(world, 60 * minutes, least_s, snow_shares, margin), source, asked

    return each


def seconds(moment):
    return Fraction((moment - EIGHT) // timedelta(microseconds=1), 10**6)


def driven(slow, route):
    """Each step, with its arc and its entry."""
    for step, following in pairwise(route.steps):
        (arc,) = [arc for arc in slow.arcs if arc[:3] == (step.edge, step.node, following.node)]
        yield step, arc, seconds(step.enter_at)


def assert_drivable(db, slow, route):
    clock = slow.start
    for step, arc, enter in driven(slow, route):
        assert (step.wait_s, step.agg_cost) == pytest.approx((enter - clock, clock - slow.start), **NEAR)
        assert slow.allows(arc, enter)
        assert step.seq == 1 or not step.wait_s or slow.may_stand(step.node, clock, enter)
        clock = slow.leave(arc, enter)
        assert step.cost == pytest.approx(clock - enter, **NEAR)
    assert (route.travel_s, seconds(route.arrive_at)) == pytest.approx((clock - slow.start, clock), **NEAR)
    stored_s = {(e.id, end): cost for e in slow.world.edges for end, cost in zip(e[1:3], e[3:5], strict=True)}
    lost_s = sum(step.cost - stored_s[step.edge, step.node] for step in route.steps[:-1])
    assert sum(run.lost_s for run in route.slowed) == pytest.approx(lost_s, abs=0.01)
    assert route.stats.get("costs_s") == ([step.cost for step in route.steps[:-1]] if lost_s else None)
    assert db.check_route(route) == []


def times_s(slow, source, wait):
    earliest = slow.with_stops(source) if wait else slow.without_stops(source)
    return {vertex: float(time - slow.start) for vertex, time in earliest.items()}


@pytest.mark.parametrize("wait", [False, True])
def test_routes_arrive_earliest_by_the_slowed_clock(db, cases, wait):
    seen = Counter()
    for slow, source, asked in cases(0, 12, margins=(0, 0, 600)):
        best_s = times_s(slow, source, wait)
        for target in slow.world.positions.keys() - {source}:
            route = db.route(source, target, wait=wait, **asked)
            assert route.status == ("optimal" if target in best_s else "no_route")
            if route.found:
                assert route.travel_s == pytest.approx(best_s[target], **NEAR)
                assert_drivable(db, slow, route)
                seen["slowed"] += any(step.cost > arc[3] for step, arc, _ in driven(slow, route))
                seen["stops"] += route.wait_s > 0
    assert seen["slowed"] > 30
    assert (seen["stops"] > 10) == wait


def test_under_weights_no_route_with_no_stops_weighs_less_though_coming_later_may_gain(db, cases):
    seen = Counter()
    for slow, source, asked in cases(500, 14, margins=(0, 0, 600)):
        asked |= {"penalties": {"toll": 4}, "driving_weight": 1.5}
        least = slow.without_stops(source, lambda edge: 6 if edge % 2 else 1.5)
        for target in slow.world.positions.keys() - {source}:
            route, waiting = db.route(source, target, **asked), db.route(source, target, wait=True, **asked)
            assert route.status == ("optimal" if target in least else "no_route")
            if route.found:
                assert route.weight_s == pytest.approx(least[target] - slow.start, **NEAR)
                assert waiting.weight_s <= route.weight_s + 1e-3
            for found in (each for each in (route, waiting) if each.found):
                assert_drivable(db, slow, found)
                driving_s = sum(step.cost * (6 if step.edge % 2 else 1.5) for step in found.steps[:-1])
                assert found.weight_s == pytest.approx(found.wait_s + driving_s, **NEAR)
            seen[waiting.status] += 1
    assert seen["optimal"] > 20 * seen["feasible"] + 100


def test_a_vehicle_that_may_stand_only_at_its_start_does_so(db, cases):
    later = 0
    for slow, source, asked in cases(100, 8):
        least_s, most_s = times_s(slow, source, True), times_s(slow, source, False)
        for target in least_s.keys() - {source}:
            route = db.route(source, target, wait=True, stop_at=[], **asked)
            assert least_s[target] - 1e-4 <= route.travel_s <= most_s.get(target, 1e9) + 1e-4
            assert not any(route.waits_s[1:])
            assert_drivable(db, slow, route)
            later += route.wait_s > 0
    assert later > 10


def test_the_slack_is_just_how_early_and_late_each_road_may_be_entered(db, cases):
    seen = Counter()
    for slow, source, asked in cases(200, 10):
        for target in slow.without_stops(source).keys() - {source}:
            route = db.route(source, target, **asked)
            entries = [(arc, enter) for _, arc, enter in driven(slow, route)]

            def allows(shift, slow=slow, entries=entries):
                return all(slow.allows(arc, max(slow.start, enter + shift)) for arc, enter in entries)

            early_s, late_s = int(route.early_s), int(route.late_s)
            assert all(map(allows, [*range(-early_s, late_s, 240), late_s]))
            if route.early_cause:
                assert not allows(-early_s - 1)
            if route.late_cause not in (None, "the end of the forecast"):
                assert not allows(late_s + 1 + TICK)
            seen.update(early=bool(route.early_cause), late=route.late_cause == "wind > 40")
    assert min(seen["early"], seen["late"]) > 3


def test_a_check_at_another_time_finds_the_roads_that_are_then_closed(db, cases):
    closed = 0
    for slow, source, asked in cases(300, 8):
        for target in slow.without_stops(source).keys() - {source}:
            route, clock, expected = db.route(source, target, **asked), slow.start + 2400, {}
            for step, arc, _ in driven(slow, route):
                expected |= {} if slow.allows(arc, clock) else {step.seq: clock}
                clock = slow.leave(arc, clock)
            met = db.check_route(route, depart_at=route.depart_at + timedelta(seconds=2400))
            assert {obstacle.seq: seconds(obstacle.enter_at) for obstacle in met} == expected
            closed += len(expected)
    assert closed > 10


@pytest.mark.parametrize("wait", [False, True])
def test_matrices_and_reach_follow_the_slowed_clock(db, cases, wait):
    compared = 0
    for slow, source, asked in cases(400, 8):
        best_s, targets = times_s(slow, source, wait), sorted(slow.world.positions)
        cells = db.matrix([source], targets, wait=wait, **asked)
        assert [cell.travel_s for cell in cells] == pytest.approx([best_s.get(target) for target in targets], **NEAR)
        reach = db.reach(source, "90 min", outline=False, wait=wait, **asked)
        found = {row.node: row.agg_cost for row in reach}
        assert all(best_s[vertex] - 1e-4 <= time_s <= 5400 for vertex, time_s in found.items())
        # Without stops it says so where a route that comes late may do better.
        if not reach.notices:
            assert found == pytest.approx({vertex: s for vertex, s in best_s.items() if s <= 5400}, **NEAR)
            compared += len(found)
    assert compared > 10
