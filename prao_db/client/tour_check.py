"""Re-testing a planned tour against today's roads and forecast."""

import json
import warnings
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from ..base.errors import InputError, PraoWarning
from ..output.results import LegObstacle, Obstacle, Tour, from_row
from ..server.session import Connection, Session
from ..text.times import instant
from .plans import TourPlan, plan_of
from .request import trip_request
from .searching import in_one_state
from .tour_stops import Stops

_LEG_TYPES = "boolean timestamptz bigint[] boolean[] float8[] float8 float8"


def check_tour(
    session: Session, tour: Tour | TourPlan, depart_at: datetime | str | None, obstacles: Mapping[str, Any]
) -> list[Obstacle]:
    """Each leg leaves when the one before it would now arrive and be served, so a delay reaches all that follow."""
    plan = plan_of(tour) if isinstance(tour, Tour) else tour
    if not plan.legs:
        raise InputError(f"there is no whole tour to check: {plan.reason}", "Check only tours that were found.")
    leaves_first_at = instant(depart_at or plan.legs[0].passages["depart_at"], "depart_at").astimezone(UTC)
    request = trip_request(0, 0, depart_at=leaves_first_at, **obstacles)

    def check(connection: Connection) -> tuple[list[Obstacle], list[str]]:
        between, leaves_at, met = Stops(connection, request), leaves_first_at, list[Obstacle]()
        # A file may have been edited.
        between.service_s([f"{leg.service_s:f} s" for leg in plan.legs], len(plan.legs))
        for n, leg in enumerate(plan.legs, 1):
            driven = leg.passages | {"waits_s": list(map(float, leg.passages["waits_s"]))}
            columns = map(driven.get, ("edges", "forward", "waits_s", "source_fraction", "target_fraction"))
            (rows, takes_us), heard = between.ask(
                "client_check_leg", _LEG_TYPES, request.avoid_area is not None, leaves_at, *columns
            )
            met += [from_row(LegObstacle, row | {"leg": n}) for row in json.loads(rows)]
            arrive_at = leaves_at + timedelta(microseconds=takes_us)
            between.note(n, heard + between.serve(n, leg, arrive_at))
            leaves_at = arrive_at + timedelta(seconds=leg.service_s)
        # A forbidden turn within a leg would be taken for one at a stop.
        if all(obstacle.cause != "turn" for obstacle in met):
            between.note_turns()
        return met, between.warnings

    met, heard = in_one_state(session, check)
    for warning in heard:
        warnings.warn(warning, PraoWarning, stacklevel=3)
    return met
