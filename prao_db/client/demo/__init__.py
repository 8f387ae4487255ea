"""The paper's two examples and some plans for a driver, run in a database of their own."""

import textwrap
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from psycopg import sql

from ...base.errors import InputError
from ...server.cluster import resolve_dsn
from ...server.install import postgis_on_path
from ...server.session import Connection, beside
from ..database import Database, connect

_DATABASE = "prao_demo"
_MARK = "Made by prao demo, which replaces it on each run."
_SCRIPTS = Path(__file__).parent
_REGION_VERTICES, _STATE_VERTICES = 6000, 12_000
# The trip of supply_chain.sql.
_DEPOT, _STORE = (-98.16, 38.99), (-97.84, 39.02)
_OBSTACLES: dict[str, Any] = {"avoid": ["city"], "avoid_weather": ["wind > 40 mph", "temperature > 45 C"]}


def demo(dsn: str | None, map_path: Path, show: Callable[[str], object]) -> None:
    """Run the examples in a new database on the server that `dsn` names, showing the SQL and its results."""
    with connect(_new_database(resolve_dsn(dsn))) as db:
        db.init()
        _run_script(db, "chemical_network.sql", show)
        db.index()
        _run_script(db, "chemical_transport.sql", show)
        # The new rules are asked for in Python, since a server with no PL/Python would refuse them in SQL.
        _overnight_haul(db, show)
        show(f"-- prao generate roads --vertices {_REGION_VERTICES} --replace\n")
        db.generate_network("roads", _REGION_VERTICES, replace=True)
        _run_script(db, "supply_chain.sql", show)
        db.write_map(map_path, _DEPOT, _STORE, **_OBSTACLES, depart_at=datetime(2026, 7, 6, 11, 40, tzinfo=UTC))
        _run_script(db, "dispatch.sql", show)
        _rush_hour(db, show)


def _overnight_haul(db: Database, show: Callable[[str], object]) -> None:
    show(f"-- prao generate roads --vertices {_STATE_VERTICES} --replace --discard-edits\n")
    db.generate_network("roads", _STATE_VERTICES, replace=True, discard_edits=True)
    _run_script(db, "overnight_storm.sql", show)
    show("-- prao route -98.6,39 -97.4,39 --depart-at 2026-07-06T18:00Z --avoid-weather 'wind > 40 mph' \\")
    show("--     --wait --moving --driver eu --since-break 1h --since-rest 8h20 --on-duty 10h\n")
    driver = {"rules": "eu", "since_break": "1 h", "since_rest": "8 h 20", "on_duty": "10 h"}
    asked: dict[str, Any] = {"avoid_weather": ["wind > 40 mph"], "wait": True, "moving": True, "driver": driver}
    haul = db.route((-98.6, 39), (-97.4, 39), depart_at="2026-07-06T18:00Z", **asked)
    show(textwrap.indent(db.export(haul, "table", zone=UTC), "    "))


def _rush_hour(db: Database, show: Callable[[str], object]) -> None:
    show("-- A choice of routes in the morning's rush.\n-- prao generate traffic")
    show(
        "-- prao route -98.16,38.99 -97.84,39.02 --depart-at 2026-07-06T07:30-05:00 --penalty truck --alternatives 3\n"
    )
    db.generate_traffic(timezone="America/Chicago")
    routes = db.alternatives(_DEPOT, _STORE, depart_at="2026-07-06T07:30-05:00", penalties="truck")
    show(textwrap.indent(db.export(routes, "table"), "    "))
    # So that the examples above give the same when they are run again.
    db.clear_traffic()


def _new_database(dsn: str) -> str:
    def replace(connection: Connection) -> None:
        found = "SELECT shobj_description(oid, 'pg_database') FROM pg_database WHERE datname = %s"
        if connection.execute(found, [_DATABASE]).fetchone() not in (None, (_MARK,)):
            raise InputError(f"a database named {_DATABASE} exists, and the demo did not make it", "Rename or drop it.")
        name = sql.Identifier(_DATABASE)
        connection.execute(sql.SQL("DROP DATABASE IF EXISTS {} WITH (FORCE)").format(name))
        connection.execute(sql.SQL("CREATE DATABASE {}").format(name))
        connection.execute(sql.SQL("COMMENT ON DATABASE {} IS {}").format(name, _MARK))

    with connect(dsn) as first:
        first._session.read(replace)
    return beside(dsn, _DATABASE)


def _run_script(db: Database, name: str, show: Callable[[str], object]) -> None:
    """Print and run each paragraph of a script, with its rows."""
    with db._session.transaction() as connection, postgis_on_path(connection):
        connection.execute("SELECT set_config('search_path', current_setting('search_path') || ', public', true)")
        connection.execute("SET LOCAL timezone = 'UTC'")
        for paragraph in (_SCRIPTS / name).read_text(encoding="utf-8").strip().split("\n\n"):
            show(paragraph + "\n")
            cursor = connection.execute(paragraph.encode())
            if cursor.description and cursor.pgresult:
                cells = cursor.pgresult.get_value
                columns = range(len(cursor.description))
                rows = [[(cells(row, column) or b"").decode() for column in columns] for row in range(cursor.rowcount)]
                show(_table([column.name for column in cursor.description], rows))


def _table(header: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    text = "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    return textwrap.indent(text, "    ") + "\n"
