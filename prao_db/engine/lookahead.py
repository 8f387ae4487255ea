"""Searches with one label a state that look ahead when they grow long. sql/search/lookahead.sql is its twin."""

from math import inf

from .keeping import Greedy, Relaxed, Rule
from .labels import Labels
from .probe import Probe, probe
from .search import Outcome, Search
from .trip import Trip

# After so many labels, a pocket of so many states is probed. Each probe costs a small part of the search so far.
_CHECKPOINTS = ((4096, 256), (32768, 1024), (262144, 8192))
_MOST_HURRIED = 16384


class Lookahead:
    """For one trip. `spare` is for the searches that it makes while another is under way."""

    def __init__(self, trip: Trip, spare: Labels) -> None:
        self._trip, self._spare = trip, spare
        self._probes: dict[tuple[float, int], Probe] = {}
        # A relaxed search that the greedy one has had run.
        self.relaxed: Outcome | None = None

    def greedy(self, start_us: float) -> Outcome:
        return self._run(Greedy, start_us, inf, -inf)

    def with_stops_anywhere(self, start_us: float, before_us: float = inf, floor_us: float = -inf) -> Outcome:
        """No route is known to arrive before floor_us."""
        return self._run(Relaxed, start_us, before_us, floor_us)

    def _run(self, rule: type[Rule], start_us: float, before_us: float, floor_us: float) -> Outcome:
        trip, tried_us = self._trip, -inf
        search = Search(trip, rule(trip.labels), start_us, before_us, floor_us)
        for most_labels, size in _CHECKPOINTS:
            found = search.run(most_labels)
            if found.finished:
                return found
            if trip.take_hierarchy():
                return self._run(rule, start_us, before_us, floor_us)
            ahead = self._probe(start_us, size)
            floor_us = max(floor_us, ahead.floor_us)
            if floor_us >= before_us:
                return Outcome([], inf, before_us)
            if rule is Relaxed and floor_us > max(found.floor_us, tried_us):
                tried_us = floor_us
                hurried = Search(trip, Relaxed(self._spare), start_us, before_us, floor_us, hurried=True)
                found = hurried.run(min(most_labels, _MOST_HURRIED))
                if found.finished:
                    return found
            elif rule is Greedy and ahead.storm_bound and self.relaxed is None and size == _CHECKPOINTS[0][1]:
                return self._if_shut_out(start_us, ahead) or self._run(rule, start_us, before_us, floor_us)
        return search.run()

    def _if_shut_out(self, start_us: float, ahead: Probe) -> Outcome | None:
        """A vehicle that gets to the pocket with no stop would be too early from every side, so no flood will help."""
        self.relaxed = relaxed = self.with_stops_anywhere(start_us, inf, ahead.floor_us)
        clock_us = start_us
        for number, leg in enumerate(relaxed.legs):
            if leg.enter_us > clock_us:
                near = sum(later.cost_us for later in relaxed.legs[number:]) <= 2 * ahead.radius_us
                return Outcome([], inf, relaxed.floor_us) if near else None
            clock_us += leg.cost_us
        return relaxed

    def _probe(self, start_us: float, size: int) -> Probe:
        if "probe" in self._trip.disabled:
            return Probe(-inf)
        if (start_us, size) not in self._probes:
            self._probes[start_us, size] = probe(self._trip, self._spare, start_us, size)
        return self._probes[start_us, size]
