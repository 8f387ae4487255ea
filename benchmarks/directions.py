"""Are the directions believable? Their number, sides and roundabout exits beside Valhalla's, on the same roads."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import osmium
from scipy.spatial import KDTree

from prao_db import Route
from prao_db.networks.geometry import geocentric_m

from .cities import EXTRACTS, TRUCK
from .networks import Networks
from .report import Findings, Target, median, table
from .sites import DEPARTURE, Site, empty_site, timed
from .valhalla_peer import NOT_INSTALLED, valhalla_on, valhalla_version
from .workloads import Roads

_EXTRACTS = EXTRACTS | {"Andorra": "andorra.osm.pbf", "Krems": "krems.osm.gz", "Bristol": "bristol.osm.pbf"}
# Bristol's extract has no roundabout and few turns, so a mirror image stands for left-hand traffic too.
_MIRRORED = "Andorra, mirrored"
_EXTRACTS |= {_MIRRORED: _EXTRACTS["Andorra"]}
_LEFT_HAND = ("Bristol", _MIRRORED)
_TRIPS = 100
# Two routes agree at a place if they have the same points for this far before and after it.
_AGREED_M = 100
_SAME_POINT_M = 1
_SAME_JUNCTION_M = 40
# Valhalla's types of manoeuvre. Those that are left out begin or end the trip, go straight on under a new name, or
# leave a roundabout, whose entry has told the exit.
_SIDES: dict[int, str | None] = {
    **dict.fromkeys((9, 10, 11, 12, 18, 20, 23, 37), "right"),
    **dict.fromkeys((13, 14, 15, 16, 19, 21, 24, 38), "left"),
    **dict.fromkeys((17, 22, 25, 26, 28, 29)),
}
_MERGES = (25, 37, 38)


class Told(NamedTuple):
    place: Any
    side: str | None
    exit: int | None
    is_merge: bool
    words: str


def run_directions(networks: Networks, runs: int) -> Findings:
    if not valhalla_version():
        return Findings([], [NOT_INSTALLED + "\n"])
    rows, every = [], Counter[str]()
    for name, file in _EXTRACTS.items():
        if (extract := networks.data / file).exists():
            with empty_site(networks.cluster, name) as site, TemporaryDirectory() as folder:
                counts, took_ms = _compare(site, _mirrored(extract, Path(folder)) if name == _MIRRORED else extract)
            every += counts
            rows.append([name, *_cells(counts), median(took_ms)])
    if not every["sided"]:
        return Findings([], [])
    targets = [
        Target("Directions: their number over Valhalla's", every["ours"] / every["theirs"], 0.8, 1.2),
        Target("Directions: % on the same side as Valhalla's", 100 * every["same side"] / every["sided"], least=98),
    ]
    header = ["Roads", "Ours", "Valhalla's", "In both", "Same side", "Same roundabout exit", "Merges, ours / its", "ms"]
    title = "A truck's directions beside Valhalla's, where the routes agree"
    return Findings(targets, [table(title, header, [*rows, ["All", *_cells(every), ""]])])


def _mirrored(extract: Path, folder: Path) -> Path:
    with osmium.SimpleWriter(path := folder / "mirrored.osm.pbf") as writer:
        for item in osmium.FileProcessor(extract):
            writer.add(item.replace(location=(-item.lon, item.lat)) if isinstance(item, osmium.osm.Node) else item)
    return path


def _cells(counts: Counter[str]) -> list[object]:
    sides, exits = (
        f"{counts[same]:,} of {counts[of]:,}" for same, of in (("same side", "sided"), ("same exit", "exits"))
    )
    merges = f"{counts['our merges']} / {counts['their merges']}"
    return [counts["ours"], counts["theirs"], counts["both"], sides, exits, merges]


def _compare(site: Site, extract: Path) -> tuple[Counter[str], list[float]]:
    site.db.import_network(extract, profile="truck")
    roads, counts, took_ms = Roads(site), Counter[str](), []
    points = dict(zip(roads.ids.tolist(), zip(roads.lon.tolist(), roads.lat.tolist(), strict=True), strict=True))
    with valhalla_on(extract, keeps_to="left" if site.name in _LEFT_HAND else "right") as valhalla:
        for source, target in roads.far_pairs(_TRIPS):
            route = site.db.route(source, target, options=TRUCK, depart_at=DEPARTURE)
            if route.edges and (theirs := valhalla([points[source], points[target]])[1]):
                took_ms.append(timed(partial(site.db.directions, route))[0])
                for pair in paired(route, theirs):
                    counts.update(_counted_as(*pair))
    return counts, took_ms


def _counted_as(ours: Told | None, theirs: Told | None) -> list[str]:
    """Merges are counted apart: they offer no choice, and Valhalla tells only those after a long ramp."""
    kinds = []
    for told, name, merges in ((ours, "ours", "our merges"), (theirs, "theirs", "their merges")):
        kinds += [merges if told.is_merge else name] if told else []
    if ours and theirs:
        kinds += ["both"] * (not ours.is_merge)
        if ours.exit and theirs.exit:
            kinds += ["exits", *["same exit"] * (ours.exit == theirs.exit)]
        elif ours.side and theirs.side and not ours.exit:
            kinds += ["sided", *["same side"] * (ours.side == theirs.side)]
    return kinds


def paired(route: Route, peer: dict[str, Any]) -> Iterator[tuple[Told | None, Told | None]]:
    """Each of our manoeuvres with Valhalla's at that junction, or with None, and then the rest of Valhalla's."""
    assert route.geom
    line, peer_line = (geocentric_m(np.array(points)) for points in (route.geom["coordinates"], peer["line"]))
    parted = np.concatenate([_apart(line, peer_line), _apart(peer_line, line)])
    ours = [
        Told(geocentric_m(np.array([d.geom["coordinates"]]))[0], d.side, d.exit, d.kind == "merge", d.instruction)
        for d in route.directions
        if d.kind not in ("depart", "stop", "arrive")
    ]
    theirs = [
        Told(
            peer_line[m["begin_shape_index"]],
            _SIDES[m["type"]],
            m.get("roundabout_exit_count"),
            m["type"] in _MERGES,
            m["instruction"],
        )
        for m in peer["manoeuvres"]
        if m["type"] in _SIDES
    ]

    def is_agreed(told: Told) -> bool:
        return bool(np.linalg.norm(parted - told.place, axis=1).min(initial=np.inf) > _AGREED_M)

    gaps = sorted(
        (math.dist(one.place, other.place), n, k)
        for n, one in enumerate(ours)
        for k, other in enumerate(theirs)
        if one.is_merge == other.is_merge
    )
    partners: dict[int, int] = {}
    for gap_m, n, k in gaps:
        if gap_m < _SAME_JUNCTION_M and n not in partners and k not in partners.values():
            partners[n] = k
    yield from ((one, theirs[partners[n]] if n in partners else None) for n, one in enumerate(ours) if is_agreed(one))
    yield from ((None, other) for k, other in enumerate(theirs) if k not in partners.values() and is_agreed(other))


def _apart(line: Any, other: Any) -> Any:
    """The points of a line that the other lacks, with their neighbours, where the two part and meet."""
    lacking = KDTree(other).query(line)[0] > _SAME_POINT_M
    return line[np.convolve(lacking, [1, 1, 1])[1:-1] > 0]
