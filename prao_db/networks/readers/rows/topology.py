"""From rows of edges to a network: by their source and target where they have them, else by position."""

import numpy as np
from scipy.spatial import KDTree

from ....base.errors import InputError
from ...geometry import Floats, Integers, Lines, distances_m, geocentric_m, place_numbers
from ...network import Network, parts_of
from ..junctions import cut_at_junctions, without_repeats
from .columns import Options
from .edge_rows import EdgeRows
from .levels import part_by_level
from .rules import leave_out_other_ways, read_rules
from .travel_times import travel_times_s

# pgr_createTopology is often run with a tolerance of 0.001 degrees, which is over 100 m.
_WIDEST_GAP_M = 250


def assemble(rows: EdgeRows, options: Options, is_map: bool = False) -> Network:
    """Rows that name their ends were made for routing, and are all taken as roads unless they are from a map."""
    if is_map or "source" not in rows.roles:
        leave_out_other_ways(rows)
    if rows.lines is None or not len(rows.lines):
        raise _no_roads(rows)
    if "source" in rows.roles:
        if options.snap_m:
            rows.notes.append("--snap is not used, since the edges name their source and target")
        edge_rows, lines = _one_line_a_row(rows, rows.lines)
        sources, targets = rows.ids("source")[edge_rows], rows.ids("target")[edge_rows]
        vertex_ids, points = _place_vertices(rows, edge_rows, lines, sources, targets)
    else:
        owners = rows.lines.owners()
        places = _snapped(rows.lines, options.snap_m) if options.snap_m else rows.lines.points
        nodes = part_by_level(rows, rows.lines, place_numbers(places))
        kept = without_repeats(nodes, owners)
        owners = owners[kept]
        pieces = cut_at_junctions(nodes[kept], places[kept], owners[1:] == owners[:-1])
        if not len(pieces.lines):
            raise _no_roads(rows)
        edge_rows, lines, points = rows.line_rows[owners[pieces.firsts]], pieces.lines, pieces.vertex_points
        vertex_ids = np.arange(1, len(points) + 1)
        sources, targets = (np.searchsorted(pieces.vertex_ids, ends) + 1 for ends in (pieces.sources, pieces.targets))
        lines.points[lines.firsts], lines.points[lines.lasts] = points[sources - 1], points[targets - 1]

    rows.skipped["rows with no line"] += rows.count - len(np.unique(edge_rows))
    costs, reverse_costs = travel_times_s(rows, options, edge_rows, lines.lengths_m())
    (keywords, limits), names = read_rules(rows, edge_rows), rows.names()
    own_ids = _own_edge_ids(rows, edge_rows)
    return Network(
        vertex_ids=vertex_ids,
        points=points,
        edge_ids=np.arange(1, len(edge_rows) + 1) if own_ids is None else own_ids,
        sources=sources,
        targets=targets,
        costs=costs,
        reverse_costs=reverse_costs,
        keywords=keywords,
        names=[names[row] for row in edge_rows.tolist()],
        lines=lines,
        skipped=+rows.skipped,
        notes=rows.notes,
        own_edge_ids=own_ids is not None,
        limits=limits,
    )


def _no_roads(rows: EdgeRows) -> InputError:
    others = "".join(f" ({what}: {count:,})" for what, count in (+rows.skipped).items())
    return InputError(
        f"{rows.origin} has no roads" + (f": none of its {rows.count:,} rows is a line" if rows.count else "") + others,
        "Give it a row for each road.",
    )


def _own_edge_ids(rows: EdgeRows, edge_rows: Integers) -> Integers | None:
    if "id" not in rows.roles:
        return None
    try:
        ids = rows.ids("id")[edge_rows]
    except InputError:
        rows.notes.append(f"edges are numbered from 1, since {rows.roles['id']} is not always a whole number from 0")
        return None
    repeat = first_repeat(ids)
    if repeat is None:
        return ids
    if "source" in rows.roles:
        raise rows.error(
            edge_rows[repeat],
            f"the edge id {ids[repeat]} is used twice",
            "Remove the repeat, or pass --column id= to number the edges from 1.",
        )
    rows.notes.append(f"edges are numbered from 1, since several come from one {rows.roles['id']}")
    return None


def first_repeat(ids: Integers) -> int | None:
    repeats = np.ones(len(ids), bool)
    repeats[np.unique(ids, return_index=True)[1]] = False
    return int(repeats.argmax()) if repeats.any() else None


def _one_line_a_row(rows: EdgeRows, parts: Lines) -> tuple[Integers, Lines]:
    """Chain the parts of each row's geometry."""
    continues = np.flatnonzero(rows.line_rows[1:] == rows.line_rows[:-1]) + 1
    gaps_m = distances_m(parts.points[parts.lasts[continues - 1]], parts.points[parts.firsts[continues]])
    for part in continues[gaps_m > 1][:1]:
        raise rows.error(
            rows.line_rows[part],
            "the parts of its geometry do not follow one another",
            "Merge them into one line, as ST_LineMerge does, or give each a row.",
        )
    return np.delete(rows.line_rows, continues), Lines(parts.points, np.delete(parts.offsets, continues))


def _place_vertices(
    rows: EdgeRows, edge_rows: Integers, lines: Lines, sources: Integers, targets: Integers
) -> tuple[Integers, Floats]:
    """Put each vertex where its lines end, and make every line run from its source to its target."""
    vertex_ids, first_use, vertices = np.unique(np.append(sources, targets), return_index=True, return_inverse=True)
    ends = np.append(lines.firsts, lines.lasts)
    if (lines.points[ends] != lines.points[ends[first_use]][vertices]).any():
        _turn_reversed_lines(lines, vertices, ends)
        points = lines.points[ends[first_use]]
        gaps_m = distances_m(lines.points[ends], points[vertices])
        if gaps_m[worst := gaps_m.argmax()] > _WIDEST_GAP_M:
            other = rows.locate(edge_rows[first_use[vertices[worst]] % len(lines)])
            raise rows.error(
                edge_rows[worst % len(lines)],
                f"vertex {vertex_ids[vertices[worst]]} is {gaps_m[worst]:,.0f} m from where {other} puts it",
                "Correct the id or the coordinates.",
            )
        if moved := (gaps_m > 1).sum():
            rows.notes.append(f"line ends moved onto their vertex, by up to {gaps_m.max():.0f} m: {moved:,}")
        lines.points[ends] = points[vertices]
    return vertex_ids, lines.points[ends[first_use]]


def _turn_reversed_lines(lines: Lines, vertices: Integers, ends: Integers) -> None:
    """A line is reversed when more of its neighbours agree with it that way round."""
    places = place_numbers(lines.points[ends])
    claims = vertices * len(ends) + np.stack([places, np.roll(places, len(lines))])
    _, which, votes = np.unique(claims.ravel(), return_inverse=True, return_counts=True)
    as_drawn, reversed_ = votes[which].reshape(2, 2, -1).sum(axis=1)
    lines.turn_round(reversed_ > as_drawn)


def _snapped(lines: Lines, snap_m: float) -> Floats:
    """Move each line's ends onto the ends and bends of other lines within reach."""
    owners, positions = lines.owners(), geocentric_m(lines.points)
    ends = np.append(lines.firsts, lines.lasts)
    near = KDTree(positions[ends]).sparse_distance_matrix(KDTree(positions), snap_m, output_type="ndarray")
    near = near[owners[ends[near["i"]]] != owners[near["j"]]]
    # Only the nearest point of each other line, or a finely drawn bend would collapse.
    pairs = near["i"].astype(np.int64) * len(lines) + owners[near["j"]]
    by_distance = np.argsort(near["v"], kind="stable")
    near = near[by_distance[np.unique(pairs[by_distance], return_index=True)[1]]]
    groups = parts_of(len(positions), ends[near["i"]], near["j"])
    # A bend stays where it is, so it leads its group.
    order = np.argsort(np.isin(np.arange(len(positions)), ends), kind="stable")
    leaders = order[np.unique(groups[order], return_index=True)[1]]
    return lines.points[leaders[groups]]
