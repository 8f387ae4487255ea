"""Which vertices have a network before them and behind them. sql/index/islands.sql keeps that true under edits."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ..server.session import Connection
from .columns import read_columns
from .roads import Roads

# As prao_internal.network_size.
_NETWORK_SIZE = 250
_LINKS = """SELECT vertex, neighbour FROM prao_internal.left_out_link
            WHERE vertex IN (SELECT id FROM prao.vertex) AND neighbour IN (SELECT id FROM prao.vertex)"""


def leads_out_and_in(
    connection: Connection, roads: Roads, ids: NDArray[np.int64], rank: NDArray[np.intp]
) -> list[NDArray[np.bool_]]:
    """By rank, whether each vertex reaches a large part in which all reach all, and whether it is reached from one.

    As in prao_internal.roads_on, a road that is closed both ways or was left out counts as open.
    """
    ahead, back = roads.costs_s >= 0
    ahead, back = ahead | ~back, back | ~ahead
    linked, neighbours = (rank[np.searchsorted(ids, ends)] for ends in read_columns(connection, _LINKS, "i8", "i8"))
    tails = np.concatenate([roads.tails[ahead], roads.heads[back], linked]).astype(np.int32)
    heads = np.concatenate([roads.heads[ahead], roads.tails[back], neighbours]).astype(np.int32)
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(len(ids), len(ids)))
    _, firsts, sizes = np.unique(
        connected_components(graph, connection="strong")[1], return_index=True, return_counts=True
    )
    if not len(cores := firsts[sizes >= _NETWORK_SIZE]):
        return [np.zeros(len(ids), bool)] * 2
    return [np.isfinite(dijkstra(way, indices=cores, min_only=True, unweighted=True)) for way in (graph.T, graph)]
