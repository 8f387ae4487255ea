"""The engine inside the server, fetching through PL/Python."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ..base.errors import PraoError
from . import BUILD
from .engine import Engine


class Host:
    def __init__(self, plpy: Any) -> None:
        self._plpy = plpy
        self._engine = Engine()
        self._plans: dict[str, Any] = {}
        self._blank = plpy.execute("SELECT (NULL::prao_internal.answer).*")[0]

    def _rows(self, name: str, arguments: Sequence[int]) -> Any:
        plan = self._plans.get(name)
        if plan is None:
            places = ", ".join(f"${number + 1}" for number in range(len(arguments)))
            statement = "SELECT" if name == "nothing" else f"SELECT * FROM prao_internal.fetch_{name}({places})"
            plan = self._plans[name] = self._plpy.prepare(statement, ["integer"] * len(arguments))
        return plan.execute(arguments)

    def _fetch(self, name: str, *arguments: int) -> list[tuple[Any, ...]]:
        return [tuple(row.values()) for row in self._rows(name, arguments)]

    def answer(self, query: Mapping[str, Any] | None) -> dict[str, Any]:
        if query is None:
            return {**self._blank, "status": "available", "reason": BUILD}
        try:
            # The state is read here, with the caller's rights, and never taken from the caller.
            answer = self._engine.answer(query, self._rows("state", ())[0], self._fetch)
        except PraoError as error:
            self._plpy.error(error.message, hint=error.hint, sqlstate=error.sqlstate)
        return {**self._blank, **answer, "stats": json.dumps(answer["stats"])}
