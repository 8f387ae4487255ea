"""What a vehicle loses against the speed limit on an empty road.

Every figure is an assumption. docs/clock.md lists them with their sources, and a test holds that page to this table.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...geometry import Flags, Floats, Integers, Lines, distances_m
from ..junctions import Pieces
from .access import Tags


class ByVehicle(NamedTuple):
    car: float
    truck: float


# A link has the share of its class. A ferry or a train keeps to its own speed.
SHARES_OF_LIMIT = {
    **dict.fromkeys(("ferry", "shuttle_train"), 1.0),
    **dict.fromkeys(("motorway", "trunk"), 0.95),
    **dict.fromkeys(("primary", "secondary", "tertiary"), 0.9),
}
SHARE_ELSEWHERE = 0.85
SIDEWAYS_M_PER_S2 = ByVehicle(2.5, 1.5)
SLOWEST_BEND_KMH = 12
DELAYS_S = {
    "traffic signal": ByVehicle(8, 10),
    "stop sign": ByVehicle(4, 6),
    "level crossing": ByVehicle(5, 8),
    "gate": ByVehicle(30, 30),
    "toll booth": ByVehicle(15, 15),
    "border control": ByVehicle(600, 600),
    "boarding a ferry or a train": ByVehicle(300, 300),
}

DELAY_KEYS = ("highway", "barrier", "railway")
_GATES = ("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "sliding_beam")
# The first that a node has counts.
_DELAYS_BY_TAG = {
    ("barrier", "border_control"): "border control",
    ("barrier", "toll_booth"): "toll booth",
    **{("barrier", gate): "gate" for gate in _GATES},
    ("highway", "traffic_signals"): "traffic signal",
    ("railway", "level_crossing"): "level crossing",
    ("highway", "stop"): "stop sign",
}
_DIRECTION_KEYS = {"traffic signal": ("traffic_signals:direction", "direction"), "stop sign": ("direction",)}
_POINTS_AT_A_TIME = 65536


class Delay(NamedTuple):
    """The seconds lost at a node, along the drawing of its way and against it."""

    forward_s: float
    backward_s: float


def share_of_limit(kind: str) -> float:
    return SHARES_OF_LIMIT.get(kind.removesuffix("_link"), SHARE_ELSEWHERE)


def delay_at(tags: Tags, vehicle: str) -> Delay | None:
    found = {(key, value.strip()) for key in DELAY_KEYS if key in tags for value in tags[key].split(";")}
    if found.isdisjoint(_DELAYS_BY_TAG):
        return None
    kind = next(kind for tag, kind in _DELAYS_BY_TAG.items() if tag in found)
    facing = next((tags[key] for key in _DIRECTION_KEYS.get(kind, ()) if key in tags), "")
    seconds = getattr(DELAYS_S[kind], vehicle)
    return Delay(seconds * (facing != "backward"), seconds * (facing != "forward"))


def node_delays_s(nodes: Integers, joined: Flags, pieces: Pieces, delays: Mapping[int, Delay]) -> Floats:
    """For each direction and edge. A node at a junction delays the edge that leads to it."""
    lost_s = np.zeros((2, len(pieces.firsts)))
    places = np.flatnonzero(np.isin(nodes, list(delays)))
    seconds = np.array([delays[node] for node in nodes[places].tolist()], np.float64).reshape(-1, 2)
    ahead, back = np.insert(joined, 0, False)[places], np.append(joined, False)[places]
    np.add.at(lost_s[0], np.searchsorted(pieces.lasts, places[ahead]), seconds[ahead, 0])
    np.add.at(lost_s[1], np.searchsorted(pieces.firsts, places[back], side="right") - 1, seconds[back, 1])
    return lost_s


def boarding_s(pieces: Pieces, carries: Flags, vehicle: str) -> Floats:
    """For each direction and edge: where a ferry or a train is entered from a road."""
    if not carries.any():
        return np.zeros((2, len(carries)))
    ends = np.stack([pieces.sources, pieces.targets])
    seconds: float = getattr(DELAYS_S["boarding a ferry or a train"], vehicle)
    return np.where(carries & np.isin(ends, ends[:, ~carries]), seconds, 0.0)


def bend_delays_s(lines: Lines, speeds_kmh: Floats, vehicle: str) -> Floats:
    """For each direction and line, whose speed on the straight is given. The stretch round each point of a line, from
    the middle of one segment to that of the next, is taken for an arc of a circle."""
    lost_s, owners = np.zeros(speeds_kmh.shape), lines.owners()
    inner = np.flatnonzero(owners[:-2] == owners[2:]) + 1
    for first in range(0, len(inner), _POINTS_AT_A_TIME):
        at = inner[first : first + _POINTS_AT_A_TIME]
        before, here, after = lines.points[at - 1], lines.points[at], lines.points[at + 1]
        arcs_m = (distances_m(before, here) + distances_m(here, after)) / 2
        radii_m = arcs_m / np.maximum(_turns(before, here, after), 1e-9)
        bend_kmh = np.maximum(3.6 * np.sqrt(getattr(SIDEWAYS_M_PER_S2, vehicle) * radii_m), SLOWEST_BEND_KMH)
        for way in range(2):
            np.add.at(lost_s[way], owners[at], 3.6 * arcs_m * (1 / bend_kmh - 1 / speeds_kmh[way, owners[at]]).clip(0))
    return lost_s


def _turns(before: Floats, here: Floats, after: Floats) -> Floats:
    """In radians, on the ground."""
    eastward = np.cos(np.radians(here[:, 1]))
    coming, going = (step[:, 0] * eastward + 1j * step[:, 1] for step in (here - before, after - here))
    turns: Floats = np.abs(np.angle(going * np.conj(coming) + 0.0))
    return turns
