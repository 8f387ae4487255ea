"""The test of an arc: may it be entered now, and if not, until when?"""

from collections.abc import Mapping
from math import inf
from operator import gt
from typing import Any

from ..basics.buffers import grown, zeros
from ..basics.counts import Counts
from ..store.cache import Cache
from ..store.rows import Bound, Node, overlap
from .costing import Costing
from .exposure import Exposure
from .risk import Limit, Weather
from .roads import Passage

NEVER = inf
_UNTESTED, _OPEN, _LOCAL, _BARRED = 0, 1, 2, 3


class Gate:
    """It can take over the `weather` of an earlier trip under the same limits, with all that it has learned."""

    def __init__(
        self, cache: Cache, query: Mapping[str, Any], costing: Costing, counts: Counts, weather: Weather | None = None
    ) -> None:
        self.cache, self.costing, self.counts = cache, costing, counts
        self.kinds = cache.kinds
        self.avoid, self.vehicle, self.local = query["avoid_bitmap"], query["vehicle"], query["local_bitmap"]
        self.hazmat, self.categories = (self.avoid and query["hazmat_bitmap"]) or (), query["category_bitmap"]
        self.opened, self.local_penalty_us = set(query["opened"] or ()), query["local_penalty_us"]
        self.by_kind = bool(self.avoid or self.vehicle or self.local)
        self.area_edges = set(query["area_edges"])
        self.weather = weather or Weather(cache, query, counts, costing)
        self.met = self.weather.met
        self.avoiding, self.has_area = bool(self.avoid), bool(self.area_edges)
        self.has_limits, self.closing, self.keywords = bool(query["limits"]), bool(query["closing"]), query["avoid"]
        self.lasting_only, self.sizes = bool(query["lasting_only"]), query["sizes"] or ()
        # Whether any test so far has found a way closed, and one that never opens again.
        self.has_held_back = self.closes_for_good = False
        self.verdicts = zeros("b", 64)

    def bars(self, passage: Passage) -> bool:
        """Whether it is closed at all times. Under a penalty a local arc is not, but costs more."""
        if self.by_kind and passage.kind != 0 and (passage.kind < 0 or self._closed_by_kind(passage)):
            self.counts.keyword_edges += 1
            return True
        if self.has_area and passage.edge in self.area_edges:
            self.counts.area_edges += 1
            return True
        return False

    def admits_all(self, kind: int) -> bool:
        """Whether it is known by now to bar no arc of this kind."""
        return not self.has_area and (kind == 0 or (kind < len(self.verdicts) and self.verdicts[kind] == _OPEN))

    def opens_at(self, passage: Passage, now_us: float) -> float:
        """For a passage that is not barred: now_us if it may be entered now, else a time before which it may not."""
        until_us = self.weather.opens_at(passage, now_us) if self.has_limits else now_us
        if self.is_closable(passage):
            self.met.reset(now_us, now_us)
            self._meet_closures(passage, self.keywords, None)
            until_us = max(until_us, self.met.blocked_until_us)
        if until_us > now_us:
            self.has_held_back = True
            self.closes_for_good |= until_us == NEVER
        return until_us

    def closes_at(self, passage: Passage, now_us: float, most_us: float) -> float:
        """For a passage that may be entered now: when it first may not, or most_us."""
        return min(most_us, self._meet(passage, now_us, most_us - 1, True, True).blocked_from_us)

    def open_since(self, passage: Passage, least_us: float, now_us: float) -> float:
        """For a passage that may be entered now: since when it might be, or least_us."""
        return max(least_us, self._meet(passage, least_us, now_us, True, False).blocked_until_us)

    def meet(self, passage: Passage, enter_us: float) -> Exposure:
        """The result is good until the next test."""
        return self._meet(passage, enter_us, enter_us, False, False)

    def _meet(
        self, passage: Passage, enter_us: float, latest_us: float, only_blocks: bool, only_first: bool
    ) -> Exposure:
        self.met.reset(enter_us, latest_us)
        if self.is_closable(passage):
            self._meet_closures(passage, self.keywords, None)
        if self.has_limits:
            self.weather.expose(passage, only_blocks, only_first)
        return self.met

    def meet_alone(self, limit: Limit | None, passage: Passage, enter_us: float) -> Exposure:
        """`meet`, of one limit or, for None, of the closures."""
        self.met.reset(enter_us, enter_us)
        if limit is not None:
            self.weather.expose_to(limit, passage)
        elif self.is_closable(passage):
            self._meet_closures(passage, self.keywords, None)
        return self.met

    def closures_met(self, passage: Passage, enter_us: float) -> set[str]:
        """The names of those that forbid this entry, and of the turn restrictions by the hour that do."""
        names: set[str] = set()
        self.met.reset(enter_us, enter_us)
        if self.is_closable(passage):
            self._meet_closures(passage, self.keywords, names)
        return names

    def turns_met(self, passage: Passage, enter_us: float) -> set[str]:
        """Those among them that are turn restrictions."""
        names: set[str] = set()
        self.met.reset(enter_us, enter_us)
        self._meet_turns(passage, names)
        return names

    def would_close(self, passage: Passage, keyword: str) -> bool:
        """For a passage that is allowed at its time: whether a closure would forbid it, were this keyword avoided."""
        self.met.reset(passage.enter_us, passage.enter_us)
        if self.is_closable(passage):
            self._meet_closures(passage, [keyword], None)
        return self.met.blocked_until_us > passage.enter_us

    def is_closable(self, passage: Passage) -> bool:
        return self.closing and (passage.timed_turns is not None or self.has_closures_at(passage.tail))

    def has_closures_at(self, key: int) -> bool:
        """Whether any arc that leaves the vertex has one."""
        page = self.cache.leaf(key >> 6)
        closable: bool = (self.cache.leaves.closable[page] >> (key & 63)) & 1 != 0
        return closable

    def is_bound(self, bound: Bound, avoided: list[str]) -> bool:
        keyword, limits = bound
        return (keyword is None or keyword in avoided) and (limits is None or any(map(gt, self.sizes, limits)))

    def _meet_closures(self, passage: Passage, avoided: list[str], names: set[str] | None) -> int:
        self._meet_turns(passage, names)
        if not self.has_closures_at(passage.tail):
            return 0
        edge = passage.edge if passage.arc < 0 else self.cache.leaves.edges[passage.arc]
        closures = self.cache.closures(passage.tail >> 6, self.weather.first_hour)
        for bound, weekly, spells, name in closures.get((edge, passage.tail), ()):
            for from_us, until_us in spells if self.is_bound(bound, avoided) else ():
                first_us = self.costing.enter_from(passage, from_us)
                if first_us > self.met.last_us or (self.lasting_only and (weekly or until_us < NEVER)):
                    break
                if self.met.block(first_us, until_us, 1) and names is not None:
                    names.add(name)
        return 0

    def _meet_turns(self, passage: Passage, names: set[str] | None) -> int:
        """A turn is made at the moment that its last edge is entered."""
        for restriction in passage.timed_turns or ():
            spells, is_lasting, name = self.cache.turn_times(restriction, self.weather.first_hour)
            for from_us, until_us in spells if is_lasting or not self.lasting_only else ():
                if from_us > self.met.last_us:
                    break
                if self.met.block(from_us, until_us, 1) and names is not None:
                    names.add(name)
        return 0

    def settled_us(self) -> float:
        """From then on, whether a passage may be entered no longer changes."""
        last_us = self.cache.fetch("last_change", self.weather.first_hour)[0][0] if self.closing else 0.0
        settled_us: float = max(self.weather.hour_start(self.weather.horizon), last_us) + self.met.margin_us
        return settled_us

    def dead_end(self, node: Node) -> bool:
        """Whether every arc that leaves the node's vertices has an avoided keyword in common."""
        return self.avoiding and overlap(node.shared_bitmap, self.avoid)

    def is_usable(self, passage: Passage) -> bool:
        """For a whole arc with its edge: whether it is open to this vehicle, if only for local access."""
        return self._verdict(passage.kind) != _BARRED and passage.edge not in self.area_edges

    def is_short_cut(self, passage: Passage) -> bool:
        """Whether it is on a road for local access that has not been opened."""
        return passage.kind > 0 and self._verdict(passage.kind) == _LOCAL and passage.arc_id() not in self.opened

    def _closed_by_kind(self, passage: Passage) -> bool:
        verdict = self._verdict(passage.kind)
        if verdict == _LOCAL and self.is_short_cut(passage):
            self.costing.penalize(passage, self.local_penalty_us)
            return not self.local_penalty_us
        return verdict == _BARRED

    def _verdict(self, kind: int) -> int:
        if kind >= len(self.verdicts):
            self.verdicts = grown("b", self.verdicts, 2 * kind)
        if self.verdicts[kind] == _UNTESTED:
            bitmap, limits = self.kinds[kind]
            bans_load = overlap(bitmap, self.hazmat) and not overlap(bitmap, self.categories)
            barred = bans_load or overlap(bitmap, self.avoid) or any(map(gt, self.vehicle, limits))
            self.verdicts[kind] = _BARRED if barred else _LOCAL if overlap(bitmap, self.local) else _OPEN
        verdict: int = self.verdicts[kind]
        return verdict
