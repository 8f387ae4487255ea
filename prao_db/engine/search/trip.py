"""One trip under one set of obstacles: what each of its searches is made from."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..basics.counts import Counts
from ..bounds.bounds import Bounds
from ..bounds.gains import Allowance
from ..bounds.hierarchy import HierarchyBounds
from ..bounds.pivots import PivotBounds
from ..rules.costing import Costing
from ..rules.gate import Gate
from ..rules.risk import Weather
from ..rules.roads import Roads
from ..rules.slowing import costing_of
from ..store.cache import Cache, Hierarchy
from .workspace import Workspace


class Shared:
    """What the trips of a matrix keep for the next: all that is known of the weather, and the last target's bounds."""

    def __init__(self) -> None:
        self.weather: Weather | None = None
        self.costing: Costing | None = None
        self._kept: dict[tuple[int, ...], HierarchyBounds] = {}

    def bounds(self, cache: Cache, hierarchy: Hierarchy, goals: list[int]) -> HierarchyBounds:
        key = (hierarchy.id, *goals)
        if key not in self._kept:
            self._kept = {key: HierarchyBounds(cache, hierarchy, goals)}
        return self._kept[key]


class Trip:
    def __init__(self, workspace: Workspace, query: Mapping[str, Any], shared: Shared | None = None) -> None:
        self.cache = cache = workspace.cache
        self.labels, self.shared, self.counts = workspace.labels, shared, Counts()
        self.costing = (shared and shared.costing) or costing_of(cache, query)
        self.roads = Roads(cache, query)
        self.gate = Gate(cache, query, self.costing, self.counts, shared.weather if shared else None)
        if shared:
            shared.weather, shared.costing = self.gate.weather, self.costing
        self.disabled = query["disabled"]
        self.query = query
        self.on_hierarchy = False
        self.bounds = Bounds() if "pivots" in self.disabled else PivotBounds(cache, self.roads.goals)
        self.allowance = Allowance(cache, self.roads, 0)
        hierarchy = self._hierarchy()
        # A short trip ends sooner on pivots than it could prepare the hierarchy.
        if hierarchy is not None and ("pivots" in self.disabled or self.least_travel_us() >= hierarchy.far_us):
            self.take_hierarchy()

    def _hierarchy(self) -> Hierarchy | None:
        if "hierarchy" in self.disabled:
            return None
        return self.cache.hierarchy_for(self.query["avoid"], self.query["top_speed_kmh"] or inf)

    def take_hierarchy(self) -> bool:
        """Says whether the bounds have changed."""
        hierarchy = self._hierarchy()
        if hierarchy is None or self.on_hierarchy:
            return False
        self.bounds = (self.shared or Shared()).bounds(self.cache, hierarchy, self.roads.goals)
        self.allowance = Allowance(self.cache, self.roads, hierarchy.id)
        # A start that leads straight to the end has no time from it to any vertex.
        if self.allowance.count and min(self.roads.starts, default=-1) >= 0:
            from_source = HierarchyBounds(self.cache, hierarchy, self.roads.starts, mirrored=True)
            self.allowance.sharpen(from_source, self.bounds, self.least_travel_us())
        self.on_hierarchy = True
        self.counts.hierarchy = sorted(hierarchy.keywords)
        return True

    def crossings_us(self, travel_us: float) -> float:
        """The time on all the ferries and trains that a route might take, if it takes no longer than this."""
        hierarchy, from_source = self._hierarchy(), Bounds()
        if hierarchy is not None and self.on_hierarchy and min(self.roads.starts, default=-1) >= 0:
            from_source = HierarchyBounds(self.cache, hierarchy, self.roads.starts, mirrored=True)
        travel_us += 2 * self.allowance.within(inf)
        total_us = 0.0
        for tail, head, cost_us in self.cache.paces.crossings():
            # A trip may begin or end in the middle of one.
            is_at_an_end = head in self.roads.starts or tail in self.roads.goals
            if is_at_an_end or from_source.at(tail) + cost_us + self.bounds.at(head) <= travel_us:
                total_us += cost_us
        return total_us

    def least_travel_us(self) -> float:
        """No route takes less."""
        bound_us = min([self.bounds.at(state) for state in self.roads.starts], default=0)
        return max(0, bound_us - self.allowance.within(bound_us))
