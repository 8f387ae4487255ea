"""Building the index inside one transaction, while queries go on reading the old one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.progress import progress_bar
from ..server.session import Connection
from .bounds import BoundsBuilder
from .columns import array_cell, integer_cell, read_columns, read_vertices, write_cells, write_columns
from .hierarchy import Hierarchy
from .islands import leads_out_and_in
from .keyword_sets import Named, Speeds, sets_to_build, speeds_to_build
from .leaves import write_leaves
from .packing import pack, tree_height
from .pivots import MOST_PIVOTS, Times
from .roads import Roads

_SLOTS = 64
_LEAVES_PER_CALL = 256


@dataclass(frozen=True)
class IndexSummary:
    vertices: int
    edges: int
    leaves: int
    levels: int
    pivots: int
    hierarchies: int = 0

    def __str__(self) -> str:
        return (
            f"Indexed {self.vertices:,} vertices and {self.edges:,} edges."
            f" Leaves: {self.leaves:,}, levels: {self.levels}, pivots: {self.pivots}, hierarchies: {self.hierarchies}."
        )


def build_index(
    connection: Connection,
    *,
    pivots: int | None = None,
    leaf_size: int = _SLOTS,
    fanout: int = 16,
    seed: int = 0,
    progress: bool = False,
    for_keywords: Named = (),
    forget: Named = (),
    top_speeds: Speeds = (),
    forget_top_speeds: Speeds = (),
) -> IndexSummary:
    _check_range("pivots", 1 if pivots is None else pivots, 1, MOST_PIVOTS)
    _check_range("leaf_size", leaf_size, 1, _SLOTS)
    _check_range("fanout", fanout, 2, 256)
    _check_range("seed", seed, 0, 2**63)
    connection.execute("SELECT prao_internal.lock_everything()")
    ids, lon, lat = read_vertices(connection)
    if not len(ids):
        raise InputError("there is no network to index", "Run `prao import`, or fill prao.vertex and prao.edge.")
    connection.execute("SELECT prao_internal.learn_keywords(ARRAY(SELECT DISTINCT unnest(keywords) FROM prao.edge))")
    keyword_sets = sets_to_build(connection, for_keywords, forget)
    speeds_kmh = speeds_to_build(connection, top_speeds, forget_top_speeds)

    # From here on vertices go by their rank in the tree, which keeps neighbours close in memory too.
    order = pack(lon, lat, leaf_size, fanout)
    rank = np.argsort(order)
    keys = (np.arange(len(ids)) // leaf_size * _SLOTS + np.arange(len(ids)) % leaf_size).astype(np.int32)
    leaf_count = int(keys[-1]) // _SLOTS + 1
    height = tree_height(leaf_count, fanout)
    connection.execute(
        "ANALYZE prao.vertex, prao.edge, prao.keyword, prao.edge_limit, prao.turn_restriction, prao.closure"
    )
    roads = Roads.read(connection, ids, rank, keyword_sets)
    roads.time_at(connection, speeds_kmh)

    # The bounds are worked out while the tree is written.
    with BoundsBuilder(roads, keys, pivots, seed, progress) as bounds:
        connection.execute(
            "SELECT prao_internal.reshape(%s::integer[], %s, %s, %s, %s)",
            [_moves(connection, ids, keys[rank]), fanout, height, int(keys[-1]) + 1, len(ids)],
        )
        write_columns(
            connection, "prao_internal.place", ids[order], keys, *leads_out_and_in(connection, roads, ids, rank)
        )
        _write_tree(connection, roads, keys, leaf_count, progress)
        chosen, potentials = bounds.pivots()
        connection.execute("UPDATE prao_internal.state SET pivot_count = %s", [len(chosen)])
        write_columns(connection, "prao_internal.pivot", np.arange(len(chosen), dtype=np.int32), ids[order[chosen]])
        _write_potentials(connection, potentials, leaf_size, leaf_count)
        built = _write_hierarchies(connection, roads, bounds.hierarchies())
    connection.execute(
        "ANALYZE prao_internal.node, prao_internal.potential (leaf),"
        " prao_internal.hierarchy_block (hierarchy, upward, block)"
    )
    return IndexSummary(len(ids), len(roads.tails), leaf_count, height + 1, len(chosen), built)


def _check_range(name: str, value: int, least: int, most: int) -> None:
    if not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"{name} is {value!r}", f"Give a whole number from {least} to {most}.")


def _moves(connection: Connection, ids: NDArray[np.int64], keys: NDArray[np.int32]) -> list[int]:
    """The new key for each old one, or -1."""
    vertices, old_keys = read_columns(
        connection,
        "SELECT p.vertex, p.key FROM prao_internal.place p JOIN prao.vertex v ON v.id = p.vertex",
        "i8",
        "i4",
    )
    moves = np.full(old_keys.max(initial=0) + 1, -1)
    moves[old_keys] = keys[np.searchsorted(ids, vertices)]
    return moves.tolist()  # type: ignore[no-any-return]


def _write_potentials(connection: Connection, potentials: Times, leaf_size: int, leaf_count: int) -> None:
    for first in range(0, leaf_count, _LEAVES_PER_CALL):
        leaves = np.arange(first, min(first + _LEAVES_PER_CALL, leaf_count), dtype=np.int32)
        # Empty slots repeat a filled one, so that they do not lower the leaf's least potentials.
        ranks = leaves[:, None] * leaf_size + np.arange(_SLOTS).clip(max=leaf_size - 1)
        by_slot = potentials[ranks.clip(max=len(potentials) - 1)]
        write_columns(
            connection,
            "prao_internal.potential",
            leaves,
            by_slot.reshape(len(leaves), -1),
            by_slot.min(axis=1),
        )


def _write_tree(connection: Connection, roads: Roads, keys: NDArray[np.int32], leaf_count: int, progress: bool) -> None:
    with progress_bar(progress, "packing the tree", "leaves", leaf_count) as bar:
        write_leaves(connection, roads, keys, bar.update)
    connection.execute("ANALYZE prao_internal.place, prao_internal.node, prao_internal.leaf (id)")
    ((ruled,),) = connection.execute("SELECT prao_internal.leaves_with_rules()")
    with progress_bar(progress and len(ruled) > _LEAVES_PER_CALL, "adding the rules", "leaves", len(ruled)) as bar:
        for first in range(0, len(ruled), _LEAVES_PER_CALL):
            leaves = ruled[first : first + _LEAVES_PER_CALL]
            connection.execute("SELECT prao_internal.add_rules(%s::integer[])", [leaves])
            bar.update(len(leaves))
    connection.execute("SELECT prao_internal.refresh_ancestors(ARRAY(SELECT id FROM prao_internal.leaf))")


def _write_hierarchies(connection: Connection, roads: Roads, hierarchies: Iterable[Hierarchy | str]) -> int:
    """Each is a hierarchy, or the reason that there is none. Returns how many there are."""
    connection.execute("DELETE FROM prao_internal.hierarchy")
    built = 0
    for number, ((keywords, speed), hierarchy) in enumerate(zip(roads.hierarchies(), hierarchies, strict=True), 1):
        if isinstance(hierarchy, str):
            statement = (
                "INSERT INTO prao_internal.hierarchy (id, keywords, lack, top_speed_kmh) VALUES (%s, %s, %s, %s)"
            )
            connection.execute(statement, [number, list(keywords), hierarchy, speed])
            continue
        connection.execute(
            "INSERT INTO prao_internal.hierarchy"
            " VALUES (%s, %s, prao_internal.new_token(), NULL, %s, %s, %s, false, %s)",
            [number, list(keywords), int(roads.avoided[keywords].sum()), hierarchy.upper_blocks, roads.far_us(), speed],
        )
        write_cells(connection, "prao_internal.hierarchy_block", _block_cells(number, hierarchy))
        built += 1
    return built


def _block_cells(number: int, hierarchy: Hierarchy) -> Iterator[list[bytes]]:
    for upward, block, first_arc, heads, costs_ms in hierarchy.blocks():
        arrays = map(array_cell, (first_arc.astype(np.int32), heads, costs_ms))
        yield [integer_cell(number), bytes([upward]), integer_cell(block), *arrays]
