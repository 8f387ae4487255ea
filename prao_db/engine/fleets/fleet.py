"""What a matrix and a reach share: ends that were placed once, and single trips between them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from ..planning.local_access import search_trip
from ..rules.hours import Hours, Logbook
from ..rules.weights import may_stand
from ..search.workspace import Workspace
from .cells import Cell
from .route_totals import RouteTotals

# Hears what is being counted, and how much is done of how much.
Tell = Callable[[str, int, int], None]
# A prao_internal.matrix_end.
End = Mapping[str, Any]

_TRIPS_PER_FETCH = 200
# The fields of an end that say where it is.
_PLACE = ("vertex", "snapped", "state")


class Fleet:
    """Takes a prao_internal.matrix_plan."""

    def __init__(self, workspace: Workspace, routes: RouteTotals, plan: Mapping[str, Any], tell: Tell) -> None:
        self.workspace, self.routes, self.plan, self.query, self._tell = workspace, routes, plan, plan["q"], tell
        # A route that takes less than this needs no rest, and no other place to stand than its start.
        self.unbroken_s = Logbook(Hours(workspace.cache, self.query), self.query["start_us"]).left_us() / 1e6
        if self.query["moving"] and may_stand(self.query):
            self.unbroken_s = 0

    def pause(self, what: str, done: int, total: int) -> None:
        # Each search may be too short to look for a cancellation itself.
        self.workspace.cache.fetch("nothing")
        self._tell(what, done, total)

    def leave(self, source: End, target: int, parts: list[Any]) -> dict[str, Any]:
        """Turns the totals to this source, and gives the query."""
        self.routes.start_at(source)
        ends = {"source": source["state"], "target": target, "opened": source["opened"]}
        split_edges = [part["edge"] for part in source["parts"]]
        return {**self.query, **ends, "parts": source["parts"] + parts, "split_edges": split_edges}

    def single_trips(self, pairs: Iterable[tuple[End, End]]) -> Iterator[tuple[Cell, int | None]]:
        """Each with the id of its last arc. Their ends are placed again, as those of any trip would be."""
        pairs = iter(pairs)
        while batch := list(islice(pairs, _TRIPS_PER_FETCH)):
            places = [[{name: end.get(name) for name in _PLACE} for end in pair] for pair in batch]
            for (source, _), ends in zip(batch, self.workspace.ask("trip_ends", [self.query, places]), strict=True):
                self.routes.start_at(source)
                self.routes.note_parts(ends)
                planner, best, passages, cause = search_trip(self.workspace, {**self.query, **ends})
                totals = self.routes.of_route(planner.trip.gate, passages) if cause is None else ()
                yield Cell(best.status(), *totals), passages[-1].arc_id() if passages else None
