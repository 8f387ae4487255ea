"""The Python API."""

from types import TracebackType
from typing import TYPE_CHECKING, Self

from .._cluster import resolve_dsn
from .._errors import InputError
from .._session import Connection, Session, beside
from ..forecasts.api import ForecastMethods
from ..networks.api import NetworkMethods
from .administration import AdministrationMethods
from .reporting import ReportingMethods
from .routing import RoutingMethods

if TYPE_CHECKING:
    from sqlalchemy import Engine


class Database(RoutingMethods, ReportingMethods, NetworkMethods, ForecastMethods, AdministrationMethods):
    """A database that holds one network. Made by `connect`, and safe to share between threads."""

    def close(self) -> None:
        """Close the connection, unless it was lent."""
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()


def connect(dsn: "str | Connection | Engine | None" = None, *, database: str | None = None) -> Database:
    """Open a database from a DSN, a psycopg connection or a SQLAlchemy engine.

    With none: PRAO_DSN, else libpq's PG* variables, else the private local cluster. `database` names another
    database on the same server.
    """
    if dsn is None or isinstance(dsn, str):
        dsn = resolve_dsn(dsn)
        return Database(Session(dsn if database is None else beside(dsn, database)))
    if database is not None:
        raise InputError("database cannot change a connection or an engine", "Leave it out, or pass a DSN.")
    return Database(Session(dsn))
