"""`prao closures load` and `prao closures list`."""

import argparse

from ..output.wording import printable
from .common import Commands, add_command, database
from .route_flags import show
from .table_flags import add_table_flags


def register(commands: Commands) -> None:
    summary = "load and list closures with a start and an end"
    group = commands.add_parser("closures", help=summary, description=summary.capitalize() + ".")
    actions = group.add_subparsers(title="commands", metavar="COMMAND", required=True)
    parser = add_command(
        actions,
        "load",
        _load,
        "load a feed of closures, in place of what it held before",
        "prao closures load roadworks.csv --timezone Europe/Vienna",
        "prao closures load alerts.json --event 'High Wind Warning' --keyword high_wind",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, .xlsx, a polygon file, US National Weather Service GeoJSON, or CAP")
    add("--feed", metavar="NAME", help="whose rows these replace (default: the file's full path)")
    add("--keyword", help="for the closures that have none: they bind only the queries that avoid it")
    add("--event", action="append", default=[], metavar="NAME", help="load only such alerts; can be repeated")
    add("--timezone", metavar="ZONE", help="of schedules, and of times with no offset, as in Europe/Vienna")
    add("--layer", help="the layer, in a file that has several")
    add("--crs", help="of a polygon file that has none or a wrong one, as in EPSG:27700")
    add("--encoding", help="of a file that is not Unicode, as in cp1252")
    add_table_flags(parser)
    add = add_command(actions, "list", _list, "list the closures, in local time", "prao closures list").add_argument
    add("--feed", metavar="NAME", help="only those of this feed")


def _load(arguments: argparse.Namespace) -> None:
    names = ("feed", "keyword", "timezone", "layer", "crs", "encoding", "sheet", "date_order")
    options = {name: getattr(arguments, name) for name in names}
    with database(arguments) as db:
        summary = db.load_closures(arguments.file, events=arguments.event, **options)
    show("".join(printable(line) + "\n" for line in str(summary).split("\n")))


def _list(arguments: argparse.Namespace) -> None:
    from ..output.terminal import closures_table

    with database(arguments) as db:
        closures = [closure for closure in db.closures() if arguments.feed in (None, closure.feed)]
    show(closures_table(closures) or "There are no closures.\n")
