"""The latest time to leave, for a trip with `arrive_by`.

A vehicle may always stand at its start, so the earliest arrival never falls as the departure moves later. A few
searches therefore find the last whole minute that is in time.
"""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..rules.hours import held_until
from ..rules.roads import Passage
from ..rules.standing import Standing
from ..search.outcome import Outcome
from ..search.trip import Shared
from ..search.workspace import Workspace
from .hauling import Hauling
from .planner import Planner
from .schedule import delay_departure

_MINUTE_US = 6e7
# With no hunch it tries the very next minute. After so many tries, every other one halves what is left.
_FIRST_TRIES = 4


def unweighted(query: Mapping[str, Any]) -> Mapping[str, Any]:
    return {**query, "penalties": None, "driving_weight": 1}


class Deadline:
    """Takes the planner of the trip with no weights, and its plan. That must be in time."""

    def __init__(self, workspace: Workspace, planner: Planner, earliest: Outcome) -> None:
        self._workspace, self._query, self._shared = workspace, planner.query, Shared()
        self._by_us = self._query["arrive_by_us"] - self._query["margin_us"]
        self._planner, self._best = planner, earliest
        # Leaving at the first is in time, and at the second is not, or was not found to be.
        self._early_us = self._query["start_us"]
        self._late_us = _whole_minute(self._by_us - planner.trip.least_travel_us()) + _MINUTE_US
        self._is_proven = True

    def latest(self, weights: Mapping[str, Any]) -> tuple[Planner, Outcome]:
        """`weights` are the fields of the query that choose among the plans that are in time."""
        tries, hunch_us = 0, self._hunch_us()
        while (next_us := _whole_minute(self._early_us) + _MINUTE_US) < self._late_us:
            tries += 1
            if not self._early_us < hunch_us < self._late_us:
                halves = tries > _FIRST_TRIES and tries % 2
                hunch_us = max(_whole_minute((self._early_us + self._late_us) / 2), next_us) if halves else next_us
            hunch_us = self._hunch_us() if self._is_in_time(hunch_us) else self._after_a_miss_us(tries)
        planner, best = self._planner, self._best
        if best.passages and any(self._query[name] != weights[name] for name in weights):
            planner = Planner(self._workspace, held_until({**self._query, **weights}, self._early_us))
            best = Hauling(planner.haul_plans(self._by_us), planner.lookahead).from_known(best.passages, -inf)
        return planner, best if self._is_proven else best._replace(floor_us=-inf)

    def _hunch_us(self) -> float:
        """When the plan in hand could leave, were it put off for as long as its roads allow."""
        best, trip = self._best, self._planner.trip
        leave_us = best.passages[0].enter_us if best.passages else self._early_us
        hoped_us = leave_us + self._by_us - best.arrive_us
        if best.passages and not self._query["driver"]:
            moved = [Passage().take(passage) for passage in best.passages]
            standing = Standing(trip.cache, trip.gate, self._query, self._query["stop_at"])
            if delay_departure(trip.gate, standing, moved, self._early_us, self._by_us):
                hoped_us = moved[0].enter_us
        return min(_whole_minute(hoped_us), self._late_us - _MINUTE_US)

    def _after_a_miss_us(self, tries: int) -> float:
        return _whole_minute((self._early_us + self._late_us) / 2) if tries % 2 else -inf

    def _is_in_time(self, leave_us: float) -> bool:
        planner = Planner(self._workspace, held_until(self._query, leave_us), self._shared)
        found = planner.lookahead.with_stops_anywhere(leave_us, self._by_us + 1)
        if found.arrive_us <= self._by_us:
            found = planner.best(self._by_us)
        if found.arrive_us > self._by_us:
            self._late_us, self._is_proven = leave_us, found.floor_us > self._by_us
            return False
        self._planner, self._best = planner, found
        self._early_us = max(leave_us, _whole_minute(found.passages[0].enter_us)) if found.passages else leave_us
        return True


def put_off(workspace: Workspace, query: Mapping[str, Any], plan: Outcome, by_us: float) -> Outcome:
    """The same path, left at the last whole minute that is found to be in time."""
    early_us, late_us, shared = plan.passages[0].enter_us, by_us, Shared()
    while (middle_us := max(_whole_minute((early_us + late_us) / 2), _whole_minute(early_us) + _MINUTE_US)) < late_us:
        later = Planner(workspace, held_until(query, middle_us), shared).haul_plans(by_us).fit(plan.passages)
        early_us, late_us, plan = (middle_us, late_us, later) if later.passages else (early_us, middle_us, plan)
    return plan


def _whole_minute(time_us: float) -> float:
    return time_us // _MINUTE_US * _MINUTE_US
