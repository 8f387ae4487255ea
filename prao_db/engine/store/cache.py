"""The part of the index that has been read, kept between queries and checked against each one's snapshot."""

import json
from bisect import bisect_right
from collections.abc import Callable, Container, Mapping, Sequence
from math import inf
from typing import Any

from ..basics.buffers import zeros
from .paces import Paces
from .pages import Blocks, Leaves, Potentials
from .rows import (
    ROAD_BYTES,
    SAMPLES_BYTES,
    SUMMARY_BYTES,
    Areas,
    Closures,
    Gains,
    Kind,
    Node,
    Samples,
    Spells,
    Summary,
    clipped,
    damaged,
)

# fetch("leaves", 3, 7) gives the rows of prao_internal.fetch_leaves(3, 7).
Fetch = Callable[..., Sequence[Sequence[Any]]]
# A variable's hours, the token of each, and those that are only begun.
Window = tuple[list[int], list[int], list[int]]

# A query that has fetched this often is a long one, and reads neighbours along with what it needs.
_FETCHES_BEFORE_BATCHING = 500
_BATCH = 4
_MOST_KINDS = 100_000
_ENTRY_BYTES = 160


def type_of(argument: object) -> str:
    """That of an argument of a fetch, in SQL."""
    return "bigint[]" if isinstance(argument, list) else "json" if isinstance(argument, str) else "integer"


class Hour:
    """What has been read of one variable in one hour. None marks a row known not to exist.

    Unless it `is_whole`, its source said nothing of the weather after it began.
    """

    def __init__(self, variable: int, hour: int, is_whole: bool) -> None:
        self.variable = variable
        self.hour, self.is_whole = hour, is_whole
        self.summaries: dict[int, Summary | None] = {}
        self.samples: dict[int, Samples | None] = {}
        self.size = 0


class Hierarchy:
    """What has been read of one hierarchy."""

    def __init__(self, row: Sequence[Any], leaf_count: int) -> None:
        self.id, self.token, keywords, self.excluded, self.upper_blocks, self.far_us, top_speed_kmh = row
        self.top_speed_kmh = top_speed_kmh or inf
        self.keywords = frozenset(keywords)
        self.block_count = self.upper_blocks + leaf_count
        self.forget()

    def tightness(self) -> tuple[int, float, int]:
        return self.excluded, -self.top_speed_kmh, self.id

    def forget(self) -> None:
        self.upward = Blocks(self.id, True, self.upper_blocks, self.block_count)
        self.downward = Blocks(self.id, False, self.upper_blocks, self.block_count)

    def size(self) -> int:
        return self.upward.size() + self.downward.size()


class Cache:
    def __init__(self) -> None:
        self.tokens: tuple[Any, ...] = (None, None, None)
        self.epoch = self.leaf_count = 0
        self.nodes: dict[int, Node] = {}
        self.known_feeders: dict[int, dict[int, list[int]]] = {}
        self.known_closures: dict[tuple[int, int], Closures] = {}
        self.known_schedules: dict[int, dict[str, Spells]] = {}
        self.known_areas: dict[tuple[int, int], Areas] = {}
        self.known_slots: dict[int, dict[str, tuple[int, int]]] = {}
        self.known_turns: dict[tuple[int, int], tuple[Spells, bool, str]] = {}
        self.paces = Paces(self._rows, 0)
        self.hours: dict[int, Hour] = {}
        self.windows: dict[int, Window] | None = None
        self.node_bytes = self.weather_bytes = 0
        self.kinds: list[Kind] = []
        self.hierarchies: list[Hierarchy] = []
        self.hierarchies_epoch = -1

    def begin(self, state: Mapping[str, Any], fetch: Fetch, budget_mb: int) -> None:
        """Forget whatever this snapshot may see differently."""
        self.fetch = fetch
        self.fetches = self.fetches_at_trim = 0
        self.budget_bytes = budget_mb << 20
        build, network, weather = tokens = state["build_token"], state["network_token"], state["weather_token"]
        rebuilt = build != self.tokens[0]
        if rebuilt or network != self.tokens[1]:
            # Leaves stay, and are checked against their nodes' tokens as they are used again.
            self.epoch += 1
            self.known_gains: Gains | None = None
            self._forget_nodes()
            self._take_shape(state)
            self.paces = Paces(self._rows, self.leaf_count)
        if rebuilt or self.leaf_count > len(self.leaf_tokens) or len(self.kinds) > _MOST_KINDS:
            self._forget_leaves()
        if rebuilt:
            self.hours.clear()
            self.weather_bytes = 0
        if rebuilt or weather != self.tokens[2]:
            self.windows = None
        self.tokens = tokens
        self._trim()

    def _forget_leaves(self) -> None:
        # With room for those that new vertices will need.
        room = self.leaf_count + 64
        self.leaf_tokens, self.leaf_epochs = zeros("q", room), zeros("q", room)
        self.kinds = [((), ())]
        self.leaves, self.potentials = Leaves(room, self.kinds), Potentials(room, self.width)

    def _take_shape(self, state: Mapping[str, Any]) -> None:
        self.fanout, self.height, self.key_count = state["fanout"], state["height"], state["next_key"]
        self.width = 2 * state["pivot_count"]
        self.broken_potentials = state["broken_potentials"]
        if not (self.fanout >= 2 and 1 <= self.height < 32 and self.key_count >= 0 and 0 < self.width <= 64):
            raise damaged("the tree has no possible shape")
        self.leaf_count = (self.key_count + 63) >> 6

    def ancestor(self, leaf: int, level: int) -> int:
        if level == self.height:
            return 0
        for _ in range(level):
            leaf //= self.fanout
        return leaf

    def node(self, level: int, ordinal: int) -> Node:
        node = self.nodes.get(32 * ordinal + level)
        if node is None:
            first = ordinal - ordinal % self.fanout
            level_size = self.ancestor(self.leaf_count - 1, level) + 1
            for row in self._rows("nodes", (level, first, first + self.fanout - 1)):
                node = self.nodes[32 * row[0] + level] = Node(row, level_size, 0 if level else self.width)
                self.node_bytes += node.size
            node = self.nodes.get(32 * ordinal + level)
            if node is None:
                raise damaged(f"node {ordinal} of level {level} is missing")
        return node

    def leaf(self, leaf_id: int) -> int:
        """Its page in `leaves`."""
        if self.leaf_epochs[leaf_id] != self.epoch:
            self._check(leaf_id)
        if self.leaves.page_of[leaf_id] == 0:
            for row in self._leaf_rows("leaves", self.leaves, leaf_id):
                self.leaves.add(row, self.key_count)
        page: int = self.leaves.page_of[leaf_id] - 1
        return page

    def potentials_of(self, key: int) -> int:
        """Where the vertex's begin in `potentials.values`."""
        leaf_id = key >> 6
        if self.leaf_epochs[leaf_id] != self.epoch:
            self._check(leaf_id)
        if self.potentials.page_of[leaf_id] == 0:
            for row in self._leaf_rows("potentials", self.potentials, leaf_id):
                self.potentials.add(row)
        first: int = (64 * (self.potentials.page_of[leaf_id] - 1) + (key & 63)) * self.width
        return first

    def _check(self, leaf_id: int) -> None:
        token = self.node(0, leaf_id).token
        if token != self.leaf_tokens[leaf_id]:
            self.leaves.forget(leaf_id)
            self.potentials.forget(leaf_id)
        self.leaf_tokens[leaf_id], self.leaf_epochs[leaf_id] = token, self.epoch

    def _leaf_rows(self, name: str, store: Any, leaf_id: int) -> Sequence[Sequence[Any]]:
        first, last = self._batch(leaf_id, store)
        rows = self._rows(name, (first, last))
        if leaf_id not in [row[0] for row in rows]:
            raise damaged(f"leaf {leaf_id} is missing from the {name}")
        for row in rows:
            self._check(row[0])
        return rows

    def feeders(self, key: int) -> list[int]:
        """The vertices with a one-way arc to this one."""
        by_head = self.known_feeders.get(key >> 6)
        if by_head is None:
            by_head = {}
            for head, tail in self._rows("feeders", (key >> 6,)):
                by_head.setdefault(head, []).append(tail)
            self.known_feeders[key >> 6] = by_head
            self.node_bytes += _ENTRY_BYTES * (len(by_head) + 1)
        return by_head.get(key, [])

    def closures(self, leaf_id: int, first_hour: int) -> Closures:
        """Those of a leaf's arcs, on the clock that starts at first_hour."""
        if (leaf_id, first_hour) not in self.known_closures:
            by_arc: Closures = {}
            rows = self._rows("closures", (leaf_id, first_hour))
            schedules = self._schedules({row[4] for row in rows if row[4]}, first_hour)
            for edges, tails, keyword, limits, schedule, name, from_us, until_us in rows:
                spells = clipped(schedules[schedule], from_us, until_us) if schedule else [(from_us, until_us)]
                closure = (keyword, limits), schedule is not None, spells, name
                for arc in zip(edges, tails, strict=True):
                    by_arc.setdefault(arc, []).append(closure)
                is_shared = spells is schedules.get(schedule)
                self.node_bytes += _ENTRY_BYTES * (2 * len(edges) + (0 if is_shared else len(spells)) + 1)
            self.known_closures[leaf_id, first_hour] = by_arc
            self.node_bytes += _ENTRY_BYTES
        return self.known_closures[leaf_id, first_hour]

    def _schedules(self, wanted: set[str], first_hour: int) -> dict[str, Spells]:
        """Those that are known on that clock, with these among them."""
        known = self.known_schedules.setdefault(first_hour, {})
        if missing := sorted(wanted - known.keys()):
            for schedule, starts_us, ends_us in self._rows("schedules", (json.dumps(missing), first_hour)):
                known[schedule] = list(zip(starts_us, ends_us, strict=True))
                self.node_bytes += _ENTRY_BYTES * (len(starts_us) + 1)
        return known

    def areas(self, leaf_id: int, first_hour: int) -> Areas:
        """Those round a leaf's vertices, on the same clock."""
        if (leaf_id, first_hour) not in self.known_areas:
            by_key: Areas = {}
            for key, keyword, limits, from_us, until_us, name in self._rows("areas", (leaf_id, first_hour)):
                by_key.setdefault(key, []).append(((keyword, limits), from_us, until_us, name))
                self.node_bytes += 2 * _ENTRY_BYTES
            self.known_areas[leaf_id, first_hour] = by_key
            self.node_bytes += _ENTRY_BYTES
        return self.known_areas[leaf_id, first_hour]

    def slots_with(self, leaf_id: int, keyword: str) -> tuple[int, int]:
        """A bit for each of the leaf's vertices where some edge has the keyword, and for each where all of them do."""
        if leaf_id not in self.known_slots:
            self.known_slots[leaf_id] = {row[0]: (row[1], row[2]) for row in self._rows("slots", (leaf_id,))}
            self.node_bytes += _ENTRY_BYTES * (len(self.known_slots[leaf_id]) + 1)
        return self.known_slots[leaf_id].get(keyword, (0, 0))

    def turn_times(self, restriction: int, first_hour: int) -> tuple[Spells, bool, str]:
        """When a turn restriction holds on a query's clock, whether that is for good once begun, and its name."""
        if (restriction, first_hour) not in self.known_turns:
            ((name, starts_us, ends_us, is_lasting),) = self._rows("turn_times", ([restriction], first_hour))
            self.known_turns[restriction, first_hour] = list(zip(starts_us, ends_us, strict=True)), is_lasting, name
            self.node_bytes += _ENTRY_BYTES * (len(starts_us) + 2)
        return self.known_turns[restriction, first_hour]

    def hierarchy_for(self, avoid: list[str], top_speed_kmh: float) -> Hierarchy | None:
        """The tightest of those whose keywords are all avoided, and whose top speed is no lower."""
        if self.hierarchies_epoch != self.epoch:
            held = {hierarchy.token: hierarchy for hierarchy in self.hierarchies}
            fresh = [held.get(row[1]) or Hierarchy(row, self.leaf_count) for row in self._rows("hierarchies", ())]
            self.hierarchies = sorted(fresh, key=Hierarchy.tightness, reverse=True)
            self.hierarchies_epoch = self.epoch
        for hierarchy in self.hierarchies:
            if hierarchy.keywords.issubset(avoid) and top_speed_kmh <= hierarchy.top_speed_kmh:
                return hierarchy
        return None

    def arcs_of(self, blocks: Blocks, vertex: int) -> int:
        """The place of a hierarchy's vertex in `blocks.first_arc`."""
        row = blocks.upper_blocks + (vertex >> 6)
        if blocks.page_of[row] == 0:
            self._read_block(blocks, vertex >> 6)
        page: int = blocks.page_of[row] - 1
        return 65 * page + (vertex & 63)

    def _read_block(self, blocks: Blocks, block: int) -> None:
        for row in self._rows("blocks", (*blocks.address, block, block)):
            blocks.add(row, self.key_count)
        if blocks.upper_blocks + block not in blocks:
            raise damaged(f"block {block} of a hierarchy is missing")

    def gains(self) -> Gains:
        if self.known_gains is None:
            self.known_gains = Gains(self._rows("gains", ()), self.width)
        return self.known_gains

    def hour(self, variable: int, at_hour: int) -> Hour:
        """The last held hour that is not after this one."""
        hours, tokens, begun = self._window(variable)
        place = bisect_right(hours, at_hour) - 1
        if place < 0 or len(tokens) != len(hours):
            raise damaged("a variable's list of hours does not fit the query")
        hour = self.hours.get(tokens[place])
        if hour is None:
            hour = self.hours[tokens[place]] = Hour(variable, hours[place], hours[place] not in begun)
        return hour

    def known_until(self, variable: int) -> int:
        """The first hour for which the variable has no whole forecast, nor for any later one."""
        hours, _, begun = self._window(variable)
        return hours[len(hours) - 1] + (hours[len(hours) - 1] not in begun)

    def _window(self, variable: int) -> Window:
        if self.windows is None:
            self.windows = {row[0]: (row[1], row[2], row[3]) for row in self._rows("windows", ())}
            current = {token for _, tokens, _ in self.windows.values() for token in tokens}
            for token in self.hours.keys() - current:
                self._forget_hour(self.hours.pop(token))
        return self.windows.get(variable, ([], [], []))

    def summary(self, hour: Hour, level: int, ordinal: int) -> Summary | None:
        if 32 * ordinal + level not in hour.summaries:
            first = ordinal - ordinal % self.fanout
            rows = self._rows("summaries", (hour.variable, hour.hour, level, first, first + self.fanout - 1))
            found = {row[0]: Summary(row) for row in rows}
            for sibling in range(first, first + self.fanout):
                hour.summaries[32 * sibling + level] = found.get(sibling)
            hour.size += self.fanout * SUMMARY_BYTES
            self.weather_bytes += self.fanout * SUMMARY_BYTES
        return hour.summaries[32 * ordinal + level]

    def samples(self, hour: Hour, leaf_id: int) -> Samples | None:
        samples = hour.samples.get(leaf_id)
        if samples is None and leaf_id not in hour.samples:
            first, last = self._batch(leaf_id, hour.samples)
            rows = self._rows("samples", (hour.variable, hour.hour, first, last))
            found = {row[0]: Samples(row) for row in rows}
            for sibling in range(first, last + 1):
                hour.samples[sibling] = found.get(sibling)
            size = (last - first + 1) * SAMPLES_BYTES + ROAD_BYTES * sum([len(row[9] or ()) for row in rows])
            hour.size += size
            self.weather_bytes += size
            samples = found.get(leaf_id)
        return samples

    def _batch(self, leaf_id: int, known: Container[int]) -> tuple[int, int]:
        first = last = leaf_id
        if self.fetches >= _FETCHES_BEFORE_BATCHING:
            while first % _BATCH and first - 1 not in known:
                first -= 1
            while (last + 1) % _BATCH and last + 1 not in known:
                last += 1
        return first, last

    def _rows(self, name: str, arguments: tuple[Any, ...]) -> Sequence[Sequence[Any]]:
        self.fetches += 1
        return self.fetch(name, *arguments)

    def size(self) -> int:
        size = self.leaves.size() + self.potentials.size() + self.paces.size + self.node_bytes + self.weather_bytes
        for hierarchy in self.hierarchies:
            size += hierarchy.size()
        return size

    def make_room(self) -> bool:
        """For a search to call between labels, which hold keys and so stay good. Says whether pages may have moved."""
        if self.fetches == self.fetches_at_trim:
            return False
        self._trim()
        return True

    def _trim(self) -> None:
        self.fetches_at_trim = self.fetches
        if self.size() <= self.budget_bytes:
            return
        for hour in self.hours.values():
            if self.weather_bytes * 4 > self.budget_bytes:
                self._forget_hour(hour)
        if self.node_bytes * 4 > self.budget_bytes:
            self._forget_nodes()
        if self.size() * 8 > self.budget_bytes * 7:
            self.potentials = Potentials(len(self.leaf_tokens), self.width)
        for hierarchy in self.hierarchies:
            if self.size() * 8 > self.budget_bytes * 7:
                hierarchy.forget()
        if self.size() * 8 > self.budget_bytes * 7:
            self.paces = Paces(self._rows, self.leaf_count)
        if self.size() * 8 > self.budget_bytes * 7:
            self.leaves = Leaves(len(self.leaf_tokens), self.kinds)

    def _forget_nodes(self) -> None:
        self.nodes.clear()
        self.known_feeders.clear()
        self.known_closures.clear()
        self.known_schedules.clear()
        self.known_areas.clear()
        self.known_slots.clear()
        self.known_turns.clear()
        self.node_bytes = 0

    def _forget_hour(self, hour: Hour) -> None:
        self.weather_bytes -= hour.size
        hour.size = 0
        hour.summaries.clear()
        hour.samples.clear()
