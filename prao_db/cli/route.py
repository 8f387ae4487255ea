"""`prao route`."""

import argparse

from . import batch
from . import route_flags as flags
from .common import Commands, add_command, database


def register(commands: Commands) -> None:
    parser = add_command(
        commands,
        "route",
        _route,
        "find the fastest allowed route",
        "prao route 9.52,47.14 9.51,47.17 --avoid tunnel --avoid-weather 'wind > 40 mph'",
        "prao route 1 2 --avoid-weather 'wind > 40 mph' --depart-at 2027-01-05T08:00+01:00 --wait",
        "prao route 1 2 --avoid-area flood.geojson --map trip.html --format gpx > trip.gpx",
        "prao route --batch trips.csv --avoid toll --format csv > results.csv",
    )
    flags.add_ends(parser, optional=True)
    flags.add_depart_at(parser)
    flags.add_format(parser, gpx=True)
    parser.add_argument("--map", metavar="FILE", help="also write the trip as one HTML file that works offline")
    batch.add_flags(parser)
    flags.add_obstacles(parser)
    flags.add_search(parser)


def _route(arguments: argparse.Namespace) -> int:
    if arguments.batch is not None:
        if arguments.source is not None or arguments.map is not None:
            arguments.usage_error("--batch takes the place of SOURCE and TARGET, and draws no --map")
        return batch.route(arguments)
    if arguments.target is None:
        arguments.usage_error("give SOURCE and TARGET, or --batch FILE")
    ends, depart_at, given = flags.ends(arguments), flags.departure(arguments), flags.given(arguments)
    with database(arguments) as db:
        if arguments.map is None:
            route = db.route(*ends, depart_at=depart_at, **given)
        else:
            route = db.write_map(arguments.map, *ends, depart_at=depart_at, **given)
            flags.tell(f"wrote the map to {arguments.map}")
        flags.show(db.export(route, arguments.format, zone=depart_at.tzinfo))
    flags.tell_outcome(route, depart_at.tzinfo, status_shown=arguments.format == "table")
    return flags.exit_status([route.status])
