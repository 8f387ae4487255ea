"""The plan of searches that answers a query. sql/search/planner.sql is its twin."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..base.errors import DatabaseError
from .cache import Cache
from .keeping import Greedy, Paths, Stops
from .labels import Labels
from .lookahead import MOST_AIMED, TRIAL, Lookahead
from .roads import Leg
from .schedule import delay_departure
from .search import Outcome, Search
from .traversal import cut_off
from .trip import Trip

# A route that takes no more than this share over the floor is not worth a flood to improve on.
_NEAR_ENOUGH = 0.01
# None even with stops.
_NO_ROUTE = Outcome([], inf, inf)
# The fields of a query that hold each kind, in the order that they are lifted.
_OBSTACLES = {
    "ends_only": ["local_bitmap"],
    "keywords": ["avoid", "avoid_bitmap", "area_edges"],
    "vehicle": ["vehicle"],
    "turns": ["turning"],
}


class Planner:
    def __init__(self, cache: Cache, labels: Labels, spare: Labels, query: Mapping[str, Any], most_labels: int) -> None:
        self._cache = cache
        self._labels, self._spare = labels, spare
        self._query = query
        self._most_labels = most_labels
        self._start_us: float = query["start_us"]
        self.trip = Trip(cache, labels, query)
        self._lookahead = Lookahead(self.trip, spare)
        # Stopping anywhere, once a search has come to need it.
        self._relaxed = _NO_ROUTE

    def answer(self) -> dict[str, Any]:
        trip, waiting = self.trip, self._query["wait"]
        best = _NO_ROUTE if self._cut_off(trip) else self._with_stops() if waiting else self._without_stops()
        answer: dict[str, Any] = {
            "engine": "python",
            "stats": trip.counts.stats() | {"fetches": self._cache.fetches},
            "lower_bound_us": best.floor_us if best.floor_us < inf else None,
        }
        if best.arrive_us == inf:
            answer["status"] = "no_route" if best.floor_us == inf else "undecided"
            answer["cause"], legs = self._diagnose()
            if not waiting and self._relaxed.legs:
                stopping = self._with_allowed_stops(self._relaxed, self._start_us, inf, briefly=True)
                answer["stopping_arrival_us"] = stopping.arrive_us if stopping.legs else None
        else:
            legs = best.legs
            answer["status"] = "optimal" if best.floor_us >= best.arrive_us else "feasible"
            if waiting and not _drives_through(best, self._start_us):
                arrivals = [self._start_us, *(leg.enter_us + leg.cost_us for leg in legs)]
                answer["waits_us"] = [leg.enter_us - at_us for leg, at_us in zip(legs, arrivals, strict=False)]
        answer["risks"], answer["unknown_us"], answer["doubtful"] = trip.gate.weather.assess(legs)
        answer["edges"] = [leg.edge for leg in legs]
        answer["forward"] = [leg.forward for leg in legs]
        answer["stats"]["cache_bytes"] = self._cache.size()
        return answer

    def _cut_off(self, trip: Trip) -> bool:
        return bool(self._query["blockage"]) or ("traversal" not in trip.disabled and cut_off(trip))

    def _without_stops(self) -> Outcome:
        trip, start_us = self.trip, self._start_us
        # With no weather nothing stops, and the relaxed search is the greedy one.
        if not self._query["limits"]:
            return self._lookahead.with_stops_anywhere(start_us)
        best = Search(trip, Greedy(self._labels), start_us).run(TRIAL)
        if best.floor_us >= best.arrive_us:
            return best
        if not best.finished:
            trip.take_hierarchy()
        self._relaxed = self._lookahead.with_stops_anywhere(start_us, best.arrive_us, best.floor_us)
        if _drives_through(self._relaxed, start_us):
            return self._relaxed
        floor_us = self._relaxed.floor_us
        if floor_us < best.arrive_us and not best.finished:
            best = self._late_enough(best, floor_us)
        if floor_us < best.arrive_us:
            budget = min(self._query["max_labels"], self._most_labels)
            paths = Search(trip, Paths(self._labels), start_us, best.arrive_us, floor_us).run(budget)
            best, floor_us = _sooner(best, paths), max(floor_us, paths.floor_us)
        return Outcome(best.legs, best.arrive_us, floor_us)

    def _late_enough(self, best: Outcome, floor_us: float) -> Outcome:
        """The greedy search would try every way that comes too soon for the weather, so dawdling goes first."""
        trip, start_us = self.trip, self._start_us
        dawdler = Search(trip, Greedy(self._labels), start_us, best.arrive_us, dawdle_us=floor_us)
        best = _sooner(best, dawdler.run(min(MOST_AIMED, trip.counts.labels)))
        near_us = floor_us + _NEAR_ENOUGH * (floor_us - start_us)
        if best.arrive_us <= near_us or self._lookahead.shut_out(self._relaxed, start_us):
            return best
        return _sooner(best, Search(trip, Greedy(self._labels), start_us, best.arrive_us, floor_us).run())

    def _with_stops(self) -> Outcome:
        self._relaxed = self._lookahead.with_stops_anywhere(self._start_us)
        best = self._with_allowed_stops(self._relaxed, self._start_us, inf)
        # Another path may let the stops that remain on the way be taken at the start too.
        while best.legs and (start_us := best.arrive_us - _driving_us(best.legs)) > best.legs[0].enter_us:
            relaxed = self._lookahead.with_stops_anywhere(start_us, best.arrive_us + 1)
            later = self._with_allowed_stops(relaxed, start_us, best.arrive_us + 1)
            if not later.legs:
                break
            best = later
        return best

    def _with_allowed_stops(
        self, relaxed: Outcome, start_us: float, before_us: float, briefly: bool = False
    ) -> Outcome:
        """Stopping anywhere gives the earliest arrival there can be.

        Its stops can nearly always be moved to allowed places, and only otherwise is the larger search needed.
        If `briefly`, as for the words of a reason, that is given up once it grows long.
        """
        if relaxed.arrive_us == inf:
            return _NO_ROUTE
        if self._reschedule(relaxed, start_us):
            return relaxed
        for hurry_us, most_labels in ((relaxed.arrive_us, TRIAL if briefly else MOST_AIMED), (-inf, self._most_labels)):
            rule = Stops(self._labels, self.trip.gate.weather, self.trip.roads.source)
            search = Search(self.trip, rule, start_us, before_us, relaxed.arrive_us, hurry_us)
            best = search.run(min(most_labels, self._most_labels))
            if best.finished and best.legs:
                self._reschedule(best, start_us)
                return best
            if best.finished or briefly:
                return _NO_ROUTE
        raise DatabaseError(
            f"a trip with stops needs more than {self._most_labels} labels, which is the limit in prao.ceiling",
            "Plan it in shorter stages.",
            "54000",
        )

    def _reschedule(self, found: Outcome, start_us: float) -> bool:
        """Move its stops to allowed places, as near the start as they go, and say whether that can be done."""
        weather = self.trip.gate.weather
        return _drives_through(found, start_us) or delay_departure(weather, found.legs, start_us, found.arrive_us)

    def _diagnose(self) -> tuple[str, list[Leg]]:
        """Lift the obstacles one kind after another, to find which is in the way."""
        query = self._query
        # Weather that always clears in the end cannot keep out a vehicle that may stop anywhere.
        by_weather = self._relaxed.legs or self.trip.gate.weather.closes_for_good
        if by_weather and (legs := self._path_without()):
            return "weather", legs
        lifted: list[str] = []
        for cause, fields in _OBSTACLES.items():
            lifted += fields
            if any(query[field] for field in fields) and (legs := self._path_without(*lifted)):
                return self._keywords_or_area() if cause == "keywords" else cause, legs
        return "not_connected", []

    def _keywords_or_area(self) -> str:
        if not self._query["area_edges"] or not self._path_without("local_bitmap", "area_edges"):
            return "keywords"
        return "keywords_and_area" if self._path_without("local_bitmap", "avoid", "avoid_bitmap") else "area"

    def _path_without(self, *lifted: str) -> list[Leg]:
        """The fastest with no weather, and none of the obstacles in these fields of the query."""
        eased = Trip(self._cache, self._labels, {**self._query, **{name: [] for name in ("limits", *lifted)}})
        return [] if self._cut_off(eased) else Lookahead(eased, self._spare).with_stops_anywhere(self._start_us).legs


def _driving_us(legs: list[Leg]) -> float:
    return sum([leg.cost_us for leg in legs])


def _drives_through(found: Outcome, start_us: float) -> bool:
    return found.arrive_us == start_us + _driving_us(found.legs)


def _sooner(best: Outcome, other: Outcome) -> Outcome:
    return other if other.arrive_us < best.arrive_us else best
