"""A search from a source to everywhere, in order of time, or of weight under a rule that weighs."""

from collections.abc import Callable, Collection, Mapping
from math import inf
from typing import Any

from ..basics.buffers import zeros
from ..rules.roads import Passage
from ..rules.standing import Standing
from ..search.duty import Duty
from ..search.haul_search import HaulSearch, Terms
from ..search.interval_search import IntervalSearch
from ..search.keeping import Earliest, Rule, StopAnywhere
from ..search.safe_intervals import SafeIntervals
from ..search.search import Search
from ..search.trip import Shared, Trip
from ..search.workspace import Workspace
from .plain_arcs import PlainArcs
from .route_totals import RouteTotals, Totals

NEVER = inf
_STEP = 1024
# As a signed array holds them.
_BITS = [2**slot for slot in range(63)] + [-(2**63)]
_STEP_BETWEEN_REPORTS = 65536


def unaimed(workspace: Workspace, query: Mapping[str, Any], shared: Shared | None = None) -> Trip:
    """The query's target must be -2, with no part that leads there. A leaf with no way out may still be reached."""
    return Trip(workspace, {**query, "disabled": ["pivots", "hierarchy", "node_keyword", "node_time"]}, shared)


class OneToMany:
    """Its labels are good until the trip's next search. Nothing that it has not found comes before front_us."""

    def __init__(self, trip: Trip, rule: Rule, start_us: float, before_us: float = inf) -> None:
        self.labels, self.roads, self.leaf_count = trip.labels, trip.roads, trip.cache.leaf_count
        if isinstance(rule, SafeIntervals):
            self.search: Search = IntervalSearch(trip, rule, start_us, before_us)
        elif isinstance(rule, Duty):
            query = trip.query
            terms = Terms(not (query["limits"] or query["closing"] or query["traffic"] or query["slow_limits"]))
            standing = Standing(trip.cache, trip.gate, query, query["stop_at"])
            self.search = HaulSearch(trip, rule, standing, terms, before_us)
        else:
            self.search = Search(trip, rule, start_us, before_us)
        is_plain = isinstance(rule, Earliest) and trip.costing.is_constant
        is_plain = is_plain and not (self.labels.weighs or trip.query["turning"])
        self.plain_arcs = PlainArcs(self.search) if is_plain else None
        self.front_us = start_us
        # The labels that have been looked through, and the earliest of each goal among them.
        self.seen = 0
        self.earliest: dict[int, int] = {}

    def _run(self, most_labels: int) -> int:
        if self.plain_arcs is None:
            finished = self.search.run(most_labels).finished
        else:
            if most_labels >> 13 != self.labels.count >> 13:
                self.search.cache.fetch("nothing")
            self.plain_arcs.run(most_labels)
            finished = self.labels.queue.size == 0
        self.front_us = NEVER if finished else self.labels.queue.keys[0]
        return self.labels.count

    def settle(self, goals: Collection[int], most_labels: int) -> dict[int, int]:
        """The earliest label of each state among the goals that it reaches within the budget."""
        slots, earliest = zeros("q", self.leaf_count), self.earliest
        for state in goals:
            if state >= 0:
                slots[state >> 6] |= _BITS[state & 63]
        while self.seen <= most_labels and self.front_us < (
            max(map(self.weight_of, earliest.values())) if len(earliest) == len(goals) else NEVER
        ):
            first, self.seen = self.seen, self._run(min(most_labels, self.seen + _STEP))
            for label in range(first, self.seen):
                state = self.labels.states[label]
                wanted = state in goals if state < 0 else (slots[state >> 6] >> (state & 63)) & 1 != 0
                if wanted and (state not in earliest or self.weight_of(label) < self.weight_of(earliest[state])):
                    earliest[state] = label
        return {state: label for state, label in earliest.items() if self.weight_of(label) <= self.front_us}

    def finish(self, most_labels: int, tell: Callable[[float], None]) -> bool:
        """Says whether the budget was enough. `tell` hears of the time that it has come to."""
        while self._run(min(most_labels, self.labels.count + _STEP_BETWEEN_REPORTS)) <= most_labels:
            if self.front_us == NEVER:
                break
            tell(self.front_us)
        return self.front_us == NEVER

    def first_labels(self, doubt_us: float) -> list[tuple[int, int, int]]:
        """The state, label and arc's id of each arrival within doubt_us of the first there, but at the start."""
        firsts_us: dict[int, float] = {self.labels.states[0]: -NEVER}
        for label in range(1, self.labels.count):
            if self.weight_of(label) < firsts_us.get(self.labels.states[label], NEVER):
                firsts_us[self.labels.states[label]] = self.weight_of(label)
        found = []
        for label in range(1, self.labels.count):
            if (
                self.labels.arcs[label] >= 0
                and self.weight_of(label) - doubt_us <= firsts_us[self.labels.states[label]]
            ):
                passage = self.roads.copy(self.labels.states[self.labels.parents[label]], self.labels.arcs[label])
                found.append((self.labels.states[label], label, passage.arc_id()))
        return found

    def roads_entered(self, labels: list[int], until_us: float, least_us: float) -> list[tuple[int, float, float]]:
        """The id of each arc that leads to these labels or on from them, and from where to where it can be driven.

        Those that take less than least_us are left out.
        """
        search, entered = self.search, []
        for label in labels:
            state = self.labels.states[label]
            if label > 0:
                passage = self.roads.copy(self.labels.states[self.labels.parents[label]], self.labels.arcs[label])
                if search.costing.least_us(passage) >= least_us:
                    entered.append((passage.arc_id(), passage.from_x, 1.0))
            if search.turns is not None:
                search.turns.leave(label)
            for arc in range(self.roads.leave(state)):
                passage = self.roads.copy(state, arc)
                if search.costing.least_us(passage) < least_us or search.gate.bars(passage):
                    continue
                if search.turns is None or search.turns.allows(passage):
                    to_x = self._furthest(
                        passage, self.labels.times[label], min(until_us, search.rule.drives_until(label))
                    )
                    if to_x > passage.from_x:
                        entered.append((passage.arc_id(), passage.from_x, to_x))
        return entered

    def _furthest(self, passage: Passage, enter_us: float, until_us: float) -> float:
        """How far along its arc a vehicle gets by then. Where it is held back, that is found by halving."""
        gate, costing = self.search.gate, self.search.costing
        allowed, barred = 0.0, costing.share_at(passage, enter_us, max(enter_us, until_us))
        share = barred
        for _ in range(6):
            if gate.opens_at(costing.first_share(passage, share), enter_us) == enter_us:
                allowed = share
            else:
                barred = share
            if allowed == barred:
                break
            share = (allowed + barred) / 2
        return costing.first_share(passage, allowed).to_x

    def allow_stops(self, stops: list[tuple[int, float]]) -> None:
        """Go on from a search with none, now with stops anywhere. It makes labels only where they beat those it has."""
        self.search.rule = StopAnywhere(self.labels)
        for label, until_us in stops:
            self.search.stand(label, until_us)
            self.front_us = min(self.front_us, until_us)

    def weight_of(self, label: int) -> float:
        return self.labels.weight_us(label)

    def overlooked(self) -> bool:
        """Whether a route that the rule did not keep might have gone further."""
        return self.proven_us() < self.search.best_us

    def proven_us(self) -> float:
        """The rule has overlooked no route that weighs less."""
        steady_us = self.search.costing.steady_until_us() if self.labels.weighs else NEVER
        proven_us: float = min(self.search.overlooked_us, steady_us)
        return proven_us

    def passages_to(self, label: int) -> list[Passage]:
        return self.search.passages_to(label)

    def totals(self, routes: RouteTotals, ends: list[int], obeying: Mapping[str, Any] | None = None) -> list[Totals]:
        """Those of the ways to these labels, tested by the turns of a query if given."""
        routes.test_turns(obeying)
        number_of, trail = zeros("i", self.labels.count), zeros("i", self.labels.count)
        passage, gate = Passage(), self.search.gate
        for end in ends:
            label, depth = end, 0
            while label > 0 and number_of[label] == 0:
                trail[depth], label = label, self.labels.parents[label]
                depth += 1
            while depth > 0:
                depth -= 1
                parent, label = label, trail[depth]
                if self.labels.arcs[label] < 0:
                    number_of[label] = number_of[parent]
                    continue
                self.roads.leave(self.labels.states[parent])
                self.roads.describe(self.labels.arcs[label], passage)
                passage.leave_us = self.labels.times[label]
                passage.enter_us = self.search.entry_of(label, passage, passage.leave_us)
                number_of[label] = routes.add(gate, passage, number_of[parent])
        routes.test_turns(None)
        return routes.totals([number_of[end] for end in ends])
