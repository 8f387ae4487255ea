"""Stored plans, their verdicts and their remedies, for a terminal and in the other formats."""

import json
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import datetime, timedelta, tzinfo
from typing import Any

from .columns import aligned, labelled
from .plan_records import Change, Position, Remedy, StoredPlan, Verdict
from .records import record, tour_record
from .results import Route, Tour
from .spreadsheet import spreadsheet
from .wording import distance, duration, moment, printable, rezoned

Record = Change | Position | Remedy | StoredPlan | Verdict


def _plain(value: Any) -> Any:
    if isinstance(value, Route | Tour):
        return tour_record(value) if isinstance(value, Tour) else record(value)
    return plain(value) if isinstance(value, Position) else value.isoformat() if isinstance(value, datetime) else value


def plain(row: Record) -> dict[str, Any]:
    """Every field, as JSON can hold it."""
    return {column.name: _plain(getattr(row, column.name)) for column in fields(row)}


def json_line(document: Record | Sequence[Record]) -> str:
    rows = list(map(plain, document)) if isinstance(document, Sequence) else plain(document)
    return json.dumps(rows, separators=(",", ":")) + "\n"


def with_record(saved: str, plan: StoredPlan) -> str:
    """The JSON of its route or tour, which still loads as one, with the rest of the plan under "plan"."""
    about = plain(replace(plan, result=None))
    del about["result"]
    return json.dumps(json.loads(saved) | {"plan": about}, separators=(",", ":")) + "\n"


def csv_table(rows: Sequence[Record], kind: type[Record]) -> str:
    return spreadsheet(map(plain, rows), [column.name for column in fields(kind) if column.repr])


def _when(at: datetime | None, zone: tzinfo | None) -> str:
    return moment(at, zone) if at else ""


def _whereabouts(position: Position, units: str) -> str:
    if position.arrived:
        return "arrived"
    if position.late_s is None:
        return f"{distance(position.off_m, units)} from the plan" if position.off_m else "not on a route"
    return "on time" if abs(position.late_s) < 60 else _signed(duration, position.late_s, "behind the plan", "ahead")


def _signed(show: Any, amount: float, more: str, less: str) -> str:
    return f"{show(abs(amount))} {less if amount < 0 else more}"


def position_line(position: Position, zone: tzinfo | None, units: str) -> str:
    return printable(f"{position.name} at {moment(position.at, zone)}: {_whereabouts(position, units)}") + "\n"


def plans_table(plans: Sequence[StoredPlan], zone: tzinfo | None, units: str) -> str:
    def cells(plan: StoredPlan) -> list[str]:
        seen = plan.position and f"{moment(plan.position.at, zone)}, {_whereabouts(plan.position, units)}"
        times = [_when(at, zone) for at in (plan.depart_at, plan.arrive_at, plan.made_at)]
        state = "" if plan.is_open else "ended" if latest[plan.name] == plan.revision else "replaced"
        return [plan.name, str(plan.revision), state, plan.status, *times, plan.made_by, seen or ""]

    latest = {plan.name: plan.revision for plan in plans}
    headings = ["name", "revision", "state", "status", "depart", "arrive", "made", "by", "last seen"]
    return aligned(headings, map(cells, plans))


def verdicts_table(verdicts: Sequence[Verdict], zone: tzinfo | None) -> str:
    def cells(row: Verdict) -> list[str]:
        times = [_when(at, zone) for at in (row.position_at, row.arrive_at)]
        return [row.name, str(row.revision), row.verdict, *times, rezoned(row.reason or "", zone)]

    return aligned(["name", "revision", "verdict", "last seen", "expected", "reason"], map(cells, verdicts))


def change_line(change: Change, zone: tzinfo | None) -> str:
    words = f"{change.name} " + ("has ended" if change.verdict == "ended" else f"is {change.verdict}")
    words += f" (was {change.was})" * bool(change.was) + f": {change.reason}" * bool(change.reason)
    return f"{moment(change.seen_at, zone)} {printable(rezoned(words, zone))}\n"


def remedy_table(remedy: Remedy, zone: tzinfo | None, units: str) -> str:
    stored = f"revision {remedy.revision}" if remedy.revision else "not stored"
    facts = [("plan", f"{remedy.name}, {stored}")]
    if remedy.status != "optimal":
        facts.append(("status", rezoned(remedy.status + f": {remedy.reason}" * bool(remedy.reason), zone)))
    if remedy.remedy is None:
        return labelled(facts)
    facts += [("remedy", rezoned(remedy.remedy, zone)), ("arrive", _when(remedy.arrive_at, zone))]
    if remedy.cost_s is not None:
        costs = [_signed(duration, remedy.cost_s, "more", "less") if abs(remedy.cost_s) >= 1 else "no time"]
        if remedy.extra_m is not None and abs(remedy.extra_m) >= 1:
            costs.append(_signed(lambda length_m: distance(length_m, units), remedy.extra_m, "further", "shorter"))
        facts.append(("costs", ", ".join(costs)))
    return labelled(facts)


def record_table(plan: StoredPlan, zone: tzinfo | None, units: str) -> str:
    """What an auditor asks of a revision."""

    def at(text: str, hours_on: int = 0) -> str:
        return moment(datetime.fromisoformat(text) + timedelta(hours=hours_on), zone)

    facts = [("plan", f"{plan.name}, revision {plan.revision}" + ", no longer checked" * (not plan.is_open))]
    facts.append(("made", f"{moment(plan.made_at, zone)} by {plan.made_by}, with prao-db {plan.version}"))
    asked = {name: value for name, value in plan.request.items() if value not in (None, [], {})}
    facts.append(("asked", json.dumps(asked, ensure_ascii=False)))
    facts += [("remedy", rezoned(plan.remedy, zone))] if plan.remedy else []
    facts += [("deadline", moment(plan.deadline, zone))] if plan.deadline else []
    for run in plan.forecasts:
        made = f"issued {at(run['issued_at'])}" if run["issued_at"] else f"written {at(run['written_at'])}"
        used = f"used from {at(run['first_hour'])} to {at(run['last_hour'], 1)}"
        facts.append(("forecast", f"{run['variable']}, {made}, {used}"))
    facts += [("feed", f"{feed['name']}, as of {at(feed['as_of'])}") for feed in plan.feeds]
    if seen := plan.position:
        place = "{:.5f},{:.5f}".format(*seen.geom["coordinates"])
        facts.append(
            ("seen", f"{moment(seen.at, zone)} at {place}, by {seen.reported_by}: {_whereabouts(seen, units)}")
        )
        if seen.driver:
            facts.append(("driver", ", ".join(f"{name} {time}" for name, time in seen.driver.items())))
    return labelled(facts)
