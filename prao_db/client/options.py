"""The keyword arguments that are keys of `options`."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, TypeAlias, TypedDict

from ..base.errors import InputError
from ..text.times import instant

# A number for each keyword or weather limit, the name of a preset, or a list of those.
Figures: TypeAlias = Mapping[str, float] | str | Sequence[Mapping[str, float] | str]
Window: TypeAlias = Sequence[datetime | str | None] | None


class LaterOptions(TypedDict, total=False):
    """Those that can be given only by name."""

    traffic: bool | None
    slow_weather: Figures | None
    penalties: Figures | None
    driving_weight: float | None
    driver: Mapping[str, Any] | str | None
    arrive_by: datetime | str | None
    heading: float | None
    moving: bool | None
    windows: Iterable[Window] | None
    stop_names: Iterable[str | None] | None
    turn_at_stops: bool | None


OPTION_ARGUMENTS = ("vehicle", "ends_only", "u_turns", "margin", "stop_at", "strict", *LaterOptions.__annotations__)


def known_options(named: Mapping[str, Any]) -> Mapping[str, Any]:
    if unknown := sorted(named.keys() - set(OPTION_ARGUMENTS)):
        raise TypeError(f"got an unexpected keyword argument {unknown[0]!r}")
    return named


def words(given: Iterable[str] | str | None, name: str) -> list[str]:
    """A lone string is one word, and not a list of letters."""
    listed = (
        [] if given is None else list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    if not all(isinstance(word, str) for word in listed):
        raise InputError(f"{name} is {given!r}", "Give a list of strings.")
    if any("\0" in word for word in listed):
        raise InputError(f"{name} holds a NUL character", "Take it out.")
    return listed


def _as_json(value: Any, name: str) -> Any:
    """Durations and times become text, at any depth."""
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
        return f"{seconds:f} s" if seconds % 60 else f"{seconds // 60:.0f} min"
    if isinstance(value, datetime):
        return instant(value, name).isoformat()
    if isinstance(value, Mapping):
        return {key: _as_json(each, name) for key, each in value.items()}
    is_list = isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", None) != 0
    return [_as_json(each, name) for each in value] if is_list else value


def _driver(value: Any) -> Any:
    return {"rules": value} if isinstance(value, str | list) else value


def with_options(options: Mapping[str, Any] | None, **named: Any) -> Mapping[str, Any] | None:
    """Those that are not None take the place of their keys. A vehicle and a driver do so part by part."""
    given = {name: value for name, value in named.items() if value is not None}
    if not given:
        return options
    if not isinstance(options, Mapping | None):
        raise InputError(f"options is {options!r}", "Give a mapping, like {'max_labels': 100000}.")
    merged = {**(options or {}), **given}
    merged |= {name: words(given[name], name) for name in given.keys() & {"ends_only", "stop_at"}}
    timed = given.keys() & {"margin", "driver", "arrive_by", "windows", "stop_names"}
    merged |= {name: _as_json(given[name], name) for name in timed}
    for name in given.keys() & (options or {}).keys() & {"vehicle", "driver"}:
        earlier, later = (options or {})[name], merged[name]
        if name == "driver":
            earlier, later = _driver(earlier), _driver(later)
        if isinstance(earlier, Mapping) and isinstance(later, Mapping):
            # A tour's clocks would hide the driver's new state.
            merged[name] = {key: value for key, value in earlier.items() if key != "clocks"} | dict(later)
    return merged


def gathered(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments of `Database.route`, with those that are keys of `options` moved there."""
    rest = dict(arguments)
    options = with_options(rest.pop("options", None), **{name: rest.pop(name, None) for name in OPTION_ARGUMENTS})
    return rest if options is None else rest | {"options": options}
