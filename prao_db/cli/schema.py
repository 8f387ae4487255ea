"""`prao init`, `uninstall` and `index`."""

import argparse
import sys

from .common import Commands, add_command, database


def register(commands: Commands) -> None:
    init = add_command(
        commands, "init", _init, "install or upgrade the schema", "prao init", "prao init --sql > prao.sql"
    )
    init.add_argument("--sql", action="store_true", help="print it as one script, and change nothing")

    uninstall = add_command(
        commands,
        "uninstall",
        _uninstall,
        "remove the schema, its network and its forecasts",
        "prao uninstall --yes",
    )
    uninstall.add_argument("--yes", action="store_true", required=True, help="confirm that the data is to go")

    index = add_command(
        commands, "index", _index, "build or rebuild the index", "prao index", "prao index --for toll,tunnel"
    )
    index.add_argument(
        "--for",
        action="append",
        default=[],
        dest="for_keywords",
        metavar="KEYWORDS",
        help="also speed up far trips that avoid these; can be repeated, and later rebuilds remember it",
    )
    index.add_argument("--forget", action="append", default=[], metavar="KEYWORDS", help="drop a set given to --for")
    for flag, purpose in (
        ("top-speed", "also speed up far trips with this top speed, as in 80km/h; can be repeated, and is remembered"),
        ("forget-top-speed", "drop one given to --top-speed"),
    ):
        name = f"{flag.replace('-', '_')}s"
        index.add_argument(f"--{flag}", action="append", default=[], dest=name, metavar="SPEED", help=purpose)
    index.add_argument("--pivots", type=int, help="how many, up to 16 (default: until one more adds little)")
    index.add_argument("--leaf-size", type=int, default=64, help="vertices in a leaf, up to 64 (default: 64)")
    index.add_argument("--fanout", type=int, default=16, help="children of a node (default: 16)")
    index.add_argument("--seed", type=int, default=0, help="for the choice of pivots (default: 0)")


def _init(arguments: argparse.Namespace) -> None:
    if arguments.sql:
        from ..client.database import Database

        sys.stdout.buffer.write(Database.init_sql().encode())
        return
    with database(arguments) as db:
        db.init()
        for finding in db.doctor():
            if finding.subject == "version" or "engine" in finding.subject:
                print(f"{finding.subject}: {finding.detail}")


def _uninstall(arguments: argparse.Namespace) -> None:
    with database(arguments) as db:
        db.uninstall()
    print("removed prao-db from the database")


def _index(arguments: argparse.Namespace) -> None:
    with database(arguments) as db:
        shape = {
            name: getattr(arguments, name)
            for name in (
                "pivots",
                "leaf_size",
                "fanout",
                "seed",
                "for_keywords",
                "forget",
                "top_speeds",
                "forget_top_speeds",
            )
        }
        print(db.index(**shape, progress=True))
