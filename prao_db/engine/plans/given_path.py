"""A list of edges from outside, as passages in time."""

from collections.abc import Mapping
from typing import Any

from ..rules.costing import Costing
from ..rules.gate import Gate
from ..rules.roads import NO_ENDS, Passage, Roads
from ..search.turns import mark_timed_turns
from ..store.cache import Cache


def passages_of(gate: Gate, query: Mapping[str, Any], path: Mapping[str, Any]) -> tuple[list[Passage], bool]:
    """Also says whether they are known to keep the rules that hold at all times. If not, SQL finds which they break.

    An edge that is gone, or closed in that direction, takes no time and has a negative `tail`.
    """
    if not path["edges"]:
        return [], True
    roads = Roads(gate.cache, {**query, **NO_ENDS})
    passages = _followed(roads, path.get("first_key"), path["edges"], path["forward"])
    is_lawful = len(passages) == len(path["edges"])
    if is_lawful:
        costs_s = [path["first_cost_s"], path["last_cost_s"]]
    else:
        passages, costs_s = _looked_up(gate.cache, roads, path["edges"], path["forward"])
    _cut_ends(gate.costing, passages, path, costs_s[0], costs_s[len(costs_s) - 1])
    _drive(gate.costing, passages, query["start_us"], path)
    if query["turning"]:
        is_lawful &= mark_timed_turns(gate.cache, query["avoid"], passages)
    return passages, is_lawful and _is_open(gate, passages, query["u_turns"] or not query["turning"])


def _followed(roads: Roads, first_key: int | None, edges: list[int], forward: list[bool]) -> list[Passage]:
    """As far as each can be driven from the head of the one before."""
    passages: list[Passage] = []
    tail = -1 if first_key is None else first_key
    for number in range(len(edges) if tail >= 0 else 0):
        passage = roads.find(tail, edges[number], forward[number])
        if passage is None:
            break
        passages.append(passage)
        tail = passage.head
    return passages


def _looked_up(cache: Cache, roads: Roads, edges: list[int], forward: list[bool]) -> tuple[list[Passage], list[Any]]:
    """With the cost of each."""
    ((tails, costs_s),) = cache.fetch("arcs", edges, [int(way) for way in forward])
    arcs = zip(edges, forward, tails, strict=True)
    found = [_undrivable(edge, way) if tail is None else roads.along(tail, edge, way) for edge, way, tail in arcs]
    return found, costs_s


def _undrivable(edge: int, forward: bool) -> Passage:
    passage = Passage()
    passage.edge, passage.forward, passage.tail, passage.head, passage.arc = edge, forward, -1, -1, -1
    passage.from_x, passage.to_x, passage.cost_us, passage.edge_kind = 0, 1, 0, 0
    return passage


def _cut_ends(costing: Costing, passages: list[Passage], path: Mapping[str, Any], first_s: Any, last_s: Any) -> int:
    last = len(passages) - 1
    for number, whole_s in {0: first_s, last: last_s}.items():
        from_x, to_x = path["from_x"] if number == 0 else 0, path["to_x"] if number == last else 1
        if from_x > 0 or to_x < 1:
            costing.shorten(passages[number], from_x, to_x, whole_s or 0)
    return 0


def _drive(costing: Costing, passages: list[Passage], clock_us: float, path: Mapping[str, Any]) -> int:
    waits_us, holds = path["waits_us"] or [], {hold["seq"] - 1: hold for hold in path.get("holds") or ()}
    for number in range(len(passages)):
        if number < len(waits_us):
            clock_us += waits_us[number]
        elif holds and number in holds:
            clock_us = max(clock_us + holds[number]["least_us"], holds[number]["until_us"])
        clock_us = costing.drive(passages[number], clock_us)
    return 0


def _is_open(gate: Gate, passages: list[Passage], u_turns: bool) -> bool:
    before = None
    for passage in passages:
        turns_back = before is not None and passage.edge == before.edge and passage.forward != before.forward
        if gate.bars(passage) or (turns_back and not u_turns):
            return False
        before = passage
    return True
