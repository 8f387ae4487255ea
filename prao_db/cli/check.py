"""`prao check`."""

import argparse
import re
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError
from ..output.wording import printable, rezoned, vehicle_words
from . import route_flags as flags
from .common import Commands, add_command, database, mention

if TYPE_CHECKING:
    from ..client.database import Database
    from ..client.plans import Plan, TourPlan
    from ..output.results import Obstacle, Rows

# A plan that was made to leave now, and checked at once, is not past.
_ABOUT_NOW = timedelta(minutes=10)
_EDGE_IDS = re.compile(r"[{\[]?([0-9]{1,19}([, ]+|(?=[}\]]|$)))+[}\]]?")


def register(commands: Commands) -> None:
    parser = add_command(
        commands,
        "check",
        _check,
        "test planned routes against today's roads and forecast; exit 3 if one is no longer allowed",
        "prao route 1 2 --avoid-weather 'wind > 40 mph' --format json > trip.json",
        "prao check trip.json",
        "prao check trip.json --avoid-weather 'wind > 30 mph'",
        "prao check 7,12,13 --depart-at 2027-01-05T08:00Z --avoid tunnel",
    )
    parser.add_argument(
        "plan",
        nargs="+",
        metavar="ROUTE",
        help="a route, a tour or a batch from `prao route --format json`, or edge ids in order. "
        "A file brings its own obstacles, and a flag takes the place of the one that it names",
    )
    flags.add_depart_at(parser, "the file's, or now")
    flags.add_format(parser)
    flags.add_units(parser)
    flags.add_obstacles(parser)


def _check(arguments: argparse.Namespace) -> int:
    from ..client.plans import Plan, TourPlan, read_plans
    from ..output.exports import export
    from ..output.results import LegObstacle, Obstacle

    typed = " ".join(arguments.plan)
    if by_ids := _EDGE_IDS.fullmatch(typed):
        plans: Plan | TourPlan | list[Plan] = Plan({"edges": [int(edge) for edge in re.findall("[0-9]+", typed)]})
    elif len(arguments.plan) > 1:
        arguments.usage_error("ROUTE is one file, or edge ids")
    else:
        plans = read_plans(typed)
    depart_at = flags.departure(arguments) if by_ids or arguments.depart_at is not None else None
    if depart_at is None:
        arguments.zone = _zone_of(plans if isinstance(plans, list) else [plans])
    say = print if arguments.format == "table" else flags.tell
    if isinstance(plans, list):
        return _check_batch(arguments, plans, depart_at, say)
    if isinstance(plans, Plan) and plans.passages is None:
        raise InputError(f"{typed} holds no route: {plans.reason}", "Check only routes that were found.")
    with database(arguments) as db:
        obstacles, verdict = _check_plan(db, plans, flags.given(arguments), depart_at)
    _tell_remarks(obstacles, arguments.zone)
    kind = LegObstacle if isinstance(plans, TourPlan) else Obstacle
    status = flags.NO_ROUTE if obstacles else 0
    if not (obstacles or by_ids):
        obstacles += _unchecked(arguments, _lost_obstacles(plans, flags.given(arguments)))
    flags.show(export(obstacles, arguments.format, arguments.zone, kind, arguments.units))
    say(verdict)
    return status


def _lost_obstacles(plan: "Plan | TourPlan", given: dict[str, Any]) -> str | None:
    lost = plan.request is None and not given
    return "the file does not say what the plan was to avoid: give that as flags" if lost else None


def _unchecked(arguments: argparse.Namespace, why: str | None) -> "list[Obstacle]":
    """No rows would say that the plan is allowed, so one that was not tested gets a row. A table has its verdict."""
    from ..output.records import unchecked

    return [unchecked(why)] if why and arguments.format != "table" else []


def _zone_of(plans: "Sequence[Plan | TourPlan]") -> tzinfo | None:
    """The one that they were all planned in, or else the local one."""
    from ..text.times import zone_from_text

    zones = {plan.time_zone for plan in plans if plan.time_zone}
    return zone_from_text(zones.pop()) if len(zones) == 1 else None


def _tell_remarks(rows: "Rows[Any]", zone: tzinfo | None) -> None:
    for warning in rows.warnings:
        flags.tell(f"warning: {rezoned(warning, zone)}")
    flags.tell_notices(rows.notices, zone)


def _check_batch(
    arguments: argparse.Namespace, plans: "list[Plan]", depart_at: datetime | None, say: Callable[[str], None]
) -> int:
    from ..output.exports import export
    from ..output.records import BatchObstacle, error_text, trip_label
    from ..output.results import Rows

    given, rows, verdicts, routeless = flags.given(arguments), Rows[Any](), [], []
    outcomes: Counter[str] = Counter()
    with database(arguments) as db:
        for number, plan in enumerate(plans, 1):
            label = trip_label(number, plan.line, plan.id)
            if plan.passages is None:
                outcomes["with no route to check"] += 1
                verdicts.append(f"{label}: {(why := f'there is no route to check: {plan.reason}')}")
                routeless += [BatchObstacle(row, plan.line, plan.id) for row in _unchecked(arguments, why)]
                continue
            try:
                obstacles, verdict = _check_plan(db, plan, given, depart_at)
            except InputError as error:
                outcomes["error"] += 1
                flags.tell(f"error: {label}: {error_text(error)}")
                rows += [BatchObstacle(row, plan.line, plan.id) for row in _unchecked(arguments, error_text(error))]
                continue
            outcomes["not allowed" if obstacles else "with no obstacle found"] += 1
            found = obstacles or _unchecked(arguments, _lost_obstacles(plan, given))
            rows += [BatchObstacle(obstacle, plan.line, plan.id) for obstacle in found]
            rows.warnings += [f"{label}: {warning}" for warning in obstacles.warnings]
            rows.notices += [f"{label}: {notice}" for notice in obstacles.notices]
            verdicts.append(f"{label}: {verdict}")
    rows += [] if rows else routeless
    _tell_remarks(rows, arguments.zone)
    flags.show(export(rows, arguments.format, arguments.zone, BatchObstacle, arguments.units))
    for verdict in verdicts:
        say(printable(verdict))
    mention("trips: " + ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common()))
    if outcomes["error"] or outcomes["with no route to check"] == len(plans):
        return 1
    return flags.NO_ROUTE if outcomes["not allowed"] else 0


def _check_plan(
    db: "Database", plan: "Plan | TourPlan", given: dict[str, Any], depart_at: datetime | None
) -> "tuple[Rows[Obstacle], str]":
    """What the plan meets, and the verdict in words."""
    from ..client.checking import departure_of
    from ..client.options import words
    from ..client.plans import TourPlan
    from ..client.remarks import insist
    from ..client.request import obstacles_to_check
    from ..output.stopping import driver_words

    tested = obstacles_to_check(plan.request, **given)
    obstacles = db._check(plan, depart_at, tested)
    leaves_at = depart_at or departure_of(plan)
    if leaves_at and leaves_at < datetime.now(UTC) - _ABOUT_NOW:
        obstacles.warnings.append(
            f"the departure at {leaves_at.astimezone(UTC):%Y-%m-%d %H:%M}Z is past, so this tests hours that are gone. "
            "If the vehicle has not left, give --depart-at now"
        )
    insist(obstacles.warnings, tested["options"])
    if isinstance(plan, TourPlan):
        what, driven = "every leg", sum(len(leg.passages["edges"]) for leg in plan.legs)
    else:
        what, driven = "the route", len((plan.passages or {})["edges"])
    if obstacles:
        barred = {(getattr(met, "leg", 1), met.seq) for met in obstacles}
        return obstacles, f"not allowed: {len(barred)} of {driven} passages"
    named = [*words(tested["avoid"], "avoid"), *words(tested["avoid_weather"], "avoid_weather")]
    named += ["the area"] * (tested["avoid_area"] is not None)
    vehicle = vehicle_words(tested["options"])
    said = [f"avoiding {', '.join(named)}"] * bool(named) + [f"for a vehicle of {vehicle}"] * bool(vehicle)
    said += [f"under {driver_words(tested['options'])}"] * ("driver" in (tested["options"] or {}))
    late = sum(" late: its window closes " in warning for warning in obstacles.warnings)
    said += [f"but windows missed: {late}"] * bool(late)
    if said:
        margin = (tested["options"] or {}).get("margin")
        said += [f"with a margin of {margin}"] * bool(margin)
        return obstacles, printable(", ".join([f"{what} is still allowed", *said]))
    return obstacles, "its roads are open, but there are no obstacles to test it against"
