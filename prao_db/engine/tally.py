"""The time and length of many routes, and what each should be warned of. `measured` in sql/results/matrix.sql is its
twin.
"""

from collections.abc import Mapping
from typing import Any

from .buffers import grown, zeros
from .cache import Cache
from .gate import Gate
from .roads import Leg
from .rows import overlap

# The bits of a route's remarks. prao_internal.cell_remarks has their words.
NO_FORECAST, LOW_CONFIDENCE, DOUBTED_ROAD, WEATHER_AT_START = 1, 2, 4, 8
_STOPS = 16

# travel_s, length_m and remarks.
Totals = tuple[float, float, int]


class Tally:
    """For one matrix. Each edge is measured once, however many routes drive it."""

    def __init__(self, cache: Cache, plan: Mapping[str, Any]) -> None:
        self.cache, self.start_us, self.doubted = cache, plan["q"]["start_us"], plan["doubted_bitmap"]
        # By an edge's place: its cost, its reverse cost and its length.
        self.place_of: dict[int, int] = {}
        self.measures = zeros("d", 3072)
        self.part_lengths_m = {
            (part["edge"], part["forward"], part["from_x"], part["to_x"]): length_m
            for end in (*plan["sources"], *plan["targets"])
            for part, length_m in zip(end["parts"], end["lengths_m"], strict=True)
        }

    def of_route(self, gate: Gate, legs: list[Leg]) -> Totals:
        return self.of_branches(gate, legs, list(range(-1, len(legs) - 1)), [len(legs) - 1])[0]

    def of_branches(self, gate: Gate, legs: list[Leg], befores: list[int], lasts: list[int]) -> list[Totals]:
        """Each leg follows the one at its place in `befores`, and each route ends at one in `lasts`. -1 is the start."""
        self._measure(legs)
        count = len(legs)
        costs_s, lengths_m, clocks_us = zeros("d", count + 1), zeros("d", count + 1), zeros("d", count + 1)
        remarks, clocks_us[0] = zeros("i", count + 1), self.start_us
        for number in range(count):
            leg, before = legs[number], befores[number] + 1
            place, length_m = self.place_of[leg.edge], 0.0
            if leg.from_x == 0 and leg.to_x == 1:
                length_m = self.measures[place + 2]
            else:
                length_m = self.part_lengths_m[leg.edge, leg.forward, leg.from_x, leg.to_x]
            costs_s[number + 1] = costs_s[before] + self.measures[place + 1 - leg.forward] * (leg.to_x - leg.from_x)
            lengths_m[number + 1], clocks_us[number + 1] = lengths_m[before] + length_m, leg.enter_us + leg.cost_us
            remarks[number + 1] = remarks[before] | self._on_driving(gate, leg)
            if leg.enter_us > clocks_us[before]:
                remarks[number + 1] |= _STOPS | self._on_standing(gate, leg, clocks_us[before], before == 0)
        totals = []
        for last in lasts:
            # As in a trip, the time with stops is the search's, and without them the sum of the costs as stored.
            travel_s = (clocks_us[last + 1] - self.start_us) / 1e6 if remarks[last + 1] & _STOPS else costs_s[last + 1]
            totals.append((travel_s, lengths_m[last + 1], remarks[last + 1] & ~_STOPS))
        return totals

    def _measure(self, legs: list[Leg]) -> int:
        unmeasured = set()
        for leg in legs:
            if leg.edge not in self.place_of:
                unmeasured.add(leg.edge)
        if unmeasured:
            edges, costs_s, reverse_costs_s, lengths_m = self.cache.fetch("measures", sorted(unmeasured))[0]
            place = 3 * len(self.place_of)
            if len(self.measures) < place + 3 * len(edges):
                self.measures = grown("d", self.measures, 2 * (place + 3 * len(edges)))
            for number in range(len(edges)):
                self.measures[place], self.measures[place + 1] = costs_s[number], reverse_costs_s[number]
                self.measures[place + 2], self.place_of[edges[number]] = lengths_m[number], place
                place += 3
        return 0

    def _on_driving(self, gate: Gate, leg: Leg) -> int:
        remarks = DOUBTED_ROAD if self.doubted and overlap(self.cache.kinds[leg.edge_kind][0], self.doubted) else 0
        if gate.has_limits and not gate.weather.is_riskless(leg):
            met = gate.meet(leg, leg.enter_us)
            remarks |= (NO_FORECAST if met.unknown_us > 0 else 0) | (LOW_CONFIDENCE if met.doubtful else 0)
        return remarks

    def _on_standing(self, gate: Gate, leg: Leg, since_us: float, at_start: bool) -> int:
        remarks, weather = 0, gate.weather
        for hour in range(weather.hour_of(since_us), weather.hour_of(leg.enter_us - 1) + 1):
            past, unknown = weather.at_vertex(leg.tail, hour)
            if at_start:
                # A start in mid-edge has the weather of both its ends.
                past = past or (leg.from_x > 0 and weather.at_vertex(leg.head, hour)[0])
                remarks |= WEATHER_AT_START if past else 0
            else:
                remarks |= (NO_FORECAST if unknown else 0) | (LOW_CONFIDENCE if past else 0)
        return remarks
