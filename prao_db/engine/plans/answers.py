"""A prao_internal.answer, for a trip that is searched or for a given path that is driven again."""

from collections.abc import Mapping
from math import ceil, inf
from typing import Any

from ..basics.counts import Counts
from ..planning.advice import advice
from ..planning.local_access import Searched, search_trip
from ..rules.costing import Costing
from ..rules.gate import Gate
from ..rules.roads import Passage
from ..rules.slowing import Slowing, costing_of
from ..rules.standing import Standing
from ..search.outcome import Outcome
from ..search.workspace import Workspace
from .given_path import passages_of
from .hindrances import hindrance, hindrances
from .slack import slack_of
from .stops import hours_kept, planned_stops, where_hours_run_out
from .timed_plan import timed_plan
from .worst import worst_met


def answer(workspace: Workspace, query: Mapping[str, Any]) -> dict[str, Any]:
    return _answer(workspace, query, search_trip(workspace, query))


def answers(workspace: Workspace, query: Mapping[str, Any], most: int) -> list[dict[str, Any]]:
    """The best route and its alternatives, or the one answer that says why there is none."""
    from ..planning.alternatives import AS_ASKED, Alternatives

    searched = search_trip(workspace, query)
    alternatives, found = Alternatives(searched.planner, searched.best), []
    routes = [searched.best] if searched.best.passages else []
    if routes and query["arrive_by_us"] is None:
        routes = alternatives.routes(most)
    elif routes:
        routes = alternatives.in_time(most, {**searched.planner.query, **{name: query[name] for name in AS_ASKED}})
    for route in routes:
        route = route._replace(floor_us=searched.best.floor_us if route is routes[0] else -inf)
        found.append(_answer(workspace, query, Searched(searched.planner, route, route.passages)))
        found[-1]["stats"]["shared"] = round(alternatives.shared(route, routes[0]), 4)
    return found or [_answer(workspace, query, searched)]


def _answer(workspace: Workspace, query: Mapping[str, Any], searched: Searched) -> dict[str, Any]:
    planner, best, passages, cause = searched
    gate, stats = planner.trip.gate, planner.trip.counts.stats() | {"fetches": workspace.cache.fetches}
    soonest_us = min(planner.soonest_us(), best.arrive_us) if best.floor_us < inf else None
    found = timed_plan(gate, passages, query["start_us"]) | {
        "status": best.status(),
        "cause": cause,
        "lower_bound_us": soonest_us,
        "engine": "python",
        "stats": stats,
    }
    if planner.query is not query:
        found |= {"opened": planner.query["opened"], "forced": planner.query["forced"]}
    if cause is None:
        found |= (
            _weight(gate.costing, query, best)
            | _losses(gate.costing, passages)
            | _leeway(workspace, gate, query, passages)
        )
        if found["waits_us"]:
            found["planned_stops"] = planned_stops(workspace.cache, gate, query, passages)
    elif cause == "hours" and (broken := where_hours_run_out(planner.trip, passages)):
        found["hindrances"] = [hindrance(broken[0], "hours", broken[1])]
    elif cause != "deadline" and not (query["driver"] or query["moving"]):
        found |= advice(planner)
    if cause == "timing":
        closed = [passage for passage in passages if gate.opens_at(passage, passage.enter_us) > passage.enter_us]
        found["hindrances"] = _hindrances(workspace, gate, query, closed[:1] + closed[1:][-1:])
    stats["cache_bytes"] = workspace.cache.size()
    return found


def replay(workspace: Workspace, query: Mapping[str, Any], path: Mapping[str, Any]) -> dict[str, Any]:
    """Takes a prao_internal.path. It is timed and tested as a search would, so the two cannot disagree."""
    opened = path["between_ends"] and search_trip(workspace, path["between_ends"]).planner.query["opened"]
    gate = Gate(workspace.cache, query, costing_of(workspace.cache, query), Counts())
    passages, keeps_road_rules = passages_of(gate, query, path)
    found = timed_plan(gate, passages, query["start_us"]) | {"status": "optimal", "opened": opened, "engine": "python"}
    drivable = passages if keeps_road_rules else [passage for passage in passages if passage.tail >= 0]
    leeway = _leeway(workspace, gate, query, drivable)
    rows = _hindrances(workspace, gate, query, drivable) + leeway.get("hindrances", [])
    if query["arrive_by_us"] is not None and drivable:
        late_us = drivable[-1].leave_us + query["margin_us"] - query["arrive_by_us"]
        rows += [hindrance(drivable[-1].seq, "deadline", f"{ceil(late_us / 6e7)} min late")] * (late_us > 0)
    return found | _losses(gate.costing, drivable) | leeway | {"hindrances": rows, "keeps_road_rules": keeps_road_rules}


def _weight(costing: Costing, query: Mapping[str, Any], best: Outcome) -> dict[str, float]:
    """Where nothing can stand, the search has left `driving_weight` out."""
    scale = query["driving_weight"] / (costing.weights.least if costing.weights else 1)
    if scale == 1 and costing.weights is None:
        return {}
    start_us = query["start_us"]
    return {
        "weight_us": scale * (best.weight_us - start_us),
        "least_weight_us": scale * max(best.floor_us - start_us, 0),
    }


def _losses(costing: Costing, passages: list[Passage]) -> dict[str, Any]:
    return costing.pace.losses(passages) if isinstance(costing.pace, Slowing) else {}


def _hindrances(
    workspace: Workspace, gate: Gate, query: Mapping[str, Any], passages: list[Passage]
) -> list[dict[str, Any]]:
    return hindrances(gate, Standing(workspace.cache, gate, query, query["stop_at"]), passages, bool(query["moving"]))


def _leeway(workspace: Workspace, gate: Gate, query: Mapping[str, Any], passages: list[Passage]) -> dict[str, Any]:
    """What is left of a driver's hours. Then the slack and the worst weather, where the query asks for them."""
    found = hours_kept(workspace.cache, query, passages) if query["driver"] else {}
    if not (query["slack_us"] and passages):
        return found
    slack, deadline_us = slack_of(gate, query, passages), query["arrive_by_us"] or inf
    spares = [(found.get("spare_us", inf), f"the driver's {found.get('spare_of')}")]
    for spare_us, cause in [*spares, (deadline_us - passages[-1].leave_us, "the deadline")]:
        if slack and spare_us < 1e6 * slack["late_s"]:
            slack = slack | {"late_s": spare_us // 1e6, "late_cause": cause} if spare_us >= 0 else None
    return found | {
        "slack": slack,
        "worst": [worst_met(gate.weather, limit, passages) for limit in gate.weather.limits],
    }
