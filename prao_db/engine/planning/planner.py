"""The searches that answer a trip, each run only if those before it have left something unproven."""

from collections.abc import Mapping
from math import inf
from typing import TYPE_CHECKING, Any

from ..rules.weights import may_stand
from ..search.keeping import AllPaths, NoStops
from ..search.order import LateEnoughFirst
from ..search.outcome import NO_ROUTE, Outcome
from ..search.search import Search
from ..search.trip import Shared, Trip
from ..search.workspace import Workspace
from .lookahead import UNLIMITED, Lookahead
from .stopping import Stopping
from .traversal import cut_off

if TYPE_CHECKING:
    from .haul_plans import HaulPlans

# A route that takes no more than this share over the floor is not worth a long search to improve on.
_NEAR_ENOUGH = 0.01


class Planner:
    """The trips of a matrix have something `shared`. Without stops, each of their searches keeps to the budget."""

    def __init__(self, workspace: Workspace, query: Mapping[str, Any], shared: Shared | None = None) -> None:
        self.workspace, self.query = workspace, query
        self._budget = min(query["max_labels"], workspace.most_labels)
        self._longest = max(self._budget, query["long_search"]) if shared else UNLIMITED
        self._start_us: float = query["start_us"]
        self.trip = Trip(workspace, query, shared)
        self.lookahead = Lookahead(self.trip, workspace.spare)
        # With stops even in a storm, and with stops at any vertex out of one, once a search has come to need them.
        self.anywhere = self.at_vertices = NO_ROUTE
        self._fastest: Outcome | None = None

    def best(self, by_us: float = inf) -> Outcome:
        """It need not look for a plan that arrives after by_us."""
        if self.query["blockage"] or ("traversal" not in self.trip.disabled and cut_off(self.trip)):
            return NO_ROUTE
        if not self.is_haul():
            return self._unruled()
        # A connection's first trip pays for every module that is imported, and most trips need none of these.
        from .hauling import Hauling

        best = Hauling(self.haul_plans(by_us), self.lookahead).best(self._unruled)
        self._fastest = self._fastest if self.trip.costing.weights else best
        return best

    def is_haul(self) -> bool:
        return bool(self.query["driver"] or (self.query["moving"] and may_stand(self.query)))

    def haul_plans(self, by_us: float = inf) -> "HaulPlans":
        from .haul_plans import HaulPlans

        return HaulPlans(self.trip, self.workspace.most_labels, by_us)

    def _unruled(self) -> Outcome:
        if self.trip.costing.weights is None:
            return self.fastest()
        from .weighing import Weighing

        trial = max(self.lookahead.most_aimed, 1)
        return Weighing(self.trip, self.fastest, trial, self._budget, self.workspace.most_labels).best()

    def fastest(self) -> Outcome:
        self._fastest = self._with_stops() if self.query["wait"] else self._without_stops()
        return self._fastest

    def soonest_us(self) -> float:
        """No route arrives before this, as far as the searches have shown."""
        return self._fastest.floor_us if self._fastest else self._start_us + self.trip.least_travel_us()

    def _without_stops(self) -> Outcome:
        trip, start_us = self.trip, self._start_us
        # With no weather or closure nothing stops, even where it may.
        if not (self.query["limits"] or self.query["closing"]):
            return self.lookahead.with_stops_anywhere(start_us)
        best = Search(trip, NoStops(trip.labels), start_us).run(self.lookahead.trial)
        if best.floor_us >= best.arrive_us:
            return best
        if not best.finished:
            trip.take_hierarchy()
        self.anywhere = self.lookahead.with_stops_anywhere(start_us, best.arrive_us, best.floor_us, self._longest)
        if self.anywhere.drives_through(start_us):
            return self.anywhere
        floor_us = self.anywhere.floor_us
        if not self.anywhere.finished:
            # Each search below would need more labels still.
            return Outcome(best.passages, best.arrive_us, floor_us)
        if floor_us < best.arrive_us and not best.finished:
            best = self._late_enough(best, floor_us)
        if floor_us < best.arrive_us:
            paths = Search(trip, AllPaths(trip.labels), start_us, best.arrive_us, floor_us).run(self._budget)
            best, floor_us = best.or_better(paths), max(floor_us, paths.floor_us)
        return Outcome(best.passages, best.arrive_us, floor_us)

    def _late_enough(self, best: Outcome, floor_us: float) -> Outcome:
        """The usual order would try every way that comes too soon for the weather, so the later ways go first."""
        trip, start_us = self.trip, self._start_us
        late = Search(trip, NoStops(trip.labels), start_us, best.arrive_us, order=LateEnoughFirst(floor_us))
        best = best.or_better(late.run(min(self.lookahead.most_aimed, trip.counts.labels)))
        near_us = floor_us + _NEAR_ENOUGH * (floor_us - start_us)
        if best.arrive_us <= near_us or self.lookahead.shut_out(self.anywhere, start_us):
            return best
        return best.or_better(Search(trip, NoStops(trip.labels), start_us, best.arrive_us, floor_us).run(self._longest))

    def stopping(self) -> Stopping:
        return Stopping(self.trip, self.lookahead, self._start_us, self.workspace.most_labels)

    def _with_stops(self) -> Outcome:
        stopping, stop_at = self.stopping(), self.query["stop_at"]
        self.anywhere = self.lookahead.with_stops_anywhere(self._start_us)
        self.at_vertices = stopping.at_any_vertex(self.anywhere)
        best = self.at_vertices if stop_at is None else stopping.only_at(stop_at, self.at_vertices, self._budget)
        return stopping.with_least_driving(best, self._budget)
