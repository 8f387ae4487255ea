"""Plans are made on bare roads. Then the rules come, and each verdict is held to a slow drive of what is left."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

from tests.support.dispatch import Desk, SqlDesk
from tests.support.slow_turns import SlowTurns
from tests.support.worlds import EIGHT, random_trip, ruled_world, wind

VEHICLES = [{}, {"height": 4}, {"height": 3.5, "weight": 40}]


def first_trouble_s(slow, arcs, place, time):
    memory = ()
    for arc in arcs:
        ways = [way for way in slow.steps(place, memory, time) if way[1][-1][:2] == arc]
        if not ways:
            return time
        place, memory, time = ways[0]
    return None


def test_a_plan_is_broken_where_a_slow_drive_first_cannot_go_on(db, sql, load):
    seen = Counter()
    for seed in range(12):
        rng, world = random.Random(seed), ruled_world(seed)
        calm = wind(world.positions, 6, {})["wind"]
        plain = [edge._replace(keywords=()) for edge in world.edges]
        load(replace(world, edges=plain, restrictions=[], limits=[], weather={"wind": calm, "heat": calm}))
        left = {}
        for number in range(12):
            trip = random_trip(rng, world) | {"avoid_weather": ["wind > 40"], "cautious": False}
            trip["options"] = {"vehicle": rng.choice(VEHICLES)}
            route = db.plans.save(name := f"{number:02}", **trip).result
            if route.found:
                done, when = rng.randrange(len(route.edges)), trip["depart_at"]
                if done:
                    when = route.steps[done].enter_at + timedelta(minutes=2 * rng.randrange(20))
                    db.plans.report_position(name, route.steps[done].node, when)
                arcs = list(zip(route.edges, route.forward, strict=True))[done:]
                left[name] = trip, arcs, route.steps[done].node, int((when - EIGHT).total_seconds())
        load(world, leaf_size=rng.choice([1, 2, 3]))
        for engine, desk in (("auto", Desk(db)), ("python", SqlDesk(sql)), ("plpgsql", SqlDesk(sql))):
            sql(f"SET prao.engine = {engine}")
            for found in desk.check(list(left)):
                if found.verdict != "unchecked":
                    trip, *way = left[found.name]
                    trouble_s = (found.trouble_at - EIGHT).total_seconds() if found.verdict == "broken" else None
                    assert trouble_s == first_trouble_s(SlowTurns(world, **trip), *way), (seed, engine, found)
                seen[found.verdict] += 1
        sql("DELETE FROM prao.plan")
    assert min(seen["broken"], seen["doubtful"]) > 90 > seen["unchecked"]
