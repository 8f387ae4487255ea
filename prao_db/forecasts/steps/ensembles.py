"""One value, range and confidence from the members of an ensemble."""

import warnings
from functools import reduce

import numpy as np

from ..samples import Floats, Target
from ..units import Unit
from .confidence import HIGHEST, LOWEST

# How far from the median a member may be and still agree with it.
_TOLERANCES = {"speed": (2.0, "m/s"), "temperature": (2.0, "K"), "length": (0.5, "mm")}
_RELATIVE_TOLERANCE = 0.2


def consensus(members: Floats, unit: Unit, target: Target) -> tuple[Floats, Floats]:
    """The median of each column, and a confidence from the share of members that are near it.

    When the median is past a limit, so are half the members, however widely they are spread.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN slice")
        median = np.nanmedian(members, axis=0)
    # A share of a temperature would depend on where the scale has its zero.
    tolerance = np.abs(median) * (0 if unit.quantity == "temperature" else _RELATIVE_TOLERANCE)
    if unit.quantity in _TOLERANCES:
        amount, spelling = _TOLERANCES[unit.quantity]
        tolerance = np.maximum(tolerance, amount * target.units[spelling].scale / unit.scale)
    agreeing = (np.abs(members - median) <= tolerance).mean(axis=0)
    return median, LOWEST + (HIGHEST - LOWEST) * agreeing


def trimmed_range(members: list[list[Floats]], leave_out: float) -> list[Floats]:
    """The least and greatest that the members reach, but for a share of them on each side."""
    ends = []
    for worst, sign in ((np.fmin, 1), (np.fmax, -1)):
        # Missing members sort last.
        ranked = np.sort([sign * reduce(worst, reached) for reached in members], axis=0)
        left_out = (np.isfinite(ranked).sum(axis=0) * leave_out + 1e-9).astype(np.int64)
        ends.append(sign * np.take_along_axis(ranked, left_out[None], axis=0)[0])
    return ends
