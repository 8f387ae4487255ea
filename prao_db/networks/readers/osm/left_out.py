"""Roads of the map that the vehicle may not drive. They are remembered so that no point jumps past one."""

from dataclasses import dataclass

import numpy as np

from ...geometry import Integers
from ...network import parts_of, positions
from ..junctions import Pieces


@dataclass
class Row:
    """Ways laid end to end as one row of nodes, and the pieces cut from it."""

    nodes: Integers
    pieces: Pieces

    def pieces_at(self) -> tuple[Integers, Integers]:
        """The nodes that lie on a piece, and that piece for each."""
        places = np.arange(len(self.nodes))
        piece = np.searchsorted(self.pieces.lasts, places).clip(max=len(self.pieces.lasts) - 1)
        on_one = (self.pieces.firsts[piece] <= places) & (places <= self.pieces.lasts[piece])
        return self.nodes[on_one], piece[on_one]

    def parts(self) -> Integers:
        """For each piece, a label that it shares with those joined to it."""
        ids = self.pieces.vertex_ids
        sources, targets = positions(ids, self.pieces.sources), positions(ids, self.pieces.targets)
        return parts_of(len(ids), sources, targets)[sources]


def links_between(kept: Row, dropped: Row) -> list[tuple[int, int, int]]:
    """(vertex, neighbour, dropped piece) wherever dropped pieces alone join two parts of what is kept."""
    kept_nodes, edges = kept.pieces_at()
    nodes, roads = dropped.pieces_at()
    shared = positions(kept_nodes, nodes)
    roads, edges = roads[shared >= 0], edges[shared[shared >= 0]]
    touched: dict[int, dict[int, tuple[int, int]]] = {}
    columns = (dropped.parts()[roads], kept.parts()[edges], kept.pieces.sources[edges], roads)
    for group, part, vertex, road in zip(*(column.tolist() for column in columns), strict=True):
        touched.setdefault(group, {}).setdefault(part, (vertex, road))
    links = {}
    for (hub, hub_road), *others in (parts.values() for parts in touched.values()):
        for vertex, road in others:
            links[vertex, hub], links[hub, vertex] = road, hub_road
    return [(*ends, road) for ends, road in links.items()]
