"""Packing all the leaves at once. After an edit, prao_internal.packed_leaf packs a few in just the same way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from secrets import randbits
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..server.session import Connection
from .columns import array_cell, integer_cell, write_cells
from .roads import Roads

_SLOTS = 64
_NODE_COLUMNS = "level, ordinal, token, vertex_count, least_us, greatest_us, shared_bitmap, links, mbr"


@dataclass
class _Leaf:
    """`edges` are places in the roads' columns, and `bitmaps` has a row for each arc."""

    id: int
    vertex_count: int
    first_arc: NDArray[np.int32]
    heads: NDArray[np.int32]
    costs_us: NDArray[np.float64]
    edges: NDArray[np.intp]
    forward: NDArray[np.bool_]
    bitmaps: NDArray[np.int64]


def write_leaves(connection: Connection, roads: Roads, keys: NDArray[np.int32], advance: Callable[[], object]) -> None:
    """With their nodes, and without their rules. `keys` is by rank."""
    nodes = []

    def cells() -> Iterator[list[bytes]]:
        for leaf in _leaves(roads, keys):
            nodes.append(_node(leaf, roads))
            arrays: tuple[NDArray[Any], ...] = (
                leaf.first_arc,
                leaf.heads,
                leaf.costs_us,
                roads.ids[leaf.edges],
                leaf.forward,
                leaf.bitmaps.ravel(),
            )
            yield [integer_cell(leaf.id), integer_cell(leaf.bitmaps.shape[1]), *map(array_cell, arrays)]
            advance()

    write_cells(
        connection, "prao_internal.leaf (id, words, first_arc, heads, costs_us, edges, forward, bitmaps)", cells()
    )
    with connection.cursor().copy(f"COPY prao_internal.node ({_NODE_COLUMNS}) FROM STDIN") as copy:
        for node in nodes:
            copy.write_row(node)


def _leaves(roads: Roads, keys: NDArray[np.int32]) -> Iterator[_Leaf]:
    """A vertex's arcs are in the order of their edges' ids, with one against the drawing first."""
    backward, edges = np.nonzero(roads.costs_s >= 0)
    tails = keys[np.where(backward, roads.heads[edges], roads.tails[edges])]
    order = np.lexsort((-backward, roads.ids[edges], tails))
    backward, edges, tails = backward[order], edges[order], tails[order]
    heads = keys[np.where(backward, roads.tails[edges], roads.heads[edges])]
    costs_us = np.rint(roads.costs_s[backward, edges] * 1e6)
    vertex_counts = np.bincount(keys // _SLOTS)
    firsts = np.searchsorted(tails, np.arange(_SLOTS * len(vertex_counts) + 1)).astype(np.int32)
    for leaf, vertex_count in enumerate(vertex_counts.tolist()):
        first_arc = firsts[_SLOTS * leaf : _SLOTS * leaf + _SLOTS + 1]
        own = slice(first_arc[0], first_arc[-1])
        bitmaps = np.take(roads.bitmaps, roads.kinds[edges[own]], axis=0)
        bitmaps = bitmaps[:, : _used_words(np.bitwise_or.reduce(bitmaps, axis=0))]
        forward = backward[own] == 0
        yield _Leaf(
            leaf, vertex_count, first_arc - first_arc[0], heads[own], costs_us[own], edges[own], forward, bitmaps
        )


def _used_words(bitmap: NDArray[Any]) -> int:
    (used,) = bitmap.nonzero()
    return int(used[-1]) + 1 if len(used) else 0


def _node(leaf: _Leaf, roads: Roads) -> tuple[Any, ...]:
    identity = 0, leaf.id, randbits(63), leaf.vertex_count
    if not len(leaf.edges):
        return *identity, None, None, None, [], None
    shared = np.bitwise_and.reduce(leaf.bitmaps, axis=0)
    links = sorted(set((leaf.heads // _SLOTS).tolist()) - {leaf.id})
    boxes = roads.boxes[leaf.edges]
    box = _box(*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist())
    costs_us = float(leaf.costs_us.min()), float(leaf.costs_us.max())
    return *identity, *costs_us, shared[: _used_words(shared)].tolist(), links, f"SRID=4326;{box}"


def _box(west: float, south: float, east: float, north: float) -> str:
    """As PostGIS makes a geometry of one."""
    if west == east and south == north:
        return f"POINT({west} {south})"
    if west == east or south == north:
        return f"LINESTRING({west} {south},{east} {north})"
    return f"POLYGON(({west} {south},{west} {north},{east} {north},{east} {south},{west} {south}))"
