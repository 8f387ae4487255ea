"""The test of an arc: may it be entered now, and if not, until when?"""

from collections.abc import Mapping
from operator import gt
from typing import Any

from .buffers import grown, zeros
from .cache import Cache
from .counts import Counts
from .risk import Weather
from .roads import Leg
from .rows import Node, overlap

_UNTESTED, _OPEN, _LOCAL, _BARRED = 0, 1, 2, 3


class Gate:
    def __init__(self, cache: Cache, query: Mapping[str, Any], counts: Counts) -> None:
        self.counts = counts
        self.kinds = cache.kinds
        self.avoid, self.vehicle, self.local = query["avoid_bitmap"], query["vehicle"], query["local_bitmap"]
        self.opened, self.local_penalty_us = set(query["opened"] or ()), query["local_penalty_us"]
        self.by_kind = bool(self.avoid or self.vehicle or self.local)
        self.area_edges = set(query["area_edges"])
        self.weather = Weather(cache, query, counts)
        self.avoiding, self.has_area, self.timed = bool(self.avoid), bool(self.area_edges), bool(query["limits"])
        self.verdicts = zeros("b", 64)

    def bars(self, leg: Leg) -> bool:
        """Whether it is closed at all times. Under a penalty a local arc is not, and the leg is made to cost more."""
        if self.by_kind and leg.kind != 0 and (leg.kind < 0 or self._closed_by_kind(leg)):
            self.counts.keyword_edges += 1
            return True
        if self.has_area and leg.edge in self.area_edges:
            self.counts.area_edges += 1
            return True
        return False

    def opens_at(self, leg: Leg, now_us: float) -> float:
        """For a leg that is not barred: now_us if it may be entered now, else a time before which it may not."""
        return self.weather.opens_at(leg, now_us) if self.timed else now_us

    def dead_end(self, node: Node) -> bool:
        """Whether every arc that leaves the node's vertices has an avoided keyword in common."""
        return self.avoiding and overlap(node.shared_bitmap, self.avoid)

    def _closed_by_kind(self, leg: Leg) -> bool:
        if leg.kind >= len(self.verdicts):
            self.verdicts = grown("b", self.verdicts, 2 * leg.kind)
        if self.verdicts[leg.kind] == _UNTESTED:
            bitmap, limits = self.kinds[leg.kind]
            barred = overlap(bitmap, self.avoid) or any(map(gt, self.vehicle, limits))
            self.verdicts[leg.kind] = _BARRED if barred else _LOCAL if overlap(bitmap, self.local) else _OPEN
        verdict: int = self.verdicts[leg.kind]
        if verdict == _LOCAL and leg.arc_id() not in self.opened:
            leg.cost_us += self.local_penalty_us
            return not self.local_penalty_us
        return verdict == _BARRED
