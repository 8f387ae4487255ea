"""The loop for a trip under a driver's hours. An arc leads to a label for each span in which it is open, and a place to
stop to one for each length of rest.
"""

from math import inf
from typing import NamedTuple

from ..basics.buffers import grown, zeros
from ..rules.hours import Logbook
from ..rules.roads import Passage, Roads
from ..rules.standing import Standing
from .duty import Duty
from .order import Order
from .search import Search
from .trip import Trip
from .turns import mark_timed_turns

NEVER = inf
_ANY_REST_US = 1e15
# The stands that a patient search tries.
_STEP_US, _STEPS = 6e8, 72


class Terms(NamedTuple):
    """What one search may do. It keeps to the `arcs`, by their ids, if any are given, and arrives by by_us.

    Some terms make it a relaxation, which finds a floor and not a plan. Though it rests only at places, it
    `waits_anywhere`, or else wherever `waits_in_calm` allows. And where the pace varies, it is `hopeful`: its clocks
    count the least that each passage could take.

    If it is `rigid`, a wait is taken at the last stop, and never moved to an earlier one. If it is
    `patient`, it tries stands of many lengths, since one may let a slow hour pass.
    """

    waits_anywhere: bool = False
    hopeful: bool = False
    waits_in_calm: Standing | None = None
    rigid: bool = False
    patient: bool = False
    arcs: set[int] | None = None
    by_us: float = inf


class _WithRests(Order):
    """Another order, in which the rests that the draft has ahead of it count as taken."""

    def __init__(self, order: Order) -> None:
        self.order, self.resting_us = order, 0.0
        self.takes_first_route = self.order.takes_first_route

    def rank(self, label: int, time_us: float, bound_us: float) -> float:
        return self.order.rank(label, time_us + self.resting_us, bound_us)


class HaulSearch(Search):
    def __init__(
        self,
        trip: Trip,
        duty: Duty,
        standing: Standing,
        terms: Terms,
        before_us: float = inf,
        enough_us: float = -inf,
        order: Order | None = None,
    ) -> None:
        query = trip.query
        self.duty, self.standing, self.gate, self.labels = duty, standing, trip.gate, trip.labels
        self.hours, self.allowance = self.duty.hours, trip.allowance
        self.waits_anywhere, self.hopeful, self.in_calm, self.rigid, self.patient, self.arcs, self.by_us = terms
        self.moving, self.is_timed = bool(query["moving"]), bool(query["limits"] or query["closing"])
        is_relaxed = terms.waits_anywhere or terms.hopeful or terms.waits_in_calm is not None
        # A label's clocks are those of its first time. Where the pace varies, they are worked out anew for another.
        self.retimes = bool(query["traffic"] or query["slow_limits"]) and not is_relaxed
        # The loop is partway through the arcs of the trip's own when a path is read.
        self.paths = Roads(trip.cache, query)
        self.settled_us = self.gate.settled_us() if self.is_timed and not terms.waits_anywhere else 0
        # By label: when its arc is first entered, or the last time at which its stand may begin. Then its least length.
        self.begins, self.lengths = zeros("d", 1024), zeros("d", 1024)
        self.with_rests, self.overestimate_us = _WithRests(order or Order()), self.allowance.within(NEVER)
        self.labels.reset()
        self.duty.draft_from(Logbook(self.hours, query["start_us"]), False)
        self.duty.untils[0] = NEVER if terms.waits_anywhere else query["start_us"] + 1
        Search.__init__(self, trip, duty, query["start_us"], before_us, enough_us, self.with_rests)

    def _beat(self, arrive_us: float) -> None:
        Search._beat(self, arrive_us)
        self.duty.end_us = min(arrive_us, self.by_us)

    def expand(self, label: int) -> int:
        state = self.labels.states[label]
        if label == 0 and not self.moving:
            self._rest(label, True)
        elif (label == 0 or self.labels.arcs[label] >= 0) and state >= 0 and self.standing.is_place(state):
            self._rest(label, False)
        return Search.expand(self, label)

    def _rest(self, label: int, at_start: bool) -> int:
        """The vehicle may stand at its start in any weather."""
        for rule in range(0 if self.waits_anywhere and label > 0 else -1, self.hours.resting):
            rest_us = 0 if rule < 0 else self.hours.rests_us[rule] - (self.hours.stood_us[rule] if label == 0 else 0)
            halt_us = self.labels.times[label]
            while halt_us < self.duty.untils[label]:
                halt_us = self._halt(label, halt_us, max(rest_us, 0.0), at_start)
        for step in range(_STEPS if self.patient else 0):
            self._halt(label, self.labels.times[label], (step + 1) * _STEP_US, at_start)
        return 0

    def _halt(self, label: int, halt_us: float, rest_us: float, at_start: bool) -> float:
        """Label a stand from then on, if it is allowed. Returns when a stand might begin that this does not cover."""
        duty, state, spot, draft = self.duty, self.labels.states[label], self.labels.spots[label], self.labels.count
        self.labels.next_extra_us = extra_us = self.labels.weight_us(label) - self.labels.times[label]
        duty.draft_standing(label, rest_us, rest_us, NEVER, label == 0)
        until_us = late_us = self._late_us(self._bound(state, spot), halt_us + rest_us)
        if halt_us + rest_us >= late_us:
            return NEVER
        next_us = NEVER
        if self.is_timed and not at_start:
            until_us = self.standing.until(state, halt_us, late_us)
            if until_us <= halt_us:
                return self.standing.next_chance(state, halt_us) if halt_us <= self._settled_us() else NEVER
            next_us = min(until_us, self.standing.next_opening(state, halt_us))
        if halt_us + rest_us >= until_us:
            return next_us
        if self.waits_anywhere:
            until_us, next_us = late_us, NEVER
        elif self.patient:
            until_us = min(until_us, halt_us + rest_us + _STEP_US)
        halt_by_us = halt_us if self.rigid or at_start else min(next_us, duty.untils[label]) - 1
        duty.draft_standing(label, rest_us, rest_us, halt_by_us, label == 0)
        if halt_us > self.labels.times[label] and not self._retime(label, halt_us, -1, rest_us):
            return next_us
        time_us = duty.first_unbeaten(draft, spot, halt_us + rest_us, extra_us, False)
        if time_us < until_us:
            # One that was retimed must begin at the time for which its clocks hold.
            self._make(state, spot, halt_us + rest_us if self.retimes else time_us, until_us, label, -1, halt_by_us)
            self.lengths[draft] = rest_us
        return next_us

    def _settled_us(self) -> float:
        if self.settled_us == 0:
            self.settled_us = self.gate.settled_us()
        return self.settled_us

    def _drive(self, label: int, arc: int, spot: int, arrive_us: float) -> float:
        duty, passage, draft = self.duty, self.passage, self.labels.count
        if self.arcs is not None and self._arc_id(passage) not in self.arcs:
            return NEVER
        enter_us, bound_us = self.labels.times[label], self._bound(passage.to, spot)
        while enter_us < duty.untils[label] and bound_us < NEVER:
            arrive_us = self.costing.leave_us(passage, enter_us)
            late_us = self._draft_passage(label, enter_us, arrive_us, bound_us)
            if arrive_us >= late_us:
                break
            free_us = duty.first_unbeaten(draft, spot, arrive_us, self.labels.next_extra_us, True)
            if free_us >= late_us:
                break
            if free_us > arrive_us:
                enter_us = self.costing.enter_from(passage, free_us)
                continue
            opens_us = self.gate.opens_at(passage, enter_us)
            if opens_us > enter_us:
                enter_us = opens_us
                continue
            closes_us = self._closes_us(enter_us, min(duty.untils[label], self.costing.enter_from(passage, late_us)))
            if enter_us == self.labels.times[label] or self._retime(label, enter_us, arc, 0):
                until_us = late_us if self.waits_anywhere else self.costing.leave_us(passage, closes_us - 1) + 1
                if self.in_calm is not None and passage.to >= 0:
                    until_us = max(until_us, self.in_calm.until(passage.to, until_us - 1, late_us))
                self._make(passage.to, spot, arrive_us, until_us, label, arc, enter_us)
            enter_us, draft = closes_us, self.labels.count
        return NEVER

    def _arc_id(self, passage: Passage) -> int:
        if passage.arc < 0:
            return passage.arc_id()
        edge: int = self.cache.leaves.edges[passage.arc]
        return edge if self.cache.leaves.forward[passage.arc] else ~edge

    def _draft_passage(self, label: int, enter_us: float, arrive_us: float, bound_us: float) -> float:
        """Returns the time before which the arc in hand must be left."""
        passage, takes_us, past_us = self.passage, arrive_us - enter_us, NEVER
        is_crossing = self.hours.is_crossing(passage)
        last_us = min(self.duty.untils[label] + takes_us, self.duty.end_us + self.overestimate_us)
        driving_us = self.costing.quickest_us(passage, enter_us, last_us) if self.hopeful else takes_us
        if self.weighing is not None:
            self.labels.next_extra_us = self.labels.extras[label] + self.weighing.extra_us(passage, driving_us)
        if is_crossing:
            # One that is slowed might be a longer rest at another time.
            is_slowed = self.hopeful and max(takes_us, driving_us) > self.costing.least_us(passage)
            self.duty.draft_crossing(label, driving_us, _ANY_REST_US if is_slowed else driving_us)
        else:
            past_us = self.duty.draft_driving(label, driving_us)
        return min(past_us, self._late_us(bound_us, arrive_us)) if arrive_us < past_us else 0

    def _late_us(self, bound_us: float, time_us: float) -> float:
        """From when the draft would be of no use."""
        left_us = max(bound_us / self.rule.bound_factor - self.overestimate_us, 0.0)
        resting_us = self.with_rests.resting_us = self.duty.resting_us(self.labels.count, time_us, left_us)
        if resting_us == NEVER:
            return 0
        late_us = min(self.cutoff_us - bound_us, self.best_us) - self.labels.next_extra_us
        late_us = min(late_us, self.by_us + 1 - left_us) - resting_us
        return late_us if late_us == NEVER else -(-late_us // 1)

    def _closes_us(self, enter_us: float, most_us: float) -> float:
        """For the arc in hand, which is open."""
        if self.waits_anywhere or not self.is_timed:
            return NEVER if self.waits_anywhere else most_us
        known_us = min(most_us, max(enter_us, self.settled_us) + 1)
        closes_us = self.gate.closes_at(self.passage, enter_us, known_us)
        return closes_us if closes_us < known_us else most_us

    def _retime(self, label: int, leave_us: float, arc: int, rest_us: float) -> bool:
        """Says whether the way is legal if the label is left then, by the arc or, for -1, after the rest."""
        if not self.retimes:
            return True
        passages, logbook = self._way_to(label, leave_us), Logbook(self.hours, self.start_us)
        if arc >= 0:
            passages.append(self.paths.copy(self.labels.states[label], arc))
            self.costing.drive(passages[len(passages) - 1], leave_us)
        if not logbook.allows(passages):
            return False
        if arc < 0:
            logbook.clock_us = leave_us + rest_us
            logbook.rest(rest_us, logbook.clock_us)
        self.duty.draft_from(logbook, True)
        return True

    def _make(
        self, state: int, spot: int, time_us: float, until_us: float, parent: int, arc: int, begin_us: float
    ) -> int:
        label = self.labels.count
        if label >= len(self.begins):
            self.begins, self.lengths = grown("d", self.begins, 2 * label), grown("d", self.lengths, 2 * label)
        self.duty.untils[label], self.begins[label] = until_us, begin_us
        return self._add(state, spot, time_us, parent, arc)

    def passages_to(self, label: int) -> list[Passage]:
        passages = self._way_to(label, self.labels.times[label])
        if self.turns is not None and self.turns.is_timed:
            mark_timed_turns(self.cache, self.turns.avoid, passages)
        return passages

    def _way_to(self, label: int, time_us: float) -> list[Passage]:
        """Each passage is as late as it can be, for a vehicle that is at the label at this time."""
        passages, rests_us = [], []
        while label > 0:
            parent = self.labels.parents[label]
            if self.labels.arcs[label] >= 0:
                passage = self.paths.copy(self.labels.states[parent], self.labels.arcs[label])
                passage.enter_us = time_us = max(self.costing.enter_from(passage, time_us), self.begins[label])
                passages.append(passage)
                rests_us.append(self.lengths[parent] if self.labels.arcs[parent] < 0 else 0.0)
            else:
                time_us = min(time_us - self.lengths[label], self.begins[label])
            label = parent
        passages.reverse()
        time_us = self.start_us
        for passage in passages:
            time_us = self.costing.drive(passage, max(passage.enter_us, time_us + rests_us.pop()))
        return passages

    def entry_of(self, label: int, passage: Passage, leave_us: float) -> float:
        enter_us: float = self.begins[label]
        return enter_us
