"""Keeping a connection usable wherever Ctrl-C, or another signal's exception, lands.

psycopg recovers from one that comes while it waits, but not from one between sending a statement and waiting for it.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from psycopg.pq import ExecStatus, TransactionStatus

_CANCEL_TIMEOUT_S = 5
_OPEN = (TransactionStatus.INTRANS, TransactionStatus.INERROR)


def settle(connection: psycopg.Connection[Any]) -> None:
    """Cancel a statement that was abandoned, and discard its answer."""
    link = connection.pgconn
    if link.transaction_status != TransactionStatus.ACTIVE:
        return
    try:
        with suppress(psycopg.Error):
            connection.cancel_safe(timeout=_CANCEL_TIMEOUT_S)
            while (result := link.get_result()) is not None:
                if result.status == ExecStatus.COPY_IN:
                    link.put_copy_end(b"interrupted")
                elif result.status == ExecStatus.COPY_OUT:
                    link.get_copy_data(0)
    finally:
        # In an unknown state, a later write could seem to succeed and never be committed.
        if link.transaction_status == TransactionStatus.ACTIVE or link.pipeline_status:
            connection.close()


@contextmanager
def atomic(connection: psycopg.Connection[Any]) -> Iterator[None]:
    """A transaction or savepoint that is rolled back even when it is interrupted in the middle of a statement."""
    outermost = connection.pgconn.transaction_status == TransactionStatus.IDLE
    try:
        with connection.transaction():
            try:
                yield
            except BaseException:
                settle(connection)
                raise
    except BaseException:
        # The statement may have been the BEGIN or the COMMIT itself.
        settle(connection)
        if outermost and connection.pgconn.transaction_status in _OPEN:
            connection.execute("ROLLBACK")
        raise
