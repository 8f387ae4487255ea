"""The test of an arc: may it be entered now, and if not, until when?"""

from collections.abc import Mapping
from typing import Any

from .buffers import grown, zeros
from .cache import Cache
from .counts import Counts
from .risk import Weather
from .roads import Leg
from .rows import Node, overlap

_UNTESTED, _OPEN, _BARRED = 0, 1, 2


class Gate:
    def __init__(self, cache: Cache, query: Mapping[str, Any], counts: Counts) -> None:
        self.counts = counts
        self.bitmaps = cache.bitmaps
        self.avoid = query["avoid_bitmap"]
        self.area_edges = set(query["area_edges"])
        self.weather = Weather(cache, query, counts)
        self.avoiding, self.has_area, self.timed = bool(self.avoid), bool(self.area_edges), bool(query["limits"])
        self.verdicts = zeros("b", 64)

    def bars(self, leg: Leg) -> bool:
        """Whether it is closed at all times."""
        if self.avoiding and leg.kind != 0 and (leg.kind < 0 or self._avoided(leg.kind)):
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

    def _avoided(self, kind: int) -> bool:
        if kind >= len(self.verdicts):
            self.verdicts = grown("b", self.verdicts, 2 * kind)
        if self.verdicts[kind] == _UNTESTED:
            self.verdicts[kind] = _BARRED if overlap(self.bitmaps[kind], self.avoid) else _OPEN
        barred: bool = self.verdicts[kind] == _BARRED
        return barred
