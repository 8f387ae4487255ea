"""A driver's hours: the rules, and the clocks along one timed path. docs/hours.md defines them."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..basics.buffers import zeros
from ..store.cache import Cache
from ..store.rows import overlap
from .roads import Passage

NEVER = inf


def held_until(query: Mapping[str, Any], leave_us: float) -> Mapping[str, Any]:
    """The same trip, for a vehicle that has stood at its start until then."""
    stood_us = leave_us - query["start_us"]
    rules = [
        rule | {name: rule[name] + stood_us for name in ("on_duty_us", "stood_us")} for rule in query["driver"] or ()
    ]
    return {**query, "start_us": leave_us, "driver": rules or None, "held_until_us": None}


class Hours:
    """The query's rows of prao_internal.hours_rule, which come with the shortest rest first.

    The first `resting` have a rest. After them may come the week's, which none resets.
    """

    def __init__(self, cache: Cache, query: Mapping[str, Any]) -> None:
        self.cache, self.carriers = cache, query["carrier_bitmap"] or None
        self.rules = rules = query["driver"] or []
        self.count, self.resting = len(rules), sum([rule["rest_us"] is not None for rule in rules])
        self.drivings_us, self.rests_us, self.withins_us = zeros("d", 8), zeros("d", 8), zeros("d", 8)
        self.stood_us = zeros("d", 8)
        for n in range(self.count):
            rule = rules[n]
            self.drivings_us[n], self.stood_us[n] = rule["driving_us"], rule["stood_us"]
            self.rests_us[n], self.withins_us[n] = rule["rest_us"] or NEVER, rule["within_us"] or NEVER

    def is_crossing(self, passage: Passage) -> bool:
        """Whether it is on a ferry or a train, where the driver does not drive."""
        return self.carriers is not None and overlap(self.cache.kinds[passage.edge_kind][0], self.carriers)

    def least_resting_us(self, driving_us: float, before_break_us: float, before_rest_us: float) -> float:
        """The rests that this much driving forces, by the rules with the shortest and the longest.

        The driver may drive so much before each of those is due.
        """
        if self.resting == 0 or driving_us <= 0 or (driving_us <= before_break_us and driving_us <= before_rest_us):
            return 0
        last = self.resting - 1
        stint_us, day_us = self._most_us(0), self._most_us(last)
        before_break_us, before_rest_us = max(before_break_us, 0.0), max(before_rest_us, 0.0)
        days = max(-((before_rest_us - driving_us) // day_us), 0.0)
        stint_us, before_break_us = min(stint_us, day_us), min(before_break_us, before_rest_us)
        # A break allows another whole stint, or else the little that is left of a day.
        left_us = driving_us - before_break_us - days * stint_us
        whole = (before_rest_us - before_break_us) // stint_us + days * (day_us // stint_us - 1)
        breaks = max(-(-left_us // stint_us), 0.0)
        if breaks > whole:
            odd_us = max((before_rest_us - before_break_us) % stint_us, day_us % stint_us if days else 0.0)
            breaks = whole - (whole * stint_us - left_us) // odd_us if odd_us else whole
        # A further rest may take the place of several breaks.
        resting_us: float = days * self.rests_us[last] + min(breaks * self.rests_us[0], self.rests_us[last])
        return resting_us

    def _most_us(self, rule: int) -> float:
        most_us: float = min(self.drivings_us[rule], self.withins_us[rule])
        return most_us


class Logbook:
    """For each rule, how long the driver has driven, and when the time `within` began.

    spare_us is the least that any rule has had left since it was last set, and `tightest` is that rule.
    """

    def __init__(self, hours: Hours, start_us: float) -> None:
        self.hours, self.clock_us, self.crossing_us, self.has_left = hours, start_us, 0.0, False
        self.driven_us, self.began_us = zeros("d", 8), zeros("d", 8)
        for n in range(self.hours.count):
            rule = hours.rules[n]
            self.driven_us[n], self.began_us[n] = rule["driven_us"], start_us - rule["on_duty_us"]
        self.spare_us, self.tightest, self.by_duty = NEVER, -1, False
        self.rest(0, start_us)

    def rest(self, lasts_us: float, until_us: float) -> int:
        """Returns how many of the rules it resets. At the start, it goes on from the stand before the departure."""
        resets = 0
        for n in range(self.hours.resting):
            if lasts_us + (0 if self.has_left else self.hours.stood_us[n]) >= self.hours.rests_us[n]:
                self.driven_us[n], self.began_us[n] = 0, until_us
                resets += 1
        return resets

    def follow(self, passage: Passage, most_rest_us: float = inf) -> bool:
        """Says whether the passage keeps to the rules. The stop before it counts for no more than most_rest_us."""
        if passage.enter_us > self.clock_us:
            self.rest(min(passage.enter_us - self.clock_us, most_rest_us), passage.enter_us)
            self.crossing_us = 0
        self.has_left, self.clock_us = True, passage.leave_us
        if passage.tail >= 0 and self.hours.is_crossing(passage):
            self.crossing_us += passage.leave_us - passage.enter_us
            self.rest(self.crossing_us, passage.leave_us)
        elif passage.leave_us > passage.enter_us:
            self.crossing_us = 0
            for n in range(self.hours.count):
                self.driven_us[n] += passage.leave_us - passage.enter_us
            return self.left_us() >= 0
        return True

    def left_us(self) -> float:
        """How much longer the driver may drive without a stop."""
        least_us = NEVER
        for n in range(self.hours.count):
            driving_us = self.hours.drivings_us[n] - self.driven_us[n]
            duty_us = self.hours.withins_us[n] + self.began_us[n] - self.clock_us
            least_us = min(least_us, driving_us, duty_us)
            if least_us < self.spare_us:
                self.spare_us, self.tightest, self.by_duty = least_us, n, duty_us < driving_us
        return least_us

    def allows(self, passages: list[Passage]) -> bool:
        for passage in passages:  # noqa: SIM110 (compiled, it can have no generator)
            if not self.follow(passage):
                return False
        return True

    def limit(self) -> str:
        """The tightest, in words."""
        words: str = self.hours.rules[self.tightest]["within_words" if self.by_duty else "driving_words"]
        return words

    def clocks(self) -> list[dict[str, float]]:
        """Now, as the option `driver` takes them."""
        clocks = []
        for n in range(self.hours.count):
            on_duty_us = self.clock_us - self.began_us[n]
            clocks.append({"driven_s": self.driven_us[n] / 1e6, "on_duty_s": on_duty_us / 1e6, "stood_s": 0})
        return clocks
