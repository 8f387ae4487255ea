"""The scripts in sql/reports, run through psql. Each begins with its summary and its variables."""

import re
import subprocess
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..base.errors import DatabaseError, InputError, PraoError, PraoWarning
from ..server.files import SQL

# With psql's verbose errors, a message follows its severity and SQLSTATE.
_MESSAGE = re.compile(r"^psql:.*?:\d+: \S+:  ([0-9A-Z]{5}): (.*)(?:\n(?:DETAIL: .*\n)?HINT:  (.*))?", re.MULTILINE)


class Report(NamedTuple):
    path: Path
    summary: str
    needs: list[str]
    takes: list[str]


def catalogue() -> dict[str, Report]:
    def read(path: Path) -> Report:
        script = path.read_text(encoding="utf-8")
        needs, takes = (" ".join(re.findall(f"-- {word}: (.*)", script)).split() for word in ("Needs", "Takes"))
        return Report(path, script.splitlines()[0].removeprefix("-- "), needs, takes)

    return {path.stem: read(path) for path in sorted((SQL / "reports").glob("*.sql"))}


def _script(name: str, given: Mapping[str, str]) -> str:
    """Sets the variables and includes the report. It goes to psql's input, since an area can outgrow argv."""
    report = catalogue().get(name)
    if report is None:
        raise InputError(f"there is no report {name!r}", f"The reports are {', '.join(catalogue())}.")
    known = [*report.needs, *report.takes]
    remedy = f"It takes {', '.join(known) or 'no parameters'}."
    if missing := [key for key in report.needs if key not in given]:
        raise InputError(f"the {name} report needs {' and '.join(missing)}", remedy)
    if unknown := [key for key in given if key not in known]:
        raise InputError(f"the {name} report has no use for {', '.join(unknown)}", remedy)
    lines = [f"\\set {key} {_quoted(text)}" for key, text in given.items()]
    return "\n".join([*lines, f"\\i {_quoted(report.path.as_posix())}", ""])


def _quoted(text: str) -> str:
    """One argument of a backslash command, with every byte that psql might act on in hexadecimal."""
    if "\0" in text:
        raise InputError(f"{text[:60]!r} holds a NUL character", "Take it out.")
    data = text.encode(errors="surrogateescape")
    return "'" + re.sub(rb"[^\w .,/-]", lambda byte: b"\\x%02x" % byte[0][0], data).decode() + "'"


def _failure(messages: str) -> PraoError:
    found = _MESSAGE.findall(messages)
    if not found or found[-1][0][:2] in ("00", "01"):
        return DatabaseError(f"psql failed: {' '.join(messages.split())}", "Check that `prao psql` connects.")
    state, message, hint = found[-1]
    if state in ("3F000", "42P01", "42883"):
        return DatabaseError(f"this release of prao-db is not installed: {message}", "Run `prao init`.", state)
    return (InputError if state.startswith("22") else DatabaseError)(message, hint or None, state)


def run_report(dsn: str, name: str, given: Mapping[str, str]) -> str:
    from ..server.psql import psql_command

    script = _script(name, given)
    flags = ["--no-psqlrc", "--no-password", "--quiet", "--pset=footer=off", "--set=ON_ERROR_STOP=1"]
    command, environment = psql_command(dsn, *flags, "--set=VERBOSITY=verbose", "--single-transaction", "--file=-")
    # One state of the database for all of a report's tables.
    script = f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY;\n{script}"
    environment |= {"PGCLIENTENCODING": "UTF8", "LANGUAGE": "en"}
    done = subprocess.run(
        command, env=environment, input=script, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        raise _failure(done.stderr)
    for message in dict.fromkeys(message for _, message, _ in _MESSAGE.findall(done.stderr)):
        warnings.warn(message, PraoWarning, stacklevel=3)
    return done.stdout
