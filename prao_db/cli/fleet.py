"""`prao matrix` and `reach`."""

import argparse
import os
from collections import Counter
from typing import Any

from . import route_flags as flags
from .common import Commands, add_command, database, duration_argument, mention

_PLACES = "a vertex id, LON,LAT, or a file with the columns vertex, or lon and lat, and perhaps name"


def register(commands: Commands) -> None:
    matrix = add_command(
        commands,
        "matrix",
        _matrix,
        "find the time and length of the trip between each pair of places",
        "prao matrix 9.52,47.14 9.51,47.17 9.50,47.07 --avoid tunnel",
        "prao matrix depots.csv --to shops.xlsx --avoid-weather 'wind > 40 mph' --wait --format csv > times.csv",
    )
    matrix.add_argument("sources", nargs="+", metavar="PLACE", help=_PLACES)
    matrix.add_argument(
        "--to", nargs="+", action="extend", metavar="PLACE", help="the targets (default: the same places)"
    )
    matrix.add_argument("--encoding", help="of a file that is not Unicode, such as cp1252")
    matrix.add_argument("--sheet", metavar="NAME", help="of a workbook that has several")
    matrix.add_argument("--format", choices=("table", "json", "csv"), default="table", help="default: table")

    reach = add_command(
        commands,
        "reach",
        _reach,
        "list the vertices that can be reached in a given time, or outline them",
        "prao reach 9.52,47.14 20min --height 4.2m",
        "prao reach 1 1h --avoid-weather 'wind > 40 mph' --wait --format geojson > outline.geojson",
    )
    reach.add_argument("source", metavar="SOURCE", help="a vertex id, or LON,LAT")
    within = reach.add_mutually_exclusive_group(required=True)
    within.add_argument("time", nargs="?", type=duration_argument, metavar="TIME", help="such as 45min or 2h")
    within.add_argument("--within", type=duration_argument, metavar="TIME", help="the same, as a flag")
    flags.add_format(reach)

    for parser in (matrix, reach):
        flags.add_depart_at(parser)
        flags.add_obstacles(parser)
        flags.add_search(parser)


def _named_places(arguments: argparse.Namespace, texts: list[str]) -> tuple[list[str], list[Any]]:
    from ..text.places import read_places

    named = []
    for text in texts:
        if (os.path.exists(text) and not text.isdigit()) or text.lower().endswith((".csv", ".tsv", ".txt", ".xlsx")):
            named += read_places(text, arguments.encoding, arguments.sheet)
        else:
            named.append((text, flags.place(arguments, text, "PLACE")))
    return [name for name, _ in named], [place for _, place in named]


def _matrix(arguments: argparse.Namespace) -> int:
    from ..output.exports import export

    source_names, sources = _named_places(arguments, arguments.sources)
    target_names, targets = _named_places(arguments, arguments.to) if arguments.to else (source_names, sources)
    depart_at, given = flags.departure(arguments), flags.given(arguments)
    with database(arguments) as db:
        matrix = db.matrix(sources, targets, depart_at=depart_at, progress=True, **given)
    flags.show(export(matrix, arguments.format, names=(source_names, target_names)))
    flags.tell_notices(matrix.notices, depart_at.tzinfo)
    statuses = Counter(cell.status for cell in matrix)
    mention("cells: " + ", ".join(f"{count:,} {status}" for status, count in statuses.most_common()))
    return flags.exit_status(statuses)


def _reach(arguments: argparse.Namespace) -> None:
    source = flags.place(arguments, arguments.source, "SOURCE")
    depart_at, given = flags.departure(arguments), flags.given(arguments)
    within, outline = arguments.time or arguments.within, arguments.format == "geojson"
    with database(arguments) as db:
        reach = db.reach(source, within, outline=outline, depart_at=depart_at, progress=True, **given)
        flags.show(db.export(reach, arguments.format))
    flags.tell_notices(reach.notices, depart_at.tzinfo)
