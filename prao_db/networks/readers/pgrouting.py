"""Edges from a table or query in the same database."""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from psycopg import errors, sql

from ...base.errors import InputError
from ...server.session import Connection
from ..network import Network
from .rows.columns import DEFAULT_SPEED_KMH, END_ROLES, Options, match_columns
from .rows.edge_rows import EdgeRows
from .rows.topology import assemble

_OSM2PGROUTING = {"cost_s", "reverse_cost_s", "one_way", "tag_id", "maxspeed_forward"}
_OSM2PO = {"geom_way", "km", "kmh", "clazz", "cost", "reverse_cost"}
_OSM2PO_CLOSED = 1_000_000
# The numbers of osm2po's default configuration. Those of minor roads vary between its versions.
_OSM2PO_CLASSES = {11: "motorway", 13: "trunk", 15: "primary", 21: "secondary", 31: "tertiary"}
_OSM2PO_KEYWORDS = {
    **{number: [name] for number, name in _OSM2PO_CLASSES.items()},
    **{number + 1: [name, f"{name}_link"] for number, name in _OSM2PO_CLASSES.items()},
    1: ["ferry"],
}


def read_table(connection: Connection, table_or_query: str, options: Options) -> Network:
    origin, source, schema = find_source(connection, table_or_query)
    with reading(origin, "its geometry is lines with a known SRID"):
        return _read(connection, origin, source, schema, options)


@contextmanager
def reading(origin: str, also_check: str) -> Iterator[None]:
    try:
        yield
    except errors.InsufficientPrivilege:
        raise
    except (errors.ProgrammingError, errors.InternalError) as error:
        raise InputError(
            f"cannot read {origin}: {error.diag.message_primary or error}",
            f"Check that it runs in psql as one SELECT, and that {also_check}.",
            error.sqlstate,
        ) from None


def _read(connection: Connection, origin: str, source: sql.Composable, schema: str | None, options: Options) -> Network:
    # Binary results need the extended protocol, which admits only one statement.
    described = connection.execute(sql.SQL("SELECT * FROM {} LIMIT 0").format(source), binary=True).description
    headings = [column.name for column in described or ()]
    own_costs = "cost" in options.columns
    preset: dict[str, str] = {}
    if set(headings) >= _OSM2PGROUTING:
        writer, preset = (
            "osm2pgrouting",
            {"oneway": "one_way", "speed": "maxspeed_forward", "keywords": "tag_id"},
        )
        # Its cost_s is NULL where it could not read the speed limit.
        options = replace(options, speed_kmh=options.speed_kmh or DEFAULT_SPEED_KMH)
    elif set(headings) >= _OSM2PO:
        writer, preset = "osm2po", {"keywords": "clazz"}
        options = options if own_costs else replace(options, cost_unit=options.cost_unit or "h")
    else:
        writer = ""
    rows = _fetch(connection, origin, source, match_columns(headings, preset | dict(options.columns), origin), options)
    if writer == "osm2pgrouting":
        _translate_osm2pgrouting(rows, _tag_values(connection, schema))
    elif writer == "osm2po":
        _translate_osm2po(rows)
    rows.note_columns(() if writer else headings)
    if writer:
        rows.notes.insert(0, f"recognised: {writer}'s columns")
    return assemble(rows, options)


def find_source(connection: Connection, text: str) -> tuple[str, sql.Composable, str | None]:
    """A name for messages, what to select from, and the table's schema."""
    if re.match(r"(?is)\s*(\(|--|/\*|(select|with|table|values)\b(?!\.))", text):
        query = re.sub(r"[\s;]+$", "", text)
        return "the query", sql.SQL("(\n{}\n) AS edges").format(sql.SQL(query)), None
    found = None
    if re.fullmatch(r'(("[^"\0]+")+|[^\s."\0]+)(\.(("[^"\0]+")+|[^\s."\0]+))?', text.strip()):
        found = connection.execute(
            "SELECT n.nspname, c.relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace "
            "WHERE c.oid = to_regclass(%s)",
            [text.strip()],
        ).fetchone()
    if not found:
        raise InputError(
            f"there is no table {text!r} in this database",
            'Write it as in SQL, such as osm.ways or "Roads", or give a query that starts with SELECT.',
        )
    return f"table {text}", sql.Identifier(*found), found[0]


def _fetch(
    connection: Connection, origin: str, source: sql.Composable, roles: dict[str, str], options: Options
) -> EdgeRows:
    if "geom" in roles:
        roles = {role: heading for role, heading in roles.items() if role not in END_ROLES}
    selected = [
        _line_wkb(connection, heading, options.crs) if role == "geom" else sql.Identifier(heading)
        for role, heading in roles.items()
    ]
    query = sql.SQL("SELECT {} FROM {}").format(sql.SQL(", ").join(selected), source)
    records = connection.execute(query).fetchall()
    if not records:
        raise InputError(f"{origin} has no roads: it has no rows", "Check its name or its WHERE clause.")
    cells: dict[str, Any] = dict(zip(roles, zip(*records, strict=True), strict=True))
    ids = cells.get("id")
    rows = EdgeRows(
        origin,
        len(records),
        roles,
        cells,
        lambda row: f"{roles['id']} {ids[row]}" if ids else f"row {row + 1}",
    )
    if "geom" in roles:
        _draw_multilines(rows)
    else:
        rows.draw_between_ends(options.crs)
    return rows


def _line_wkb(connection: Connection, heading: str, crs: str | None) -> sql.Composable:
    """PostGIS is named by its schema, so that the caller's search_path still finds the caller's tables."""
    home = connection.execute(
        "SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = 'postgis'"
    ).fetchone()
    if not home:
        raise InputError(f"{heading} cannot be read as a geometry without PostGIS", "Run `prao init` first.")
    code = re.fullmatch(r"(?i)(?:EPSG:)?(\d{1,6})", crs or "0")
    if not code:
        raise InputError(f"a table's coordinate system cannot be {crs!r}", "Name its code, as in --crs EPSG:27700.")
    return sql.SQL(
        "{gis}.ST_AsBinary({gis}.ST_Multi({gis}.ST_CollectionExtract({gis}.ST_Force3DZ({gis}.ST_Transform("
        "{gis}.ST_SetSRID({geom}, coalesce(nullif({srid}, 0), nullif({gis}.ST_SRID({geom}), 0), 4326)), 4326"
        ")), 2)), 'NDR')"
    ).format(
        gis=sql.Identifier(home[0]),
        geom=sql.SQL("{}::{}.geometry").format(sql.Identifier(heading), sql.Identifier(home[0])),
        srid=int(code[1]),
    )


def _draw_multilines(rows: EdgeRows) -> None:
    """Unpack little-endian WKB MultiLineStrings with Z, in which every header is 9 bytes and ends in a count."""
    packed, sizes, line_rows = bytearray(), [], []
    for row, wkb in enumerate(rows.cells["geom"]):
        at = 9
        while wkb and at < len(wkb):
            (size,) = struct.unpack_from("<I", wkb, at + 5)
            at += 9 + 24 * size
            if size > 1:
                packed += wkb[at - 24 * size : at]
                sizes.append(size)
                line_rows.append(row)
    points = np.frombuffer(packed, "<f8").reshape(-1, 3)
    rows.draw(points, np.array(sizes, np.int64), np.array(line_rows, np.int64), crs=None)


def _tag_values(connection: Connection, schema: str | None) -> dict[int, str]:
    """osm2pgrouting names its road classes in a table beside the ways."""
    table = sql.Identifier(*filter(None, (schema, "configuration")))
    columns = connection.execute(
        "SELECT FROM pg_attribute WHERE attrelid = to_regclass(%s) AND attname IN ('tag_id', 'tag_value')",
        [table.as_string(connection)],
    )
    if columns.rowcount < 2:
        return {}
    return dict(connection.execute(sql.SQL("SELECT tag_id, tag_value FROM {}").format(table)).fetchall())


def _translate_osm2pgrouting(rows: EdgeRows, tag_values: dict[int, str]) -> None:
    if rows.roles.get("oneway") == "one_way":
        meanings = {1: "yes", -1: "-1", 3: "reversible"}
        rows.cells["oneway"] = [meanings.get(code, "no") for code in rows.cells["oneway"]]
    if rows.roles.get("keywords") == "tag_id":
        keywords = {tag: [value, value.removesuffix("_link")] for tag, value in tag_values.items() if value}
        rows.cells["keywords"] = [keywords.get(tag) for tag in rows.cells["keywords"]]
        if not keywords:
            rows.notes.append("no road classes: osm2pgrouting's configuration table was not found")


def _translate_osm2po(rows: EdgeRows) -> None:
    for role in {"cost", "reverse_cost"} & rows.cells.keys():
        rows.cells[role] = [-1 if cost == _OSM2PO_CLOSED else cost for cost in rows.cells[role]]
    if rows.roles.get("keywords") == "clazz":
        rows.cells["keywords"] = [_OSM2PO_KEYWORDS.get(clazz, [f"clazz_{clazz}"]) for clazz in rows.cells["keywords"]]
