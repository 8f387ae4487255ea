"""A matrix's cells in flat arrays. As objects, a million would take far more memory than the index's cache may."""

from collections.abc import Callable, Iterator
from math import isnan, nan
from typing import Any, NamedTuple

from ..basics.buffers import zeros

_STATUSES = (None, "optimal", "feasible", "no_route", "undecided")
_CELLS_AT_A_TIME = 4096


class Cell(NamedTuple):
    status: str
    travel_s: float | None = None
    length_m: float | None = None
    remarks: int = 0


NO_ROUTE, UNDECIDED = Cell("no_route"), Cell("undecided")


class Cells:
    """Row after row. Each is None until it is known."""

    def __init__(self, count: int) -> None:
        self._statuses, self._remarks = bytearray(count), bytearray(count)
        self._travels_s, self._lengths_m = zeros("d", count), zeros("d", count)

    def __getitem__(self, place: int) -> Cell | None:
        if (status := _STATUSES[self._statuses[place]]) is None:
            return None
        if isnan(self._travels_s[place]):
            return Cell(status)
        return Cell(status, self._travels_s[place], self._lengths_m[place], self._remarks[place])

    def __setitem__(self, place: int, cell: Cell | None) -> None:
        status, travel_s, length_m, self._remarks[place] = cell or (None, None, None, 0)
        self._statuses[place] = _STATUSES.index(status)
        self._travels_s[place] = nan if travel_s is None else travel_s
        self._lengths_m[place] = nan if length_m is None else length_m

    def count(self, status: str | None) -> int:
        return self._statuses.count(_STATUSES.index(status))

    def unknown(self) -> Iterator[int]:
        """The places of those that are None."""
        place = -1
        while (place := self._statuses.find(0, place + 1)) >= 0:
            yield place

    def by_columns(self, width: int, statuses: list[str | None]) -> Iterator[int]:
        """The places of those that have one of these, column after column."""
        wanted = set(map(_STATUSES.index, statuses))
        for column in range(width):
            yield from [
                row * width + column for row, code in enumerate(self._statuses[column::width]) if code in wanted
            ]

    def as_row(self) -> dict[str, str]:
        """A prao_internal.cells, with each array as PostgreSQL writes one."""
        return {
            "status": _literal(self._statuses, _STATUSES.__getitem__),
            "travel_s": _literal(self._travels_s, repr).replace("nan", "NULL"),
            "length_m": _literal(self._lengths_m, repr).replace("nan", "NULL"),
            "remarks": _literal(self._remarks, str),
        }


def _literal(values: Any, show: Callable[[Any], Any]) -> str:
    firsts = range(0, len(values), _CELLS_AT_A_TIME)
    return "{" + ",".join(",".join(map(show, values[first : first + _CELLS_AT_A_TIME])) for first in firsts) + "}"
