"""Checking stored plans, many to a round trip."""

import json
from collections.abc import Sequence
from functools import partial
from typing import Any

from ...engine import Engine
from ...output.plan_records import Verdict, from_columns
from ...server.session import Connection, Session
from ..link import Link, Moved, steadily

_AT_ONCE = 100
_BEGIN = "prao_internal.client_checkups(%s::text[], %s, %s)"
_GO_ON = "SELECT * FROM prao_internal.version(), prao_internal.client_go_on(%s::json)"


def check(session: Session, engine: Engine, names: Sequence[str] | None) -> list[Verdict]:
    """Each plan is checked in one state of the database."""
    verdicts: list[Verdict] = []
    while True:
        asked = [None if names is None else list(names), verdicts[-1].name if verdicts else "", _AT_ONCE]
        verdicts += (some := steadily(session, partial(_check_some, engine, asked)))
        if len(some) < _AT_ONCE:
            return verdicts


def _check_some(engine: Engine, asked: list[Any], connection: Connection, here: bool) -> list[Verdict]:
    if not here:
        statement = f"""SELECT to_json(prao_internal.verdict_of(prao_internal.checked_here(c)))::text
                        FROM unnest({_BEGIN}) c"""
        return [from_columns(Verdict, json.loads(row)) for (row,) in connection.execute(statement, asked)]
    link = Link(connection, _BEGIN, asked)
    checkups, verdicts = link.work, dict.fromkeys(checkup["name"] for checkup in link.work)
    while checkups:
        rows = connection.execute(_GO_ON, [json.dumps([_replayed(engine, link, each) for each in checkups])]).fetchall()
        if rows[0][0] != link.version:
            raise Moved
        checkups = [json.loads(checkup) for _, checkup, _ in rows if checkup]
        ended = (from_columns(Verdict, json.loads(verdict)) for *_, verdict in rows if verdict)
        verdicts |= {verdict.name: verdict for verdict in ended}
    return [verdict for verdict in verdicts.values() if verdict]


def _replayed(engine: Engine, link: Link, checkup: dict[str, Any]) -> dict[str, Any]:
    path = checkup["path"]
    if not path or path["edges"] is None or checkup["q"]["engine"] == "plpgsql":
        return {"checkup": checkup}
    return {"checkup": checkup | {"path": None}, "answer": engine.replay(checkup["q"], path, link.state, link.fetch)}
