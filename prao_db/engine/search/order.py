"""The order in which a search takes its labels from the queue. The least rank goes first."""

from .safe_intervals import SafeIntervals

# Far below any time, so that a rank with this taken off goes before all the others.
_FIRST = 2.0**52


class Order:
    """Least estimate first, where that is a label's time and the bound on its time left. This is A*."""

    def __init__(self) -> None:
        self.takes_first_route = False

    def rank(self, label: int, time_us: float, bound_us: float) -> float:
        return time_us + bound_us


class Greedy(Order):
    """The time left counts for so many times itself. The search ends at its first route, and proves nothing."""

    def __init__(self, greed: float) -> None:
        self.greed, self.takes_first_route = greed, True

    def rank(self, label: int, time_us: float, bound_us: float) -> float:
        return time_us + self.greed * bound_us - _FIRST


class NearestFirst(Order):
    """Labels that could still arrive by a floor go first, nearest the target first.

    That ends at once if one can, and may label states over and over if none can. Safe intervals that end too soon
    for the floor come next.
    """

    def __init__(self, floor_us: float, intervals: SafeIntervals | None = None) -> None:
        Order.__init__(self)
        self.floor_us, self.intervals = floor_us, intervals

    def rank(self, label: int, time_us: float, bound_us: float) -> float:
        if time_us + bound_us > self.floor_us:
            return time_us + bound_us
        if self.intervals is not None and self.intervals.ends_before(label, self.floor_us - bound_us):
            return time_us + bound_us - _FIRST / 2
        return bound_us - _FIRST


class LateEnoughFirst(Order):
    """A label that is too early for a floor counts as that much too late.

    So the search first drives out of its way to use up the spare time, and does not try all the ways that come too
    soon. It ends at the first route that it finds, and proves nothing.
    """

    def __init__(self, floor_us: float) -> None:
        self.floor_us, self.takes_first_route = floor_us, True

    def rank(self, label: int, time_us: float, bound_us: float) -> float:
        return max(time_us + bound_us, 2 * self.floor_us - (time_us + bound_us))


class LeastDrivingFirst(Order):
    """For choosing among the plans that arrive at a known time."""

    def __init__(self, intervals: SafeIntervals) -> None:
        Order.__init__(self)
        self.intervals = intervals

    def rank(self, label: int, time_us: float, bound_us: float) -> float:
        driven_us: float = self.intervals.driven[label]
        return driven_us + bound_us - _FIRST
