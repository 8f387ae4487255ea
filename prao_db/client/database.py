"""The Python API's front: `connect`, and the `Database` that it gives."""

from typing import TYPE_CHECKING

from ..base.errors import InputError
from ..server.alchemy import dsn_in
from ..server.cluster import resolve_dsn
from ..server.session import Session, beside
from .api.closures import Closures
from .api.files import Files
from .api.forecasts import Forecasts
from .api.networks import Networks
from .api.routing import Routing
from .api.traffic import Traffic
from .api.upkeep import Upkeep

if TYPE_CHECKING:
    from sqlalchemy import URL

    from ..server.session import Source
    from .stored_plans.plans import Plans


class Database(Files, Routing, Networks, Closures, Traffic, Forecasts, Upkeep):
    """A database that holds one network. Made by `connect`, and safe to share between threads."""

    @property
    def plans(self) -> "Plans":
        """The stored plans: saving, checking, watching and remedying them."""
        from .stored_plans.plans import Plans

        return Plans(self)


def connect(dsn: "Source | URL | None" = None, *, database: str | None = None) -> Database:
    """Open a database from a DSN, a psycopg connection, or a SQLAlchemy URL, engine, connection or session.

    With none: PRAO_DSN, else libpq's PG* variables, else the private local cluster. `database` names another
    database on the same server.
    """
    source = dsn_in(dsn)
    if source is None or isinstance(source, str):
        source = resolve_dsn(source)
        return Database(Session(source if database is None else beside(source, database)))
    if database is not None:
        raise InputError("database cannot change a connection or an engine", "Leave it out, or pass a DSN.")
    return Database(Session(source))
