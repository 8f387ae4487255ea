"""The flags that describe a trip, and how its results are printed."""

import argparse
import json
import os
import re
import sys
from collections.abc import Iterable
from datetime import datetime, tzinfo
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError
from ..output import FORMATS, UNITS
from ..output.wording import printable, rezoned
from .common import TIME_FORMS, time_argument

if TYPE_CHECKING:
    from ..output.results import Route, Tour

NO_ROUTE, UNDECIDED = 3, 4
_TEXT_ENDINGS = (".geojson", ".json", ".wkt", ".ewkt", ".txt")
_SIZES = {
    "height": "4.2m or 13ft6in",
    "width": "2.55m",
    "length": "16.5m",
    "weight": "40t or 80000lb",
    "axle_load": "11.5t",
}
_DRIVER_STATE = {
    "since_break": "the time driven since the last break",
    "since_rest": "the time driven since the last daily rest",
    "on_duty": "all the time since that rest",
    "left_this_week": "the driving that the week has left",
}


def add_ends(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    for end in ("source", "target"):
        parser.add_argument(end, metavar=end.upper(), nargs="?" if optional else None, help="a vertex id, or LON,LAT")


def add_obstacles(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("obstacles")
    group.add_argument(
        "--avoid", action="append", metavar="KEYWORD", help="close roads with a keyword; can be repeated"
    )
    group.add_argument(
        "--avoid-weather",
        action="append",
        metavar="LIMIT",
        help="close roads in weather such as 'wind > 40 mph'; can be repeated",
    )
    group.add_argument("--alpha", type=float, metavar="RISK", help="the risk at which a road closes (default: 0.5)")
    group.add_argument("--cautious", action="store_true", default=None, help="count unknown weather as bad weather")
    group.add_argument(
        "--avoid-area",
        action="append",
        metavar="AREA",
        help="close roads that touch polygons: WKT, GeoJSON, or a file of them",
    )
    group.add_argument("--strict", action="store_true", default=None, help="make every warning an error")
    group.add_argument("--margin", metavar="TIME", help="stay allowed if this much early or late, as in 15min")
    group.add_argument(
        "--stop-at",
        action="append",
        metavar="KEYWORD",
        help="with --wait, stand only at the start and on such roads, as in parking; can be repeated "
        "('' for the start alone)",
    )
    group = parser.add_argument_group("the vehicle, and the rules of the road")
    for name, example in _SIZES.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar="SIZE", help=f"such as {example}")
    group.add_argument("--tunnel-code", metavar="CODE", help="the load's ADR tunnel code, from B to E")
    group.add_argument(
        "--ends-only",
        action="append",
        metavar="KEYWORD",
        help="use such roads only to leave the source and reach the target; can be repeated "
        "(default: destination; '' for none)",
    )
    group.add_argument("--u-turns", action="store_true", default=None, help="allow turning back along the same edge")
    _add_clock(parser)
    _add_haul(parser)


def _add_clock(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the clock, and what is best").add_argument
    add("--top-speed", metavar="SPEED", help="the vehicle's, such as 80km/h or 55mph")
    add("--no-traffic", dest="traffic", action="store_false", default=None, help="ignore the stored traffic")
    add(
        "--slow-weather",
        action="append",
        type=partial(_figure, "typical", "'snowfall > 2 mm=0.7'"),
        metavar="LIMIT=SHARE",
        help="drive at a share of the speed in some weather, as in 'snowfall > 2 mm=0.7', or typical; can be repeated",
    )
    add(
        "--penalty",
        dest="penalties",
        action="append",
        type=partial(_figure, "truck", "toll=1.5"),
        metavar="KEYWORD=FACTOR",
        help="make such roads weigh more, as in toll=1.5, or truck to keep off side streets; can be repeated",
    )
    add("--driving-weight", type=float, metavar="FACTOR", help="how many minutes of standing one of driving weighs")


def _add_haul(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a driver's hours, a deadline, and a vehicle under way")
    add = group.add_argument
    add(
        "--driver",
        dest="rules",
        type=_rules,
        metavar="RULES",
        help="with --wait, plan rests by the hours of eu, us or a list in JSON",
    )
    add_driver_state(group)
    add("--arrive-by", metavar="TIME", help="with --wait, leave as late as still arrives by then")
    add("--heading", type=float, metavar="DEGREES", help="the way that the vehicle faces, clockwise from north")
    add("--moving", action="store_true", default=None, help="the vehicle is under way, and cannot stand where it is")


def add_driver_state(group: argparse._ArgumentGroup) -> None:
    for name, meaning in _DRIVER_STATE.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar="TIME", help=f"{meaning}, as in 2h30")


def driver_state(arguments: argparse.Namespace) -> dict[str, str]:
    return {name: time for name in _DRIVER_STATE if (time := getattr(arguments, name)) is not None}


def _rules(text: str) -> Any:
    try:
        return json.loads(text) if text.lstrip().startswith("[") else text
    except (ValueError, RecursionError):
        raise argparse.ArgumentTypeError(
            'cannot read it; write it like [{"driving": "4 h", "rest": "30 min"}]'
        ) from None


def _figure(preset: str, example: str, text: str) -> str | dict[str, float]:
    if text.strip().lower() == preset:
        return preset
    if not (match := re.fullmatch(r"(.*[^<>\s])\s*[=:]\s*(\d+(?:[.,]\d+)?|\.\d+)\s*(%?)\s*", text)):
        raise argparse.ArgumentTypeError(f"cannot read {text!r}; write it like {example}, or give {preset}")
    return {match[1].strip(): float(match[2].replace(",", ".") + "e-2" * bool(match[3]))}


def add_search(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("search")
    group.add_argument("--wait", action="store_true", default=None, help="allow stops, to let weather pass")
    group.add_argument("--engine", choices=("auto", "python", "plpgsql"), help="default: auto")
    group.add_argument("--max-labels", type=int, metavar="N", help="the budget for proving a route fastest")
    group.add_argument("--max-snap-m", type=float, metavar="METRES", help="how far a point may be from a road")
    group.add_argument(
        "--max-age-h", type=float, metavar="HOURS", help="warn of a forecast older than this (default: 24)"
    )


def add_depart_at(parser: argparse.ArgumentParser, default: str = "now") -> None:
    parser.add_argument("--depart-at", metavar="TIME", help=f"{TIME_FORMS} (default: {default})")


def add_format(parser: argparse.ArgumentParser, gpx: bool = False) -> None:
    formats = [name for name in FORMATS if gpx or name != "gpx"]
    parser.add_argument("--format", choices=formats, default="table", help="default: table")


def add_units(parser: argparse.ArgumentParser) -> None:
    units = parser.add_mutually_exclusive_group()
    units.add_argument("--units", choices=UNITS, help="of distances in a table or on a map (default: km)")
    units.add_argument("--miles", dest="units", action="store_const", const="mi", help="short for --units mi")
    parser.set_defaults(units="km")


def place(arguments: argparse.Namespace, text: str, role: str) -> Any:
    """One that cannot be read is an error of usage."""
    from ..text import typed

    try:
        return typed.place(text, role)
    except InputError as error:
        arguments.usage_error(f"{error.message}. {error.hint}")
        raise


def ends(arguments: argparse.Namespace) -> tuple[Any, Any]:
    return place(arguments, arguments.source, "SOURCE"), place(arguments, arguments.target, "TARGET")


def departure(arguments: argparse.Namespace) -> datetime:
    """Times in messages are then given in its zone."""
    depart_at = time_argument("now" if arguments.depart_at is None else arguments.depart_at, "--depart-at")
    arguments.zone, arguments.leaves_at = depart_at.tzinfo, depart_at
    return depart_at


def given(arguments: argparse.Namespace) -> dict[str, Any]:
    """The obstacle and search flags that were typed, as arguments of `Database.route`."""
    from ..text import typed

    def present(*names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}

    found = present("alpha", "cautious", "wait")
    for name, texts in present("avoid", "avoid_weather").items():
        # An empty one, as from an unset shell variable, is passed on to be refused.
        found[name] = [word for text in texts for word in typed.listed(text) or [""]]
    if arguments.avoid_area:
        if len(arguments.avoid_area) > 1:
            arguments.usage_error("--avoid-area can be given once: put the polygons in one file")
        found["avoid_area"] = _area(arguments.avoid_area[0])
    options = present("engine", "max_labels", "max_snap_m", "max_age_h", "u_turns", "margin", "strict")
    options |= present("traffic", "driving_weight", "heading", "moving", "turn_at_stops")
    if driver := present("rules", *_DRIVER_STATE):
        options["driver"] = driver
    if arguments.arrive_by is not None:
        after = getattr(arguments, "leaves_at", None)
        options["arrive_by"] = time_argument(arguments.arrive_by, "--arrive-by", after).isoformat()
    for name, parts in present("slow_weather", "penalties").items():
        options[name] = parts if len(parts) > 1 else parts[0]
    if vehicle := present(*_SIZES, "tunnel_code", "top_speed"):
        options["vehicle"] = vehicle
    for name, texts in present("ends_only", "stop_at").items():
        options[name] = [word for text in texts for word in typed.listed(text)]
    if options:
        found["options"] = options
    return found


def _area(text: str) -> Any:
    """WKT, GeoJSON, or the polygons of a file."""
    from ..text.table import read_text
    from ..text.typed import shape

    if not os.path.exists(text):
        if not text.strip() or re.search(r"[({]|\bEMPTY\b", text):
            return shape(text, "the area")
    elif Path(text).suffix.lower() in _TEXT_ENDINGS:
        return shape(read_text(text), text)
    from ..networks.tagging import area_shapes

    polygons = area_shapes(Path(text), None, None, None)
    import shapely

    return shapely.GeometryCollection(list(shapely.from_wkb(polygons))).wkb_hex


def show(text: str) -> None:
    """A file or a pipe gets UTF-8, whatever the locale."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    sys.stdout.write(text)
    # So that a remark on standard error comes after the result that it is about.
    sys.stdout.flush()


def tell(remark: str) -> None:
    print(printable(remark), file=sys.stderr)


def tell_notices(notices: Iterable[str], zone: tzinfo | None) -> None:
    for notice in notices:
        tell(f"notice: {rezoned(notice, zone)}")


def tell_outcome(route: "Route | Tour", zone: tzinfo | None, status_shown: bool = False) -> None:
    tell_notices(route.notices, zone)
    if route.status != "optimal" and not status_shown:
        tell(f"{route.status}: {rezoned(str(route.reason), zone)}")
    if route.status == "undecided":
        remedy = "Name more places with --stop-at" if (route.request or {}).get("wait") else "Allow stops with --wait"
        tell(f"hint: {remedy}, or raise --max-labels.")


def exit_status(statuses: Iterable[str]) -> int:
    """That of the least settled trip."""
    seen = set(statuses)
    return 1 if "error" in seen else UNDECIDED if "undecided" in seen else NO_ROUTE if "no_route" in seen else 0
