"""For the paper's evaluation, which times its baselines in the same compiled code."""

from .roads import Leg
from .trip import Trip


def closed_edges(trip: Trip, at_us: float) -> list[int]:
    """Every edge closed at one moment: the first step of filtering first."""
    closed, leg = [], Leg()
    for key in range(trip.cache.key_count):
        for arc in range(trip.roads.leave(key)):
            trip.roads.describe(arc, leg)
            leg.cost_us = 0
            if trip.gate.bars(leg) or trip.gate.opens_at(leg, at_us) > at_us:
                closed.append(trip.roads.copy(key, arc).edge)
    return closed
