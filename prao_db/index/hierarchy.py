"""Laying a contracted network out in blocks of 64, so that a query reads few of them.

Most vertices stay in their leaf's block, under their key. The more important ones are read by many queries, and lie
together in bands, under negative ids. The key of such a vertex has one free arc, to its id in the band.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from . import contraction
from .contraction import Adjacency, Contraction

CAN_CONTRACT = not contraction.__file__.endswith(".py")
_SLOTS = 64
# Each band holds this share of the vertices of the one below.
_BAND_RATIO = 8
# Rounding a cost down to this keeps a bound admissible.
_CAP_MS = 2**30

Integers = NDArray[np.int32]


@dataclass
class Arcs:
    """Those of one direction. The arcs of id i are first[i - least_id] up to the next."""

    first: NDArray[np.int64]
    heads: Integers
    costs_ms: Integers


@dataclass
class Hierarchy:
    upper_blocks: int
    upward: Arcs
    downward: Arcs

    def blocks(self) -> Iterator[tuple[bool, int, NDArray[np.int64], Integers, Integers]]:
        """(upward, block, first_arc, heads, costs_ms)."""
        for upward, arcs in ((True, self.upward), (False, self.downward)):
            for place in range(len(arcs.first) // _SLOTS):
                first = arcs.first[_SLOTS * place : _SLOTS * place + _SLOTS + 1]
                span = slice(first[0], first[-1])
                yield upward, place - self.upper_blocks, first - first[0], arcs.heads[span], arcs.costs_ms[span]


def build_hierarchy(graph: csr_array, keys: Integers, advance: Callable[[int], object]) -> Hierarchy | None:
    """`graph` is in whole milliseconds, and its vertex n has keys[n], in rising order."""
    contracted = Contraction(_adjacency(graph), _adjacency(graph.T.tocsr()))
    if not contracted.run(advance):
        return None
    ids, upper_blocks = _ids(np.asarray(contracted.ranks), keys)
    upward, downward = (_arcs(side, ids, keys, upper_blocks) for side in (contracted.leaving, contracted.arriving))
    return Hierarchy(upper_blocks, upward, downward)


def _adjacency(graph: csr_array) -> Adjacency:
    return Adjacency(graph.indptr.astype(np.intc), graph.indices.astype(np.intc), graph.data.astype(np.float64))


def _ids(ranks: Integers, keys: Integers) -> tuple[Integers, int]:
    ids, least_id, size = keys.copy(), 0, len(keys) // _BAND_RATIO
    above = len(keys) - 1 - ranks
    while size:
        higher = size // _BAND_RATIO if size > _SLOTS else 0
        # In the order of their keys, which keeps neighbours together.
        band = np.flatnonzero((higher <= above) & (above < size))
        least_id -= -(-len(band) // _SLOTS) * _SLOTS
        ids[band] = least_id + np.arange(len(band))
        size = higher
    return ids, -least_id // _SLOTS


def _arcs(side: Adjacency, ids: Integers, keys: Integers, upper_blocks: int) -> Arcs:
    counts = np.asarray(side.count)
    stored = np.repeat(np.asarray(side.first)[:-1] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    raised = ids < 0
    tails = np.append(np.repeat(ids, counts), keys[raised]) + _SLOTS * upper_blocks
    heads = np.append(ids[np.asarray(side.others)[stored]], ids[raised])
    costs_ms = np.append(np.asarray(side.costs)[stored].clip(max=_CAP_MS), np.zeros(raised.sum()))
    order = np.argsort(tails, kind="stable")
    id_count = _SLOTS * (upper_blocks + int(keys[-1]) // _SLOTS + 1)
    first = np.append(0, np.cumsum(np.bincount(tails, minlength=id_count)))
    return Arcs(first, heads[order], costs_ms[order].astype(np.int32))
