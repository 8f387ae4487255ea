"""`prao route`."""

import argparse
import re
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from ..base.errors import InputError
from . import batch
from . import route_flags as flags
from .common import Commands, add_command, database, duration_argument, mention

if TYPE_CHECKING:
    from ..client.database import Database


def register(commands: Commands) -> None:
    parser = add_command(
        commands,
        "route",
        _route,
        "find the fastest allowed route",
        "prao route 9.52,47.14 9.51,47.17 --avoid tunnel --avoid-weather 'wind > 40 mph'",
        "prao route 1 2 --avoid-weather 'wind > 40 mph' --depart-at 2027-01-05T08:00+01:00 --wait",
        "prao route 1 2 --avoid-area flood.geojson --map trip.html --format gpx > trip.gpx",
        "prao route 1 2 --via 7 --via 9.52,47.14 --service 20min --miles",
        "prao route 1 2 --top-speed 80km/h --slow-weather typical --penalty truck --alternatives 3",
        "prao route 1 2 --wait --driver eu --since-break 2h --since-rest 6h --arrive-by 'tomorrow 14:00'",
        "prao route --stops drops.csv --depart-at 06:00 --wait --driver eu --no-turn-at-stops",
        "prao route 1 2 --avoid-weather 'wind > 40 mph' --depart-at 06:00 --save 'truck 7'",
        "prao route --batch trips.csv --avoid toll --jobs 4 --format csv > results.csv",
    )
    flags.add_ends(parser, optional=True)
    flags.add_depart_at(parser)
    flags.add_format(parser, gpx=True)
    parser.add_argument("--map", metavar="FILE", help="also write the trip as one HTML file that works offline")
    parser.add_argument("--alternatives", type=int, metavar="N", help="give up to N routes that differ, the best first")
    parser.add_argument("--save", metavar="NAME", help="store it as the next revision of a plan, for `prao plans`")
    flags.add_units(parser)
    tour = parser.add_argument_group("a tour")
    tour.add_argument(
        "--via", action="append", default=[], metavar="PLACE", help="a stop on the way; can be repeated, in order"
    )
    tour.add_argument(
        "--service",
        action="append",
        default=[],
        type=_service_time,
        metavar="TIME",
        help="spent at each --via, as in 20min: give it once for all, or once for each",
    )
    tour.add_argument(
        "--stops",
        metavar="FILE",
        help="a table of stops in order, with lon and lat, and any of name, open, close and service. "
        "Its first row is the start, unless SOURCE is given",
    )
    tour.add_argument(
        "--no-turn-at-stops",
        dest="turn_at_stops",
        action="store_false",
        default=None,
        help="leave each stop the way that the vehicle came to it",
    )
    batch.add_flags(parser)
    flags.add_obstacles(parser)
    flags.add_search(parser)


def _service_time(text: str) -> timedelta:
    return timedelta() if re.fullmatch("0 ?(s|m|min|h|d)?", text.strip()) else duration_argument(text)


def _via(arguments: argparse.Namespace) -> tuple[list[Any], list[timedelta]]:
    """The stops on the way, and the time spent at each."""
    stops, times = len(arguments.via), len(arguments.service)
    if times and not stops:
        arguments.usage_error("--service is the time spent at a --via, and there is none")
    if times > 1 and times != stops:
        arguments.usage_error(f"there are {times} --service for {stops} --via: give one for all, or one for each")
    via = [flags.place(arguments, text, "--via") for text in arguments.via]
    return via, arguments.service * (stops if times == 1 else 1)


def _stops(arguments: argparse.Namespace, depart_at: datetime) -> dict[str, Any]:
    """The arguments of a tour that its file gives, between SOURCE and TARGET if those are given."""
    from ..client.stop_table import TableStop, read_stops, tour_arguments

    def end(text: str | None, role: str) -> list[TableStop]:
        return [] if text is None else [TableStop(flags.place(arguments, text, role))]

    reading = {name: getattr(arguments, name) for name in ("encoding", "sheet", "date_order")}
    listed = read_stops(arguments.stops, depart_at, arguments.ignore_column, **reading)
    stops = [*end(arguments.source, "SOURCE"), *listed, *end(arguments.target, "TARGET")]
    if len(stops) < 2:
        raise InputError(f"{arguments.stops} has one stop", "Give SOURCE too, or begin the file with the start.")
    return tour_arguments(stops)


def _route(arguments: argparse.Namespace) -> int:
    from ..output.exports import export
    from ..output.results import Alternatives, Route, Tour

    via, service = _via(arguments)
    if arguments.stops is not None and (via or arguments.batch is not None):
        arguments.usage_error("--stops cannot be given with --via or --batch")
    if arguments.alternatives is not None and (via or arguments.batch is not None or arguments.stops is not None):
        arguments.usage_error("--alternatives is for one trip, with no --via, --stops or --batch")
    if arguments.save is not None and (arguments.alternatives is not None or arguments.batch is not None):
        arguments.usage_error("--save stores one trip or tour, with no --alternatives or --batch")
    if arguments.batch is not None:
        if arguments.source is not None or arguments.map is not None or via:
            arguments.usage_error("--batch takes the place of SOURCE, TARGET and --via, and draws no --map")
        return batch.route(arguments)
    if arguments.jobs is not None:
        arguments.usage_error("--jobs shares out the trips of a --batch, and there is none")
    if arguments.target is None and arguments.stops is None:
        arguments.usage_error("give SOURCE and TARGET, or --batch FILE, or --stops FILE")
    ends = flags.ends(arguments) if arguments.stops is None else ()
    depart_at = flags.departure(arguments)
    given: dict[str, Any] = flags.given(arguments) | {"depart_at": depart_at}
    if via or not ends:
        given |= {"stops": [ends[0], *via, ends[1]], "service": service} if ends else _stops(arguments, depart_at)
        given["progress"] = True
    with database(arguments) as db:
        find = partial(_find, db, arguments, ends, given)
        if arguments.save is None:
            found = find()
        else:
            plan = db.plans._store(arguments.save, find, given.get("stops"), given.get("service"))
            found = cast(Route | Tour, plan.result)
            mention(f"stored {plan.name} as revision {plan.revision}")
        flags.show(export(found, arguments.format, depart_at.tzinfo, units=arguments.units))
    found = found[0] if isinstance(found, Alternatives) else found
    flags.tell_outcome(found, depart_at.tzinfo, status_shown=arguments.format == "table")
    return flags.exit_status([found.status])


def _find(db: "Database", arguments: argparse.Namespace, ends: tuple[Any, ...], given: dict[str, Any]) -> Any:
    """A Route, a Tour or Alternatives."""
    given, is_tour = dict(given), "stops" in given
    source, *via, target = given.pop("stops", ends)
    if arguments.map is not None:
        given |= {"via": via if is_tour else None, "units": arguments.units, "alternatives": arguments.alternatives}
        found = db.write_map(arguments.map, source, target, **given)
        mention(f"wrote the map to {arguments.map}")
        return found
    if arguments.alternatives is not None:
        return db.alternatives(source, target, arguments.alternatives, **given)
    return db.tour([source, *via, target], **given) if is_tour else db.route(source, target, **given)
