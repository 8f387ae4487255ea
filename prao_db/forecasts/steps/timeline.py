"""From a source's time steps to whole hours. The rules are stated in docs/weather-files.md."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Literal, TypeAlias

import numpy as np

from ...base.errors import InputError
from ..hours import HOUR_S, LONGEST_WINDOW_HOURS, hour_text
from ..samples import Floats, Integers

# A value of the whole period, such as a probability, holds as it is for each hour.
Statistic: TypeAlias = Literal["instant", "sum", "mean", "max", "min", "whole"]
LONGEST_STEP_HOURS = 24
_DAY_S = 24 * HOUR_S


@dataclass(frozen=True, eq=False)
class Step:
    """A field at one time, in seconds from 1970. `read` gives its values at some points, NaN if masked.

    `start_s` is None where the source does not say which period a total or an extreme covers.
    """

    start_s: int | None
    end_s: int
    issued_s: int | None
    member: int
    read: Callable[[Integers], Floats]


Blend: TypeAlias = list[tuple[Step, float]]
# For each hour, the weighted sums of steps that fall in it. The caller takes the first or the worst.
Plan: TypeAlias = dict[int, list[Blend]]


@dataclass(frozen=True)
class _Period:
    start_s: int
    end_s: int
    blend: Blend


def with_periods(steps: list[Step], accumulation: str | None) -> list[Step]:
    """Give each step of one member the start that `accumulation` implies: by default, the step before."""
    ends = sorted({step.end_s for step in steps})
    gaps = [later - earlier for earlier, later in pairwise(ends)] or [0]
    # A gap longer than those on both sides is a hole in the file, not a longer step.
    around = [gaps[0], *gaps, gaps[-1]] if len(gaps) < 3 else [gaps[1], *gaps, gaps[-2]]
    lengths = [min(gap, max(around[n], around[n + 2])) for n, gap in enumerate(gaps)]
    length_s = dict(zip(ends, [lengths[0], *lengths], strict=False))

    def start_s(step: Step) -> int:
        if accumulation == "hour":
            return step.end_s - HOUR_S
        if accumulation == "run":
            return ends[0] if step.issued_s is None else step.issued_s
        if accumulation == "day":
            return (step.end_s - 1) // _DAY_S * _DAY_S
        if len(ends) == 1 and step.start_s is not None:
            return step.start_s
        return step.end_s - length_s[step.end_s]

    return [replace(step, start_s=start_s(step)) for step in steps]


def plan_hours(steps: list[Step], statistic: Statistic, what: str, is_amount: bool = False) -> Plan:
    """Plan the hours of one member. Where runs overlap, the newest is used."""
    steps = _without_repeats(steps, what)
    if statistic == "instant":
        return _plan_instants(steps)
    periods: list[_Period] = []
    for run in _runs(steps):
        if newer := list(_periods(run, statistic, what, is_amount)):
            from_s, until_s = newer[0].start_s, newer[-1].end_s
            first = bisect_right(periods, from_s, key=lambda period: period.end_s)
            before = [replace(each, end_s=from_s) for each in periods[first : first + 1] if each.start_s < from_s]
            after = [
                replace(each, start_s=max(each.start_s, until_s)) for each in periods[first:] if each.end_s > until_s
            ]
            periods[first:] = before + newer + after
    return _plan_periods(periods, statistic)


def _runs(steps: Iterable[Step]) -> list[list[Step]]:
    """Oldest first. Within a run, by end, and then the shortest first."""
    ordered = sorted(steps, key=lambda step: (step.issued_s or 0, step.end_s, -(step.start_s or 0)))
    return [list(run) for _, run in groupby(ordered, lambda step: step.issued_s)]


def _without_repeats(steps: list[Step], what: str) -> list[Step]:
    """A step may come twice, as in files joined end to end, but only with the same values."""
    copies = defaultdict(list)
    for step in steps:
        copies[step.issued_s, step.start_s, step.end_s].append(step)

    def agreed(same: list[Step]) -> Step:
        def read(points: Integers) -> Floats:
            first, *others = (step.read(points) for step in same)
            if not all(np.array_equal(first, other, equal_nan=True) for other in others):
                raise InputError(
                    f"{what} has {len(same)} different fields for {hour_text(same[0].end_s // HOUR_S)}",
                    "Cut the file down to one of them.",
                )
            return first

        return replace(same[0], read=read)

    return [agreed(same) for same in copies.values()]


def _plan_instants(steps: list[Step]) -> Plan:
    newest: dict[int, Step] = {}
    times: list[int] = []
    for run in _runs(steps):
        # A run replaces the older ones from its first step to its last, however far apart its steps are.
        times[bisect_left(times, run[0].end_s) : bisect_right(times, run[-1].end_s)] = sorted(
            {step.end_s for step in run}
        )
        newest |= {step.end_s: step for step in run}
    plan: Plan = defaultdict(list)
    for time_s, next_s in pairwise([*times, times[-1]]):
        plan[time_s // HOUR_S].append([(newest[time_s], 1.0)])
        if next_s - time_s <= LONGEST_STEP_HOURS * HOUR_S:
            for hour in range(time_s // HOUR_S + 1, -(-next_s // HOUR_S)):
                along = (hour * HOUR_S - time_s) / (next_s - time_s)
                plan[hour].append([(newest[time_s], 1 - along), (newest[next_s], along)])
    return dict(plan)


def begins_midway(run: list[Step]) -> bool:
    """Whether the first total covers more than the time to the next, so that the steps before it are missing."""
    starts_s: dict[int, list[int]] = defaultdict(list)
    for step in run:
        if step.start_s is not None and step.start_s < step.end_s:
            starts_s[step.end_s].append(step.start_s)
    if len(starts_s) < 2:
        return False
    first_s, next_s = sorted(starts_s)[:2]
    return first_s - max(starts_s[first_s]) > max(next_s - first_s, HOUR_S)


def _periods(run: list[Step], statistic: Statistic, what: str, is_amount: bool) -> Iterator[_Period]:
    """Cut one run into periods that do not overlap. A total's blend is its amount per hour."""
    earlier: dict[int, Step] = {}
    reached_s = None
    skipping = is_amount and begins_midway(run)
    longest_s = (LONGEST_WINDOW_HOURS if statistic == "whole" else LONGEST_STEP_HOURS) * HOUR_S
    for end_s, ending in groupby(run, lambda step: step.end_s):
        by_start = {step.start_s: step for step in ending if step.start_s is not None}
        lasting = [start_s for start_s in by_start if start_s < end_s]
        if lasting:
            # Best a step that starts where the last one ended, then one that the last can be taken from.
            start_s = max(lasting, key=lambda start_s: (start_s == reached_s, start_s in earlier, start_s))
            from_s = start_s if reached_s is None else max(start_s, reached_s)
            blend = [(by_start[start_s], 1.0)]
            if statistic in ("sum", "mean"):
                if start_s in earlier:
                    blend.append((earlier[start_s], -1.0))
                elif from_s > start_s:
                    raise InputError(
                        f"the periods of {what} start apart and overlap at {hour_text(end_s // HOUR_S)}",
                        "Load totals that follow one another, or that all run from the same time.",
                    )
                blend = [
                    (step, sign * (HOUR_S if statistic == "sum" else step.end_s - start_s) / (end_s - from_s))
                    for step, sign in blend
                ]
            if end_s - from_s <= longest_s and not skipping:
                yield _Period(from_s, end_s, blend)
            skipping = False
        earlier, reached_s = by_start, end_s


def _plan_periods(periods: list[_Period], statistic: Statistic) -> Plan:
    parts = defaultdict(list)
    for period in periods:
        for hour in range(period.start_s // HOUR_S, -(-period.end_s // HOUR_S)):
            overlap_s = min(period.end_s, (hour + 1) * HOUR_S) - max(period.start_s, hour * HOUR_S)
            parts[hour].append((period.blend, overlap_s))
    if statistic in ("max", "min", "whole"):
        return {hour: [blend for blend, _ in within] for hour, within in parts.items()}
    # An hour that is covered only in part would have too small a total.
    return {
        hour: [[(step, weight * overlap_s / HOUR_S) for blend, overlap_s in within for step, weight in blend]]
        for hour, within in parts.items()
        if sum(overlap_s for _, overlap_s in within) == HOUR_S
    }
