"""What has been read to time a vehicle, which the index does not hold: lengths, traffic, time zones and ferries."""

import json
from collections.abc import Callable, Sequence
from sys import intern
from typing import Any

from .pages import ArcValues
from .rows import damaged, flat

_PROFILE_BYTES, _ARC_BYTES, _ZONE_BYTES = 1700, 10, 400


class Profile:
    """A row of prao.traffic. Its `shares` are by the hour of the week, and of `of_kmh` unless that is 0."""

    def __init__(self, row: Sequence[Any]) -> None:
        name, zone, shares, of_kmh = row
        self.zone, self.of_kmh = intern(zone), of_kmh or 0
        self.shares = flat("d", shares * 7 if len(shares) == 24 else shares, 168, f"the traffic {name!r}")
        self.lowest, self.varies = min(shares), min(shares) < max(shares)


class Paces:
    """For one state of the network. An arc goes by its leaf, and its number there."""

    def __init__(self, read: Callable[[str, tuple[Any, ...]], Sequence[Sequence[Any]]], leaf_count: int) -> None:
        self.read, self.size = read, 0
        self.lengths_m, self.places = ArcValues(leaf_count), ArcValues(leaf_count)
        self.profiles: list[list[Profile] | None] = [None]
        self.place_of: dict[str | None, int] = {None: 0}
        self.keywords: tuple[list[tuple[list[int], Profile]], bool] | None = None
        self.known_crossings: list[tuple[int, int, float]] | None = None
        self.known_offsets: dict[tuple[str, int], list[tuple[float, int]]] = {}

    def length_m(self, leaf: int, number: int) -> float:
        if not self.lengths_m.holds(leaf):
            ((by_arc,),) = self.read("lengths", (leaf,))
            self.lengths_m.add(leaf, by_arc)
            self.size += _ARC_BYTES * len(by_arc)
        return self.lengths_m.of_arc(leaf, number)

    def traffic_on(self, leaf: int, number: int) -> list[Profile] | None:
        """The profile that names the arc's edge, in a list."""
        if not self.places.holds(leaf):
            ((names,),) = self.read("traffic", (leaf,))
            self._read_profiles(set(names) - self.place_of.keys())
            self.places.add(leaf, [self.place_of[name] for name in names])
            self.size += _ARC_BYTES * len(names)
        place = int(self.places.of_arc(leaf, number))
        return self.profiles[place]

    def _read_profiles(self, names: set[str | None]) -> None:
        for row in self.read("profiles", (json.dumps(list(names)),)) if names else ():
            self.place_of[row[0]] = len(self.profiles)
            self.profiles.append([Profile(row)])
            self.size += _PROFILE_BYTES
        if not names <= self.place_of.keys():
            raise damaged("prao.edge_traffic names a profile that prao.traffic lacks")

    def traffic_keywords(self) -> tuple[list[tuple[list[int], Profile]], bool]:
        """The bitmap and the profile of each keyword that has traffic, and whether any edge has its own."""
        if self.keywords is None:
            ((names_edges, listed),) = self.read("traffic_keywords", ())
            self.keywords = [(row[0], Profile(row[1:])) for row in json.loads(listed)], names_edges
            self.size += _PROFILE_BYTES * len(self.keywords[0])
        return self.keywords

    def crossings(self) -> list[tuple[int, int, float]]:
        """The keys at the ends of each arc of a ferry or a train, and its cost."""
        if self.known_crossings is None:
            self.known_crossings = [(tail, head, cost_us) for tail, head, cost_us in self.read("crossings", ())]
            self.size += _ZONE_BYTES * len(self.known_crossings)
        return self.known_crossings

    def offsets(self, zone: str, week: int) -> list[tuple[float, int]]:
        """From when each of a zone's offsets holds, in seconds, for five weeks from this one of the epoch."""
        if (zone, week) not in self.known_offsets:
            self.known_offsets[zone, week] = [(at, by) for at, by in self.read("offsets", (json.dumps(zone), week))]
            self.size += _ZONE_BYTES
        return self.known_offsets[zone, week]
