"""Roads for local access are closed, but for those that a trip needs.

Most trips need none, so they are opened in steps, each after a search has failed. First come the pockets round the two
ends, and then the fewest that join those. A closure with no end counts as a road that is gone.
"""

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

from ..rules.hours import held_until
from ..rules.roads import Passage
from ..search.outcome import Outcome
from ..search.workspace import Workspace
from ..store.rows import damaged
from .diagnosis import diagnose, untimed
from .planner import Planner

# So much that no road is opened only to save time.
_DAY_US = 8.64e10


class Searched(NamedTuple):
    """The planner's query has the roads that were opened. With no route, `passages` ignore the `cause`."""

    planner: Planner
    best: Outcome
    passages: list[Passage]
    cause: str | None = None


def search_trip(workspace: Workspace, query: Mapping[str, Any]) -> Searched:
    if query["arrive_by_us"] is None:
        held_us = query["held_until_us"]
        return _opening_roads(workspace, query if held_us is None else held_until(query, held_us))
    from .deadline import Deadline, unweighted

    planner, best, passages, cause = _opening_roads(workspace, unweighted(query))
    by_us = query["arrive_by_us"] - query["margin_us"]
    if cause is not None:
        return Searched(planner, best, passages, cause)
    if best.arrive_us > by_us:
        return Searched(
            planner, Outcome([], inf, inf if best.floor_us > by_us else best.floor_us), passages, "deadline"
        )
    weights = {name: query[name] for name in ("penalties", "driving_weight")}
    planner, best = Deadline(workspace, planner, best).latest(weights)
    return Searched(planner, best, best.passages)


def _opening_roads(workspace: Workspace, query: Mapping[str, Any]) -> Searched:
    while True:
        planner = Planner(workspace, query)
        best = planner.best()
        if best.arrive_us < inf:
            return Searched(planner, best, best.passages)
        cause, passages = diagnose(planner)
        further = _opened_further(workspace, query, cause) if may_open_further(query, cause) else None
        if further is None:
            return Searched(planner, best, passages, cause)
        query = further


def may_open_further(query: Mapping[str, Any], cause: str) -> bool:
    return cause == "ends_only" or (cause == "timing" and bool(query["closing"] and query["local_bitmap"]))


def _opened_further(workspace: Workspace, query: Mapping[str, Any], cause: str) -> Mapping[str, Any] | None:
    """None if weather, or a closure that ends, is what is in the way."""
    needed = _round_lasting_closures(workspace, query) if cause == "timing" else None
    if cause == "timing" and not needed:
        return None
    if query["opened"] is None:
        query = {**query, "opened": workspace.ask("pockets", query)}
        if query["opened"]:
            return query
    needed = needed or _round_lasting_closures(workspace, query) or _arcs_needed(workspace, untimed(query), _DAY_US)
    if not needed:
        raise damaged("its keywords are not those of prao.edge")
    return {**query, "opened": sorted({*query["opened"], *needed}), "forced": len(needed)}


def _round_lasting_closures(workspace: Workspace, query: Mapping[str, Any]) -> list[int] | None:
    """Under a great penalty a closure that is yet to begin may seem to have begun, so the least is tried next."""
    if not query["closing"]:
        return None
    lasting = untimed(query) | {"closing": True, "lasting_only": True}
    fewest = _arcs_needed(workspace, lasting, _DAY_US)
    return _arcs_needed(workspace, lasting, 1) if fewest is None else fewest


def _arcs_needed(workspace: Workspace, query: Mapping[str, Any], penalty_us: float) -> list[int] | None:
    """The ids of the local arcs that are not open, on the best route where each costs this much more."""
    planner = Planner(workspace, {**query, "local_penalty_us": penalty_us, "disabled": [*query["disabled"], "probe"]})
    best = planner.best()
    if best.arrive_us == inf:
        return None
    return [passage.arc_id() for passage in best.passages if planner.trip.gate.is_short_cut(passage)]
