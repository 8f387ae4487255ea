"""The rows of a map's itinerary. Each has a `kind`, and one with an `end` belongs to that point asked for."""

from bisect import bisect_left
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta, tzinfo
from typing import Any

from ..results import Direction, Geometry, Route, Slowdown, Step, Stop, directions_of
from ..slowing import lost_words
from ..stopping import late_words, stop_label, stop_note, stops_by_step, window_wait_s
from ..terminal import greatest_risk
from ..track import distances_m
from ..wording import distance, duration, printable, rezoned
from .legs import Leg
from .words import Fact, in_each_unit, leg_facts, listed

# A direction's time is added up from the steps' costs, so its last digits may differ from a step's own.
_SAME_TIME = timedelta(milliseconds=1)
_MOST_NAMES = 6


def _row(kind: str, text: str, from_s: float, lasts_s: float = 0, **more: Any) -> dict[str, Any]:
    takes = duration(lasts_s) if lasts_s or kind == "road" else ""
    return {"kind": kind, "text": text, "fromS": from_s, "untilS": from_s + lasts_s, "takes": takes, **more}


def _degrees(lon: float, lat: float) -> str:
    """As a driver would type it into a phone."""
    return f"{abs(lat):.5f} {'S' if lat < 0 else 'N'}, {abs(lon):.5f} {'W' if lon < 0 else 'E'}"


def _instructions(route: Route, directions: list[Direction]) -> dict[int, str]:
    """By the `seq` of the step that each begins. Stops and the arrival have rows of their own."""
    entries = [step.enter_at for step in route.steps[:-1]]
    told: dict[int, str] = {}
    for direction in directions:
        if direction.kind not in ("stop", "arrive"):
            # Edges that take no time are entered at once, so two directions may share a step.
            seq = min(bisect_left(entries, direction.at - _SAME_TIME) + 1, len(entries))
            told[seq] = f"{told[seq]}. {direction.instruction}" if seq in told else direction.instruction
    return told


def _stretches(route: Route, told: Container[int]) -> list[list[Step]]:
    """Runs of steps with no direction and no wait between."""
    runs: list[list[Step]] = []
    for step in route.steps[:-1]:
        if not runs or step.wait_s or step.seq in told:
            runs.append([])
        runs[-1].append(step)
    return runs


def _lost_on(run: list[Step], route: Route, slowed: list[Slowdown]) -> str:
    """A slowdown that a direction cuts in two is shared by the time spent on each side."""

    def share(slowdown: Slowdown) -> float:
        steps = route.steps[slowdown.first_seq - 1 : slowdown.last_seq]
        own_s = sum(step.cost for step in steps if run[0].seq <= step.seq <= run[-1].seq)
        return own_s and own_s / sum(step.cost for step in steps)

    met = (slowdown for slowdown in slowed if slowdown.first_seq <= run[-1].seq and run[0].seq <= slowdown.last_seq)
    return lost_words(replace(slowdown, lost_s=slowdown.lost_s * share(slowdown)) for slowdown in met)


def _place(line: Geometry | None, end: int) -> list[Fact]:
    return [("at", _degrees(*line["coordinates"][end]))] if line else []


def _wait_row(step: Step, depart_s: float, stop: Stop | None) -> dict[str, Any]:
    place = "before leaving" if step.seq == 1 else f"before {step.name}" if step.name else "on the way"
    doing = stop.why.capitalize() if stop and stop.why == stop.rest else "Wait"
    facts = [*_place(step.geom, 0) * (step.seq > 1), *[("why", printable(stop_note(stop)))] * bool(stop)]
    return _row("wait", printable(f"{doing} {place}"), depart_s + step.agg_cost, step.wait_s, facts=facts)


def _driving_row(run: list[Step], depart_s: float, instruction: str | None, **more: Any) -> dict[str, Any]:
    first, length_m = run[0], sum(distances_m(step)[-1] for step in run)
    text = instruction or "Drive on" + f" along {first.name}" * bool(first.name)
    # A mere change of name is no direction, but a driver looks for it on the signs.
    # The first name may be that of a roundabout, which the direction leaves.
    later = [step.name for step in run if step.name and step.name not in text and step.name != first.name]
    return _row(
        "road",
        printable(text),
        depart_s + first.agg_cost + first.wait_s,
        sum(step.cost for step in run),
        along=printable(listed(later, _MOST_NAMES)) if later else "",
        length=in_each_unit(lambda units: distance(length_m, units)),
        risk=greatest_risk([step.risk for step in run]),
        **more,
    )


def _leg_rows(leg: Leg, directions: list[Direction]) -> Iterator[dict[str, Any]]:
    route, told = leg.route, _instructions(leg.route, directions)
    slowed, stops, unknown = route.slowed, stops_by_step(route), set(route.unknown_steps)
    for run in _stretches(route, told):
        if run[0].wait_s:
            yield _wait_row(run[0], leg.depart_s, stops.get(run[0].seq))
        # Such a road's risk comes from an earlier hour or from its other end, so a 0 there is no promise.
        lacks = any(step.seq in unknown for step in run)
        lost = printable(_lost_on(run, route, slowed))
        yield _driving_row(run, leg.depart_s, told.get(run[0].seq), lost=lost, lacksForecast=lacks)


def _arrival_row(leg: Leg, end: int, zone: tzinfo | None) -> dict[str, Any]:
    """No leg's risk covers the service time, so the row carries the warnings about it."""
    exposed = [("warning", printable(rezoned(text, zone))) for text in leg.route.warnings if " stands at stop " in text]
    facts = [*exposed, *_place(leg.route.geom, -1)]
    facts += leg_facts(leg.route, zone, "worst", "slack", *["risk"] * bool(leg.route.unknown_s))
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
    for end, (leg, directions) in enumerate(zip(legs, directions_of([leg.route for leg in legs]), strict=True), 1):
        rows += _leg_rows(leg, directions)
        if stop_count and leg.route.found:
            rows.append(_arrival_row(leg, end, zone))
        elif stop_count:
            outcome = "No route" if leg.route.status == "no_route" else "No route found"
            rows.append(_row("blocked", f"{outcome} to stop {end + 1}", leg.depart_s, end=end))
        elif leg.route.found:
            arrival = printable(directions[-1].instruction) if directions else "Arrive"
            rows.append(_row("end", arrival, leg.arrive_s, end=end, facts=_place(leg.route.geom, -1)))
    beyond = range(len(legs) + 1, stop_count or 0)
    return rows + [{"kind": "unreached", "text": f"Stop {end + 1} is not reached", "end": end} for end in beyond]
