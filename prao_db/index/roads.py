"""The edges as a build reads them."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..server.session import Connection
from .columns import read_columns
from .keyword_sets import Keywords
from .pivots import arc_graph

# A trip that must take as long as this many usual edges starts on a hierarchy. Shorter ones finish sooner on pivots.
_FAR_EDGES = 30
_KINDS = """(SELECT keywords, row_number() OVER (ORDER BY keywords)::integer - 1 AS kind
             FROM (SELECT DISTINCT keywords FROM prao.edge) listed) kinds"""
_EDGES = f"""SELECT e.id, e.source, e.target, e.cost, e.reverse_cost, kinds.kind, west, south, east, north
             FROM prao_internal.edge_boxes() e JOIN {_KINDS} USING (keywords)"""
_AT_1_KMH = "SELECT id, prao_internal.at_top_speed_s(geom, keywords, 1) FROM prao.edge"
_BITS = f"SELECT kind, bit FROM {_KINDS}, unnest(keywords) word JOIN prao.keyword ON name = word"


@dataclass
class Roads:
    """Their ends go by rank in the tree. The edges of one kind have the same keywords, and that row of `bitmaps`."""

    vertex_count: int
    ids: NDArray[np.int64]
    tails: NDArray[np.intp]
    heads: NDArray[np.intp]
    costs_s: NDArray[np.float64]
    kinds: NDArray[np.int32]
    bitmaps: NDArray[np.int64]
    # West, south, east and north.
    boxes: NDArray[np.float64]
    # For each set of keywords, the edges that it closes.
    avoided: dict[Keywords, NDArray[np.bool_]]
    # For each top speed, the least time that it allows each edge.
    least_s: dict[float, NDArray[np.float64]] = field(default_factory=dict)

    @classmethod
    def read(cls, connection: Connection, ids: NDArray[np.int64], rank: NDArray[np.intp], sets: list[Keywords]) -> Self:
        edges, sources, targets, costs, reverse, kinds, *box = read_columns(
            connection, _EDGES, "i8", "i8", "i8", "f8", "f8", "i4", *["f8"] * 4
        )
        tagged, bits = read_columns(connection, _BITS, "i4", "i4")
        bitmaps = np.zeros((kinds.max(initial=0) + 1, bits.max(initial=-1) // 64 + 1), np.int64)
        np.bitwise_or.at(bitmaps, (tagged, bits // 64), np.left_shift(1, bits % 64, dtype=np.int64))
        bit_of = dict(connection.execute("SELECT name, bit FROM prao.keyword").fetchall())
        avoided = {words: np.isin(kinds, tagged[np.isin(bits, [bit_of.get(w, -1) for w in words])]) for words in sets}
        tails, heads = rank[np.searchsorted(ids, sources)], rank[np.searchsorted(ids, targets)]
        costs_s = np.stack([costs, reverse])
        return cls(len(ids), edges, tails, heads, costs_s, kinds, bitmaps, np.column_stack(box), avoided)

    def time_at(self, connection: Connection, top_speeds_kmh: list[float]) -> None:
        if top_speeds_kmh:
            edges, seconds = read_columns(connection, _AT_1_KMH, "i8", "f8")
            seconds = seconds[np.argsort(edges)][np.argsort(np.argsort(self.ids))]
            self.least_s = {speed: seconds / speed for speed in top_speeds_kmh}

    def hierarchies(self) -> list[tuple[Keywords, float | None]]:
        """The keywords and the top speed of each."""
        return [(keywords, speed) for speed in (None, *self.least_s) for keywords in self.avoided]

    def graph(self, keywords: Keywords = (), top_speed_kmh: float | None = None) -> csr_array:
        costs_s = np.maximum(self.costs_s, self.least_s[top_speed_kmh]) if top_speed_kmh else self.costs_s
        costs_s = np.where(self.avoided[keywords] | (self.costs_s < 0), -1, costs_s).ravel()
        return arc_graph(np.r_[self.tails, self.heads], np.r_[self.heads, self.tails], costs_s, self.vertex_count)

    def far_us(self) -> float:
        open_s = self.costs_s[self.costs_s >= 0]
        return float(_FAR_EDGES * 1e6 * np.median(open_s)) if len(open_s) else 0.0
