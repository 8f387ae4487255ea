"""The best plan so far under a driver's hours, the floor under it, and the searches that can move either."""

from math import inf

from ..rules.costing import Costing
from ..rules.hours import Hours, Logbook
from ..rules.roads import Passage
from ..rules.standing import Standing
from ..search.duty import Duty
from ..search.haul_search import HaulSearch, Terms
from ..search.order import Greedy, NearestFirst, Order
from ..search.outcome import NO_ROUTE, Outcome
from ..search.trip import Trip
from .target_bound import first_arrival_from
from .weighing import weighed

# For each passage of a path that rests are fitted to.
_LABELS_PER_PASSAGE = 32
_SHORT_PATH = 128
# Where the pace varies, each choice of breaks drives a little more or less, and there are very many.
_TOLERANCE_US = 20 * 6e7


class HaulPlans:
    """Only those that arrive by by_us count. They are weighed by the `costing`, which is the trip's unless given."""

    def __init__(self, trip: Trip, most_labels: int, by_us: float = inf, costing: Costing | None = None) -> None:
        self.trip, self.query, self.most_labels, self.by_us = trip, trip.query, most_labels, by_us
        query = trip.query
        self.start_us, self.costing, self.hours = query["start_us"], costing or trip.costing, Hours(trip.cache, query)
        self._standing = Standing(trip.cache, trip.gate, query, query["stop_at"])
        self.is_timed = bool(query["limits"] or query["closing"])
        self.pace_varies = bool(query["traffic"] or query["slow_limits"])
        self.best, self.floor_us = NO_ROUTE, -inf
        self.paths_tried: list[list[Passage]] = []

    def is_open(self) -> bool:
        return self.floor_us < self.best.weight_us

    def outcome(self) -> Outcome:
        return self.best._replace(floor_us=min(self.floor_us, self.best.weight_us))

    def allows(self, found: Outcome) -> bool:
        first, source = found.passages[0], self.trip.roads.source
        if self.query["moving"] and first.enter_us > self.start_us:
            is_place, until_us = source >= 0 and self._standing.is_place(source), first.enter_us + 1
            if not is_place or self._standing.until(source, self.start_us, until_us) < until_us:
                return False
        return found.arrive_us <= self.by_us and Logbook(self.hours, self.start_us).allows(found.passages)

    def take(self, found: Outcome) -> None:
        if found.passages:
            plan = weighed(self.costing, found.passages, found.passages[-1].leave_us)
            self.best = self.best.or_better(plan) if self.allows(plan) else self.best
        elif found.arrive_us < inf:
            self.best = self.best.or_better(found)

    def raise_floor(self, floor_us: float) -> None:
        if floor_us > self.floor_us:
            is_a_time = self.is_timed and self.costing.weights is None
            self.floor_us = first_arrival_from(self.trip, floor_us) if is_a_time else floor_us

    def search(self, terms: Terms, budget: int, order: Order | None = None, proves: bool = True) -> Outcome:
        """For a plan that beats the best. Unless it `proves` a floor, it may take short cuts."""
        is_rough = self.pace_varies and not proves and not 0 < len(terms.arcs or ()) <= _SHORT_PATH
        duty = Duty(self.trip.labels, self.hours, self.crossings_us() if proves else 0, _TOLERANCE_US * is_rough)
        if self.costing.weights is not None:
            duty.weigh_by(self.costing)
        terms, best_us = terms._replace(by_us=self.by_us), self.best.weight_us
        search = HaulSearch(self.trip, duty, self._standing, terms, best_us, self.floor_us, order)
        return search.run(min(budget, self.most_labels))

    def crossings_us(self) -> float:
        """The time on all the ferries and trains that a better plan might take."""
        if not (self.query["driver"] and self.query["carrier_bitmap"]):
            return 0
        return self.trip.crossings_us(min(self.best.weight_us, self.by_us) - self.start_us)

    def fit(self, path: list[Passage]) -> Outcome:
        """The best plan so far, once stops have been placed on this path."""
        self.paths_tried += [path] * bool(path)
        if self.pace_varies and len(path) > _SHORT_PATH:
            # The bounds know nothing of the pace, and the search is far shorter with a plan to beat.
            self.along(path, Terms(), Greedy(2))
        self.along(path, Terms(not (self.is_timed or self.pace_varies)))
        if self.pace_varies and self.is_timed and (len(path) <= _SHORT_PATH or not self.best.passages):
            self.along(path, Terms(rigid=True))
        return self.best

    def along(self, path: list[Passage], terms: Terms, order: Order | None = None) -> None:
        if path and self.is_open():
            arcs = {passage.arc_id() for passage in path}
            budget = _LABELS_PER_PASSAGE * (len(arcs) + _SHORT_PATH)
            self.take(self.search(terms._replace(arcs=arcs), budget, order or NearestFirst(self.floor_us), False))
