"""Keeping apart the lines that share a point on the map, and pass one above the other."""

import re

import numpy as np

from ...geometry import Floats, Integers, Lines
from .edge_rows import EdgeRows

# Less than any road could pass under, and more than two surveys of one junction differ by.
_CLEARANCE_M = 2


def part_by_level(rows: EdgeRows, lines: Lines, places: Integers) -> Integers:
    """New numbers for the places of the lines' points, in the same order, with one for each level at a place."""
    nodes = places
    if rows.heights_m is not None:
        nodes = _parted(nodes, rows.heights_m, _CLEARANCE_M)
    if rows.roles.keys() >= {"source_level", "target_level"}:
        levels = np.full(len(places), np.nan)
        levels[lines.firsts], levels[lines.lasts] = (_levels(rows, f"{end}_level") for end in ("source", "target"))
        nodes = _parted(nodes, levels, 0)
    if rows.roles.keys() & {"layer", "bridge", "tunnel"}:
        nodes = _parted_by_layer(nodes, lines, _layers(rows)[lines.owners()])
    if parted := int(nodes.max() - places.max()):
        rows.notes.append(f"lines that share a point at different heights, and do not meet there: {parted:,}")
    return nodes


def _levels(rows: EdgeRows, role: str) -> Floats:
    """For each line. A merged file's `layer` holds names, which are no levels."""
    levels = [float(text) if re.fullmatch(r"[-+]?\d", text) else np.nan for text in rows.texts(role)]
    return np.array(levels)[rows.line_rows]


def _layers(rows: EdgeRows) -> Floats:
    stated = np.nan_to_num(_levels(rows, "layer"))
    return np.where(stated != 0, stated, (1.0 * rows.flags("bridge") - rows.flags("tunnel"))[rows.line_rows])


def _parted(nodes: Integers, heights: Floats, widest_gap: float) -> Integers:
    """A point with no height joins the lowest."""
    order = np.lexsort((np.nan_to_num(heights, nan=-np.inf), nodes))
    is_new = (np.diff(nodes[order]) != 0) | (np.diff(heights[order]) > widest_gap)
    parted = np.empty_like(nodes)
    parted[order] = np.append(0, np.cumsum(is_new))
    return parted


def _parted_by_layer(nodes: Integers, lines: Lines, layers: Floats) -> Integers:
    """A bridge meets the ground at its ends, so layers part only where each goes on and one line runs through."""
    segments = np.full(len(nodes), 2)
    segments[lines.firsts] = segments[lines.lasts] = 1
    groups = _parted(nodes, layers, 0)
    ends_there = np.bincount(groups, segments)[groups] < 2
    crossing = (np.bincount(nodes, ends_there) == 0) & (np.bincount(nodes, segments == 2) > 0)
    return _parted(nodes, np.where(crossing[nodes], layers, 0), 0)
