"""From values at a source's points to values at other places."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ...base.errors import InputError
from ..samples import Floats, Integers, extent_text

EARTH_RADIUS_KM = 6371.0088
_NEAREST_STATIONS = 4
# Coordinates are often single precision, so a vertex on a grid's rim can seem just outside it.
_RIM_DEGREES = 2e-5
_RIM_CELLS = 1e-3
_SIGNIFICANT_DIGITS = 7
_FINEST_CELL_KM = 0.25


class Weights:
    """For each place that a source covers, the points it draws on and their shares."""

    def __init__(self, covered: NDArray[np.bool_], neighbours: Integers, shares: Floats, gap_reason: str) -> None:
        self.covered, self.gap_reason = covered, gap_reason
        self._uncovered = np.flatnonzero(~covered)
        shares, neighbours = shares[covered], neighbours[covered]
        used = np.bincount(neighbours.ravel()) > 0
        self.points, columns = np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[neighbours]
        self._nearest = np.zeros(len(covered), np.int32)
        self._nearest[covered] = np.take_along_axis(columns, shares.argmax(axis=1)[:, None], axis=1).ravel()
        shares /= shares.sum(axis=1, keepdims=True)
        rows = np.append(0, np.cumsum(covered * shares.shape[1])).astype(np.int32)
        self._shares = csr_array((shares.ravel(), columns.ravel(), rows), (len(covered), len(self.points)))

    def interpolate(self, values: Floats) -> Floats:
        """From an array over `points`. A place that is not covered, or whose nearest point is masked, gets NaN."""
        known = np.isfinite(values)
        found: Floats = self._shares @ np.where(known, values, 0)
        if not known.all():
            found /= np.where(known[self._nearest], self._shares @ known.astype(float), np.nan).clip(min=1e-300)
        found[self._uncovered] = np.nan
        return found


def rounded(values: Floats) -> Floats:
    """Drop the noise of averaging and of single precision, so that a field of 40 is not past `> 40`."""
    digits_before_point = np.ceil(np.log10(np.maximum(np.abs(values), 1e-15)))
    scale = 10.0 ** np.maximum(_SIGNIFICANT_DIGITS - digits_before_point, 0)
    return np.asarray(np.round(values * scale) / scale)


def on_sphere(lon: Floats, lat: Floats) -> Floats:
    """Kilometres from the Earth's centre, where longitudes have no seam."""
    lon, lat = np.radians(lon), np.radians(lat)
    directions: Floats = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
    return directions * EARTH_RADIUS_KM


@dataclass(frozen=True, eq=False)
class Points:
    """Where a source's values are. The arrays are flat, and a grid of `shape` lies in them row by row.

    With `in_rows`, the points lie on parallels: a regular, Gaussian or reduced grid.
    """

    lon: Floats
    lat: Floats
    shape: tuple[int, ...] = ()
    in_rows: bool = False

    def __post_init__(self) -> None:
        if not len(self.placed) or (self.in_rows and len(self.placed) < len(self.lon)):
            raise InputError(
                "the forecast's coordinates are missing, or are not longitudes and latitudes",
                "Use a file with positions in degrees, or with a CF grid mapping.",
            )

    @cached_property
    def placed(self) -> Integers:
        """The points that are on the Earth: the corners of a satellite's grid are not."""
        return np.flatnonzero((np.abs(self.lon) <= 720) & (np.abs(self.lat) <= 90 + _RIM_DEGREES))

    @cached_property
    def is_grid(self) -> bool:
        return self._has_rows or (len(self.shape) == 2 and min(self.shape) > 1)

    @cached_property
    def _has_rows(self) -> bool:
        return bool(self.in_rows and np.ptp(self.lat) and np.ptp(self.lon))

    @cached_property
    def nodes(self) -> Floats:
        return on_sphere(self.lon, self.lat)

    @cached_property
    def tree(self) -> Any:
        """Of the points that are `placed`."""
        # Slow to import, and a regular grid does without it.
        from scipy.spatial import KDTree

        return KDTree(self.nodes[self.placed], balanced_tree=False)

    @cached_property
    def rows(self) -> tuple[Floats, list[Integers]]:
        """The parallels, rising, and the points on each."""
        by_latitude = np.argsort(self.lat, kind="stable")
        parallels, starts = np.unique(self.lat[by_latitude], return_index=True)
        return parallels, np.split(by_latitude, starts[1:])

    def _corners(self, lon: Floats, lat: Floats) -> "_Found":
        return (_between_rows if self._has_rows else _within_cells)(self, lon, lat)

    def weights(self, lon: Floats, lat: Floats, max_distance_km: float) -> Weights:
        if self.is_grid:
            return Weights(*self._corners(lon, lat), "outside the grid, or in a masked cell")
        reason = f"the nearest point is masked, or further than {max_distance_km:.3g} km (--max-distance)"
        return Weights(*_by_distance(self, lon, lat, max_distance_km), reason)

    def cells(self, lon: Floats, lat: Floats) -> Integers:
        """A number for the cell of the grid that holds each place."""
        covered, corners, _ = self._corners(lon, lat) if len(lon) else (np.empty(0, bool), np.empty((0, 4), int), None)
        return np.where(covered, corners[:, 0] * len(self.lon) + corners[:, 2], -1)

    def cell_km(self, lon: Floats, lat: Floats, max_distance_km: float) -> float:
        """The shorter side of a grid's cells near these places. Among stations, a quarter of their spacing."""
        if self.is_grid:
            some = slice(None, None, len(lon) // 1000 + 1)
            corners = self._corners(lon[some], lat[some])[1]
            own, across, down = (on_sphere(self.lon[corners[:, n]], self.lat[corners[:, n]]) for n in range(3))
            sides_km = np.linalg.norm([across - own, down - own], axis=2).min(axis=0)
            spacing_km = np.median(sides_km[sides_km > 0]) if (sides_km > 0).any() else max_distance_km
        else:
            apart_km = self.tree.query(self.tree.data[:: self.tree.n // 1000 + 1], [2])[0]
            spacing_km = min(np.median(apart_km), max_distance_km) / 4
        return max(float(spacing_km), _FINEST_CELL_KM)

    def __str__(self) -> str:
        return extent_text(self.lon[self.placed], self.lat[self.placed])


_Found = tuple[NDArray[np.bool_], Integers, Floats]


def _by_distance(points: Points, lon: Floats, lat: Floats, max_distance_km: float) -> _Found:
    """Inverse squared distance to the nearest few."""
    ranks = list(range(1, _NEAREST_STATIONS + 1))
    placed = points.placed
    distances_km, neighbours = points.tree.query(on_sphere(lon, lat), ranks, distance_upper_bound=max_distance_km)
    near = np.isfinite(distances_km)
    neighbours = placed.take(np.where(near, neighbours, neighbours[:, :1]), mode="clip")
    return near[:, 0], neighbours, np.maximum(distances_km, 1e-9) ** -2


def _bracket(axis: Floats, at: Floats) -> tuple[NDArray[np.bool_], Integers, Floats]:
    """On a rising axis: whether each value is within it, the step that holds it, and how far along."""
    below = np.clip(np.searchsorted(axis, at) - 1, 0, len(axis) - 2)
    along = np.clip((at - axis[below]) / (axis[below + 1] - axis[below]), 0, 1)
    return (at >= axis[0] - _RIM_DEGREES) & (at <= axis[-1] + _RIM_DEGREES), below, along


def _eastward(lon: Floats) -> tuple[Floats, Integers]:
    """A row's longitudes rising from its western end, with their places. A full circle is closed."""
    axis, places = np.unique(lon % 360, return_index=True)
    gaps = np.diff(axis, append=axis[0] + 360)
    if len(axis) > 2 and gaps.max() < 1.5 * np.median(gaps):
        return np.append(axis, axis[0] + 360), np.append(places, places[0])
    west = gaps.argmax() + 1
    return np.concatenate([axis[west:], axis[:west] + 360]), np.roll(places, -west)


def _between_rows(points: Points, lon: Floats, lat: Floats) -> _Found:
    """Linear along the parallel on each side of a vertex, then linear between the two."""
    parallels, rows = points.rows
    covered, south, northward = _bracket(parallels, lat)
    neighbours, shares = np.zeros((len(lon), 4), np.int64), np.zeros((len(lon), 4))
    by_band = np.argsort(south, kind="stable")
    bands, starts = np.unique(south[by_band], return_index=True)
    for band, vertices in zip(bands, np.split(by_band, starts[1:]), strict=True):
        for side, share in enumerate((1 - northward[vertices], northward[vertices])):
            row = rows[band + side]
            axis, places = _eastward(points.lon[row])
            if len(axis) < 2:
                covered[vertices] = False
                continue
            rim = axis[0] - _RIM_DEGREES
            within, west, eastward = _bracket(axis, (lon[vertices] - rim) % 360 + rim)
            covered[vertices] &= within
            for end, part in enumerate((1 - eastward, eastward)):
                neighbours[vertices, 2 * side + end] = row[places[west + end]]
                shares[vertices, 2 * side + end] = share * part
    return covered, neighbours, shares


def _within_cells(points: Points, lon: Floats, lat: Floats) -> _Found:
    """Bilinear in row and column, found from the grid's own axes at the nearest point: any projection."""
    nodes, vertices = points.nodes, on_sphere(lon, lat)
    distance_km, nearest = points.tree.query(vertices)
    nearest = points.placed[nearest]
    height, width = points.shape
    row, column = np.divmod(nearest, width)
    down = _local_axis(nodes, nearest, row, height, width)
    across = _local_axis(nodes, nearest, column, width, 1)
    offset = vertices - nodes[nearest]

    def dot(a: Floats, b: Floats) -> Any:
        return np.einsum("ij,ij->i", a, b)

    down2, across2, skew = dot(down, down), dot(across, across), dot(down, across)
    with np.errstate(divide="ignore", invalid="ignore"):
        area2 = down2 * across2 - skew**2
        y = row + (dot(offset, down) * across2 - dot(offset, across) * skew) / area2
        x = column + (dot(offset, across) * down2 - dot(offset, down) * skew) / area2
    # The distance rules out the far side of the Earth, which also lies over the grid's plane.
    covered = distance_km**2 <= down2 + across2
    covered &= (np.minimum(x, y) >= -_RIM_CELLS) & (np.maximum(x - width, y - height) <= _RIM_CELLS - 1)
    y, x = np.clip(np.nan_to_num(y), 0, height - 1), np.clip(np.nan_to_num(x), 0, width - 1)
    top, left = np.minimum(y.astype(np.int64), height - 2), np.minimum(x.astype(np.int64), width - 2)
    y, x = y - top, x - left
    neighbours = (top * width + left)[:, None] + np.array([0, 1, width, width + 1])
    return covered, neighbours, np.stack([(1 - y) * (1 - x), (1 - y) * x, y * (1 - x), y * x], axis=1)


def _local_axis(nodes: Floats, at: Integers, position: Integers, length: int, stride: int) -> Floats:
    """The vector of one step along a row or column."""
    back, forth = (position > 0).astype(np.int64), (position < length - 1).astype(np.int64)
    step: Floats = (nodes[at + forth * stride] - nodes[at - back * stride]) / (back + forth)[:, None]
    return step
