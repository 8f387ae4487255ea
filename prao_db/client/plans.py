"""Routes that were saved as JSON: one, a tour or a batch."""

from typing import Any, NamedTuple

from ..base.errors import InputError
from ..output.records import tour_record
from ..output.results import Route, Tour, tour_request
from ..text.json_text import parse_json
from ..text.table import read_text

_LISTS = {"edges": int, "forward": bool, "waits_s": int | float}
_FIELDS = (*_LISTS, "depart_at", "source_fraction", "target_fraction")


class Plan(NamedTuple):
    """`passages` holds the arguments of `check_route` that say what is driven, or is None with no route.

    `request` and `time_zone` are None in a file from a release that did not save them.
    """

    passages: dict[str, Any] | None
    request: dict[str, Any] | None = None
    reason: str | None = None
    line: int | None = None
    id: str | None = None
    time_zone: str | None = None


class LegPlan(NamedTuple):
    """`service_s` is spent at the vertex `node`, which is negative where the leg ends in mid-edge."""

    passages: dict[str, Any]
    node: int
    service_s: float


class TourPlan(NamedTuple):
    """It has no `legs` if the tour did not reach its last stop."""

    legs: list[LegPlan]
    request: dict[str, Any] | None
    reason: str | None
    time_zone: str | None


def read_plans(path: str) -> Plan | TourPlan | list[Plan]:
    text = read_text(path)
    try:
        saved = parse_json(text, path)
        if isinstance(saved, dict) and "legs" in saved:
            return _tour_plan(saved)
        return [_plan(trip) for trip in saved] if isinstance(saved, list) and saved else _plan(saved)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{path} is not one saved route, nor a saved tour or batch", "Write it with `prao route --format json`."
        ) from None


def _plan(saved: dict[str, Any]) -> Plan:
    passages = {name: saved[name] for name in _FIELDS}
    found = passages["edges"] is not None
    if found and not all(isinstance(item, kind) for name, kind in _LISTS.items() for item in passages[name]):
        raise TypeError
    if not isinstance(saved.get("request"), dict | None) or not isinstance(saved.get("time_zone"), str | None):
        raise TypeError
    return Plan(passages if found else None, *map(saved.get, ("request", "reason", "line", "id", "time_zone")))


def _tour_plan(saved: dict[str, Any]) -> TourPlan:
    legs, first = [], _plan(saved["legs"][0])
    first = first._replace(request=tour_request(first.request, saved["legs"][0].get("stats") or {}))
    for leg in saved["legs"]:
        if (passages := _plan(leg).passages) is None:
            return TourPlan([], first.request, saved["reason"], first.time_zone)
        legs.append(LegPlan(passages, int(leg["steps"][-1]["node"]), float(leg["service_s"])))
    return TourPlan(legs, first.request, None, first.time_zone)


def passages_of(route: Route) -> dict[str, Any]:
    return {name: getattr(route, name) for name in _FIELDS}


def plan_of(trip: Route | Tour) -> Plan | TourPlan:
    if isinstance(trip, Tour):
        return _tour_plan(tour_record(trip))
    return Plan(passages_of(trip) if trip.found else None, trip.request, trip.reason)
