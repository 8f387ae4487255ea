"""One build of prao-db doing everyday work on request, for against.py.

It runs as a script, with that build on its path, and so uses only released names. Each line that it reads is a JSON
list of a method of `Worker` and its arguments. It answers with the milliseconds taken and the result, or an error.
"""

import inspect
import json
import sys
import time
import warnings
from datetime import timedelta
from typing import Any

import psycopg

import prao_db
from prao_db.cli import main

_DEPARTURE = "2027-01-05T08:10Z"
_STORMS: dict[str, Any] = {"avoid_weather": ["wind > 40 mph"], "depart_at": _DEPARTURE}


class Worker:
    """`site` names one of its databases."""

    def __init__(self) -> None:
        self._dbs: dict[str, prao_db.Database] = {}
        self._connections: dict[str, psycopg.Connection[Any]] = {}
        self._dsns: dict[str, str] = {}
        self._plans: dict[str, Any] = {}

    def open(self, site: str) -> str:
        """Returns its DSN."""
        with prao_db.connect() as first:
            first._session.read(lambda connection: connection.execute(f"CREATE DATABASE {site}"))
        self._dbs[site] = prao_db.connect(database=site)
        self._dbs[site].init()
        self._dsns[site] = self._dbs[site]._session.read(lambda connection: connection.info.dsn)
        self._connections[site] = psycopg.connect(self._dsns[site], autocommit=True)
        return self._dsns[site]

    def generate(self, site: str, vertices: int) -> None:
        self._dbs[site].generate_network("roads", vertices)

    def load(self, site: str, path: str) -> None:
        """With the times of version 0.2.0, so that both builds meet the same weather and do the same work."""
        load = self._dbs[site].import_network
        times: dict[str, Any] = {"free_flow": True} if "free_flow" in inspect.signature(load).parameters else {}
        load(path, profile="truck", replace=True, **times)

    def blow(self, site: str) -> None:
        self._dbs[site].generate_weather("storms", start="2027-01-05T08:00Z", hours=18)
        self._connections[site].execute("VACUUM ANALYZE")

    def vertices(self, site: str) -> list[Any]:
        return (
            self._connections[site].execute("SELECT id, ST_X(geom), ST_Y(geom) FROM prao.vertex ORDER BY id").fetchall()
        )

    def nodes(self, site: str, source: int, target: int) -> list[int]:
        return [step.node for step in self._dbs[site].route(source, target).steps]

    def sql(self, site: str, source: Any, target: Any, options: dict[str, Any], fresh: bool = False) -> Any:
        kind = "bigint" if isinstance(source, int) else "geometry"
        ends = [end if isinstance(end, int) else f"POINT({end[0]} {end[1]})" for end in (source, target)]
        statement = f"""SELECT * FROM prao_route(%s::{kind}, %s::{kind}, avoid_weather => '{{wind > 40 mph}}',
                                                 depart_at => '{_DEPARTURE}', options => %s::jsonb)"""
        connection = psycopg.connect(self._dsns[site], autocommit=True) if fresh else self._connections[site]
        rows = connection.execute(statement, [*ends, json.dumps(options)], prepare=False).fetchall()
        if fresh:
            connection.close()
        return rows[-1][4] if rows else None

    def route(self, site: str, source: Any, target: Any, arguments: dict[str, Any]) -> Any:
        route = self._dbs[site].route(source, target, **_STORMS, **arguments)
        return route.status, route.travel_s, getattr(route, "late_s", None)

    def check(self, site: str, source: Any, target: Any, arguments: dict[str, Any]) -> Any:
        """The first call plans the trip, and is not timed."""
        if (key := repr((site, source, target))) not in self._plans:
            self._plans[key] = self._dbs[site].route(source, target, depart_at=_DEPARTURE, **arguments)
        return self._plans[key].found and len(self._dbs[site].check_route(self._plans[key], **_STORMS))

    def tour(self, site: str, stops: list[Any], arguments: dict[str, Any]) -> Any:
        return self._dbs[site].tour(stops, "10 min", **_STORMS, **arguments).travel_s

    def matrix(self, site: str, places: list[Any], arguments: dict[str, Any]) -> Any:
        return [cell.travel_s for cell in self._dbs[site].matrix(places, **_STORMS, **arguments)]

    def reach(self, site: str, source: Any, minutes: int, arguments: dict[str, Any]) -> Any:
        return len(self._dbs[site].reach(source, timedelta(minutes=minutes), **_STORMS, **arguments))


def serve() -> None:
    warnings.simplefilter("ignore")
    worker, answers, sys.stdout = Worker(), sys.stdout, sys.stderr
    try:
        for line in sys.stdin:
            method, *arguments = json.loads(line)
            began = time.perf_counter()
            try:
                answer = {"result": getattr(worker, method)(*arguments), "ms": (time.perf_counter() - began) * 1000}
            # An earlier build may lack the call, or an argument.
            except (prao_db.PraoError, psycopg.Error, AttributeError, TypeError) as error:
                answer = {"error": str(error)}
            print(json.dumps(answer), file=answers, flush=True)
    finally:
        main(["db", "stop"])


if __name__ == "__main__":
    serve()
