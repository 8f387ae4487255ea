"""The engine's front: a query in, an answer out, and a cache between queries."""

from collections.abc import Mapping
from typing import Any

from ..base.errors import DatabaseError
from .cache import Cache, Fetch
from .labels import Labels
from .planner import Planner


class Engine:
    """Answers one query at a time, and keeps what it has read for the next."""

    def __init__(self) -> None:
        self._forget()

    def _forget(self) -> None:
        self._cache = Cache()
        self._labels = self._spare = Labels(0)

    def planner(self, query: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch) -> Planner:
        # The ceilings come with the state, so they also hold for a query that was not made by `prepare`.
        self._cache.begin(state, fetch, min(query["cache_mb"], state["most_cache_mb"]))
        if self._labels.leaf_count != self._cache.leaf_count:
            self._labels, self._spare = Labels(self._cache.leaf_count), Labels(self._cache.leaf_count)
        return Planner(self._cache, self._labels, self._spare, query, state["most_labels"])

    def answer(
        self, query: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch, telling: bool = False
    ) -> dict[str, Any]:
        """Takes a prao_internal.query and gives a prao_internal.answer, each as a mapping."""
        try:
            return self.planner(query, state, fetch).answer(telling)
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
