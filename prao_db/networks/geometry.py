"""Lines and lengths in longitude and latitude, on whole arrays."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.extras import require

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_EQUATORIAL_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_MEAN_RADIUS_M = 6_371_008.8
_POINTS_AT_A_TIME = 16384
_EWKB_HAS_SRID = 0x20000000
_POINT_HEADER = struct.pack("<BII", 1, 1 | _EWKB_HAS_SRID, 4326)
_LINE_HEADER = struct.pack("<BII", 1, 2 | _EWKB_HAS_SRID, 4326)


@dataclass
class Lines:
    """Line i runs through `points[offsets[i]:offsets[i + 1]]`."""

    points: Floats
    offsets: Integers

    @classmethod
    def straight(cls, starts: Floats, ends: Floats) -> Self:
        return cls(np.stack([starts, ends], axis=1).reshape(-1, 2), np.arange(len(starts) + 1) * 2)

    @classmethod
    def of_sizes(cls, points: Floats, sizes: Integers) -> Self:
        return cls(points, np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)]))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def firsts(self) -> Integers:
        return self.offsets[:-1]

    @property
    def lasts(self) -> Integers:
        return self.offsets[1:] - 1

    def owners(self) -> Integers:
        """The line of each point."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def lengths_m(self) -> Floats:
        steps = np.append(distances_m(self.points[:-1], self.points[1:]), 0)
        steps[self.lasts] = 0
        return np.add.reduceat(steps, self.firsts)

    def turn_round(self, chosen: Flags) -> None:
        owners, at = self.owners(), np.arange(len(self.points))
        self.points = self.points[np.where(chosen[owners], (self.firsts + self.lasts)[owners] - at, at)]

    def ewkb(self) -> Iterator[bytes]:
        packed = np.ascontiguousarray(self.points, "<f8").ravel().view(np.uint8).data
        for start, end in pairwise(self.offsets.data):
            yield _LINE_HEADER + struct.pack("<I", end - start) + packed[16 * start : 16 * end]


def point_ewkb(points: Floats) -> Iterator[bytes]:
    packed = points.astype("<f8", copy=False).tobytes()
    return (_POINT_HEADER + packed[start : start + 16] for start in range(0, len(packed), 16))


def geocentric_m(points: Floats) -> Floats:
    """Metres from the Earth's centre, on WGS 84. Distances between these hold at any latitude."""
    longitude, latitude = np.radians(points).T
    sine = np.sin(latitude)
    normal = _EQUATORIAL_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    from_axis, height = normal * np.cos(latitude), normal * (1 - _ECCENTRICITY_SQUARED) * sine
    return np.column_stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), height])


def distances_m(starts: Floats, ends: Floats) -> Floats:
    chords = np.empty(len(starts))
    # In pieces, since the working takes ten times the memory of the answer.
    for first in range(0, len(starts), _POINTS_AT_A_TIME):
        piece = slice(first, first + _POINTS_AT_A_TIME)
        chords[piece] = np.linalg.norm(geocentric_m(starts[piece]) - geocentric_m(ends[piece]), axis=1)
    return np.asarray(2 * _MEAN_RADIUS_M * np.arcsin(np.minimum(chords / (2 * _MEAN_RADIUS_M), 1)))


def on_earth(points: Floats) -> Flags:
    return (np.abs(points[:, 0]) <= 180) & (np.abs(points[:, 1]) <= 90)


def to_degrees(points: Floats, crs: str | None, origin: Callable[[int], str]) -> Floats:
    """Longitudes and latitudes, which the points must be already if there is no `crs`.

    `origin` says where a point came from, for the error.
    """
    degrees = points if crs is None or crs.upper() == "EPSG:4326" else _transformed(points, crs)
    strays = np.flatnonzero(~on_earth(degrees))
    if len(strays):
        x, y = points[strays[0]]
        raise InputError(
            f"{origin(int(strays[0]))}: the point ({x:.10g}, {y:.10g}) is not a longitude and latitude",
            "Check that x comes before y. If it is projected, name the system, as in --crs EPSG:27700.",
        )
    return degrees


def _transformed(points: Floats, crs: str) -> Floats:
    require("gis", "pyproj")
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(
            f"the coordinate system {crs[:60]!r} cannot be turned into longitude and latitude",
            "Name it by its code, as in --crs EPSG:27700.",
        ) from None
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))


def place_numbers(points: Floats) -> Integers:
    """The same number for points that agree to seven decimal places, about a centimetre."""
    x, y = np.rint(points * 1e7).astype(np.int64).T
    return np.unique((x << 32) + y, return_inverse=True)[1]
