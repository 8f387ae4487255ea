"""Directions in the exports. Where they cannot be had, an export says why and gives all the rest."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..base.errors import PraoError
from .records import error_text, record
from .results import Direction, Route, directions_of


class Guidance(NamedTuple):
    """A list for each route, or else empty lists and the reason that they `lack`."""

    directions: list[list[Direction]]
    lack: str | None = None


def guidance(routes: Sequence[Route]) -> Guidance:
    try:
        return Guidance(directions_of(routes))
    except PraoError as error:
        return Guidance([[] for _ in routes], f"no directions: {error_text(error)}")


def with_directions(records: list[dict[str, Any]], routes: Sequence[Route]) -> list[dict[str, Any]]:
    """The routes' records, each with the key `directions`, which is None where they cannot be had."""
    listed, lack = guidance(routes)
    return [
        saved | {"directions": None if lack else list(map(record, directions))}
        for saved, directions in zip(records, listed, strict=True)
    ]
