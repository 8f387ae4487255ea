"""Turn restrictions: from relations between ways to the paths of edges that they forbid."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...geometry import Integers
from ...limits import HAZMAT_BAN
from ...network import Network, Restriction, TurnTime
from .access import MODES, NO_TRUCK, Tags
from .bans import ALL_HOURS, Schedules
from .cases import Case, cases_of
from .conditions import ALWAYS, Clause, clauses, read_condition

RELATION_TYPES = [f"restriction{mode}" for mode in ("", ":motorcar", ":motor_vehicle", ":hgv", ":hazmat")]
LEFT_OUT = -1
# As for access, what binds a car binds a truck.
_BOUND = {"car": {"", *MODES["car"]}, "truck": {"", "motorcar", "hgv_articulated", *MODES["truck"]}}
_BROKEN = "turn restrictions that are broken or clipped"


class _Skipped(Exception):
    """Its message is what it is counted as."""


class _Rule(NamedTuple):
    """Whether the turn is the only one allowed, whom that binds, and when. With no `cases` it always does."""

    is_only: bool
    keyword: str | None
    cases: tuple[Case, ...]


@dataclass(frozen=True)
class Relation:
    """It `is_guess` if it has a condition that is not a time, or cannot be read."""

    froms: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    tos: list[int]
    rules: set[_Rule]
    is_understood: bool
    is_guess: bool


def read_relation(relation: Any, tags: Tags, vehicle: str) -> Relation:
    members: dict[tuple[str, str], list[int]] = {}
    for member in relation.members:
        members.setdefault((member.type, member.role.strip().lower()), []).append(member.ref)
    excepted = set(re.split(r"[;,\s]+", tags.get("except", "").lower()))
    rules: set[_Rule] = set()
    is_understood = is_guess = False
    for mode, value, condition, exceptions in _clauses(tags):
        if match := re.fullmatch(r"(no|only)_\w+", value):
            holds = read_condition(condition, wide=True) if condition else ALWAYS
            cases = tuple(cases_of(holds, [read_condition(text, wide=False) for text in exceptions]))
            cases = cases if all(case.is_timed() for case in cases) else ()
            is_understood, is_guess = True, is_guess or bool((condition or exceptions) and not cases)
            # A red light turns green.
            keywords = [] if value.endswith("_on_red") else _keywords(mode, excepted, vehicle)
            rules |= {_Rule(match[1] == "only", keyword, cases) for keyword in keywords}
    roles = (("w", "from"), ("n", "via"), ("w", "via"), ("w", "to"))
    froms, via_nodes, via_ways, tos = (members.get(role, []) for role in roles)
    return Relation(froms, via_nodes, via_ways, tos, rules, is_understood, is_guess)


def _clauses(tags: Tags) -> Iterator[tuple[str, str, str, list[str]]]:
    """The mode, value and condition of each, and the conditions of the later ones that lift it for that mode."""
    by_mode: dict[str, list[Clause]] = {}
    for key in sorted(tags, key=lambda key: "conditional" in key):
        name, *endings = key.split(":")
        if name == "restriction":
            mode = next((ending for ending in endings if ending != "conditional"), tags["type"].partition(":")[2])
            by_mode.setdefault(mode, []).extend(clauses(tags[key]))
    for mode, listed in by_mode.items():
        for place, (value, condition) in enumerate(listed, 1):
            lifting = [text for later, text in listed[place:] if later.lower() == "none" and text]
            yield mode, value.lower(), condition or _old_hours(tags), lifting


def _old_hours(tags: Tags) -> str:
    """The condition that day_on, hour_on and the like stand for."""
    days, hours = ([tags.get(f"{unit}_{end}", "") for end in ("on", "off")] for unit in ("day", "hour"))
    is_readable = all(re.fullmatch("[A-Za-z]+", day) for day in days) or not any(days)
    is_readable &= all(re.fullmatch(r"\d\d?:\d\d", hour) for hour in hours) or not any(hours)
    if not is_readable or {"date_on", "time"} & tags.keys():
        return "unreadable times"
    return f"{'-'.join(day[:2] for day in days if day)} {'-'.join(filter(None, hours))}".strip()


def _keywords(mode: str, excepted: set[str], vehicle: str) -> list[str | None]:
    """One for each row that a rule needs. None is for a row that binds every query."""
    if mode == "hazmat":
        return list(HAZMAT_BAN)
    for bound, keyword in ((vehicle, None), ("truck", NO_TRUCK)):
        if mode in _BOUND[bound] and excepted.isdisjoint(MODES[bound]):
            return [keyword]
    return []


def add_restrictions(
    network: Network, relations: list[Relation], ways: Mapping[int, int], edge_ways: Integers, schedules: Schedules
) -> None:
    """`ways` gives each way of the file its number in `edge_ways`, or LEFT_OUT."""
    roads = _Roads(network, ways, edge_ways, schedules)
    rows: dict[Restriction, None] = {}
    counts: Counter[str] = Counter()
    for relation in relations:
        try:
            rows |= dict.fromkeys(own := roads.forbidden_by(relation))
        except _Skipped as reason:
            network.skipped[str(reason)] += 1
        else:
            counts["turn restrictions applied"] += 1
            counts["turn restrictions by the hour or the season"] += any(row.times for row in own)
            counts["conditional turn restrictions, applied at all hours"] += relation.is_guess or (
                any(rule.cases for rule in relation.rules) and not any(row.times for row in own) and bool(own)
            )
    network.restrictions, network.turn_restrictions = list(rows), len(relations)
    network.notes += [f"{what}: {count:,}" for what, count in (+counts).items()]


class _Roads:
    def __init__(self, network: Network, ways: Mapping[int, int], edge_ways: Integers, schedules: Schedules) -> None:
        self._network, self._ways, self._edge_ways, self._schedules = network, ways, edge_ways, schedules
        ends = np.append(network.sources, network.targets)
        self._by_vertex = np.argsort(ends, kind="stable")
        self._sorted_ends = ends[self._by_vertex]

    def forbidden_by(self, relation: Relation) -> list[Restriction]:
        if not relation.is_understood:
            raise _Skipped(_BROKEN)
        if not relation.rules:
            raise _Skipped("turn restrictions for other vehicles, or for a red light")
        members = [*relation.froms, *relation.via_ways, *relation.tos]
        rows, is_placed = [], False
        for only, keyword, cases in sorted(relation.rules, key=str):
            for start, vertices, exits in self._courses(relation, only):
                is_placed = True
                paths = self._straying(start, vertices, exits) if only else [(*start, edge) for edge in exits]
                if (times := self._times(start[0], cases)) is not None:
                    rows += [Restriction(path, vertices[0], keyword, times) for path in paths]
        if is_placed:
            return rows
        left_out = all(way in self._ways for way in members) and LEFT_OUT in map(self._ways.get, members)
        raise _Skipped("turn restrictions on roads that are left out" if left_out else _BROKEN)

    def _times(self, edge: int, cases: tuple[Case, ...]) -> tuple[TurnTime, ...] | None:
        """Empty for all hours, and None for never."""
        worked_out = [self._schedules.on(edge, case.during, case.outside) for case in cases]
        if not cases or any(ALL_HOURS in spells for spells, _, _ in worked_out):
            return ()
        return tuple(TurnTime(*spell, zone) for spells, zone, _ in worked_out for spell in spells) or None

    def _courses(self, relation: Relation, only: bool) -> Iterator[tuple[list[int], list[int], list[int]]]:
        """The edges up to the last junction, the vertex after each, and the edges of the `to` ways from there."""
        # A vehicle that may only turn into a road that it cannot drive has no way on.
        is_trapped = only and bool(relation.tos) and all(self._ways.get(way) == LEFT_OUT for way in relation.tos)
        if relation.via_ways:
            firsts = sorted({end for way in relation.via_ways for end in self._ends(way)})
        else:
            firsts = relation.via_nodes if len(relation.via_nodes) == 1 else []
        for first, from_way in product(firsts, relation.froms):
            if chain := self._chain(relation.via_ways, first):
                edges, vertices = chain
                exits = [edge for way in relation.tos for edge in self._meeting(way, vertices[-1], leaving=True)]
                for entry in self._meeting(from_way, first, leaving=False) if exits or is_trapped else ():
                    yield [entry, *edges], vertices, exits

    def _straying(self, course: list[int], vertices: list[int], exits: list[int]) -> list[tuple[int, ...]]:
        """Every way to leave a course before its end, or there by another edge than these."""
        allowed = [*([edge] for edge in course[1:]), exits]
        return [
            (*course[: place + 1], edge)
            for place, vertex in enumerate(vertices)
            for edge in self._edges_at(vertex)
            if edge not in allowed[place]
        ]

    def _chain(self, ways: list[int], first: int) -> tuple[list[int], list[int]] | None:
        """The edges and vertices of these ways end to end, in whatever order they are listed."""
        edges, vertices, left = [], [first], list(dict.fromkeys(ways))
        while left:
            way = next((way for way in left if vertices[-1] in self._ends(way)), None)
            if way is None:
                return None
            left.remove(way)
            for edge in self._edges_of(way)[:: 1 if vertices[-1] == self._ends(way)[0] else -1]:
                source, target = self._ends_of(edge)
                if vertices[-1] not in (source, target):
                    return None
                edges.append(edge)
                vertices.append(target if vertices[-1] == source else source)
        return edges, vertices

    def _meeting(self, way: int, vertex: int, leaving: bool) -> list[int]:
        """The way's edges that end it at the vertex. If it goes on past, only a one-way tells which is meant."""
        edges = self._edges_of(way)
        if vertex in self._ends(way):
            ends = zip((edges[0], edges[-1]), self._ends(way), strict=True)
            return sorted({edge for edge, end in ends if end == vertex})
        costs = self._network.costs, self._network.reverse_costs
        driven = [
            edge
            for edge in edges
            for end, backward in zip(self._ends_of(edge), (not leaving, leaving), strict=True)
            if end == vertex and costs[backward][edge] >= 0
        ]
        return driven if len(driven) == 1 else []

    def _edges_of(self, way: int) -> range:
        number = self._ways.get(way, LEFT_OUT)
        return range(*np.searchsorted(self._edge_ways, [number, number + 1]).tolist())

    def _ends_of(self, edge: int) -> tuple[int, int]:
        return int(self._network.sources[edge]), int(self._network.targets[edge])

    def _ends(self, way: int) -> tuple[int, ...]:
        edges = self._edges_of(way)
        return (self._ends_of(edges[0])[0], self._ends_of(edges[-1])[1]) if edges else ()

    def _edges_at(self, vertex: int) -> list[int]:
        first, past = (np.searchsorted(self._sorted_ends, vertex, side) for side in ("left", "right"))
        return sorted({end % len(self._edge_ways) for end in self._by_vertex[first:past].tolist()})
