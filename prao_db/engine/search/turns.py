"""Turn restrictions, as states.

Where there are any, a label is in the state of its *trail*: the arc that it came by and, before that, any arcs with
which it has begun a restriction. Each trail has a spot of its own in `Labels`, so the rules need know nothing of turns.
"""

from collections.abc import Mapping
from typing import Any

from ..basics.buffers import grown, zeros
from ..rules.roads import Passage
from ..store.cache import Cache
from ..store.rows import Restrictions
from .labels import Labels

_FORBIDDEN = -1
_FORWARD, _BACKWARD = 1, 2

# A restriction that has been begun: how many of its edges have been driven, the rest, and its id if it is timed.
Begun = tuple[int, tuple[int, ...], int | None]


def mark_timed_turns(cache: Cache, avoid: list[str], passages: list[Passage]) -> bool:
    """Give each passage of a path the restrictions by the hour that it completes. Says if it completes no others."""
    is_lawful = True
    for passage in passages:
        passage.timed_turns = None
    for first in range(1, len(passages)):
        passage, before = passages[first], passages[first - 1]
        if passage.tail < 0:
            continue
        page = cache.leaf(passage.tail >> 6)
        for keyword, rest, timed in (cache.leaves.restrictions[page] or {}).get(before.arc_id(), ()):
            turning = passages[first : first + len(rest)]
            if (keyword is None or keyword in avoid) and tuple([each.edge for each in turning]) == rest:
                last = turning[len(rest) - 1]
                if timed is None:
                    is_lawful = False
                else:
                    last.timed_turns = [*(last.timed_turns or ()), timed]
    return is_lawful


class Turns:
    """For one search."""

    def __init__(self, cache: Cache, labels: Labels, query: Mapping[str, Any]) -> None:
        self.cache, self.labels = cache, labels
        self.is_timed = bool(query["timed_turns"])
        self.avoid, self.u_turns, self.target = query["avoid"], query["u_turns"], query["target"]
        # By spot: the arc that leads there. A start has the way 0.
        self.edges, self.ways = zeros("q", 4096), zeros("b", 4096)
        # By visit: where the spots of its leaf's arcs begin.
        self.first_spots = zeros("i", 64)
        # The other trails: long ones, and those from a vertex whose arcs are not its leaf's.
        self.spot_of: dict[tuple[int, ...], int] = {}
        self.next_spot = 0
        self.trail: tuple[int, ...] = ()
        self.partway: dict[int, tuple[tuple[int, ...], list[Begun]]] = {}

    def leave(self, label: int) -> int:
        """Turn to the ways on from a label."""
        state, spot = self.labels.states[label], self.labels.spots[label]
        self.way = self.ways[spot] if spot < len(self.ways) else 0
        self.edge = self.edges[spot] if self.way else 0
        self.begun: list[Begun] | None = None
        if state < 0:
            return 0
        page, visit = self.cache.leaf(state >> 6), self.labels.find_visit(state >> 6)
        first_arc = self.cache.leaves.first_arc[65 * page]
        if visit >= len(self.first_spots):
            self.first_spots = grown("i", self.first_spots, 2 * visit)
        if self.first_spots[visit] == 0:
            self.first_spots[visit] = self._new_spots(self.cache.leaves.first_arc[65 * page + 64] - first_arc)
        self.arc_to_spot = self.first_spots[visit] - first_arc
        restrictions = self.cache.leaves.restrictions[page]
        if self.way and (restrictions or (self.partway and spot in self.partway)):
            self._recall(spot, restrictions or {})
        return 0

    def _recall(self, spot: int, restrictions: Restrictions) -> int:
        arc_id = self.edge if self.way == _FORWARD else ~self.edge
        if arc_id in restrictions or spot in self.partway:
            self.trail, begun = self.partway.get(spot) or ((arc_id,), [])
            fresh = restrictions.get(arc_id, ())
            self.begun = begun + [(1, rest, timed) for word, rest, timed in fresh if word is None or word in self.avoid]
        return 0

    def onto(self, passage: Passage, vertex_spot: int) -> int:
        """The spot of the trail that is this passage alone, or -1 if the turn is forbidden.

        If the passage goes on with a restriction, its own trail's is `long_spot`, which has no more ways on.
        """
        if not self.allows(passage):
            return _FORBIDDEN
        if passage.to == self.target or passage.to < 0:
            return vertex_spot
        spot = self.arc_to_spot + passage.arc if passage.arc >= 0 else self._spot_of((passage.arc_id(),))
        self.edges[spot], self.ways[spot] = passage.edge, _FORWARD if passage.forward else _BACKWARD
        return spot

    def allows(self, passage: Passage) -> bool:
        if passage.edge == self.edge and self.way == (_BACKWARD if passage.forward else _FORWARD) and not self.u_turns:
            return False
        self.long_spot = -1
        if passage.timed_turns is not None:
            passage.timed_turns = None
        return self.begun is None or self._go_on(passage)

    def _go_on(self, passage: Passage) -> bool:
        """Says whether the passage completes no restriction that holds at all hours. `Gate` tests the others."""
        begun = [(driven + 1, rest[1:], timed) for driven, rest, timed in self.begun or () if rest[0] == passage.edge]
        if completed := [timed for _, rest, timed in begun if not rest]:
            if None in completed:
                return False
            passage.timed_turns = [timed for timed in completed if timed is not None]
            begun = [each for each in begun if each[1]]
        if begun and passage.to != self.target and passage.to >= 0:
            trail = (*self.trail[len(self.trail) + 1 - max([each[0] for each in begun]) :], passage.arc_id())
            spot = self.long_spot = self._spot_of(trail)
            self.edges[spot], self.ways[spot] = passage.edge, _FORWARD if passage.forward else _BACKWARD
            self.partway[spot] = trail, begun
        return True

    def _spot_of(self, trail: tuple[int, ...]) -> int:
        if trail not in self.spot_of:
            if self.next_spot & 63 == 0:
                self.next_spot = self._new_spots(64)
            self.spot_of[trail] = self.next_spot
            self.next_spot += 1
        return self.spot_of[trail]

    def _new_spots(self, count: int) -> int:
        """They are in visits to no leaf."""
        first: int = 64 * self.labels.visits
        for _ in range((count + 63) >> 6):
            self.labels.add_visit(-1)
        if len(self.ways) < 64 * self.labels.visits:
            room = 128 * self.labels.visits
            self.edges, self.ways = grown("q", self.edges, room), grown("b", self.ways, room)
        return first
