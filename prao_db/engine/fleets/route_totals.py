"""The time and length of many routes, and what each should be warned of."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..basics.buffers import grown, roomy, zeros
from ..rules.gate import Gate
from ..rules.roads import Passage
from ..store.cache import Cache
from ..store.rows import overlap

# The bits of a route's remarks. prao_internal.tell_remarks has their words.
NO_FORECAST, LOW_CONFIDENCE, DOUBTED_ROAD, DANGER_AT_START = 1, 2, 4, 8
# Its time is the search's, and not the sum of its costs as stored.
_BY_THE_CLOCK = 16
# It takes a turn that its search has ignored, and that is forbidden. Such a route is never given.
FORBIDDEN_TURN = 32
_NO_TRUCK = "no_truck"
_BYTES_PER_EDGE = 150

# travel_s, length_m and remarks.
Totals = tuple[float, float, int]
# The place of each edge that has been measured, and the measures.
Measured = tuple[dict[int, int], Any]


class RouteTotals:
    """For one matrix or reach. Each edge is measured once, however many routes drive it.

    Routes that begin alike share those passages: `add` each once, after the one before it, and then ask for `totals`.
    """

    def __init__(self, cache: Cache, plan: Mapping[str, Any], measured: Measured | None) -> None:
        self.cache, self.start_us, self.doubted = cache, plan["q"]["start_us"], plan["doubted_bitmap"] or None
        self.truck_rules, self.in_area_from_us = bool(plan["q"]["truck_rules"]), inf
        # By passage, each turn restriction that its route has begun: its remark, and the edges that would complete it.
        self.begun: dict[int, list[tuple[int, tuple[int, ...]]]] = {}
        self.test_turns(None)
        # From an edge's place on, its cost, its reverse cost and its length. Place 0 is none.
        self.place_of: dict[int, int] = measured[0] if measured else {}
        self.measures = measured[1] if measured else zeros("d", 3072)
        self.unmeasured: list[int] = []
        # The same places by the arcs of the cache's leaves, which is quicker.
        self.leaves, self.places_by_arc = self.cache.leaves, zeros("i", 1024)
        self.part_lengths_m: dict[tuple[int, bool, float, float], float] = {}
        for end in (*plan["sources"], *plan["targets"]):
            self.note_parts(end)
        # The leaf and the times last found to hold no risk. Most passages follow one there.
        self.calm_leaf, self.calm_from_us, self.calm_until_us = -1, 0.0, 0.0
        # By passage, where 0 stands for the start. A whole edge's length is negative until it is measured.
        self.count = 1
        self.befores, self.places, self.remarks = zeros("i", 1), zeros("i", 1), zeros("i", 1)
        self.shares, self.lengths_m, self.clocks_us = zeros("d", 1), zeros("d", 1), zeros("d", 1)
        self.clocks_us[0], self.stood_us = self.start_us, zeros("d", 1)
        # The longest that any route so far has stood in all.
        self.most_stood_us = 0.0

    def note_parts(self, ends: Mapping[str, Any]) -> None:
        for part, length_m in zip(ends["parts"], ends["lengths_m"], strict=True):
            self.part_lengths_m[part["edge"], part["forward"], part["from_x"], part["to_x"]] = length_m

    def measured(self) -> Measured:
        return self.place_of, self.measures

    def start_at(self, source: Mapping[str, Any]) -> None:
        self.in_area_from_us = inf if source["in_area_from_us"] is None else source["in_area_from_us"]

    def test_turns(self, query: Mapping[str, Any] | None) -> None:
        """From now on, for the routes of a search that has ignored the turn restrictions of this query."""
        self.testing_turns, self.bans_u_turns = query is not None, query is not None and not query["u_turns"]
        # By the keyword of a restriction.
        self.turn_remarks: dict[str | None, int] = {_NO_TRUCK: DOUBTED_ROAD} if self.truck_rules else {}
        if query is not None:
            self.turn_remarks |= dict.fromkeys([None, *query["avoid"]], FORBIDDEN_TURN)

    def of_route(self, gate: Gate, passages: list[Passage]) -> Totals:
        last = 0
        for passage in passages:
            last = self.add(gate, passage, last)
        return self.totals([last])[0]

    def add(self, gate: Gate, passage: Passage, before: int) -> int:
        """Returns the passage's number."""
        number = self.count
        if number == len(self.befores):
            self._make_room(2 * number)
        self.count += 1
        self.befores[number], self.places[number] = before, self._place(passage)
        self.shares[number], self.clocks_us[number] = passage.to_x - passage.from_x, passage.leave_us
        self.stood_us[number] = self.stood_us[before] + passage.enter_us - self.clocks_us[before]
        self.lengths_m[number] = -1
        if passage.from_x > 0 or passage.to_x < 1:
            self.lengths_m[number] = self.part_lengths_m[passage.edge, passage.forward, passage.from_x, passage.to_x]
        self.remarks[number] = self.remarks[before] | self._on_driving(gate, passage)
        if not gate.costing.is_constant:
            self.remarks[number] |= _BY_THE_CLOCK | (NO_FORECAST if gate.costing.pace.is_guess(passage) else 0)
        if self.truck_rules and gate.would_close(passage, _NO_TRUCK):
            self.remarks[number] |= DOUBTED_ROAD
        if self.truck_rules or self.testing_turns:
            self.remarks[number] |= self._on_turning(passage, number, before)
        if passage.enter_us > self.clocks_us[before]:
            self.remarks[number] |= _BY_THE_CLOCK | self._on_standing(
                gate, passage, self.clocks_us[before], before == 0
            )
            self.most_stood_us = max(self.most_stood_us, self.stood_us[number])
        return number

    def totals(self, lasts: list[int]) -> list[Totals]:
        """Those of the routes that end with these passages. Then it forgets the passages."""
        if self.unmeasured:
            self._measure()
        costs_s = zeros("d", self.count)
        for number in range(1, self.count):
            before, place = self.befores[number], self.places[number]
            costs_s[number] = costs_s[before] + self.measures[place] * self.shares[number]
            length_m = self.measures[place - place % 3 + 2] if self.lengths_m[number] < 0 else self.lengths_m[number]
            self.lengths_m[number] = self.lengths_m[before] + length_m
        self.count, totals = 1, []
        self.begun.clear()
        if _BYTES_PER_EDGE * len(self.place_of) > self.cache.budget_bytes // 2:
            self.place_of, self.places_by_arc = {}, zeros("i", 1024)
        for last in lasts:
            # As in a trip, the stored costs keep the digits that the clock rounds off.
            travel_s = (
                (self.clocks_us[last] - self.start_us) / 1e6 if self.remarks[last] & _BY_THE_CLOCK else costs_s[last]
            )
            totals.append((travel_s, self.lengths_m[last], self.remarks[last] & ~_BY_THE_CLOCK))
        return totals

    def _make_room(self, room: int) -> int:
        self.befores, self.places = grown("i", self.befores, room), grown("i", self.places, room)
        self.remarks, self.shares = grown("i", self.remarks, room), grown("d", self.shares, room)
        self.lengths_m, self.clocks_us = grown("d", self.lengths_m, room), grown("d", self.clocks_us, room)
        self.stood_us = grown("d", self.stood_us, room)
        return 0

    def _place(self, passage: Passage) -> int:
        """That of its cost."""
        if passage.arc < 0:
            return self._place_of(passage.edge, passage.forward)
        if self.leaves is not self.cache.leaves:
            self.leaves, self.places_by_arc = self.cache.leaves, zeros("i", 1024)
        if passage.arc >= len(self.places_by_arc):
            self.places_by_arc = grown("i", self.places_by_arc, roomy(passage.arc))
        if self.places_by_arc[passage.arc] == 0:
            self.places_by_arc[passage.arc] = self._place_of(
                self.leaves.edges[passage.arc], self.leaves.forward[passage.arc] != 0
            )
        place: int = self.places_by_arc[passage.arc]
        return place

    def _place_of(self, edge: int, forward: bool) -> int:
        if edge not in self.place_of:
            self.place_of[edge] = 3 * len(self.place_of) + 3
            self.unmeasured.append(edge)
        return self.place_of[edge] + (not forward)

    def _measure(self) -> int:
        if len(self.measures) < (room := 3 * len(self.place_of) + 3):
            self.measures = grown("d", self.measures, 2 * room)
        for edge, cost_s, reverse_cost_s, length_m in zip(
            *self.cache.fetch("measures", self.unmeasured)[0], strict=True
        ):
            place = self.place_of[edge]
            self.measures[place], self.measures[place + 1], self.measures[place + 2] = cost_s, reverse_cost_s, length_m
        self.unmeasured = []
        return 0

    def _on_driving(self, gate: Gate, passage: Passage) -> int:
        remarks = 0
        if self.doubted is not None and overlap(self.cache.kinds[passage.edge_kind][0], self.doubted):
            remarks = DOUBTED_ROAD
        if gate.has_limits and not self._is_riskless(gate, passage):
            met = gate.meet(passage, passage.enter_us)
            remarks |= (NO_FORECAST if met.unknown_us > 0 else 0) | (LOW_CONFIDENCE if met.doubtful else 0)
        return remarks

    def _on_turning(self, passage: Passage, number: int, before: int) -> int:
        # An edge's cost and its reverse cost are side by side, and its length parts them from the next edge's.
        remarks = FORBIDDEN_TURN if self.bans_u_turns and abs(self.places[number] - self.places[before]) == 1 else 0
        page = self.cache.leaf(passage.tail >> 6)
        restrictions = self.cache.leaves.restrictions[page]
        if restrictions is None and not (self.begun and before in self.begun):
            return remarks
        if passage.arc >= 0:
            passage.edge, passage.forward = self.leaves.edges[passage.arc], self.leaves.forward[passage.arc] != 0
        if passage.arc_id() not in (restrictions or ()) and before not in self.begun:
            return remarks
        rests = [(remark, rest[1:]) for remark, rest in self.begun.get(before, ()) if rest[0] == passage.edge]
        for remark, rest in rests:
            remarks |= 0 if rest else remark
        fresh = (restrictions or {}).get(passage.arc_id(), ())
        rests += [(self.turn_remarks[keyword], rest) for keyword, rest, _ in fresh if keyword in self.turn_remarks]
        self.begun[number] = [(remark, rest) for remark, rest in rests if rest]
        return remarks

    def _is_riskless(self, gate: Gate, passage: Passage) -> bool:
        if (
            passage.tail >> 6 == self.calm_leaf == passage.head >> 6
            and self.calm_from_us <= passage.enter_us
            and passage.leave_us < self.calm_until_us
        ):
            return True
        if not gate.weather.is_riskless(passage):
            return False
        self.calm_leaf, hour = passage.head >> 6, gate.weather.hour_of(passage.enter_us)
        self.calm_from_us = gate.weather.hour_start(hour) + gate.met.margin_us
        self.calm_until_us = gate.weather.hour_end(hour) - gate.met.margin_us
        return True

    def _on_standing(self, gate: Gate, passage: Passage, since_us: float, at_start: bool) -> int:
        remarks, weather = DANGER_AT_START if at_start and passage.enter_us > self.in_area_from_us else 0, gate.weather
        for hour in range(weather.hour_of(since_us), weather.hour_of(passage.enter_us - 1) + 1):
            past, unknown = weather.before_passage(passage, hour)
            if at_start:
                remarks |= DANGER_AT_START if past else 0
            else:
                remarks |= (NO_FORECAST if unknown else 0) | (LOW_CONFIDENCE if past else 0)
        return remarks
