"""The weather and closures that forbid a timed passage, or the stop before it, by name."""

from math import inf
from typing import Any

from ..rules.gate import Gate
from ..rules.risk import Limit
from ..rules.roads import Passage
from ..rules.standing import Standing

NEVER = inf


def causes_at(gate: Gate, passage: Passage, enter_us: float) -> list[str]:
    """The name of each limit and closure that forbids this entry."""
    names = list(gate.closures_met(passage, enter_us))
    for limit in gate.weather.limits:
        if gate.meet_alone(limit, passage, enter_us).blocked_until_us > enter_us:
            names.append(limit.label)
    return names


def hindrances(gate: Gate, standing: Standing, passages: list[Passage], moving: bool) -> list[dict[str, Any]]:
    """Rows of prao_internal.hindrance. The vehicle may stand at its start in any weather, unless `moving`."""
    rows = []
    for passage in passages:
        gate.cache.make_room()
        if gate.opens_at(passage, passage.enter_us) > passage.enter_us:
            rows += _on_driving(gate, passage)
        if passage.wait_us > 0 and moving and passage.from_x > 0:
            rows.append(hindrance(passage.seq, "stop", "in mid-road, and the vehicle is moving"))
        elif passage.wait_us > 0 and (passage.seq > 1 or moving):
            rows += [hindrance(passage.seq, "stop", why) for why in sorted(_on_standing(standing, passage))]
    return rows


def hindrance(seq: int, cause: str, detail: str, risk: float | None = None, until_us: float = inf) -> dict[str, Any]:
    known_us = None if until_us == NEVER else until_us
    return {"seq": seq, "cause": cause, "detail": detail, "risk": risk, "until_us": known_us}


def _on_driving(gate: Gate, passage: Passage) -> list[dict[str, Any]]:
    rows, turns = [], gate.turns_met(passage, passage.enter_us)
    for name in sorted(gate.closures_met(passage, passage.enter_us)):
        rows.append(
            hindrance(passage.seq, "turn" if name in turns else "closure", name, None, _next_entry(gate, None, passage))
        )
    for limit in gate.weather.limits:
        met = gate.meet_alone(limit, passage, passage.enter_us)
        if met.blocked_until_us > passage.enter_us:
            risk = met.rounded_risk()
            rows.append(hindrance(passage.seq, "weather", limit.label, risk, _next_entry(gate, limit, passage)))
    return rows


def _next_entry(gate: Gate, limit: Limit | None, passage: Passage) -> float:
    """The first that one limit allows or, for None, that the closures do."""
    enter_us = passage.enter_us
    while enter_us < NEVER:
        until_us = gate.meet_alone(limit, passage, enter_us).blocked_until_us
        if until_us <= enter_us:
            break
        enter_us = until_us
    return enter_us


def _on_standing(standing: Standing, passage: Passage) -> set[str]:
    key, halt_us, weather, names = passage.tail, passage.enter_us - passage.wait_us, standing.weather, set()
    last_us = passage.enter_us + standing.met.margin_us
    for hour in range(weather.hour_of(standing.met.earliest(halt_us)), weather.hour_of(last_us) + 1):
        limit = weather.against_standing(key, hour)
        if limit is not None:
            names.add(limit.label)
    for from_us, until_us, name in standing.closed(key) or ():
        if halt_us < until_us and from_us <= passage.enter_us:
            names.add(name)
    if not standing.is_place(key):
        is_named = standing.is_named(key)
        names.add("a place to stop that is closed to this vehicle" if is_named else "not a place that stop_at names")
    return names
