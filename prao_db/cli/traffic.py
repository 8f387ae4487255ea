"""`prao traffic load` and `clear`, and `prao generate traffic`."""

import argparse

from ..output.wording import printable_lines
from .common import Commands, add_command, database


def register(commands: Commands) -> None:
    summary = "load or clear the speeds of roads by the hour"
    group = commands.add_parser("traffic", help=summary, description=summary.capitalize() + ".")
    actions = group.add_subparsers(title="commands", metavar="COMMAND", required=True)
    parser = add_command(
        actions,
        "load",
        _load,
        "load speeds or shares by edge or keyword and hour, in place of what those roads had",
        "prao traffic load speeds.csv --timezone Europe/Vienna",
        "prao traffic load by_hour.xlsx --unit mph --replace",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a CSV or .xlsx file, with a row or a column for each hour")
    add("--unit", help="of figures that the file does not label: share, %%, km/h, mph or m/s")
    add("--encoding", help="of a file that is not Unicode, as in cp1252")
    add("--sheet", metavar="NAME", help="of a workbook, where several could be meant")
    _add_shared(parser)
    add_command(actions, "clear", _clear, "take all traffic off the roads", "prao traffic clear")


def register_generator(kinds: Commands) -> None:
    _add_shared(
        add_command(kinds, "traffic", _generate, "make up rush hours for the loaded network", "prao generate traffic")
    )


def _add_shared(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timezone", metavar="ZONE", help="of the hours, as in Europe/Vienna (default: the network's)")
    parser.add_argument("--replace", action="store_true", help="drop all other traffic")


def _load(arguments: argparse.Namespace) -> None:
    options = {name: getattr(arguments, name) for name in ("timezone", "unit", "replace", "encoding", "sheet")}
    with database(arguments) as db:
        print(printable_lines(str(db.load_traffic(arguments.file, **options))))


def _generate(arguments: argparse.Namespace) -> None:
    with database(arguments) as db:
        print(db.generate_traffic(arguments.seed, timezone=arguments.timezone, replace=arguments.replace))


def _clear(arguments: argparse.Namespace) -> None:
    with database(arguments) as db:
        print(f"Rows of traffic removed: {db.clear_traffic():,}.")
