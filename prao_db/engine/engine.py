"""The engine's front: a task in, its result out, and a cache between tasks."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ..base.errors import DatabaseError
from .fleets.fleet import Tell
from .fleets.route_totals import Measured, RouteTotals
from .plans.answers import answer, answers, replay
from .search.labels import Labels
from .search.workspace import Workspace
from .store.cache import Cache, Fetch

Found = TypeVar("Found")
# A row of one of the types in sql/common/types.sql, or of prao_internal.fetch_state.
Row = Mapping[str, Any]
# About 15 MB.
_MOST_EDGES_KEPT = 100_000


class Engine:
    """Does one task at a time, and keeps what it has read for the next."""

    def __init__(self) -> None:
        self._forget()

    def _forget(self) -> None:
        self._cache = Cache()
        self._labels = self._spare = Labels(0)
        # For the next matrix or reach, by the network's token.
        self._measured: dict[int, Measured] = {}

    def workspace(self, query: Row, state: Row, fetch: Fetch) -> Workspace:
        # The ceilings come with the state, so they also hold for a query that was not made by `prepare`.
        self._cache.begin(state, fetch, min(query["cache_mb"], state["most_cache_mb"]))
        if self._labels.leaf_count != self._cache.leaf_count:
            self._labels, self._spare = Labels(self._cache.leaf_count), Labels(self._cache.leaf_count)
        return Workspace(self._cache, self._labels, self._spare, state["most_labels"])

    def answer(self, query: Row, state: Row, fetch: Fetch) -> dict[str, Any]:
        """From a prao_internal.query to an answer."""
        return self.within_memory(lambda: answer(self.workspace(query, state, fetch), query))

    def replay(self, query: Row, path: Row, state: Row, fetch: Fetch) -> dict[str, Any]:
        """From a query and a prao_internal.path to an answer."""
        return self.within_memory(lambda: replay(self.workspace(query, state, fetch), query, path))

    def alternatives(self, plan: Row, state: Row, fetch: Fetch) -> list[dict[str, Any]]:
        """From a prao_internal.alternatives_plan to an answer for each route."""
        return self.within_memory(lambda: answers(self.workspace(plan["q"], state, fetch), plan["q"], plan["most"]))

    def matrix(self, plan: Row, state: Row, fetch: Fetch, tell: Tell) -> dict[str, Any]:
        """From a prao_internal.matrix_plan to its cells."""
        from .fleets.matrix import Matrix

        return self._for_a_fleet(plan, state, fetch, lambda space, routes: Matrix(space, routes, plan, tell).cells())

    def reach(self, plan: Row, state: Row, fetch: Fetch, tell: Tell) -> dict[str, Any]:
        """From a prao_internal.reach_plan to what is reached."""
        from .fleets.reach import Reach

        return self._for_a_fleet(plan, state, fetch, lambda space, routes: Reach(space, routes, plan, tell).reached())

    def _for_a_fleet(
        self, plan: Row, state: Row, fetch: Fetch, work: Callable[[Workspace, RouteTotals], Found]
    ) -> Found:
        workspace = self.workspace(plan["q"], state, fetch)
        # Taken out meanwhile, since work that is cancelled leaves some edges listed and not measured.
        routes = RouteTotals(self._cache, plan, self._measured.pop(state["network_token"], None))
        self._measured.clear()
        found = self.within_memory(lambda: work(workspace, routes))
        if len(routes.measured()[0]) <= _MOST_EDGES_KEPT:
            self._measured[state["network_token"]] = routes.measured()
        return found

    def within_memory(self, search: Callable[[], Found]) -> Found:
        """Do work that may run out of memory, and be fit for the next task if it does."""
        try:
            return search()
        except MemoryError:
            # Raised below, once the traceback has let go of the search.
            self._forget()
        finally:
            if self._labels.oversized() or self._spare.oversized():
                self._labels = self._spare = Labels(0)
        raise DatabaseError(
            "the search ran out of memory",
            "Lower the options max_labels and cache_mb. The owner can cap both in prao.ceiling.",
            "53200",
        )
