"""Results as tables for a terminal."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from typing import TYPE_CHECKING

from .columns import aligned, labelled
from .directions import guidance
from .records import BatchTrip, differences, remarks_of
from .results import Alternatives, Departure, Route, Step, Tour, Worst
from .slowing import lost_facts, lost_on
from .stopping import late_words, stop_label, stop_note, stops_by_step, window_wait_s
from .track import distances_m
from .wording import amount, distance, duration, moment, printable, rezoned, risk

if TYPE_CHECKING:
    from ..networks.closures.listing import ListedClosure

_ROAD_HEADINGS = ["at", "takes", "length", "risk", "road", "note"]
_TRIP_HEADINGS = ["depart", "arrive", "takes", "stops", "length", "risk", "status", "note"]


def _totals(trip: Route | Tour, zone: tzinfo | None, units: str) -> list[tuple[str, str]]:
    facts = [("status", f"{trip.status}: {rezoned(trip.reason, zone)}" if trip.reason else trip.status)]
    facts.append(("depart", moment(trip.depart_at, zone)))
    if not trip.arrive_at:
        return facts
    routes, service_s = (trip.legs, sum(trip.service_s[:-1])) if isinstance(trip, Tour) else ([trip], 0)
    spent_s = {"service": service_s, "stops": sum(route.wait_s or 0 for route in routes)}
    spent_s["stops"] += sum(map(window_wait_s, routes[:-1]))
    stood = " and ".join(f"{duration(seconds)} of {what}" for what, seconds in spent_s.items() if seconds)
    unknown_s = sum(route.unknown_s or 0 for route in routes)
    unknown = f", and {duration(unknown_s)} with no forecast" if unknown_s else ""
    first = routes[0].steps[0]
    return [
        *facts,
        *[("leave", moment(first.enter_at, zone))] * bool(first.wait_s),
        ("arrive", moment(trip.arrive_at, zone)),
        ("takes", duration(trip.travel_s or 0) + f", with {stood}" * bool(stood)),
        *[("drives", duration(sum(route.driving_s or 0 for route in routes)))] * ("clocks" in routes[0].stats),
        *lost_facts(routes),
        ("length", distance(trip.length_m or 0, units)),
        ("risk", greatest_risk([route.max_risk for route in routes]) + unknown),
    ]


def greatest_risk(risks: list[float | None]) -> str:
    """Unknown where one is, and the others are 0."""
    worst = max(value or 0 for value in risks)
    return risk(worst if worst or None not in risks else None)


def summary(route: Route, zone: tzinfo | None, units: str = "km") -> list[tuple[str, str]]:
    """A trip's facts, each with its label."""
    facts = _totals(route, zone, units)
    if route.arrive_at:
        facts += [("worst", _worst_words(worst, route, zone)) for worst in route.worst]
        facts += [("slack", _slack_words(route))] if route.late_s is not None else []
    snaps = {"start": route.source_snap_m, "end": route.target_snap_m}
    if moved := [f"the {end} by {distance(snap_m, units)}" for end, snap_m in snaps.items() if snap_m is not None]:
        facts.append(("snapped", ", ".join(moved)))
    return facts


def tour_summary(tour: Tour, zone: tzinfo | None, units: str = "km") -> list[tuple[str, str]]:
    """The risk and the worst weather are those of the legs."""
    facts = _totals(tour, zone, units)
    by_limit: dict[str, list[Worst]] = {}
    for worst in (worst for leg in tour if tour.found for worst in leg.worst):
        by_limit.setdefault(worst.weather_limit, []).append(worst)
    for limit, met in by_limit.items():
        extreme = min if "<" in limit or "≤" in limit else max
        known = [worst for worst in met if worst.worst is not None] or met
        facts.append(("worst", _worst_words(extreme(known, key=lambda worst: worst.worst or 0), tour, zone)))
    snaps = enumerate([tour[0].source_snap_m, *(leg.target_snap_m for leg in tour)], 1)
    if moved := [(snap_m, stop) for stop, snap_m in snaps if snap_m is not None]:
        snap_m, stop = max(moved)
        facts.append(("snapped", f"stop {stop} by {distance(snap_m, units)}" + ", and none further" * (len(moved) > 1)))
    return facts


def _remarks(result: object, zone: tzinfo | None) -> list[tuple[str, str]]:
    return [(kind[:-1], rezoned(remark, zone)) for kind, said in remarks_of(result).items() for remark in said]


def remarks_table(result: object, zone: tzinfo | None) -> str:
    """For the foot of a table."""
    remarks = _remarks(result, zone)
    return "\n" + labelled(remarks) if remarks else ""


def _clock(when: datetime, route: Route | Tour, zone: tzinfo | None) -> str:
    """With its date, if the trip does not end on the day that it starts."""
    same_day = route.depart_at.astimezone(zone).date() == max(route.arrive_at or when, when).astimezone(zone).date()
    return moment(when, zone)[11 if same_day else 0 :]


def _worst_words(worst: Worst, route: Route | Tour, zone: tzinfo | None) -> str:
    if worst.worst is None or worst.met_at is None:
        return f"the route meets no forecast for {worst.weather_limit}"
    reached = amount(worst.worst, worst.unit)
    road, minute = worst.name or f"edge {worst.edge}", _clock(worst.met_at, route, zone)[: -len(":00+00:00")]
    return f"{worst.variable} reaches {reached} on {road} at {minute}, against {worst.weather_limit}"


def _slack_words(route: Route) -> str:
    def side(seconds: float | None, word: str, cause: str | None) -> str:
        # Rounded down, since it is a promise.
        shown = duration(seconds // 60 * 60 if seconds and seconds >= 60 else seconds or 0)
        return f"{shown} {word}" + f" ({cause})" * bool(cause)

    early, late = side(route.early_s, "early", route.early_cause), side(route.late_s, "late", route.late_cause)
    words = f"safe from {early} to {late}" if route.early_cause else f"safe up to {late}"
    leaves_in_time = route.early_cause and (route.early_s or 0) <= route.steps[0].wait_s
    # Where the pace varies, leaving some time later is not being that much later on each road.
    words += " on the road" * any(slowdown.cause != "top speed" for slowdown in route.slowed)
    return words if leaves_in_time else f"{words}, if it leaves no sooner than asked"


def road_runs(route: Route) -> list[list[Step]]:
    """Runs of steps on one road with no stop between, as in prao_itinerary."""
    runs: list[list[Step]] = []
    for step in route.steps[:-1]:
        if not runs or step.wait_s or step.name != runs[-1][0].name:
            runs.append([])
        runs[-1].append(step)
    return runs


def _stopping_place(step: Step) -> str:
    return f"vertex {step.node}" + (", {:.5f},{:.5f}".format(*step.geom["coordinates"][0]) if step.geom else "")


def _road_rows(route: Route, whole: Route | Tour, start: str, zone: tzinfo | None, units: str) -> list[list[str]]:
    rows, unknown, slowed, stops = [], set(route.unknown_steps), route.slowed, stops_by_step(route)
    for run in road_runs(route):
        first, lost = run[0], lost_on(slowed, run)
        # Such a road's risk comes from an earlier hour or from its other end, so a 0 there is no promise.
        notes = ["forecast missing"] * any(step.seq in unknown for step in run) + [f"loses {lost}"] * bool(lost)
        if first.wait_s:
            pull_up_at = first.enter_at - timedelta(seconds=first.wait_s)
            place = start if first.seq == 1 else f"stop at {_stopping_place(first)}"
            why = stop_note(stops.get(first.seq))
            rows.append([_clock(pull_up_at, whole, zone), duration(first.wait_s), "", "", f"({place})", why])
        rows.append(
            [
                _clock(first.enter_at, whole, zone),
                duration(sum(step.cost for step in run)),
                distance(sum(distances_m(step)[-1] for step in run), units),
                greatest_risk([step.risk for step in run]),
                first.name or "(unnamed)",
                "; ".join(notes),
            ]
        )
    return rows


def _directions_table(trip: Route | Tour, zone: tzinfo | None, units: str) -> str:
    """`then` is how far it is to the next row.

    Scripts find the roads as the last table, or as the rows that begin with a time. So this goes first, with numbers.
    """
    listed, lack = guidance(trip.legs if isinstance(trip, Tour) else [trip])
    rows = [
        [
            str(leg) * isinstance(trip, Tour),
            str(direction.seq),
            _clock(direction.at, trip, zone),
            distance(direction.length_m, units) * bool(direction.length_m),
            direction.instruction,
        ]
        for leg, directions in enumerate(listed, 1)
        for direction in directions
    ]
    return f"{printable(lack)}\n" if lack else aligned(["leg", "seq", "at", "then", "directions"], rows)


def route_table(route: Route, zone: tzinfo | None, units: str) -> str:
    rows = _road_rows(route, route, "stop at the start", zone, units)
    facts = labelled(summary(route, zone, units) + _remarks(route, zone))
    return "\n".join(filter(None, [facts, _directions_table(route, zone, units), aligned(_ROAD_HEADINGS, rows)]))


def comparison(routes: Alternatives, units: str) -> list[list[str]]:
    """For each route: its rank, time, length, worst weather, and main road."""

    def beside(whole: float | None, extra: float, show: Callable[[float], str]) -> str:
        return show(whole or 0) + f" ({'-' if extra < 0 else '+'}{show(abs(extra))})" * (abs(extra) >= 1)

    rows = []
    for route in routes:
        row = differences(route, routes[0])
        takes = beside(route.travel_s, row["extra_s"], duration)
        length = beside(route.length_m, row["extra_m"], lambda length_m: distance(length_m, units))
        rows.append([str(row["rank"]), takes, length, row["worst_weather"] or "", route.main_road or "(unnamed)"])
    return rows


def alternatives_table(routes: Alternatives, zone: tzinfo | None, units: str) -> str:
    """The routes side by side, and then each in full."""
    if not routes[0].found:
        return route_table(routes[0], zone, units)
    # One fetch serves them all.
    guidance(routes)
    tables = [f"Route {rank}\n{route_table(route, zone, units)}" for rank, route in enumerate(routes, 1)]
    alone = ["No other route was found that is different enough and nearly as good.\n"] * (len(routes) == 1)
    return "\n".join([aligned(["route", "takes", "length", "worst", "by"], comparison(routes, units)), *alone, *tables])


def tour_table(tour: Tour, zone: tzinfo | None, units: str) -> str:
    """The totals, a row for each leg, and one itinerary."""
    legs, rows = [], []
    for n, (leg, service_s) in enumerate(zip(tour, tour.service_s, strict=True), 1):
        # The reason is in the totals, and would make a wide row.
        legs.append([str(n), *_trip_cells(replace(leg, reason=None), zone, units)])
        rows += _road_rows(leg, tour, f"wait at stop {n}", zone, units)
        if leg.arrive_at:
            label, waited_s = stop_label(leg, n + 1), window_wait_s(leg)
            if waited_s:
                place = f"(wait at {label})"
                rows.append([_clock(leg.arrive_at, tour, zone), duration(waited_s), "", "", place, "for its window"])
            spent, doing = (duration(service_s), "service at") if service_s else ("", "reach")
            begins = _clock(leg.arrive_at + timedelta(seconds=waited_s), tour, zone)
            rows.append([begins, spent, "", "", f"({doing} {label})", late_words(leg)])
    tables = [labelled(tour_summary(tour, zone, units) + _remarks(tour, zone)), aligned(["leg", *_TRIP_HEADINGS], legs)]
    return "\n".join(filter(None, [*tables, _directions_table(tour, zone, units), aligned(_ROAD_HEADINGS, rows)]))


def _trip_cells(trip: Route | Departure, zone: tzinfo | None, units: str, *notes: str) -> list[str]:
    figures = [""] * 5
    if trip.arrive_at:
        figures = [
            moment(trip.arrive_at, zone),
            duration(trip.travel_s or 0),
            duration(trip.wait_s) if trip.wait_s else "",
            distance(trip.length_m or 0, units),
            risk(trip.max_risk),
        ]
    unknown = f"{duration(trip.unknown_s)} with no forecast" if trip.unknown_s else None
    note = rezoned("; ".join(filter(None, [*notes, trip.reason, unknown])), zone)
    return [moment(trip.depart_at, zone), *figures, trip.status, note]


def batch_table(trips: Iterable[BatchTrip], zone: tzinfo | None, units: str) -> str:
    def cells(trip: BatchTrip) -> list[str]:
        label = [str(trip.line or ""), trip.id or ""]
        if isinstance(trip.result, Route):
            warnings = [f"warning: {warning}" for warning in trip.result.warnings]
            return label + _trip_cells(trip.result, zone, units, *warnings, *trip.result.notices)
        return [*label, *[""] * 6, "error", rezoned(trip.result.message, zone)]

    return aligned(["line", "id", *_TRIP_HEADINGS], map(cells, trips))


def departures_table(departures: Iterable[Departure], zone: tzinfo | None, units: str) -> str:
    rows = [_trip_cells(trip, zone, units, "quickest" if trip.quickest else "") for trip in departures]
    return aligned(_TRIP_HEADINGS, rows)


def closures_table(closures: "Iterable[ListedClosure]") -> str:
    def cells(closure: "ListedClosure") -> list[str]:
        where = "an area" if closure.edge is None else " ".join(filter(None, [f"edge {closure.edge}", closure.name]))
        where += {True: ", forward", False: ", backward", None: ""}[closure.forward]
        times = [moment(when, None) if when else "" for when in (closure.starts, closure.ends)]
        texts = (closure.schedule, closure.keyword, closure.reason, closure.feed, closure.vehicles)
        return [str(closure.id), where, f"{closure.edges:,}", *times, *(text or "" for text in texts)]

    return aligned(
        ["id", "where", "edges", "from", "until", "weekly", "keyword", "reason", "feed", "only for"],
        map(cells, closures),
    )
