"""The search loop: A* over labels. sql/search/earliest_arrival.sql is its twin.

Its modes differ in which labels they keep:
  greedy   one for each vertex, and no stops
  relaxed  one for each vertex, and stops anywhere
  stops    one for each vertex and hour, and stops where they are allowed
  paths    every path that visits no vertex twice, until the labels run out
"""

from collections.abc import Mapping
from math import inf
from typing import Any

from .bounds import Bounds
from .cache import Cache
from .closures import Closures
from .heap import Heap
from .labels import Labels
from .risk import Leg, Weather
from .rows import Leaf

NEVER = inf
GREEDY = 0
RELAXED = 1
STOPS = 2
PATHS = 3
STANDING = -1
_MODES = {"greedy": GREEDY, "relaxed": RELAXED, "stops": STOPS, "paths": PATHS}


class Search:
    """One trip under one set of obstacles. The counts add up over its runs."""

    def __init__(
        self, cache: Cache, labels: Labels, query: Mapping[str, Any], closures: Closures, weather: Weather
    ) -> None:
        self.cache = cache
        self.labels = labels
        self.closures = closures
        self.weather = weather
        self.timed = bool(self.weather.limits)
        self.source = query["source"]
        self.target = query["target"]
        goals = [self.target] if self.target >= 0 else [p["tail_key"] for p in query["parts"] if p["head"] == -2]
        self.goal_leaves = {key >> 6 for key in goals}
        self.part_tails = {part["tail"] for part in self.closures.parts}
        self.splitting = bool(self.part_tails)
        disabled = query["disabled"]
        self.bounds = Bounds(cache, goals, "pivots" not in disabled)
        self.by_node_keyword = "node_keyword" not in disabled
        self.by_node_time = "node_time" not in disabled
        self.by_edge_time = "edge_time" not in disabled
        self.heap = Heap()
        self.leg = Leg()
        self.last_leaf_id = -1
        self.nodes_read = self.leaves_read = self.labels_made = 0
        self.keyword_nodes = self.weather_nodes = self.time_nodes = 0
        self.keyword_edges = self.area_edges = self.weather_edges = self.time_edges = 0

    def run(self, mode: str, start_us: float, before_us: float, enough_us: float, most_labels: int) -> None:
        """Look for the earliest arrival before before_us, content with one by enough_us.

        Sets arrive_us, infinite if none was found, and floor_us, before which no route arrives.
        """
        self.mode = _MODES[mode]
        self.before_us = before_us
        self.cutoff_us = before_us if self.by_edge_time else NEVER
        self.arrive_us = self.floor_us = NEVER
        self.found = -1
        labels, heap = self.labels, self.heap
        labels.reset()
        heap.size = 0
        spot = 64 * (0 if self.source < 0 else labels.add_visit(self.source >> 6)) + (self.source & 63)
        self.leaves_read += 1
        labels.bounds[spot] = self._bound(self.source)
        self._push(self.source, spot, start_us, -1, STANDING)
        popped = 0
        while heap.size > 0 and heap.keys[0] < self.cutoff_us and self.before_us > enough_us:
            if labels.count > most_labels:
                self.floor_us = heap.keys[0]
                break
            self._expand(heap.pop())
            popped += 1
            if popped & 0xFFF == 0:
                # A warm loop fetches nothing, and would never notice a cancellation.
                self.cache.fetch("nothing")
        self.floor_us = min(self.floor_us, self.before_us)
        self.labels_made += labels.count

    def _expand(self, label: int) -> None:
        labels = self.labels
        key = labels.keys[label]
        now_us = labels.times[label]
        visit = labels.find_visit(key >> 6)
        spot = 64 * visit + (key & 63)
        if self.mode <= RELAXED and now_us > labels.earliest[spot] and labels.arcs[label] != STANDING:
            return
        self.tail_visit = visit
        self.hour = self.weather.hour_of(now_us)
        self.hour_end_us = self.weather.hour_end(self.hour)
        self.resume_us = self.hour_end_us if self.mode == STOPS else NEVER
        if key >= 0:
            self._expand_arcs(label, key, self._leaf(key >> 6), now_us)
        if self.splitting and key in self.part_tails:
            for number, part in enumerate(self.closures.parts):
                if part["tail"] == key:
                    self._describe_part(self.leg, part)
                    self._relax(label, part["head"], now_us, -2 - number)
        if self.mode in (RELAXED, STOPS) and self.resume_us < NEVER:
            self._stand(label, key, spot)

    def _expand_arcs(self, label: int, key: int, leaf: Leaf, now_us: float) -> None:
        leg = self.leg
        leg.tail = key
        leg.from_x = 0
        leg.to_x = 1
        for arc in range(leaf.first_arc[key & 63], leaf.first_arc[(key & 63) + 1]):
            if self.closures.by_keyword(leaf, arc):
                self.keyword_edges += 1
            elif self.closures.by_area(leaf, arc):
                self.area_edges += 1
            elif not self.closures.split(leaf, arc):
                leg.head = leaf.heads[arc]
                leg.cost_us = leaf.costs_us[arc]
                self._relax(label, leg.head, now_us, arc)

    def _stand(self, label: int, key: int, spot: int) -> None:
        """Stay until the next moment at which something changes for this vertex."""
        if self.mode == STOPS and self.resume_us == self.hour_end_us:
            if self.labels.reached_between(spot, self.resume_us, self.resume_us):
                return
            if key != self.source and not self.weather.can_stand(key, self.hour + 1):
                return
        self._push(key, spot, self.resume_us, label, STANDING)

    def _relax(self, label: int, head: int, now_us: float, arc: int) -> None:
        """Drive self.leg, which ends at head."""
        labels = self.labels
        arrive_us = now_us + self.leg.cost_us
        visit = labels.find_visit(head >> 6)
        if visit < 0:
            visit = self._enter(head >> 6, arrive_us)
        if visit < 0 or labels.pruned[visit]:
            return
        spot = 64 * visit + (head & 63)
        if self.mode <= RELAXED:
            if labels.earliest[spot] <= arrive_us:
                return
        elif self.mode == PATHS:
            if labels.on_path(label, head, spot):
                return
        elif head == self.source:
            # Coming back to the start gains nothing on staying there.
            return
        elif labels.reached_between(spot, self.weather.hour_start(self.weather.hour_of(arrive_us)), arrive_us):
            return
        if labels.bounds[spot] < 0:
            labels.bounds[spot] = self._bound(head)
        if arrive_us + labels.bounds[spot] >= self.cutoff_us:
            self.time_edges += 1
            return
        until_us = self._blocked_until(visit, now_us, arc) if self.timed else now_us
        if until_us == now_us:
            self._push(head, spot, arrive_us, label, arc)
            return
        self.resume_us = min(self.resume_us, until_us)
        if self.mode == GREEDY and until_us + self.leg.cost_us < labels.earliest[spot]:
            # Arriving here later might have paid. This is the most that it could.
            self.floor_us = min(self.floor_us, until_us + self.leg.cost_us + labels.bounds[spot])

    def _leaf(self, leaf_id: int) -> Leaf:
        if leaf_id != self.last_leaf_id:
            self.last_leaf = self.cache.leaf(leaf_id)
            self.last_leaf_id = leaf_id
        return self.last_leaf

    def _bound(self, key: int) -> float:
        return 0 if key < 0 else self.bounds.from_vertex(self._leaf(key >> 6), key & 63)

    def _enter(self, leaf_id: int, arrive_us: float) -> int:
        """Judge a leaf by its node before reading it. Returns its visit, or -1 if it is too far for now."""
        node = self.cache.node(0, leaf_id)
        self.nodes_read += 1
        if leaf_id not in self.goal_leaves:
            if self.by_node_keyword and self.closures.dead_end(node):
                self.keyword_nodes += 1
                visit = self.labels.add_visit(leaf_id)
                self.labels.pruned[visit] = 1
                return visit
            limited = self.by_node_time and self.cutoff_us < NEVER
            if limited and arrive_us + self.bounds.from_node(node) >= self.cutoff_us:
                self.time_nodes += 1
                return -1
        self.leaves_read += 1
        return self.labels.add_visit(leaf_id)

    def _blocked_until(self, head_visit: int, now_us: float, arc: int) -> float:
        """now_us if self.leg may be entered now, else a time before which it may not."""
        if arc >= 0 and now_us + self.leg.cost_us < self.hour_end_us:
            tail, head = self._outlook(self.tail_visit), self._outlook(head_visit)
            if self.weather.clear(tail) and self.weather.clear(head):
                return now_us
            if self.weather.shut(head):
                self.weather_nodes += 1
                return self.hour_end_us - self.leg.cost_us
        if not self.weather.closed(self.leg, now_us):
            return now_us
        self.weather_edges += 1
        return self.weather.blocked_until_us

    def _outlook(self, visit: int) -> int:
        labels = self.labels
        memo = 4 * visit + (self.hour & 3)
        if labels.outlook_hours[memo] != self.hour:
            labels.outlooks[memo] = self.weather.outlook(labels.leaves[visit], self.hour)
            labels.outlook_hours[memo] = self.hour
        outlook: int = labels.outlooks[memo]
        return outlook

    def _push(self, key: int, spot: int, time_us: float, parent: int, arc: int) -> None:
        label = self.labels.add(key, spot, time_us, parent, arc)
        if key != self.target:
            self.heap.push(time_us + self.labels.bounds[spot], label)
        elif time_us < self.before_us:
            self.found = label
            self.arrive_us = self.before_us = time_us
            if self.by_edge_time or self.mode != PATHS:
                self.cutoff_us = time_us

    def _describe_part(self, leg: Leg, part: Mapping[str, Any]) -> None:
        leg.edge, leg.forward, leg.cost_us = part["edge"], part["forward"], part["cost_us"]
        leg.tail, leg.head, leg.from_x, leg.to_x = (
            part["tail_key"],
            part["head_key"],
            part["from_x"],
            part["to_x"],
        )

    def legs(self) -> list[Leg]:
        """The path that the last run found."""
        labels = self.labels
        legs = []
        label = self.found
        while label > 0:
            parent, arc = labels.parents[label], labels.arcs[label]
            if arc != STANDING:
                leg = Leg()
                if arc < 0:
                    self._describe_part(leg, self.closures.parts[-2 - arc])
                else:
                    leaf = self._leaf(labels.keys[parent] >> 6)
                    leg.edge, leg.forward, leg.cost_us = (
                        leaf.edges[arc],
                        leaf.forward[arc],
                        leaf.costs_us[arc],
                    )
                    leg.tail, leg.head, leg.from_x, leg.to_x = labels.keys[parent], labels.keys[label], 0, 1
                leg.enter_us = labels.times[parent]
                legs.append(leg)
            label = parent
        legs.reverse()
        return legs

    def closed_edges(self, at_us: float) -> list[int]:
        """Every edge closed at one moment: the first step of the paper's filter-first baseline."""
        closed = []
        leg = self.leg
        leg.from_x, leg.to_x, leg.cost_us = 0, 1, 0
        for key in range(self.cache.key_count):
            leaf = self._leaf(key >> 6)
            for arc in range(leaf.first_arc[key & 63], leaf.first_arc[(key & 63) + 1]):
                leg.tail, leg.head = key, leaf.heads[arc]
                if self.closures.by_keyword(leaf, arc) or self.weather.closed(leg, at_us):
                    closed.append(leaf.edges[arc])
        return closed

    def stats(self) -> dict[str, Any]:
        return {
            "nodes_read": self.nodes_read + self.weather.nodes_read,
            "leaves_read": self.leaves_read,
            "nodes_pruned": {
                "keyword": self.keyword_nodes,
                "weather": self.weather_nodes,
                "time": self.time_nodes,
            },
            "edges_pruned": {
                "keyword": self.keyword_edges,
                "area": self.area_edges,
                "weather": self.weather_edges,
                "time": self.time_edges,
            },
            "max_heap": self.heap.largest,
            "labels": self.labels_made,
            "risk_tests": self.weather.risk_tests,
            "fetches": self.cache.fetches,
        }
