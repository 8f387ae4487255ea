"""Turn restrictions from a table or query as pgr_trsp takes them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from psycopg import sql

from ...base.errors import InputError
from ...server.session import Connection
from ..network import Network, Restriction, positions
from .pgrouting import find_source, reading


def add_restrictions_table(connection: Connection, table_or_query: str, network: Network) -> None:
    origin, source, _ = find_source(connection, table_or_query)
    if not network.own_edge_ids:
        raise InputError(
            f"{origin} names edges by id, and these edges have none of their own", "Name them with --column id=NAME."
        )
    with reading(origin, "it has a column `path` of edge ids"):
        # Binary results need the extended protocol, which admits only one statement.
        cursor = connection.execute(sql.SQL("SELECT * FROM {}").format(source), binary=True)
    headings = [column.name.lower() for column in cursor.description or ()]
    if "path" not in headings and not {"target_id", "via_path"} <= set(headings):
        raise InputError(
            f"{origin} has neither `path` nor `target_id` and `via_path`", f"It has {', '.join(headings)}."
        )
    rows = [dict(zip(headings, row, strict=True)) for row in cursor.fetchall()]
    # pgr_trsp charges a path its cost, so one that costs nothing is not restricted.
    paths = [_path(row) for row in rows if (cost := row.get("cost", row.get("to_cost"))) is None or cost != 0]
    places = iter(positions(network.edge_ids, np.array([edge for path in paths for edge in path], np.int64)).tolist())
    placed = [tuple(next(places) for _ in path) for path in paths]
    sound = [path for path in placed if 2 <= len(path) <= 1000 and min(path) >= 0 and _joins_up(network, path)]
    network.restrictions, network.turn_restrictions = [Restriction(path) for path in dict.fromkeys(sound)], len(rows)
    network.notes.append(f"turn restrictions applied, as bans whatever their cost: {len(sound):,}")
    network.skipped["turn restrictions that cost nothing"] = len(rows) - len(paths)
    network.skipped["turn restrictions whose edges are missing or do not join"] = len(paths) - len(sound)
    network.skipped = +network.skipped


def _path(row: Mapping[str, Any]) -> list[int]:
    """Empty if it cannot be read. The older form lists the edges before its target from the last to the first."""
    if "path" in row:
        words = _words(row["path"])
    else:
        words = [*_words(row["target_id"]), *_words(row.get("from_edge")), *_words(row["via_path"])][::-1]
    return [int(word) for word in words] if all(re.fullmatch(r"\d{1,19}", w) and int(w) < 2**63 for w in words) else []


def _words(cell: object) -> list[str]:
    return [] if cell is None else re.findall(r"[^\s,{}\[\]]+", str(cell))


def _joins_up(network: Network, path: tuple[int, ...]) -> bool:
    reached = {network.sources[path[0]], network.targets[path[0]]}
    for edge in path[1:]:
        source, target = network.sources[edge], network.targets[edge]
        reached = {head for tail, head in ((source, target), (target, source)) if tail in reached}
    return bool(reached)
