"""The rows of the index that are kept as objects, checked as they arrive."""

from array import array
from collections.abc import Sequence
from operator import and_
from typing import Any

from ..base.errors import DatabaseError

Bitmap = tuple[int, ...]

# What each kind of row takes beyond its items, by tracemalloc.
_NODE_BYTES = 260
SUMMARY_BYTES = 130
SAMPLES_BYTES = 1600


def damaged(what: str) -> DatabaseError:
    return DatabaseError(f"the index is damaged: {what}", "Run `prao index` to rebuild it.", "XX002")


def flat(typecode: str, values: Any, length: int, what: str) -> "array[Any]":
    try:
        flat = array(typecode, values)
    except (TypeError, OverflowError):
        raise damaged(f"{what} holds a NULL or is not a list") from None
    if len(flat) != length:
        raise damaged(f"{what} has an array of {len(flat)} items where {length} belong")
    return flat


def overlap(one: Sequence[int], other: Sequence[int]) -> bool:
    """Whether two bitmaps have a keyword in common."""
    return any(map(and_, one, other))


class Node:
    def __init__(self, row: Sequence[Any], level_size: int, width: int) -> None:
        ordinal, self.token, self.vertex_count, self.least_us, bitmap, links, self.x, self.y, lowest = row
        what = f"node {ordinal}"
        self.shared_bitmap = tuple(flat("q", bitmap, len(bitmap), what))
        self.links = tuple(flat("i", links, len(links), what))
        self.lowest = flat("i", lowest, width, what)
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
        self.items = flat("d", readings, 64, what) + flat("d", confidences, 64, what)


class Gains:
    """The rows of prao_internal.gain. by_column[0] is their gains on the pivots, and the rest by a hierarchy's id."""

    def __init__(self, rows: Sequence[Sequence[Any]], width: int) -> None:
        self.count = len(rows)
        what = "a gain"
        columns = zip(*([on_pivots, *on_hierarchies] for _, on_pivots, on_hierarchies, _, _ in rows), strict=False)
        self.by_column = [flat("d", column, self.count, what) for column in columns]
        self.keys = flat("i", [row[3] for row in rows], self.count, what)
        self.potentials = flat("i", [potential for row in rows for potential in row[4]], width * self.count, what)
