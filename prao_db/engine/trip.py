"""One trip under one set of obstacles: what each of its searches is made from."""

from collections.abc import Mapping
from typing import Any

from .bounds import Bounds
from .cache import Cache
from .counts import Counts
from .gate import Gate
from .labels import Labels
from .pivots import PivotBounds
from .roads import Roads


class Trip:
    def __init__(self, cache: Cache, labels: Labels, query: Mapping[str, Any]) -> None:
        self.cache = cache
        self.labels = labels
        self.counts = Counts()
        self.roads = Roads(cache, query)
        self.gate = Gate(cache, query, self.counts)
        self.disabled = query["disabled"]
        self.bounds = Bounds() if "pivots" in self.disabled else PivotBounds(cache, self.roads.goals)
