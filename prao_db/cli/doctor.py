"""`prao doctor`."""

import argparse
from typing import TYPE_CHECKING

from . import route_flags as flags
from .common import Commands, add_command, database

if TYPE_CHECKING:
    from ..output.results import Finding

# With these a route may be wrong, or there can be none. Other notes are only of speed.
_GRAVE = ("forecast ", "feed ", "triggers", "client version", "engine")


def register(commands: Commands) -> None:
    add = add_command(
        commands,
        "doctor",
        _doctor,
        "show the engine in use, and how fresh the data is",
        "prao doctor --verify",
        "prao doctor --strict --max-age-h 6 --variable wind --feed nws",
    ).add_argument
    add("--verify", action="store_true", help="also recompute the index, and fail if it differs")
    add("--strict", action="store_true", help="as a health check: exit 1 on a missing or stale forecast or feed")
    add("--max-age-h", type=float, metavar="HOURS", help="the age at which those are stale (default: 24)")
    for flag, what in (("variable", "forecast"), ("feed", "feed of closures")):
        purpose = f"a {what} that must be there; implies --strict, and can be repeated"
        add(f"--{flag}", action="append", default=[], metavar="NAME", help=purpose)


def _doctor(arguments: argparse.Namespace) -> int:
    with database(arguments) as db:
        findings = db.doctor(max_age_h=arguments.max_age_h)
        differences = db.verify_index() if arguments.verify else []
    width = max(len(finding.subject) for finding in findings)
    for finding in findings:
        print(f"{'ok  ' if finding.healthy else 'note'}  {finding.subject:{width}}  {finding.detail}")
    for difference in differences:
        print(f"wrong {difference.part} {difference.level}/{difference.ordinal}: {difference.detail}")
    if arguments.verify:
        print(f"the index has {len(differences)} differences from a recomputation")
    faults = _faults(findings, arguments) if arguments.strict or arguments.variable or arguments.feed else []
    for fault in faults:
        flags.tell(f"error: {fault}")
    return 1 if differences or faults else 0


def _faults(findings: "list[Finding]", arguments: argparse.Namespace) -> list[str]:
    faults = [
        f"{subject}: {detail}"
        for subject, healthy, detail in findings
        if (not healthy and subject.startswith(_GRAVE)) or (subject == "index" and detail.startswith("none"))
    ]
    held = {finding.subject for finding in findings}
    if not arguments.variable and not any(subject.startswith("forecast ") for subject in held):
        faults.append("there is no forecast")
    wanted = [f"forecast {name}" for name in arguments.variable] + [f"feed {name}" for name in arguments.feed]
    return faults + [f"there is no {subject}" for subject in wanted if subject not in held]
