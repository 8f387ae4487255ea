"""A highway for stored plans, and a dispatcher's calls on it.

          8                  An edge's id is its ends. Each of the highway takes an hour, and 3-8-4 takes 90 minutes.
        /   \\                The lorry park at 9 is a minute from 2, and that at 10 a minute from 5.
1 - 2 - 3 - 4 - 5 - 6 - 7    It is calm for two days from `soon()`, which is tomorrow.
    9           10
"""

import json
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

from tests.support.faces import call_with
from tests.support.worlds import World

_TOMORROW = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) + timedelta(days=1)
PLACES = {vertex: (8 + vertex / 2, 47) for vertex in range(1, 8)} | {8: (9.75, 47.2), 9: (9, 46.99), 10: (10.5, 46.99)}
WINDY = {"avoid_weather": ["wind > 40 mph"]}


def soon(hours=0, minutes=0):
    return _TOMORROW + timedelta(hours=hours, minutes=minutes)


def along(vertex):
    """A point of the highway, such as 2.5."""
    return 8 + vertex / 2, 47


def blow(sql, hours, vertices, mph=70, confidence=1, start=_TOMORROW):
    sql(
        "SELECT prao_put_forecast('wind', %s + hour * interval '1 h', %s::bigint[], %s::float8[], %s::float8[], 'mph')"
        " FROM unnest(%s::integer[]) hour",
        [start, list(vertices), [mph] * len(vertices), [confidence] * len(vertices), list(hours)],
    )


def close(sql, edge, since=None, until=None):
    sql("INSERT INTO prao.closure (edge, during, reason) VALUES (%s, tstzrange(%s, %s), 'works')", [edge, since, until])


def load_highway(db, sql):
    edges = [(11 * n + 1, n, n + 1, 3600, 3600) for n in range(1, 7)]
    edges += [(38, 3, 8, 2700, 2700), (84, 8, 4, 2700, 2700)]
    edges += [(29, 2, 9, 60, 60, ("parking",)), (510, 5, 10, 60, 60, ("parking",))]
    World(edges, positions=PLACES).load(db, sql)
    sql("UPDATE prao.edge SET name = CASE cost WHEN 2700 THEN 'Bypass' WHEN 60 THEN 'Park' ELSE 'A1' END")
    sql("INSERT INTO prao.variable (name, unit) VALUES ('wind', 'mph')")
    blow(sql, range(48), PLACES, 10)


class Desk:
    def __init__(self, db):
        self._plans = db.plans
        self.position, self.end, self.replan = self._plans.report_position, self._plans.end, self._plans.replan

    def save(self, name, *ends, **arguments):
        """Two ends, or a list of stops and their service times. It leaves `soon()` unless told."""
        save = self._plans.save_tour if isinstance(ends[0], list) else self._plans.save
        return save(name, *ends, **{"depart_at": soon()} | arguments).result

    def check(self, names=None):
        return self._plans.check(names)

    def verdict(self):
        (only,) = self.check()
        return only


class SqlDesk(Desk):
    def __init__(self, sql):
        self._sql = sql

    def _call(self, function, *given, **arguments):
        def typed(value):
            if isinstance(value, tuple):
                return "%s::geometry", "POINT({} {})".format(*value)
            if isinstance(value, list) and value and isinstance(value[0], int | timedelta):
                return "%s::bigint[]" if isinstance(value[0], int) else "%s::interval[]", value
            return "%s", value

        places, values = zip(*map(typed, given), strict=True)
        return call_with(self._sql.connection, f"SELECT * FROM {function}", list(places), values, arguments)

    def save(self, name, *ends, **arguments):
        if "options" in arguments:
            arguments["options"] = json.loads(json.dumps(arguments["options"], default=str))
        legs = self._call("prao_plan", name, *ends, **{"depart_at": soon()} | arguments)
        return legs[-1]

    def position(self, name, place, at=None, driver=None):
        given = {"at": at, "driver": driver and json.dumps(driver)}
        return self._call("prao_report_position", name, place, **{key: value for key, value in given.items() if value})[
            0
        ]

    def check(self, names=None):
        return self._call("prao_check_plans", names)

    def end(self, name):
        self._call("prao_end_plan", name)

    def replan(self, name, store=True):
        return SimpleNamespace(**self._call("prao_replan", name, store)[0]._asdict())
