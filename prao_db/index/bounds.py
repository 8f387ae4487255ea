"""Working out the pivots and the hierarchies, in a thread of their own."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..base.progress import progress_bar
from .hierarchy import CAN_CONTRACT, Hierarchy, build_hierarchy
from .keyword_sets import Keywords
from .pivots import Times, choose_pivots
from .roads import Roads


class BoundsBuilder:
    """Starts at once, and gives up when its block is left."""

    def __init__(self, roads: Roads, keys: NDArray[np.int32], pivots: int | None, seed: int, progress: bool) -> None:
        self._roads, self._keys, self._progress = roads, keys, progress
        self._stopped = False
        self._thread = ThreadPoolExecutor(1)
        self._pivots = self._thread.submit(self._choose_pivots, pivots, seed)
        self._hierarchies = [self._thread.submit(self._contract, *each) for each in roads.hierarchies()]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        self._thread.shutdown(cancel_futures=True)

    def pivots(self) -> tuple[list[int], Times]:
        return self._pivots.result()

    def hierarchies(self) -> Iterator[Hierarchy | str]:
        """Each of `Roads.hierarchies`, or the reason that there is none."""
        while self._hierarchies:
            yield self._hierarchies.pop(0).result()

    def _advance(self, bar: Any, done: int = 1) -> None:
        if self._stopped:
            raise CancelledError
        bar.update(done)

    def _choose_pivots(self, count: int | None, seed: int) -> tuple[list[int], Times]:
        with progress_bar(self._progress, "choosing pivots", "candidates") as bar:
            return choose_pivots(self._roads.graph(), count, seed, partial(self._advance, bar))

    def _contract(self, keywords: Keywords, top_speed_kmh: float | None) -> Hierarchy | str:
        if not CAN_CONTRACT:
            return "`prao index` ran without its compiled part: reinstall with a C compiler at hand, and run it again"
        what = "building the hierarchy" + f" for {','.join(keywords)}" * bool(keywords)
        what += f" at {top_speed_kmh:g} km/h" if top_speed_kmh else ""
        with progress_bar(self._progress, what, "vertices", self._roads.vertex_count) as bar:
            built = build_hierarchy(self._roads.graph(keywords, top_speed_kmh), self._keys, partial(self._advance, bar))
        return built or "the network is too densely joined for one"
