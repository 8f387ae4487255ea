"""The loop for a trip with stops, where a label is a safe interval and one arc may lead to several."""

from math import inf

from ..rules.roads import Passage
from .order import LeastDrivingFirst, Order
from .safe_intervals import SafeIntervals
from .search import Search
from .trip import Trip

NEVER = inf


class IntervalSearch(Search):
    def __init__(
        self,
        trip: Trip,
        intervals: SafeIntervals,
        start_us: float,
        before_us: float = inf,
        enough_us: float = -inf,
        order: Order | None = None,
    ) -> None:
        self.intervals, self.by_driving = intervals, isinstance(order, LeastDrivingFirst)
        # The least rank among the arcs of the label in hand that are put off.
        self.put_off_us = NEVER
        Search.__init__(self, trip, intervals, start_us, before_us, enough_us, order)

    def expand(self, label: int) -> int:
        Search.expand(self, label)
        if self.put_off_us < NEVER:
            self.queue.push(self.put_off_us, label)
            self.put_off_us = NEVER
        return 0

    def _drive(self, label: int, arc: int, spot: int, arrive_us: float) -> float:
        """A label for each interval of new times that the arc in hand leads to."""
        passage, now_us = self.passage, self.labels.times[label]
        bound_us = self._bound(passage.to, spot)
        if self.by_driving:
            rank_us = self.order.rank(label, now_us, arrive_us - now_us + bound_us)
            if rank_us > self.rank_us:
                # Were it driven now, it would take the times that a shorter way is yet to reach.
                self.put_off_us = min(self.put_off_us, rank_us)
                return NEVER
        while bound_us < NEVER and arrive_us < NEVER:
            late_us = min(self.cutoff_us - bound_us, self.best_us) - self.labels.next_extra_us
            arrive_us = self.intervals.next_arrival(label, passage, spot, arrive_us, late_us)
            if arrive_us < NEVER:
                self._add(passage.to, spot, arrive_us, label, arc)
        return NEVER

    def entry_of(self, label: int, passage: Passage, leave_us: float) -> float:
        enter_us = self.costing.enter_from(passage, min(leave_us, self.intervals.arrived[label] - 1))
        entered_us: float = self.intervals.entered[label]
        return max(enter_us, entered_us)
