"""OpenStreetMap files, streamed in one pass. Only a ferry's relation, whose ways may have no tags, needs a second."""

from array import array
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from sys import intern
from typing import Any, Generic, TypeVar

import numpy as np
import osmium
from osmium.filter import IdFilter, KeyFilter, TagFilter

from ....base.errors import InputError
from ....base.progress import progress_bar
from ...geometry import Flags, Floats, Integers, on_earth
from ...network import CLOSED, LeftOutRoad, Network, seconds_to_drive
from ..junctions import Pieces, cut_at_junctions, without_repeats
from .access import Tags
from .bans import Schedules, add_closures
from .ferries import Ferries
from .keywords import structure_keywords
from .left_out import Row, links_between
from .map_file import OVERPASS_HINT, MapFile, inspect
from .marks import Marks, hindered_segments
from .parking import PARKING, PARKING_KEYS, Segments, is_parking, parking_segments
from .profile import CARRIERS, NODE_KEYS, Node, Profile, Refusal, Road, decides
from .public_holidays import Region
from .restrictions import LEFT_OUT, RELATION_TYPES, Relation, add_restrictions, read_relation
from .signs import Signs
from .travel_times import DELAY_KEYS, Delay, bend_delays_s, boarding_s, delay_at, node_delays_s, share_of_limit

_UNITS_PER_DEGREE = 1e7
_RELATION_TAGS = [*(("type", name) for name in RELATION_TYPES), *(("route", name) for name in CARRIERS)]
# osmium's filter by id takes memory in proportion to the greatest.
_WAY_IDS = range(1, 1 << 40)
_TIMES = (
    "travel times: below the limit, with bends, signals and other delays",
    "travel times: at the limit, with no delays",
)
Verdict = TypeVar("Verdict", Road, Refusal)


def read_osm(
    paths: Sequence[Path],
    profile: Profile,
    progress: bool = False,
    zone: str | None = None,
    region: Region | None = None,
    free_flow: bool = False,
) -> Network:
    """Read one or more extracts as one network. A way that several of them hold is taken once.

    `zone` is that of bans by the hour, and `region` that of their public holidays. With `free_flow`, every road is
    driven at its limit with no delay.
    """
    extract = _Extract(profile, free_flow)
    with progress_bar(progress, "reading the map", "ways") as bar:
        for path in paths:
            for item in extract.stream(path):
                if item.is_way():
                    extract.add_way(item)
                    bar.update()
                elif item.is_node():
                    extract.add_node(item)
                else:
                    extract.add_relation(item)
        extract.add_ferries(paths)
    return extract.network(", ".join(map(str, paths)), zone, region)


def _filters() -> Iterator[osmium.BaseFilter]:
    """What is of no interest never reaches Python."""
    for entity, wanted in (
        (osmium.osm.NODE, KeyFilter(*NODE_KEYS, *PARKING_KEYS, *DELAY_KEYS)),
        (osmium.osm.WAY, KeyFilter("route", *PARKING_KEYS)),
        (osmium.osm.RELATION, TagFilter(*_RELATION_TAGS)),
    ):
        wanted.enable_for(entity)
        yield wanted


class _Ways(Generic[Verdict]):
    """Ways with their nodes in flat arrays."""

    def __init__(self) -> None:
        self.verdicts: list[Verdict] = []
        self.names: list[str | None] = []
        self.classes: list[str] = []
        self.structures: list[tuple[str, ...]] = []
        self.withdrawn: list[int] = []
        self._sizes, self._nodes = array("q"), array("q")

    def add(self, nodes: list[int], verdict: Verdict, tags: Tags) -> None:
        self.verdicts.append(verdict)
        self.names.append(_name(tags))
        self.classes.append(
            intern(tags.get("construction" if tags.get("highway") == "construction" else "highway", ""))
        )
        self.structures.append(structure_keywords(tags) if isinstance(verdict, Refusal) else ())
        self._sizes.append(len(nodes))
        self._nodes.extend(nodes)

    def row(self) -> tuple[Integers, Integers]:
        """The nodes of one way after another, and the way of each."""
        nodes, ways = np.frombuffer(self._nodes, np.int64), np.repeat(np.arange(len(self.verdicts)), self._sizes)
        kept = without_repeats(nodes, ways)[: len(nodes)] & ~np.isin(ways, self.withdrawn)
        return nodes[kept], ways[kept]


class _Extract:
    """The roads seen so far: those that the vehicle may drive, and those that it may not."""

    def __init__(self, profile: Profile, free_flow: bool) -> None:
        self.profile, self._free_flow = profile, free_flow
        self._delays: dict[int, Delay] = {}
        self._relations: dict[int, Relation] = {}
        self._files: dict[Path, MapFile] = {}
        self._has_inline_nodes = False
        self._locations = osmium.index.create_map("sparse_mem_array")
        self._locator = osmium.NodeLocationsForWays(self._locations)
        # Ways are placed at the end, since some writers, Overpass among them, put them before their nodes.
        self._locator.apply_nodes_to_ways = False
        self._marked: dict[int, Node] = {}
        self._node_verdicts: dict[tuple[tuple[str, str], ...], Node] = {}
        # By id, each way's number among those driven.
        self._seen_ways: dict[int, int] = {}
        self._verdicts: dict[tuple[tuple[str, str], ...], Road | Refusal] = {}
        self._driven: _Ways[Road] = _Ways()
        self._refused: _Ways[Refusal] = _Ways()
        self._roads = self._driven.verdicts
        self._skipped: Counter[str] = Counter()
        # The nodes of each place to park.
        self._parking: list[tuple[list[int], str | None]] = []
        self._guessed: Counter[str] = Counter()
        self._ferries = Ferries(profile)
        self._signs = Signs()

    def stream(self, path: Path, only_ways: Collection[int] = ()) -> Iterator[Any]:
        found = self._files[path] = self._files.get(path) or inspect(path)
        self._has_inline_nodes |= found.has_inline_nodes
        try:
            # An absolute path, because osmium would fetch one that looks like a URL.
            processor = osmium.FileProcessor(
                osmium.io.File(str(path.absolute()), found.format), osmium.osm.WAY if only_ways else osmium.osm.ALL
            )
            if processor.header.has_multiple_object_versions:
                raise InputError(
                    f"{path} holds changes or history, not a map",
                    "Make a snapshot with `osmium time-filter`.",
                )
            for step in [IdFilter(only_ways)] if only_ways else [self._locator, *_filters()]:
                processor.with_filter(step)
            item: Any
            for item in processor:
                if item.deleted or (found.deleted and (item.type_str(), item.id) in found.deleted):
                    self._skipped["objects that are marked as deleted"] += not only_ways
                else:
                    yield item
        except InputError:
            raise
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise InputError(
                f"{path} is truncated, damaged or not OpenStreetMap data ({error})",
                "Download or export it again.",
            ) from None

    def add_node(self, node: Any) -> None:
        tags = _tags_of(node)
        if is_parking(tags):
            self._parking.append(([node.id], tags.get("name")))
        self._signs.add_node(node.id, tags)
        if not self._free_flow and (delay := delay_at(tags, self.profile.vehicle)):
            self._delays[node.id] = delay
        deciding = tuple(tag for tag in tags.items() if decides(tag[0]))
        if deciding not in self._node_verdicts:
            self._node_verdicts[deciding] = self.profile.node(dict(deciding))
        verdict = self._node_verdicts[deciding]
        if verdict.hinders() or verdict.lends:
            self._marked[node.id] = verdict

    def add_relation(self, relation: Any) -> None:
        tags = _tags_of(relation)
        if tags.get("type") in RELATION_TYPES:
            self._relations[relation.id] = read_relation(relation, tags, self.profile.vehicle)
        else:
            self._ferries.add_line(relation, tags)

    def add_way(self, way: Any) -> None:
        if way.id in self._seen_ways:
            return
        tags = _tags_of(way)
        if is_parking(tags):
            self._parking.append(([node.ref for node in way.nodes], tags.get("name")))
        if "highway" not in tags and "route" not in tags:
            return
        if tags.get("route") in CARRIERS:
            self._ferries.add_way(way, tags)
        self._keep(way.id, self._verdict(tags), (node.ref for node in way.nodes), tags)

    def _verdict(self, tags: Tags) -> Road | Refusal:
        deciding = tuple(tag for tag in tags.items() if decides(tag[0]))
        if deciding not in self._verdicts:
            self._verdicts[deciding] = self.profile.road(dict(deciding))
        return self._verdicts[deciding]

    def _keep(self, way: int, road: Road | Refusal, nodes: Iterable[int], tags: Tags) -> None:
        self._seen_ways[way] = len(self._roads) if isinstance(road, Road) else LEFT_OUT
        if isinstance(road, Road):
            self._signs.add_way(len(self._roads), tags)
            self._driven.add(list(nodes), road, tags)
            return
        self._skipped[road.counted_as] += 1
        if road.guessed:
            self._guessed.update(road.guessed)
        if road.road_is:
            self._refused.add(passed := list(nodes), road, tags)
            self._signs.add_left_out(passed, tags)

    def add_ferries(self, paths: Sequence[Path]) -> None:
        """Judge the ways of ferries afresh, now that their relations and places are known."""
        if unread := [way for way in self._ferries.unread_ways(self._seen_ways) if way in _WAY_IDS]:
            for found in (found for path in paths for found in self.stream(path, unread)):
                self._ferries.add_way(found, _tags_of(found))
        for way, (nodes, own) in self._ferries.ways.items():
            number = self._seen_ways.get(way)
            if number is not None and isinstance(before := self._verdict(own), Refusal):
                # A relation may say that a ferry takes vehicles too, but lifts no ban on the way itself.
                if before.road_is:
                    continue
                self._skipped[before.counted_as] -= 1
            is_southern = bool(self._locate(np.array(nodes[:1] or [0], np.int64))[0, 1] < 0)
            road, tags = self._ferries.judge(way, is_southern)
            if number is None or number == LEFT_OUT:
                self._keep(way, road, nodes, tags)
            elif isinstance(road, Road):
                self._roads[number], self._driven.names[number] = road, _name(tags)
            else:
                self._driven.withdrawn.append(number)
                self._keep(way, road, nodes, tags)

    def _locate(self, nodes: Integers) -> Floats:
        """NaN for a node that the files lack."""
        if not self._locator.apply_nodes_to_ways:
            # The table can be searched only once it is sorted, and osmium sorts it on being shown a way.
            self._locator.apply_nodes_to_ways = True
            osmium.apply(osmium.io.FileBuffer(b"w1\n", "opl"), self._locator)
        ids, which = np.unique(nodes, return_inverse=True)
        coordinates = array("d")
        # No node has the id 0, which stands in for the negative ones that the table cannot be asked for.
        for node in array("q", ids.clip(min=0).tobytes()):
            try:
                location = self._locations.get(node)
                coordinates.extend((location.x, location.y))
            except KeyError:
                coordinates.extend((np.nan, np.nan))
        return np.frombuffer(coordinates).reshape(-1, 2)[which] / _UNITS_PER_DEGREE

    def network(self, origin: str, zone: str | None, region: Region | None) -> Network:
        nodes, ways = self._driven.row()
        if not len(nodes):
            raise self._no_roads(origin)
        if nodes.min() < 0:
            raise InputError(
                f"{origin}: node {nodes.min()} has a negative id, as an editor gives before upload",
                "Vertex ids cannot be negative. Run `osmium renumber` on the file first.",
            )
        refused_nodes, refused_ways = self._refused.row()
        rows = [nodes, refused_nodes, *(np.array(place, np.int64) for place, _ in self._parking)]
        points, refused_points, *places = np.split(
            self._locate(np.concatenate(rows)), np.cumsum([*map(len, rows)])[:-1]
        )
        self._locations.clear()

        present, joined = on_earth(points), _joined(ways, points)
        if not present.any() or (self._has_inline_nodes and not present.all()):
            raise InputError(f"{origin} has ways without their nodes, as Overpass gives for `out geom`", OVERPASS_HINT)
        clipped = np.bincount(ways[~present], minlength=len(self._roads)) > 0
        drawn = np.bincount(ways[1:][joined], minlength=len(self._roads)) > 0
        undrawn = int((~drawn).sum()) - len(self._driven.withdrawn)
        self._skipped["ways with no two adjacent nodes in the file"] += undrawn
        if not joined.any():
            raise self._no_roads(origin)
        hindered, owners = hindered_segments(nodes, points, joined, self._marked)
        named = [(place[on_earth(place)], name) for place, (_, name) in zip(places, self._parking, strict=True)]
        segments = Segments(nodes, points, joined, ways, [road.kind for road in self._roads])
        parks, counts = parking_segments([park for park in named if len(park[0])], segments)
        parked = np.fromiter(parks, np.int64)
        alone = np.bincount(np.append(hindered, parked), minlength=len(joined)) > 0
        pieces = cut_at_junctions(nodes, points, joined, alone)
        edge_ways = ways[pieces.firsts]
        marks = Marks.of_ways(self._roads, edge_ways)
        marks.add_hindrances(np.searchsorted(pieces.firsts, hindered), owners, self._marked)
        marks.add_lent_keywords(nodes, pieces, self._marked)
        marks.add_keyword(parked_edges := np.searchsorted(pieces.firsts, parked), PARKING)
        names = [self._driven.names[way] for way in edge_ways.tolist()]
        for edge, name in zip(parked_edges.tolist(), parks.values(), strict=True):
            names[edge] = names[edge] or name
        costs, reverse_costs = self._costs(nodes, joined, pieces, edge_ways, clipped)
        costs[marks.closed] = reverse_costs[marks.closed] = CLOSED

        counts.update(f"ways with {doubt}" for road in self._roads for doubt in road.doubts)
        counts["ways cut at a node that the file lacks"] = int((clipped & drawn).sum())
        counts["edges closed at a barrier"] = int(marks.closed.sum())
        left_out_roads, left_out_links = self._left_out(Row(nodes, pieces), refused_nodes, refused_ways, refused_points)
        network = Network(
            vertex_ids=pieces.vertex_ids,
            points=pieces.vertex_points,
            edge_ids=np.arange(1, len(costs) + 1),
            sources=pieces.sources,
            targets=pieces.targets,
            costs=costs,
            reverse_costs=reverse_costs,
            keywords=marks.keywords,
            names=names,
            lines=pieces.lines,
            skipped=+self._skipped,
            notes=[
                f"profile: {self.profile}",
                _TIMES[self._free_flow],
                *(f"{what}: {count:,}" for what, count in (+counts).items()),
            ],
            own_edge_ids=False,
            left_out_roads=left_out_roads,
            left_out_links=left_out_links,
            limits=marks.limits,
            imported_for={"profile": self.profile.vehicle, **self.profile.sizes},
            signs=list(self._signs.of_edges(nodes, pieces, edge_ways)),
        )
        marks.guessed += self._guessed
        network.notes += marks.notes()
        schedules = Schedules(network, zone, region)
        add_closures(network, marks.bans, schedules)
        add_restrictions(network, list(self._relations.values()), self._seen_ways, edge_ways, schedules)
        network.notes += schedules.holidays.notes()
        return network

    def _left_out(
        self, kept: Row, nodes: Integers, ways: Integers, points: Floats
    ) -> tuple[list[LeftOutRoad], list[tuple[int, int, int, str]]]:
        joined = _joined(ways, points)
        if not joined.any():
            return [], []
        pieces = cut_at_junctions(nodes, points, joined)
        roads = []
        for number, (way, line) in enumerate(zip(ways[pieces.firsts].tolist(), pieces.lines.ewkb(), strict=True)):
            refusal, name = self._refused.verdicts[way], self._refused.names[way]
            keywords = list(self._refused.structures[way])
            roads.append(LeftOutRoad(number, str(refusal.road_is), refusal.holds_points, name, line, keywords))
        classes = [self._refused.classes[way] for way in ways[pieces.firsts].tolist()]
        return roads, links_between(kept, Row(nodes, pieces), classes)

    def _costs(self, nodes: Integers, joined: Flags, pieces: Pieces, edge_ways: Integers, clipped: Flags) -> Floats:
        """For each direction and edge."""
        lengths_m, vehicle = pieces.lines.lengths_m(), self.profile.vehicle
        limits_kmh = self._limits_kmh(edge_ways, lengths_m, clipped)[edge_ways].T
        speeds_kmh, lost_s = np.where(limits_kmh > 0, limits_kmh, 1), np.zeros(1)
        if not self._free_flow:
            speeds_kmh *= np.array([share_of_limit(road.kind) for road in self._roads])[edge_ways]
            carries = np.array([road.kind in CARRIERS for road in self._roads])[edge_ways]
            lost_s = bend_delays_s(pieces.lines, speeds_kmh, vehicle) + node_delays_s(
                nodes, joined, pieces, self._delays
            )
            lost_s = np.where(carries, boarding_s(pieces, carries, vehicle), lost_s)
        return np.where(limits_kmh > 0, seconds_to_drive(lengths_m, speeds_kmh) + lost_s, CLOSED)

    def _limits_kmh(self, edge_ways: Integers, lengths_m: Floats, clipped: Flags) -> Floats:
        """For each way and direction."""
        speeds = np.array([(road.forward_kmh, road.backward_kmh) for road in self._roads], np.float64)
        durations_s = np.array([road.duration_s or 0.0 for road in self._roads])
        way_lengths_m = np.bincount(edge_ways, lengths_m, len(self._roads))
        for duration_s, *ids in self._ferries.crossings():
            ways, served = ([self._seen_ways[way] for way in each] for each in ids)
            if LEFT_OUT not in ways and not clipped[ways].any() and (length_m := way_lengths_m[ways].sum()) > 0:
                untimed = [way for way in served if not durations_s[way]]
                durations_s[untimed] = duration_s * way_lengths_m[untimed] / length_m
        # A timetable covers the whole crossing, so it says nothing of a clipped one.
        timed = (durations_s > 0) & ~clipped & (way_lengths_m > 0)
        speeds[timed] = np.sign(speeds[timed]) * (3.6 * way_lengths_m[timed] / durations_s[timed])[:, None]
        return speeds

    def _no_roads(self, origin: str) -> InputError:
        reasons = "; ".join(f"{what}: {count:,}" for what, count in (+self._skipped).most_common())
        return InputError(
            f"{origin} has no roads for a {self.profile.vehicle}" + (f" ({reasons})" if reasons else ""),
            "Use a whole extract, with highway ways and their nodes. This one may be truncated.",
        )


def _joined(ways: Integers, points: Floats) -> Flags:
    """Whether a segment runs from each point of a row to the next."""
    present = on_earth(points)
    joined: Flags = (ways[1:] == ways[:-1]) & present[1:] & present[:-1]
    return joined


def _name(tags: Tags) -> str | None:
    return tags.get("name") or tags.get("ref")


def _tags_of(item: Any) -> dict[str, str]:
    try:
        # Counted out, since the C++ exception that ends the iterator costs more than the tags do.
        return dict(islice(item.tags, len(item.tags)))
    except UnicodeDecodeError:
        raise InputError(f"the tags of object {item.id} are not UTF-8", "Download or export it again.") from None
