"""Networks loaded for measuring, each in a database of a scratch cluster."""

import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, TypeVar

import psycopg

import prao_db
from prao_db.server.cluster import Cluster

FIRST_HOUR = datetime(2027, 1, 5, 8, tzinfo=UTC)
DEPARTURE = FIRST_HOUR + timedelta(minutes=10)
Item = TypeVar("Item")


@dataclass
class Site:
    name: str
    dsn: str
    db: prao_db.Database
    connection: psycopg.Connection[Any]

    def rows(self, statement: str, parameters: Any = None) -> list[Any]:
        cursor = self.connection.execute(statement, parameters)
        return cursor.fetchall() if cursor.description else []

    def blow(self, kind: str, hours: int) -> None:
        self.db.generate_weather(kind, start=FIRST_HOUR, hours=hours)
        # Leaves autovacuum nothing to do while the clock runs.
        self.rows("VACUUM ANALYZE")


@contextmanager
def empty_site(cluster: Cluster, name: str, database: str = "benchmark") -> Iterator[Site]:
    print(f"{time.strftime('%X')} {name}", file=sys.stderr)
    dsn = cluster.start(database)
    with prao_db.connect(dsn) as db, psycopg.connect(dsn, autocommit=True) as connection:
        db.init()
        yield Site(name, dsn, db, connection)
    with psycopg.connect(cluster.url("postgres"), autocommit=True) as connection:
        connection.execute(f"DROP DATABASE {database} WITH (FORCE)")


@contextmanager
def roads_site(cluster: Cluster, vertices: int) -> Iterator[Site]:
    """A copy of the road-like network of this size, which is generated once for all the parts of a run."""
    template = f"roads_{vertices}"
    with psycopg.connect(cluster.start("postgres"), autocommit=True) as server:
        if not server.execute("SELECT FROM pg_database WHERE datname = %s", [template]).rowcount:
            dsn = cluster.start(template)
            with prao_db.connect(dsn) as db, psycopg.connect(dsn, autocommit=True) as connection:
                db.init()
                db.generate_network("roads", vertices)
                connection.execute("VACUUM ANALYZE")
        server.execute(f"CREATE DATABASE benchmark TEMPLATE {template} STRATEGY file_copy")
    with empty_site(cluster, f"Roads {size_name(vertices)}") as site:
        yield site


def timed(work: Callable[[], Item]) -> tuple[float, Item]:
    """Milliseconds, and the result."""
    began = time.perf_counter()
    result = work()
    return (time.perf_counter() - began) * 1000, result


def times_ms(work: Callable[[Item], object], items: Iterable[Item]) -> list[float]:
    return [timed(partial(work, item))[0] for item in items]


def warm_median_ms(work: Callable[[Item], object], items: list[Item]) -> float:
    times_ms(work, items)
    return statistics.median(times_ms(work, items))


def check(holds: bool, what: str) -> None:
    """A wrong answer ends the run, so that no figure is ever published for one."""
    if not holds:
        raise SystemExit(f"wrong answer: {what}")


def size_name(vertices: int) -> str:
    return f"{vertices / 1e6:g}M" if vertices >= 1e6 else f"{vertices / 1e3:g}K"
