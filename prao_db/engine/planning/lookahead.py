"""The search with stops anywhere, which takes better bounds when it grows long."""

from collections.abc import Callable
from math import inf

from ..rules.roads import driving_us
from ..search.keeping import StopAnywhere
from ..search.labels import Labels
from ..search.order import NearestFirst
from ..search.outcome import Outcome
from ..search.search import Search
from ..search.trip import Trip
from .target_bound import TargetBound, target_bound

UNLIMITED = 2**31 - 1


class Lookahead:
    """For one trip. `spare` is for the searches that it makes while another is under way."""

    def __init__(self, trip: Trip, spare: Labels) -> None:
        self._trip, self._spare = trip, spare
        # A search of more labels than this is a long one.
        self.trial: int = trip.query["long_search"]
        # The most labels for a search that aims at a floor. It ends soon or never.
        self.most_aimed = 8 * self.trial
        self._bounds: dict[tuple[float, int], TargetBound] = {}

    def with_stops_anywhere(
        self, start_us: float, before_us: float = inf, floor_us: float = -inf, budget: int = UNLIMITED
    ) -> Outcome:
        """No route is known to arrive before floor_us. Past the budget it gives up, with the best floor that it has."""
        trip, tried_us = self._trip, -inf
        search = Search(trip, StopAnywhere(trip.labels), start_us, before_us, floor_us)
        for most_labels, size in self._checkpoints():
            found = search.run(min(most_labels, budget))
            if found.finished:
                return found
            if trip.take_hierarchy():
                return self.with_stops_anywhere(start_us, before_us, floor_us, budget)
            floor_us = max(floor_us, self._bound(start_us, size).floor_us)
            if floor_us >= before_us:
                return Outcome([], inf, before_us)
            if floor_us > max(found.floor_us, tried_us):
                tried_us = floor_us
                aimed = Search(trip, StopAnywhere(self._spare), start_us, before_us, floor_us, NearestFirst(floor_us))
                found = aimed.run(min(most_labels, self.most_aimed))
                if found.finished:
                    return found
            if most_labels >= budget:
                break
        found = search.run(budget)
        return found if found.finished else Outcome([], inf, max(floor_us, found.floor_us), False)

    def floor_with_rests(self, start_us: float, resting: Callable[[float], float]) -> float:
        if "probe" in self._trip.disabled:
            return -inf
        return target_bound(self._trip, self._spare, start_us, self._checkpoints()[1][1], resting).floor_us

    def shut_out(self, anywhere: Outcome, start_us: float) -> bool:
        """Whether the fastest ways would reach the pocket too early from every side, so no long search helps."""
        ahead, clock_us = self._bound(start_us, self._checkpoints()[0][1]), start_us
        for number, passage in enumerate(anywhere.passages if ahead.storm_bound else []):
            if passage.enter_us > clock_us:
                return driving_us(anywhere.passages[number:]) <= 2 * ahead.radius_us
            clock_us = passage.leave_us
        return False

    def _checkpoints(self) -> tuple[tuple[int, int], ...]:
        """After so many labels, a pocket of so many states is searched. Each costs little beside the search so far."""
        trial = self.trial
        return (trial, max(trial // 16, 2)), (8 * trial, max(trial // 4, 4)), (64 * trial, max(2 * trial, 6))

    def _bound(self, start_us: float, size: int) -> TargetBound:
        if "probe" in self._trip.disabled:
            return TargetBound(-inf)
        if (start_us, size) not in self._bounds:
            self._bounds[start_us, size] = target_bound(self._trip, self._spare, start_us, size)
        return self._bounds[start_us, size]
