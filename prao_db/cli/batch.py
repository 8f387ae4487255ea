"""`prao route --batch`."""

import argparse
from collections import Counter

from ..base.errors import PraoError
from . import route_flags as flags
from .common import database, mention
from .table_flags import add_table_flags


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--batch",
        metavar="FILE",
        help="route each row of a CSV or .xlsx file, with the columns source and target (or source_lon, source_lat "
        "and so on), and any of id, depart_at (or date and time), timezone, avoid, avoid_weather, alpha, wait, "
        "cautious, avoid_area, margin, stop_at, height, width, length, weight, axle_load, tunnel_code, top_speed, "
        "driver, since_break, since_rest, on_duty, left_this_week, arrive_by, heading and moving",
    )
    parser.add_argument(
        "--jobs",
        type=int,
        metavar="N",
        help="processes that share a batch, each with its own connection; they spread over the hosts of the DSN",
    )
    parser.add_argument("--encoding", help="of a batch file that is not Unicode, such as cp1252")
    add_table_flags(parser)
    parser.add_argument(
        "--ignore-column",
        action="append",
        default=[],
        metavar="NAME",
        help="a column of the batch file that is neither an obstacle nor the departure; can be repeated",
    )


def route(arguments: argparse.Namespace) -> int:
    from ..output.records import error_text, named_remarks, trip_label

    depart_at, given = flags.departure(arguments), flags.given(arguments)
    if arguments.depart_at is not None:
        given["depart_at"] = depart_at
    with database(arguments) as db:
        reading = {name: getattr(arguments, name) for name in ("encoding", "sheet", "date_order")}
        jobs = 1 if arguments.jobs is None else arguments.jobs
        trips = db.route_batch(
            arguments.batch, progress=True, jobs=jobs, ignore_columns=arguments.ignore_column, **reading, **given
        )
        flags.show(db.export(trips, arguments.format, zone=depart_at.tzinfo, units=arguments.units))
    labelled = ((trip_label(number, trip.line, trip.id), trip.result) for number, trip in enumerate(trips, 1))
    flags.tell_notices(named_remarks(labelled, "notices"), depart_at.tzinfo)
    statuses: Counter[str] = Counter()
    for trip in trips:
        if isinstance(trip.result, PraoError):
            where = f"{arguments.batch}, line {trip.line}: " if trip.line else ""
            flags.tell(f"error: {where}{error_text(trip.result)}")
            statuses["error"] += 1
        else:
            statuses[trip.result.status] += 1
    mention("trips: " + ", ".join(f"{count:,} {status}" for status, count in statuses.most_common()))
    return flags.exit_status(statuses)
