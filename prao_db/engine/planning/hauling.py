"""The searches for a trip under a driver's hours, or one that may not stand at its start.

Each is run only if those before it have left something unproven. docs/architecture.md says what they prove.
"""

from collections.abc import Callable
from math import inf

from ...base.errors import DatabaseError
from ..rules.costing import Costing
from ..rules.hours import Logbook
from ..rules.roads import Passage, driving_us
from ..rules.standing import Standing
from ..rules.weights import Weights
from ..search.duty import Duty
from ..search.haul_search import Terms
from ..search.order import Greedy, NearestFirst
from ..search.outcome import Outcome
from .haul_plans import HaulPlans
from .lookahead import Lookahead

# A relaxed search has several labels in a state, and is given this many budgets. Where the pace varies, it has fewer.
_BUDGETS, _BUDGETS_AT_A_PACE = 16, 2
# So much that no time saved is worth more driving.
_DRIVING_WEIGHT = 1000
_GREED = 1.25


class Hauling:
    def __init__(self, plans: HaulPlans, lookahead: Lookahead) -> None:
        self._plans, self._lookahead, self._trip = plans, lookahead, plans.trip
        self._budget = min(plans.query["max_labels"], plans.most_labels)
        self._effort = self._budget * (_BUDGETS_AT_A_PACE if plans.pace_varies else _BUDGETS)
        self._in_calm = Standing(self._trip.cache, self._trip.gate, plans.query, None)

    def best(self, unruled: Callable[[], Outcome]) -> Outcome:
        """`unruled` searches with no driver, for a vehicle that may stand at its start."""
        plans, trip, known = self._plans, self._trip, Outcome([], inf, -inf)
        if trip.least_travel_us() <= Logbook(plans.hours, plans.start_us).left_us():
            known = unruled()
            if known.passages and plans.allows(known):
                return known
        elif plans.is_timed or plans.pace_varies:
            known = self._lookahead.with_stops_anywhere(plans.start_us)
        if known.status() == "no_route":
            return known
        trip.take_hierarchy()
        best = self.from_known(known.passages, known.floor_us)
        return self._with_least_driving(best) if plans.costing.weights is None else best

    def from_known(self, path: list[Passage], floor_us: float) -> Outcome:
        """Beginning with rests fitted to a path, if there is one. No plan weighs less than floor_us."""
        plans = self._plans
        plans.floor_us = floor_us
        plans.fit(path)
        if plans.is_open() and (plans.pace_varies or (not plans.best.passages and plans.crossings_us())):
            self._find_a_plan()
        if plans.is_open() and not (plans.is_timed or plans.pace_varies):
            self._with_nothing_in_the_way()
        elif plans.is_open() and self._waiting_anywhere():
            # Each search needs more labels than the one before it.
            if plans.is_open() and plans.is_timed:
                self._relaxed(plans.search(Terms(False, plans.pace_varies, self._in_calm), self._effort))
            if not plans.pace_varies or self._is_small():
                self._waiting_at_places()
        if plans.pace_varies and (self._is_small() or not plans.best.passages):
            tried = [passage for path in (*plans.paths_tried, plans.best.passages) for passage in path]
            plans.along(tried, Terms(rigid=True, patient=True))
        return plans.outcome()

    def _is_small(self) -> bool:
        return self._trip.labels.count <= self._lookahead.trial

    def _find_a_plan(self) -> None:
        """By the true clocks, and with no proof. The floor is far quicker to find with a plan to beat."""
        plans = self._plans
        for terms in (Terms(True), Terms(waits_in_calm=self._in_calm)):
            found = plans.search(terms, self._effort, proves=False)
            if not found.finished:
                found = plans.search(terms, self._effort, Greedy(_GREED), proves=False)
            if not found.passages or plans.fit(found.passages).weight_us <= found.weight_us or not plans.is_timed:
                return

    def _with_nothing_in_the_way(self) -> None:
        """No wait can help, so the search that may wait anywhere is exact."""
        plans = self._plans
        found = plans.search(Terms(True), plans.most_labels)
        if not found.finished:
            message = (
                f"a trip with rests needs more than {plans.most_labels} labels, which is the limit in prao.ceiling"
            )
            raise DatabaseError(message, "Plan it in shorter stages.", "54000")
        plans.raise_floor(found.floor_us)
        plans.take(found)

    def _relaxed(self, found: Outcome) -> bool:
        """Such a search gives a floor, and a path that stops can nearly always be fitted to."""
        self._plans.raise_floor(found.floor_us)
        self._plans.fit(found.passages)
        return found.finished

    def _waiting_anywhere(self) -> bool:
        """Says whether the search came to an end."""
        plans, trial = self._plans, self._lookahead.most_aimed
        terms = Terms(True, plans.pace_varies)
        if plans.is_timed and trial < self._effort:
            found = plans.search(terms, trial)
            if self._relaxed(found) or self._aimed_at_the_target_bound(terms, found.floor_us):
                return True
        return self._relaxed(plans.search(terms, self._effort))

    def _aimed_at_the_target_bound(self, terms: Terms, reached_us: float) -> bool:
        """A storm at the target would have the search cover all the ground that it can while it waits."""
        plans = self._plans
        resting = Duty(self._trip.labels, plans.hours, plans.crossings_us()).resting_from(plans.start_us)
        plans.raise_floor(self._lookahead.floor_with_rests(plans.start_us, resting))
        if plans.is_open() and plans.floor_us > reached_us:
            return self._relaxed(plans.search(terms, self._budget, NearestFirst(plans.floor_us)))
        return not plans.is_open()

    def _waiting_at_places(self) -> None:
        plans = self._plans
        for order in (NearestFirst(plans.floor_us), None):
            if plans.is_open():
                found = plans.search(Terms(), self._budget, order)
                plans.take(found)
                plans.raise_floor(-inf if plans.pace_varies else found.floor_us)
        if plans.is_open() and plans.pace_varies:
            self._relaxed(plans.search(Terms(hopeful=True), self._budget))

    def _with_least_driving(self, best: Outcome) -> Outcome:
        """A detour can tie with a wait, but only where a road has been found closed."""
        trip, query = self._trip, self._plans.query
        if not (best.passages and trip.gate.has_held_back) or driving_us(best.passages) <= trip.least_travel_us() + 1e6:
            return best
        costing = Costing(None, Weights(trip.cache, {**query, "driving_weight": _DRIVING_WEIGHT}))
        budget = min(self._budget, self._lookahead.trial) if self._plans.pace_varies else self._budget
        plans = HaulPlans(trip, budget, best.arrive_us, costing)
        plans.take(best)
        found = Hauling(plans, self._lookahead).from_known([], -inf)
        return Outcome(found.passages, found.arrive_us, min(best.floor_us, found.arrive_us))
