"""Edges laid end to end on one measure, so that a place on any of them is one number of kilometres."""

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Integers = NDArray[np.int64]
KM_PER_DEGREE = 111.195


class Edges:
    """`tails` and `heads` are places among the vertices. Each edge has `sizes` of the points, in order."""

    def __init__(self, ids: _Integers, tails: _Integers, heads: _Integers, sizes: _Integers, points: _Floats) -> None:
        self.ids, self.tails, self.heads = ids, tails, heads
        self._lon, self._lat = np.unwrap(points[:, 0], period=360), points[:, 1].copy()
        across = np.diff(self._lon) * np.cos(np.radians((self._lat[1:] + self._lat[:-1]) / 2))
        steps_km = np.hypot(across, np.diff(self._lat)) * KM_PER_DEGREE
        lasts = np.cumsum(sizes) - 1
        firsts = lasts - sizes + 1
        # Keeps the end of one edge apart from the start of the next.
        steps_km[lasts[:-1]] = 1
        self._points_km = np.append(0, np.cumsum(steps_km))[: len(points)]
        self.starts_km = self._points_km[firsts]
        self.lengths_km = self._points_km[lasts] - self.starts_km
        self.bends_km = np.delete(self._points_km, np.append(firsts, lasts))

    def position(self, places_km: _Floats) -> tuple[_Floats, _Floats]:
        if not len(places_km):
            return places_km, places_km
        lon, lat = (np.interp(places_km, self._points_km, axis) for axis in (self._lon, self._lat))
        return (lon + 180) % 360 - 180, lat

    def owners(self, places_km: _Floats) -> _Integers:
        return np.searchsorted(self.starts_km, places_km + 0.5) - 1

    def cut(self, most_km: float) -> tuple[_Floats, _Floats, NDArray[np.bool_]]:
        """Equal pieces of each edge, no longer than this: where they begin and end, and which begin in mid-edge."""
        counts = np.ceil(self.lengths_km / most_km).astype(np.int64)
        owners = np.repeat(np.arange(len(counts)), counts)
        numbers = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        lengths_km = self.lengths_km[owners] / counts[owners]
        begins_km = self.starts_km[owners] + numbers * lengths_km
        return begins_km, begins_km + lengths_km, numbers > 0
