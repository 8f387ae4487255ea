"""From a field's steps and points to hourly samples at the vertices."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from ...base.errors import InputError
from ..hours import HOUR_S, hour_text
from ..options import Options
from ..samples import Floats, Integers, Samples, Series, Target, extent_text
from .confidence import assumed_confidence, assumed_rule, consensus
from .fields import Field
from .quantities import AMOUNTS, HIGH_IS_BAD, IMPOSSIBLE_HINT, impossible, source_unit
from .space import Points, Weights
from .timeline import LONGEST_STEP_HOURS, Plan, Step, plan_hours, with_periods

_NOT_A_MAGNITUDE = re.compile(r"code|^(°|deg|degrees?)([ _]?true)?$", re.IGNORECASE)
_PLAIN_NUMBER = ("", "1", "~", "unknown", "undefined")
# A rate of water, and the millimetres that fall in an hour at one unit of it.
_MM_PER_HOUR = {
    "kgm-2s-1": 3600,
    "kg/m2/s": 3600,
    "mm/s": 3600,
    "mms-1": 3600,
    "mm/h": 1,
    "mm/hr": 1,
    "mmh-1": 1,
}
_PACKING_NOISE = 0.1


def cannot_be_averaged(field: Field) -> bool:
    return bool(_NOT_A_MAGNITUDE.search(field.unit or ""))


class _Hourly:
    """A field's members, each planned by the hour."""

    def __init__(self, field: Field, options: Options, what: str) -> None:
        self.unit = None if (field.unit or "") in _PLAIN_NUMBER else field.unit
        self.statistic, self._factor = field.statistic, 1
        self._is_amount = field.quantity in AMOUNTS
        members = defaultdict(list)
        if self._is_amount and (rate := _MM_PER_HOUR.get(re.sub(r"[ *^]", "", self.unit or ""))):
            self.unit, self._factor = "mm", rate
        elif self._is_amount and self.statistic != "sum":
            self.statistic = "sum"
            field = replace(field, steps=[replace(step, start_s=None) for step in field.steps])
        for step in field.steps:
            members[step.member].append(step)
        self.plans: list[Plan] = []
        self._accumulation = options.accumulation if self.statistic == "sum" else None
        for steps in members.values():
            undated = self.statistic != "instant" and any(step.start_s is None for step in steps)
            if undated or self._accumulation:
                if self.statistic == "sum" and not self._accumulation:
                    raise InputError(
                        f"{what} is a total, and the file does not say over what period",
                        "Pass --accumulation hour (the hour before, as in ERA5), step (since the step "
                        "before), run (since the forecast began) "
                        "or day (since 00:00 UTC, as in ERA5-Land).",
                    )
                steps = with_periods(steps, self._accumulation)
            self.plans.append(plan_hours(steps, self.statistic, what))
        self.hours = {hour for plan in self.plans for hour in plan}

        self._worst: Callable[[Floats, Floats], Floats] = lambda first, _later: first
        if self.statistic == "min" or (self.statistic == "instant" and field.quantity == "visibility"):
            self._worst = np.fmin
        elif self.statistic == "max" or field.quantity in HIGH_IS_BAD:
            self._worst = np.fmax
        self._read: dict[Step, Floats] = {}

    def steps(self, hour: int) -> set[Step]:
        return {step for plan in self.plans for blend in plan.get(hour, ()) for step, _ in blend}

    def members(self, hour: int, points: Integers) -> Floats:
        """A row for each member that has this hour. Only the last hour's steps are kept in memory."""
        self._read = {step: self._read[step] if step in self._read else step.read(points) for step in self.steps(hour)}
        rows = [
            reduce(
                self._worst,
                (np.sum([self._read[step] * weight for step, weight in blend], 0) for blend in blends),
            )
            for plan in self.plans
            if (blends := plan.get(hour))
        ]
        values: Floats = np.array(rows or [np.full(len(points), np.nan)]) * self._factor
        # Packing rounds running totals, so a dry hour can come out just below zero.
        return np.maximum(values, 0) if self._is_amount else values

    def last_read(self) -> Floats:
        """The source's own values behind the last hour, before a blend could hide a wrong one."""
        values = np.concatenate(list(self._read.values()))
        return np.where(values > -_PACKING_NOISE, np.maximum(values, 0), values) if self._is_amount else values

    def notes(self, hours: list[int]) -> list[str]:
        steps = {step for hour in hours for step in self.steps(hour)}
        if self.statistic == "sum" or self._factor != 1:
            told = f", with periods by --accumulation {self._accumulation}" if self._accumulation else ""
            return [f"converted to the amount in each hour{told}"]
        if self.statistic != "instant":
            return [f"each hour has the {self.statistic} of the period that holds it"]
        notes = []
        if filled := len(set(hours) - {step.end_s // HOUR_S for step in steps}):
            notes.append(f"filled {filled:,} of the hours linearly, between the steps on either side")
        if any(len(plan.get(hour, ())) > 1 for plan in self.plans for hour in hours):
            kept = {"fmin": "least", "fmax": "greatest"}.get(self._worst.__name__, "first")
            notes.append(f"an hour with several steps has the {kept} value")
        return notes


def resample(fields: list[Field], target: Target, options: Options, source: str) -> list[Series]:
    weights: dict[Points, Weights] = {}
    for field in fields:
        if cannot_be_averaged(field):
            raise InputError(
                f"{field.name} in {source} is a code or a direction ({field.unit}), which cannot be interpolated",
                "Choose a field that measures an amount.",
            )
        if (points := field.points()) not in weights:
            weights[points] = points.weights(target.lon, target.lat, options.max_distance_km)
            check_overlap(weights[points], points, target, source)
    return [_series(field, weights[field.points()], target, options, source) for field in fields]


def check_overlap(weights: Weights, points: Points, target: Target, source: str) -> None:
    if not len(weights.vertices):
        raise InputError(
            f"{source} misses the network: it has {points}, and the network {extent_text(target.lon, target.lat)}",
            "Use a forecast for this area. Stations reach as far as --max-distance.",
        )


def _series(field: Field, weights: Weights, target: Target, options: Options, source: str) -> Series:
    what = f"{field.name} in {source}"
    hourly = _Hourly(field, options, what)
    if not hourly.hours:
        raise InputError(
            f"{what} covers no whole hour",
            f"Totals and extremes need a known period of up to {LONGEST_STEP_HOURS} hours.",
        )
    hours = options.wanted_hours(hourly.hours, what)
    unit = source_unit(hourly.unit, options.source_unit, what, target.units)
    stated = field.confidence and _Hourly(field.confidence, options, f"the confidence of {what}")
    by_agreement = len(hourly.plans) > 1 and not options.confidence
    first_hour = min(hourly.hours)

    def samples() -> Iterator[Samples]:
        for hour in hours:
            members = hourly.members(hour, weights.points)
            read = hourly.last_read()
            if (wrong := read[impossible(field.quantity, read, unit, target.units)]).size:
                raise InputError(
                    f"{what} has {wrong[0]:g} {unit.name or ''} at {hour_text(hour)}, "
                    f"which is impossible as {field.quantity}",
                    IMPOSSIBLE_HINT,
                )
            values, confidences = consensus(members, unit, target) if len(members) > 1 else (members[0], None)
            if confidences is None or not by_agreement:
                issued = [step.issued_s // HOUR_S for step in hourly.steps(hour) if step.issued_s is not None]
                lead_hours = hour - max(issued, default=first_hour)
                confidences = np.full(len(values), assumed_confidence(lead_hours, options.confidence))
            if stated:
                own = stated.members(hour, weights.points)[0]
                if ((own < 0) | (own > 1)).any():
                    raise InputError(
                        f"the confidence of {what} is not from 0 to 1 at {hour_text(hour)}",
                        "Store it as a probability: 0.9 for 90%.",
                    )
                confidences = np.where(np.isnan(own), confidences, own)
            yield Samples(hour, *weights.apply(values, confidences), unit.name)

    rule = f"assumed, from the agreement of {len(hourly.plans)} members"
    notes = hourly.notes(hours)
    if len(hourly.plans) > 1:
        notes.append("the value is the members' median")
    if field.is_component and not field.parts:
        notes.append(f"{field.name} is one component of the wind, not its speed")
    if len(hours) < len(hourly.hours):
        notes.append(f"skipped {len(hourly.hours) - len(hours):,} of the source's hours: not asked for")
    return Series(
        variable=options.variable or field.variable,
        unit=unit.name,
        origin=what,
        hours=hours,
        samples=samples(),
        confidence_rule="from the file" if stated else rule if by_agreement else assumed_rule(options.confidence),
        gap_reason=weights.gap_reason,
        notes=notes,
    )
