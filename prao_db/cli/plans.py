"""`prao plans`: the dispatcher's hourly work."""

import argparse
from datetime import datetime, timedelta, tzinfo
from typing import TYPE_CHECKING, Any, cast

from . import route_flags as flags
from . import watch
from .common import Commands, add_command, database, duration_argument, mention, time_argument

if TYPE_CHECKING:
    from ..output.plan_records import StoredPlan
    from ..output.results import Route, Tour

_NAME = "that of a stored plan"


def register(commands: Commands) -> None:
    summary = "list, check, watch and remedy the plans that `prao route --save` has stored"
    group = commands.add_parser("plans", help=summary, description="L" + summary[1:] + ".")
    actions = group.add_subparsers(title="commands", metavar="COMMAND", required=True)

    parser = add_command(actions, "list", _list, "list the plans that have not ended", "prao plans list --all")
    parser.add_argument("name", nargs="?", metavar="NAME", help="list every revision of this plan instead")
    parser.add_argument("--all", action="store_true", help="also those that have ended, and earlier revisions")
    _add_output(parser, "csv")

    summary = "test what is left of each plan; exit 3 if one is broken, else 4 if one is unchecked"
    parser = add_command(actions, "check", _check, summary, "prao plans check", "prao plans check 'truck 7' --strict")
    parser.add_argument("names", nargs="*", metavar="NAME", help="only these plans")
    parser.add_argument("--strict", action="store_true", help="also exit 1 if one is doubtful or late")
    _add_output(parser, "csv")

    summary = "plan again from the last position, and store a new revision; exit 3 with no route, 4 if undecided"
    parser = add_command(actions, "replan", _replan, summary, "prao plans replan 'truck 7' --dry-run")
    parser.add_argument("names", nargs="*", metavar="NAME", help="the plans (default: all that are broken)")
    parser.add_argument("--dry-run", action="store_true", help="give the remedy and its cost, and store nothing")
    _add_output(parser)

    _add_position(actions)

    summary = "print a plan: who asked what and when, what it stood on, and its itinerary"
    parser = add_command(actions, "show", _show, summary, "prao plans show 'truck 7' --format gpx > truck7.gpx")
    parser.add_argument("name", metavar="NAME", help=_NAME)
    parser.add_argument("--revision", type=int, metavar="N", help="default: the latest")
    parser.add_argument("--map", metavar="FILE", help="also draw the latest revision as one HTML file, for the driver")
    _add_output(parser, "csv", "geojson", "gpx")

    watch.register(actions)

    parser = add_command(actions, "end", _end, "stop checking a plan, and keep its record", "prao plans end 'truck 7'")
    parser.add_argument("name", metavar="NAME", help=_NAME)
    parser = add_command(actions, "clear", _clear, "delete old plans", "prao plans clear --older-than 90d")
    parser.add_argument("--older-than", type=_age, required=True, metavar="AGE", help="such as 90d or 12h")


def _add_position(actions: Commands) -> None:
    parser = add_command(
        actions,
        "position",
        _position,
        "record where a plan's vehicle is",
        "prao plans position 'truck 7' 9.52,47.14",
        "prao plans position 'truck 7' 9.52,47.14 --at 'today 09:40' --since-break 2h10",
    )
    parser.add_argument("name", metavar="NAME", help=_NAME)
    parser.add_argument("place", metavar="PLACE", help="LON,LAT, or a vertex id")
    parser.add_argument("--at", metavar="TIME", help="such as 09:40, which is the nearest, or ISO 8601 (default: now)")
    flags.add_driver_state(parser.add_argument_group("the driver's own figures"))
    _add_output(parser)


def _add_output(parser: argparse.ArgumentParser, *more_formats: str) -> None:
    parser.add_argument("--format", choices=("table", "json", *more_formats), default="table", help="default: table")
    flags.add_units(parser)
    parser.set_defaults(zone=None)


def _age(text: str) -> timedelta:
    return timedelta() if text.strip("dhms ") == "0" else duration_argument(text)


def _show_rows(arguments: argparse.Namespace, rows: list[Any], kind: Any, table: str) -> None:
    from ..output.plan_tables import csv_table, json_line

    if arguments.format == "table":
        flags.show(table or "There are no such plans.\n")
    else:
        flags.show(json_line(rows) if arguments.format == "json" else csv_table(rows, kind))


def _list(arguments: argparse.Namespace) -> None:
    from ..output.plan_records import StoredPlan
    from ..output.plan_tables import plans_table

    with database(arguments) as db:
        plans = db.plans.list(arguments.name, arguments.all)
    _show_rows(arguments, plans, StoredPlan, plans_table(plans, None, arguments.units))


def _check(arguments: argparse.Namespace) -> int:
    from ..output.plan_records import Verdict
    from ..output.plan_tables import verdicts_table

    with database(arguments) as db:
        verdicts = db.plans.check(arguments.names or None)
    _show_rows(arguments, verdicts, Verdict, verdicts_table(verdicts, None))
    for name in sorted(set(arguments.names) - {verdict.name for verdict in verdicts}):
        flags.tell(f"notice: {name} has ended, and is not checked")
    seen = {verdict.verdict for verdict in verdicts}
    if "broken" in seen or "unchecked" in seen:
        return flags.NO_ROUTE if "broken" in seen else flags.UNDECIDED
    return int(arguments.strict and bool(seen - {"allowed"}))


def _zone_of(plan: "StoredPlan") -> tzinfo | None:
    return datetime.fromisoformat(plan.request["depart_at"]).tzinfo


def _replan(arguments: argparse.Namespace) -> int:
    from ..base.errors import InputError
    from ..output.plan_tables import json_line, remedy_table
    from ..output.records import error_text

    remedies, statuses = [], []
    with database(arguments) as db:
        for name in arguments.names or [verdict.name for verdict in db.plans.check() if verdict.verdict == "broken"]:
            try:
                remedies.append(remedy := db.plans.replan(name, store=not arguments.dry_run))
            except InputError as error:
                flags.tell(f"error: {name}: {error_text(error)}")
                statuses.append("error")
                continue
            statuses.append(remedy.status)
            zone = _zone_of(db.plans.list(name)[-1])
            if arguments.format == "table":
                flags.show("\n" * (len(remedies) > 1) + remedy_table(remedy, zone, arguments.units))
            flags.tell_notices(remedy.result.notices, zone)
    if arguments.format == "json" or not statuses:
        flags.show(json_line(remedies) if arguments.format == "json" else "No plan is broken.\n")
    return flags.exit_status(statuses)


def _position(arguments: argparse.Namespace) -> None:
    from ..output.plan_tables import json_line, position_line

    at = None if arguments.at is None else time_argument(arguments.at, "--at", nearest=True)
    place, arguments.zone = flags.place(arguments, arguments.place, "PLACE"), at and at.tzinfo
    with database(arguments) as db:
        position = db.plans.report_position(arguments.name, place, at, flags.driver_state(arguments))
    is_json = arguments.format == "json"
    flags.show(json_line(position) if is_json else position_line(position, arguments.zone, arguments.units))


def _show(arguments: argparse.Namespace) -> None:
    from ..output.exports import export
    from ..output.plan_tables import record_table, with_record

    if arguments.map is not None and arguments.revision is not None:
        arguments.usage_error("--map draws the latest revision, so leave out --revision")
    with database(arguments) as db:
        plan = db.plans.get(arguments.name, arguments.revision)
        route = export(cast("Route | Tour", plan.result), arguments.format, _zone_of(plan), units=arguments.units)
        if arguments.map is not None:
            db.plans.write_map(arguments.name, arguments.map, arguments.units)
            mention(f"wrote the map to {arguments.map}")
    if arguments.format == "table":
        route = f"{record_table(plan, _zone_of(plan), arguments.units)}\n{route}"
    flags.show(with_record(route, plan) if arguments.format == "json" else route)


def _end(arguments: argparse.Namespace) -> None:
    with database(arguments) as db:
        db.plans.end(arguments.name)
    mention(f"{arguments.name} has ended, and is no longer checked")


def _clear(arguments: argparse.Namespace) -> None:
    with database(arguments) as db:
        flags.show(f"Revisions deleted: {db.plans.clear(arguments.older_than):,}.\n")
