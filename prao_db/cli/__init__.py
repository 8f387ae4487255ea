"""The `prao` command: thin commands over the Python API."""

import argparse
import atexit
import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import partial
from importlib import import_module
from typing import NoReturn

from .. import __version__
from ..base.errors import PraoError, PraoWarning
from ..base.quiet import QUIET
from ..output.printing import PrintableStream
from ..output.wording import printable, printable_lines, rezoned
from .common import add_quiet

# Each module has `register(commands)`, and imports nothing heavy until its command runs.
_COMMAND_MODULES = (
    "demo",
    "schema",
    "doctor",
    "networks",
    "forecasts",
    "closures",
    "traffic",
    "route",
    "planning",
    "fleet",
    "check",
    "plans",
    "report",
    "server",
)

_EXAMPLES = """examples:
  prao demo
  prao import roads.osm.pbf --profile truck
  prao forecast load wind.grib
  prao route 9.52,47.14 9.51,47.17 --avoid tunnel --avoid-weather 'wind > 40 mph'

exit status: 0 done, 1 error, 2 usage, 3 no route, 4 undecided"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # argparse quotes what it could not read, which may be a misplaced DSN.
        message = re.sub(r"(://[^\s:/@]*:)\S*@", r"\1***@", message)
        super().error(printable(re.sub(r"(password\s*=\s*)('[^']*'|\S+)", r"\1***", message)))


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="prao",
        description="Fastest road routes in PostGIS that avoid keywords, areas and forecast weather.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"prao {__version__}")
    add_quiet(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMAND_MODULES:
        import_module(f".{name}", __name__).register(commands)
    return parser


def _tell(arguments: argparse.Namespace, kind: str, message: object, *_where: object, **_more: object) -> None:
    text = rezoned(str(message), arguments.zone) if "zone" in arguments else str(message)
    print(f"{kind}: {printable_lines(text)}", file=sys.stderr)


def _restart_in_utf8() -> None:
    """Python fixes the encoding of arguments and file names as it starts, and ASCII can name no other letters."""
    # A program on standard input could not be read again.
    if sys.getfilesystemencoding() == "ascii" and sys.executable and sys.argv[0] not in ("", "-"):
        sys.stdout.flush()
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def _collect_less() -> None:
    """Looking for garbage among the libraries' objects, as they load and at the exit, slows a short command."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _restart_in_utf8()
        _collect_less()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    arguments, unknown = parser.parse_known_args(argv)
    if "passed_on" in arguments:
        arguments.passed_on = unknown[1:] if unknown[:1] == ["--"] else unknown
    elif unknown:
        arguments.usage_error(f"unrecognized arguments: {' '.join(unknown)}")
    if "quiet" in arguments:
        QUIET.set()
    try:
        # What a route rests on is part of the answer, so no setting of Python's hides it.
        strict = getattr(arguments, "strict", None)
        with warnings.catch_warnings(action="error" if strict else "default", category=PraoWarning):
            warnings.showwarning = partial(_tell, arguments, "warning")
            # Summaries quote the names of files, fields and keywords, so no command is left to remember this.
            with redirect_stdout(PrintableStream(sys.stdout)):
                status: int | None = arguments.run(arguments)
        sys.stdout.flush()
        return status or 0
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Keep Python's final flush quiet.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except PraoError as error:
        _tell(arguments, "error", error.message)
        if error.hint:
            _tell(arguments, "hint", error.hint)
    except PraoWarning as warning:
        _tell(arguments, "error", f"strict: {warning}")
    except OSError as error:
        _tell(arguments, "error", error)
    except UnicodeEncodeError as error:
        text = error.object[max(0, error.start - 30) : error.end + 30]
        _tell(arguments, "error", f"{text!r} is not valid {error.encoding} text")
        _tell(arguments, "hint", "Use UTF-8 for arguments and file names, and a locale such as C.UTF-8.")
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    finally:
        QUIET.clear()
    return 1
