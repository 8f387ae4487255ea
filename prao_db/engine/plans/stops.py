"""Why a plan stands where it does, and what it leaves of a driver's hours."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..rules.gate import Gate
from ..rules.hours import Hours, Logbook
from ..rules.roads import Passage
from ..rules.standing import Standing
from ..search.trip import Trip
from ..store.cache import Cache
from .hindrances import hindrance


def planned_stops(cache: Cache, gate: Gate, query: Mapping[str, Any], passages: list[Passage]) -> list[dict[str, Any]]:
    """Rows of prao_internal.planned_stop. A stop is for a rest unless most of it is for something else."""
    hours, rows = Hours(cache, query), []
    standing = Standing(cache, gate, query, query["stop_at"])
    for passage in [passage for passage in passages if passage.wait_us > 0]:
        needed, spare_us = _rest_needed(hours, query["start_us"], passages, passage.seq - 1)
        rest_us = min(hours.rules[needed]["rest_us"], passage.wait_us) if needed >= 0 else 0
        counts = [rule["name"] for rule in hours.rules[: hours.resting] if rule["rest_us"] <= passage.wait_us]
        if 2 * rest_us >= passage.wait_us:
            why = hours.rules[needed]["name"]
            counts.append(why)
        elif passage.seq == 1 and (query["arrive_by_us"] or query["held_until_us"]):
            why = "deadline" if query["arrive_by_us"] else "window"
        else:
            why = _in_the_way(gate, standing, query, passages[passage.seq - 1 :], passage.wait_us - rest_us)
        rest = max(counts, key=lambda name: name != "break", default=None)
        rows.append({"seq": passage.seq, "why": why, "rest": rest, "spare_us": spare_us if rest else None})
    return rows


def _rest_needed(hours: Hours, start_us: float, passages: list[Passage], stop: int) -> tuple[int, float | None]:
    """The rule with the longest rest that the plan needs of this stop, or -1, and how long it could have driven on."""
    spare_us = None
    for rule in reversed(range(hours.resting)):
        logbook = Logbook(hours, start_us)
        logbook.allows(passages[:stop])
        spare_us = logbook.left_us()
        short_us = hours.rules[rule]["rest_us"] - 1 - (0 if stop else hours.rules[rule]["stood_us"])
        if not (logbook.follow(passages[stop], max(short_us, 0)) and logbook.allows(passages[stop + 1 :])):
            return rule, spare_us
    return -1, spare_us


def _in_the_way(
    gate: Gate, standing: Standing, query: Mapping[str, Any], onward: list[Passage], sooner_us: float
) -> str:
    """What the vehicle would first meet, were it to leave so much sooner."""
    clock_us = onward[0].enter_us - sooner_us
    for passage in onward:
        if passage is not onward[0] and passage.wait_us > 0:
            if standing.until(passage.tail, clock_us, passage.enter_us) < passage.enter_us:
                return "closure" if standing.closed_since(passage.tail, clock_us) < inf else "weather"
            clock_us += passage.wait_us
        if gate.opens_at(passage, clock_us) > clock_us:
            return "closure" if gate.closures_met(passage, clock_us) else "weather"
        clock_us = gate.costing.leave_us(passage, clock_us)
    return "weather" if query["limits"] else "closure" if query["closing"] else "break"


def hours_kept(cache: Cache, query: Mapping[str, Any], passages: list[Passage]) -> dict[str, Any]:
    """Fields of an answer. Among its `hindrances` is the first passage of each stretch that breaks a rule."""
    logbook, rows, was_legal = Logbook(Hours(cache, query), query["start_us"]), [], True
    least: tuple[float, str | None] = inf, None
    for passage in passages:
        logbook.spare_us = inf
        is_legal = logbook.follow(passage)
        if logbook.spare_us < least[0]:
            least = logbook.spare_us, logbook.limit()
        if was_legal and not is_legal:
            rows.append(hindrance(passage.seq, "hours", f"past the driver's {logbook.limit()}"))
        was_legal = is_legal
    spare = {"spare_us": least[0], "spare_of": least[1]} if least[1] else {}
    return spare | {"clocks": logbook.clocks(), "hindrances": rows}


def where_hours_run_out(trip: Trip, passages: list[Passage]) -> tuple[int, str] | None:
    """The first passage that cannot be driven even with every rest taken, by its number, and the rule it breaks."""
    query = trip.query
    logbook = Logbook(Hours(trip.cache, query), query["start_us"])
    standing = Standing(trip.cache, trip.gate, query, query["stop_at"])
    for number, passage in enumerate(passages, 1):
        if (number == 1 and not query["moving"]) or (passage.from_x == 0 and standing.is_place(passage.tail)):
            logbook.rest(inf, passage.enter_us)
        if not logbook.follow(passage):
            return number, logbook.limit()
    return None
