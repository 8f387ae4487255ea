"""The risk test, on nodes and on passages. docs/model.md derives it."""

from collections.abc import Mapping
from math import inf
from typing import Any

from ..basics.buffers import zeros
from ..basics.counts import Counts
from ..store.cache import Cache, Hour
from ..store.rows import overlap
from .costing import Costing
from .exposure import Exposure
from .roads import Passage

HOUR_US = 3.6e9
NEVER = inf

# A node's outlook in an hour. Several limits combine to the worst.
RISKLESS = 0  # every vertex has a forecast, and every risk is 0
CLEAR = 1  # no arc between clear nodes is closed
MIXED = 2
SHUT = 3  # no vertex can be passed

_RECENT = 2048
_NO_EDGE = -1
_ONE, _EVERY_SLOT = 1, 0xFFFFFFFFFFFFFFFF


class Limit:
    def __init__(self, number: int, limit: Mapping[str, Any]) -> None:
        self.number, self.label = number, limit["label"]
        self.variable = limit["variable"]
        self.sign = limit["sign"]
        self.threshold, self.inclusive = limit["threshold"], limit["inclusive"]
        # A limit on some roads has the bitmap of their keyword.
        self.everywhere, self.keyword, self.bitmap = limit["keyword"] is None, limit["keyword"], limit["bitmap"]
        self.hours: dict[int, Hour] = {}
        self.outlooks: dict[int, int] = {}

    def excess(self, low: float, high: float) -> float:
        """How far the worst of a range is past the limit."""
        excess: float = high - self.threshold if self.sign > 0 else self.threshold - low
        return excess


class Weather:
    """A query's limits."""

    def __init__(self, cache: Cache, query: Mapping[str, Any], counts: Counts, costing: Costing) -> None:
        self.cache, self.counts, self.costing = cache, counts, costing
        self.limits = [Limit(number, limit) for number, limit in enumerate(query["limits"], 1)]
        self.alpha = query["alpha"]
        self.cautious = query["cautious"]
        self.first_hour = query["first_hour"]
        self.horizon = query["horizon"]
        self.by_node = "node_weather" not in query["disabled"]
        self.by_ends = "edge_weather" not in query["disabled"]
        self.met = Exposure(query["margin_us"], query["depart_us"])
        self.recent = zeros("q", _RECENT)
        self.calms: dict[int, int] = {}

    def hour_of(self, time_us: float) -> int:
        hours = time_us / HOUR_US
        return self.horizon if hours >= self.horizon else int(hours)

    def hour_start(self, hour: int) -> float:
        return hour * HOUR_US

    def hour_end(self, hour: int) -> float:
        return NEVER if hour >= self.horizon else (hour + 1) * HOUR_US

    def too_risky(self, risk: float) -> bool:
        # Risks are sums of products of decimals, so they are compared to 12 places.
        return risk > 0 and risk >= self.alpha - 1e-12

    def _held(self, limit: Limit, hour: int) -> Hour:
        held = limit.hours.get(hour)
        if held is None:
            held = limit.hours[hour] = self.cache.hour(limit.variable, self.first_hour + hour)
        return held

    def _is_current(self, held: Hour, hour: int) -> bool:
        """Whether it is the forecast of this very hour, and for the whole of it."""
        return held.hour == self.first_hour + hour and held.is_whole

    def outlook(self, leaf: int, hour: int) -> int:
        if not self.by_node:
            return MIXED
        # A search asks about the same few leaves over and over. Each entry is a question and its answer.
        place, question = (23 * leaf + hour) % _RECENT, (hour + 1) * 0x10000000 + leaf
        if self.recent[place] >> 2 != question:
            worst = RISKLESS
            for limit in self.limits:
                worst = max(worst, self._outlook(limit, hour, 0, leaf))
            self.recent[place] = 4 * question + worst
        outlook: int = self.recent[place] & 3
        return outlook

    def _outlook(self, limit: Limit, hour: int, level: int, ordinal: int) -> int:
        """Top down: a node's own summary is read only if its parent's settles nothing."""
        key = ((hour * 32 + level) << 32) + ordinal
        known = limit.outlooks.get(key)
        if known is not None:
            return known
        outlook = MIXED
        if level < self.cache.height:
            parent = ordinal // self.cache.fanout if level + 1 < self.cache.height else 0
            outlook = self._outlook(limit, hour, level + 1, parent)
        if outlook in (CLEAR, MIXED):
            outlook = self._judge(limit, hour, level, ordinal)
        limit.outlooks[key] = outlook
        return outlook

    def _judge(self, limit: Limit, hour: int, level: int, ordinal: int) -> int:
        self.counts.nodes_read += 1
        held = self._held(limit, hour)
        current = self._is_current(held, hour)
        summary = self.cache.summary(held, level, ordinal)
        if self.cautious and (summary is None or not current):
            return MIXED
        if summary is None:
            return CLEAR
        whole = summary.covered == self.cache.node(level, ordinal).vertex_count
        mildest = summary.least_value if limit.sign > 0 else summary.greatest_value
        if whole and limit.excess(mildest, mildest) > 0 and self.too_risky(summary.least_confidence):
            return SHUT if limit.everywhere else MIXED
        mild = limit.excess(summary.lowest, summary.highest) <= 0
        if self.cautious:
            doubt = 1 - summary.least_confidence
            return CLEAR if mild and whole and not self.too_risky(doubt * doubt) else MIXED
        if mild:
            return RISKLESS if whole and current and summary.least_confidence > 0 else CLEAR
        return MIXED if self.too_risky(summary.greatest_confidence * (2 - summary.greatest_confidence)) else CLEAR

    def always_shut(self, level: int, ordinal: int) -> bool:
        for limit in self.limits:
            hour = 0
            while hour < self.horizon and self._outlook(limit, hour, level, ordinal) == SHUT:
                hour += 1
            if hour == self.horizon:
                return True
        return False

    def _sample(self, limit: Limit, held: Hour, key: int, edge: int) -> tuple[float, float, bool]:
        """A vertex's excess and confidence as the end of this edge, and whether the edge has a gap."""
        samples, slot = self.cache.samples(held, key >> 6), key & 63
        if samples is None or (samples.present >> slot) & 1 == 0:
            return 0.0, 0.0, False
        excess, gap = limit.excess(samples.items[slot], samples.items[64 + slot]), False
        if samples.roads is not None and (edge, key) in samples.roads:
            low, high, gap = samples.roads[edge, key]
            excess = max(excess, limit.excess(low, high))
        return excess, samples.items[128 + slot], gap

    def applies(self, limit: Limit, passage: Passage) -> bool:
        return limit.everywhere or overlap(self.cache.kinds[passage.edge_kind][0], limit.bitmap)

    def most_excess(self, limit: Limit, leaf: int, hour: int) -> float:
        summary = self.cache.summary(self._held(limit, hour), 0, leaf)
        return -NEVER if summary is None else limit.excess(summary.lowest, summary.highest)

    def excess_at(self, limit: Limit, passage: Passage, hour: int, x: float, standing: bool) -> float:
        """At x along its arc, or -inf with no forecast. An end that has none takes the other's."""
        held, edge = self._held(limit, hour), _NO_EDGE if standing else passage.edge
        ej, pj, _gap = self._sample(limit, held, passage.tail, edge)
        ek, pk, _gap = self._sample(limit, held, passage.head, edge)
        return ej + (ek - ej) * x if pj and pk else ej if pj else ek if pk else -NEVER

    def known_until_us(self) -> float:
        """When the shortest of the limits' forecasts ends."""
        hours = [self.cache.known_until(limit.variable) for limit in self.limits]
        return self.hour_start(min(hours) - self.first_hour) if hours else NEVER

    def is_clear(self, leaf: int, hour: int) -> bool:
        return self.outlook(leaf, hour) <= CLEAR

    def is_known(self, leaf: int, hour: int) -> bool:
        """Whether its node shows that every vertex has a forecast."""
        return self.outlook(leaf, hour) == RISKLESS

    def calm_slots(self, leaf: int, hour: int) -> int:
        """A bit for each of the leaf's vertices such that an arc between two of them is open all that hour."""
        if self.is_clear(leaf, hour):
            return _EVERY_SLOT
        question = (hour << 32) + leaf
        if question not in self.calms:
            self.calms[question] = 0 if self.cautious else self._mild_slots(leaf, hour)
        return self.calms[question]

    def _mild_slots(self, leaf: int, hour: int) -> int:
        slots = _EVERY_SLOT
        for limit in self.limits:
            samples = self.cache.samples(self._held(limit, hour), leaf)
            for slot in range(0 if samples is None else 64):
                if self._sample(limit, self._held(limit, hour), 64 * leaf + slot, _NO_EDGE)[0] > 0:
                    slots &= ~(_ONE << slot)
            # A long edge has weather of its own.
            for _edge, key in (samples and samples.roads) or ():
                slots &= ~(_ONE << (key & 63))
        return slots

    def holds_at(self, limit: Limit, key: int) -> bool:
        """A limit on some roads holds at a vertex that has no others."""
        return limit.everywhere or (self.cache.slots_with(key >> 6, limit.keyword)[1] >> (key & 63)) & 1 == 1

    def against_standing(self, key: int, hour: int) -> Limit | None:
        """The first limit that forbids it."""
        if not self.is_clear(key >> 6, hour):
            for limit in self.limits:
                held = self._held(limit, hour)
                excess, confidence, _gap = self._sample(limit, held, key, _NO_EDGE)
                unknown = confidence == 0 or not self._is_current(held, hour)
                forbidding = (excess > 0 and self.too_risky(confidence)) or (self.cautious and unknown)
                if forbidding and self.holds_at(limit, key):
                    return limit
        return None

    def before_passage(self, passage: Passage, hour: int) -> tuple[bool, bool]:
        """Whether a vehicle that stands where it begins is past a limit, at any confidence, and whether unknown.

        In mid-edge it has the weather of both ends.
        """
        past = unknown = False
        for limit in self.limits:
            if self.applies(limit, passage) if passage.from_x > 0 else self.holds_at(limit, passage.tail):
                held = self._held(limit, hour)
                for key in [passage.tail, passage.head] if passage.from_x > 0 else [passage.tail]:
                    excess, confidence, _gap = self._sample(
                        limit, held, key, passage.edge if passage.from_x > 0 else _NO_EDGE
                    )
                    past |= excess > 0
                    unknown |= confidence == 0 or not self._is_current(held, hour)
        return past, unknown

    def _worst_outlook(self, passage: Passage, enter_us: float) -> int:
        worst, last_us = RISKLESS, self.costing.leave_us(passage, enter_us + self.met.margin_us)
        for hour in range(self.hour_of(self.met.earliest(enter_us)), self.hour_of(last_us) + 1):
            worst = max(worst, self.outlook(passage.tail >> 6, hour), self.outlook(passage.head >> 6, hour))
        return worst

    def opens_at(self, passage: Passage, enter_us: float) -> float:
        """enter_us if the passage may be entered then, and otherwise a time before which it may not."""
        worst = self._worst_outlook(passage, enter_us)
        if worst <= CLEAR:
            return enter_us
        hour = self.hour_of(enter_us)
        within_hour = self.costing.leave_us(passage, enter_us) < self.hour_end(hour)
        if worst == SHUT and within_hour and passage.to_x == 1 and self.outlook(passage.head >> 6, hour) == SHUT:
            self.counts.weather_nodes += 1
            return self.costing.enter_from(passage, self.hour_end(hour))
        self.met.reset(enter_us, enter_us)
        self.expose(passage, True, False)
        self.counts.weather_edges += self.met.blocked_until_us > enter_us
        return max(enter_us, self.met.blocked_until_us)

    def expose(self, passage: Passage, only_blocks: bool, only_first: bool) -> int:
        """The exact test, of the entries in `met`. It can pass over all but what blocks them, or first does."""
        met, costing = self.met, self.costing
        for hour in range(self.hour_of(met.first_us), self.hour_of(costing.leave_us(passage, met.last_us)) + 1):
            if only_first and met.blocked_from_us + met.margin_us <= costing.enter_from(passage, hour * HOUR_US):
                break
            if only_blocks and self.is_clear(passage.tail >> 6, hour) and self.is_clear(passage.head >> 6, hour):
                continue
            unknown = False
            for limit in self.limits:
                if self.applies(limit, passage):
                    unknown |= self.expose_hour(met, limit, hour, passage)
            if unknown:
                until_us = min(costing.leave_us(passage, met.enter_us), self.hour_end(hour))
                met.unknown_us += max(until_us - max(met.enter_us, hour * HOUR_US), 0.0)
        return 0

    def expose_to(self, limit: Limit, passage: Passage) -> int:
        """The exact test of one limit alone."""
        met = self.met
        for hour in range(self.hour_of(met.first_us), self.hour_of(self.costing.leave_us(passage, met.last_us)) + 1):
            if self.applies(limit, passage):
                self.expose_hour(met, limit, hour, passage)
        return 0

    def expose_hour(self, met: Exposure, limit: Limit, hour: int, passage: Passage) -> bool:
        """Tests one limit in one hour, and says whether its weather is unknown."""
        held = self._held(limit, hour)
        edge = passage.edge if passage.arc < 0 else self.cache.leaves.edges[passage.arc]
        ej, pj, tail_gap = self._sample(limit, held, passage.tail, edge)
        ek, pk, head_gap = self._sample(limit, held, passage.head, edge)
        bad_from, bad_until = self.costing.enter_from(passage, hour * HOUR_US), self.hour_end(hour)
        planned = bad_from <= met.enter_us < bad_until
        met.no_forecast |= planned and pj + pk == 0
        unknown = pj == 0 or pk == 0 or tail_gap or head_gap or not self._is_current(held, hour)
        if unknown and self.cautious:
            pj = pk = 0.0
        if ej <= 0 and ek <= 0 and not self.cautious and self.by_ends:
            return unknown
        self.counts.risk_tests += 1

        # Worlds B, C and D are the same all along the edge.
        risk = (ek > 0) * (1 - pj) * pk + (ej > 0) * pj * (1 - pk) + self.cautious * (1 - pj) * (1 - pk)
        if self.too_risky(risk):
            met.block(bad_from, bad_until, risk)
        # World A is bad for the entries that put the vehicle on the bad side of the crossing in this hour.
        at_start = (1 - passage.from_x) * ej + passage.from_x * ek
        at_end = (1 - passage.to_x) * ej + passage.to_x * ek
        if at_start > 0 or at_end > 0:
            if at_end <= 0 and limit.inclusive:
                bad_from = self.costing.enter_not_past(passage, at_start / (at_start - at_end), hour * HOUR_US)
            elif at_end <= 0:
                bad_from = self.costing.enter_short_of(passage, at_start / (at_start - at_end), hour * HOUR_US)
            elif at_start <= 0:
                bad_until = self.costing.enter_not_past(passage, at_start / (at_start - at_end), bad_until)
            if self.too_risky(risk + pj * pk):
                met.block(bad_from, bad_until, risk + pj * pk)
            if bad_from <= met.enter_us < bad_until:
                risk += pj * pk
                met.doubtful = limit.number
        if planned:
            met.risk = max(met.risk, risk)
        return unknown

    def is_riskless(self, passage: Passage) -> bool:
        return not self.limits or self._worst_outlook(passage, passage.enter_us) == RISKLESS
