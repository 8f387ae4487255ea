"""The searches for a trip under weights, each run only if those before it have left something unproven."""

from collections.abc import Callable
from math import inf

from ..rules.costing import Costing
from ..rules.roads import Passage
from ..rules.standing import Standing
from ..rules.weights import may_stand
from ..search.interval_search import IntervalSearch
from ..search.keeping import AllPaths, NoStops, Rule, Unbeaten
from ..search.outcome import NO_ROUTE, Outcome
from ..search.safe_intervals import SafeIntervals
from ..search.search import Search
from ..search.trip import Trip
from .lookahead import UNLIMITED
from .schedule import delay_departure, stands_where_allowed

# A search that keeps several labels in a state may make this many for each of the first search's.
_LABELS_PER_STATE = 4


def weighed(costing: Costing, passages: list[Passage], arrive_us: float) -> Outcome:
    """A route with its times, and nothing proven."""
    extra_us = sum([costing.extra_us(passage, passage.leave_us - passage.enter_us) for passage in passages])
    return Outcome(passages, arrive_us, -inf, True, extra_us)


def with_stops_placed(trip: Trip, standing: Standing, found: Outcome) -> Outcome:
    """Its stops go as near the start as they can, unless they are allowed as they are and that would weigh more."""
    start_us, placed = trip.query["start_us"], NO_ROUTE
    if found.arrive_us < inf and not found.drives_through(start_us):
        moved = [Passage().take(passage) for passage in found.passages]
        if delay_departure(trip.gate, standing, moved, start_us, found.arrive_us):
            placed = weighed(trip.costing, moved, moved[-1].leave_us)
    if stands_where_allowed(standing, found.passages):
        return placed.or_better(weighed(trip.costing, found.passages, found.arrive_us))
    return placed


class Weighing:
    """`fastest` searches with no weights. They forbid nothing, so that is what tells whether there is a route."""

    def __init__(self, trip: Trip, fastest: Callable[[], Outcome], trial: int, budget: int, most_labels: int) -> None:
        self._trip, self._fastest, self._start_us = trip, fastest, trip.query["start_us"]
        self._trial, self._budget, self._most_labels = trial, budget, most_labels
        self._best, self._floor_us = NO_ROUTE, -inf

    def best(self) -> Outcome:
        first = self._by_weight_alone(self._trial)
        if first.status() == "optimal":
            return first
        if not (first.finished and first.passages):
            fastest = self._fastest()
            if fastest.status() == "no_route":
                return fastest
            self._take(weighed(self._trip.costing, fastest.passages, fastest.arrive_us), fastest.floor_us)
        if not first.finished:
            self._trip.take_hierarchy()
            self._by_weight_alone(UNLIMITED if self._best.passages else self._trial)
        effort = min(max(self._budget, _LABELS_PER_STATE * self._trip.labels.count), self._most_labels)
        if self._best.passages and self._trip.labels.count > self._budget and self._pace_changes():
            # So long a search would not end in a proof, and seldom in a lighter route.
            effort = 0
        if may_stand(self._trip.query):
            self._with_stops(effort)
        else:
            self._without_stops(effort)
        return self._best._replace(floor_us=min(self._floor_us, self._best.weight_us))

    def _pace_changes(self) -> bool:
        return self._trip.costing.steady_until_us() < self._best.arrive_us

    def _is_open(self) -> bool:
        return self._floor_us < self._best.weight_us

    def _take(self, found: Outcome, floor_us: float) -> None:
        self._best, self._floor_us = self._best.or_better(found), max(self._floor_us, floor_us)

    def _search(self, rule: Rule, most_labels: int) -> Outcome:
        rule.weigh_by(self._trip.costing)
        return Search(self._trip, rule, self._start_us, self._best.weight_us, self._floor_us).run(most_labels)

    def _by_weight_alone(self, most_labels: int) -> Outcome:
        """One label for each state. That is exact for as long as no road is closed or changes its pace."""
        found = self._search(NoStops(self._trip.labels), most_labels)
        found = found._replace(floor_us=min(found.floor_us, self._trip.costing.steady_until_us()))
        self._take(found, found.floor_us)
        return found

    def _without_stops(self, effort: int) -> None:
        labels, query = self._trip.labels, self._trip.query
        # It must have a route to beat, or it would look for a change of pace for ever.
        minds_pace = self._best.arrive_us < inf
        for stops in (False, True) if query["limits"] or query["closing"] else (False,):
            if self._is_open():
                found = self._search(Unbeaten(labels, stops, minds_pace), effort)
                is_sound = minds_pace or self._trip.costing.is_constant
                self._take(
                    found if found.drives_through(self._start_us) else NO_ROUTE, found.floor_us if is_sound else -inf
                )
                if not found.finished:
                    return
        self._by_every_path()

    def _by_every_path(self) -> None:
        if self._is_open():
            found = self._search(AllPaths(self._trip.labels), self._budget)
            self._take(found, found.floor_us)

    def _with_stops(self, effort: int) -> None:
        """What a route might gain by coming later to a better pace is not sought, since it would stand for that."""
        trip = self._trip
        standing = Standing(trip.cache, trip.gate, trip.query, trip.query["stop_at"])
        if self._is_open() and not trip.costing.is_constant:
            # Allowing stops should not make the answer worse, and this may find such a gain with none.
            floor_us = self._floor_us
            self._without_stops(effort)
            self._floor_us = floor_us
        if self._is_open():
            anywhere = self._search(Unbeaten(trip.labels, True, False), effort)
            self._take(with_stops_placed(trip, standing, anywhere), anywhere.floor_us)
        if self._is_open():
            rule = SafeIntervals(trip.labels, trip.roads, trip.gate, standing)
            rule.weigh_by(trip.costing)
            found = IntervalSearch(trip, rule, self._start_us, self._best.weight_us, self._floor_us).run(effort)
            self._take(with_stops_placed(trip, standing, found), found.floor_us)
