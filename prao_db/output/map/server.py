"""What the map asks of the database."""

from typing import Any

from ...server.session import Connection


class Server:
    """Calls the functions of sql/reporting/map.sql, for a query that is checked and snapped only once."""

    def __init__(self, connection: Connection, query: str) -> None:
        self._connection, self._query = connection, query
        statement = (
            "SELECT (q).horizon, cardinality((q).limits), (q).closing FROM (SELECT %s::prao_internal.query) given (q)"
        )
        self.horizon, self.limit_count, self.closing = self._rows(statement, [query])[0]

    def _rows(self, statement: str, parameters: list[Any]) -> list[Any]:
        return self._connection.execute(statement, parameters).fetchall()

    def call(self, function: str, *arguments: tuple[str, Any]) -> list[Any]:
        """Each argument is a type and a value."""
        places = ", ".join(f"%s::{kind}" for kind, _ in arguments)
        return self._rows(f"SELECT * FROM prao_internal.{function}({places})", [value for _, value in arguments])

    def ask(self, function: str, *arguments: tuple[str, Any]) -> list[Any]:
        return self.call(function, ("prao_internal.query", self._query), *arguments)
