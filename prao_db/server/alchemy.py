"""SQLAlchemy's objects, as psycopg connections. It is slow to import, so they are known by what they can do."""

from typing import Any

import psycopg
from psycopg.conninfo import make_conninfo

from ..base.errors import ConnectionFailed, InputError

_WHAT_WILL_DO = (
    "Pass a DSN, or a synchronous psycopg 3 connection or SQLAlchemy URL, engine, connection or session. "
    "Async code can call it through asyncio.to_thread."
)


def dsn_in(source: Any) -> Any:
    """That of a URL, whatever driver it names. Anything else comes back as it is."""
    if not hasattr(source, "render_as_string"):
        return source
    _require_postgresql(source.get_backend_name(), "URL")
    settings = source.translate_connect_args(username="user", database="dbname")
    settings |= {name: ",".join(values) for name, values in source.normalized_query.items()}
    try:
        return make_conninfo(**settings) or "postgresql://"
    except psycopg.Error:
        raise InputError("the URL has a parameter that PostgreSQL does not know", "Keep only libpq's.") from None


def _require_postgresql(backend: str, what: str) -> None:
    if backend != "postgresql":
        raise InputError(f"the {what} is for {backend}", "Pass one for PostgreSQL.")


def is_lender(source: Any) -> bool:
    """Whether it is a Session or a Connection, whose transaction is the caller's."""
    is_async = hasattr(source, "run_sync")
    return (hasattr(source, "get_bind") or hasattr(source, "exec_driver_sql")) and not is_async


def lent_by(lender: Any) -> psycopg.Connection[Any]:
    """A session has another connection after each commit, so it is asked each time."""
    from sqlalchemy.exc import InvalidRequestError, OperationalError

    try:
        if hasattr(lender, "get_bind"):
            # So that a closure that was just added is obeyed.
            if lender.autoflush:
                lender.flush()
            lender = lender.connection()
        if not lender.in_transaction():
            # Its commit does nothing unless it knows that a transaction has begun.
            lender.begin()
        connection = lender.connection.driver_connection
    except (InvalidRequestError, OperationalError) as error:
        raise ConnectionFailed(f"cannot connect: {error}", "Check the session or the connection.") from None
    _require_postgresql(lender.dialect.name, "connection")
    if not isinstance(connection, psycopg.Connection):
        raise InputError(
            f"cannot share a transaction of the driver {lender.dialect.driver}"
            + ", used async" * lender.dialect.is_async,
            "Use postgresql+psycopg:// in the URL. Or pass the URL, for a connection that sees only what is committed.",
        )
    return connection


def taken_from(engine: Any) -> psycopg.Connection[Any] | str:
    """A connection for good, or the DSN if the engine has another driver."""
    if not hasattr(engine, "raw_connection") or hasattr(engine, "sync_engine"):
        raise InputError(f"cannot connect through a {type(engine).__name__}", _WHAT_WILL_DO)
    _require_postgresql(engine.dialect.name, "engine")
    if engine.dialect.driver != "psycopg":
        return str(dsn_in(engine.url))
    try:
        pooled = engine.raw_connection()
    except Exception as error:
        raise ConnectionFailed(f"cannot connect: {error}", "Check the engine's URL.") from None
    connection: Any = pooled.driver_connection
    # Taken out of the pool, so that these settings reach no other user of the engine.
    pooled.detach()
    # The engine's own connect hooks may have left their settings in an open transaction.
    connection.commit()
    connection.autocommit, connection.prepare_threshold = True, None
    connection._pool_handle = pooled
    return connection  # type: ignore[no-any-return]
