"""An hour of a field as the packed rows of sql/weather/rows.sql. Ranges are only ever rounded outward."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .samples import Floats, Integers, Samples
from .units import Unit

# Any difference of two values must fit in two bytes, and a step be larger than the noise.
_MOST_DIFFERENCE, _MOST_STEPS = 65_000, 4e6
# On a network of more vertices, values keep only four digits, so that most differences in a leaf fit in one byte.
_MANY = 10_000
# Four digits of a kelvin would be too few.
_TEMPERATURE_SCALE = 100.0
# Past this, powers of ten are not exact.
_GREATEST_SCALE = 1e22
_CONFIDENCE_SCALE = 1e4
# Of single precision and of averaging, so that a field of 40.1 is not past `> 40.1`.
_NOISE = 1e-7

_Grid = NDArray[np.float32]


def _up(steps: Floats) -> Floats:
    rounded: Floats = np.ceil(steps - np.abs(steps) * _NOISE)
    return rounded


def _scale(samples: Samples, unit: Unit) -> float:
    lowest, highest = samples.extremes().tolist()
    largest = max(-lowest, highest, 1e-99)
    limits = [_GREATEST_SCALE, _MOST_STEPS / largest, _MOST_DIFFERENCE / max(highest - lowest, 1e-99)]
    if len(samples.vertices) > _MANY:
        limits.append(_TEMPERATURE_SCALE if unit.quantity == "temperature" else 9999 / largest)
    return 10.0 ** math.floor(math.log10(min(limits)))


def packed(samples: Samples, all_keys: Integers, unit: Unit) -> list[Any]:
    """The arguments of prao_internal.write_packed from `scale` on, for samples that are in this unit."""
    assert samples.ranges is not None
    keys, scale = all_keys[samples.vertices], _scale(samples, unit)
    occupied = np.bincount(keys >> 6) > 0
    leaves = np.flatnonzero(occupied)
    places = keys if occupied.all() else 64 * (np.cumsum(occupied) - 1)[keys >> 6] + (keys & 63)

    def by_leaf(steps: Floats) -> _Grid:
        grid = np.full(64 * len(leaves), np.nan, np.float32)
        grid[places] = steps
        return grid.reshape(-1, 64)

    values = by_leaf(np.rint(samples.readings * scale))
    lows, highs = -by_leaf(_up(samples.ranges[0] * -scale)), by_leaf(_up(samples.ranges[1] * scale))
    present = ~np.isnan(values)
    steps = np.zeros((len(leaves), 4, 2, 64), np.uint8)

    def count(plane: int, counts: _Grid) -> None:
        whole = np.fmax(counts, 0).astype(np.uint16)
        steps[:, plane, 0], steps[:, plane, 1] = whole, whole >> 8

    least = np.fmin.reduce(values, 1)
    for plane, counts in enumerate((values - least[:, None], values - lows, highs - values)):
        count(plane, counts)
    extremes = np.empty((len(leaves), 6))
    extremes[:, :4] = np.column_stack(
        [least, np.fmax.reduce(values, 1), np.fmin.reduce(lows, 1), np.fmax.reduce(highs, 1)]
    )
    extremes[:, :4] /= scale
    if isinstance(samples.confidences, np.ndarray):
        trust = by_leaf(_up(samples.confidences * _CONFIDENCE_SCALE))
        extremes[:, 4], extremes[:, 5] = np.fmin.reduce(trust, 1), np.fmax.reduce(trust, 1)
        count(3, trust - extremes[:, 4:5].astype(np.float32))
        extremes[:, 4:] /= _CONFIDENCE_SCALE
    else:
        extremes[:, 4:] = samples.confidences

    roads = samples.roads.only(np.argsort(all_keys[samples.roads.vertices]))
    road_keys = all_keys[roads.vertices]
    road_lows, road_highs = -_up(roads.lows * -scale) / scale, _up(roads.highs * scale) / scale
    rows = leaves.searchsorted(road_keys >> 6)
    np.minimum.at(extremes[:, 2], rows, road_lows)
    np.maximum.at(extremes[:, 3], rows, road_highs)
    first_road = rows.searchsorted(np.arange(len(leaves) + 1)).astype(np.int32)
    presents = np.packbits(present, axis=1, bitorder="little").view("<i8").ravel()
    rows_of_leaves = leaves.astype(np.int32), presents, extremes.ravel(), steps.tobytes(), first_road
    return [scale, *rows_of_leaves, road_keys.astype(np.int32), roads.edges, road_lows, road_highs, roads.gaps]
