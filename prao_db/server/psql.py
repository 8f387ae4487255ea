"""Starting psql on a DSN."""

import os

from psycopg.conninfo import make_conninfo

from .cluster import program
from .session import dsn_settings


def psql_command(dsn: str, *arguments: str) -> tuple[list[str], dict[str, str]]:
    """The command and its environment. The password goes in the latter, where `ps` does not show it."""
    settings = dsn_settings(dsn)
    environment = dict(os.environ)
    if password := settings.pop("password", None):
        environment["PGPASSWORD"] = password
    target = ["--dbname", make_conninfo(**settings)] if settings else []
    return [str(program("psql")), *target, *arguments], environment
