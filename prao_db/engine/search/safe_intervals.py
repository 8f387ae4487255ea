"""The rule for a search with stops: safe intervals, projected along each arc.

A label holds every time at which the vehicle can be in its state by that way: from the label's own time up to its
`until`. Its arc is `entered` from a time on, it arrives before its `arrived`, and it stands for the rest. No time in a
state is given to two labels, unless a vehicle that came later could stand longer: the times from a label's `claimed` on
are open to that one too. Under weights, a label takes no time from one with less extra.
"""

from math import inf

from ..basics.buffers import grown, zeros
from ..rules.gate import Gate
from ..rules.roads import Passage, Roads
from ..rules.standing import Standing
from .keeping import Rule
from .labels import Labels

NEVER = inf
# Every slightly longer way adds such a short interval, and there are very many.
_SLIVER_US = 6e7


class SafeIntervals(Rule):
    """It keeps to the `leaves`, if any are given. It may leave out `slivers` of time."""

    def __init__(
        self,
        labels: Labels,
        roads: Roads,
        gate: Gate,
        standing: Standing,
        leaves: set[int] | None = None,
        slivers: bool = True,
    ) -> None:
        Rule.__init__(self, labels)
        self.leaves, self.slivers, self.costing = leaves, slivers, gate.costing
        self.source, self.target, self.gate, self.standing = roads.source, roads.target, gate, standing
        # From then on nothing opens or closes, so being later never gains.
        self.settled_us = gate.settled_us()
        self.untils, self.arrived, self.driven = zeros("d", 1024), zeros("d", 1024), zeros("d", 1024)
        self.claimed, self.entered = zeros("d", 1024), zeros("d", 1024)
        # Each spot's labels in order of time, as a list linked by their numbers plus one.
        self.firsts, self.laters = zeros("i", 1024), zeros("i", 1024)
        # Those of the label about to be made. The first may stand at the start for as long as it likes.
        self.next_until_us = self.next_arrived_us = self.next_claimed_us = NEVER
        self.next_follows, self.next_driven_us, self.next_entered_us = -1, 0.0, 0.0

    def admits(self, parent: int, state: int, spot: int, weight_us: float) -> bool:
        # Coming back to the start gains nothing on staying there.
        return bool(state != self.source and (self.leaves is None or state >> 6 in self.leaves))

    def note(self, label: int) -> int:
        if label >= len(self.untils):
            self.untils, self.arrived = grown("d", self.untils, 2 * label), grown("d", self.arrived, 2 * label)
            self.laters, self.driven = grown("i", self.laters, 2 * label), grown("d", self.driven, 2 * label)
            self.claimed, self.entered = grown("d", self.claimed, 2 * label), grown("d", self.entered, 2 * label)
        spot = self.labels.spots[label]
        if spot >= len(self.firsts):
            self.firsts = grown("i", self.firsts, 2 * spot)
        self.untils[label] = min(self.next_until_us, max(self.labels.times[label], self.settled_us) + 1)
        self.claimed[label] = min(self.untils[label], self.next_claimed_us)
        self.arrived[label], self.driven[label] = self.next_arrived_us, self.next_driven_us
        self.entered[label] = self.next_entered_us
        later = (self.firsts[spot] if self.next_follows < 0 else self.laters[self.next_follows]) - 1
        while later >= 0 and self.labels.times[later] < self.labels.times[label]:
            self.next_follows, later = later, self.laters[later] - 1
        if self.next_follows < 0:
            self.laters[label], self.firsts[spot] = self.firsts[spot], label + 1
        else:
            self.laters[label], self.laters[self.next_follows] = self.laters[self.next_follows], label + 1
        return 0

    def ends_before(self, label: int, aim_us: float) -> bool:
        """Within a few leaves none is taken to, since passing time there is cheap."""
        return bool(self.leaves is None and self.untils[label] <= aim_us)

    def next_arrival(self, parent: int, passage: Passage, spot: int, time_us: float, late_us: float) -> float:
        """The time of the next label that this passage leads to, from time_us on and before late_us, or NEVER."""
        late_us = late_us if late_us == NEVER else -(-late_us // 1)
        enter_us, until_us = self.labels.times[parent], self.untils[parent]
        past_us = min(self.costing.leave_us(passage, until_us - 1) + 1, late_us)
        self.next_follows, rival = -1, (self.firsts[spot] if spot < len(self.firsts) else 0) - 1
        while time_us < past_us and enter_us < until_us:
            if self.weighing is not None:
                driving_us = time_us - max(enter_us, self.costing.enter_from(passage, time_us))
                self.labels.next_extra_us = self.labels.extras[parent] + self.weighing.extra_us(passage, driving_us)
                while rival >= 0 and self.labels.extras[rival] > self.labels.next_extra_us:
                    rival = self.laters[rival] - 1
            taken_us = self.labels.times[rival] if rival >= 0 else NEVER
            if taken_us <= time_us:
                time_us = max(time_us, self.claimed[rival]) if self.claimed[rival] <= self.settled_us else NEVER
                self.next_follows, rival = rival, self.laters[rival] - 1
                continue
            wanted_us = max(enter_us, self.costing.enter_from(passage, time_us))
            enter_us = self.gate.opens_at(passage, wanted_us)
            arrive_us = self.costing.leave_us(passage, enter_us)
            if enter_us == wanted_us and arrive_us == time_us:
                self.next_entered_us = enter_us
                self.next_driven_us = self.driven[parent] + arrive_us - enter_us
                self._lengthen(passage, time_us, until_us, min(late_us, taken_us))
                if self.slivers or self.next_until_us >= min(time_us + _SLIVER_US, late_us):
                    return time_us
                arrive_us = self.next_until_us
            time_us = arrive_us
        return NEVER

    def _lengthen(self, passage: Passage, time_us: float, until_us: float, most_us: float) -> int:
        """By standing if it may, and otherwise by entering later, though before until_us. It ends by most_us."""
        self.next_arrived_us, self.next_until_us, self.next_claimed_us = time_us + 1, NEVER, NEVER
        if passage.to == self.target or passage.to < 0:
            return 0
        if self.standing.is_place(passage.to):
            self.next_until_us = self.standing.until(passage.to, time_us, most_us)
            if self.next_until_us > time_us:
                self.next_claimed_us = self.standing.next_opening(passage.to, time_us)
                return 0
            most_us = min(most_us, self.standing.next_chance(passage.to, time_us))
        until_us = min(until_us, self.costing.enter_from(passage, most_us))
        closes_us = self.gate.closes_at(passage, self.next_entered_us, until_us)
        self.next_arrived_us = self.next_until_us = self.costing.leave_us(passage, closes_us - 1) + 1
        return 0
