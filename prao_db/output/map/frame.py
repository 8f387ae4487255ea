"""The part of the world that a map shows, and its flat grid of whole numbers."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

_UNITS_ACROSS = 30_000
_METRES_PER_DEGREE = 111_195
_LEAST_SPAN_DEGREES = 0.006


class Frame:
    """A margin round some points. x runs east and y south, at one scale along the middle latitude."""

    def __init__(self, points: Sequence[Sequence[float]]) -> None:
        self._lon = points[0][0]
        lons, lats = [self._unwrapped(point[0]) for point in points], [point[1] for point in points]
        self._lon, lat = (min(lons) + max(lons)) / 2, (min(lats) + max(lats)) / 2
        self._squeeze = max(math.cos(math.radians(lat)), 0.01)
        wide, high = (max(lons) - min(lons)) * self._squeeze, max(lats) - min(lats)
        span = max(wide, high, _LEAST_SPAN_DEGREES)
        # Enough to fill a wide screen or a tall one, whichever way the trip runs.
        half_wide = min(max(wide / 2 + span / 4, high * 1.15, span / 2), 180 * self._squeeze)
        half_high = max(high / 2 + span / 4, wide * 0.72, span / 2)
        self._scale = _UNITS_ACROSS / 2 / max(half_wide, half_high)
        self._west, self._north = self._lon - half_wide / self._squeeze, lat + half_high
        self.bounds = [self._west, lat - half_high, 2 * self._lon - self._west, self._north]
        self.size = [round(2 * half * self._scale) for half in (half_wide, half_high)]
        self.metres_per_unit = _METRES_PER_DEGREE / self._scale

    def _unwrapped(self, lon: float) -> float:
        """On the same side of the antimeridian as the frame's middle."""
        return self._lon + (lon - self._lon + 180) % 360 - 180

    def point(self, position: Sequence[float]) -> tuple[int, int]:
        east = (self._unwrapped(position[0]) - self._west) * self._squeeze
        return round(east * self._scale), round((self._north - position[1]) * self._scale)

    def middle(self, positions: Sequence[Sequence[float]]) -> tuple[int, int]:
        """A point on a line, away from its ends."""
        half = len(positions) // 2
        (x, y), (next_x, next_y) = map(self.point, positions[half - 1 : half + 1])
        return (x + next_x) // 2, (y + next_y) // 2

    def line(self, positions: Iterable[Sequence[float]]) -> list[int]:
        """x and y by turns, each as a step from the one before, which takes fewer digits."""
        points = [(0, 0), *map(self.point, positions)]
        return [step for (x, y), (next_x, next_y) in pairwise(points) for step in (next_x - x, next_y - y)]
