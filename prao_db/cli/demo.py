"""`prao demo`."""

import argparse
from pathlib import Path

from .common import Commands, add_command


def register(commands: Commands) -> None:
    demo = add_command(commands, "demo", _demo, "run three worked examples, in a database of their own", "prao demo")
    demo.add_argument(
        "--map",
        type=Path,
        default=Path("prao-demo.html"),
        help="where to write the map (default: %(default)s)",
    )


def _demo(arguments: argparse.Namespace) -> None:
    from ..client.demo import demo

    demo(arguments.dsn, arguments.map, print)
    print(f"The map of the 11:40 trip is in {arguments.map}.")
    print("To go on in SQL, run `prao psql` and then `\\c prao_demo`.")
