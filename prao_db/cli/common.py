"""What the commands share."""

import argparse
import re
import sys
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, TypeAlias

from ..base.quiet import QUIET
from ..output.wording import printable

if TYPE_CHECKING:
    from ..client.database import Database

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
Run: TypeAlias = Callable[[argparse.Namespace], int | None]

TIME_FORMS = "such as 08:00 (the next), 'tomorrow 08:00', '09:00 UTC', now or ISO 8601; local if it has no zone"


def add_command(commands: Commands, name: str, run: Run, summary: str, *examples: str) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=summary[0].upper() + summary[1:] + ".",
        epilog="examples:\n  " + "\n  ".join(examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        # An abbreviation would stop working when a later flag shares its start.
        allow_abbrev=False,
    )
    # argparse would take a western longitude such as -2.6,51.5 for an option.
    parser._negative_number_matcher = re.compile(r"^-\.?\d")
    parser.add_argument("--dsn", help="the database (default: PRAO_DSN, the PG* variables, the private cluster)")
    if name != "psql":
        add_quiet(parser)
    parser.set_defaults(run=run, usage_error=parser.error)
    return parser


def add_quiet(parser: argparse.ArgumentParser) -> None:
    purpose = "keep standard error for errors, warnings and notices"
    parser.add_argument("-q", "--quiet", action="store_true", default=argparse.SUPPRESS, help=purpose)


def mention(remark: str) -> None:
    """Of something that went as it should, unless --quiet is given."""
    if not QUIET.is_set():
        print(printable(remark), file=sys.stderr)


def database(arguments: argparse.Namespace) -> "Database":
    from ..client.database import connect

    return connect(arguments.dsn)


def time_argument(text: str, name: str, after: datetime | None = None, nearest: bool = False) -> datetime:
    """`now`, ISO 8601 or a clock time. Says what it assumed.

    A time with no day is the first from `after` or now, or else the `nearest` to now.
    """
    from ..text.clock_times import read_time

    now = datetime.now(UTC).astimezone()
    if text.strip().lower() == "now":
        return now
    when, how = read_time(text, name, now, (now - timedelta(hours=12)).astimezone() if nearest else after)
    how = how.partition(", which is the day after")[0] if nearest else how
    if how:
        mention(f"{name} is read as {how}")
    return when


def duration_argument(text: str) -> timedelta:
    """An argparse type for 90s, 30m, 1h or 2d."""
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?(s|m|min|h|d)", text.strip().lower())
    if not match or not float(match[1]):
        raise argparse.ArgumentTypeError(f"{text!r} is not a duration such as 30m or 1h")
    return timedelta(seconds=float(match[1]) * {"s": 1, "m": 60, "h": 3600, "d": 86400}[match[2][0]])
