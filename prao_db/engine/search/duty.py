"""The rule for a search under a driver's hours: labels that carry clocks.

A label holds a span of times at which the vehicle can be in its state by one way, up to its `until`. For each rule it
has the time `driven` since that rule's rest. A wait is best added to that rest, which then ends later. So a vehicle
that is there at time t has been on duty since the earlier of t - `busy` and `latest`: `busy` is the time that no
later start could save, and `latest` is the last start that the roads behind allow.

The clocks of the label about to be made, the draft, are in the row after the last label's.
"""

from collections.abc import Callable
from functools import partial
from math import inf

from ..basics.buffers import grown, zeros
from ..rules.hours import Hours, Logbook
from .keeping import Rule
from .labels import Labels

NEVER = inf


class Duty(Rule):
    """No route that matters ends after end_us. Ferries and trains on its way take no more than `crossings_us`.

    With a `tolerance_us` it proves nothing: it drops a later label that has driven only about that much less.
    """

    def __init__(self, labels: Labels, hours: Hours, crossings_us: float = inf, tolerance_us: float = 0) -> None:
        Rule.__init__(self, labels)
        self.tolerance_us = tolerance_us
        self.hours, self.count, self.crossings_us, self.end_us = hours, hours.count, crossings_us, NEVER
        # By label and rule.
        self.driven, self.busy, self.latest = zeros("d", 8192), zeros("d", 8192), zeros("d", 8192)
        # By label. `crossed` is the time on the ferry or train that it has just come by.
        self.untils, self.crossed = zeros("d", 1024), zeros("d", 1024)
        # Each spot's labels from the newest on, as a list linked by their numbers plus one.
        self.newest, self.olders = zeros("i", 1024), zeros("i", 1024)

    def note(self, label: int) -> int:
        spot = self.labels.spots[label]
        if spot >= len(self.newest):
            self.newest = grown("i", self.newest, 2 * spot)
        if label + 1 >= len(self.olders):
            size = 2 * (label + 1)
            self.olders = grown("i", self.olders, size)
            self.untils, self.crossed = grown("d", self.untils, size), grown("d", self.crossed, size)
        if (label + 2) * self.count > len(self.driven):
            size = 2 * len(self.driven)
            self.driven, self.busy = grown("d", self.driven, size), grown("d", self.busy, size)
            self.latest = grown("d", self.latest, size)
        self.olders[label], self.newest[spot] = self.newest[spot], label + 1
        return 0

    def draft_from(self, logbook: Logbook, can_be_later: bool) -> int:
        row = self.labels.count * self.count
        for n in range(self.count):
            self.driven[row + n], self.busy[row + n] = logbook.driven_us[n], logbook.clock_us - logbook.began_us[n]
            if not can_be_later:
                self.latest[row + n] = logbook.began_us[n]
        return 0

    def draft_driving(self, parent: int, driving_us: float) -> float:
        """Returns the first time at which that driving may no longer end. It is 0 if it is too long at any time."""
        row, before, past_us = self.labels.count * self.count, parent * self.count, NEVER
        self.crossed[self.labels.count] = 0 if driving_us > 0 else self.crossed[parent]
        for n in range(self.count):
            self.driven[row + n] = self.driven[before + n] + driving_us
            self.busy[row + n], self.latest[row + n] = self.busy[before + n] + driving_us, self.latest[before + n]
            if driving_us > 0:
                if self.driven[row + n] > self.hours.drivings_us[n] or self.busy[row + n] > self.hours.withins_us[n]:
                    return 0
                past_us = min(past_us, self.latest[row + n] + self.hours.withins_us[n] + 1)
        return past_us

    def draft_crossing(self, parent: int, lasts_us: float, rest_us: float) -> int:
        self.draft_standing(parent, lasts_us, self.crossed[parent] + rest_us, NEVER, False)
        # More gains nothing, and a search would sail to and fro for it.
        longest_us = self.hours.rests_us[self.hours.resting - 1] if self.hours.resting else 0
        self.crossed[self.labels.count] = min(self.crossed[parent] + rest_us, longest_us)
        return 0

    def draft_standing(self, parent: int, lasts_us: float, rest_us: float, halt_by_us: float, at_start: bool) -> int:
        """A stand of at least lasts_us, which counts as rest_us and has begun by halt_by_us."""
        row, before = self.labels.count * self.count, parent * self.count
        self.crossed[self.labels.count] = 0
        for n in range(self.count):
            if rest_us + (self.hours.stood_us[n] if at_start else 0) >= self.hours.rests_us[n]:
                self.driven[row + n], self.busy[row + n], self.latest[row + n] = 0, 0, NEVER
            else:
                self.driven[row + n], self.busy[row + n] = self.driven[before + n], self.busy[before + n] + lasts_us
                self.latest[row + n] = min(self.latest[before + n], halt_by_us - self.busy[before + n])
        return 0

    def resting_us(self, label: int, time_us: float, left_us: float) -> float:
        """The least that the driver must yet stand, on a way that takes at least left_us."""
        driving_us, row = left_us - self.crossings_us, label * self.count
        if self.count == 0 or driving_us <= 0:
            return 0
        if self.count > self.hours.resting and driving_us > self._left_us(row, self.count - 1, time_us):
            return NEVER
        before_rest_us = self._left_us(row, max(self.hours.resting - 1, 0), time_us)
        resting_us = self.hours.least_resting_us(driving_us, self._left_us(row, 0, time_us), before_rest_us)
        return max(resting_us - self.crossings_us - self.crossed[label], 0.0)

    def resting_from(self, start_us: float) -> Callable[[float], float]:
        """`resting_us` at the start, by the time left. It takes the place of the first label."""
        self.labels.reset()
        self.draft_from(Logbook(self.hours, start_us), False)
        # A stand at the start may go on from one before it.
        self.crossed[0] = max([rule["stood_us"] % (rule["rest_us"] or 1) for rule in self.hours.rules], default=0)
        return partial(self.resting_us, 0, start_us)

    def _left_us(self, row: int, rule: int, time_us: float) -> float:
        on_duty_us = max(self.busy[row + rule], time_us - self.latest[row + rule])
        left_us: float = self.hours.drivings_us[rule] - self.driven[row + rule]
        return min(left_us, self.hours.withins_us[rule] - on_duty_us)

    def drives_until(self, label: int) -> float:
        time_us: float = self.labels.times[label]
        left_us = NEVER
        for n in range(self.count):
            left_us = min(left_us, self._left_us(label * self.count, n, time_us))
        return time_us + left_us

    def first_unbeaten(self, label: int, spot: int, time_us: float, extra_us: float, may_halt: bool) -> float:
        """The first time from time_us on at which no other label does as well. It is held to newer ones, if it is made.

        One that has stood there does not beat one that `may_halt`, which might stand longer.
        """
        oldest = label + 1 if label < self.labels.count else 0
        newest = rival = (self.newest[spot] if spot < len(self.newest) else 0) - 1
        while rival >= oldest:
            if (
                self.labels.times[rival] <= time_us < self.untils[rival]
                and (self.labels.arcs[rival] >= 0 or not may_halt)
                and (not self.labels.weighs or self.labels.extras[rival] <= extra_us)
                and self._does_as_well(rival, label, time_us)
            ):
                time_us, rival = self.untils[rival] + self.tolerance_us, newest
            else:
                rival = self.olders[rival] - 1
        return time_us

    def _does_as_well(self, rival: int, label: int, time_us: float) -> bool:
        """From time_us up to the rival's `until`. A clock that cannot run out before end_us is as good as any."""
        spared_us = min(self.tolerance_us, (time_us - self.labels.times[rival]) / 2)
        for n in range(self.count):
            its, own = rival * self.count + n, label * self.count + n
            if self.driven[its] > max(
                self.driven[own] + spared_us, self.hours.drivings_us[n] - (self.end_us - time_us)
            ):
                return False
            enough_us = min(self.latest[own], self.end_us - self.hours.withins_us[n])
            if self.hours.withins_us[n] < NEVER and (
                (self.busy[its] > self.busy[own] + spared_us and time_us - self.busy[its] < enough_us)
                or self.latest[its] + spared_us < min(enough_us, self.untils[rival] - 1 - self.busy[own])
            ):
                return False
        as_well: bool = self.crossed[rival] >= self.crossed[label]
        return as_well

    def superseded(self, label: int) -> bool:
        spot, time_us = self.labels.spots[label], self.labels.times[label]
        extra_us = self.labels.weight_us(label) - time_us
        free_us = self.first_unbeaten(label, spot, time_us, extra_us, self.labels.arcs[label] >= 0)
        beaten: bool = free_us >= self.untils[label]
        return beaten
