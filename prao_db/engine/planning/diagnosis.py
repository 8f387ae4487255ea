"""Why a trip has no route. Its obstacles are lifted one kind after another, to find which is in the way."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..rules.roads import Passage
from .planner import Planner

# The fields of a query that hold each kind, in the order that they are lifted.
_OBSTACLES = {
    "ends_only": ["local_bitmap"],
    "keywords": ["avoid", "avoid_bitmap", "area_edges"],
    "vehicle": ["vehicle"],
    "turns": ["turning"],
}


def untimed(query: Mapping[str, Any]) -> dict[str, Any]:
    """The same, with no weather to avoid, no closure, no stop, no driver and no weights."""
    lifted = {"stop_at": None, "penalties": None, "driver": None, "moving": False, "arrive_by_us": None}
    return {**query, "limits": [], "closing": False, "wait": False, **lifted}


def diagnose(planner: Planner) -> tuple[str, list[Passage]]:
    """The cause, and the fastest route that ignores it."""
    if planner.query["driver"]:
        unruled = Planner(planner.workspace, {**planner.query, "driver": None})
        if unruled.best().arrive_us < inf:
            return _hours_or_timing(planner)
        planner = unruled
    # What always opens in the end cannot keep out a vehicle that may stop anywhere.
    if (planner.anywhere.passages or planner.trip.gate.closes_for_good) and (passages := _path_without(planner)):
        return "timing", passages
    lifted: list[str] = []
    for cause, fields in _OBSTACLES.items():
        lifted += fields
        if any(planner.query[field] for field in fields) and (passages := _path_without(planner, *lifted)):
            return _keywords_or_area(planner) if cause == "keywords" else cause, passages
    return "not_connected", []


def _hours_or_timing(planner: Planner) -> tuple[str, list[Passage]]:
    """For a trip that only its driver's hours prevent. The rests may be there, and bring it into other weather."""
    calm: dict[str, Any] = {**planner.query, "limits": [], "closing": False, "penalties": None}
    calm |= {"traffic": False, "slow_limits": None}
    gate, is_timed = planner.trip.gate, planner.query["limits"] or planner.query["closing"]
    rested = Planner(planner.workspace, calm).best().passages if is_timed else []
    if any(gate.opens_at(passage, passage.enter_us) > passage.enter_us for passage in rested):
        return "timing", rested
    return "hours", _path_without(planner)


def _keywords_or_area(planner: Planner) -> str:
    if not planner.query["area_edges"] or not _path_without(planner, "local_bitmap", "area_edges"):
        return "keywords"
    return "keywords_and_area" if _path_without(planner, "local_bitmap", "avoid", "avoid_bitmap") else "area"


def _path_without(planner: Planner, *lifted: str) -> list[Passage]:
    """The fastest with no weather or closure, and none of the obstacles in these fields of the query."""
    return Planner(planner.workspace, untimed(planner.query) | {name: [] for name in lifted}).best().passages
