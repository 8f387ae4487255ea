"""Index rows as flat arrays, checked as they arrive."""

from array import array
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..base.errors import DatabaseError

# What each kind of row takes beyond its items, by tracemalloc.
_LEAF_BYTES = 3050
_NODE_BYTES = 260
SUMMARY_BYTES = 130
SAMPLES_BYTES = 1600


def damaged(what: str) -> DatabaseError:
    return DatabaseError(f"the index is damaged: {what}", "Run `prao index` to rebuild it.", "XX002")


def _flat(typecode: str, values: Any, length: int, what: str) -> "array[Any]":
    try:
        flat = array(typecode, values)
    except (TypeError, OverflowError):
        raise damaged(f"{what} holds a NULL or is not a list") from None
    if len(flat) != length:
        raise damaged(f"{what} has an array of {len(flat)} items where {length} belong")
    return flat


def _narrowed(numbers: "array[int]") -> "array[int]":
    for typecode in "BHI":
        with suppress(OverflowError):
            return array(typecode, numbers)
    return numbers


class Leaf:
    """The arcs that leave a leaf's vertices, and each vertex's potentials."""

    def __init__(self, row: Sequence[Any], token: int, key_count: int, width: int) -> None:
        leaf, words, first_arc, heads, costs_us, edges, forward, bitmaps, potentials = row
        what = f"leaf {leaf}"
        arcs = len(heads)
        self.token = token
        self.epoch = -1
        self.words = words
        self.first_arc = _flat("i", first_arc, 65, what)
        self.heads = _flat("i", heads, arcs, what)
        self.costs_us = _flat("d", costs_us, arcs, what)
        self.edges = _narrowed(_flat("q", edges, arcs, what))
        self.forward = bytes(_flat("b", forward, arcs, what))
        self.bitmaps = _narrowed(_flat("q", bitmaps, arcs * words, what))
        self._compress(_flat("i", potentials, 64 * width, what), width)
        self.size = _LEAF_BYTES + arcs * (13 + self.edges.itemsize + self.bitmaps.itemsize * words) + 132 * width
        if first_arc[0] != 0 or first_arc[64] != arcs or first_arc != sorted(first_arc):
            raise damaged(f"the arcs of {what} are out of order")
        for arc in range(arcs):
            if not (0 <= self.heads[arc] < key_count and 0 <= self.costs_us[arc] <= 1e15):
                raise damaged(f"an arc of {what} has no head or no cost")

    def _compress(self, potentials: "array[int]", width: int) -> None:
        """Potentials are most of a leaf, and differ little within one. Keep 16 bits above the leaf's least.

        A potential is then at least lowest[column] + (rises[slot * width + column] << shift), and less
        than one step more.
        """
        self.lowest = array("i", bytes(4 * width))
        self.rises = array("H", bytes(128 * width))
        self.shift = 0
        for column in range(width):
            low = high = potentials[column]
            for slot in range(64):
                low = min(low, potentials[slot * width + column])
                high = max(high, potentials[slot * width + column])
            self.lowest[column] = low
            while (high - low) >> self.shift > 0xFFFF:
                self.shift += 1
        for column in range(width):
            low = self.lowest[column]
            for slot in range(64):
                self.rises[slot * width + column] = (potentials[slot * width + column] - low) >> self.shift


class Node:
    def __init__(self, row: Sequence[Any], level_size: int, width: int) -> None:
        ordinal, self.token, self.vertex_count, self.least_us, bitmap, links, self.x, self.y, lowest = row
        what = f"node {ordinal}"
        self.shared_bitmap = tuple(_flat("q", bitmap, len(bitmap), what))
        self.links = tuple(_flat("i", links, len(links), what))
        self.lowest = _flat("i", lowest, width, what)
        self.size = _NODE_BYTES + 40 * (len(bitmap) + len(links)) + 4 * width
        if links and not 0 <= min(links) <= max(links) < level_size:
            raise damaged(f"{what} links to a node that does not exist")


class Summary:
    """A node's weather in one hour."""

    def __init__(self, row: Sequence[Any]) -> None:
        (
            _,
            self.least_value,
            self.greatest_value,
            self.least_confidence,
            self.greatest_confidence,
            self.covered,
        ) = row


class Samples:
    """A leaf's weather in one hour: 64 values, then 64 confidences. A negative one marks no forecast."""

    def __init__(self, row: Sequence[Any]) -> None:
        leaf, readings, confidences = row
        what = f"the weather of leaf {leaf}"
        self.items = _flat("d", readings, 64, what) + _flat("d", confidences, 64, what)
