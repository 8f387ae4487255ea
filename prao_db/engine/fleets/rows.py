"""The searches from one source of a matrix to all its targets.

They take the steps of a trip's planner, each for all the targets that are left. Turn restrictions are ignored at
first, which takes a fraction of the work. No route that obeys them is sooner, so one that happens to is as good as any.
"""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..rules.roads import Roads
from ..rules.standing import Standing
from ..search.keeping import AllPaths, NoStops, NoStopsYet, Rule, StopAnywhere
from ..search.safe_intervals import SafeIntervals
from ..search.trip import Shared, Trip
from ..search.workspace import Workspace
from .cells import NO_ROUTE, UNDECIDED, Cell
from .one_to_many import OneToMany, unaimed
from .route_totals import FORBIDDEN_TURN, RouteTotals

Query = Mapping[str, Any]

# A one-to-many search is given about as much work as its targets would take one by one.
_LABELS_PER_TARGET = 3000
# Under turn restrictions a vertex has about this many states, and each is tried with this many arcs.
_STATES_PER_VERTEX = 3
# A trip takes as long as a one-to-many search does over so many labels.
_LABELS_PER_TRIP = 1000
# Every path can be tried only in a pocket of no more labels than this.
_POCKET = 1024


class Rows:
    """`arrivals` is a query with the parts of edges that lead to the targets, which number `width`."""

    def __init__(self, workspace: Workspace, routes: RouteTotals, shared: Shared, arrivals: Query, width: int) -> None:
        self._workspace, self._labels, self._routes, self._shared = workspace, workspace.labels, routes, shared
        self._arrivals = Roads(workspace.cache, {**arrivals, "source": -1, "target": -2, "split_edges": []})
        self._width, self._is_worthwhile, self._may_ignore_turns = width, True, True
        self._paths_budget = min(workspace.most_labels, arrivals["max_labels"])

    def cells(self, query: Query, goals: set[int]) -> dict[int, Cell]:
        """By state, leaving out those that need a trip of their own."""
        if not goals or not self._is_worthwhile:
            return {}
        self._labels.mid_edge_states, self._ran_out = self._width + 2, False
        try:
            cells = self._cells(query, goals)
        finally:
            self._labels.mid_edge_states = 2
        # Where the targets are too far apart for one source, they will be for the others.
        self._is_worthwhile = not self._ran_out or 2 * len(cells) >= len(goals)
        return cells

    def _cells(self, query: Query, goals: set[int]) -> dict[int, Cell]:
        if not (query["turning"] and self._may_ignore_turns):
            return self._found(query, query, goals)
        cells = self._found({**query, "turning": False}, query, goals)
        turned = {state for state, cell in cells.items() if cell.remarks & FORBIDDEN_TURN}
        cells = {state: cell for state, cell in cells.items() if state not in turned}
        if len(turned) * _LABELS_PER_TRIP <= self._made * _STATES_PER_VERTEX**2:
            return cells
        self._may_ignore_turns = 2 * len(turned) < len(goals)
        return cells | self._found(query, query, turned)

    def _found(self, query: Query, exact: Query, goals: set[int]) -> dict[int, Cell]:
        """`exact` is the same query, with its turn restrictions if this one ignores them."""
        trip, rule = self._trip(query), NoStopsYet(self._labels)
        if trip.costing.weights is not None:
            return self._by_weight(trip, exact, goals)
        search = OneToMany(trip, rule, query["start_us"])
        driven = search.settle(goals, budget := self._budget(query, goals))
        cells = self._driven(search, driven, exact if exact is not query else None)
        self._made, covered = self._labels.count, search.front_us == inf
        self._ran_out |= not covered and len(driven) < len(goals)
        # No route arrives sooner than one that may stop anywhere.
        search.allow_stops(rule.stops)
        anywhere = search.settle(goals, min(self._made + budget, self._workspace.most_labels)) if rule.stops else driven
        sooner = {state for state, label in anywhere.items() if label != driven.get(state)}
        cells = {state: cell for state, cell in cells.items() if state in anywhere}
        if search.front_us == inf:
            cells |= dict.fromkeys(self._beyond_reach(query, goals - anywhere.keys()), NO_ROUTE)
        unproven = {state: cells.pop(state, None) for state in sooner}
        if unproven and query["wait"]:
            return cells | self._with_stops(exact, sooner, self._budget(exact, goals))
        for state, cell in unproven.items():
            if cell or covered:
                cells[state] = cell._replace(status="feasible") if cell else UNDECIDED
        if unproven and self._made * (1 if exact is query else _STATES_PER_VERTEX) <= _POCKET:
            cells |= self._by_every_path(exact, sooner)
        return cells

    def _by_weight(self, trip: Trip, exact: Query, goals: set[int]) -> dict[int, Cell]:
        """It leaves out the targets that lie beyond a closed road or a change of pace."""
        query = trip.query
        search = OneToMany(trip, NoStops(self._labels).weigh_by(trip.costing), query["start_us"])
        driven = search.settle(goals, self._budget(query, goals))
        proven = {state: label for state, label in driven.items() if search.weight_of(label) <= search.proven_us()}
        cells = self._driven(search, proven, exact if exact["turning"] and not query["turning"] else None)
        self._made = self._labels.count
        self._ran_out |= search.front_us < inf and len(driven) < len(goals)
        if search.front_us == inf and not trip.gate.has_held_back and not query["local_bitmap"]:
            cells |= dict.fromkeys(goals - driven.keys(), NO_ROUTE)
        return cells

    def _budget(self, query: Query, goals: set[int]) -> int:
        states = _STATES_PER_VERTEX if query["turning"] else 1
        return min(self._workspace.most_labels, _LABELS_PER_TARGET * len(goals) * states)

    def _trip(self, query: Query) -> Trip:
        trip = unaimed(self._workspace, query, self._shared)
        trip.roads.add_ends(self._arrivals)
        return trip

    def _driven(self, search: OneToMany, found: dict[int, int], obeying: Query | None = None) -> dict[int, Cell]:
        totals = search.totals(self._routes, list(found.values()), obeying)
        return {state: Cell("optimal", *total) for state, total in zip(found, totals, strict=True)}

    def _beyond_reach(self, query: Query, missed: set[int]) -> set[int]:
        """Of those that a whole search has missed, the ones that no road for local access would help a trip to."""
        if not query["local_bitmap"]:
            return missed
        if len(missed) * _LABELS_PER_TRIP < self._made:
            return set()
        search = OneToMany(self._trip({**query, "local_bitmap": []}), StopAnywhere(self._labels), query["start_us"])
        reached = search.settle(missed, self._budget(query, missed))
        return missed - reached.keys() if search.front_us == inf else set()

    def _with_stops(self, query: Query, goals: set[int], budget: int) -> dict[int, Cell]:
        trip = self._trip(query)
        standing = Standing(trip.cache, trip.gate, query, query["stop_at"])
        search, found = self._search(trip, SafeIntervals(self._labels, trip.roads, trip.gate, standing), goals, budget)
        cells = dict.fromkeys(goals, NO_ROUTE) if search.front_us == inf else {}
        for state, label in found.items():
            cells[state] = Cell("optimal", *self._routes.of_route(trip.gate, search.passages_to(label)))
        return cells

    def _by_every_path(self, query: Query, goals: set[int]) -> dict[int, Cell]:
        search, found = self._search(self._trip(query), AllPaths(self._labels), goals, self._paths_budget)
        if search.front_us < inf and not found:
            # The next source is likely to be in the same pocket.
            self._paths_budget = max(self._paths_budget // 4, min(self._paths_budget, _POCKET))
        return (dict.fromkeys(goals, NO_ROUTE) if search.front_us == inf else {}) | self._driven(search, found)

    def _search(self, trip: Trip, rule: Rule, goals: set[int], budget: int) -> tuple[OneToMany, dict[int, int]]:
        search = OneToMany(trip, rule, trip.query["start_us"])
        return search, search.settle(goals, budget)
