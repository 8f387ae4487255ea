"""`prao report`."""

import argparse

from . import route_flags as flags
from .common import Commands, add_command, database, time_argument


def register(commands: Commands) -> None:
    parser = add_command(
        commands,
        "report",
        _report,
        "print a report on the network, the forecasts, closed roads, a trip or the index",
        "prao report",
        "prao report network",
        "prao report closures --avoid-weather 'wind > 40 mph' --hours 12",
        "prao report itinerary 9.52,47.14 9.51,47.17 --avoid tunnel",
    )
    parser.add_argument("name", metavar="NAME", nargs="?", help="leave it out to list the reports and their scripts")
    flags.add_ends(parser, optional=True)
    flags.add_depart_at(parser)
    parser.add_argument(
        "--valid-at", metavar="TIME", help="the first hour of closures, like --depart-at (default: now)"
    )
    parser.add_argument("--hours", type=int, metavar="N", help="how many hours of closures (default: 24)")
    flags.add_obstacles(parser)
    flags.add_search(parser)


def _list_reports() -> None:
    from ..output.reports import catalogue

    for name, report in catalogue().items():
        print(f"{name:10} {report.summary}")
        if report.needs:
            print(f"{'':10} Needs {' and '.join(report.needs)}.")
        print(f"{'':10} In psql: \\i {report.path}")


def _report(arguments: argparse.Namespace) -> None:
    if arguments.name is None:
        return _list_reports()
    parameters = flags.given(arguments) | {"hours": arguments.hours}
    if arguments.target is not None:
        parameters["source"], parameters["target"] = flags.ends(arguments)
    elif arguments.source is not None:
        arguments.usage_error("give both SOURCE and TARGET")
    for name in ("depart_at", "valid_at"):
        if (text := getattr(arguments, name)) is not None:
            parameters[name] = time_argument(text, f"--{name.replace('_', '-')}")
    with database(arguments) as db:
        flags.show(db.report(arguments.name, **parameters))
