"""The network as one trip sees it: its states, and the arcs that leave each.

A state is where a label stands. It is a vertex's key, or -1 and -2 for a start and an end in mid-edge. A
matrix numbers its ends in mid-edge from -3 down.
"""

from collections.abc import Mapping
from typing import Any

from ..basics.buffers import zeros
from ..store.cache import Cache
from ..store.rows import damaged

# The kind of a part of an edge that a keyword or a limit closes.
BARRED = -1
_ONE = 1
# A query's ends, for roads that are read apart from any trip.
NO_ENDS = {"source": 0, "target": 0, "parts": []}


class Passage:
    """The stretch from_x to to_x of the arc from key `tail` to key `head`. Driving it leads to the state `to`.

    Its `edge` may be unread while `arc` is its place in the cache's leaves. That is -1 in a passage that is kept.
    `edge_kind` is the whole arc's `kind`, which a part does not take. `cost_us` is its stored cost, which only
    `Costing` reads. A route gives it `enter_us` and `leave_us`, and a plan its place `seq` and the wait before it.
    `timed_turns` are the ids of the restrictions by the hour that it completes, after the passages before it.
    """

    to: int
    edge: int
    arc: int
    forward: bool
    kind: int
    edge_kind: int
    tail: int
    head: int
    from_x: float
    to_x: float
    cost_us: float
    enter_us: float
    leave_us: float
    seq: int
    wait_us: float

    def __init__(self) -> None:
        self.timed_turns: list[int] | None = None

    def arc_id(self) -> int:
        return self.edge if self.forward else ~self.edge

    def take(self, other: "Passage") -> "Passage":
        self.to, self.edge, self.forward, self.kind = other.to, other.edge, other.forward, other.kind
        self.tail, self.head, self.from_x, self.to_x = other.tail, other.head, other.from_x, other.to_x
        self.cost_us, self.edge_kind, self.arc, self.timed_turns = other.cost_us, other.edge_kind, -1, other.timed_turns
        return self


def driving_us(passages: list[Passage]) -> float:
    """The time that a route spends in motion."""
    total_us = 0.0
    for passage in passages:
        total_us += passage.leave_us - passage.enter_us
    return total_us


class Roads:
    def __init__(self, cache: Cache, query: Mapping[str, Any]) -> None:
        self.cache = cache
        self.source, self.target = query["source"], query["target"]
        parts = query["parts"]
        # The vertices that a route starts from, and those that it ends from.
        self.starts = [self.source] if self.source >= 0 else [p["head"] for p in parts if p["tail"] == -1]
        self.goals = [self.target] if self.target >= 0 else [p["tail_key"] for p in parts if p["head"] == -2]
        self.goal_leaves = {key >> 6 for key in self.goals}
        # Reading each arc's edge costs the loop a cache miss, so it is done only for these.
        self.with_edges = bool(query["area_edges"] or query["turning"] or query["local_bitmap"])
        # The states whose arcs are not their leaf's, and a bit for each one's slot, which is quicker to test. Every
        # 64th leaf shares its bits.
        self.altered: dict[int, list[Passage]] = {}
        self.altered_slots = zeros("Q", 64)
        if self.source < 0 or self.target < 0:
            self._split(query)

    def _split(self, query: Mapping[str, Any]) -> int:
        """An edge under a mid-edge end is driven in parts, and whole only where a route may pass a place twice."""
        may_come_back = query["turning"] or query["heading"] is not None or query["came_by"] is not None
        parts, split_edges = query["parts"], () if may_come_back else query["split_edges"]
        altered: dict[int, list[Passage]] = {-1: [], -2: []} | {part["head"]: [] for part in parts if part["head"] < 0}
        kinds = {}
        for key in {part["tail_key"] for part in parts}:
            whole = [self.copy(key, arc) for arc in range(self.leave(key))]
            kinds.update({passage.edge: passage.kind for passage in whole})
            altered[key] = [passage for passage in whole if passage.edge not in split_edges]
        for part in parts:
            passage = Passage()
            passage.to, passage.edge, passage.forward = part["head"], part["edge"], part["forward"]
            barred = (part["by_keyword"] and query["avoid_bitmap"]) or (part["by_vehicle"] and query["vehicle"])
            passage.tail, passage.head, passage.kind = part["tail_key"], part["head_key"], BARRED if barred else 0
            passage.from_x, passage.to_x, passage.cost_us = part["from_x"], part["to_x"], part["cost_us"]
            passage.edge_kind, passage.arc = kinds.get(passage.edge, 0), -1
            altered[part["tail"]].append(passage)
        self.altered = altered
        for state in altered:
            self.altered_slots[(state >> 6) & 63] |= _ONE << (state & 63)
        return 0

    def add_ends(self, other: "Roads") -> int:
        """Take on the parts of edges that lead to another's ends, so that many sources can share them."""
        for state in self.altered.keys() & other.altered.keys():
            self.altered[state] += [passage for passage in other.altered[state] if passage.to < 0]
        self.altered = other.altered | self.altered
        for place in range(64):
            self.altered_slots[place] |= other.altered_slots[place]
        return 0

    def is_altered(self, state: int) -> bool:
        return (self.altered_slots[(state >> 6) & 63] >> (state & 63)) & 1 != 0 and state in self.altered

    def leave(self, state: int) -> int:
        """Turn to a state's arcs, and count them."""
        self.state = state
        self.at_altered = self.is_altered(state)
        if self.at_altered:
            return len(self.altered[state])
        place = 65 * self.cache.leaf(state >> 6) + (state & 63)
        self.first_arc = self.cache.leaves.first_arc[place]
        count: int = self.cache.leaves.first_arc[place + 1] - self.first_arc
        return count

    def describe(self, arc: int, passage: Passage) -> int:
        """Fill in `passage` as one of the arcs last turned to, and return the state that it leads to."""
        if self.at_altered:
            return passage.take(self.altered[self.state][arc]).to
        arc += self.first_arc
        head: int = self.cache.leaves.heads[arc]
        passage.to = passage.head = head
        passage.cost_us = self.cache.leaves.costs_us[arc]
        passage.kind = passage.edge_kind = self.cache.leaves.kinds[arc]
        if self.with_edges:
            passage.edge, passage.forward = self.cache.leaves.edges[arc], self.cache.leaves.forward[arc] != 0
        passage.tail, passage.from_x, passage.to_x, passage.arc = self.state, 0, 1, arc
        return head

    def copy(self, state: int, arc: int) -> Passage:
        """One arc in full, with its edge and direction."""
        passage = Passage()
        self.leave(state)
        self.describe(arc, passage)
        if not self.at_altered:
            passage.edge, passage.arc = self.cache.leaves.edges[self.first_arc + arc], -1
            passage.forward = self.cache.leaves.forward[self.first_arc + arc] != 0
        return passage

    def along(self, tail: int, edge: int, forward: bool) -> Passage:
        """The arc that leaves a vertex by this edge."""
        passage = self.find(tail, edge, forward)
        if passage is None:
            raise damaged(f"edge {edge} is missing from its leaf")
        return passage

    def find(self, tail: int, edge: int, forward: bool) -> Passage | None:
        """The same, where there may be none."""
        for arc in range(self.leave(tail)):
            if self.at_altered or self.cache.leaves.edges[self.first_arc + arc] == edge:
                passage = self.copy(tail, arc)
                if passage.edge == edge and passage.forward == forward:
                    return passage
        return None

    def neighbours(self, state: int) -> list[int]:
        """Every state with an arc to this one, among others."""
        if state < 0:
            return [*self.goals, *[-1] * (self.source < 0)] if state == -2 else []
        passage = Passage()
        found = [self.describe(arc, passage) for arc in range(self.leave(state))]
        return found + self.cache.feeders(state) + [-1] * (self.source < 0)
