"""Checking plans again whenever something is committed that could change a verdict."""

import time
import warnings
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from contextlib import closing
from datetime import UTC, datetime

import psycopg

from ...base.errors import ConnectionFailed, DatabaseError, PraoError, PraoWarning
from ...output.plan_records import Change, Verdict
from ...server.session import Connection, open_connection, translate

# Takes the names of the plans to check, or None for all.
Check = Callable[[Sequence[str] | None], list[Verdict]]

# Writes come in bursts, and one check serves a whole burst.
_SETTLING_S = 0.05
_FIRST_RETRY_S, _LONGEST_RETRY_S = 0.25, 10


def changes(check: Check, names: Sequence[str] | None, known: MutableMapping[str, str]) -> Iterator[Change]:
    """`known` has the last verdict that was told of each plan. A change goes into it once it has been taken."""
    verdicts, now = check(names), datetime.now(UTC)
    for found in verdicts:
        if (was := known.get(found.name)) != found.verdict:
            yield Change(now, found.name, was, found.verdict, found.reason, found.trouble_at, found.revision)
            known[found.name] = found.verdict
    asked = known.keys() if names is None else known.keys() & set(names)
    for name in sorted(asked - {found.name for found in verdicts}):
        yield Change(now, name, known[name], "ended", None, None, None)
        del known[name]


def watch(dsn: str, check: Check, every_s: float, known: MutableMapping[str, str]) -> Iterator[Change]:
    """It listens before it checks, and checks every plan on each new connection, so that no commit is missed."""
    listener: Connection | None = _listening(dsn)
    retry_s = 0.0
    while True:
        try:
            with closing(listener or _listening(dsn)) as listener:
                yield from changes(check, None, known)
                retry_s, all_due_at = 0, time.monotonic() + every_s
                while True:
                    names = _announced(listener, all_due_at)
                    all_due_at = time.monotonic() + every_s if names is None else all_due_at
                    yield from changes(check, names, known)
        except PraoError as error:
            if not isinstance(error, ConnectionFailed) and not (error.sqlstate or "").startswith("40"):
                raise
            if not retry_s:
                cause = " ".join(error.message.split())
                warnings.warn(f"the plans are not being watched, until this passes: {cause}", PraoWarning, 2)
        listener, retry_s = None, min(max(2 * retry_s, _FIRST_RETRY_S), _LONGEST_RETRY_S)
        time.sleep(retry_s)


def _listening(dsn: str) -> Connection:
    connection = open_connection(dsn)
    try:
        connection.execute("LISTEN prao_plans")
    except psycopg.Error as error:
        connection.close()
        if error.sqlstate == "25006":
            raise DatabaseError("a standby cannot be watched", "Connect to the primary.", "25006") from None
        raise translate(error) from error
    return connection


def _announced(listener: Connection, all_due_at: float) -> list[str] | None:
    """The plans to check next, or None for all. Time alone can make one overdue, or its forecast stale."""
    try:
        heard = list(listener.notifies(timeout=max(all_due_at - time.monotonic(), 0), stop_after=1))
        if heard:
            heard += listener.notifies(timeout=_SETTLING_S)
        else:
            # Finds a connection that has died in silence.
            listener.execute("SELECT 1")
    except psycopg.Error as error:
        raise translate(error) from error
    names = {notice.payload for notice in heard}
    return None if not names or "" in names or time.monotonic() >= all_due_at else sorted(names)
