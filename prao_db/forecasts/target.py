"""Reading what a load needs to know of the database."""

from functools import cache, lru_cache, partial

import numpy as np

from ..base.errors import InputError
from ..server.session import Connection
from .edges import Edges
from .runs import kept_steps
from .samples import Integers, Target
from .units import Units

# The records of sql/weather/sites.sql.
_VERTEX = np.dtype([("id", ">i8"), ("key", ">i4"), ("lon", ">f8"), ("lat", ">f8")])
_EDGE = np.dtype([("id", ">i8"), ("source", ">i8"), ("target", ">i8"), ("size", ">i4")])


def read_target(connection: Connection) -> Target:
    @cache
    def fold(name: str) -> str:
        ((folded,),) = connection.execute("SELECT prao_internal.fold(%s)", [name])
        return str(folded)

    connection.execute("SELECT prao_internal.require_index()")
    rows = connection.execute("SELECT * FROM prao_internal.forecast_vertices()", binary=True)
    vertices = np.frombuffer(b"".join(records for (records,) in rows), _VERTEX)
    if not len(vertices):
        raise InputError("the network has no vertices to hold a forecast", "Run `prao import` first.")
    order = np.argsort(vertices["id"])
    ids, keys = (vertices[name][order].astype(np.int64) for name in ("id", "key"))
    lon, lat = (vertices[name][order].astype(np.float64) for name in ("lon", "lat"))
    variables = dict(connection.execute("SELECT name, unit FROM prao.variable").fetchall())
    edges = lru_cache(1)(partial(_edges, connection, ids))
    return Target(ids, keys, lon, lat, variables, Units(connection), fold, edges, partial(kept_steps, connection))


def _edges(connection: Connection, vertex_ids: Integers, least_km: float) -> Edges:
    rows = connection.execute("SELECT * FROM prao_internal.forecast_edges(%s)", [least_km], binary=True).fetchall()
    edges = np.frombuffer(b"".join(row[0] for row in rows), _EDGE)
    points = np.frombuffer(b"".join(row[1] for row in rows), ">f8").astype(np.float64).reshape(-1, 2)
    tails, heads = (vertex_ids.searchsorted(edges[end]).clip(max=len(vertex_ids) - 1) for end in ("source", "target"))
    # Roads can be added while a load runs.
    known = (vertex_ids[tails] == edges["source"]) & (vertex_ids[heads] == edges["target"])
    ids, sizes = (edges[name].astype(np.int64) for name in ("id", "size"))
    return Edges(ids[known], tails[known], heads[known], sizes[known], points[np.repeat(known, sizes)])
