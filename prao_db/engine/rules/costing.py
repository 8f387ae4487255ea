"""What a passage takes and weighs. `Gate` says whether it may be entered. Nothing but this adds or subtracts a cost.

Times are whole microseconds. Entering later never leaves sooner, and no passage beats its stored cost. The searches
rely on the first, and the bounds on the second.
"""

from math import inf

from .roads import Passage
from .weights import Weights

NEVER = inf
# Less than this is a fault of rounding.
_HAIR_US = 0.01
# Within a span this long, a road is taken to reach its full speed.
_LONG_US = 48 * 3.6e9


class Pace:
    """How fast a vehicle goes on the road last turned to. This one never slows it.

    No share that it has given changes between the departure and steady_until_us.
    """

    def __init__(self) -> None:
        self.since_us, self.until_us, self.steady_until_us = -NEVER, NEVER, NEVER

    def turn_to(self, passage: Passage) -> float:
        """Returns the time that it takes at full speed."""
        return passage.cost_us

    def share_at(self, at_us: float) -> float:
        """Of full speed. That holds from since_us up to until_us."""
        return 1

    def is_guess(self, passage: Passage) -> bool:
        """Whether a passage with its times lacks a forecast that could have slowed it."""
        return False


class Costing:
    """With no `pace` a passage always takes its stored cost, and with no `weights` it weighs what it takes."""

    def __init__(self, pace: Pace | None = None, weights: Weights | None = None) -> None:
        self.pace, self.weights, self.is_constant = pace or Pace(), weights, pace is None

    def leave_us(self, passage: Passage, enter_us: float) -> float:
        """Entered at this time, when is it left?"""
        if self.is_constant:
            return enter_us + passage.cost_us
        return self._time_at(self.pace.turn_to(passage), enter_us)

    def enter_from(self, passage: Passage, leave_us: float) -> float:
        """The first entry that leaves no sooner than this."""
        if self.is_constant:
            return leave_us - passage.cost_us
        return self._first_entry(self.pace.turn_to(passage), leave_us)

    def enter_by(self, passage: Passage, leave_us: float) -> float:
        """The last entry that has left by this time."""
        return self.enter_from(passage, leave_us + 1) - 1

    def enter_not_past(self, passage: Passage, share: float, at_us: float) -> float:
        """The first entry with which the vehicle is no further than this share of the way at this time."""
        return self._first_entry((self.least_us(passage) * share + _HAIR_US) // 1, at_us)

    def enter_short_of(self, passage: Passage, share: float, at_us: float) -> float:
        """The same, where it has yet to get there."""
        return self._first_entry(max(-((_HAIR_US - self.least_us(passage) * share) // 1) - 1, 0.0), at_us)

    def share_at(self, passage: Passage, enter_us: float, at_us: float) -> float:
        """How much of it is behind the vehicle, at a time between its entry and its exit."""
        whole_us, covered_us = self.least_us(passage), 0.0
        while enter_us < at_us and covered_us < whole_us:
            share = self.pace.share_at(enter_us)
            covered_us += (min(self.pace.until_us, at_us) - enter_us) * share
            enter_us = self.pace.until_us
        return min(covered_us / whole_us, 1.0) if whole_us else 1.0

    def least_us(self, passage: Passage) -> float:
        """It is never quicker than this."""
        return passage.cost_us if self.is_constant else self.pace.turn_to(passage)

    def extra_us(self, passage: Passage, driving_us: float) -> float:
        """What it weighs beyond the time that it takes."""
        return 0 if self.weights is None else self.weights.extra_us(passage, driving_us)

    def quickens_at(self, passage: Passage, at_us: float, most_us: float) -> float:
        """When next its pace rises, or NEVER if that is not before most_us."""
        self.pace.turn_to(passage)
        share = self.pace.share_at(at_us)
        while self.pace.until_us < most_us:
            at_us, before = self.pace.until_us, share
            share = self.pace.share_at(at_us)
            if share > before:
                return at_us
        return NEVER

    def quickest_us(self, passage: Passage, from_us: float, until_us: float) -> float:
        """It takes no less, if it is driven between these times."""
        least_us = self.least_us(passage)
        if until_us - from_us > _LONG_US:
            return least_us
        most = self.pace.share_at(from_us)
        while self.pace.until_us < until_us and most < 1:
            most = max(most, self.pace.share_at(self.pace.until_us))
        return least_us if least_us == 0 else -((_HAIR_US - least_us / most) // 1)

    def steady_until_us(self) -> float:
        """Before then, no passage that has been timed so far changes its pace."""
        return self.pace.steady_until_us

    def penalize(self, passage: Passage, penalty_us: float) -> int:
        passage.cost_us += penalty_us
        return 0

    def shorten(self, passage: Passage, from_x: float, to_x: float, whole_s: float) -> None:
        """Make it a part of its arc, whose stored cost is whole_s. It is rounded as the ends of a trip are."""
        passage.from_x, passage.to_x, passage.cost_us = from_x, to_x, round(whole_s * (to_x - from_x) * 1e6)

    def first_share(self, passage: Passage, share: float) -> Passage:
        """A copy that goes only so much of the way."""
        part = Passage().take(passage)
        part.to_x, part.cost_us = part.from_x + (part.to_x - part.from_x) * share, (part.cost_us * share + 0.5) // 1
        return part

    def leave_plain(self, cost_us: float, enter_us: float) -> float:
        """`leave_us` from a stored cost alone, for a loop that has made sure of `is_constant`."""
        return enter_us + cost_us

    def drive(self, passage: Passage, enter_us: float) -> float:
        """Gives the passage its times, and returns when it is left."""
        passage.enter_us, passage.leave_us = enter_us, self.leave_us(passage, enter_us)
        return passage.leave_us

    def _time_at(self, along_us: float, at_us: float) -> float:
        """When the vehicle has gone as far as it would in along_us at full speed."""
        if along_us == 0 or abs(at_us) == NEVER:
            return at_us
        while True:
            share = self.pace.share_at(at_us)
            room_us = (self.pace.until_us - at_us) * share
            if along_us <= room_us:
                return at_us - (_HAIR_US - along_us / share) // 1
            along_us, at_us = along_us - room_us, self.pace.until_us

    def _first_entry(self, along_us: float, at_us: float) -> float:
        """The first with which the vehicle covers along_us no sooner than at_us."""
        if self.is_constant or along_us == 0 or abs(at_us) == NEVER:
            return at_us - along_us
        # A search round the estimate, so that it agrees with `_time_at` however each has rounded.
        early_us, step_us = self._entry_for(along_us, at_us - 1), 1.0
        late_us = early_us + 1
        while self._time_at(along_us, early_us) >= at_us:
            late_us, early_us, step_us = early_us, early_us - step_us, 2 * step_us
        while self._time_at(along_us, late_us) < at_us:
            early_us, late_us, step_us = late_us, late_us + step_us, 2 * step_us
        middle_us = (early_us + late_us) // 2
        while early_us < middle_us < late_us:
            if self._time_at(along_us, middle_us) < at_us:
                early_us = middle_us
            else:
                late_us = middle_us
            middle_us = (early_us + late_us) // 2
        return late_us

    def _entry_for(self, along_us: float, at_us: float) -> float:
        """`_time_at`, backward."""
        while True:
            share = self.pace.share_at(at_us - 1)
            room_us = (at_us - self.pace.since_us) * share
            if along_us <= room_us:
                return (at_us - along_us / share) // 1
            along_us, at_us = along_us - room_us, self.pace.since_us
