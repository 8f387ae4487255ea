"""A one-to-many search's short cut past the loop, for constant costs and a rule with one label a vertex.

Most arcs plainly need no test, and most vertices of a country road need no place in the queue. Any other label is
handed to the search. A label that is taken out of turn may be bettered later, but its route is allowed all the same.
"""

from ..search.search import Search


class PlainArcs:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.cache, self.labels = self.search.cache, self.search.labels
        self.roads, self.gate, self.costing = self.search.roads, self.search.gate, self.search.costing
        # The leaf last read, and its vertices that are calm from calm_from_us up to calm_until_us.
        self.leaf = self.page = self.visit = -1
        self.calm, self.calm_from_us, self.calm_until_us = 0, 0.0, 0.0

    def run(self, most_labels: int) -> int:
        queue = self.search.queue
        while queue.size > 0 and self.labels.count <= most_labels:
            label = queue.pop()
            if not self.search.rule.superseded(label):
                if self.cache.make_room():
                    self.leaf = -1
                label = self._expand(label)
                while label >= 0:
                    label = self._follow(label)
        return 0

    def _queue(self, label: int) -> int:
        self.search.queue.push(self.labels.times[label], label)
        return -1

    def _hand_over(self, label: int) -> int:
        self.search.expand(label)
        return -1

    def _turn_to(self, state: int) -> int:
        """The place of the vertex in the leaves' `first_arc`."""
        if state >> 6 != self.leaf:
            self.leaf, self.calm_until_us = state >> 6, 0
            self.page, self.visit = self.cache.leaf(self.leaf), self.labels.find_visit(self.leaf)
        return 65 * self.page + (state & 63)

    def _follow(self, label: int) -> int:
        """Follows vertices that have just one way on, besides the way back. Returns as `_expand` does."""
        state, now_us = self.labels.states[label], self.labels.times[label]
        came_from = self.labels.states[self.labels.parents[label]]
        page_place = self._turn_to(state) - (state & 63)
        leaves, first_spot, before_us = self.cache.leaves, 64 * self.visit, self.search.best_us
        by_kind = self.gate.by_kind or self.gate.has_area
        unusual = self.roads.altered_slots[self.leaf & 63] | (leaves.closable[self.page] if self.gate.closing else 0)
        while True:
            first = leaves.first_arc[page_place + (state & 63)]
            if leaves.first_arc[page_place + (state & 63) + 1] - first != 2:
                return self._queue(label)
            arc = first + (leaves.heads[first] == came_from)
            if arc == first and leaves.heads[first + 1] != came_from:
                return self._queue(label)
            head, arrive_us = leaves.heads[arc], self.costing.leave_plain(leaves.costs_us[arc], now_us)
            if head >> 6 != self.leaf or (unusual >> (state & 63)) & 1:
                return self._expand(label)
            if arrive_us >= before_us or arrive_us >= self.labels.earliest[first_spot + (head & 63)]:
                return -1
            if (by_kind and not self.gate.admits_all(leaves.kinds[arc])) or (
                self.gate.has_limits and not self._is_calm(state, head, now_us, arrive_us)
            ):
                return self._hand_over(label)
            label = self.labels.add(head, first_spot + (head & 63), arrive_us, label, arc - first)
            came_from, state, now_us = state, head, arrive_us

    def _expand(self, label: int) -> int:
        """Returns one of the labels that it makes, which is not yet in the queue, or -1."""
        state, now_us = self.labels.states[label], self.labels.times[label]
        if state < 0 or self.roads.is_altered(state):
            return self._hand_over(label)
        place = self._turn_to(state)
        first, onward, plain = self.cache.leaves.first_arc[place], -1, True
        if self.gate.closing and (self.cache.leaves.closable[self.page] >> (state & 63)) & 1:
            return self._hand_over(label)
        for arc in range(first, self.cache.leaves.first_arc[place + 1]):
            head = self.cache.leaves.heads[arc]
            arrive_us = self.costing.leave_plain(self.cache.leaves.costs_us[arc], now_us)
            visit = self.visit if head >> 6 == self.leaf else self.labels.find_visit(head >> 6)
            if arrive_us >= self.search.best_us or (
                visit >= 0 and arrive_us >= self.labels.earliest[64 * visit + (head & 63)]
            ):
                continue
            if (
                visit < 0
                or (
                    (self.gate.by_kind or self.gate.has_area) and not self.gate.admits_all(self.cache.leaves.kinds[arc])
                )
                or (self.gate.has_limits and not self._is_calm(state, head, now_us, arrive_us))
            ):
                plain = False
                continue
            if onward >= 0:
                self._queue(onward)
            onward = self.labels.add(head, 64 * visit + (head & 63), arrive_us, label, arc - first)
        if not plain:
            self._hand_over(label)
        return onward

    def _is_calm(self, tail: int, head: int, enter_us: float, arrive_us: float) -> bool:
        if not self.calm_from_us <= enter_us < self.calm_until_us:
            self.hour = self.gate.weather.hour_of(enter_us)
            self.calm = self.gate.weather.calm_slots(self.leaf, self.hour)
            self.calm_from_us = self.gate.weather.hour_start(self.hour) + self.gate.met.margin_us
            self.calm_until_us = self.gate.weather.hour_end(self.hour) - self.gate.met.margin_us
        if enter_us < self.calm_from_us or arrive_us >= self.calm_until_us:
            return False
        at_head = self.calm if head >> 6 == self.leaf else self.gate.weather.calm_slots(head >> 6, self.hour)
        return (self.calm >> (tail & 63)) & (at_head >> (head & 63)) & 1 != 0
