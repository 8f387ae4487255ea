"""The three ways to ask for a matrix or a reach. Each gives the rows, and the warnings and notices."""

import warnings

from prao_db import PraoWarning

from .faces import call_with


def _said(result):
    return [f"WARNING: {text}" for text in result.warnings] + [f"NOTICE: {text}" for text in result.notices]


def _ask(face, sql, method, function, listed, values, arguments):
    if face == "api":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PraoWarning)
            result = method(**arguments)
        return list(result), _said(result)
    arguments["options"] = {**arguments.get("options", {}), "engine": face}
    sql.notices.clear()
    return call_with(sql.connection, f"SELECT * FROM {function}", listed, values, arguments), list(sql.notices)


def _typed(places):
    if places and isinstance(places[0], tuple):
        return "geometry", [f"POINT({lon!r} {lat!r})" for lon, lat in places]
    return "bigint", [None if place is None else str(place) for place in places]


def ask_matrix(face, db, sql, sources, targets, **arguments):
    (kind, starts), (_, ends) = _typed(sources), _typed(targets)
    listed = [f"%s::text[]::{kind}[]"] * 2
    return _ask(
        face,
        sql,
        lambda **given: db.matrix(sources, targets, **given),
        "prao_matrix",
        listed,
        [starts, ends],
        arguments,
    )


def ask_reach(face, db, sql, source, within, **arguments):
    kind, (start,) = _typed([source])
    listed = [f"%s::{kind}", "%s::interval"]
    return _ask(
        face, sql, lambda **given: db.reach(source, within, **given), "prao_reach", listed, [start, within], arguments
    )
