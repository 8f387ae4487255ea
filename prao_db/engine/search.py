"""The search loop: the paper's Algorithm 2, best bound first. sql/search/ has its twins.

It knows no rule of the road. `Roads` gives the arcs, `Gate` tests them, `Turns` tells apart the ways to be at a vertex,
`Bounds` looks ahead to the target, and a `Rule` says which labels to keep.
"""

from math import inf
from typing import NamedTuple

from .keeping import Rule
from .roads import Leg
from .spans import Spans
from .trip import Trip
from .turns import Turns

NEVER = inf
_STANDING = -1
_FIRST = 2.0**52


class Outcome(NamedTuple):
    """arrive_us is infinite if no route was found. None arrives before floor_us, as far as the search can tell."""

    legs: list[Leg]
    arrive_us: float
    floor_us: float
    finished: bool = True

    def leave_by_us(self) -> float:
        """When it would leave, were all its stops at the start."""
        return self.arrive_us - sum([leg.cost_us for leg in self.legs])

    def status(self) -> str:
        if self.arrive_us == inf:
            return "no_route" if self.floor_us == inf else "undecided"
        return "optimal" if self.floor_us >= self.arrive_us else "feasible"

    def or_sooner(self, other: "Outcome") -> "Outcome":
        return other if other.arrive_us < self.arrive_us else self


class Search:
    """Looks for the earliest arrival before before_us, and is content with one by enough_us.

    Labels go least estimate first, except that a search may aim at a floor, before which no route arrives:

    - With hurry_us, those that could still arrive by then go first, nearest the target first. That ends at once if
      they can, and may label states over and over if they cannot. Spans that end too soon for it come next.
    - With dawdle_us, one that is too early counts as that much too late. So the search first drives out of its way to
      use up the spare time, and does not try all the ways that come too soon. It ends at the first route that it
      finds, and proves nothing.
    """

    def __init__(
        self,
        trip: Trip,
        rule: Rule,
        start_us: float,
        before_us: float = inf,
        enough_us: float = -inf,
        hurry_us: float = -inf,
        dawdle_us: float = -inf,
    ) -> None:
        self.hurry_us, self.dawdle_us = hurry_us, dawdle_us
        self._begin(trip, rule, start_us, before_us, enough_us)

    def _begin(self, trip: Trip, rule: Rule, start_us: float, before_us: float, enough_us: float) -> None:
        self.cache, self.roads, self.gate, self.bounds = trip.cache, trip.roads, trip.gate, trip.bounds
        self.labels, self.queue, self.counts, self.rule = rule.labels, rule.labels.queue, trip.counts, rule
        self.by_node_keyword, self.by_node_time = "node_keyword" not in trip.disabled, "node_time" not in trip.disabled
        self.by_edge_time = "edge_time" not in trip.disabled
        self.allowance, self.start_us, self.enough_us = trip.allowance, start_us, enough_us
        self._beat(before_us)
        # The least estimate of any route that the rule overlooks.
        self.overlooked_us = NEVER
        self.found = -1
        # That of the label in hand, and the least of those of its arcs that are put off.
        self.rank_us = self.put_off_us = NEVER
        self.leg = Leg()
        self.spans = rule if isinstance(rule, Spans) else None
        self.labels.reset()
        self.turns = Turns(trip.cache, self.labels, trip.query) if trip.query["turning"] else None
        self.start_also(self.roads.source, start_us)

    def start_also(self, state: int, time_us: float) -> None:
        visit = self.labels.find_visit(state >> 6)
        if visit < 0:
            visit = self.labels.add_visit(state >> 6)
            self.counts.leaves_read += 1
        self._add(state, 64 * visit + (state & 63), time_us, -1, _STANDING)

    def _beat(self, arrive_us: float) -> None:
        """best_us is the paper's λ. Edits can make an estimate too high, so only one from cutoff_us on is hopeless."""
        self.best_us = arrive_us
        self.cutoff_us = arrive_us + self.allowance.within(arrive_us - self.start_us)

    def run(self, most_labels: int = 2**31 - 1) -> Outcome:
        """It can be run again with more labels, and goes on from where it was."""
        while self.queue.size > 0 and self.queue.keys[0] < self.cutoff_us and self.best_us > self.enough_us:
            if self.labels.count > most_labels:
                return self._outcome(max(self.queue.keys[0], self.start_us), False)
            self.rank_us = self.queue.keys[0]
            label = self.queue.pop()
            if not self.rule.superseded(label):
                self.cache.make_room()
                self.expand(label)
        return self._outcome(NEVER, True)

    def _outcome(self, unexplored_us: float, finished: bool) -> Outcome:
        floor_us = min(self.overlooked_us, unexplored_us)
        if floor_us >= self.cutoff_us or self.best_us <= self.enough_us:
            floor_us = self.best_us
        else:
            floor_us = max(self.start_us, floor_us - self.allowance.within(min(floor_us, self.best_us) - self.start_us))
        if self.found < 0:
            return Outcome([], NEVER, min(floor_us, self.best_us), finished)
        return Outcome(self.legs_to(self.found), self.best_us, min(floor_us, self.best_us), finished)

    def expand(self, label: int) -> int:
        state, now_us = self.labels.states[label], self.labels.times[label]
        leg, first_opening_us = self.leg, NEVER
        if self.turns is not None:
            self.turns.leave(label)
        for arc in range(self.roads.leave(state)):
            head = self.roads.describe(arc, leg)
            if self.gate.bars(leg):
                continue
            arrive_us = now_us + leg.cost_us
            spot = self._spot(head, arrive_us)
            if self.turns is not None and spot >= 0:
                spot = self._turn(self.turns, label, spot, arrive_us)
            elif head == state and self.spans is None:
                # A loop serves only for turning round, or to pass time between stops.
                continue
            if spot < 0 or not self.rule.admits(label, head, spot, arrive_us):
                continue
            if self.by_edge_time and (
                arrive_us + self._bound(head, spot) >= self.cutoff_us or arrive_us >= self.best_us
            ):
                self.counts.time_edges += 1
                continue
            if self.spans is not None:
                self._project(self.spans, label, spot, arc)
                continue
            opens_us = self.gate.opens_at(leg, now_us)
            if opens_us == now_us:
                self._add(head, spot, arrive_us, label, arc)
                continue
            first_opening_us = min(first_opening_us, opens_us)
            if self.rule.overlooks(spot, opens_us + leg.cost_us):
                self.overlooked_us = min(self.overlooked_us, opens_us + leg.cost_us + self._bound(head, spot))
        if self.put_off_us < NEVER:
            self.queue.push(self.put_off_us, label)
            self.put_off_us = NEVER
        resume_us = self.rule.stand_until(label, first_opening_us)
        return self.stand(label, resume_us) if resume_us < NEVER else 0

    def stand(self, label: int, until_us: float) -> int:
        return self._add(self.labels.states[label], self.labels.spots[label], until_us, label, _STANDING)

    def _project(self, spans: Spans, label: int, spot: int, arc: int) -> int:
        """A label for each span of new times that the leg in hand leads to."""
        leg, bound_us = self.leg, self._bound(self.leg.to, spot)
        time_us = self.labels.times[label] + leg.cost_us if bound_us < NEVER else NEVER
        if spans.thrifty and (rank_us := spans.driven[label] + leg.cost_us + bound_us - _FIRST) > self.rank_us:
            # Were it projected now, it would take the times that a shorter way is yet to reach.
            self.put_off_us = min(self.put_off_us, rank_us)
            return 0
        while time_us < NEVER:
            time_us = spans.next_arrival(label, leg, spot, time_us, min(self.cutoff_us - bound_us, self.best_us))
            if time_us < NEVER:
                self._add(leg.to, spot, time_us, label, arc)
        return 0

    def _turn(self, turns: Turns, label: int, vertex_spot: int, arrive_us: float) -> int:
        """The spot that the leg in hand leads to, or -1 if it is forbidden or a shorter trail has done as well."""
        spot = turns.onto(self.leg, vertex_spot)
        if spot < 0 or turns.long_spot < 0:
            return spot
        return turns.long_spot if self.rule.admits(label, self.leg.to, spot, arrive_us) else -1

    def _add(self, state: int, spot: int, time_us: float, parent: int, arc: int) -> int:
        label = self.labels.add(state, spot, time_us, parent, arc)
        self.rule.note(label)
        self.counts.labels += 1
        if self.counts.labels & 0xFFF == 0:
            # A warm loop fetches nothing, and would never notice a cancellation.
            self.cache.fetch("nothing")
        if state != self.roads.target:
            size = self.queue.push(self._rank(label, self._bound(state, spot)), label)
            self.counts.max_heap = max(self.counts.max_heap, size)
        elif time_us < self.best_us:
            self.found = label
            self._beat(time_us)
            if self.dawdle_us > -NEVER:
                self.enough_us = time_us
        return 0

    def _rank(self, label: int, bound_us: float) -> float:
        estimate_us: float = self.labels.times[label] + bound_us
        if self.spans is not None and self.spans.thrifty:
            driven_us: float = self.spans.driven[label]
            return driven_us + bound_us - _FIRST
        if estimate_us <= self.hurry_us:
            too_soon = self.spans is not None and self.spans.ends_before(label, self.hurry_us - bound_us)
            return estimate_us - _FIRST / 2 if too_soon else bound_us - _FIRST
        return max(estimate_us, 2 * self.dawdle_us - estimate_us)

    def _bound(self, state: int, spot: int) -> float:
        if self.labels.bounds[spot] < 0:
            self.labels.bounds[spot] = self.bounds.from_vertex(state) if state >= 0 else 0
        bound_us: float = self.labels.bounds[spot]
        return bound_us

    def _spot(self, state: int, arrive_us: float) -> int:
        """Where the state's notes are, or -1 if its whole leaf is pruned."""
        visit = self.labels.find_visit(state >> 6)
        if visit < 0:
            visit = self._enter(state >> 6, arrive_us)
        return -1 if visit < 0 or self.labels.pruned[visit] else 64 * visit + (state & 63)

    def _enter(self, leaf: int, arrive_us: float) -> int:
        """Judge a leaf by its node before reading it. Returns its visit, or -1 if it is too far for now."""
        node = self.cache.node(0, leaf)
        self.counts.nodes_read += 1
        if leaf not in self.roads.goal_leaves:
            if self.by_node_keyword and self.gate.dead_end(node):
                self.counts.keyword_nodes += 1
                visit = self.labels.add_visit(leaf)
                self.labels.pruned[visit] = 1
                return visit
            if self.by_node_time and self.best_us < NEVER and arrive_us + self.bounds.from_node(node) >= self.cutoff_us:
                self.counts.time_nodes += 1
                return -1
        self.counts.leaves_read += 1
        return self.labels.add_visit(leaf)

    def legs_to(self, label: int) -> list[Leg]:
        legs = []
        leave_us = self.labels.times[label]
        while self.labels.parents[label] >= 0:
            parent = self.labels.parents[label]
            if self.labels.arcs[label] != _STANDING:
                leg = self.roads.copy(self.labels.states[parent], self.labels.arcs[label])
                if self.spans is None:
                    leg.enter_us = self.labels.times[parent]
                else:
                    leg.enter_us = leave_us = min(leave_us, self.spans.arrived[label] - 1) - leg.cost_us
                legs.append(leg)
            label = parent
        legs.reverse()
        return legs
