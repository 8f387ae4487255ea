"""Results as tables for a terminal."""

import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta, tzinfo

from ..networks.closures.listing import ListedClosure
from .records import BatchObstacle, BatchTrip
from .results import Departure, Obstacle, Route, Step, Worst
from .track import distances_m
from .wording import distance, duration, moment, printable, rezoned, risk

_RIGHT_ALIGNED = {"line", "seq", "edge", "edges", "takes", "stops", "length", "risk"}
_TRIP_HEADINGS = ["depart", "arrive", "takes", "stops", "length", "risk", "status", "note"]


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(letter) else 2 if unicodedata.east_asian_width(letter) in "WF" else 1
        for letter in text
    )


def _aligned(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A column with nothing in it is left out."""
    columns = []
    for heading, *cells in zip(headings, *rows, strict=True):
        if any(cells):
            texts = [heading, *map(printable, cells)]
            width = max(map(_width, texts))
            gaps = [(text, " " * (width - _width(text))) for text in texts]
            columns.append([gap + text if heading in _RIGHT_ALIGNED else text + gap for text, gap in gaps])
    return "".join("  ".join(cells).rstrip() + "\n" for cells in zip(*columns, strict=True))


def summary(route: Route, zone: tzinfo | None) -> list[tuple[str, str]]:
    """A trip's facts, each with its label."""
    facts = [("status", f"{route.status}: {rezoned(route.reason, zone)}" if route.reason else route.status)]
    facts.append(("depart", moment(route.depart_at, zone)))
    if route.arrive_at:
        stood = f", with {duration(route.wait_s)} of stops" if route.wait_s else ""
        facts.append(("arrive", moment(route.arrive_at, zone)))
        facts.append(("takes", duration(route.travel_s or 0) + stood))
        facts.append(("length", distance(route.length_m or 0)))
        unknown = f", and {duration(route.unknown_s)} with no forecast" if route.unknown_s else ""
        facts.append(("risk", risk(route.max_risk) + unknown))
        facts += [("worst", _worst_words(worst, route, zone)) for worst in route.worst]
        facts += [("slack", _slack_words(route))] if route.late_s is not None else []
    snaps = {"start": route.source_snap_m, "end": route.target_snap_m}
    if moved := [f"the {end} by {distance(snap_m)}" for end, snap_m in snaps.items() if snap_m is not None]:
        facts.append(("snapped", ", ".join(moved)))
    return facts


def _clock(when: datetime, route: Route, zone: tzinfo | None) -> str:
    """With its date, if the trip does not end on the day that it starts."""
    same_day = route.depart_at.astimezone(zone).date() == (route.arrive_at or when).astimezone(zone).date()
    return moment(when, zone)[11 if same_day else 0 :]


def _worst_words(worst: Worst, route: Route, zone: tzinfo | None) -> str:
    if worst.worst is None or worst.met_at is None:
        return f"the route meets no forecast for {worst.weather_limit}"
    amount = " ".join(filter(None, [f"{float(f'{worst.worst:.3g}'):g}", worst.unit]))
    road, minute = worst.name or f"edge {worst.edge}", _clock(worst.met_at, route, zone)[: -len(":00+00:00")]
    return f"{worst.variable} reaches {amount} on {road} at {minute}, against {worst.weather_limit}"


def _slack_words(route: Route) -> str:
    def side(seconds: float | None, word: str, cause: str | None) -> str:
        # Rounded down, since it is a promise.
        shown = duration(seconds // 60 * 60 if seconds and seconds >= 60 else seconds or 0)
        return f"{shown} {word}" + f" ({cause})" * bool(cause)

    early, late = side(route.early_s, "early", route.early_cause), side(route.late_s, "late", route.late_cause)
    words = f"safe from {early} to {late}" if route.early_cause else f"safe up to {late}"
    leaves_in_time = route.early_cause and (route.early_s or 0) <= route.steps[0].wait_s
    return words if leaves_in_time else f"{words}, if it leaves no sooner than asked"


def _legs(route: Route) -> list[list[Step]]:
    """Runs of steps on one road with no stop between, as in prao_itinerary."""
    legs: list[list[Step]] = []
    for step in route.steps[:-1]:
        if not legs or step.wait_s or step.name != legs[-1][0].name:
            legs.append([])
        legs[-1].append(step)
    return legs


def _stopping_place(step: Step) -> str:
    return f"vertex {step.node}" + (", {:.5f},{:.5f}".format(*step.geom["coordinates"][0]) if step.geom else "")


def route_table(route: Route, zone: tzinfo | None) -> str:
    rows = []
    for leg in _legs(route):
        first = leg[0]
        if first.wait_s:
            pull_up_at = first.enter_at - timedelta(seconds=first.wait_s)
            place = "the start" if first.seq == 1 else _stopping_place(first)
            rows.append([_clock(pull_up_at, route, zone), duration(first.wait_s), "", "", f"(stop at {place})"])
        risks = [step.risk for step in leg if step.risk is not None]
        worst = max(risks, default=0)
        rows.append(
            [
                _clock(first.enter_at, route, zone),
                duration(sum(step.cost for step in leg)),
                distance(sum(distances_m(step)[-1] for step in leg)),
                risk(worst if worst or len(risks) == len(leg) else None),
                first.name or "(unnamed)",
            ]
        )
    facts = "".join(f"{label:8} {printable(fact)}\n" for label, fact in summary(route, zone))
    return facts + ("\n" + _aligned(["at", "takes", "length", "risk", "road"], rows) if rows else "")


def _trip_cells(trip: Route | Departure, zone: tzinfo | None, *notes: str) -> list[str]:
    figures = [""] * 5
    if trip.arrive_at:
        figures = [
            moment(trip.arrive_at, zone),
            duration(trip.travel_s or 0),
            duration(trip.wait_s) if trip.wait_s else "",
            distance(trip.length_m or 0),
            risk(trip.max_risk),
        ]
    unknown = f"{duration(trip.unknown_s)} with no forecast" if trip.unknown_s else None
    note = rezoned("; ".join(filter(None, [*notes, trip.reason, unknown])), zone)
    return [moment(trip.depart_at, zone), *figures, trip.status, note]


def batch_table(trips: Iterable[BatchTrip], zone: tzinfo | None) -> str:
    def cells(trip: BatchTrip) -> list[str]:
        label = [str(trip.line or ""), trip.id or ""]
        if isinstance(trip.result, Route):
            return label + _trip_cells(trip.result, zone, *trip.result.notices)
        return [*label, *[""] * 6, "error", rezoned(trip.result.message, zone)]

    return _aligned(["line", "id", *_TRIP_HEADINGS], map(cells, trips))


def departures_table(departures: Iterable[Departure], zone: tzinfo | None) -> str:
    rows = [_trip_cells(trip, zone, "quickest" if trip.quickest else "") for trip in departures]
    return _aligned(_TRIP_HEADINGS, rows)


def obstacles_table(obstacles: Iterable[Obstacle | BatchObstacle], zone: tzinfo | None) -> str:
    def cells(row: Obstacle | BatchObstacle) -> list[str]:
        met, label = (
            (row, ["", ""]) if isinstance(row, Obstacle) else (row.obstacle, [str(row.line or ""), row.id or ""])
        )
        weather = ["", ""]
        if met.cause == "weather":
            weather = [risk(met.risk), moment(met.until, zone) if met.until else "the end of the forecast"]
        elif met.cause == "closure":
            weather = ["", moment(met.until, zone) if met.until else "no end"]
        passage = [str(met.seq), str(met.edge), met.name or "", moment(met.enter_at, zone)]
        return [*label, *passage, met.cause, met.detail, *weather]

    headings = ["line", "id", "seq", "edge", "road", "at", "cause", "detail", "risk", "until"]
    return _aligned(headings, map(cells, obstacles))


def closures_table(closures: Iterable[ListedClosure]) -> str:
    def cells(closure: ListedClosure) -> list[str]:
        where = "an area" if closure.edge is None else " ".join(filter(None, [f"edge {closure.edge}", closure.name]))
        times = [moment(when, None) if when else "" for when in (closure.starts, closure.ends)]
        texts = (closure.schedule, closure.keyword, closure.reason, closure.feed)
        return [str(closure.id), where, f"{closure.edges:,}", *times, *(text or "" for text in texts)]

    return _aligned(
        ["id", "where", "edges", "from", "until", "weekly", "keyword", "reason", "feed"], map(cells, closures)
    )
