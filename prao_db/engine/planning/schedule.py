"""Moving the stops of one path."""

from itertools import pairwise
from math import inf
from typing import NamedTuple

from ..rules.costing import Costing
from ..rules.gate import Gate
from ..rules.roads import Passage
from ..rules.standing import Standing
from ..search.outcome import Outcome

# Stay this far ahead of what is closing in, and not a microsecond.
_AHEAD_US = 1e6


class _Choice(NamedTuple):
    """A vertex can be reached from since_us to leave_us. If it `stands` it is left at leave_us, and else at once."""

    since_us: float
    leave_us: float
    stands: bool
    then: "_Choice | None"


def latest_start(costing: Costing, passages: list[Passage], arrive_us: float) -> float:
    """When a vehicle that never stands must set out, to arrive by then."""
    for passage in reversed(passages):
        arrive_us = costing.enter_by(passage, arrive_us)
    return arrive_us


def stands_where_allowed(standing: Standing, passages: list[Passage]) -> bool:
    return all(
        standing.is_place(after.tail)
        and standing.until(after.tail, before.leave_us, after.enter_us + 1) > after.enter_us
        for before, after in pairwise(passages)
        if after.enter_us > before.leave_us
    )


def delay_departure(gate: Gate, standing: Standing, passages: list[Passage], start_us: float, arrive_us: float) -> bool:
    """Give the passages the latest allowed entries that still arrive at arrive_us, if there are any."""
    soonest_us, choices = [start_us], [_Choice(arrive_us, arrive_us, False, None)]
    for passage in passages[:-1]:
        soonest_us.append(gate.costing.leave_us(passage, soonest_us[-1]))
    for passage in reversed(passages):
        choices = _choices(gate, None if passage is passages[0] else standing, passage, choices, soonest_us.pop())
    choice, clock_us = choices[0] if choices else None, start_us
    for passage in passages:
        if choice is None:
            return False
        clock_us = gate.costing.drive(passage, choice.leave_us if choice.stands else clock_us)
        choice = choice.then
    return True


def _choices(
    gate: Gate, standing: Standing | None, passage: Passage, onward: list[_Choice], soonest_us: float
) -> list[_Choice]:
    """The latest first. With no `standing`, the passage leaves the start."""
    choices, enter_us = [], inf
    is_place = standing is None or standing.is_place(passage.tail)
    for later in onward:
        enter_us = min(enter_us, gate.costing.enter_by(passage, later.leave_us))
        least_us = max(soonest_us, gate.costing.enter_from(passage, later.since_us))
        while enter_us >= least_us:
            if gate.opens_at(passage, enter_us) > enter_us:
                enter_us = (gate.meet(passage, enter_us).blocked_from_us // _AHEAD_US - 1) * _AHEAD_US
                continue
            closed_us = standing.closed_since(passage.tail, enter_us) if standing and is_place else inf
            if stands := is_place and closed_us == inf:
                since_us = 0 if standing is None else standing.since(passage.tail, enter_us, soonest_us)
            else:
                since_us = gate.open_since(passage, max(least_us, closed_us) if is_place else least_us, enter_us)
            choices.append(_Choice(since_us, enter_us, stands, later))
            enter_us = since_us - _AHEAD_US
    return choices


def drive_through(gate: Gate, path: list[Passage], leave_us: float) -> Outcome:
    """The same path with no stop on the way, leaving as soon as it can. It proves nothing."""
    passages = [Passage().take(passage) for passage in path]
    while leave_us < inf:
        clock_us = leave_us
        for number, passage in enumerate(passages):
            opens_us = gate.opens_at(passage, clock_us)
            if opens_us > clock_us:
                leave_us = latest_start(gate.costing, passages[:number], opens_us - 1) + 1
                break
            clock_us = gate.costing.drive(passage, clock_us)
        else:
            return Outcome(passages, clock_us, -inf)
    return Outcome([], inf, -inf)
