"""Rows of the index in flat arrays, checked as they arrive. A page holds the 64 vertices of one row.

Pages are only ever appended. A store that takes too much room is dropped whole.
"""

import json
from collections.abc import Sequence
from typing import Any

from ..basics.buffers import grown, roomy, zeros
from .rows import Kind, Restrictions, damaged, flat

_QUANTITIES = 5
_BYTES_PER_JSON_CHARACTER = 12


class Pages:
    """A row's page is page_of[row] - 1, and is negative until it has been read."""

    def __init__(self, row_count: int) -> None:
        self.page_of = zeros("i", row_count)
        self.pages = 0

    def __contains__(self, row: int) -> bool:
        return self.holds(row)

    def holds(self, row: int) -> bool:
        held: bool = self.page_of[row] > 0
        return held

    def add_page(self, row: int) -> int:
        self.pages += 1
        self.page_of[row] = self.pages
        return self.pages - 1

    def forget(self, row: int) -> int:
        self.page_of[row] = 0
        return 0


class ArcPages(Pages):
    """The arcs of slot s of page p run from first_arc[65 * p + s] up to first_arc[65 * p + s + 1]."""

    def __init__(self, row_count: int) -> None:
        Pages.__init__(self, row_count)
        self.arcs = 0
        self.first_arc, self.heads = zeros("i", 65), zeros("i", 1)

    def add_arcs(
        self, first_arc: Sequence[int], heads: Sequence[int], least_head: int, past_head: int, what: str
    ) -> int:
        """Makes them those of the next page, and returns where they begin."""
        count, first = len(heads), self.arcs
        offsets, ends = flat("i", first_arc, 65, what), flat("i", heads, count, what)
        if len(self.first_arc) < 65 * self.pages + 65:
            self.first_arc = grown("i", self.first_arc, roomy(65 * self.pages + 65))
        if len(self.heads) < first + count:
            self.heads = grown("i", self.heads, roomy(first + count))
        for slot in range(65):
            if offsets[0] != 0 or offsets[64] != count or (slot > 0 and offsets[slot] < offsets[slot - 1]):
                raise damaged(f"the arcs of {what} are out of order")
            self.first_arc[65 * self.pages + slot] = first + offsets[slot]
        for arc in range(count):
            if not least_head <= ends[arc] < past_head:
                raise damaged(f"an arc of {what} has no head")
            self.heads[first + arc] = ends[arc]
        self.arcs += count
        return first


class Leaves(ArcPages):
    """An arc's kind is a place in `known_kinds`, where 0 has no keywords or limits.

    `restrictions` is by page, and so is `closable`, which has a bit for each slot that an arc with a closure leaves.
    """

    def __init__(self, leaf_count: int, known_kinds: list[Kind]) -> None:
        ArcPages.__init__(self, leaf_count)
        self.costs_us, self.edges, self.kinds = zeros("d", 1), zeros("q", 1), zeros("i", 1)
        self.forward, self.closable = zeros("b", 1), zeros("q", 1)
        self.known_kinds = known_kinds
        self.kind_of = {kind: number for number, kind in enumerate(known_kinds)}
        self.restrictions: list[Restrictions | None] = []
        self.restriction_bytes = 0

    def add(self, row: Sequence[Any], key_count: int) -> None:
        leaf, words, first_arc, heads, costs_us, edges, forward, bitmaps, limited, limits, restrictions, closable = row
        what, count = f"leaf {leaf}", len(heads)
        costs, ids, ways = (
            flat("d", costs_us, count, what),
            flat("q", edges, count, what),
            flat("b", forward, count, what),
        )
        bits = flat("q", bitmaps, count * words, what)
        first = self.add_arcs(first_arc, heads, 0, key_count, what)
        if len(self.costs_us) < (room := len(self.heads)):
            self.costs_us, self.edges = grown("d", self.costs_us, room), grown("q", self.edges, room)
            self.kinds, self.forward = grown("i", self.kinds, room), grown("b", self.forward, room)
        for arc in range(count):
            if not 0 <= costs[arc] <= 1e15:
                raise damaged(f"an arc of {what} has no cost")
            self.costs_us[first + arc] = costs[arc]
            self.edges[first + arc] = ids[arc]
            self.forward[first + arc] = ways[arc]
            untagged = words == 0 or (words == 1 and bits[arc] == 0)
            self.kinds[first + arc] = 0 if untagged else self._kind(tuple(bitmaps[arc * words : (arc + 1) * words]), ())
        if limited:
            self._add_limits(first, count, limited, limits, what)
        self._add_restrictions(restrictions)
        if self.pages == len(self.closable):
            self.closable = grown("q", self.closable, roomy(self.pages))
        self.closable[self.add_page(leaf)] = closable

    def _add_limits(self, first: int, count: int, limited: list[int], limits: list[float], what: str) -> None:
        sizes = flat("d", limits, _QUANTITIES * len(limited), what)
        for place, number in enumerate(flat("i", limited, len(limited), what)):
            if not 1 <= number <= count:
                raise damaged(f"a limit of {what} has no arc")
            bitmap, _ = self.known_kinds[self.kinds[first + number - 1]]
            own = tuple(sizes[_QUANTITIES * place : _QUANTITIES * (place + 1)])
            self.kinds[first + number - 1] = self._kind(bitmap, own)

    def _add_restrictions(self, listed: str | None) -> None:
        by_arc: Restrictions = {}
        for arc_id, keyword, rest, timed in json.loads(listed) if listed else ():
            by_arc.setdefault(arc_id, []).append((keyword, tuple(rest), timed))
        self.restrictions.append(by_arc or None)
        self.restriction_bytes += _BYTES_PER_JSON_CHARACTER * len(listed or "")

    def _kind(self, bitmap: tuple[int, ...], limits: tuple[float, ...]) -> int:
        number = self.kind_of.get((bitmap, limits))
        if number is None:
            number = self.kind_of[bitmap, limits] = len(self.known_kinds)
            self.known_kinds.append((bitmap, limits))
        return number

    def size(self) -> int:
        return 4 * len(self.first_arc) + 25 * len(self.heads) + self.restriction_bytes


class ArcValues(Pages):
    """A number for each arc of a leaf, which the index does not hold. Those of page p begin at values[firsts[p]]."""

    def __init__(self, leaf_count: int) -> None:
        Pages.__init__(self, leaf_count)
        self.count, self.firsts, self.values = 0, zeros("i", leaf_count), zeros("d", 1)

    def add(self, leaf: int, by_arc: Sequence[float]) -> None:
        values, first = flat("d", by_arc, len(by_arc), f"leaf {leaf}"), self.count
        self.count += len(by_arc)
        if len(self.values) < self.count:
            self.values = grown("d", self.values, roomy(self.count))
        self.values[first : self.count] = values
        self.firsts[self.add_page(leaf)] = first

    def of_arc(self, leaf: int, number: int) -> float:
        value: float = self.values[self.firsts[self.page_of[leaf] - 1] + number]
        return value


class Potentials(Pages):
    """Those of slot s of page p begin at values[(64 * p + s) * width]."""

    def __init__(self, leaf_count: int, width: int) -> None:
        Pages.__init__(self, leaf_count)
        self.width = width
        self.values = zeros("i", 1)

    def add(self, row: Sequence[Any]) -> None:
        leaf, by_slot = row
        count = 64 * self.width
        values, first = flat("i", by_slot, count, f"the potentials of leaf {leaf}"), self.pages * count
        if len(self.values) < first + count:
            self.values = grown("i", self.values, roomy(first + count))
        self.values[first : first + count] = values
        self.add_page(leaf)

    def size(self) -> int:
        return 4 * len(self.values)


class Blocks(ArcPages):
    """One direction of a hierarchy. Its negative blocks come first among the rows."""

    def __init__(self, hierarchy_id: int, upward: bool, upper_blocks: int, block_count: int) -> None:
        ArcPages.__init__(self, block_count)
        self.address = (hierarchy_id, int(upward))
        self.upper_blocks = upper_blocks
        self.costs_ms = zeros("i", 1)

    def add(self, row: Sequence[Any], key_count: int) -> None:
        block, first_arc, heads, costs_ms = row
        what, count = f"block {block} of a hierarchy", len(heads)
        costs = flat("i", costs_ms, count, what)
        first = self.add_arcs(first_arc, heads, -64 * self.upper_blocks, key_count, what)
        if len(self.costs_ms) < len(self.heads):
            self.costs_ms = grown("i", self.costs_ms, len(self.heads))
        for arc in range(count):
            if costs[arc] < 0:
                raise damaged(f"an arc of {what} has no cost")
            self.costs_ms[first + arc] = costs[arc]
        self.add_page(self.upper_blocks + block)

    def size(self) -> int:
        return 4 * len(self.first_arc) + 8 * len(self.heads)
