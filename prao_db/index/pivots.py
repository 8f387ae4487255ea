"""Pivots, chosen by the paper's cost model and its Algorithm 1."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

MOST_PIVOTS = 16
# Capping a travel time keeps it a valid potential, and gives the unreachable a finite one.
_CAP_MS = 2**31 - 1
_CANDIDATES = 32
_SAMPLED_PAIRS = 2000
_GLOBAL_ITERATIONS = 4
_SWAP_ITERATIONS = 200
# Stop adding pivots when one more raises the cost model's value by less than this share. It is small
# because a search pays for the gap between bound and truth, which is itself a few percent.
_LEAST_GAIN = 0.0002
# More than this many would crowd a large network's leaves out of the default cache.
_MOST_BY_RULE = 12

Times = NDArray[np.int32]


def arc_graph(
    tails: NDArray[np.intp], heads: NDArray[np.intp], costs_s: NDArray[np.float64], vertex_count: int
) -> csr_array:
    """The open arcs in whole milliseconds, rounded down so that no bound overestimates."""
    order = np.lexsort((costs_s, heads, tails))
    order = order[(costs_s[order] >= 0) & (tails[order] != heads[order])]
    # Of parallel arcs keep the fastest: a sparse matrix would add them up.
    order = order[np.unique(tails[order] * vertex_count + heads[order], return_index=True)[1]]
    costs_ms = np.round(costs_s[order] * 1e6) // 1000
    return csr_array((costs_ms, (tails[order], heads[order])), shape=(vertex_count, vertex_count))


def choose_pivots(
    graph: csr_array, count: int | None, seed: int, advance: Callable[[], object]
) -> tuple[list[int], Times]:
    """The pivots, and for each vertex its times to them followed by minus its times from them."""
    random = np.random.default_rng(seed)
    components = connected_components(graph, connection="strong")[1]
    core = np.flatnonzero(components == np.bincount(components).argmax())
    candidates = _spread_candidates(graph, core, random, advance)
    vertices = list(candidates)
    starts, ends = random.choice(core, (2, _SAMPLED_PAIRS))
    bounds = np.array([(times[starts] - times[ends].astype(np.int64)).max(axis=1) for times in candidates.values()])
    bounds = bounds.clip(min=0)
    if count is None:
        chosen = _enough_pivots(bounds, random)
    else:
        chosen = obtain_pivots(bounds, min(count, len(vertices)), random)[0]
    pivots = [vertices[n] for n in chosen]
    return pivots, np.column_stack([candidates[pivot][:, side] for side in (0, 1) for pivot in pivots])


def _spread_candidates(
    graph: csr_array, core: NDArray[np.intp], random: np.random.Generator, advance: Callable[[], object]
) -> dict[int, Times]:
    """Each candidate costs two searches of the whole network, so swaps draw on a few far-flung ones."""
    reverse = graph.T.tocsr()
    one_way = (graph != reverse).nnz > 0 or not np.array_equal(graph.indices, reverse.indices)
    candidates: dict[int, Times] = {}
    remoteness = dijkstra(graph, indices=random.choice(core))[core]
    while len(candidates) < _CANDIDATES and (vertex := int(core[remoteness.argmax()])) not in candidates:
        outward = dijkstra(graph, indices=vertex)
        inward = dijkstra(reverse, indices=vertex) if one_way else outward
        remoteness = np.minimum(remoteness, outward[core]) if candidates else outward[core]
        candidates[vertex] = np.column_stack([inward.clip(max=_CAP_MS), -outward.clip(max=_CAP_MS)]).astype(np.int32)
        advance()
    return candidates


def obtain_pivots(bounds: NDArray[np.int64], count: int, random: np.random.Generator) -> tuple[list[int], int]:
    """Algorithm 1. bounds[c, p] is the lower bound that candidate c gives for the sampled pair p."""
    best: list[int] = []
    best_value = -1
    for _ in range(_GLOBAL_ITERATIONS):
        shuffled = random.permutation(len(bounds))
        value = int(bounds[shuffled[:count]].max(axis=0).sum())
        for _ in range(_SWAP_ITERATIONS if count < len(bounds) else 0):
            swap = [random.integers(count), random.integers(count, len(bounds))]
            trial = shuffled.copy()
            trial[swap] = trial[swap[::-1]]
            trial_value = int(bounds[trial[:count]].max(axis=0).sum())
            if trial_value > value:
                shuffled, value = trial, trial_value
        if value > best_value:
            best, best_value = sorted(shuffled[:count].tolist()), value
    return best, best_value


def _enough_pivots(bounds: NDArray[np.int64], random: np.random.Generator) -> list[int]:
    chosen, value = obtain_pivots(bounds, 1, random)
    for count in range(2, min(_MOST_BY_RULE, len(bounds)) + 1):
        more, higher = obtain_pivots(bounds, count, random)
        if higher - value <= _LEAST_GAIN * value:
            break
        chosen, value = more, higher
    return chosen
