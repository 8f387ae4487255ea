"""The searches for a trip under a driver's hours, or one that may not stand at its start.

Each is run only if those before it have left something unproven. docs/model.md says what they prove.
"""

from collections.abc import Callable
from math import inf

from ...base.errors import DatabaseError
from ..rules.costing import Costing
from ..rules.hours import Hours, Logbook
from ..rules.roads import Passage, driving_us
from ..rules.standing import Standing
from ..rules.weights import Weights
from ..search.duty import Duty
from ..search.haul_search import HaulSearch, Terms
from ..search.order import NearestFirst, Order
from ..search.outcome import NO_ROUTE, Outcome
from ..search.trip import Trip
from .lookahead import Lookahead
from .weighing import weighed

# A search that may wait anywhere has several labels in a state, and is given this many budgets.
_BUDGETS = 16
# For each passage of a path that rests are fitted to.
_LABELS_PER_PASSAGE = 64
# So much that no time saved is worth more driving.
_DRIVING_WEIGHT = 1000


class Hauling:
    """Of the plans that arrive by by_us, it finds the best by the `costing`, which is the trip's unless given."""

    def __init__(
        self, trip: Trip, lookahead: Lookahead, most_labels: int, by_us: float = inf, costing: Costing | None = None
    ) -> None:
        self._trip, self._lookahead, self._query, self._by_us = trip, lookahead, trip.query, by_us
        query = trip.query
        self._start_us, self._costing = query["start_us"], costing or trip.costing
        self._budget, self._most_labels = min(query["max_labels"], most_labels), most_labels
        self._hours = Hours(trip.cache, query)
        self._standing = Standing(trip.cache, trip.gate, query, query["stop_at"])
        self._is_timed = bool(query["limits"] or query["closing"])
        self._pace_varies = bool(query["traffic"] or query["slow_limits"])
        self._best, self._floor_us = NO_ROUTE, -inf
        self._paths_tried: list[list[Passage]] = []

    def best(self, unruled: Callable[[], Outcome]) -> Outcome:
        """`unruled` searches with no driver, for a vehicle that may stand at its start."""
        trip = self._trip
        if trip.least_travel_us() <= Logbook(self._hours, self._start_us).left_us():
            known = unruled()
            if known.passages and self.allows(known):
                return known
        elif self._is_timed:
            known = self._lookahead.with_stops_anywhere(self._start_us)
        else:
            known = Outcome([], inf, -inf)
        if known.status() == "no_route":
            return known
        trip.take_hierarchy()
        best = self.from_known(known.passages, known.floor_us)
        return self._with_least_driving(best) if self._costing.weights is None else best

    def allows(self, found: Outcome) -> bool:
        first = found.passages[0]
        if self._query["moving"] and first.enter_us > self._start_us and not self._may_stand_at_start(first):
            return False
        return found.arrive_us <= self._by_us and Logbook(self._hours, self._start_us).allows(found.passages)

    def _may_stand_at_start(self, first: Passage) -> bool:
        source, until_us = self._trip.roads.source, first.enter_us + 1
        is_place = source >= 0 and self._standing.is_place(source)
        return is_place and self._standing.until(source, self._start_us, until_us) == until_us

    def from_known(self, path: list[Passage], floor_us: float) -> Outcome:
        """Beginning with rests fitted to a path, if there is one. No plan weighs less than floor_us."""
        self._floor_us = floor_us
        self.fit(path)
        if self._is_open():
            self._waiting_anywhere()
        if self._is_open() and (self._is_timed or self._pace_varies):
            self._waiting_at_places()
        if self._pace_varies:
            tried = [passage for path in (*self._paths_tried, self._best.passages) for passage in path]
            self._along(tried, Terms(rigid=True, patient=True))
        return self._best._replace(floor_us=min(self._floor_us, self._best.weight_us))

    def fit(self, path: list[Passage]) -> Outcome:
        """The best plan so far, once the stops have been placed on this path."""
        self._paths_tried += [path] * bool(path)
        self._along(path, Terms(not (self._is_timed or self._pace_varies)))
        if self._pace_varies and self._is_timed:
            self._along(path, Terms(rigid=True))
        return self._best

    def _along(self, path: list[Passage], terms: Terms) -> None:
        if path and self._is_open():
            terms = terms._replace(arcs={passage.arc_id() for passage in path})
            search = self._search(terms, NearestFirst(self._floor_us), crossings_us=0)
            self._take(search.run(min(_LABELS_PER_PASSAGE * (len(terms.arcs or ()) + 64), self._most_labels)))

    def _is_open(self) -> bool:
        return self._floor_us < self._best.weight_us

    def _take(self, found: Outcome) -> None:
        if found.arrive_us < inf:
            plan = weighed(self._costing, found.passages, found.passages[-1].leave_us if found.passages else found[1])
            if not plan.passages or self.allows(plan):
                self._best = self._best.or_better(plan)

    def _search(self, terms: Terms, order: Order | None = None, crossings_us: float | None = None) -> HaulSearch:
        duty = Duty(self._trip.labels, self._hours, self._crossings_us() if crossings_us is None else crossings_us)
        if self._costing.weights is not None:
            duty.weigh_by(self._costing)
        terms = terms._replace(by_us=self._by_us)
        return HaulSearch(self._trip, duty, self._standing, terms, self._best.weight_us, self._floor_us, order)

    def _crossings_us(self) -> float:
        """The time on all the ferries and trains that a better plan might take."""
        if not (self._query["driver"] and self._query["carrier_bitmap"]):
            return 0
        return self._trip.crossings_us(min(self._best.weight_us, self._by_us) - self._start_us)

    def _waiting_anywhere(self) -> None:
        """It gives a floor, and a path that stops can nearly always be fitted to."""
        is_exact = not (self._is_timed or self._pace_varies)
        effort = self._most_labels if is_exact else min(_BUDGETS * self._budget, self._most_labels)
        if not self._best.passages and (self._pace_varies or self._crossings_us()):
            # The floor is far quicker to find with a plan to beat.
            self.fit(self._search(Terms(True), crossings_us=0).run(effort).passages)
        terms = Terms(True, self._pace_varies)
        found = self._search(terms).run(min(effort, self._lookahead.most_aimed)) if self._is_timed else None
        if found is not None and not found.finished:
            found = self._aimed_at_the_target_bound(terms, found.floor_us)
        if found is None or not found.finished:
            found = self._search(terms).run(effort)
        if is_exact and not found.finished:
            message = f"a trip with rests needs more than {effort} labels, which is the limit in prao.ceiling"
            raise DatabaseError(message, "Plan it in shorter stages.", "54000")
        self._floor_us = max(self._floor_us, found.floor_us)
        if is_exact:
            self._take(found)
        else:
            self.fit(found.passages)

    def _aimed_at_the_target_bound(self, terms: Terms, reached_us: float) -> Outcome:
        """A storm at the target would have the search cover all the ground that it can while it waits."""
        start = Duty(self._trip.labels, self._hours, self._crossings_us())
        bound_us = self._lookahead.floor_with_rests(self._start_us, start.resting_from(self._start_us))
        self._floor_us = max(self._floor_us, bound_us)
        if not self._is_open():
            return Outcome([], inf, self._floor_us)
        if self._floor_us <= reached_us:
            return Outcome([], inf, reached_us, False)
        return self._search(terms, NearestFirst(self._floor_us)).run(min(self._lookahead.most_aimed, self._budget))

    def _waiting_at_places(self) -> None:
        searches = [(Terms(), NearestFirst(self._floor_us)), (Terms(), None)]
        for terms, order in searches + [(Terms(hopeful=True), None)] * self._pace_varies:
            if self._is_open():
                found = self._search(terms, order).run(self._budget)
                if terms.hopeful or not self._pace_varies:
                    self._floor_us = max(self._floor_us, found.floor_us)
                if terms.hopeful:
                    self.fit(found.passages)
                else:
                    self._take(found)

    def _with_least_driving(self, best: Outcome) -> Outcome:
        """A detour can tie with a wait, but only where a road has been found closed."""
        trip = self._trip
        if not (best.passages and trip.gate.has_held_back) or driving_us(best.passages) <= trip.least_travel_us() + 1e6:
            return best
        costing = Costing(None, Weights(trip.cache, {**self._query, "driving_weight": _DRIVING_WEIGHT}))
        other = Hauling(trip, self._lookahead, min(self._budget, self._most_labels), best.arrive_us, costing)
        other._take(best)
        found = other.from_known([], -inf)
        return Outcome(found.passages, found.arrive_us, min(best.floor_us, found.arrive_us))


def where_hours_run_out(trip: Trip, passages: list[Passage]) -> tuple[int, str] | None:
    """The first passage that cannot be driven even with every rest taken, by its number, and the rule it breaks."""
    query = trip.query
    logbook = Logbook(Hours(trip.cache, query), query["start_us"])
    standing = Standing(trip.cache, trip.gate, query, query["stop_at"])
    for number, passage in enumerate(passages, 1):
        if (number == 1 and not query["moving"]) or (passage.from_x == 0 and standing.is_place(passage.tail)):
            logbook.rest(inf, passage.enter_us)
        if not logbook.follow(passage):
            return number, logbook.limit()
    return None
