"""The rows of the index that are kept as objects, checked as they arrive."""

from array import array
from collections.abc import Sequence
from operator import and_
from typing import Any

from ...base.errors import DatabaseError

Bitmap = tuple[int, ...]
# What an arc is tested by: its keywords and, if it has any, its limits by quantity.
Kind = tuple[Bitmap, tuple[float, ...]]
# By the id of the arc that they begin with: the keyword and the other edges of each, and its id if it is timed.
Restrictions = dict[int, list[tuple[str | None, tuple[int, ...], int | None]]]
# When each starts and ends.
Spells = list[tuple[float, float]]
# Whom a closure binds: those who avoid its keyword and are over one of its limits, where it has either.
Bound = tuple[str | None, list[float] | None]
# By edge and the key that it is entered from: whom each closure binds, whether it is weekly, its spells and its name.
Closures = dict[tuple[int, int], list[tuple[Bound, bool, Spells, str]]]
# By key: whom each area binds that is a place not to be, when that starts and ends, and its name.
Areas = dict[int, list[tuple[Bound, float, float, str]]]

# What each kind of row takes beyond its items, by tracemalloc.
_NODE_BYTES = 260
SUMMARY_BYTES = 146
SAMPLES_BYTES = 2150
ROAD_BYTES = 250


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


def clipped(spells: Spells, from_us: float, until_us: float) -> Spells:
    """The very same list where nothing is cut off."""
    if from_us <= spells[0][0] and spells[len(spells) - 1][1] <= until_us:
        return spells
    return [(max(start, from_us), min(end, until_us)) for start, end in spells if start < until_us and from_us < end]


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
            self.lowest,
            self.highest,
            self.least_confidence,
            self.greatest_confidence,
            self.covered,
        ) = row


class Samples:
    """A leaf's weather in one hour: 64 lows, 64 highs and 64 confidences. sql/weather/rows.sql describes its row."""

    def __init__(self, row: Sequence[Any]) -> None:
        leaf, self.present, lows, highs, confidences, scale, least_value, least_confidence, steps = row[:9]
        what = f"the weather of leaf {leaf}"
        if scale is None:
            self.items = (
                flat("d", lows, 64, what) + flat("d", highs or lows, 64, what) + flat("d", confidences, 64, what)
            )
        elif None in steps or not scale > 0:
            raise damaged(f"{what} cannot be unpacked")
        else:
            self._unpack(scale, round(least_value * scale), least_confidence, steps[0], steps[1], steps[2], steps[3])
        # By edge and key: a low, a high, and whether there is a gap.
        self.roads = {(road[1], road[0]): road[2:] for road in zip(*row[9:], strict=True)} if row[9] else None

    def _unpack(
        self, scale: float, base: float, least_confidence: float, values: bytes, lows: bytes, highs: bytes, trust: bytes
    ) -> None:
        self.items = array("d", [least_confidence]) * 192
        for slot in range(64):
            value = base + _steps_at(values, slot)
            self.items[slot] = (value - _steps_at(lows, slot)) / scale
            self.items[64 + slot] = (value + _steps_at(highs, slot)) / scale
            if trust:
                self.items[128 + slot] = (round(least_confidence * 1e4) + _steps_at(trust, slot)) / 1e4


def _steps_at(steps: bytes, slot: int) -> int:
    return (steps[slot] if len(steps) > slot else 0) + (256 * steps[slot + 64] if len(steps) > slot + 64 else 0)


class Gains:
    """The rows of prao_internal.gain. by_column[0] is their gains on the pivots, and the rest by a hierarchy's id."""

    def __init__(self, rows: Sequence[Sequence[Any]], width: int) -> None:
        self.count = len(rows)
        what = "a gain"
        columns = zip(*([on_pivots, *on_hierarchies] for _, on_pivots, on_hierarchies, _, _ in rows), strict=False)
        self.by_column = [flat("d", column, self.count, what) for column in columns]
        self.keys = flat("i", [row[3] for row in rows], self.count, what)
        self.potentials = flat("i", [potential for row in rows for potential in row[4]], width * self.count, what)
