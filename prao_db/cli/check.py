"""`prao check`."""

import argparse
import re
import warnings
from collections import Counter
from collections.abc import Callable
from datetime import datetime
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError, PraoWarning
from . import route_flags as flags
from .common import Commands, add_command, database

if TYPE_CHECKING:
    from ..client.database import Database
    from ..client.plans import Plan, TourPlan
    from ..output.results import Obstacle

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
    say = print if arguments.format == "table" else flags.tell
    if isinstance(plans, list):
        return _check_batch(arguments, plans, depart_at, say)
    if isinstance(plans, Plan) and plans.passages is None:
        raise InputError(f"{typed} holds no route: {plans.reason}", "Check only routes that were found.")
    with database(arguments) as db:
        obstacles, verdict = _check_plan(db, plans, flags.given(arguments), depart_at)
    kind = LegObstacle if isinstance(plans, TourPlan) else Obstacle
    flags.show(export(obstacles, arguments.format, depart_at.tzinfo if depart_at else None, kind, arguments.units))
    say(verdict)
    return flags.NO_ROUTE if obstacles else 0


def _check_batch(
    arguments: argparse.Namespace, plans: "list[Plan]", depart_at: datetime | None, say: Callable[[str], None]
) -> int:
    from ..output.exports import export
    from ..output.records import BatchObstacle, error_text
    from ..output.wording import printable

    given, rows, verdicts = flags.given(arguments), [], []
    outcomes: Counter[str] = Counter()
    with database(arguments) as db:
        for number, plan in enumerate(plans, 1):
            label = plan.id or (f"line {plan.line}" if plan.line else f"trip {number}")
            if plan.passages is None:
                outcomes["with no route to check"] += 1
                verdicts.append(f"{label}: there is no route to check: {plan.reason}")
                continue
            with warnings.catch_warnings(record=True, action="always", category=PraoWarning) as heard:
                try:
                    obstacles, verdict = _check_plan(db, plan, given, depart_at)
                except InputError as error:
                    outcomes["error"] += 1
                    flags.tell(f"error: {label}: {error_text(error)}")
                    continue
            for warning in heard:
                flags.tell(f"warning: {label}: {warning.message}")
            outcomes["not allowed" if obstacles else "with nothing found"] += 1
            rows += [BatchObstacle(obstacle, plan.line, plan.id) for obstacle in obstacles]
            verdicts.append(f"{label}: {verdict}")
    flags.show(export(rows, arguments.format, depart_at.tzinfo if depart_at else None, BatchObstacle, arguments.units))
    for verdict in verdicts:
        say(printable(verdict))
    flags.tell("trips: " + ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common()))
    if outcomes["error"] or outcomes["with no route to check"] == len(plans):
        return 1
    return flags.NO_ROUTE if rows else 0


def _check_plan(
    db: "Database", plan: "Plan | TourPlan", given: dict[str, Any], depart_at: datetime | None
) -> "tuple[list[Obstacle], str]":
    """What the plan meets, and the verdict in words."""
    from ..client.plans import TourPlan
    from ..client.request import obstacles_to_check, words
    from ..client.tour_check import check_tour
    from ..output.wording import printable, vehicle_words

    tested = obstacles_to_check(plan.request, **given)
    if isinstance(plan, TourPlan):
        what, driven = "every leg", sum(len(leg.passages["edges"]) for leg in plan.legs)
        obstacles = check_tour(db._session, plan, depart_at, tested)
    else:
        passages = dict(plan.passages or {})
        if depart_at:
            passages["depart_at"] = depart_at
        what, driven = "the route", len(passages["edges"])
        obstacles = db.check_route(**passages, **tested)
    if obstacles:
        barred = {(getattr(met, "leg", 1), met.seq) for met in obstacles}
        return obstacles, f"not allowed: {len(barred)} of {driven} passages"
    named = [*words(tested["avoid"], "avoid"), *words(tested["avoid_weather"], "avoid_weather")]
    named += ["the area"] * (tested["avoid_area"] is not None)
    vehicle = vehicle_words(tested["options"])
    if said := [f"avoiding {', '.join(named)}"] * bool(named) + [f"for a vehicle of {vehicle}"] * bool(vehicle):
        margin = (tested["options"] or {}).get("margin")
        said += [f"with a margin of {margin}"] * bool(margin)
        return [], printable(", ".join([f"{what} is still allowed", *said]))
    return [], "its roads are open, but there are no obstacles to test it against"
