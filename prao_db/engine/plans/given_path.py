"""A list of edges from outside, as passages in time."""

from collections.abc import Mapping
from typing import Any

from ..rules.costing import Costing
from ..rules.roads import NO_ENDS, Passage, Roads
from ..search.turns import mark_timed_turns
from ..store.cache import Cache


def passages_of(cache: Cache, costing: Costing, query: Mapping[str, Any], path: Mapping[str, Any]) -> list[Passage]:
    """An edge that is gone, or closed in that direction, takes no time and has a negative `tail`."""
    edges, forward, waits_us = path["edges"], path["forward"], path["waits_us"] or ()
    if not edges:
        return []
    ((tails, costs_s),) = cache.fetch("arcs", edges, [int(way) for way in forward])
    roads, passages, clock_us = Roads(cache, {**query, **NO_ENDS}), [], query["start_us"]
    for number, (edge, way, tail, cost_s) in enumerate(zip(edges, forward, tails, costs_s, strict=True)):
        passage = _undrivable(edge, way) if tail is None else roads.along(tail, edge, way)
        from_x, to_x = path["from_x"] if number == 0 else 0, path["to_x"] if number == len(edges) - 1 else 1
        if from_x > 0 or to_x < 1:
            costing.shorten(passage, from_x, to_x, cost_s or 0)
        clock_us = costing.drive(passage, clock_us + (waits_us[number] if number < len(waits_us) else 0))
        passages.append(passage)
    if query["timed_turns"]:
        mark_timed_turns(cache, query["avoid"], passages)
    return passages


def _undrivable(edge: int, forward: bool) -> Passage:
    passage = Passage()
    passage.edge, passage.forward, passage.tail, passage.head, passage.arc = edge, forward, -1, -1, -1
    passage.from_x, passage.to_x, passage.cost_us, passage.edge_kind = 0, 1, 0, 0
    return passage
