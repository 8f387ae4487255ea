"""What routing a tour and checking one share."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from ..server.session import Connection
from .calls import hearing
from .plans import LegPlan
from .request import Request

_WHOLE = "json_populate_record(NULL::prao_internal.query, %s::json)"


class Stops:
    """Asks the server about a tour's stops as its legs go by, and gathers the warnings."""

    def __init__(self, connection: Connection, request: Request) -> None:
        self._connection = connection
        statement = "SELECT * FROM prao_internal.client_tour(%s::json)"
        ((self._whole, self._of_all),) = connection.execute(statement, [request.json()])
        self._driven: list[tuple[int, int, bool]] = []
        self.warnings: list[str] = list(self._of_all)

    def ask(self, function: str, types: str, *arguments: Any) -> tuple[Any, list[str]]:
        """The row and the warnings of a function whose first argument is the tour's query."""
        places = ", ".join(f"%s::{name}" for name in types.split())
        statement = f"SELECT * FROM prao_internal.{function}({_WHOLE}, {places})"
        (row,), heard = hearing(self._connection, statement, [self._whole, *arguments])
        return row, heard

    def service_s(self, intervals: list[str], legs: int) -> list[float]:
        statement = "SELECT prao_internal.service_s(%s::text[]::interval[], %s::integer)"
        return list(self._connection.execute(statement, [intervals, legs], binary=True).fetchall()[0][0])

    def serve(self, n: int, leg: LegPlan, arrive_at: datetime) -> list[str]:
        """End leg n, counted from 1, and give the warnings about standing at its stop."""
        arcs = list(zip(leg.passages["edges"], leg.passages["forward"], strict=False))
        self._driven += [(n, *arc) for arc in arcs]
        if not leg.service_s:
            return []
        place = (leg.node, *(arcs[-1] if arcs else (None, None)), leg.passages["target_fraction"])
        types = "integer bigint bigint boolean float8 timestamptz float8"
        return list(self.ask("service_warnings", types, n + 1, *place, arrive_at, leg.service_s)[0][0])

    def note(self, n: int, of_leg: Iterable[str]) -> None:
        self.warnings += [f"leg {n}: {warning}" for warning in of_leg if warning not in self._of_all]

    def note_turns(self) -> None:
        if self._driven:
            columns = map(list, zip(*self._driven, strict=True))
            self.warnings += self.ask("turn_warnings", "integer[] bigint[] boolean[]", *columns)[0][0]
