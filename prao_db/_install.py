"""What Alembic's revisions and env.py call. A released revision never changes, so this module cannot move."""

from pathlib import Path

import psycopg

from .base.errors import DatabaseError, PraoError
from .server.cluster import resolve_dsn
from .server.install import after_revisions, before_revisions, read_sql
from .server.session import Connection, open_connection, translate


def run_revision(module_path: str) -> None:
    """The body of a revision's `upgrade`: the SQL file beside it."""
    _run_in_alembic(read_sql(Path(module_path).with_suffix(".sql")))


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
                    _run_in_alembic(before_revisions())
                context.run_migrations()
                # The functions fit only the newest tables.
                if writes and context.get_context().get_current_revision() == context.get_head_revision():
                    _run_in_alembic(after_revisions())
    except PraoError as error:
        raise CommandError(str(error)) from None
    except DBAPIError as error:
        cause = translate(error.orig) if isinstance(error.orig, psycopg.Error) else error.orig
        raise CommandError(str(cause)) from None
