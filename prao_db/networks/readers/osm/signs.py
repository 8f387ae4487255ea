"""What a map tells a driver: road numbers, roundabouts, numbered exits and signposts."""

from collections import Counter
from collections.abc import Iterator
from sys import intern

import numpy as np

from ...geometry import Integers
from ...network import EdgeSign
from ..junctions import Pieces
from .access import Tags
from .one_way import key_against

_MOST_PLACES = 3
_NOT_EXITS = ("service", "track", "construction")
_SIGN_KEYS = ("ref", *(f"destination{what}{way}" for what in ("", ":ref") for way in ("", ":forward", ":backward")))
_BLANK = EdgeSign(0)


class Signs:
    def __init__(self) -> None:
        self._by_way: dict[int, EdgeSign] = {}
        self._exit_numbers: dict[int, str] = {}
        self._ramps: set[int] = set()
        # For each node, how many of the roads that are left out lead away from it.
        self._left_out: Counter[int] = Counter()

    def add_node(self, node: int, tags: Tags) -> None:
        if tags.get("highway") == "motorway_junction" and (number := tags.get("ref")):
            self._exit_numbers[node] = number

    def add_way(self, way: int, tags: Tags) -> None:
        """`way` is its number among those that are driven."""
        is_roundabout = tags.get("junction") in ("roundabout", "circular")
        is_ramp = tags.get("highway", "").endswith("_link")
        if is_ramp:
            self._ramps.add(way)
        if is_ramp or is_roundabout or not tags.keys().isdisjoint(_SIGN_KEYS):
            number = intern(tags.get("ref", "")) or None
            towards = _toward(tags, ":forward") or _toward(tags, ""), _toward(tags, ":backward")
            self._by_way[way] = EdgeSign(0, number, tags.get("junction:ref"), *towards, is_roundabout)

    def add_left_out(self, nodes: list[int], tags: Tags) -> None:
        if tags.get("highway") not in _NOT_EXITS:
            for direction, starts in ((":forward", nodes[:-1]), (":backward", nodes[1:])):
                self._left_out.update(() if key_against(tags, "car", direction) else starts)

    def of_edges(self, nodes: Integers, pieces: Pieces, edge_ways: Integers) -> Iterator[EdgeSign]:
        edges = np.flatnonzero(np.isin(edge_ways, list(self._by_way)))
        for edge, way in zip(edges.tolist(), edge_ways[edges].tolist(), strict=True):
            sign = self._by_way[way]
            if way in self._ramps and not sign.exit_number:
                sign = sign._replace(exit_number=self._exit_numbers.get(int(pieces.sources[edge])))
            if sign.is_roundabout:
                passed = nodes[pieces.firsts[edge] + 1 : pieces.lasts[edge] + 1].tolist()
                sign = sign._replace(left_out_exits=sum(self._left_out[node] for node in passed))
            if sign != _BLANK:
                yield EdgeSign(edge, *sign[1:])


def _toward(tags: Tags, direction: str) -> str | None:
    """The first few places on the signpost, or else its road numbers."""
    listed = tags.get(f"destination{direction}") or tags.get(f"destination:ref{direction}", "")
    places = [place for part in listed.split(";") if (place := part.strip())]
    return ", ".join(places[:_MOST_PLACES]) or None
