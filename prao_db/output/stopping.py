"""Why a vehicle stands, in words."""

from .results import Route, Stop
from .wording import duration

_WAITS = {
    "deadline": "wait to leave",
    "window": "wait for a window",
    "weather": "wait for the weather",
    "closure": "wait for a closure",
    "weather or closure": "wait for the weather or a closure",
}


def stops_by_step(route: Route) -> dict[int, Stop]:
    """Those on the way and at the start, by the `seq` of the step that follows."""
    return {stop.seq: stop for stop in route.stops if stop.seq <= len(route.edges or ())}


def why_words(stop: Stop | None) -> str:
    """Such as "break", or "wait for the weather"."""
    return _WAITS.get(stop.why, stop.why) if stop else "wait"


def stop_note(stop: Stop | None) -> str:
    """Its reason and its place, and what it does for the driver's hours."""
    if stop is None:
        return ""
    counted = f", which counts as a {stop.rest}" * (stop.rest not in (None, stop.why))
    spare = f", with {_rounded_down(stop.spare_s)} of driving left" if stop.spare_s is not None and stop.seq > 1 else ""
    return why_words(stop) + f" at {stop.name}" * bool(stop.name) + counted + spare


def _rounded_down(seconds: float) -> str:
    return duration(seconds // 60 * 60 if seconds >= 60 else max(seconds, 0))


def _at_its_end(leg: Route) -> Stop | None:
    """At the stop where a tour's leg ends: the wait for its window, or else its service."""
    return next((stop for stop in leg.stops if stop.seq > len(leg.edges or ())), None)


def window_wait_s(leg: Route) -> float:
    return stop.wait_s if (stop := _at_its_end(leg)) and stop.why == "window" else 0


def stop_label(leg: Route, number: int) -> str:
    """What the stop at the end of a tour's leg is called."""
    stop = _at_its_end(leg)
    return f"stop {number}" + (f", {stop.name}" if stop and stop.name else "")


def late_words(leg: Route) -> str:
    stop = _at_its_end(leg)
    return f"{duration(max(stop.late_s, 1))} late" if stop and stop.late_s else ""


def driver_words(options: dict[str, object] | None) -> str:
    """The option `driver` as it was typed."""
    driver = (options or {}).get("driver")
    if not driver:
        return ""
    given = dict(driver) if isinstance(driver, dict) else {"rules": driver}
    rules = given.pop("rules", None)
    given.pop("clocks", None)
    state = [f"{name.replace('_', ' ')} {time}" for name, time in given.items()]
    return ", ".join([f"{rules.upper()} hours" if isinstance(rules, str) else "own rules", *state])
