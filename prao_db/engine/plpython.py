"""The engine inside the server, fetching through PL/Python."""

import json
from collections.abc import Callable, Mapping, Sequence
from time import monotonic
from typing import Any

from ..base.errors import PraoError
from . import BUILD
from .engine import Engine
from .store.cache import Fetch, type_of

# As in prao_internal.tell_progress.
_SECONDS_BETWEEN_NOTICES = 3


class Host:
    def __init__(self, plpy: Any) -> None:
        self._plpy = plpy
        self._engine = Engine()
        self._plans: dict[str, Any] = {}
        self._blank = plpy.execute("SELECT (NULL::prao_internal.answer).*")[0]

    def _rows(self, name: str, arguments: Sequence[Any]) -> Any:
        plan = self._plans.get(name)
        if plan is None:
            places = ", ".join(f"${number + 1}" for number in range(len(arguments)))
            statement = "SELECT" if name == "nothing" else f"SELECT * FROM prao_internal.fetch_{name}({places})"
            plan = self._plans[name] = self._plpy.prepare(statement, list(map(type_of, arguments)))
        return plan.execute(arguments)

    def _fetch(self, name: str, *arguments: Any) -> list[tuple[Any, ...]]:
        return [tuple(row.values()) for row in self._rows(name, arguments)]

    def _run(self, task: Callable[..., Any], *given: Any) -> Any:
        try:
            # The state is read here, with the caller's rights, and never taken from the caller.
            return task(*given, self._rows("state", ())[0], self._fetch)
        except PraoError as error:
            self._plpy.error(error.message, hint=error.hint, sqlstate=error.sqlstate)

    def answer(self, query: Mapping[str, Any] | None, path: Mapping[str, Any] | None) -> dict[str, Any]:
        """It replays the path if there is one, and else searches."""
        if query is None:
            return {**self._blank, "status": "available", "reason": BUILD}
        if path is not None:
            return {**self._blank, **self._run(self._engine.replay, query, path)}
        answer = self._run(self._engine.answer, query)
        return {**self._blank, **answer, "stats": json.dumps(answer["stats"])}

    def work(self, task: str, plan: str) -> str:
        """A matrix, a reach or alternatives, from JSON to JSON."""
        told_at = monotonic()

        def tell(what: str, done: int, total: int) -> None:
            nonlocal told_at
            if monotonic() > told_at + _SECONDS_BETWEEN_NOTICES:
                self._plpy.notice(f"{what}: {done} of {total}")
                told_at = monotonic()

        def search(given: Any, state: Mapping[str, Any], fetch: Fetch) -> Any:
            if task == "alternatives":
                return self._engine.alternatives(given, state, fetch)
            return (self._engine.matrix if task == "matrix" else self._engine.reach)(given, state, fetch, tell)

        def work(state: Mapping[str, Any], fetch: Fetch) -> str:
            return self._engine.within_memory(lambda: json.dumps(search(json.loads(plan), state, fetch)))

        found: str = self._run(work)
        return found


_hosts: list[Host] = []


def host(plpy: Any) -> Host:
    """The session's one host, so that all its functions share a cache."""
    if not _hosts:
        _hosts.append(Host(plpy))
    return _hosts[0]
