"""Why a trip goes round or waits: what its obstacle-free route would meet."""

from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from typing import Any

from ..results import Obstacle, Route
from ..wording import printable, rezoned
from .frame import Frame
from .legs import Leg, held_at_start_s
from .times import TripTimes
from .words import listed

_NAMES = {
    "keyword": "{} (avoided)",
    "area": "the avoided area",
    "ends_only": "local access only ({})",
    "turn": "a forbidden turn ({})",
}
_NO_END = {"weather": ", to the end of the forecast", "closure": ", with no end"}
_APART = timedelta(minutes=15)


def _waits_beside(route: Route, direct: Route) -> list[float]:
    """The waits with which `direct` leaves each junction that it shares with `route` no sooner than that does."""
    leaves_s = {step.node: step.agg_cost + step.wait_s for step in route.steps[1:-1]}
    waits_s = [route.steps[0].wait_s]
    waited_s = waits_s[0]
    for step in direct.steps[1:-1]:
        waits_s.append(max(0, leaves_s.get(step.node, 0) - step.agg_cost - waited_s))
        waited_s += waits_s[-1]
    return waits_s


def _encounters(obstacles: Iterable[Obstacle]) -> list[list[Obstacle]]:
    """By cause. One that comes and goes, and is met again much further on, is another storm or another closure."""
    encounters: list[list[Obstacle]] = []
    latest: dict[tuple[str, str], list[Obstacle]] = {}
    for met in obstacles:
        key = met.cause, met.detail
        last = latest[key][-1] if key in latest else None
        if not last or (met.cause in _NO_END and met.seq > last.seq + 1 and met.enter_at > last.enter_at + _APART):
            latest[key] = []
            encounters.append(latest[key])
        latest[key].append(met)
    return encounters


def in_the_way(route: Route, direct: Route, replay: Callable[[list[float]], list[Obstacle]]) -> list[list[Obstacle]]:
    """A list for each thing met. `replay` tests `direct` with a wait before each of its edges.

    A route that has stood for a while goes round what is there by then, so `direct` is tested at those times too.
    """
    if not direct.edges:
        return []

    def driving(waits_s: list[float]) -> list[Obstacle]:
        # The waits only set the clock, so it does not matter what forbids them.
        return [met for met in replay(waits_s) if met.cause != "stop"]

    held_s = held_at_start_s(route)
    first = driving([held_s] + [0.0] * (len(direct.edges) - 1))
    encounters = _encounters(first)
    if route.edges and (route.wait_s or 0) > held_s:
        driven, told_until = set(route.edges), {(met.seq, met.cause, met.detail): met.until for met in first}

        def is_new(met: Obstacle) -> bool:
            until = told_until.get((met.seq, met.cause, met.detail), met.enter_at)
            return until is not None and until <= met.enter_at

        later = _encounters(met for met in driving(_waits_beside(route, direct)) if met.edge not in driven)
        encounters += [encounter for encounter in later if all(map(is_new, encounter))]
    return sorted(encounters, key=lambda encounter: encounter[0].enter_at)


def _packed(group: list[Obstacle], prefix: str, frame: Frame, times: TripTimes) -> dict[str, Any]:
    first, ends = group[0], [times.since_departure_s(met.until) for met in group if met.until]
    name = printable(_NAMES.get(first.cause, "{}").format(rezoned(first.detail, times.zone)))
    roads = listed(printable(met.name or "an unnamed road") for met in group)
    met_s = times.since_departure_s(first.enter_at)
    until = f", until {times.minute_after(max(ends))}" if len(ends) == len(group) else _NO_END.get(first.cause, "")
    lines = [met.geom["coordinates"] for met in group if met.geom]
    return {
        "name": name,
        "cause": first.cause,
        "text": f"{prefix}{name} on {roads} at {times.minute(met_s)}{until}",
        "metS": met_s,
        "spot": frame.middle(lines[0]),
        "extent": [frame.point(line[end]) for line in (lines[0], lines[len(lines) // 2], lines[-1]) for end in (0, -1)],
    }


def packed_obstacles(legs: Sequence[Leg], is_tour: bool, frame: Frame, times: TripTimes) -> list[dict[str, Any]]:
    return [
        _packed(group, f"to stop {stop}: " * is_tour, frame, times)
        for stop, leg in enumerate(legs, 2)
        for group in leg.in_the_way
    ]
