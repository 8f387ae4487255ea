"""The plan of searches that answers a query. sql/search/planner.sql is its twin."""

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

from ..base.errors import DatabaseError
from .cache import Cache, Fetch
from .closures import Closures
from .labels import Labels
from .risk import Leg, Weather
from .schedule import delay_departure
from .search import Search
from .traversal import Traversal

_UNLIMITED = 2**31 - 1


class _Outcome(NamedTuple):
    legs: list[Leg]
    arrive_us: float
    floor_us: float


# None even with stops.
_NO_ROUTE = _Outcome([], inf, inf)


class Engine:
    """Answers one query at a time, and keeps what it has read for the next."""

    def __init__(self) -> None:
        self._forget()

    def _forget(self) -> None:
        self._cache = Cache()
        self._labels = Labels(0)
        self._leaf_count = 0

    def planner(self, query: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch) -> "Planner":
        # The ceilings come with the state, so they also hold for a query that was not made by `prepare`.
        self._cache.begin(state, fetch, min(query["cache_mb"], state["most_cache_mb"]))
        if self._leaf_count != self._cache.leaf_count:
            self._leaf_count = self._cache.leaf_count
            self._labels = Labels(self._leaf_count)
        return Planner(self._cache, self._labels, query, state["most_labels"])

    def answer(self, query: Mapping[str, Any], state: Mapping[str, Any], fetch: Fetch) -> dict[str, Any]:
        """Takes a prao_internal.query and gives a prao_internal.answer, each as a mapping."""
        try:
            return self.planner(query, state, fetch).answer()
        except MemoryError:
            # Raised below, once the traceback has let go of the search.
            self._forget()
        finally:
            if self._labels.oversized():
                self._labels = Labels(self._leaf_count)
        raise DatabaseError(
            "the search ran out of memory",
            "Lower the options max_labels and cache_mb. The owner can cap both in prao.ceiling.",
            "53200",
        )


class Planner:
    def __init__(self, cache: Cache, labels: Labels, query: Mapping[str, Any], most_labels: int) -> None:
        self._cache = cache
        self._labels = labels
        self._query = query
        self._most_labels = most_labels
        self._start_us: float = query["start_us"]
        self._traversal = Traversal(cache)

    def search(self, keywords: bool = True, area: bool = True, weather: bool = True) -> Search:
        query = self._query if weather else {**self._query, "limits": []}
        return Search(self._cache, self._labels, query, Closures(query, keywords, area), Weather(self._cache, query))

    def answer(self) -> dict[str, Any]:
        search = self.search()
        if self._cut_off(search):
            best = _NO_ROUTE
        elif self._query["wait"]:
            best = self._with_stops(search)
        else:
            best = self._without_stops(search)
        answer: dict[str, Any] = {
            "engine": "python",
            "stats": self._stats(search),
            "lower_bound_us": best.floor_us if best.floor_us < inf else None,
        }
        if best.arrive_us == inf:
            answer["status"] = "no_route" if best.floor_us == inf else "undecided"
            answer["cause"], legs = self._diagnose()
            if answer["cause"] == "weather" and not self._query["wait"] and best is not _NO_ROUTE:
                stopping = self._earliest_with_stops(search, self._start_us, inf)
                answer["stopping_arrival_us"] = stopping.arrive_us if stopping.legs else None
        else:
            legs = best.legs
            answer["status"] = "optimal" if best.floor_us >= best.arrive_us else "feasible"
            if self._query["wait"] and best.arrive_us > self._start_us + _driving_us(legs):
                arrivals = [self._start_us, *(leg.enter_us + leg.cost_us for leg in legs)]
                answer["waits_us"] = [leg.enter_us - at_us for leg, at_us in zip(legs, arrivals, strict=False)]
        answer["risks"], answer["unknown_us"], answer["doubtful"] = search.weather.assess(legs)
        answer["edges"] = [leg.edge for leg in legs]
        answer["forward"] = [leg.forward for leg in legs]
        return answer

    def _stats(self, search: Search) -> dict[str, Any]:
        stats = search.stats()
        stats["max_queue"] = self._traversal.largest_queue
        stats["nodes_read"] += self._traversal.nodes_read
        stats["nodes_pruned"]["keyword"] += self._traversal.keyword_nodes
        stats["nodes_pruned"]["weather"] += self._traversal.weather_nodes
        stats["cache_bytes"] = self._cache.size()
        return stats

    def _cut_off(self, search: Search) -> bool:
        source, parts = self._query["source"], search.closures.parts
        if self._query["blockage"]:
            return True
        if "traversal" in self._query["disabled"] or any(part["tail"] == -1 and part["head"] == -2 for part in parts):
            return False
        starts = {source >> 6} if source >= 0 else {part["head"] >> 6 for part in parts if part["tail"] == -1}
        return self._traversal.cut_off(search, starts)

    def _without_stops(self, search: Search) -> _Outcome:
        search.run("greedy", self._start_us, inf, -inf, _UNLIMITED)
        legs, arrive_us, floor_us = search.legs(), search.arrive_us, search.floor_us
        if floor_us < arrive_us:
            search.run("relaxed", self._start_us, arrive_us, floor_us, _UNLIMITED)
            floor_us = search.floor_us
        if floor_us == inf:
            return _NO_ROUTE
        if floor_us < arrive_us:
            search.run("paths", self._start_us, arrive_us, floor_us, min(self._query["max_labels"], self._most_labels))
            floor_us = max(floor_us, search.floor_us)
            if search.arrive_us < arrive_us:
                legs, arrive_us = search.legs(), search.arrive_us
        return _Outcome(legs, arrive_us, floor_us)

    def _with_stops(self, search: Search) -> _Outcome:
        best = self._earliest_with_stops(search, self._start_us, inf)
        # Another path may let the stops that remain on the way be taken at the start too.
        while best.legs and (start_us := best.arrive_us - _driving_us(best.legs)) > best.legs[0].enter_us:
            later = self._earliest_with_stops(search, start_us, best.arrive_us + 1)
            if not later.legs:
                break
            best = later
        return best

    def _earliest_with_stops(self, search: Search, start_us: float, before_us: float) -> _Outcome:
        """Stopping anywhere gives the earliest arrival there can be.

        Its stops can nearly always be moved to allowed places, and only otherwise is the larger search needed.
        """
        for mode, most_labels in (("relaxed", _UNLIMITED), ("stops", self._most_labels)):
            search.run(mode, start_us, before_us, -inf, most_labels)
            if search.floor_us < min(search.arrive_us, before_us):
                raise DatabaseError(
                    f"a trip with stops needs more than {most_labels} labels, which is the limit in prao.ceiling",
                    "Plan it in shorter stages.",
                    "54000",
                )
            legs, arrive_us = search.legs(), search.arrive_us
            if arrive_us == inf:
                return _NO_ROUTE
            if arrive_us == start_us + _driving_us(legs) or delay_departure(search.weather, legs, start_us, arrive_us):
                break
        return _Outcome(legs, arrive_us, arrive_us)

    def _diagnose(self) -> tuple[str, list[Leg]]:
        """Lift the obstacles one kind at a time, to find which is in the way."""
        query = self._query
        if query["limits"] and (legs := self._path(keywords=True, area=True)):
            return "weather", legs
        legs = self._path(keywords=False, area=False) if query["avoid_bitmap"] or query["area_edges"] else []
        if not legs:
            return "not_connected", []
        if not query["area_edges"] or not self._path(keywords=True, area=False):
            return "keywords", legs
        return "keywords_and_area" if self._path(keywords=False, area=True) else "area", legs

    def _path(self, keywords: bool, area: bool) -> list[Leg]:
        search = self.search(keywords, area, weather=False)
        if self._cut_off(search):
            return []
        search.run("greedy", self._start_us, inf, -inf, _UNLIMITED)
        return search.legs()


def _driving_us(legs: list[Leg]) -> float:
    return sum([leg.cost_us for leg in legs])
