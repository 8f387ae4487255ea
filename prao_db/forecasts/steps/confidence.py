"""Confidences for sources that state none. Both rules are assumptions, not calibrated probabilities.

Both stay above the default alpha of 0.5, so that a value past a limit closes the road.
"""

import math

LOWEST, HIGHEST = 0.6, 0.95
_FADE_HOURS = 72


def assumed_confidence(lead_hours: float, fixed: float | None = None) -> float:
    return fixed or round(LOWEST + (HIGHEST - LOWEST) * math.exp(-max(lead_hours, 0) / _FADE_HOURS), 3)


def assumed_rule(fixed: float | None = None) -> str:
    return f"{fixed:g}, as given" if fixed else f"assumed, from {HIGHEST} towards {LOWEST} with lead time"
