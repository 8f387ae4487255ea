"""What slows a vehicle: its top speed, traffic and `slow_weather`. docs/clock.md defines them."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..basics.counts import Counts
from ..store.cache import Cache
from ..store.paces import Profile
from ..store.rows import damaged, overlap
from .costing import Costing, Pace
from .risk import Weather
from .roads import Passage
from .traffic import Traffic
from .weights import Weights

NEVER = inf
# The causes of lost time. Those from 1 on are the limits of slow_weather.
TOP_SPEED, TRAFFIC = -1, 0
# A metre at 1 km/h.
_METRE_US = 3.6e6


def costing_of(cache: Cache, query: Mapping[str, Any]) -> Costing:
    is_slowed = query["top_speed_kmh"] or query["traffic"] or query["slow_limits"]
    weights = Weights(cache, query) if query["penalties"] or query["driving_weight"] > 1 else None
    return Costing(Slowing(cache, query) if is_slowed else None, weights if weights and weights.most > 1 else None)


class Slowing(Pace):
    """The limits of `slow_weather` come with the slowest first."""

    def __init__(self, cache: Cache, query: Mapping[str, Any]) -> None:
        Pace.__init__(self)
        self.cache, self.start_us = cache, query["start_us"]
        self.top_kmh, self.carriers = query["top_speed_kmh"] or 0, query["carrier_bitmap"] or None
        self.traffic = Traffic(cache, query) if query["traffic"] else None
        self.weather, self.weather_shares = None, query["slow_shares"]
        if query["slow_limits"]:
            slowing = {**query, "limits": query["slow_limits"], "margin_us": 0, "depart_us": 0}
            self.weather = Weather(cache, slowing, Counts(), Costing())
        # All of the road in hand, driven in no time: a limit closes that if it closes any part.
        self.road = Passage()
        self.road.from_x, self.road.to_x, self.road.cost_us = 0, 1, 0
        # Its number among the arcs of its leaf, and the share last given for it, or 0.
        self.road.tail, self.number, self.share = -1, -1, 0.0
        self.profiles: list[Profile] | None = None
        self.own_kmh, self.traffic_share, self.cause = 0.0, 1.0, 0

    def turn_to(self, passage: Passage) -> float:
        road, leaf = self.road, passage.tail >> 6
        if passage.tail < 0:
            road.tail, self.profiles, self.share = passage.tail, None, 0
            return 0
        page = self.cache.leaf(leaf)
        road.arc = passage.arc if passage.arc >= 0 else self._arc_of(passage, 65 * page + (passage.tail & 63))
        number = road.arc - self.cache.leaves.first_arc[65 * page]
        # A search asks about one road several times running.
        if passage.tail != road.tail or number != self.number:
            road.tail, road.head, road.edge_kind = passage.tail, passage.head, passage.edge_kind
            self.number, self.share = number, 0
            if self.traffic is not None:
                self._find_profiles(self.traffic, leaf)
        if not self.top_kmh or (self.carriers and overlap(self.cache.kinds[passage.edge_kind][0], self.carriers)):
            return passage.cost_us
        length_m = self.cache.paces.length_m(leaf, number) * (passage.to_x - passage.from_x)
        return max(passage.cost_us, (length_m * _METRE_US / self.top_kmh + 0.5) // 1)

    def _find_profiles(self, traffic: Traffic, leaf: int) -> int:
        self.profiles = traffic.profiles(leaf, self.number, self.road.edge_kind)
        for profile in self.profiles:
            if profile.of_kmh:
                cost_us = self.cache.leaves.costs_us[self.road.arc]
                self.own_kmh = self.cache.paces.length_m(leaf, self.number) * _METRE_US / cost_us if cost_us else 0
        return 0

    def _arc_of(self, passage: Passage, place: int) -> int:
        leaves = self.cache.leaves
        for arc in range(leaves.first_arc[place], leaves.first_arc[place + 1]):
            if leaves.edges[arc] == passage.edge and (leaves.forward[arc] != 0) == passage.forward:
                return arc
        raise damaged(f"edge {passage.edge} is missing from its leaf")

    def share_at(self, at_us: float) -> float:
        if self.share > 0 and self.since_us <= at_us < self.until_us:
            return self.share
        self.since_us, self.until_us, self.traffic_share, self.cause = -NEVER, NEVER, 1, 0
        if self.traffic is not None and self.profiles:
            self.traffic_share = self.traffic.share_at(self.profiles, self.own_kmh, at_us)
            self.since_us, self.until_us = self.traffic.since_us, self.traffic.until_us
        share = self.traffic_share
        if self.weather is not None and self.road.tail >= 0:
            share *= self._weather_share(self.weather, self.weather.hour_of(max(at_us, 0.0)))
        if self.start_us < self.until_us < self.steady_until_us:
            self.steady_until_us = self.until_us
        self.share = share
        return share

    def _weather_share(self, weather: Weather, hour: int) -> float:
        road, from_us = self.road, weather.hour_start(hour)
        self.until_us = min(self.until_us, weather.hour_end(hour))
        if hour > 0:
            self.since_us = max(self.since_us, from_us)
        tail_is_calm = (weather.calm_slots(road.tail >> 6, hour) >> (road.tail & 63)) & 1
        if not (tail_is_calm and (weather.calm_slots(road.head >> 6, hour) >> (road.head & 63)) & 1):
            weather.met.reset(from_us, from_us)
            for limit in weather.limits:
                weather.expose_to(limit, road)
                if weather.met.blocked_until_us > from_us:
                    self.cause = limit.number
                    share: float = self.weather_shares[limit.number - 1]
                    return share
        return 1

    def losses(self, passages: list[Passage]) -> dict[str, Any]:
        """Fields of a prao_internal.answer: the time that each step loses to each cause, and that with no forecast."""
        lost_us: dict[tuple[int, int], float] = {}
        unknown_us = 0.0
        for passage in passages:
            if (least_us := self.turn_to(passage)) > passage.cost_us:
                lost_us[passage.seq, TOP_SPEED] = least_us - passage.cost_us
            at_us = passage.enter_us
            while at_us < passage.leave_us:
                share = self.share_at(at_us)
                lasts_us = min(self.until_us, passage.leave_us) - at_us
                in_traffic_us = lasts_us * share / self.traffic_share
                if self.traffic_share < 1:
                    key = passage.seq, TRAFFIC
                    lost_us[key] = lost_us.get(key, 0) + in_traffic_us - lasts_us * share
                if self.cause:
                    key = passage.seq, self.cause
                    lost_us[key] = lost_us.get(key, 0) + lasts_us - in_traffic_us
                if self.weather is not None and self._lacks_forecast(self.weather, self.weather.hour_of(at_us)):
                    unknown_us += lasts_us
                at_us = self.until_us
        return {
            "slowed_steps": [seq for seq, _ in lost_us],
            "slowed_by": [cause for _, cause in lost_us],
            "lost_us": list(lost_us.values()),
            "slow_unknown_us": unknown_us,
        }

    def is_guess(self, passage: Passage) -> bool:
        if self.weather is not None:
            self.turn_to(passage)
            for hour in range(self.weather.hour_of(passage.enter_us), self.weather.hour_of(passage.leave_us - 1) + 1):
                if self._lacks_forecast(self.weather, hour):
                    return True
        return False

    def _lacks_forecast(self, weather: Weather, hour: int) -> bool:
        road = self.road
        if not (weather.is_known(road.tail >> 6, hour) and weather.is_known(road.head >> 6, hour)):
            for limit in weather.limits:
                if weather.applies(limit, road) and weather.expose_hour(weather.met, limit, hour, road):
                    return True
        return False
