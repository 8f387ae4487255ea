"""The engine's front: a query in, an answer out, and a cache between queries."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ..base.errors import DatabaseError
from .cache import Cache, Fetch
from .flood import Tell, flood_tree
from .labels import Labels
from .matrix import Cell, Matrix
from .planner import Planner
from .tally import Measured, Tally

Found = TypeVar("Found")
# About 15 MB.
_MOST_EDGES_KEPT = 100_000


class Engine:
    """Answers one query at a time, and keeps what it has read for the next."""

    def __init__(self) -> None:
        self._forget()

    def _forget(self) -> None:
        self._cache = Cache()
        self._labels = self._spare = Labels(0)
        # For the next matrix, by the network's token.
        self._measured: dict[int, Measured] = {}

    def _begin(self, query: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch) -> None:
        # The ceilings come with the state, so they also hold for a query that was not made by `prepare`.
        self._cache.begin(state, fetch, min(query["cache_mb"], state["most_cache_mb"]))
        if self._labels.leaf_count != self._cache.leaf_count:
            self._labels, self._spare = Labels(self._cache.leaf_count), Labels(self._cache.leaf_count)

    def planner(self, query: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch) -> Planner:
        self._begin(query, state, fetch)
        return Planner(self._cache, self._labels, self._spare, query, state["most_labels"])

    def answer(
        self, query: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch, telling: bool = False
    ) -> dict[str, Any]:
        """Takes a prao_internal.query and gives a prao_internal.answer, each as a mapping."""
        return self._within_memory(lambda: self.planner(query, state, fetch).answer(telling))

    def matrix(self, plan: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch, tell: Tell) -> dict[str, Any]:
        """Takes a prao_internal.matrix_plan and gives a prao_internal.cells."""
        self._begin(plan["q"], state, fetch)
        # Taken out meanwhile, since a matrix that is cancelled leaves some edges listed and not measured.
        tally = Tally(self._cache, plan, self._measured.pop(state["network_token"], None))
        self._measured.clear()
        cells = self._within_memory(
            lambda: Matrix(self._cache, self._labels, self._spare, tally, plan, state["most_labels"]).cells(tell)
        )
        if len(tally.measured()[0]) <= _MOST_EDGES_KEPT:
            self._measured[state["network_token"]] = tally.measured()
        columns = zip(*(cell or (None,) * len(Cell._fields) for cell in cells), strict=True)
        return dict(zip(Cell._fields, columns, strict=False))

    def flood(self, task: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch, tell: Tell) -> dict[str, Any]:
        """Takes the arguments of prao_internal.flood and gives a prao_internal.tree."""
        self._begin(task["q"], state, fetch)
        return self._within_memory(lambda: flood_tree(self._cache, self._labels, task, state["most_labels"], tell))

    def _within_memory(self, search: Callable[[], Found]) -> Found:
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
