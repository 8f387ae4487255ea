"""Other good routes beside the best. docs/best.md says what makes one.

Each round makes the roads found so far weigh more, and searches again. That gives routes with many small excursions,
so each is then searched for once more, by the true weights, among its own roads and those that the excursions left.
"""

from collections.abc import Mapping
from itertools import accumulate, pairwise
from math import inf
from typing import Any

from ..rules.costing import Costing
from ..rules.hours import held_until
from ..rules.standing import Standing
from ..rules.weights import Confining, Shunning, Weights, may_stand
from ..search.keeping import NoStops, StopAnywhere
from ..search.outcome import Outcome
from ..search.search import Search
from .deadline import put_off
from .planner import Planner
from .weighing import weighed, with_stops_placed

_MOST_WEIGHT, _MOST_SHARED = 1.3, 0.7
# The fields of a query that the search for a deadline changes.
AS_ASKED = ("start_us", "driver", "penalties", "driving_weight")
# An excursion from an earlier route that is less than this share of the way is a side trip.
_LEAST_EXCURSION = 0.2
# What a road gains in weight each time that it is found, and what leaving such roads weighs as a share of the best.
_SHUNNED_MORE, _TURNING_OFF = 0.4, 0.02
# On a route of more passages, an exact search would cover far more ground than that for the best did.
_LONG_ROUTE, _GREED = 200, 0.25


class Alternatives:
    def __init__(self, planner: Planner, best: Outcome) -> None:
        self._planner = planner
        self._trip, self._query, self._start_us = planner.trip, planner.query, planner.query["start_us"]
        self._best, self._budget = best, min(max(8 * planner.lookahead.most_aimed, 4096), planner.workspace.most_labels)
        self._standing = Standing(self._trip.cache, self._trip.gate, self._query, self._query["stop_at"])
        self._lengths_m: dict[int, float] = {}
        self._by_us = (self._query["arrive_by_us"] or inf) - self._query["margin_us"]
        self._greed = 1 + _GREED * (len(best.passages) > _LONG_ROUTE)

    def routes(self, most: int) -> list[Outcome]:
        """The best first."""
        best, trip = self._best, self._trip
        weight_us = best.weight_us - self._start_us
        shunning = Shunning(trip.cache, self._query, _TURNING_OFF * weight_us)
        chosen, found, last, too_heavy = [best], [best], best, 0
        trip.take_hierarchy()
        for _ in range(2 * most + 1):
            if len(chosen) >= most or too_heavy == 2 or not last.passages:
                break
            shunning.shun(last.passages, _SHUNNED_MORE)
            last = self._search(shunning, self._greed)
            if not last.passages and not last.finished:
                self._greed += _GREED
                last = self._search(shunning, self._greed)
            direct = self._without_side_trips(last, chosen)
            if direct.weight_us - self._start_us <= _MOST_WEIGHT * weight_us and direct.arrive_us <= self._by_us:
                found.append(direct)
                chosen = self._unlike(found)
            else:
                too_heavy += direct.weight_us < inf
        return chosen[:most]

    def in_time(self, most: int, asked: Mapping[str, Any]) -> list[Outcome]:
        """For a trip with a deadline. A longer way must leave sooner, so each has its own last minute to leave."""
        best, workspace = self._best, self._planner.workspace
        leave_us = best.passages[0].enter_us
        sooner_us = max(asked["start_us"], leave_us - (_MOST_WEIGHT - 1) * (best.arrive_us - leave_us))
        planner = Planner(workspace, held_until(asked, sooner_us))
        early = planner.best(self._by_us)
        chosen = [best]
        for route in Alternatives(planner, early).routes(most + 1) if early.passages else ():
            is_new = all(self.shared(route, other) <= _MOST_SHARED for other in chosen)
            if is_new and route.arrive_us <= self._by_us and len(chosen) < most:
                chosen.append(put_off(workspace, asked, route, self._by_us))
        return chosen

    def _search(self, weights: Weights, greed: float) -> Outcome:
        trip = self._trip
        rule = StopAnywhere(trip.labels) if may_stand(self._query) else NoStops(trip.labels)
        return Search(trip, rule.weigh_by(Costing(None, weights), greed), self._start_us).run(self._budget)

    def _without_side_trips(self, route: Outcome, earlier: list[Outcome]) -> Outcome:
        edges, along_m = {passage.edge for passage in route.passages}, self._along_m(route)
        for other in earlier if edges else ():
            places = {passage.to: n for n, passage in enumerate(other.passages, 1)} | {self._trip.roads.source: 0}
            meetings = [(0, 0), *((n, places[p.to]) for n, p in enumerate(route.passages, 1) if p.to in places)]
            for (left, first), (joined, past) in pairwise(meetings):
                if along_m[joined] - along_m[left] < _LEAST_EXCURSION * along_m[-1]:
                    edges.update(passage.edge for passage in other.passages[first:past])
        direct = self._search(Confining(self._trip.cache, self._query, edges), 1) if edges else route
        if self._planner.is_haul():
            return self._planner.haul_plans(self._by_us).fit(direct.passages)
        if may_stand(self._query):
            return with_stops_placed(self._trip, self._standing, direct)
        return weighed(self._trip.costing, direct.passages, direct.arrive_us)

    def _unlike(self, found: list[Outcome]) -> list[Outcome]:
        """In order of weight, each that shares little enough with those before it."""
        chosen: list[Outcome] = []
        for route in sorted(found, key=lambda route: route.weight_us):
            if all(self.shared(route, other) <= _MOST_SHARED for other in chosen):
                chosen.append(route)
        return chosen

    def shared(self, route: Outcome, other: Outcome) -> float:
        """How much of its length is on the other's roads."""
        edges, lengths_m = {passage.edge for passage in other.passages}, self._of_passages_m(route)
        shared_m = sum([m for passage, m in zip(route.passages, lengths_m, strict=True) if passage.edge in edges])
        return shared_m / sum(lengths_m) if any(lengths_m) else 1

    def _along_m(self, route: Outcome) -> list[float]:
        return list(accumulate(self._of_passages_m(route), initial=0.0))

    def _of_passages_m(self, route: Outcome) -> list[float]:
        if unmeasured := list({passage.edge for passage in route.passages} - self._lengths_m.keys()):
            edges, _, _, lengths_m = self._trip.cache.fetch("measures", unmeasured)[0]
            self._lengths_m.update(zip(edges, lengths_m, strict=True))
        return [self._lengths_m[passage.edge] * (passage.to_x - passage.from_x) for passage in route.passages]
