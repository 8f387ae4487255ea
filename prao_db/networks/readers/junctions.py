"""Cutting lines into edges where they meet."""

from dataclasses import dataclass

import numpy as np

from ..geometry import Flags, Floats, Integers, Lines


@dataclass
class Pieces:
    """Edges cut from a row of points. Each runs from point `firsts[i]` to point `lasts[i]` of that row."""

    firsts: Integers
    lasts: Integers
    lines: Lines
    sources: Integers
    targets: Integers
    vertex_ids: Integers
    vertex_points: Floats


def cut_at_junctions(nodes: Integers, points: Floats, joined: Flags, alone: Flags | None = None) -> Pieces:
    """Cut at every node that is used twice.

    `joined[i]` says that a segment runs from point i to point i + 1. A segment marked in `alone`
    becomes an edge by itself.
    """
    leaves, arrives = np.append(joined, False), np.insert(joined, 0, False)
    used = leaves | arrives
    _, which, uses = np.unique(nodes[used], return_inverse=True, return_counts=True)
    is_vertex = leaves != arrives
    is_vertex[used] |= uses[which] > 1
    if alone is not None:
        is_vertex |= np.append(alone, False) | np.insert(alone, 0, False)

    firsts, lasts = np.flatnonzero(is_vertex & leaves), np.flatnonzero(is_vertex & arrives)
    sizes = lasts - firsts + 1
    taken = np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
    vertex_ids, first_use = np.unique(nodes[is_vertex], return_index=True)
    lines = Lines.of_sizes(points[taken], sizes)
    return Pieces(firsts, lasts, lines, nodes[firsts], nodes[lasts], vertex_ids, points[is_vertex][first_use])


def without_repeats(nodes: Integers, owners: Integers) -> Flags:
    """False for a point that only repeats the one before it in its line."""
    return np.insert((nodes[1:] != nodes[:-1]) | (owners[1:] != owners[:-1]), 0, True)
