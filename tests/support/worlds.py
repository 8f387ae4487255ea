"""Small networks with weather, described in plain Python and written to a database."""

import random
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import shapely

from prao_db.forecasts import loader
from prao_db.forecasts.hours import hour_of
from prao_db.forecasts.samples import Forecast, RoadRanges, Samples, Series

EIGHT = datetime(2019, 1, 5, 8, tzinfo=UTC)
KEYWORDS = ["toll", "tunnel", "city"]


def at(hours=0, minutes=0):
    """A time counted from 08:00."""
    return EIGHT + timedelta(hours=hours, minutes=minutes)


class Edge(NamedTuple):
    id: int
    source: int
    target: int
    cost: float
    reverse_cost: float = -1
    keywords: tuple = ()


@dataclass
class World:
    """`weather[variable][hour][vertex]` is (value, confidence), with hours counted from 08:00.

    A field also has `ranges`: by variable, hour and vertex a low and a high, and by ("edge", id) those and a gap.
    `restrictions` and `limits` are rows of their tables. A closure is an edge, seconds from 08:00 or None for its
    start and its end, a keyword and a direction. An area is a box, those times, a keyword and whether it is weekly.
    `closure_limits` has the limits of some closures, by their place among those and then the areas. `turn_times` has
    the start and end of some restrictions in the same way. `traffic` has, by edge and direction, the shares from 08:00.
    """

    edges: list
    weather: dict = field(default_factory=dict)
    positions: dict = field(default_factory=dict)
    unit: str | None = None
    ranges: dict = field(default_factory=dict)
    restrictions: list = field(default_factory=list)
    limits: list = field(default_factory=list)
    closures: list = field(default_factory=list)
    areas: list = field(default_factory=list)
    closure_limits: dict = field(default_factory=dict)
    turn_times: dict = field(default_factory=dict)
    traffic: dict = field(default_factory=dict)

    def __post_init__(self):
        self.edges = [Edge(*edge) for edge in self.edges]
        ends = sorted({end for edge in self.edges for end in (edge.source, edge.target)})
        self.positions = self.positions or {v: (9 + n % 4 / 100, 47 + n // 4 / 100) for n, v in enumerate(ends)}

    def load(self, db, sql, leaf_size=2, fanout=2, for_keywords=()):
        sql("SELECT prao_internal.clear_network(); DELETE FROM prao.variable; DELETE FROM prao.closure")
        sql("DELETE FROM prao.traffic")
        with sql.connection.cursor() as cursor:
            with cursor.copy("COPY prao.vertex FROM STDIN") as copy:
                for vertex, (lon, lat) in self.positions.items():
                    copy.write_row((vertex, f"POINT({lon} {lat})"))
            with cursor.copy("COPY prao.edge (id, source, target, cost, reverse_cost, keywords) FROM STDIN") as copy:
                for edge in self.edges:
                    copy.write_row((*edge[:5], list(edge.keywords)))
            for table, rows in (
                ("turn_restriction (path, via, keyword)", self.restrictions),
                ("edge_limit (edge, quantity, most, forward)", self.limits),
                ("closure (edge, during, keyword, forward)", map(closure_row, self.closures)),
                ("closure (area, during, keyword, weekly, time_zone)", map(area_row, self.areas)),
            ):
                with cursor.copy(f"COPY prao.{table} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)
        for place, limits in self.closure_limits.items():
            closure = "(SELECT id FROM prao.closure ORDER BY id OFFSET %s LIMIT 1)"
            for limit in limits.items():
                sql(f"INSERT INTO prao.closure_limit VALUES ({closure}, %s, %s)", [place, *limit])
        for place, spell in self.turn_times.items():
            restriction = "(SELECT id FROM prao.turn_restriction ORDER BY id OFFSET %s LIMIT 1)"
            sql(
                f"INSERT INTO prao.turn_schedule VALUES ({restriction}, %s)", [place, closure_row((0, *spell, 0, 0))[1]]
            )
        for (edge, forward), shares in self.traffic.items():
            week = [1.0] * (5 * 24 + 8) + list(map(float, shares))
            sql(
                "INSERT INTO prao.traffic VALUES (%s, 'UTC', %s)",
                [name := f"{edge} {forward}", (week + [1.0] * 40)[:168]],
            )
            sql("INSERT INTO prao.edge_traffic VALUES (%s, %s, %s)", [edge, name, forward])
        for words in for_keywords:
            sql("SELECT prao_internal.learn_keywords(%s)", [words])
        db.index(leaf_size=leaf_size, fanout=fanout, pivots=2, for_keywords=for_keywords)
        for variable, hours in self.weather.items():
            sql("INSERT INTO prao.variable (name, unit) VALUES (%s, %s)", [variable, self.unit])
            for hour, samples in ({} if self.ranges else hours).items():
                put(sql, variable, hour, samples)
        if self.ranges:
            with sql.connection.transaction():
                loader.load(sql.connection, self._as_fields, progress=False)
        return self

    def _as_fields(self, target):
        def samples(variable, hour):
            given, ranges = self.weather[variable][hour], self.ranges[variable][hour]
            values, confidences, lows, highs = np.array([(*given[v], *ranges[v]) for v in given], float).T.copy()
            ends = [
                (end, edge.id)
                for edge in self.edges
                if ("edge", edge.id) in ranges
                for end in edge[1:3]
                if end in given
            ]
            roads = np.array([ranges["edge", edge] for _, edge in ends], float).reshape(-1, 3).T
            vertices, edges = np.array(ends, np.int64).reshape(-1, 2).T
            roads = RoadRanges(target.ids.searchsorted(vertices), edges, roads[0], roads[1], roads[2] > 0)
            return Samples(
                hour_of(at(hour)), target.ids.searchsorted(list(given)), values, confidences, None, (lows, highs), roads
            )

        hourly = {variable: [samples(variable, hour) for hour in hours] for variable, hours in self.weather.items()}
        return Forecast(
            [Series(name, None, name, [each.hour for each in some], some, "") for name, some in hourly.items()]
        )


def closure_row(closure):
    edge, *bounds, keyword, forward = closure
    starts, ends = ("" if seconds is None else at(minutes=seconds / 60).isoformat() for seconds in bounds)
    return edge, f"[{starts},{ends})", keyword, forward


def area_row(area):
    box, starts, ends, keyword, weekly = area
    _, during, _, _ = closure_row((None, starts, ends, None, None))
    return box.wkt, during, keyword, "{[0,10080)}" if weekly else None, "UTC"


def put(sql, variable, hour, samples):
    values, confidences = ([float(sample[n]) for sample in samples.values()] for n in (0, 1))
    statement = "SELECT prao_put_forecast(%s, %s, %s::bigint[], %s::float8[], %s::float8[])"
    sql(statement, [variable, at(hour), list(samples), values, confidences])


def wind(vertices, hours, storms):
    """A sure wind of 10, except where `storms[hour]` gives vertices another."""
    return {"wind": {h: {v: (storms.get(h, {}).get(v, 10), 1) for v in vertices} for h in range(hours)}}


def grid(side, cost=60):
    """Vertex y * side + x lies at (9 + x / 100, 47 + y / 100)."""
    pairs = [(v, v + 1) for v in range(side * side) if v % side < side - 1]
    pairs += [(v, v + side) for v in range(side * side - side)]
    positions = {v: (9 + v % side / 100, 47 + v // side / 100) for v in range(side * side)}
    return World([(n, a, b, cost, cost) for n, (a, b) in enumerate(pairs)], positions=positions)


def random_edge(rng, number, vertices):
    # With these costs and the values below, every road opens on a multiple of 120 s.
    costs = [720 * n for n in (0, 1, 1, 1, 2, 2, 3, 4, 6)]
    reverse = rng.choice(costs) if rng.random() < 0.6 else -1
    keywords = tuple(word for word in KEYWORDS if rng.random() < 0.15)
    return Edge(number, rng.choice(vertices), rng.choice(vertices), rng.choice(costs), reverse, keywords)


def random_hour(rng, vertices, values):
    confidences = [Fraction(n, 10) for n in (10, 10, 10, 9, 9, 8, 5, 3, 0)]
    return {
        v: (rng.choice(values), rng.choice(confidences)) for v in vertices if v == vertices[0] or rng.random() < 0.95
    }


def random_world(seed, vertex_counts=(6, 10), edge_counts=(13, 20)):
    rng = random.Random(seed)
    vertices = rng.sample([*range(12), 3_000_000_000, 2**62], rng.randint(*vertex_counts))
    edges = [random_edge(rng, number, vertices) for number in range(rng.randint(*edge_counts))]
    hours = [hour for hour in range(6) if hour in (0, 5) or rng.random() < 0.85]
    weather = {
        "wind": {hour: random_hour(rng, vertices, [10] * 7 + [40, 70, 100]) for hour in hours},
        "heat": {hour: random_hour(rng, vertices, [70] * 12 + [100, 40, 10]) for hour in range(4)},
    }
    return World(edges, weather, {v: (9 + rng.random(), 47 + rng.random()) for v in vertices})


def random_restriction(rng, world):
    """A random walk, so that it joins up. In so small a world many overlap."""
    ways = [(e.id, *ends) for e in world.edges for ends in ((e.source, e.target), (e.target, e.source))]
    walk = [rng.choice(ways)]
    for _ in range(rng.choice([1, 1, 1, 2, 2, 3])):
        onward = [way for way in ways if way[1] == walk[-1][2]]
        walk.append(rng.choice([way for way in onward if way[0] != walk[-1][0] or rng.random() < 0.1] or onward))
    return [way[0] for way in walk], rng.choice([walk[0][2], None]), rng.choice([None] * 5 + KEYWORDS[:2])


def random_limit(rng, world):
    quantity, most = rng.choice([("height", 3), ("height", 4), ("weight", 7.5), ("weight", 40), ("axle_load", 8)])
    return rng.choice(world.edges).id, quantity, most, rng.choice([None, True, False])


def random_closure(rng, world):
    edge, starts = rng.choice(world.edges), 120 * rng.randrange(-10, 150)
    ends = rng.choice([starts + 120 * rng.randint(1, 60)] * 8 + [None])
    forward = None if edge.source == edge.target else rng.choice([None, None, True, False])
    return edge.id, rng.choice([starts] * 8 + [None]), ends, rng.choice([None] * 4 + KEYWORDS[:1]), forward


def random_area(rng, world):
    (lon, lat), reach = rng.choice(sorted(world.positions.values())), rng.choice([0.001, 0.001, 0.1])
    starts = 120 * rng.randrange(0, 120)
    spell = starts, starts + 120 * rng.randint(1, 40)
    return box_round(lon, lat, reach), *spell, rng.choice([None] * 4 + KEYWORDS[:1]), rng.random() < 0.2


def box_round(lon, lat, reach=0.001):
    return shapely.box(lon - reach, lat - reach, lon + reach, lat + reach)


def ruled_world(seed):
    rng, world = random.Random(seed), random_world(seed, (5, 7), (9, 12))
    world.restrictions = [random_restriction(rng, world) for _ in range(rng.randint(6, 20))]
    world.limits = [random_limit(rng, world) for _ in range(rng.randint(1, 4))]
    return world


def with_random_ranges(rng, world):
    def widened(value, chance):
        other = rng.choice([10, 40, 70, 100]) if rng.random() < chance else value
        return min(value, other), max(value, other)

    for variable, hours in world.weather.items():
        for hour, samples in hours.items():
            ranges = {vertex: widened(value, 0.15) for vertex, (value, _) in samples.items()}
            ranges |= {
                ("edge", edge.id): (*widened(40, 0.7), rng.random() < 0.3) for edge in rng.sample(world.edges, 3)
            }
            world.ranges.setdefault(variable, {})[hour] = ranges
    return world


def random_trip(rng, world):
    source, target = rng.sample(sorted(world.positions), 2)
    return {
        "source": source,
        "target": target,
        "avoid": rng.sample(KEYWORDS, rng.choice([0, 0, 1, 2])),
        "avoid_weather": rng.choice([["wind > 40"], ["wind > 40"], ["wind > 40", "heat < 40"], ["heat < 40"]]),
        "alpha": rng.choice([0.1, 0.3, 0.5, 0.5, 0.9, 1]),
        "depart_at": at(minutes=2 * rng.randrange(60)),
        "cautious": rng.random() < 0.2,
    }
