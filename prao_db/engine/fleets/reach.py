"""The searches for a reach: where a vehicle can get in a given time."""

from collections.abc import Mapping
from functools import reduce
from math import ceil, inf
from operator import or_
from typing import Any, NamedTuple

from ...base.errors import DatabaseError
from ..planning.diagnosis import untimed
from ..rules.hours import Hours
from ..rules.standing import Standing
from ..rules.weights import may_stand
from ..search.duty import Duty
from ..search.keeping import NoStops, Rule
from ..search.safe_intervals import SafeIntervals
from .fleet import Fleet
from .one_to_many import OneToMany, unaimed

_MOST_LABELS = 5_000_000
# The search's clock rounds each edge to a microsecond, so it may put two close arrivals in the wrong order.
_DOUBT_US = 10_000
_NO_LIMIT_S = 1e8
# An arc that takes less than this share of the longest route is too short to shape an outline.
_LEAST_SHOWN = 1 / 300


class _Arrival(NamedTuple):
    travel_s: float
    edge: int
    arc_id: int
    remarks: int
    label: int = 0


class Reach(Fleet):
    """Its plan is a prao_internal.reach_plan."""

    def reached(self) -> dict[str, Any]:
        """A prao_internal.reached."""
        (source,), within_s = self.plan["sources"], self.plan["within_s"]
        if source["blocked"]:
            return {}
        outward, shut_in = self.leave(source, -2, []), set()
        # From a small piece of the network, a trip opens the way out only if its target is not in that piece.
        if self.plan["way_out"] is not None:
            shut_in = self._keys(self._search(untimed(outward), _NO_LIMIT_S))
        search = self._search(outward | {"opened": self.plan["way_out"] or outward["opened"]}, within_s)
        arrivals, overlooked = self._arrivals(search, within_s), search.overlooked()
        remarks, stood_us = _remarks(arrivals), self.routes.most_stood_us
        arrivals = {key: arrival for key, arrival in arrivals.items() if key not in shut_in}
        entered = self._entered(search, arrivals) if self.plan["outlined"] else {}
        if outward["local_bitmap"]:
            keys, overlooked = self._by_any_road(outward | {"local_bitmap": []}, within_s, search)
            by_local_roads = self._as_trips(sorted((keys | shut_in) - arrivals.keys()), within_s)
            arrivals, remarks = arrivals | by_local_roads, remarks | _remarks(by_local_roads)
        return entered | {
            "arcs": [arrival.arc_id for arrival in arrivals.values()],
            "travels_s": [arrival.travel_s for arrival in arrivals.values()],
            "remarks": remarks,
            "most_stood_us": stood_us,
            "overlooked": overlooked,
        }

    def _search(self, query: Mapping[str, Any], within_s: float) -> OneToMany:
        """Without stops it keeps one label for each state, and so may overlook a route that gains by being late."""
        trip, start_us, most_labels = unaimed(self.workspace, query), query["start_us"], self.workspace.most_labels
        standing = Standing(trip.cache, trip.gate, query, query["stop_at"])
        rule: Rule = NoStops(trip.labels)
        if may_stand(query) and within_s >= self.unbroken_s:
            rule = Duty(trip.labels, Hours(trip.cache, query))
        elif may_stand(query):
            rule = SafeIntervals(trip.labels, trip.roads, trip.gate, standing)
        if weights := trip.costing.weights:
            # No route that is in time weighs more than this, so none that does can be chosen in its place.
            within_s *= weights.most
            rule.weigh_by(trip.costing)
        search = OneToMany(trip, rule, start_us, start_us + ceil(within_s * 1e6) + _DOUBT_US)

        def tell(now_us: float) -> None:
            self.pause("minutes", int((now_us - start_us) / 6e7), int(within_s / 60))

        if not search.finish(most_labels := min(most_labels, _MOST_LABELS), tell):
            message = f"the reach needs more than {most_labels} labels, which is the limit"
            raise DatabaseError(message, "Allow less time.", "54000")
        return search

    def _by_any_road(self, query: Mapping[str, Any], within_s: float, without: OneToMany) -> tuple[set[int], bool]:
        """The vertices that roads for local access might bring in time, and whether the search overlooked any."""
        weights_us = self._weights_us(without) if query["penalties"] or query["driving_weight"] > 1 else None
        search = self._search(query, within_s)
        overlooked = search.overlooked()
        if weights_us is None:
            return self._keys(search), overlooked
        # A search by weight goes well past the time allowed.
        lighter = {key for key, weight_us in self._weights_us(search).items() if weight_us < weights_us.get(key, inf)}
        return lighter & self._keys(
            self._search({**query, "penalties": None, "driving_weight": 1}, within_s)
        ), overlooked

    def _weights_us(self, search: OneToMany) -> dict[int, float]:
        return {key: search.weight_of(label) for key, label, _ in search.first_labels(0)}

    def _keys(self, search: OneToMany) -> set[int]:
        return {key for key, _, _ in search.first_labels(0)}

    def _arrivals(self, search: OneToMany, within_s: float) -> dict[int, _Arrival]:
        """The first at each vertex, by its key."""
        labels, firsts = search.first_labels(_DOUBT_US), dict[int, _Arrival]()
        totals = search.totals(self.routes, [label for _, label, _ in labels])
        for (key, label, arc_id), (travel_s, _, remarks) in zip(labels, totals, strict=True):
            arrival = _Arrival(travel_s, max(arc_id, ~arc_id), arc_id, remarks, label)
            if travel_s <= within_s and (key not in firsts or arrival < firsts[key]):
                firsts[key] = arrival
        return firsts

    def _entered(self, search: OneToMany, arrivals: Mapping[int, _Arrival]) -> dict[str, Any]:
        until_us = self.query["start_us"] + self.plan["within_s"] * 1e6
        least_us = _LEAST_SHOWN * 1e6 * max((arrival.travel_s for arrival in arrivals.values()), default=0)
        roads = set(search.roads_entered([0, *(arrival.label for arrival in arrivals.values())], until_us, least_us))
        return dict(zip(("entered", "from_xs", "to_xs"), zip(*sorted(roads), strict=True), strict=False))

    def _as_trips(self, keys: list[int], within_s: float) -> dict[int, _Arrival]:
        """Which roads for local access are open depends on the target, so each vertex that may need them is a trip."""
        arrivals, trips = {}, self.single_trips([(self.plan["sources"][0], {"state": key}) for key in keys])
        for done, (key, (cell, arc_id)) in enumerate(zip(keys, trips, strict=True), 1):
            if cell.travel_s is not None and arc_id is not None and cell.travel_s <= within_s:
                arrivals[key] = _Arrival(cell.travel_s, max(arc_id, ~arc_id), arc_id, cell.remarks)
            self.pause("vertices on roads for local access", done, len(keys))
        return arrivals


def _remarks(arrivals: Mapping[int, _Arrival]) -> int:
    return reduce(or_, {arrival.remarks for arrival in arrivals.values()}, 0)
