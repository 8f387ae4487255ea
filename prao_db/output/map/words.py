"""What a map says of its trip. Text that holds a length comes in each of the units, for the page to switch."""

from collections.abc import Callable, Sequence
from datetime import tzinfo
from functools import partial
from typing import Any, TypeAlias

from .. import UNITS
from ..results import Alternatives, Route, Tour
from ..stopping import driver_words
from ..terminal import comparison, summary, tour_summary
from ..wording import distance, duration, printable, rezoned, vehicle_words
from .legs import Leg

# The status, the time and the length are in the headline.
_SUMMED_UP = ("depart", "leave", "arrive", "drives", "loses", "risk", "worst")
_FIGURES = ("slow_weather", "penalties", "driving_weight")

Text: TypeAlias = str | dict[str, str]
Fact: TypeAlias = tuple[str, Text]


def in_each_unit(write: Callable[[str], str]) -> Text:
    return {units: write(units) for units in UNITS}


def leg_facts(route: Route, zone: tzinfo | None, *labels: str) -> list[Fact]:
    """Those of the terminal's summary that have these labels, and how far the ends are from their roads."""
    facts: list[Fact] = [(label, printable(fact)) for label, fact in summary(route, zone) if label in labels]
    snaps = {"start": route.source_snap_m, "end": route.target_snap_m}
    if moved := {end: snap_m for end, snap_m in snaps.items() if snap_m and snap_m >= 1}:
        words = in_each_unit(lambda units: ", ".join(f"the {end} by {distance(m, units)}" for end, m in moved.items()))
        facts.append(("off the road", words))
    return facts


def _tour_facts(tour: Tour, legs: Sequence[Leg], zone: tzinfo | None) -> list[Fact]:
    facts: list[Fact] = [(label, printable(fact)) for label, fact in tour_summary(tour, zone) if label in _SUMMED_UP]
    if service_s := sum(tour.service_s[: len(legs) - (not tour.found)]):
        after = f", with {duration(tour.service_s[-1])} after arriving" if tour.found and tour.service_s[-1] else ""
        facts.insert(1 + tour.found, ("service", duration(service_s) + after))
    return facts


def _figures(option: Any) -> str:
    if isinstance(option, dict):
        return ", ".join(f"{name}: {figure}" for name, figure in option.items())
    return ", ".join(map(_figures, option)) if isinstance(option, list) else str(option)


def compared(routes: Alternatives) -> list[Fact]:
    """A fact for each route, with its warnings if it is not the one that the page follows."""

    def describe(route: Route, units: str) -> str:
        _, takes, length, worst, road = comparison(routes, units)[route.stats["rank"] - 1]
        warnings = [f"warning: {text}" for text in route.warnings if text not in routes[0].warnings]
        return printable(" · ".join(filter(None, [f"by {road}", takes, length, worst, *warnings])))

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
        facts.append(("closes at", f"a risk of {asked['alpha']:g}" + ", or unknown weather" * bool(asked["cautious"])))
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


def words(trip: Route | Tour, legs: Sequence[Leg], zone: tzinfo | None) -> dict[str, Any]:
    facts = _tour_facts(trip, legs, zone) if isinstance(trip, Tour) else leg_facts(trip, zone, *_SUMMED_UP, "slack")
    if wait_s := sum(leg.route.wait_s or 0 for leg in legs):
        facts.insert(1 + trip.found, ("waits", duration(wait_s)))
    if all(leg.direct.found for leg in legs) and (trip.found or isinstance(trip, Route)):
        direct_s = sum(leg.direct.travel_s or 0 for leg in legs) + sum(leg.service_s for leg in legs[:-1])
        extra_s = (trip.travel_s or 0) - direct_s
        facts.append(("no obstacles", duration(direct_s) + (f" ({duration(extra_s)} less)" if extra_s >= 1 else "")))
    return {
        "headline": _headline(trip),
        "status": trip.status,
        "isWeighed": any(leg.route.found and leg.route.weight_s != leg.route.travel_s for leg in legs),
        "facts": facts + _asked_facts(legs[0].route.request or {}),
        "remarks": [printable(rezoned(text, zone)) for text in (trip.reason, *trip.warnings, *trip.notices) if text],
    }
