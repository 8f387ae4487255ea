"""A map's clock, which counts seconds from the departure, as the time of day in the departure's zone."""

import math
from bisect import bisect
from datetime import datetime, timedelta

_DAY_S = 86_400
# A closure that includes its last instant ends a microsecond after it.
_HAIR_S = 1e-4


class TripTimes:
    def __init__(self, depart_at: datetime, span_s: float) -> None:
        self.zone, self.depart_s, self._span_s = depart_at.tzinfo, depart_at.timestamp(), span_s
        self._days = {depart_at.date(), datetime.fromtimestamp(self.depart_s + span_s, self.zone).date()}

    def since_departure_s(self, when: datetime) -> float:
        return when.timestamp() - self.depart_s

    def minute(self, time_s: float) -> str:
        """With its date, unless the whole trip is on that day."""
        return self._minute(math.floor((self.depart_s + time_s + _HAIR_S) / 60))

    def minute_after(self, time_s: float) -> str:
        """Rounded up, for the time at which a road opens."""
        return self._minute(math.ceil((self.depart_s + time_s - _HAIR_S) / 60))

    def _minute(self, since_epoch: int) -> str:
        when = datetime.fromtimestamp(60 * since_epoch, self.zone)
        return f"{when:%H:%M}" if self._days == {when.date()} else f"{when:%Y-%m-%d %H:%M}"

    def offsets(self) -> list[tuple[float, float]]:
        """Seconds since the departure and the zone's offset from then on, for each change of the clocks."""

        def offset_s(at_s: int) -> float:
            return (datetime.fromtimestamp(at_s, self.zone).utcoffset() or timedelta()).total_seconds()

        offsets = [(0.0, offset_s(math.floor(self.depart_s)))]
        for day_s in range(math.floor(self.depart_s), math.ceil(self.depart_s + self._span_s), _DAY_S):
            if offset_s(day_s + _DAY_S) != offsets[-1][1]:
                change_s = day_s + bisect(range(_DAY_S), False, key=lambda s: offset_s(day_s + s) != offsets[-1][1])
                offsets.append((change_s - self.depart_s, offset_s(change_s)))
        return offsets
