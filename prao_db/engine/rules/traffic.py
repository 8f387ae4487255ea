"""The share of its speed that traffic leaves a road, by the local hour."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..store.cache import Cache
from ..store.paces import Profile
from ..store.rows import overlap

NEVER = inf
_HOUR_US = 3.6e9
# As for a weekly closure, the hours are worked out for four weeks. After that the worst of them holds.
_KNOWN_US = 28 * 24 * _HOUR_US
# 1970 began on a Thursday.
_FIRST_HOUR_OF_WEEK = 72


class Traffic:
    """On one query's clock. The share last given holds from since_us up to until_us."""

    def __init__(self, cache: Cache, query: Mapping[str, Any]) -> None:
        self.cache, self.first_hour = cache, query["first_hour"]
        self.by_keyword, self.names_edges = self.cache.paces.traffic_keywords()
        self.by_kind: list[list[Profile] | None] = []
        # The local hour last looked up.
        self.zone, self.hour_of_week, self.hour_from_us, self.hour_until_us = "", 0, 0.0, 0.0

    def profiles(self, leaf: int, arc: int, kind: int) -> list[Profile]:
        """That which names the arc of a leaf, or else those of its keywords."""
        own = self.cache.paces.traffic_on(leaf, arc) if self.names_edges else None
        if own is not None:
            return own
        while kind >= len(self.by_kind):
            self.by_kind.append(None)
        profiles = self.by_kind[kind]
        if profiles is None:
            bitmap = self.cache.kinds[kind][0]
            profiles = self.by_kind[kind] = [profile for bits, profile in self.by_keyword if overlap(bitmap, bits)]
        return profiles

    def share_at(self, profiles: list[Profile], own_kmh: float, at_us: float) -> float:
        """The lowest. `own_kmh` is read only for a profile with speeds of its own."""
        lowest, self.since_us, self.until_us = 1.0, -NEVER, NEVER
        for profile in profiles:
            if profile.zone is not self.zone or not self.hour_from_us <= at_us < self.hour_until_us:
                self._find_hour(profile.zone, at_us)
            share = profile.lowest if at_us >= _KNOWN_US else profile.shares[self.hour_of_week]
            if profile.of_kmh:
                share = share * profile.of_kmh / own_kmh if own_kmh > 0 else 1
            lowest = min(lowest, share)
            if profile.varies:
                self.since_us = max(self.since_us, self.hour_from_us)
                self.until_us = min(self.until_us, self.hour_until_us)
        return lowest

    def _find_hour(self, zone: str, at_us: float) -> int:
        """The hour in which the clock begins also stands for all before it."""
        self.zone, at_us = zone, max(at_us, 0.0)
        if at_us >= _KNOWN_US:
            self.hour_from_us, self.hour_until_us = _KNOWN_US, NEVER
            return 0
        since_us, until_us, offset_us = -NEVER, _KNOWN_US, 0.0
        for change_s, offset_s in self.cache.paces.offsets(zone, self.first_hour // 168):
            change_us = (change_s - 3600.0 * self.first_hour) * 1e6
            if change_us > at_us:
                until_us = min(until_us, change_us)
                break
            since_us, offset_us = change_us, offset_s * 1e6
        hour = int((at_us + offset_us) // _HOUR_US)
        self.hour_of_week = (self.first_hour + hour + _FIRST_HOUR_OF_WEEK) % 168
        since_us = max(since_us, hour * _HOUR_US - offset_us)
        self.hour_from_us = since_us if since_us > 0 else -NEVER
        self.hour_until_us = min(until_us, (hour + 1) * _HOUR_US - offset_us)
        return 0
