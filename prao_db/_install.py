"""Installing, upgrading and removing the schema."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg

from . import __version__
from ._errors import DatabaseError, PraoError
from ._files import MIGRATIONS, SQL
from ._session import Connection, open_connection, translate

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
        .replace("@STATEMENTS@", _script(Path(step.path).with_suffix(".sql")))
        for step in history
    ]
    at_head = _setup("require_head").replace("@HEAD@", history[-1].revision)
    return "\n".join([_before_revisions(), *revisions, at_head, _after_revisions()])


def _script(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths).replace("@VERSION@", __version__)


def _setup(*steps: str) -> str:
    return _script(*(_SETUP / f"{step}.sql" for step in steps))


def _before_revisions() -> str:
    return _setup("begin", "extensions", "search_path", "version_table", "drop_functions")


def _after_revisions() -> str:
    return _script(*sorted(SQL.glob("*.sql")), _SETUP / "finish.sql")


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


def run_revision(module_path: str) -> None:
    """The body of a revision's `upgrade`: the SQL file beside it."""
    _run_in_alembic(_script(Path(module_path).with_suffix(".sql")))


def refuse_downgrade() -> None:
    raise DatabaseError("prao-db cannot be downgraded", "Restore a backup, or run `prao uninstall`.")


def _run_in_alembic(script: str) -> None:
    from alembic import context

    context.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})


def migrate() -> None:
    """The body of Alembic's env.py."""
    from alembic import context
    from alembic.util import CommandError
    from sqlalchemy import NullPool, create_engine
    from sqlalchemy.exc import DBAPIError

    from ._cluster import resolve_dsn

    def connect() -> Connection:
        connection = open_connection(resolve_dsn(context.get_x_argument(as_dictionary=True).get("dsn")))
        connection.autocommit = False
        return connection

    if context.is_offline_mode():
        raise CommandError("use `prao init --sql`, whose script both installs and upgrades")
    try:
        with create_engine("postgresql+psycopg://", creator=connect, poolclass=NullPool).connect() as online:
            context.configure(online, version_table_schema="prao_internal")
            # Commands such as `alembic current` only look.
            writes = "destination_rev" in context.get_context().opts
            with context.begin_transaction():
                if writes:
                    _run_in_alembic(_before_revisions())
                context.run_migrations()
                # The functions fit only the newest tables.
                if writes and context.get_context().get_current_revision() == context.get_head_revision():
                    _run_in_alembic(_after_revisions())
    except PraoError as error:
        raise CommandError(str(error)) from None
    except DBAPIError as error:
        cause = translate(error.orig) if isinstance(error.orig, psycopg.Error) else error.orig
        raise CommandError(str(cause)) from None
