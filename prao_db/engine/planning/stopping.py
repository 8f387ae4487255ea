"""The searches for a trip with stops."""

from math import inf

from ...base.errors import DatabaseError
from ..rules.roads import driving_us
from ..rules.standing import Standing
from ..search.interval_search import IntervalSearch
from ..search.order import LeastDrivingFirst, NearestFirst
from ..search.outcome import NO_ROUTE, Outcome
from ..search.safe_intervals import SafeIntervals
from ..search.trip import Trip
from .lookahead import Lookahead
from .schedule import delay_departure, drive_through, latest_start


class Stopping:
    def __init__(self, trip: Trip, lookahead: Lookahead, start_us: float, most_labels: int) -> None:
        self._trip, self._lookahead, self._start_us, self._most_labels = trip, lookahead, start_us, most_labels
        self._at_vertices = Standing(trip.cache, trip.gate, trip.query, None)

    def at_any_vertex(self, anywhere: Outcome) -> Outcome:
        best = self.out_of_the_weather(anywhere, self._start_us, inf)
        # Another path may let the stops that remain on the way be taken at the start too.
        while best.stands_on_the_way():
            start_us = latest_start(self._trip.costing, best.passages, best.arrive_us)
            if start_us <= best.passages[0].enter_us:
                break
            anywhere = self._lookahead.with_stops_anywhere(start_us, best.arrive_us + 1)
            later = self.out_of_the_weather(anywhere, start_us, best.arrive_us + 1)
            if not later.passages:
                break
            best = later
        return best

    def out_of_the_weather(
        self, anywhere: Outcome, start_us: float, before_us: float, briefly: bool = False
    ) -> Outcome:
        """Stopping even in a storm gives the earliest arrival there can be.

        Those stops can nearly always be moved to allowed places, and only otherwise is the larger search needed.
        If `briefly`, as for the words of a reason, that is given up once it grows long.
        """
        floor_us = anywhere.arrive_us
        if floor_us == inf:
            return NO_ROUTE
        if self._reschedule(self._at_vertices, anywhere, start_us):
            return anywhere
        budget = self._lookahead.trial if briefly else self._lookahead.most_aimed
        best = self._search(self._at_vertices, start_us, before_us, floor_us, budget, aimed=True)
        if not (best.finished or briefly):
            best = self._search(self._at_vertices, start_us, before_us, floor_us, self._most_labels)
            if not best.finished:
                raise DatabaseError(
                    f"a trip with stops needs more than {self._most_labels} labels, which is the limit in prao.ceiling",
                    "Plan it in shorter stages.",
                    "54000",
                )
        return best if best.finished and best.passages else NO_ROUTE

    def only_at(self, stop_at: list[str], free: Outcome, budget: int, briefly: bool = False) -> Outcome:
        """`free` is the best with stops at any vertex, so none arrives sooner."""
        standing = Standing(self._trip.cache, self._trip.gate, self._trip.query, stop_at)
        start_us, floor_us = self._start_us, free.arrive_us
        if not free.stands_on_the_way() or self._reschedule(standing, free, start_us):
            return free
        best = drive_through(self._trip.gate, free.passages, start_us)
        for aimed in (True,) if briefly else (True, False):
            if floor_us < best.arrive_us:
                found = self._search(standing, start_us, best.arrive_us, floor_us, budget, aimed)
                best, floor_us = best.or_better(found), max(floor_us, found.floor_us)
            if floor_us < best.arrive_us and aimed and not briefly:
                # The time that `free` stands can often be passed on the roads beside it. That proves no floor.
                beside = {key >> 6 for passage in free.passages for key in (passage.tail, passage.to)}
                best = best.or_better(self._search(standing, start_us, floor_us + 1, floor_us, budget, True, beside))
        return Outcome(best.passages, best.arrive_us, floor_us)

    def with_least_driving(self, best: Outcome, budget: int) -> Outcome:
        """Of the plans that arrive when this one does, a driver wants the one with least driving."""
        trip, arrive_us = self._trip, best.arrive_us
        # A detour can tie with a wait, but only where a road has been found closed.
        if not (best.passages and trip.gate.has_held_back):
            return best
        standing = Standing(trip.cache, trip.gate, trip.query, trip.query["stop_at"])
        found = self._search(standing, self._start_us, arrive_us + 1, arrive_us, budget, least_driving=True)
        if found.passages and (found.arrive_us, driving_us(found.passages)) < (arrive_us, driving_us(best.passages)):
            return Outcome(found.passages, found.arrive_us, min(best.floor_us, found.arrive_us))
        return best

    def _search(
        self,
        standing: Standing,
        start_us: float,
        before_us: float,
        floor_us: float,
        budget: int,
        aimed: bool = False,
        leaves: set[int] | None = None,
        least_driving: bool = False,
    ) -> Outcome:
        trip = self._trip
        rule = SafeIntervals(trip.labels, trip.roads, trip.gate, standing, leaves, slivers=not least_driving)
        order = LeastDrivingFirst(rule) if least_driving else NearestFirst(floor_us, rule) if aimed else None
        search = IntervalSearch(trip, rule, start_us, before_us, floor_us, order)
        found = search.run(min(budget, self._most_labels))
        if found.passages:
            self._reschedule(standing, found, start_us)
        return found

    def _reschedule(self, standing: Standing, found: Outcome, start_us: float) -> bool:
        """Move its stops to allowed places, as near the start as they go, and say whether that can be done."""
        return found.drives_through(start_us) or delay_departure(
            self._trip.gate, standing, found.passages, start_us, found.arrive_us
        )
