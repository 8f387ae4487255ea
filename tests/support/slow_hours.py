"""A slow solver under a driver's hours, which tries every tick of time, and a replay of any plan against the rules."""

import heapq
from itertools import count
from math import inf
from typing import NamedTuple

TICK = 720


class Driver(NamedTuple):
    """A rule is its driving, its rest and its `within`, in seconds, with the shortest rest first."""

    rules: list
    since_break: int = 0
    since_rest: int = 0
    on_duty: int = 0
    left_this_week: float = inf

    def option(self):
        rules = [dict(zip(("driving", "rest", "within"), rule, strict=True)) for rule in self.rules]
        state = {name: f"{time} s" for name, time in list(self._asdict().items())[1:] if time < inf}
        return {"rules": [{name: f"{time} s" for name, time in rule.items() if time < inf} for rule in rules], **state}

    def clocks(self):
        """For each rule the time driven and on duty. That is None until a fresh driver first moves."""
        driven = [self.since_break] + [self.since_rest] * (len(self.rules) - 1)
        return tuple((time, self.on_duty or None) for time in driven)

    def after_standing(self, clocks, more, in_all):
        return tuple(
            (0, None) if in_all >= rest else (driven, duty if duty is None or within == inf else duty + more)
            for (driven, duty), (_, rest, within) in zip(clocks, self.rules, strict=True)
        )

    def after_driving(self, clocks, more):
        """None if it breaks a rule."""
        clocks = [(driven + more, (duty or 0) + more) for driven, duty in clocks]
        pairs = list(zip(clocks, self.rules, strict=True))
        if any(driven > most or duty > within for (driven, duty), (most, _, within) in pairs):
            return None
        return tuple((driven, duty if within < inf else 0) for (driven, duty), (_, _, within) in pairs)


def is_legal(driver, steps, hair=1e-5):
    """Reads the law as it is written: it looks at all the driving since each stand that is long enough."""
    stands, drives, crossed = [], [], 0
    for step in steps[:-1]:
        entered = step.agg_cost + step.wait_s
        stands.append((step.wait_s, entered))
        crossed = (0 if step.wait_s else crossed) + step.cost if "ferry" in step.keywords else 0
        (stands if crossed else drives).append((crossed or step.cost, entered + step.cost))
    for n, (most, rest, within) in enumerate(driver.rules):
        for _, ends in drives:
            rested = max((until for lasts, until in stands if lasts >= rest - hair and until < ends), default=None)
            driven = sum(lasts for lasts, until in drives if (rested or 0) < until <= ends)
            if rested is None:
                driven += driver.since_rest if n else driver.since_break
                rested = -driver.on_duty if driver.on_duty else steps[0].wait_s
            if driven > most + hair or ends - rested > within + hair:
                return False
    return sum(lasts for lasts, _ in drives) <= driver.left_this_week + hair


def least_weight(slow, driver, moving=False, factor=lambda edge: 1, leave=0, by=inf):
    """`slow` gives the `steps` from a place, and where one `may_stop`. `leave` and `by` count from its start."""
    order, seen, longest = count(), set(), max((rest for _, rest, _ in driver.rules), default=0)
    queue = [(0, next(order), slow.start, slow.first, (), None, driver.clocks()[: len(driver.rules)], 0, 0, 0)]
    while queue:
        weight, _, time, place, memory, parks, clocks, stood, crossed, total = heapq.heappop(queue)
        state = (
            min(time, slow.settled + leave),
            place,
            memory,
            parks,
            clocks,
            stood,
            crossed,
            total,
            by < inf and time,
        )
        if time > slow.start + by or state in seen:
            continue
        if place == slow.last:
            return weight
        seen.add(state)
        for reached, after, later in slow.steps(place, memory, time) if time >= slow.start + leave else ():
            takes, edge = later - time, after[-1][0]
            if "ferry" in slow.edges[edge].keywords:
                begun = tuple((driven, duty or 0) for driven, duty in clocks)
                aboard = min(crossed + takes, longest)
                rested = tuple((driven, duty or 0) for driven, duty in driver.after_standing(begun, takes, aboard))
                onward = _capped(driver, rested), 0, aboard, total
            else:
                driven = total + takes if driver.left_this_week < inf else 0
                onward = driver.after_driving(clocks, takes), 0, 0, driven
            if onward[0] is not None and onward[3] <= driver.left_this_week:
                more = takes * factor(edge)
                heapq.heappush(queue, (weight + more, next(order), later, reached, after, None, *onward))
        still = parks
        if memory or moving:
            still = slow.may_stop(place, time, time + TICK, slow.margin) and slow.open_parks(
                place, time, time + TICK, slow.margin
            )
            if not (still := still and still & (parks or still)):
                continue
        rested = _capped(driver, driver.after_standing(clocks, TICK, stood + TICK))
        onward = rested, min(stood + TICK, longest), 0, total
        heapq.heappush(queue, (weight + TICK, next(order), time + TICK, place, memory, still, *onward))
    return None


def _capped(driver, clocks):
    """All times past a limit are alike."""
    return tuple(
        (driven, duty if duty is None else min(duty, within))
        for (driven, duty), (_, _, within) in zip(clocks, driver.rules, strict=True)
    )
