"""The three ways to ask for a route, each giving an object with the fields of a trip and its `steps`."""

import json
import warnings
from types import SimpleNamespace

import psycopg
from psycopg.rows import namedtuple_row

from prao_db import PraoWarning
from prao_db.server.session import translate

FACES = ["api", "python", "plpgsql"]
_TYPES = {
    "avoid": "text[]",
    "avoid_weather": "text[]",
    "alpha": "float8",
    "avoid_area": "geometry",
    "options": "jsonb",
}


def call_with(connection, selection, listed, values, arguments):
    """`listed` has the placeholders of the first arguments, and `values` their values."""
    if "options" in arguments:
        arguments = arguments | {"options": json.dumps(arguments["options"])}
    listed = listed + [f"{name} => %s" + (f"::{_TYPES[name]}" if name in _TYPES else "") for name in arguments]
    try:
        cursor = connection.cursor(row_factory=namedtuple_row)
        return cursor.execute(f"{selection}({', '.join(listed)})", [*values, *arguments.values()]).fetchall()
    except psycopg.Error as error:
        raise translate(error) from error


def call(connection, function, source, target, **arguments):
    ends = [f"POINT({end[0]} {end[1]})" if isinstance(end, tuple) else end for end in (source, target)]
    listed = ["%s::geometry" if isinstance(end, str) else "%s::bigint" for end in ends]
    selection = f"SELECT *, ST_AsGeoJSON(geom, 15)::json AS shape FROM {function}"
    return call_with(connection, selection, listed, ends, arguments)


def ask(face, db, sql, source, target, **arguments):
    """`said` holds the warnings and notices."""
    if face == "api":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PraoWarning)
            route = db.route(source, target, **arguments)
        said = [f"WARNING: {text}" for text in route.warnings] + [f"NOTICE: {text}" for text in route.notices]
        return SimpleNamespace(**{name: getattr(route, name) for name in route.__slots__}, said=said)
    arguments["options"] = {**arguments.get("options", {}), "engine": face}
    steps = call(sql.connection, "prao_route", source, target, **arguments)
    sql.notices.clear()
    (trip,) = call(sql.connection, "prao_trip", source, target, **arguments)
    assert trip.engine == face
    steps = [step._replace(geom=step.shape) for step in steps]
    return SimpleNamespace(**trip._replace(geom=trip.shape)._asdict(), steps=steps, said=list(sql.notices))
