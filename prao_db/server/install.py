"""Installing, upgrading and removing the schema."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .. import __version__
from .files import MIGRATIONS, SQL
from .session import Connection

_SETUP = SQL / "setup"


def install(connection: Connection) -> None:
    """Install or upgrade, inside the caller's transaction."""
    with _settings_restored(connection):
        connection.execute(install_script().encode())


def ensure_installed(connection: Connection) -> None:
    if connection.execute("SELECT WHERE pg_catalog.to_regclass('prao_internal.state') IS NULL").rowcount:
        install(connection)


def uninstall(connection: Connection) -> None:
    with _settings_restored(connection):
        connection.execute(_setup("begin", "drop_functions", "uninstall").encode())


def install_script() -> str:
    """The statements that install this release or upgrade to it. Run them in one transaction."""
    # Only Alembic's history is read. Its commands keep global state, which would clash with other threads
    # and with an application's own migration that calls this.
    from alembic.script import ScriptDirectory

    history = list(ScriptDirectory(str(MIGRATIONS)).walk_revisions())[::-1]
    revisions = [
        _setup("revision")
        .replace("@FROM@", str(step.down_revision or ""))
        .replace("@TO@", step.revision)
        .replace("@STATEMENTS@", read_sql(Path(step.path).with_suffix(".sql")))
        for step in history
    ]
    at_head = _setup("require_head").replace("@HEAD@", history[-1].revision)
    return "\n".join([before_revisions(), *revisions, at_head, after_revisions()])


def read_sql(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths).replace("@VERSION@", __version__)


def _setup(*steps: str) -> str:
    return read_sql(*(_SETUP / f"{step}.sql" for step in steps))


def before_revisions() -> str:
    return _setup("begin", "extensions", "search_path", "version_table", "drop_functions", "adopt")


def after_revisions() -> str:
    contents = re.findall(r"^\\ir (.*)", read_sql(SQL / "contents.sql"), re.MULTILINE)
    return read_sql(*(SQL / name for name in contents), _SETUP / "finish.sql")


@contextmanager
def postgis_on_path(connection: Connection) -> Iterator[None]:
    """Let a block inside a transaction name PostGIS functions, whichever schema holds them."""
    with _settings_restored(connection):
        connection.execute(_setup("search_path").encode())
        yield


@contextmanager
def _settings_restored(connection: Connection) -> Iterator[None]:
    """The scripts set these until the transaction ends, and it may be a lender's."""
    settings = connection.execute(
        "SELECT name, pg_catalog.current_setting(name)"
        " FROM (VALUES ('search_path'), ('client_min_messages')) setting (name)"
    ).fetchall()
    yield
    # After an error the rollback restores them.
    for setting in settings:
        connection.execute("SELECT pg_catalog.set_config(%s, %s, true)", setting)
