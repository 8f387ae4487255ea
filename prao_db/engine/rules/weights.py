"""What driving weighs: the options `penalties` and `driving_weight`. They choose a route, and never touch its clock."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..basics.buffers import grown, zeros
from ..store.cache import Cache
from ..store.rows import overlap
from .roads import Passage

NEVER = inf
_ONE = 1


def may_stand(query: Mapping[str, Any]) -> bool:
    """Whether the vehicle may wait, and could have anything to wait for."""
    return bool(query["wait"] and (query["limits"] or query["closing"] or query["driver"] or query["arrive_by_us"]))


class Weights:
    """Each factor is from `least` to `most`. Where nothing stands, `driving_weight` scales all routes alike."""

    def __init__(self, cache: Cache, query: Mapping[str, Any]) -> None:
        self.cache, self.penalties = cache, query["penalties"] or ()
        self.least = query["driving_weight"] if may_stand(query) else 1
        self.most = self.least * max([penalty["factor"] for penalty in self.penalties], default=1)
        # By kind, and 0 until it is known.
        self.by_kind = zeros("d", 64)

    def penalty(self, passage: Passage) -> float:
        """The greatest among its keywords."""
        kind = passage.edge_kind
        if kind >= len(self.by_kind):
            self.by_kind = grown("d", self.by_kind, 2 * kind)
        if self.by_kind[kind] == 0:
            bitmap = self.cache.kinds[kind][0]
            self.by_kind[kind] = max([p["factor"] for p in self.penalties if overlap(bitmap, p["bitmap"])], default=1)
        penalty: float = self.by_kind[kind]
        return penalty

    def extra_us(self, passage: Passage, driving_us: float) -> float:
        """In whole microseconds, so that sums of them are exact."""
        return (driving_us * (self.least * self.penalty(passage) - 1) + 0.5) // 1


class Shunning(Weights):
    """The roads of some routes weigh more, by `shunned` of each edge. So does each turning off them."""

    def __init__(self, cache: Cache, query: Mapping[str, Any], turning_off_us: float) -> None:
        Weights.__init__(self, cache, query)
        self.turning_off_us = turning_off_us
        self.shunned: dict[int, float] = {}
        # By leaf, a bit for each vertex on those routes.
        self.slots = zeros("Q", cache.leaf_count)

    def shun(self, passages: list[Passage], more: float) -> None:
        for passage in passages:
            self.shunned[passage.edge] = self.shunned.get(passage.edge, 1) + more
            for key in (passage.tail, passage.head):
                self.slots[key >> 6] |= _ONE << (key & 63)

    def extra_us(self, passage: Passage, driving_us: float) -> float:
        extra_us = Weights.extra_us(self, passage, driving_us)
        if (self.slots[passage.tail >> 6] >> (passage.tail & 63)) & 1 == 0:
            return extra_us
        factor = self.shunned.get(passage.edge if passage.arc < 0 else self.cache.leaves.edges[passage.arc], 0.0)
        return extra_us + ((factor - 1) * (driving_us + extra_us) if factor else self.turning_off_us) // 1


class Confining(Weights):
    """No road but these edges may be taken."""

    def __init__(self, cache: Cache, query: Mapping[str, Any], edges: set[int]) -> None:
        Weights.__init__(self, cache, query)
        self.edges = edges

    def extra_us(self, passage: Passage, driving_us: float) -> float:
        edge = passage.edge if passage.arc < 0 else self.cache.leaves.edges[passage.arc]
        return Weights.extra_us(self, passage, driving_us) if edge in self.edges else NEVER
