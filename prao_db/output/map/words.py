"""What a map says of its trip. Text that holds a length comes in each of the units, for the page to switch."""

from collections.abc import Callable, Iterable, Sequence
from datetime import tzinfo
from decimal import Decimal
from functools import partial
from typing import Any, TypeAlias

from .. import UNITS
from ..results import Alternatives, Route, Tour
from ..stopping import driver_words
from ..terminal import comparison, summary, tour_summary
from ..wording import distance, duration, moment, printable, rezoned, vehicle_words
from .legs import Leg, held_at_start_s
from .times import TripTimes

# The facts that are worded as in the terminal's summary.
_SUMMED_UP = ("drives", "loses", "risk", "worst")
_FIGURES = ("slow_weather", "penalties", "driving_weight")

Text: TypeAlias = str | dict[str, str]
Fact: TypeAlias = tuple[str, Text]


def in_each_unit(write: Callable[[str], str]) -> Text:
    return {units: write(units) for units in UNITS}


def listed(names: Iterable[str], most: int = 3) -> str:
    """Such as "A, B, C and 2 more", with each name once."""
    distinct = list(dict.fromkeys(names))
    *first, last = distinct if len(distinct) <= most else [*distinct[:most], f"{len(distinct) - most} more"]
    return f"{', '.join(first)} and {last}" if first else last


def leg_facts(route: Route, zone: tzinfo | None, *labels: str) -> list[Fact]:
    """Those of the terminal's summary that have these labels, and how far the ends are from their roads."""
    facts: list[Fact] = [(label, printable(fact)) for label, fact in summary(route, zone) if label in labels]
    snaps = {"start": route.source_snap_m, "end": route.target_snap_m}
    if moved := {end: snap_m for end, snap_m in snaps.items() if snap_m and snap_m >= 1}:
        words = in_each_unit(lambda units: ", ".join(f"the {end} by {distance(m, units)}" for end, m in moved.items()))
        facts.append(("off the road", words))
    return facts


def _tour_facts(tour: Tour, zone: tzinfo | None) -> list[Fact]:
    return [(label, printable(fact)) for label, fact in tour_summary(tour, zone) if label in _SUMMED_UP]


def _standing_facts(trip: Route | Tour, legs: Sequence[Leg]) -> list[Fact]:
    facts: list[Fact] = []
    if wait_s := sum(leg.route.wait_s or 0 for leg in legs):
        first_s = legs[0].route.steps[0].wait_s
        before = " before it departs" if first_s == wait_s else f", with {duration(first_s)} before it departs"
        facts.append(("waits", duration(wait_s) + before * bool(first_s)))
    if isinstance(trip, Tour) and (service_s := sum(trip.service_s[: len(legs) - (not trip.found)])):
        after = f", with {duration(trip.service_s[-1])} after arriving" if trip.found and trip.service_s[-1] else ""
        facts.append(("service", duration(service_s) + after))
    return facts


def _trip_facts(trip: Route | Tour, legs: Sequence[Leg], zone: tzinfo | None) -> list[Fact]:
    """The departure is when the vehicle moves off, which is the time that a driver must keep."""
    facts = _tour_facts(trip, zone) if isinstance(trip, Tour) else leg_facts(trip, zone, *_SUMMED_UP, "slack")
    first = legs[0].route
    waits = bool(first.edges and first.steps[0].wait_s)
    timing: list[Fact] = [("depart", moment(first.steps[0].enter_at if waits else trip.depart_at, zone))]
    if trip.arrive_at:
        timing.append(("arrive", moment(trip.arrive_at, zone)))
    if waits:
        timing.append(("asked for", moment(trip.depart_at, zone)))
    return [*timing, *_standing_facts(trip, legs), *facts]


def _unhindered_facts(trip: Route | Tour, legs: Sequence[Leg]) -> list[Fact]:
    if not all(leg.direct.found for leg in legs) or (isinstance(trip, Tour) and not trip.found):
        return []
    direct_s = sum(held_at_start_s(leg.route) + (leg.direct.travel_s or 0) for leg in legs)
    direct_s += sum(leg.service_s for leg in legs[:-1])
    extra_s = (trip.travel_s or 0) - direct_s
    less = f" ({duration(extra_s)} less)" if extra_s >= 1 else ""
    rests = any(stop.rest for leg in legs for stop in leg.route.stops)
    return [("no obstacles", duration(direct_s) + less + ", and with no rests" * rests)]


def _figures(option: Any) -> str:
    if isinstance(option, dict):
        return ", ".join(f"{name}: {figure}" for name, figure in option.items())
    return ", ".join(map(_figures, option)) if isinstance(option, list) else str(option)


def compared(routes: Alternatives, times: TripTimes) -> list[Fact]:
    """A fact for each route, with its warnings if it is not the one that the page follows."""

    def describe(route: Route, units: str) -> str:
        _, takes, length, worst, road = comparison(routes, units)[route.stats["rank"] - 1]
        warnings = [f"warning: {text}" for text in route.warnings if text not in routes[0].warnings]
        departs = f"departs {times.minute_after(wait_s)}" if (wait_s := route.steps[0].wait_s) else ""
        return printable(" · ".join(filter(None, [f"by {road}", departs, takes, length, worst, *warnings])))

    return [(f"route {rank}", in_each_unit(partial(describe, route))) for rank, route in enumerate(routes, 1)]


def _asked_facts(asked: dict[str, Any]) -> list[Fact]:
    facts, options = [], asked["options"] or {}
    if avoided := [*asked["avoid"], *asked["avoid_weather"], *(["an area"] if asked["avoid_area"] else [])]:
        facts.append(("avoiding", ", ".join(avoided)))
    if vehicle := vehicle_words(options):
        facts.append(("vehicle", vehicle))
    if driver := driver_words(options):
        facts.append(("driver", driver))
    if "arrive_by" in options:
        facts.append(("arrive by", str(options["arrive_by"]).replace("T", " ")))
    if asked["avoid_weather"]:
        alpha = Decimal(str(asked["alpha"])).normalize()
        facts.append(("closes at", f"a risk of {alpha:f}" + ", or unknown weather" * bool(asked["cautious"])))
    facts += [(name.replace("_", " "), _figures(options[name])) for name in _FIGURES if name in options]
    if "margin" in options:
        facts.append(("margin", str(options["margin"])))
    if "stop_at" in options:
        facts.append(("may stop at", ", ".join(["the start", *options["stop_at"]])))
    return [(label, printable(fact)) for label, fact in facts]


def _headline(trip: Route | Tour) -> Text:
    if trip.found:
        return in_each_unit(lambda units: f"{duration(trip.travel_s or 0)} · {distance(trip.length_m or 0, units)}")
    words = "No route" if trip.status == "no_route" else "No route found"
    return f"{words} from stop {len(trip)} to stop {len(trip) + 1}" if isinstance(trip, Tour) else words


def _remarks(trip: Route | Tour, zone: tzinfo | None) -> list[tuple[str, str]]:
    said = {"reason": [trip.reason] if trip.reason else [], "warning": trip.warnings, "notice": trip.notices}
    return [(kind, printable(rezoned(text, zone))) for kind, texts in said.items() for text in texts]


def words(trip: Route | Tour, legs: Sequence[Leg], zone: tzinfo | None) -> dict[str, Any]:
    asked = _asked_facts(legs[0].route.request or {})
    return {
        "headline": _headline(trip),
        "status": trip.status,
        "isWeighed": any(leg.route.found and leg.route.weight_s != leg.route.travel_s for leg in legs),
        "facts": [*_trip_facts(trip, legs, zone), *_unhindered_facts(trip, legs), *asked],
        "remarks": _remarks(trip, zone),
    }
