"""The one way that a network enters the database."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from numpy.typing import NDArray
from psycopg.types.json import Jsonb

from ..base.errors import InputError
from ..base.progress import progress_bar
from ..index import build_index
from ..server.install import ensure_installed
from ..server.session import Connection
from .bulk import in_bulk
from .closures import storing
from .closures.closure import MAP_FEED
from .geometry import point_ewkb
from .network import Network
from .replacing.carrying import Carrier
from .replacing.edge_ids import carry_over
from .replacing.edits import Edits, read_edits
from .replacing.successors import Successors
from .stored_roads import read_roads
from .summary import NetworkSummary

_ITEMS_AT_A_TIME = 4096
# Geometry goes as binary EWKB, which needs neither PostGIS on the path nor its type's number.
_VERTEX_COLUMNS = {"id": "int8", "geom": "bytea"}
_EDGE_COLUMNS = {
    **dict.fromkeys(("id", "source", "target"), "int8"),
    **dict.fromkeys(("cost", "reverse_cost"), "float8"),
    "keywords": "text[]",
    "name": "text",
    "geom": "bytea",
}
_LEFT_OUT_COLUMNS = {"id": "int4", "reason": "text", "holds_points": "bool", "name": "text", "geom": "bytea"}
_LEFT_OUT_COLUMNS |= {"keywords": "text[]"}
_LINK_COLUMNS = {"vertex": "int8", "neighbour": "int8", "road": "int4", "kind": "text"}
_SIGN_COLUMNS = {"edge": "int8", **dict.fromkeys(("road_number", "exit_number", "toward", "back_toward"), "text")}
_SIGN_COLUMNS |= {"is_roundabout": "bool", "left_out_exits": "int4"}
_LIMIT_COLUMNS = {"edge": "int8", "quantity": "text", "most": "float8", "forward": "bool"}
_RESTRICTION_COLUMNS = {"path": "int8[]", "via": "int8", "keyword": "text"}
_TIMED_RESTRICTIONS = """
    WITH given AS (
        SELECT *, nextval(pg_get_serial_sequence('prao.turn_restriction', 'id')) AS id
        FROM json_to_recordset(%s::json) AS given (path bigint[], via bigint, keyword text, times json)
    ), added AS (
        INSERT INTO prao.turn_restriction (path, via, keyword, id) SELECT path, via, keyword, id FROM given
    )
    INSERT INTO prao.turn_schedule (restriction, during, weekly, time_zone)
    SELECT id, tstzrange((spell ->> 0)::timestamptz, (spell ->> 1)::timestamptz),
           (spell ->> 2)::int4multirange, spell ->> 3
    FROM given, json_array_elements(times) spell"""


def _holds_a_network(connection: Connection) -> bool:
    installed = connection.execute("SELECT WHERE to_regclass('prao.vertex') IS NOT NULL").rowcount
    return bool(installed and connection.execute("SELECT FROM prao.vertex LIMIT 1").rowcount)


def refuse_to_overwrite(connection: Connection) -> None:
    if _holds_a_network(connection):
        raise InputError(
            "this database already holds a network",
            "Pass --replace (replace=True in Python) to drop it and its forecasts, or use another database.",
        )


def load(
    connection: Connection, network: Network, replace: bool, discard_edits: bool, progress: bool
) -> NetworkSummary:
    """Store and index a network. The caller holds a transaction, so a failure leaves the old one whole."""
    ensure_installed(connection)
    connection.execute("SELECT prao_internal.lock_everything()")
    if not replace:
        refuse_to_overwrite(connection)
    dropped = connection.execute(
        "SELECT name, cardinality(hours) FROM prao_internal.weather_window WHERE hours <> '{}' ORDER BY name"
    ).fetchall()
    unchanged = carry_over(connection, network)
    edits = Edits() if discard_edits else read_edits(connection)
    edited_roads = read_roads(connection, edits.edge_ids())
    _replace_roads(connection, network, progress)
    carrier = Carrier(connection, edits, Successors(connection, edited_roads, unchanged, progress))
    carrier.carry()
    index = build_index(connection, progress=progress)

    part_sizes = network.part_sizes()
    return NetworkSummary(
        vertices=len(network.vertex_ids),
        edges=len(network.edge_ids),
        one_way_edges=int(((network.costs < 0) != (network.reverse_costs < 0)).sum()),
        length_m=float(network.lines.lengths_m().sum()),
        parts=len(part_sizes),
        largest_part=int(part_sizes.max()),
        keywords=_stored_keywords(connection),
        skipped=dict(Counter(network.skipped).most_common()),
        notes=(
            *network.notes,
            *[f"limits on size and weight: {len(network.limits):,}"] * bool(network.limits),
            *carrier.notes,
        ),
        turn_restrictions=network.turn_restrictions,
        dropped_forecasts=tuple(f"{name} ({hours} h)" for name, hours in dropped),
        index=str(index),
        warnings=tuple(carrier.warnings),
    )


def _replace_roads(connection: Connection, network: Network, progress: bool) -> None:
    is_first = not _holds_a_network(connection)
    connection.execute("SELECT prao_internal.clear_network()")
    with in_bulk(connection, network, is_first) as stored_keywords:
        vertices = zip(_items(network.vertex_ids), point_ewkb(network.points), strict=True)
        _copy(connection, "prao.vertex", _VERTEX_COLUMNS, vertices, len(network.vertex_ids), progress)
        # Each edge looks up its ends. A plan made for a tiny earlier network would scan the table every time.
        connection.execute("ANALYZE prao.vertex (id)")
        numbers = (network.edge_ids, network.sources, network.targets, network.costs, network.reverse_costs)
        keywords = map(stored_keywords.get, network.keywords)
        edges = zip(*map(_items, numbers), keywords, network.names, network.lines.ewkb(), strict=True)
        _copy(connection, "prao.edge", _EDGE_COLUMNS, edges, len(network.edge_ids), progress)
    _copy(connection, "prao_internal.left_out_road", _LEFT_OUT_COLUMNS, network.left_out_roads)
    _copy(connection, "prao_internal.left_out_link", _LINK_COLUMNS, network.left_out_links)
    signs = ((int(network.edge_ids[edge]), *rest) for edge, *rest in network.signs)
    _copy(connection, "prao_internal.edge_sign", _SIGN_COLUMNS, signs)
    _store_rules(connection, network)
    connection.execute("SELECT prao_internal.record_import()")


def _items(column: NDArray[Any]) -> Iterator[Any]:
    """As Python's numbers, which take several times the memory."""
    for first in range(0, len(column), _ITEMS_AT_A_TIME):
        yield from column[first : first + _ITEMS_AT_A_TIME].tolist()


def _store_rules(connection: Connection, network: Network) -> None:
    ids = network.edge_ids
    limits = ((int(ids[edge]), *rest) for edge, *rest in network.limits)
    _copy(connection, "prao.edge_limit", _LIMIT_COLUMNS, limits)
    rules = [rule._replace(path=tuple(int(ids[edge]) for edge in rule.path)) for rule in network.restrictions]
    untimed = ((list(rule.path), rule.via, rule.keyword) for rule in rules if not rule.times)
    _copy(connection, "prao.turn_restriction", _RESTRICTION_COLUMNS, untimed)
    if timed := [rule._asdict() for rule in rules if rule.times]:
        connection.execute(_TIMED_RESTRICTIONS, [json.dumps(timed, default=str)])
    storing.add(connection, MAP_FEED, (each._replace(edge=int(ids[each.edge])) for each in network.closures))
    if network.imported_for:
        connection.execute("UPDATE prao_internal.state SET imported_for = %s", [Jsonb(network.imported_for)])


def _copy(
    connection: Connection,
    table: str,
    columns: dict[str, str],
    rows: Iterable[Sequence[Any]],
    count: int | None = None,
    shown: bool = False,
) -> None:
    statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN (FORMAT binary)"
    with (
        progress_bar(shown, f"loading {table}", "rows", count) as bar,
        connection.cursor().copy(statement) as copy,
    ):
        copy.set_types(list(columns.values()))
        for row in rows:
            copy.write_row(row)
            bar.update()


def _stored_keywords(connection: Connection) -> dict[str, int]:
    """Read back, since the database folds them."""
    counts = connection.execute(
        "SELECT keyword, count(*) FROM prao.edge, unnest(keywords) AS keyword GROUP BY 1 ORDER BY 2 DESC, 1"
    )
    return dict(counts.fetchall())
