"""What every reader and generator hands to the loader."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .closures.closure import Closure
from .geometry import Floats, Integers, Lines

CLOSED = -1.0
Keywords = tuple[str, ...]


class LeftOutRoad(NamedTuple):
    """A row of prao_internal.left_out_road."""

    id: int
    reason: str
    holds_points: bool
    name: str | None
    ewkb: bytes
    keywords: list[str]


class EdgeLimit(NamedTuple):
    """A row of prao.edge_limit, whose edge is a place in the network's columns."""

    edge: int
    quantity: str
    most: float
    forward: bool | None = None


class EdgeSign(NamedTuple):
    """A row of prao_internal.edge_sign, whose edge is such a place too."""

    edge: int
    road_number: str | None = None
    exit_number: str | None = None
    toward: str | None = None
    back_toward: str | None = None
    is_roundabout: bool = False
    left_out_exits: int = 0


class TurnTime(NamedTuple):
    """A row of prao.turn_schedule."""

    starts: datetime | None
    ends: datetime | None
    weekly: str | None
    time_zone: str


class Restriction(NamedTuple):
    """A row of prao.turn_restriction, whose edges are such places too."""

    path: tuple[int, ...]
    via: int | None = None
    keyword: str | None = None
    times: tuple[TurnTime, ...] = ()


@dataclass
class Network:
    """Vertices and edges as columns. `sources` and `targets` hold vertex ids, and costs are seconds.

    Without `own_edge_ids`, the loader chooses the edges' ids. `turn_restrictions` counts those of the source, applied
    or not. `imported_for` is the profile and sizes of the vehicle, where roads are left out that it cannot drive.
    The edges of `closures` are places in the columns.
    """

    vertex_ids: Integers
    points: Floats
    edge_ids: Integers
    sources: Integers
    targets: Integers
    costs: Floats
    reverse_costs: Floats
    keywords: Sequence[Keywords]
    names: Sequence[str | None]
    lines: Lines
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    turn_restrictions: int | None = None
    own_edge_ids: bool = True
    left_out_roads: Sequence[LeftOutRoad] = ()
    left_out_links: Sequence[tuple[int, int, int, str]] = ()
    limits: Sequence[EdgeLimit] = ()
    restrictions: Sequence[Restriction] = ()
    closures: Sequence[Closure] = ()
    imported_for: dict[str, str | float] | None = None
    signs: Sequence[EdgeSign] = ()

    def part_sizes(self) -> Integers:
        """The vertex count of each part that no open edge joins to another."""
        is_open = (self.costs >= 0) | (self.reverse_costs >= 0)
        sources = positions(self.vertex_ids, self.sources[is_open])
        targets = positions(self.vertex_ids, self.targets[is_open])
        return np.bincount(parts_of(len(self.vertex_ids), sources, targets))


def positions(ids: Integers, wanted: Integers) -> Integers:
    """Where each wanted id stands in `ids`, or -1."""
    order = np.argsort(ids)
    found = order[np.searchsorted(ids[order], wanted).clip(max=len(ids) - 1)]
    return np.where(ids[found] == wanted, found, -1)


def parts_of(count: int, firsts: Integers, seconds: Integers) -> Integers:
    """A label for each of `count` items, shared by those that a chain of pairs joins."""
    pairs = coo_array((np.ones(len(firsts), bool), (firsts, seconds)), shape=(count, count))
    return np.asarray(connected_components(pairs, directed=False)[1], np.int64)


def seconds_to_drive(lengths_m: Floats, speeds_kmh: Floats | float) -> Floats:
    return lengths_m * 3.6 / speeds_kmh
