"""Rest areas, service areas and lorry parks, laid on the roads within them.

A vehicle may stand at both ends of an edge with the keyword, so that is one short segment, clear of the main roads.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...geometry import Flags, Floats, Integers
from .access import Access, Tags, access_of

PARKING = "parking"
# A lorry park has one of the last three, and the far commoner `amenity` would slow the reading.
PARKING_KEYS = ("highway", "hgv", "access:hgv", "capacity:hgv")
_MAIN_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
_METRES_PER_DEGREE = 111_195.0
_NEAR_A_POINT_M, _NEAR_AN_OUTLINE_M, _LAY_BY_M = 50.0, 10.0, 20.0
# A segment is looked at if it starts this near.
_LONGEST_SEGMENT_M = 1000.0
# The segments that are marked, each with the name of its place.
Parked = dict[int, str | None]


def is_parking(tags: Tags) -> bool:
    if tags.get("highway") in ("rest_area", "services"):
        return access_of(tags, "truck").access != Access.SHUT
    if tags.get("amenity") != "parking" or access_of(tags, "truck").access == Access.SHUT:
        return False
    invited = access_of(tags, "truck", by_name=True).access in (Access.OPEN, Access.LOCAL)
    has_room = tags.get("capacity:hgv", "no") not in ("no", "0")
    # `hgv=designated` beside `access=private` is a firm's own yard.
    return tags.get("access") != "private" and (has_room or (invited and not tags.keys().isdisjoint(PARKING_KEYS[1:3])))


class Segments(NamedTuple):
    """The row of points that the roads are cut from. Segment i starts at point i. `kinds` is by way."""

    nodes: Integers
    points: Floats
    joined: Flags
    ways: Integers
    kinds: list[str]


def parking_segments(places: list[tuple[Floats, str | None]], row: Segments) -> tuple[Parked, Counter[str]]:
    """Each place is a point or an outline, with its name. The counts are for the summary."""
    counts: Counter[str] = Counter()
    if not places:
        return {}, counts
    is_main = np.array([kind in _MAIN_ROADS for kind in row.kinds])[row.ways]
    on_main = np.isin(row.nodes, row.nodes[is_main])
    starts = np.flatnonzero(row.joined)
    tree, chosen = KDTree(row.points[starts]), Parked()
    for place, name in places:
        scale = _METRES_PER_DEGREE * np.array([np.cos(np.radians(place[0, 1])), 1])
        outline = (place - place[0]) * scale
        near = starts[
            sorted(tree.query_ball_point(place[0], (abs(outline).max() + _LONGEST_SEGMENT_M) / scale[0], np.inf))
        ]
        tails, heads = ((row.points[near + end] - place[0]) * scale for end in (0, 1))
        gaps_m = _gaps_m(outline, tails, heads)
        # Within an outline, the segment nearest its middle.
        order = np.lexsort((np.hypot(*((tails + heads) / 2 - outline.mean(axis=0)).T), gaps_m))
        fits = [
            (bool(on_main[segment] or on_main[segment + 1]), bool(is_main[segment]), segment)
            for segment, gap_m in zip(near[order].tolist(), gaps_m[order].tolist(), strict=True)
            if gap_m <= _reach_m(row.kinds[row.ways[segment]], len(place) > 1)
        ]
        if fits:
            touches_main, _, segment = min(fits, key=lambda fit: fit[:2])
            chosen[segment] = chosen.get(segment) or name
            counts["places to park"] += 1
            counts["places to park that reach onto a main road, as lay-bys do"] += touches_main
        else:
            counts["places to park with no road, which are left out"] += 1
    return chosen, counts


def _reach_m(kind: str, is_outline: bool) -> float:
    if kind == "service":
        return _NEAR_AN_OUTLINE_M if is_outline else _NEAR_A_POINT_M
    if kind in ("motorway", "ferry", "shuttle_train"):
        return -1
    # A slip road serves only where it runs through the place.
    return 0 if kind.endswith("_link") else _LAY_BY_M


def _gaps_m(outline: Floats, tails: Floats, heads: Floats) -> Floats:
    """From each segment to the nearest corner, or 0 if its middle or an end is inside."""
    along = (heads - tails)[:, None]
    offsets = outline[None] - tails[:, None]
    shares = ((offsets * along).sum(axis=2) / np.maximum((along * along).sum(axis=2), 1e-9)).clip(0, 1)
    gaps_m: Floats = np.linalg.norm(offsets - shares[..., None] * along, axis=2).min(axis=1, initial=np.inf)
    for points in (tails, heads, (tails + heads) / 2):
        gaps_m[_inside(outline, points)] = 0
    return gaps_m


def _inside(outline: Floats, points: Floats) -> Flags:
    """By how often the outline winds round each."""
    corners = (outline @ np.array([1, 1j]))[None] - (points @ np.array([1, 1j]))[:, None]
    inside: Flags = abs(np.angle(np.roll(corners, -1, axis=1) * corners.conj()).sum(axis=1)) > np.pi
    return inside
