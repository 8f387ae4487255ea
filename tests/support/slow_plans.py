"""The slow solvers under a margin, places to stop, closures and limits on some roads. They try every tick of time."""

import heapq
import re
from fractions import Fraction
from functools import cache
from itertools import count, pairwise

from shapely import LineString, Point

from .slow_solvers import HOUR, SlowSolver
from .slow_turns import SlowTurns

TICK = 120


class SlowPlans(SlowTurns):
    def __init__(self, world, avoid_weather, options, **trip):
        super().__init__(world, avoid_weather=[], options=options, **trip)
        self.u_turns = self.u_turns or not world.restrictions
        self.margin = 60 * int(options.get("margin", "0").split()[0])
        self.edges = {edge.id: edge for edge in world.edges}
        self.stop_at = options.get("stop_at")
        sizes = options.get("vehicle", {})
        spared = {
            place
            for place, limits in world.closure_limits.items()
            if all(sizes.get(quantity, 0) <= most for quantity, most in limits.items())
        }
        self.dated = [
            row for n, row in enumerate(world.closures) if row[3] in (None, *trip["avoid"]) and n not in spared
        ]
        self.closures, self.areas = list(self.dated), []
        for place, (box, starts, ends, keyword, weekly) in enumerate(world.areas, len(world.closures)):
            if keyword in (None, *trip["avoid"]) and place not in spared:
                lines = {edge.id: LineString([world.positions[end] for end in edge[1:3]]) for edge in world.edges}
                touched = [(edge, starts, ends, keyword, None) for edge, line in lines.items() if box.intersects(line)]
                self.closures += touched
                self.dated += [] if weekly else touched
                inside = [] if weekly else [v for v, place in world.positions.items() if box.intersects(Point(place))]
                self.areas += [(vertex, starts, ends) for vertex in inside]
        self.on_roads = []
        for text in avoid_weather:
            name, sign, equal, number, keyword = re.fullmatch(r"(\w+) ([<>])(=?) (\d+)(?: on (\w+))?", text).groups()
            hair = Fraction(bool(equal), 10**15) * (1 if sign == "<" else -1)
            self.on_roads.append(((name, sign, int(number) + hair), keyword))
        self.limits = [limit for limit, keyword in self.on_roads if not keyword]
        self.exact_risk, self.may_stop, self.open_parks = map(cache, (self.exact_risk, self.may_stop, self.open_parks))
        last_changes = [time for closure in self.closures for time in closure[1:3] if time is not None]
        last_changes += [ends for _, ends in world.turn_times.values()]
        self.settled = max([7 * HOUR, *last_changes]) + self.margin + TICK

    def exact_risk(self, edge, tail, head, cost, enter, from_x=0, to_x=1):
        for closed, starts, ends, _, forward in self.closures:
            holds = closed == edge and forward in (None, tail == self.edges[edge].source)
            if holds and (starts is None or starts <= enter + cost) and (ends is None or enter < ends):
                return 1
        everywhere = self.limits
        self.limits = [limit for limit, keyword in self.on_roads if keyword in (None, *self.edges[edge].keywords)]
        risk = SlowSolver.risk(self, edge, tail, head, cost, enter, from_x, to_x)
        self.limits = everywhere
        return risk

    def risk(self, edge, tail, head, cost, enter, from_x=0, to_x=1):
        first, last = max(self.start, enter - self.margin), enter + self.margin
        times = [*range(first, last, TICK), last]
        risks = (self.exact_risk(edge, tail, head, cost, time, from_x, to_x) for time in times)
        # Any that forbids the passage will do.
        return next((risk for risk in risks if risk and risk >= self.alpha), 0)

    def limits_at(self, vertex):
        touching = [edge for edge in self.world.edges if vertex in edge[1:3]]
        return [limit for limit, word in self.on_roads if not word or all(word in edge.keywords for edge in touching)]

    def meets(self, begin, end, margin, starts, ends):
        return (starts is None or starts <= end + margin) and (ends is None or max(self.start, begin - margin) < ends)

    def open_parks(self, vertex, *stop):
        """The places to stop here that are open all this time. Without `stop_at`, the vertex itself is one."""
        if self.stop_at is None:
            return frozenset([vertex])
        return frozenset(
            (way.edge, way.forward)
            for way in self.stretches
            if vertex in (way.tail, way.head) and set(self.edges[way.edge].keywords) & set(self.stop_at)
            if not any(
                edge == way.edge and forward in (None, way.forward) and self.meets(*stop, starts, ends)
                for edge, starts, ends, _, forward in self.dated
            )
        )

    def may_stop(self, vertex, begin, end, margin):
        first, last = max(self.start, begin - margin), end + margin
        if not self.open_parks(vertex, begin, end, margin):
            return False
        if any(inside == vertex and self.meets(begin, end, margin, *spell) for inside, *spell in self.areas):
            return False
        everywhere, self.limits = self.limits, self.limits_at(vertex)
        calm = all(SlowSolver.can_stand(self, vertex, hour) for hour in range(first // HOUR, last // HOUR + 1))
        self.limits = everywhere
        return calm

    def with_stops(self, anywhere=False, factor=lambda edge: 1):
        """The least weight. `parks` are those open since the vehicle stopped: it does not move between them."""
        order, seen = count(), set()
        queue = [(0, next(order), self.start, self.first, (), None)]
        while queue:
            weight, _, time, place, memory, parks = heapq.heappop(queue)
            if place == self.last:
                return weight
            if (state := (min(time, self.settled), place, memory, parks)) not in seen:
                seen.add(state)
                for reached, after, later in self.steps(place, memory, time):
                    more = (later - time) * factor(after[-1][0])
                    heapq.heappush(queue, (weight + more, next(order), later, reached, after, None))
                if anywhere or not memory:
                    heapq.heappush(queue, (weight + TICK, next(order), time + TICK, place, memory, None))
                elif self.may_stop(place, time, time + TICK, self.margin):
                    still = self.open_parks(place, time, time + TICK, self.margin)
                    if still := still & (parks or still):
                        heapq.heappush(queue, (weight + TICK, next(order), time + TICK, place, memory, still))
        return None

    def stretches_driven(self, found):
        """Each step's passage, with when the vehicle reaches it and enters it."""
        time = Fraction(self.start)
        for step, following in pairwise(found.steps):
            enter = time + Fraction(round(step.wait_s * 10**6), 10**6)
            yield (step.edge, step.node, following.node, int(step.cost)), time, enter
            time = enter + int(step.cost)

    def allows(self, found, shift):
        """Whether the plan may be driven this much later, though never before the departure."""
        for number, (passage, reach, enter) in enumerate(self.stretches_driven(found)):
            begin, later = (max(self.start, time + shift) for time in (reach, enter))
            if number and enter > reach and not self.may_stop(passage[1], begin, later, 0):
                return False
            if self.exact_risk(*passage, later) >= self.alpha:
                return False
        return True

    def worst_values(self, found):
        """For each limit, over the passages and the stops on the way. An end with no forecast takes the other's."""
        worsts = []
        for limit, keyword in self.on_roads:
            values = []
            for number, ((edge, tail, head, cost), reach, enter) in enumerate(self.stretches_driven(found)):
                stretches = [(tail, head, enter, cost)] * (keyword in (None, *self.edges[edge].keywords))
                stands = bool(number and enter > reach and limit in self.limits_at(tail))
                stretches += [(tail, tail, reach, enter - reach)] * stands
                for *ends, begin, lasts in stretches:
                    for hour in range(begin // HOUR, (begin + lasts) // HOUR + 1):
                        known = [
                            value for value, sure in (self.sample(limit, end, hour, False) for end in ends) if sure
                        ]
                        times = max(begin, hour * HOUR), min(begin + lasts, (hour + 1) * HOUR)
                        shares = [(time - begin) / lasts for time in times] if lasts else [0, 1]
                        values += [known[0] + x * (known[-1] - known[0]) for x in shares if known]
            worsts.append((max if limit[1] == ">" else min)(map(float, values), default=None))
        return worsts

    def assert_allowed(self, found):
        for shift in range(-self.margin, self.margin + 1, TICK):
            assert self.allows(found, shift), shift
        for step, (passage, _, enter) in zip(found.steps, self.stretches_driven(found), strict=False):
            assert (step.risk or 0) == float(self.exact_risk(*passage, enter))
