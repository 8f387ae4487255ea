"""The model of docs/model.md, solved by enumeration in exact fractions. It shares no code with the engines."""

import heapq
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

from .worlds import EIGHT

HOUR = 3600
INSTANT = Fraction(1, 10**7)


def is_past(limit, value):
    _, sign, threshold = limit
    return value > threshold if sign == ">" else value < threshold


class SlowSolver:
    def __init__(self, world, source, target, avoid, avoid_weather, alpha, depart_at, cautious, **_):
        self.world, self.source, self.target, self.cautious = world, source, target, cautious
        self.alpha = Fraction(str(alpha))
        self.start = int((depart_at - EIGHT).total_seconds())
        self.limits = [(name, sign, int(number)) for name, sign, number in map(str.split, avoid_weather)]
        self.arcs = [
            (tail, head, int(cost), edge.id)
            for edge in world.edges
            for tail, head, cost in (
                (edge.source, edge.target, edge.cost),
                (edge.target, edge.source, edge.reverse_cost),
            )
            if cost >= 0 and not set(edge.keywords) & set(avoid)
        ]
        self.risk, self.outlook, self.can_stand = cache(self.risk), cache(self.outlook), cache(self.can_stand)

    def sample(self, limit, vertex, hour, cautious, edge=None):
        """The worst value on the limit's side, and the confidence. If `cautious`, what is unknown has none."""
        name, sign, _ = limit
        hours = self.world.weather[name]
        held = max(held for held in hours if held <= hour)
        value, confidence = hours[held].get(vertex, (0, 0))
        ranges = self.world.ranges.get(name, {}).get(held, {})
        *along, gap = ranges.get(("edge", edge), [False])
        if cautious and (held != hour or gap):
            return 0, 0
        return (max if sign == ">" else min)([value, *ranges.get(vertex, ()), *along[sign == ">" :][:1]]), confidence

    def outlook(self, limit, edge, tail, head, hour):
        """The values at the ends, and a point's risk if the value between them is not past the limit, and if it is."""
        (wj, pj), (wk, pk) = (self.sample(limit, vertex, hour, self.cautious, edge) for vertex in (tail, head))
        if self.cautious and not pj * pk:
            return wj, wk, (1, 1)
        one_is_wrong = is_past(limit, wk) * (1 - pj) * pk + is_past(limit, wj) * pj * (1 - pk)
        otherwise = one_is_wrong + self.cautious * (1 - pj) * (1 - pk)
        return wj, wk, (otherwise, otherwise + pj * pk)

    def risk(self, edge, tail, head, cost, enter, from_x=0, to_x=1):
        found = []
        for limit, hour in product(self.limits, range(enter // HOUR, (enter + cost) // HOUR + 1)):
            wj, wk, risks = self.outlook(limit, edge, tail, head, hour)
            values = [wj]
            if is_past(limit, wj) != is_past(limit, wk):
                times = max(enter, hour * HOUR), min(enter + cost, (hour + 1) * HOUR - INSTANT)
                shares = [Fraction(time - enter, cost) for time in times] if cost else [0, 1]
                values = [wj + (from_x + x * (to_x - from_x)) * (wk - wj) for x in shares]
            found.append(risks[any(is_past(limit, value) for value in values)])
        return max(filter(None, found), default=0)

    def can_stand(self, vertex, hour):
        for limit in self.limits:
            value, confidence = self.sample(limit, vertex, hour, False)
            if is_past(limit, value) and confidence >= self.alpha:
                return False
        return not self.cautious or self.known(hour, vertex)

    def known(self, hour, *vertices, edge=None):
        return all(self.sample(limit, vertex, hour, True, edge)[1] for limit in self.limits for vertex in vertices)

    def unknown_s(self, begin, end, *vertices, edge=None):
        hours = [hour for hour in range(begin // HOUR, end // HOUR + 1) if not self.known(hour, *vertices, edge=edge)]
        return sum(min(end, (hour + 1) * HOUR) - max(begin, hour * HOUR) for hour in hours)

    def standing_risk(self, vertex, begin, end):
        samples = [
            (self.sample(limit, vertex, hour, False), *limit[1:])
            for limit in self.limits
            for hour in range(begin // HOUR, end // HOUR + 1)
        ]
        return max((p for (w, p), sign, most in samples if (w > most if sign == ">" else w < most)), default=0)

    def moves(self, vertex, time):
        for tail, head, cost, edge in self.arcs:
            if tail == vertex and self.risk(edge, tail, head, cost, time) < self.alpha:
                yield head, time + cost

    def without_stops(self):
        """The least travel time over every path that visits no vertex twice, or None."""

        def arrivals(path, time):
            if path[-1] == self.target:
                yield time - self.start
                return
            for head, later in self.moves(path[-1], time):
                if head not in path:
                    yield from arrivals([*path, head], later)

        return min(arrivals([self.source], self.start), default=None)

    def with_stops(self, delay=0, tick=120):
        """The least travel time when standing is tried a tick at a time, or None."""
        settled_weather = HOUR * (1 + max(max(hours) for hours in self.world.weather.values()))
        queue, seen = [(self.start + delay, self.source, True)], set()
        while queue:
            time, vertex, unmoved = heapq.heappop(queue)
            if vertex == self.target:
                return time - self.start
            if (state := (min(time, settled_weather), vertex, unmoved)) not in seen:
                seen.add(state)
                for head, later in self.moves(vertex, time):
                    heapq.heappush(queue, (later, head, False))
                if unmoved or (self.can_stand(vertex, time // HOUR) and self.can_stand(vertex, (time + tick) // HOUR)):
                    heapq.heappush(queue, (time + tick, vertex, unmoved))
        return None

    def assert_allowed(self, found):
        """Drive the steps again: they join up, and each is open, rightly timed and as risky as it says."""
        steps = found.steps
        assert (steps[0].node, steps[-1].node, steps[-1].edge) == (self.source, self.target, -1)
        time, unknown_s, max_risk = self.start, 0, 0
        for step, following in pairwise(steps):
            assert (step.node, following.node, step.cost, step.edge) in self.arcs
            assert step.agg_cost == time - self.start
            assert step.wait_s == int(step.wait_s) >= 0
            enter = time + int(step.wait_s)
            assert (step.enter_at - EIGHT).total_seconds() == enter
            if step.seq > 1:
                assert all(self.can_stand(step.node, hour) for hour in range(time // HOUR, enter // HOUR + 1))
                unknown_s += self.unknown_s(time, enter, step.node)
                max_risk = max(max_risk, self.standing_risk(step.node, time, enter))
            risk = self.risk(step.edge, step.node, following.node, int(step.cost), enter)
            assert risk < self.alpha
            assert (step.risk or 0) == float(risk)
            time = enter + int(step.cost)
            unknown_s += self.unknown_s(enter, time, step.node, following.node, edge=step.edge)
            max_risk = max(max_risk, risk)
        assert steps[-1].agg_cost == time - self.start
        assert (found.unknown_s, found.max_risk or 0) == (unknown_s, float(max_risk))
