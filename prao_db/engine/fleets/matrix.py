"""The searches for a matrix. docs/fleets.md says what its cells prove."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..planning.diagnosis import diagnose
from ..planning.local_access import may_open_further
from ..planning.planner import Planner
from ..search.keeping import NoStops
from ..search.search import Search
from ..search.trip import Shared, Trip
from ..search.workspace import Workspace
from .cells import NO_ROUTE, Cell, Cells
from .fleet import End, Fleet, Tell
from .route_totals import RouteTotals
from .rows import Rows

# With no more unproven cells than this, each is searched again as a trip.
_MOST_RETRIED = 100


class Matrix(Fleet):
    """A cell comes from its row's searches if it can, else from a trip on the same ends, else from a single trip."""

    def __init__(self, workspace: Workspace, routes: RouteTotals, plan: Mapping[str, Any], tell: Tell) -> None:
        super().__init__(workspace, routes, plan, tell)
        self._sources, self._targets = plan["sources"], plan["targets"]
        self._width, self._total = len(self._targets), len(self._sources) * len(self._targets)
        # By source, the columns that no search is shared with.
        self._apart = [source["apart"] or () for source in self._sources]
        self._shared, self._cells, self._done = Shared(), Cells(self._total), 0

    def cells(self) -> dict[str, Any]:
        """A prao_internal.cells."""
        self._from_rows()
        self._from_shared_trips()
        pairs = ((self._sources[n // self._width], self._targets[n % self._width]) for n in self._cells.unknown())
        for place, (cell, _) in zip(self._cells.unknown(), self.single_trips(pairs), strict=True):
            self._cells[place] = cell
            self._advance(1)
        return self._cells.as_row()

    def _advance(self, cells: int) -> None:
        self._done += cells
        self.pause("cells", self._done, self._total)

    def _from_rows(self) -> None:
        """Each target in mid-edge has a state of its own, from -3 down."""
        states = [end["state"] if end["state"] >= 0 else -3 - column for column, end in enumerate(self._targets)]
        parts = [{**part, "head": states[n]} for n, end in enumerate(self._targets) for part in end["parts"]]
        rows = Rows(self.workspace, self.routes, self._shared, {**self.query, "parts": parts}, self._width)
        for row, source in enumerate(self._sources):
            apart = set(self._apart[row])
            columns = [column for column in range(self._width) if column + 1 not in apart]
            goals = {n: states[n] for n in columns if not (source["blocked"] or self._targets[n]["blocked"])}
            found, known = rows.cells(self.leave(source, -2, []), set(goals.values())), 0
            for column in columns:
                if (cell := found.get(goals[column]) if column in goals else NO_ROUTE) and self._holds(cell):
                    self._cells[row * self._width + column] = cell
                    known += 1
            for column in self._apart[row]:
                if cell := self._staying(source, self._targets[column - 1]):
                    self._cells[row * self._width + column - 1] = cell
                    known += 1
            self._advance(known)

    def _holds(self, cell: Cell) -> bool:
        """A row's searches know nothing of a driver, or of a start that is no place to stand."""
        return cell is NO_ROUTE or self.unbroken_s == inf or (cell.travel_s or inf) < self.unbroken_s

    def _staying(self, source: End, target: End) -> Cell | None:
        """From a point in mid-edge to itself, unless something forbids being there. Every square matrix has these."""
        if (
            source["state"] != -1
            or source["snapped"] != target["snapped"]
            or source["home"] is not None
            or source["blocked"]
        ):
            return None
        parts = [{**part, "head": -2, "to_x": part["from_x"], "cost_us": 0} for part in source["parts"]]
        self.routes.note_parts({"parts": parts, "lengths_m": [0.0] * len(parts)})
        trip = Trip(self.workspace, self.leave(source, -2, []) | {"parts": parts}, self._shared)
        best = Search(trip, NoStops(trip.labels), self.query["start_us"]).run()
        return Cell("optimal", *self.routes.of_route(trip.gate, best.passages)) if best.passages else None

    def _from_shared_trips(self) -> None:
        """Trips to one target share its bounds. A pair that may need roads for local access is left unknown."""
        few = self._cells.count("feasible") + self._cells.count("undecided") <= _MOST_RETRIED
        for place in self._cells.by_columns(self._width, [None, "feasible", "undecided"] if few else [None]):
            row, column = divmod(place, self._width)
            if column + 1 not in self._apart[row]:
                before = self._cells[place]
                after = self._cells[place] = _better(self._trip(self._sources[row], self._targets[column]), before)
                self._advance((after is not None) - (before is not None))

    def _trip(self, source: End, target: End) -> Cell | None:
        query = self.leave(source, target["state"], target["parts"])
        query["split_edges"] += [part["edge"] for part in target["parts"]]
        planner = Planner(self.workspace, query, self._shared)
        best = planner.best()
        if best.arrive_us < inf:
            return Cell(best.status(), *self.routes.of_route(planner.trip.gate, best.passages))
        return None if query["local_bitmap"] and may_open_further(query, diagnose(planner)[0]) else Cell(best.status())


def _better(trip: Cell | None, from_row: Cell | None) -> Cell | None:
    if trip is None or from_row is None or from_row.travel_s is None or trip.status == "optimal":
        return trip
    return from_row if trip.travel_s is None or from_row.travel_s < trip.travel_s else trip
