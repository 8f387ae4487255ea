"""Confidences for sources that state none. Both rules are assumptions, not calibrated probabilities.

Both stay above the default alpha of 0.5, so that a value past a limit closes the road.
"""

import math
import warnings

import numpy as np

from ..samples import Floats, Target
from ..units import Unit

_LOWEST, _HIGHEST = 0.6, 0.95
_FADE_HOURS = 72
# How far from the median a member may be and still agree with it.
_TOLERANCES = {"speed": (2.0, "m/s"), "temperature": (2.0, "K"), "length": (0.5, "mm")}
_RELATIVE_TOLERANCE = 0.2


def assumed_confidence(lead_hours: float, fixed: float | None = None) -> float:
    return fixed or round(_LOWEST + (_HIGHEST - _LOWEST) * math.exp(-max(lead_hours, 0) / _FADE_HOURS), 3)


def assumed_rule(fixed: float | None = None) -> str:
    return f"{fixed:g}, as given" if fixed else f"assumed, from {_HIGHEST} towards {_LOWEST} with lead time"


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
    return median, _LOWEST + (_HIGHEST - _LOWEST) * agreeing
