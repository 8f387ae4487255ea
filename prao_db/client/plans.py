"""Routes that were saved as JSON, one or a batch."""

import json
from typing import Any, NamedTuple

from ..base.errors import InputError
from ..text.table import read_text

_LISTS = {"edges": int, "forward": bool, "waits_s": int | float}
_FIELDS = (*_LISTS, "depart_at", "source_fraction", "target_fraction")


class Plan(NamedTuple):
    """`passages` holds the arguments of `check_route` that say what is driven, or is None with no route.

    `request` is None in a file from a release that did not save it.
    """

    passages: dict[str, Any] | None
    request: dict[str, Any] | None = None
    reason: str | None = None
    line: int | None = None
    id: str | None = None


def read_plans(path: str) -> Plan | list[Plan]:
    text = read_text(path)
    try:
        saved = json.loads(text)
        return [_plan(trip) for trip in saved] if isinstance(saved, list) and saved else _plan(saved)
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is not one saved route, nor a saved batch", "Write it with `prao route --format json`."
        ) from None


def _plan(saved: dict[str, Any]) -> Plan:
    passages = {name: saved[name] for name in _FIELDS}
    found = passages["edges"] is not None
    if found and not all(isinstance(item, kind) for name, kind in _LISTS.items() for item in passages[name]):
        raise TypeError
    if not isinstance(saved.get("request"), dict | None):
        raise TypeError
    return Plan(passages if found else None, *map(saved.get, ("request", "reason", "line", "id")))
