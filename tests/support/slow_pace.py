"""Slow solvers under traffic, slow weather and a top speed, in exact fractions of a second from 08:00.

They suit a world whose wind and snow are sure and known everywhere, under the one limit `wind > 40`.
"""

import heapq
from fractions import Fraction
from math import floor

HOUR, HOURS = 3600, 6
HAIR = Fraction(1, 10**7)


class SlowPace:
    """An arc is its edge, its tail, its head and its cost at full speed, which is at least its edge's `least_s`.

    `snow_shares` has the share of the speed in snow over each depth.
    """

    def __init__(self, world, start, least_s, snow_shares, margin):
        self.world, self.start, self.snow_shares, self.margin = world, Fraction(start), snow_shares, margin
        self.arcs = [(e.id, e.source, e.target, max(e.cost, least_s.get(e.id, 0))) for e in world.edges]
        self.arcs += [
            (e.id, e.target, e.source, max(e.reverse_cost, least_s.get(e.id, 0)))
            for e in world.edges
            if e.reverse_cost >= 0
        ]
        self.sources = {edge.id: edge.source for edge in world.edges}

    def wind(self, vertex, hour):
        return self.world.weather["wind"][min(hour, HOURS - 1)][vertex][0]

    def share(self, arc, hour):
        edge, tail, head, _ = arc
        traffic = self.world.traffic.get((edge, tail == self.sources[edge])) or self.world.traffic.get((edge, None), ())
        snow = max(self.world.weather["snow"][min(max(hour, 0), HOURS - 1)][end][0] for end in (tail, head))
        in_snow = min([1, *(share for depth, share in self.snow_shares.items() if snow > depth)])
        return (traffic[hour] if 0 <= hour < len(traffic) else 1) * in_snow

    def pieces(self, arc, time):
        """For each hour of a passage: that hour, the costs covered when it begins and ends there, and when that is."""
        cost, covered = arc[3], 0
        while True:
            hour = floor(time / HOUR)
            more = min(cost - covered, ((hour + 1) * HOUR - time) * self.share(arc, hour))
            time += more / self.share(arc, hour)
            yield hour, covered, covered + more, time
            covered += more
            if covered == cost and time < (hour + 1) * HOUR:
                return

    def leave(self, arc, enter):
        return [*self.pieces(arc, Fraction(enter))][-1][3]

    def allows(self, arc, enter):
        """At every entry within the margin. Any that are forbidden run up to an opening, or to the end of those."""
        first, last = max(self.start, enter - self.margin), enter + self.margin
        inside = [time - HAIR for time in self._openings(arc) if first < time <= last] if self.margin else []
        return all(self.allows_just(arc, time) for time in {first, last, *inside})

    def allows_just(self, arc, enter):
        edge, tail, head, cost = arc
        for hour, *covered, _ in self.pieces(arc, Fraction(enter)):
            one, other = self.wind(tail, hour), self.wind(head, hour)
            if any(one + (other - one) * Fraction(each) / cost > 40 for each in covered):
                return False
        leave = self.leave(arc, enter)
        return not any(on == edge and starts <= leave and enter < ends for on, starts, ends, *_ in self.world.closures)

    def may_stand(self, vertex, begin, end):
        begin, end = max(self.start, begin - self.margin), end + self.margin
        return all(self.wind(vertex, hour) <= 40 for hour in range(floor(begin / HOUR), floor(end / HOUR) + 1))

    def without_stops(self, source, factor=lambda edge: 1):
        """For each vertex, the departure plus the least weight of any simple path. Unweighed, that is its arrival."""
        least = {}

        def drive(path, time, weight):
            least[path[-1]] = min(weight, least.get(path[-1], weight))
            for arc in self.arcs:
                if arc[1] == path[-1] and arc[2] not in path and self.allows(arc, time):
                    later = self.leave(arc, time)
                    drive([*path, arc[2]], later, weight + (later - time) * factor(arc[0]))

        drive([source], self.start, self.start)
        return least

    def _entry_to_cover(self, arc, left, time):
        while left > 0:
            hour = -floor(-time / HOUR) - 1
            less = min(left, (time - hour * HOUR) * self.share(arc, hour))
            time, left = time - less / self.share(arc, hour), left - less
        return time

    def _openings(self, arc):
        """When a closure or an hour ends, or the vehicle would be just where the wind is 40 as an hour ends."""
        _, tail, head, cost = arc
        times = {Fraction(ends) for _, _, ends, *_ in self.world.closures}
        for hour in range(HOURS):
            one, other = self.wind(tail, hour), self.wind(head, hour)
            along = cost * Fraction(40 - one, other - one) if one <= 40 < other else 0
            times.add(self._entry_to_cover(arc, along, Fraction((hour + 1) * HOUR)))
        return times

    def with_stops(self, source):
        """The same with stops, by Dijkstra's search over each vertex's calm hours."""
        earliest, seen, queue = {}, set(), [(self.start, source)]
        while queue:
            time, vertex = heapq.heappop(queue)
            if (state := (vertex, min(floor((time - self.margin) / HOUR), HOURS))) in seen:
                continue
            seen.add(state)
            earliest.setdefault(vertex, time)
            for arc in (arc for arc in self.arcs if arc[1] == vertex and arc[2] != source):
                for enter in {time, *(t + self.margin for t in self._openings(arc) if t + self.margin > time)}:
                    if (vertex == source or self.may_stand(vertex, time, enter)) and self.allows(arc, enter):
                        heapq.heappush(queue, (self.leave(arc, enter), arc[2]))
        return earliest
