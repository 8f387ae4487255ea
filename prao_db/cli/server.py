"""`prao db` and `prao psql`."""

import argparse
import os
import sys

from .common import Commands, add_command


def register(commands: Commands) -> None:
    db = add_command(commands, "db", _db, "control the private cluster", "prao db status", 'psql "$(prao db url)"')
    db.add_argument("action", choices=["start", "stop", "status", "url"])
    psql = add_command(
        commands,
        "psql",
        _psql,
        "open psql on the database",
        "prao psql",
        "prao psql -c 'TABLE prao.variable'",
    )
    psql.set_defaults(passed_on=[])


def _db(arguments: argparse.Namespace) -> int:
    from ..server.cluster import Cluster

    if arguments.dsn:
        arguments.usage_error("prao db controls only the private cluster, never one named by --dsn")
    cluster = Cluster()
    if arguments.action == "url":
        print(cluster.start())
        return 0
    if arguments.action == "start":
        cluster.start()
    elif arguments.action == "stop":
        cluster.stop()
    running = cluster.running()
    folder = os.fsencode(cluster.data).decode(errors="replace")
    print(f"{'running' if running else 'stopped'}: {folder}")
    return 1 if arguments.action == "status" and not running else 0


def _psql(arguments: argparse.Namespace) -> None:
    from ..server.cluster import resolve_dsn
    from ..server.psql import psql_command

    command, environment = psql_command(resolve_dsn(arguments.dsn), *arguments.passed_on)
    sys.stdout.flush()
    os.execve(command[0], command, environment)
