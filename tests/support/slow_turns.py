"""The slow solver under turn restrictions and limits. It keeps each route's whole history, and tries every step."""

import heapq
from collections import Counter
from functools import cache
from itertools import count
from typing import NamedTuple

import pytest

from .faces import both_engines, search
from .slow_solvers import HOUR, SlowSolver
from .worlds import EIGHT


class Stretch(NamedTuple):
    """Some or all of an edge, from one place to another. A place is a vertex, or "start" or "end" in mid-edge."""

    edge: int
    forward: bool
    tail: int
    head: int
    cost: int
    leaves: object
    reaches: object
    from_x: object = 0
    to_x: object = 1


class SlowTurns(SlowSolver):
    """An end is a vertex, or an edge and a fraction of it."""

    def __init__(self, world, source, target, avoid, options, **trip):
        super().__init__(world, source, target, avoid, **trip)
        self.u_turns = options.get("u_turns", False)
        binding = [(n, path, via) for n, (path, via, word) in enumerate(world.restrictions) if word in (None, *avoid)]
        self.banned = [(path, via, world.turn_times.get(n)) for n, path, via in binding]
        self.margin = 0
        self.first = "start" if isinstance(source, tuple) else source
        self.last = "end" if isinstance(target, tuple) else target
        self.stretches = [
            stretch
            for edge in world.edges
            for forward in (True, False)
            if not set(edge.keywords) & set(avoid) and self.fits(options.get("vehicle", {}), edge.id, forward)
            for stretch in self.stretches_of(edge, forward)
        ]
        self.memory = cache(self.memory)

    def fits(self, vehicle, edge, forward):
        limits = [row for row in self.world.limits if row[0] == edge and row[3] in (None, forward)]
        return all(vehicle.get(quantity, 0) <= most for _, quantity, most, _ in limits)

    def stretches_of(self, edge, forward):
        tail, head, cost = (*edge[1:3], edge.cost) if forward else (*edge[2:0:-1], edge.reverse_cost)

        def places(name, end):
            return [(name, end[1] if forward else 1 - end[1])] if isinstance(end, tuple) and end[0] == edge.id else []

        for leaves, from_x in [(tail, 0), *places("start", self.source)]:
            for reaches, to_x in [(head, 1), *places("end", self.target)]:
                if cost >= 0 and from_x <= to_x:
                    yield Stretch(
                        edge.id, forward, tail, head, int(cost * (to_x - from_x)), leaves, reaches, from_x, to_x
                    )

    def begins(self, history):
        """For each restriction that begins with these (edge, forward, head): its edges left, and its times."""
        edges = [edge for edge, _, _ in history]
        return [
            (len(path) - len(edges), times)
            for path, via, times in self.banned
            if path[: len(edges)] == edges and via in (None, history[0][2])
        ]

    def is_out_of_hours(self, history, time):
        """Whether entering the last of these at this time makes a turn that is then forbidden."""
        begun = (each for first in range(len(history) - 1) for each in self.begins(history[first:]))
        return any(
            times[0] <= time + self.margin and max(self.start, time - self.margin) < times[1]
            for left, times in begun
            if times and not left
        )

    def memory(self, history):
        """As much of the history as can still matter, or None if it breaks a rule."""
        tails = [history[first:] for first in range(len(history) - 1)]
        turns_back = len(history) > 1 and history[-1][0] == history[-2][0] and history[-1][1] != history[-2][1]
        if (turns_back and not self.u_turns) or any((0, None) in self.begins(tail) for tail in tails):
            return None
        return next((tail for tail in tails if any(left for left, _ in self.begins(tail))), history[-1:])

    def steps(self, place, memory, time):
        for way in self.stretches:
            history = (*memory, (way.edge, way.forward, way.head))
            after = way.leaves == place and self.memory(history)
            if after and self.world.turn_times and self.is_out_of_hours(history, time):
                continue
            if after and self.risk(way.edge, way.tail, way.head, way.cost, time, way.from_x, way.to_x) < self.alpha:
                yield way.reaches, after, time + way.cost

    def without_stops(self, factor=lambda edge: 1):
        """The least weight. No edge is driven twice the same way, unless the first time was in a longer restriction."""
        if self.with_stops(anywhere=True) is None:
            return None
        order = count()
        queue = [(0, next(order), self.start, self.first, (), frozenset([self.first]))]
        while queue:
            weight, _, time, place, memory, past = heapq.heappop(queue)
            if place == self.last:
                return weight
            for reached, after, later in self.steps(place, memory, time):
                states = [after, after[-1:]] if self.world.restrictions else [reached]
                if reached == self.last or past.isdisjoint(states):
                    more = (later - time) * factor(after[-1][0])
                    heapq.heappush(queue, (weight + more, next(order), later, reached, after, past | {states[0]}))
        return None

    def with_stops(self, tick=120, anywhere=False):
        settled = HOUR * (1 + max(max(hours) for hours in self.world.weather.values())) if self.limits else 0
        order, seen = count(), set()
        queue = [(self.start, next(order), self.first, ())]
        while queue:
            time, _, place, memory = heapq.heappop(queue)
            if place == self.last:
                return time - self.start
            if (state := (min(time, settled), place, memory)) not in seen:
                seen.add(state)
                for reached, after, later in self.steps(place, memory, time):
                    heapq.heappush(queue, (later, next(order), reached, after))
                if anywhere or not memory or all(self.can_stand(place, t // HOUR) for t in (time, time + tick)):
                    heapq.heappush(queue, (time + tick, next(order), place, memory))
        return None

    def assert_lawful(self, found):
        history = ()
        for edge, forward, step in zip(found.edges, found.forward, found.steps[:-1], strict=True):
            way = next(way for way in self.stretches if (way.edge, way.forward) == (edge, forward))
            history += ((edge, forward, way.head),)
            assert self.memory(history), history
            assert not self.is_out_of_hours(history, (step.enter_at - EIGHT).total_seconds())


def assert_best_everywhere(db, sql, solver, trip, wait, faces=None):
    best = solver.with_stops() if wait else solver.without_stops()
    for face in faces or both_engines(trip):
        found = search(face, db, sql, **trip, wait=wait)
        if best is None:
            assert (found.status, bool(found.reason)) == ("no_route", True), face
            continue
        assert (found.status, found.travel_s) == ("optimal", pytest.approx(best, abs=1e-4)), face
        solver.assert_lawful(found)
        if not isinstance(trip["source"], tuple):
            solver.assert_allowed(found)
    return found


def lone_edges(world, avoid):
    """Those that a point is sure to belong to."""
    pairs = Counter(frozenset(edge[1:3]) for edge in world.edges)
    joined = set(world.edges[0][1:3])
    for _ in world.edges:
        joined |= {end for pair in pairs if pair & joined for end in pair}
    return [
        edge
        for edge in world.edges
        if pairs[frozenset(edge[1:3])] == 1 and edge.source != edge.target and edge.source in joined
        if not set(edge.keywords) & set(avoid)
    ]
