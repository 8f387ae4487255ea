"""`prao plans watch`."""

import argparse
import json
from collections import UserDict
from datetime import timedelta
from pathlib import Path

from ..base.errors import InputError
from . import route_flags as flags
from .common import Commands, add_command, database, duration_argument


def register(actions: Commands) -> None:
    parser = add_command(
        actions,
        "watch",
        _watch,
        "check again whenever a forecast, closure, road or position is committed, and print each change of verdict",
        "prao plans watch",
        "prao plans watch --format json --state watched.json",
        "prao plans watch --once --state watched.json",
    )
    add = parser.add_argument
    add("--format", choices=("text", "json"), default="text", help="json gives an object on each line (default: text)")
    add("--state", type=Path, metavar="FILE", help="keeps the verdicts told, so that the next run tells only changes")
    add("--once", action="store_true", help="check once and exit, as from cron")
    add(
        "--every",
        type=duration_argument,
        default=timedelta(minutes=1),
        metavar="TIME",
        help="also check this often, since time alone can make a plan overdue (default: 1m)",
    )
    parser.set_defaults(zone=None)


class _Told(UserDict[str, str]):
    """The verdicts that have been printed, kept in a file."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        try:
            self.data = dict(json.loads(path.read_bytes() or "{}").get("verdicts", {})) if path.exists() else {}
            if not self.data and path.exists() and path.read_bytes().strip() not in (b"", self._text()):
                raise ValueError
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"{path} is not a file that --state wrote", "Name another, which is made.") from None
        self._write()

    def __setitem__(self, name: str, verdict: str) -> None:
        super().__setitem__(name, verdict)
        self._write()

    def __delitem__(self, name: str) -> None:
        super().__delitem__(name)
        self._write()

    def _text(self) -> bytes:
        return json.dumps({"verdicts": self.data}).encode()

    def _write(self) -> None:
        """It is never left half written."""
        draft = self._path.resolve().with_name(f".{self._path.name}.new")
        try:
            draft.write_bytes(self._text())
            draft.replace(self._path.resolve())
        except OSError as error:
            hint = "Give --state a file in a folder that you can write to."
            raise InputError(f"cannot write {self._path}: {error.strerror}", hint) from None


def _watch(arguments: argparse.Namespace) -> None:
    from ..output.plan_tables import change_line, json_line

    if arguments.state and arguments.state.exists() and not arguments.state.is_file():
        raise InputError(f"{arguments.state} is not a file", "Give --state the name of one, which is made.")
    told = _Told(arguments.state) if arguments.state else UserDict[str, str]()
    with database(arguments) as db:
        for change in db.plans.changes(told) if arguments.once else db.plans.watch(arguments.every, told):
            flags.show(json_line(change) if arguments.format == "json" else change_line(change, None))
