"""The engine's way to the database from this side of the connection, which keeps to one state of it."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from .. import __version__
from ..base.errors import DatabaseError
from ..engine.store.cache import type_of
from ..server.interruption import atomic
from ..server.session import Connection, Session

Done = TypeVar("Done")

_ATTEMPTS_ON_A_LENT_TRANSACTION = 3
SNAPSHOT = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"


class Moved(Exception):
    """Something was committed between two statements of one search."""


class Link:
    """`prepare` is the SQL that gives the `work` to be done."""

    def __init__(self, connection: Connection, prepare: str, parameters: Sequence[Any]) -> None:
        self.cursor = connection.cursor()
        release, self._timeout_s, self.state, self.work = json.loads(
            self.cursor.execute(f"SELECT prao_internal.client_begin({prepare})", parameters).fetchall()[0][0]
        )
        if release != __version__:
            raise DatabaseError(
                f"the database is at prao-db {release}, and this package is {__version__}",
                "Upgrade the package if it is the older, then run `prao init`.",
            )
        self._deadline = time.monotonic() + self._timeout_s
        self.version = self.state["network_token"] ^ self.state["weather_token"]

    def fetch(self, name: str, *arguments: Any) -> list[tuple[Any, ...]]:
        # The server cannot time a search that runs here.
        if self._timeout_s and time.monotonic() > self._deadline:
            raise DatabaseError("canceling the search due to statement timeout", None, "57014")
        if name == "nothing":
            # Python has now run its signal handlers, which is all that was wanted.
            return []
        places = ", ".join([f"%s::{type_of(argument)}" for argument in arguments])
        statement = f"SELECT * FROM prao_internal.version() LEFT JOIN prao_internal.fetch_{name}({places}) ON true"
        rows = self.cursor.execute(statement, arguments, binary=True).fetchall()
        if rows[0][0] != self.version:
            raise Moved
        return [row[1:] for row in rows if row[1] is not None]


def version_of(connection: Connection) -> Any:
    """It changes with every write of roads or weather, and never comes back."""
    return connection.execute("SELECT * FROM prao_internal.version()").fetchall()[0][0]


@contextmanager
def _snapshot(connection: Connection) -> Iterator[None]:
    with atomic(connection):
        connection.execute(SNAPSHOT)
        yield


def steadily(session: Session, work: Callable[[Connection, bool], Done], is_long: bool = False) -> Done:
    """Do work that searches here if it is given True, and otherwise has the server do all in one statement.

    Most short work meets no write, and so needs no transaction. If it does, it is run again in a snapshot. Inside the
    caller's READ COMMITTED transaction there can be none, so where writes keep coming the server does it in the end.
    """

    def run(connection: Connection) -> Done:
        for _ in range(_ATTEMPTS_ON_A_LENT_TRANSACTION if session.in_transaction else not is_long):
            with suppress(Moved):
                return work(connection, True)
        if session.in_transaction:
            return work(connection, False)
        with _snapshot(connection):
            return work(connection, True)

    return session.read(run)


def in_one_state(session: Session, work: Callable[[Connection], Done]) -> Done:
    """Run reads in a snapshot or, inside the caller's transaction, until no write has come between them."""

    def run(connection: Connection) -> Done:
        if not session.in_transaction:
            with _snapshot(connection):
                return work(connection)
        for _ in range(_ATTEMPTS_ON_A_LENT_TRANSACTION):
            with suppress(Moved):
                began, done = version_of(connection), work(connection)
                if version_of(connection) == began:
                    return done
        raise DatabaseError(
            "the roads or the forecast kept changing between the searches",
            "Run it outside a transaction, or in one that is REPEATABLE READ.",
            "40001",
        )

    return session.read(run)
