"""One connection, owned or lent, with its errors translated."""

import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.pq import TransactionStatus
from psycopg.rows import tuple_row

from ..base.errors import ConnectionFailed, DatabaseError, InputError, PraoError
from .alchemy import is_lender, lent_by, taken_from
from .interruption import atomic, settle

if TYPE_CHECKING:
    import sqlalchemy.orm

Connection: TypeAlias = psycopg.Connection[Any]
Source: TypeAlias = "str | Connection | sqlalchemy.Engine | sqlalchemy.Connection | sqlalchemy.orm.Session"
Result = TypeVar("Result")

_CONNECT_TIMEOUT_S = 10
_NOT_INSTALLED = re.compile(r'"prao(_internal)?[".]|function (public\.)?prao_')
_READ_ATTEMPTS = 3
_CONFLICTS = ("40001", "40P01")
# For the server's own errors, which name no remedy or one that does not apply here.
_REMEDIES = {
    "25006": "Write to the primary, outside any read-only transaction.",
    "2BP01": "Drop or change those objects first.",
    "42501": "Have the owner run this, or give access with prao_grant(role, 'reader', 'dispatcher' or 'writer').",
    "53200": "Lower the options max_labels and cache_mb. The owner can cap both in prao.ceiling.",
    "57014": "Raise statement_timeout if that is what stopped it.",
    **dict.fromkeys(_CONFLICTS, "Another transaction was in the way. Run this one again."),
}


def translate(error: psycopg.Error) -> PraoError:
    state, diagnostics = error.sqlstate or "", error.diag
    message = diagnostics.message_primary or str(error).strip()
    if diagnostics.message_detail and state[:2] in ("23", "2B"):
        message += f": {diagnostics.message_detail[:300]}"
    if state[:2] in ("22", "23") or (not state and not isinstance(error, psycopg.OperationalError)):
        return InputError(message, diagnostics.message_hint, state or None)
    if not state or state.startswith(("08", "57P")):
        return ConnectionFailed(message, "Check that the server is running, then try again.", state or None)
    if state in ("3F000", "42P01", "42883") and _NOT_INSTALLED.search(message):
        return DatabaseError("prao-db is not installed in this database", "Run `prao init`.", state)
    # The server's hint for dependent objects is CASCADE, which would drop them.
    hint = None if state == "2BP01" else diagnostics.message_hint
    return DatabaseError(message, hint or _REMEDIES.get(state), state)


def dsn_settings(dsn: str) -> dict[str, Any]:
    if url := re.match(r"postgres(?:ql)?(?:\+\w+)?://([^/]*)([^?]*)(.*)", dsn, re.DOTALL):
        authority, path, _ = url.groups()
        if authority.count("@") > 1 or "@" in path:
            # libpq would take part of such a password for the host, port or database, and print it.
            raise InputError("the DSN holds an unescaped @ or /, perhaps in its password", "Write them as %40 and %2F.")
        # Without the driver that a SQLAlchemy URL names.
        dsn = "postgresql://" + "".join(url.groups())
    try:
        return conninfo_to_dict(dsn)
    except (psycopg.Error, UnicodeError):
        # libpq's own message quotes the string, password and all.
        raise InputError(
            "the DSN cannot be read", "Write postgresql://USER@HOST/DATABASE, or 'host=HOST dbname=DATABASE'."
        ) from None


def beside(dsn: str, database: str) -> str:
    """The DSN of another database on the same server."""
    return make_conninfo(**dsn_settings(dsn) | {"dbname": database})


def open_connection(dsn: str) -> Connection:
    settings = dsn_settings(dsn)
    settings.setdefault("connect_timeout", os.environ.get("PGCONNECT_TIMEOUT") or _CONNECT_TIMEOUT_S)
    settings.setdefault("client_encoding", "UTF8")
    try:
        # Prepared statements would not survive a pooler in transaction mode.
        return psycopg.connect(autocommit=True, prepare_threshold=None, **settings)
    except psycopg.Error as error:
        message = " ".join(str(error).split())
        if password := settings.get("password"):
            message = message.replace(password, "***")
        raise ConnectionFailed(
            f"cannot connect: {message}",
            "Check --dsn, PRAO_DSN and the PG* variables. With none of them, prao runs its own cluster.",
        ) from None


class Session:
    """Serialises threads over one connection. A lent connection is never committed, rolled back or closed."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.dsn = source if isinstance(source, str) else None
        self._lock = threading.RLock()
        self._closed = False
        self._has_lender = is_lender(source)
        self.lent = self._has_lender or isinstance(source, psycopg.Connection)
        self._connection = self._open()

    def _open(self) -> Connection:
        if isinstance(self._source, psycopg.Connection):
            return self._source
        if self._has_lender:
            return lent_by(self._source)
        source = self._source if isinstance(self._source, str) else taken_from(self._source)
        return open_connection(source) if isinstance(source, str) else source

    def _borrow(self) -> None:
        if self._has_lender and not self._closed:
            self._connection = self._open()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if not self.lent:
                self._connection.close()

    @contextmanager
    def _held(self) -> Iterator[Connection]:
        with self._lock:
            if self._closed:
                raise ConnectionFailed("this Database is closed", "Call prao_db.connect again.")
            if self._connection.closed and not self.lent:
                self._connection = self._open()
            connection = self._connection
            factories = connection.row_factory, connection.cursor_factory
            connection.row_factory, connection.cursor_factory = tuple_row, psycopg.Cursor
            try:
                yield connection
            except psycopg.Error as error:
                raise translate(error) from error
            except BaseException:
                settle(connection)
                raise
            finally:
                connection.row_factory, connection.cursor_factory = factories

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """All or nothing: a transaction, or a savepoint inside one that is already open."""
        with self._lock:
            self._borrow()
            status = self._connection.info.transaction_status
            if status == TransactionStatus.INERROR:
                # psycopg would count a savepoint that was never made, and then forbid the lender's rollback.
                raise DatabaseError("the connection's transaction has failed", "Roll it back first.", "25P02")
            if status == TransactionStatus.IDLE:
                # Finds a restarted server before any write. On a lent connection it also opens the
                # lender's transaction, so that what follows is a savepoint and commits nothing.
                self._retrying(lambda connection: connection.execute("SELECT 1"))
            with self._held() as connection, atomic(connection):
                yield connection

    def read(self, work: Callable[[Connection], Result]) -> Result:
        """Run work that writes nothing, again if the server has restarted or a writer was in the way."""
        with self._lock:
            self._borrow()
            if self._connection.autocommit and not self.in_transaction:
                return self._retrying(work)
            with self.transaction() as connection:
                return work(connection)

    @property
    def in_transaction(self) -> bool:
        return self._connection.info.transaction_status in (
            TransactionStatus.INTRANS,
            TransactionStatus.INERROR,
        )

    def _retrying(self, work: Callable[[Connection], Result]) -> Result:
        for retries in range(_READ_ATTEMPTS - 1):
            try:
                with self._held() as connection:
                    return work(connection)
            except PraoError as error:
                if self._connection.closed:
                    if self.lent or self._closed or retries:
                        raise
                # Readers conflict only with a TRUNCATE, an upgrade, or a standby's replay.
                elif error.sqlstate not in _CONFLICTS:
                    raise
        with self._held() as connection:
            return work(connection)
