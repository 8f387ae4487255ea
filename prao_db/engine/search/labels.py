"""What one search writes: its labels, its queue, and its notes on the states that it has reached.

A label is one way to be in a state at a time. Notes are kept by each leaf's order of first touch, its visit, so
nothing of the network's size is cleared between searches. A state's notes are at its spot, 64 * visit + slot. Under
turn restrictions a vertex has several states, and `Turns` gives out their spots.

A label's weight is its time, plus its extra in a search that `weighs`. So weights are on the same clock as times.
"""

from math import inf

from ..basics.buffers import grown, zeros
from ..basics.heap import Heap

NEVER = inf


class Labels:
    def __init__(self, leaf_count: int) -> None:
        self.leaf_count, self.mid_edge_states = leaf_count, 2
        self.queue = Heap()
        self.visit_of = zeros("i", leaf_count)
        # By label. Its arc is numbered among those that leave its parent's state, or is -1 for standing still.
        self.states, self.spots, self.times = zeros("i", 1024), zeros("i", 1024), zeros("d", 1024)
        self.parents, self.arcs = zeros("i", 1024), zeros("i", 1024)
        self.extras = zeros("d", 1024)
        # By visit.
        self.leaves, self.pruned = zeros("i", 16), zeros("b", 16)
        # By spot: the least weight of its labels, and its bound. A bound is negative until it is known.
        self.earliest, self.bounds = zeros("d", 16 * 64), zeros("d", 16 * 64)
        self.reset()

    def reset(self) -> None:
        self.count = self.visits = self.queue.size = 0
        # The extra is that of the label about to be made.
        self.next_extra_us: float = 0
        self.weighs = False
        # The first visits stand for the negative leaves, which hold the ends in mid-edge.
        for _ in range((self.mid_edge_states + 63) >> 6):
            self.add_visit(-1)

    def oversized(self) -> bool:
        return len(self.states) + len(self.earliest) > 1 << 20

    def find_visit(self, leaf: int) -> int:
        """The leaf's visit, or -1. An entry left by an earlier search fails the check back."""
        if leaf < 0:
            return ~leaf
        visit: int = self.visit_of[leaf]
        return visit if visit < self.visits and self.leaves[visit] == leaf else -1

    def add_visit(self, leaf: int) -> int:
        visit = self.visits
        if visit == len(self.leaves):
            self.leaves, self.pruned = grown("i", self.leaves, 2 * visit), grown("b", self.pruned, 2 * visit)
            self.earliest, self.bounds = grown("d", self.earliest, 128 * visit), grown("d", self.bounds, 128 * visit)
        self.visits += 1
        self.leaves[visit] = leaf
        self.pruned[visit] = 0
        if leaf >= 0:
            self.visit_of[leaf] = visit
        for spot in range(64 * visit, 64 * visit + 64):
            self.earliest[spot] = NEVER
            self.bounds[spot] = -1
        return visit

    def add(self, state: int, spot: int, time_us: float, parent: int, arc: int) -> int:
        label = self.count
        if label == len(self.states):
            self.states, self.spots = grown("i", self.states, 2 * label), grown("i", self.spots, 2 * label)
            self.parents, self.arcs = grown("i", self.parents, 2 * label), grown("i", self.arcs, 2 * label)
            self.times = grown("d", self.times, 2 * label)
        self.count += 1
        self.states[label] = state
        self.spots[label] = spot
        self.times[label] = time_us
        self.parents[label] = parent
        self.arcs[label] = arc
        if self.weighs:
            if label >= len(self.extras):
                self.extras = grown("d", self.extras, 2 * label)
            self.extras[label] = self.next_extra_us
            time_us += self.next_extra_us
        if time_us < self.earliest[spot]:
            self.earliest[spot] = time_us
        return label

    def weight_us(self, label: int) -> float:
        weight_us: float = self.times[label] + self.extras[label] if self.weighs else self.times[label]
        return weight_us
