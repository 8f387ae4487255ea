"""Looking back from the target, for what a search from the source would learn only by covering the network."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from ..basics.heap import Heap
from ..rules.roads import Passage
from ..search.keeping import Within
from ..search.labels import Labels
from ..search.search import Search
from ..search.trip import Trip


class TargetBound(NamedTuple):
    """No route arrives before floor_us, even with stops.

    The pocket reaches radius_us from the target. If it is `storm_bound`, its rim is clear, but weather within it
    holds a vehicle back for much longer than it takes to drive round.
    """

    floor_us: float
    radius_us: float = 0
    storm_bound: bool = False


def target_bound(
    trip: Trip, spare: Labels, start_us: float, size: int, resting: Callable[[float], float] | None = None
) -> TargetBound:
    """Search only the pocket of the `size` states nearest the target, as if a vehicle were at its rim in no time.

    `resting` gives the rests that a driver must take on a way of some length.
    """
    inside, rim = _pocket(trip, size)
    search = Search(trip, Within(spare, inside), start_us)
    # A route that was at the rim any sooner could beat the bound.
    free_us = start_us + trip.least_travel_us()
    for state, left_us in rim.items():
        rests_us = resting(free_us - left_us - start_us) if resting else 0
        if rests_us < inf:
            search.start_also(state, max(start_us, free_us - left_us) + rests_us)
    floor_us, radius_us = search.run().floor_us, max(rim.values(), default=0)
    late = free_us + 4 * radius_us < floor_us < inf
    # From first reaching the rim until well after driving round it.
    times = [max(start_us, free_us + turn * radius_us) for turn in (-1, 1, 3)] if late else []
    return TargetBound(
        floor_us, radius_us, late and all(_is_open(trip, state, time) for state in rim for time in times)
    )


def first_arrival_from(trip: Trip, floor_us: float) -> float:
    """When a road into the target can first be left, from that time on."""
    roads, first_us = trip.roads, inf
    for tail in set(roads.neighbours(roads.target)) if floor_us < inf else ():
        for passage in [roads.copy(tail, arc) for arc in range(roads.leave(tail))]:
            if passage.to == roads.target:
                enter_us = max(trip.costing.enter_from(passage, floor_us), trip.query["start_us"])
                while enter_us < inf and (opens_us := trip.gate.opens_at(passage, enter_us)) > enter_us:
                    enter_us = opens_us
                first_us = min(first_us, trip.costing.leave_us(passage, enter_us))
    return floor_us if roads.source == roads.target else max(first_us, floor_us)


def _is_open(trip: Trip, state: int, time_us: float) -> bool:
    passages = [trip.roads.copy(state, arc) for arc in range(trip.roads.leave(state))]
    return all(trip.gate.opens_at(passage, time_us) == time_us for passage in passages)


def _pocket(trip: Trip, size: int) -> tuple[set[int], dict[int, float]]:
    """The states nearest the target by roads that are not barred, and the times left from those just beyond."""
    roads, passage, queue = trip.roads, Passage(), Heap()
    inside: set[int] = set()
    rim = {roads.target: 0.0}
    # The heap takes no negative numbers.
    queue.push(0, roads.target + 2)
    while queue.size > 0 and len(inside) < size:
        state = queue.pop() - 2
        if state in inside:
            continue
        inside.add(state)
        left_us = rim.pop(state)
        trip.cache.make_room()
        for tail in roads.neighbours(state):
            for arc in range(0 if tail in inside else roads.leave(tail)):
                if roads.describe(arc, passage) != state:
                    continue
                further_us = left_us + trip.costing.least_us(passage)
                if further_us < rim.get(tail, inf) and not trip.gate.bars(passage):
                    rim[tail] = further_us
                    queue.push(further_us, tail + 2)
    return inside, rim
