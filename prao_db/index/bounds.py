"""Working out the pivots and the hierarchies, in a thread of their own."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from psycopg import sql
from scipy.sparse import csr_array

from ..base.progress import progress_bar
from ..server.session import Connection
from .columns import read_columns
from .hierarchy import CAN_CONTRACT, Hierarchy, build_hierarchy
from .keyword_sets import Keywords
from .pivots import Times, arc_graph, choose_pivots

# A trip that must take as long as this many usual edges starts on a hierarchy. Shorter ones finish sooner on pivots.
_FAR_EDGES = 30


@dataclass
class Roads:
    """The edges, with their ends by rank in the tree, and for each set of keywords the edges that it closes."""

    vertex_count: int
    tails: NDArray[np.intp]
    heads: NDArray[np.intp]
    costs_s: NDArray[np.float64]
    avoided: dict[Keywords, NDArray[np.bool_]]

    @classmethod
    def read(cls, connection: Connection, ids: NDArray[np.int64], rank: NDArray[np.intp], sets: list[Keywords]) -> Self:
        tests = [sql.SQL(", keywords && {}::text[]").format(list(words)).as_string(connection) for words in sets]
        query = f"SELECT source, target, cost, reverse_cost{''.join(tests)} FROM prao.edge"
        sources, targets, costs, reverse, *avoided = read_columns(
            connection, query, "i8", "i8", "f8", "f8", *"?" * len(sets)
        )
        tails, heads = rank[np.searchsorted(ids, sources)], rank[np.searchsorted(ids, targets)]
        return cls(len(ids), tails, heads, np.stack([costs, reverse]), dict(zip(sets, avoided, strict=True)))

    def graph(self, keywords: Keywords = ()) -> csr_array:
        costs_s = np.where(self.avoided[keywords], -1, self.costs_s).ravel()
        return arc_graph(np.r_[self.tails, self.heads], np.r_[self.heads, self.tails], costs_s, self.vertex_count)

    def far_us(self) -> float:
        open_s = self.costs_s[self.costs_s >= 0]
        return float(_FAR_EDGES * 1e6 * np.median(open_s)) if len(open_s) else 0.0


class BoundsBuilder:
    """Starts at once, and gives up when its block is left."""

    def __init__(self, roads: Roads, keys: NDArray[np.int32], pivots: int | None, seed: int, progress: bool) -> None:
        self._roads, self._keys, self._progress = roads, keys, progress
        self._stopped = False
        self._thread = ThreadPoolExecutor(1)
        self._pivots = self._thread.submit(self._choose_pivots, pivots, seed)
        self._hierarchies = [self._thread.submit(self._contract, keywords) for keywords in roads.avoided]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        self._thread.shutdown(cancel_futures=True)

    def pivots(self) -> tuple[list[int], Times]:
        return self._pivots.result()

    def hierarchies(self) -> Iterator[Hierarchy | str]:
        """For each set of keywords its hierarchy, or the reason that it has none."""
        while self._hierarchies:
            yield self._hierarchies.pop(0).result()

    def _advance(self, bar: Any, done: int = 1) -> None:
        if self._stopped:
            raise CancelledError
        bar.update(done)

    def _choose_pivots(self, count: int | None, seed: int) -> tuple[list[int], Times]:
        with progress_bar(self._progress, "choosing pivots", "candidates") as bar:
            return choose_pivots(self._roads.graph(), count, seed, partial(self._advance, bar))

    def _contract(self, keywords: Keywords) -> Hierarchy | str:
        if not CAN_CONTRACT:
            return "`prao index` ran without its compiled part: reinstall with a C compiler at hand, and run it again"
        what = "building the hierarchy" + f" for {','.join(keywords)}" * bool(keywords)
        with progress_bar(self._progress, what, "vertices", self._roads.vertex_count) as bar:
            built = build_hierarchy(self._roads.graph(keywords), self._keys, partial(self._advance, bar))
        return built or "the network is too densely joined for one"
