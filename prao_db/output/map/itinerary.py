"""The rows of a map's itinerary. Each has a `kind`, and one with an `end` belongs to that point asked for."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import Any

from ..results import Step, Stop
from ..slowing import lost_on
from ..stopping import late_words, stop_label, stop_note, stops_by_step, window_wait_s
from ..terminal import greatest_risk, road_runs
from ..track import distances_m
from ..wording import distance, duration, printable, rezoned
from .legs import Leg
from .words import in_each_unit, leg_facts


def _row(kind: str, text: str, from_s: float, lasts_s: float = 0, **more: Any) -> dict[str, Any]:
    takes = duration(lasts_s) if lasts_s or kind == "road" else ""
    return {"kind": kind, "text": text, "fromS": from_s, "untilS": from_s + lasts_s, "takes": takes, **more}


def _degrees(lon: float, lat: float) -> str:
    """As a driver would type it into a phone."""
    return f"{abs(lat):.5f} {'S' if lat < 0 else 'N'}, {abs(lon):.5f} {'W' if lon < 0 else 'E'}"


def _road_rows(run: list[Step], depart_s: float, lost: str, stop: Stop | None) -> Iterator[dict[str, Any]]:
    first, length_m = run[0], sum(distances_m(step)[-1] for step in run)
    name, reach_s = first.name and printable(first.name), depart_s + first.agg_cost
    if first.wait_s:
        place = "before leaving" if first.seq == 1 else f"before {name}" if name else "on the way"
        facts = [("at", _degrees(*first.geom["coordinates"][0]))] if first.geom and first.seq > 1 else []
        doing = stop.why.capitalize() if stop and stop.why == stop.rest else "Wait"
        facts += [("why", printable(stop_note(stop)))] * bool(stop)
        yield _row("wait", f"{doing} {place}", reach_s, first.wait_s, facts=facts)
    yield _row(
        "road",
        name or "(unnamed)",
        reach_s + first.wait_s,
        sum(step.cost for step in run),
        name=name,
        lost=printable(lost),
        length=in_each_unit(lambda units: distance(length_m, units)),
        risk=greatest_risk([step.risk for step in run]),
    )


def _arrival_row(leg: Leg, end: int, zone: tzinfo | None) -> dict[str, Any]:
    """No leg's risk covers the service time, so the row carries the warnings about it."""
    exposed = [("warning", printable(rezoned(text, zone))) for text in leg.route.warnings if " stands at stop " in text]
    facts = [*exposed, *leg_facts(leg.route, zone, "worst", "slack", *["risk"] * bool(leg.route.unknown_s))]
    kind = "exposed" if exposed else "end"
    if waited_s := window_wait_s(leg.route):
        facts.insert(0, ("window", f"opens after a wait of {duration(waited_s)}"))
    elif late := late_words(leg.route):
        kind, facts = "exposed", [("window", late), *facts]
    return _row(
        kind,
        printable(f"Arrive at {stop_label(leg.route, end + 1)}"),
        leg.arrive_s,
        leg.service_s,
        end=end,
        facts=facts,
    )


def itinerary(legs: Sequence[Leg], stop_count: int | None, zone: tzinfo | None) -> list[dict[str, Any]]:
    """`stop_count` is that of a tour, with its start and any that it does not reach."""
    rows = [_row("end", "Start at stop 1", 0, end=0)] if stop_count else []
    for end, leg in enumerate(legs, 1):
        slowed, stops = leg.route.slowed, stops_by_step(leg.route)
        for run in road_runs(leg.route):
            rows += _road_rows(run, leg.depart_s, lost_on(slowed, run), stops.get(run[0].seq))
        if stop_count and leg.route.found:
            rows.append(_arrival_row(leg, end, zone))
        elif stop_count:
            outcome = "No route" if leg.route.status == "no_route" else "No route found"
            rows.append(_row("blocked", f"{outcome} to stop {end + 1}", leg.depart_s, end=end))
        elif leg.route.found:
            rows.append(_row("end", "Arrive", leg.arrive_s, end=end))
    beyond = range(len(legs) + 1, stop_count or 0)
    return rows + [{"kind": "unreached", "text": f"Stop {end + 1} is not reached", "end": end} for end in beyond]
