"""Where and when a vehicle may stand on the way. sql/search/standing.sql is its twin."""

from .cache import Cache
from .gate import Gate


class Standing:
    """At the vertices of edges with a keyword in `stop_at`, or at any if that is None."""

    def __init__(self, cache: Cache, gate: Gate, stop_at: list[str] | None) -> None:
        self.cache, self.weather, self.met, self.stop_at = cache, gate.weather, gate.met, stop_at
        self.slots_by_leaf: dict[int, int] = {}
        self.doubts: dict[int, int] = {}

    def is_place(self, key: int) -> bool:
        if self.stop_at is None:
            return True
        if self.stop_at and key >> 6 not in self.slots_by_leaf:
            self.slots_by_leaf[key >> 6] = 0
            for keyword, slots in self.cache.slots_by_keyword(key >> 6):
                self.slots_by_leaf[key >> 6] |= slots if keyword in self.stop_at else 0
        return bool(self.stop_at) and (self.slots_by_leaf[key >> 6] >> (key & 63)) & 1 == 1

    def until(self, key: int, time_us: float, most_us: float) -> float:
        """When a stop that begins now must have ended, or most_us. It is not after time_us if there can be none."""
        hour = self._first_doubt(key >> 6, self.weather.hour_of(self.met.earliest(time_us)))
        while hour <= self.weather.horizon and self.weather.hour_start(hour) - self.met.margin_us < most_us:
            if not self.weather.can_stand(key, hour):
                return self.weather.hour_start(hour) - self.met.margin_us
            hour = self._first_doubt(key >> 6, hour + 1)
        return most_us

    def _first_doubt(self, leaf: int, from_hour: int) -> int:
        """The next hour that the leaf's node does not show to be clear."""
        question = (from_hour << 32) + leaf
        if question not in self.doubts:
            hour = from_hour
            while hour <= self.weather.horizon and self.weather.is_clear(leaf, hour):
                hour += 1
            self.doubts[question] = hour
        return self.doubts[question]

    def next_chance(self, time_us: float) -> float:
        """Where no stop can begin now, none can before this."""
        return self.weather.hour_end(self.weather.hour_of(self.met.earliest(time_us))) + self.met.margin_us

    def since(self, key: int, time_us: float, least_us: float) -> float:
        """When a stop may have begun that ends with an allowed passage now. It looks back no further than least_us."""
        hour = self.weather.hour_of(self.met.earliest(time_us))
        while hour > 0:
            since_us = self.weather.hour_start(hour) + self.met.margin_us
            if since_us <= least_us or not self.weather.can_stand(key, hour - 1):
                return since_us
            hour -= 1
        return 0
