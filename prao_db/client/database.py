"""The Python API's front: `connect`, and the `Database` that it gives."""

from typing import TYPE_CHECKING

from ..base.errors import InputError
from ..server.cluster import resolve_dsn
from ..server.session import Connection, Session, beside
from .api.closures import Closures
from .api.files import Files
from .api.forecasts import Forecasts
from .api.networks import Networks
from .api.routing import Routing
from .api.traffic import Traffic
from .api.upkeep import Upkeep

if TYPE_CHECKING:
    import sqlalchemy


class Database(Files, Routing, Networks, Closures, Traffic, Forecasts, Upkeep):
    """A database that holds one network. Made by `connect`, and safe to share between threads."""


def connect(dsn: "str | Connection | sqlalchemy.Engine | None" = None, *, database: str | None = None) -> Database:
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
