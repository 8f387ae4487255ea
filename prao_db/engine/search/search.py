"""The search loop: the paper's Algorithm 2. docs/architecture.md sets the two side by side.

It knows no rule of the road. `Roads` gives the arcs, `Gate` tests them, `Costing` times them, `Turns` tells apart the
ways to be at a vertex, `Bounds` looks ahead to the target, a `Rule` says which labels to keep, and an `Order` which to
take next. A label stands for one of the paper's partial paths, and the queue is its heap.
"""

from math import inf

from ..rules.costing import Costing
from ..rules.roads import Passage
from .keeping import Rule
from .order import Order
from .outcome import Outcome
from .trip import Trip
from .turns import Turns, mark_timed_turns

NEVER = inf
_STANDING = -1


class Search:
    """Looks for the earliest arrival before before_us, and is content with one by enough_us.

    Under a rule that weighs, those and every estimate are weights, which `Labels` keeps on the same clock.
    """

    def __init__(
        self,
        trip: Trip,
        rule: Rule,
        start_us: float,
        before_us: float = inf,
        enough_us: float = -inf,
        order: Order | None = None,
    ) -> None:
        self._begin(trip, rule, order or Order())
        self.start_us, self.enough_us = start_us, enough_us
        self._beat(before_us)
        self.start_also(self.roads.source, start_us)

    def _begin(self, trip: Trip, rule: Rule, order: Order) -> None:
        self.cache, self.roads, self.gate, self.costing = trip.cache, trip.roads, trip.gate, trip.costing
        self.bounds, self.allowance, self.counts = trip.bounds, trip.allowance, trip.counts
        self.labels, self.queue, self.rule, self.order = rule.labels, rule.labels.queue, rule, order
        self.by_node_keyword, self.by_node_time = "node_keyword" not in trip.disabled, "node_time" not in trip.disabled
        self.by_edge_time = "edge_time" not in trip.disabled
        # The least estimate of any route that the rule overlooks.
        self.overlooked_us = NEVER
        self.found = -1
        # The arc in hand, and the rank of the label in hand.
        self.passage, self.rank_us = Passage(), NEVER
        self.labels.reset()
        self.weighing, self.labels.weighs = rule.weighing, rule.weighing is not None
        self.turns = Turns(trip.cache, self.labels, trip.query) if trip.query["turning"] else None

    def start_also(self, state: int, time_us: float) -> None:
        visit = self.labels.find_visit(state >> 6)
        if visit < 0:
            visit = self.labels.add_visit(state >> 6)
            self.counts.leaves_read += 1
        self._add(state, 64 * visit + (state & 63), time_us, -1, _STANDING)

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

    def expand(self, label: int) -> int:
        """Try each arc that leaves the label: prune by keyword, by node, by travel time, and last by weather."""
        state, now_us = self.labels.states[label], self.labels.times[label]
        passage, first_opening_us = self.passage, NEVER
        if self.turns is not None:
            self.turns.leave(label)
        for arc in range(self.roads.leave(state)):
            head = self.roads.describe(arc, passage)
            if self.gate.bars(passage):
                continue
            weight_us = arrive_us = self.costing.leave_us(passage, now_us)
            spot = self._spot(head, arrive_us)
            if self.weighing is not None and spot >= 0:
                weight_us += self._weigh(self.weighing, label, spot, arrive_us - now_us)
            if self.turns is not None and spot >= 0:
                spot = self._turn(self.turns, label, spot, weight_us)
            if spot < 0 or not self.rule.admits(label, head, spot, weight_us):
                continue
            if self.by_edge_time and (
                weight_us + self._bound(head, spot) >= self.cutoff_us or weight_us >= self.best_us
            ):
                self.counts.time_edges += 1
                continue
            first_opening_us = min(first_opening_us, self._drive(label, arc, spot, arrive_us))
        resume_us = self.rule.stand_until(label, first_opening_us)
        return self.stand(label, resume_us) if resume_us < NEVER else 0

    def _weigh(self, weighing: Costing, label: int, spot: int, driving_us: float) -> float:
        """The extra of the label that the arc in hand would make."""
        passage = self.passage
        extra_us: float = self.labels.extras[label] + weighing.extra_us(passage, driving_us)
        self.labels.next_extra_us = extra_us
        gained_us = self.rule.gains_from(label, passage, min(self.cutoff_us, self.overlooked_us))
        if gained_us < NEVER:
            self.overlooked_us = min(self.overlooked_us, gained_us + self._bound(passage.to, spot))
        return extra_us

    def _drive(self, label: int, arc: int, spot: int, arrive_us: float) -> float:
        """Label the end of the arc in hand, if it is open. Returns when it opens if it is closed, and else NEVER."""
        passage, now_us = self.passage, self.labels.times[label]
        opens_us = self.gate.opens_at(passage, now_us)
        if opens_us == now_us:
            self._add(passage.to, spot, arrive_us, label, arc)
            return NEVER
        missed_us = self.rule.overlooks(label, spot, arrive_us, self.costing.leave_us(passage, opens_us))
        if missed_us < self.overlooked_us and self.weighing is not None:
            # Most were closed from the start, so that no way could have come in time.
            missed_us = max(missed_us, self.costing.leave_us(passage, self.gate.opens_at(passage, self.start_us)))
        if missed_us < NEVER:
            self.overlooked_us = min(self.overlooked_us, missed_us + self._bound(passage.to, spot))
        return opens_us

    def stand(self, label: int, until_us: float) -> int:
        self.labels.next_extra_us = self.labels.weight_us(label) - self.labels.times[label]
        return self._add(self.labels.states[label], self.labels.spots[label], until_us, label, _STANDING)

    def _add(self, state: int, spot: int, time_us: float, parent: int, arc: int) -> int:
        label = self.labels.add(state, spot, time_us, parent, arc)
        weight_us = time_us + self.labels.next_extra_us
        self.rule.note(label)
        self.counts.labels += 1
        if self.counts.labels & 0xFFF == 0:
            # A warm loop fetches nothing, and would never notice a cancellation.
            self.cache.fetch("nothing")
        if state != self.roads.target:
            size = self.queue.push(self.order.rank(label, weight_us, self._bound(state, spot)), label)
            self.counts.max_heap = max(self.counts.max_heap, size)
        elif weight_us < self.best_us:
            self.found = label
            self._beat(weight_us)
            if self.order.takes_first_route:
                self.enough_us = weight_us
        return 0

    def _beat(self, arrive_us: float) -> None:
        """best_us is the paper's λ. Edits can make an estimate too high, so only one from cutoff_us on is hopeless."""
        self.best_us = arrive_us
        self.cutoff_us = arrive_us + self._doubt_us(arrive_us)

    def _doubt_us(self, arrive_us: float) -> float:
        return self.rule.bound_factor * self.allowance.within(arrive_us - self.start_us)

    def _turn(self, turns: Turns, label: int, vertex_spot: int, weight_us: float) -> int:
        """The spot that the arc in hand leads to, or -1 if it is forbidden or a shorter trail has done as well."""
        spot = turns.onto(self.passage, vertex_spot)
        if spot < 0 or turns.long_spot < 0:
            return spot
        return turns.long_spot if self.rule.admits(label, self.passage.to, spot, weight_us) else -1

    def _bound(self, state: int, spot: int) -> float:
        if self.labels.bounds[spot] < 0:
            self.labels.bounds[spot] = self.rule.bound_factor * self.bounds.from_vertex(state) if state >= 0 else 0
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

    def _outcome(self, unexplored_us: float, finished: bool) -> Outcome:
        floor_us = min(self.overlooked_us, unexplored_us)
        if floor_us >= self.cutoff_us or self.best_us <= self.enough_us:
            floor_us = self.best_us
        else:
            floor_us = max(self.start_us, floor_us - self._doubt_us(min(floor_us, self.best_us)))
        if self.found < 0:
            return Outcome([], NEVER, min(floor_us, self.best_us), finished)
        passages, arrive_us = self.passages_to(self.found), self.labels.times[self.found]
        return Outcome(passages, arrive_us, min(floor_us, self.best_us), finished, self.best_us - arrive_us)

    def passages_to(self, label: int) -> list[Passage]:
        passages, leave_us = [], self.labels.times[label]
        while self.labels.parents[label] >= 0:
            parent = self.labels.parents[label]
            if self.labels.arcs[label] != _STANDING:
                passage = self.roads.copy(self.labels.states[parent], self.labels.arcs[label])
                passage.enter_us = leave_us = self.entry_of(label, passage, leave_us)
                passages.append(passage)
            label = parent
        passages.reverse()
        if self.turns is not None and self.turns.is_timed:
            mark_timed_turns(self.cache, self.turns.avoid, passages)
        leave_us = self.start_us
        for passage in passages:
            leave_us = self.costing.drive(passage, max(passage.enter_us, leave_us))
        return passages

    def entry_of(self, label: int, passage: Passage, leave_us: float) -> float:
        """When the passage that leads to a label is entered, on a route that leaves the label's state at leave_us."""
        enter_us: float = self.labels.times[self.labels.parents[label]]
        return enter_us
