"""Writing traffic. Roads whose figures are alike share one profile."""

import json
from collections.abc import Iterator, Mapping
from hashlib import md5
from typing import NamedTuple

import numpy as np

from ...base.doubts import doubt
from ...base.errors import InputError
from ...base.extras import require
from ...server.install import ensure_installed, postgis_on_path
from ...server.session import Connection
from .summary import TrafficSummary
from .table import Figures, Road

_LOADED = "loaded "
_SPEEDS = """
    SELECT CASE WHEN cost > 0 THEN 3.6 * length_m / cost END,
           CASE WHEN reverse_cost > 0 THEN 3.6 * length_m / reverse_cost END, id
    FROM prao.edge, prao_internal.length_m(geom) length_m WHERE """
_GIVEN = """unnest(%(edges)s::bigint[], %(ways)s::boolean[], %(keywords)s::text[], %(names)s::text[])
            AS given (edge, forward, keyword, traffic)"""
_REPLACE_EDGES = f"""DELETE FROM prao.edge_traffic t USING {_GIVEN}
                     WHERE t.edge = given.edge AND (given.forward IS NULL OR t.forward = given.forward)"""
_REPLACE_KEYWORDS = f"""DELETE FROM prao.edge_traffic t USING {_GIVEN}
                        WHERE t.keyword = prao_internal.fold(given.keyword)"""
_ADD_ROWS = f"INSERT INTO prao.edge_traffic (edge, forward, keyword, traffic) SELECT * FROM {_GIVEN}"
_ADD_PROFILES = """
    INSERT INTO prao.traffic SELECT * FROM json_populate_recordset(NULL::prao.traffic, %s::json)
    ON CONFLICT (name) DO UPDATE
    SET (time_zone, shares, of_kmh) = (excluded.time_zone, excluded.shares, excluded.of_kmh)"""
_DROP_UNUSED = """DELETE FROM prao.traffic WHERE starts_with(name, %s)
                  AND NOT EXISTS (SELECT FROM prao.edge_traffic WHERE traffic = name)"""
_SOME_PLACES = "SELECT ST_X(geom), ST_Y(geom) FROM prao.vertex ORDER BY hashint8(id) LIMIT 50"
# What a printed speed may be above the one that it was worked out from.
_ROUNDING = 1 + 1e-6


class Profile(NamedTuple):
    time_zone: str
    shares: tuple[float, ...]
    of_kmh: float | None = None


def load(connection: Connection, roads: Mapping[Road, Figures], zone: str | None, replace: bool) -> TrafficSummary:
    """The caller holds a transaction, so a failure leaves the old traffic whole."""
    begin(connection)
    zone = zone or (None if all(figures.zone for figures in roads.values()) else network_zone(connection))
    listed = [road.edge for road in roads if road.edge is not None]
    own_kmh = {edge: speeds for *speeds, edge in connection.execute(_SPEEDS + "id = ANY (%s::bigint[])", [listed])}
    profiles, held = dict[Road, Profile](), 0
    for road, figures in roads.items():
        given, own_zone = np.array(figures.listed()), str(figures.zone or zone)
        if road.edge is None:
            held += _checked_keyword(connection, road, figures)
            of_kmh = float(given.max()) if figures.are_speeds else None
            profiles[road] = Profile(own_zone, tuple((given / (of_kmh or 1)).tolist()), of_kmh)
        elif road.edge not in own_kmh:
            raise InputError(f"{figures.origin}: edge {road.edge} is not in prao.edge", "Use an id from prao.edge.")
        elif not figures.are_speeds:
            profiles[road] = Profile(own_zone, tuple(given.tolist()))
        else:
            for way, kmh in _ways(road, own_kmh[road.edge], roads):
                held += int((given > kmh * _ROUNDING).sum())
                profiles[way] = Profile(own_zone, tuple(np.minimum(given / kmh, 1).round(9).clip(1e-9).tolist()))
    return store(connection, profiles, replace, held)


def begin(connection: Connection) -> None:
    ensure_installed(connection)
    connection.execute("SELECT prao_internal.take_turn()")
    if not connection.execute("SELECT FROM prao.edge LIMIT 1").rowcount:
        raise InputError("there is no network to put traffic on", "Run `prao import` first.")


def _ways(road: Road, own_kmh: list[float | None], roads: Mapping[Road, Figures]) -> Iterator[tuple[Road, float]]:
    """With its own speed, each open direction that these figures are for. Two that are alike go as one."""
    if road.forward is None and own_kmh[0] and own_kmh[0] == own_kmh[1]:
        yield road, own_kmh[0]
        return
    for forward, kmh in zip((True, False), own_kmh, strict=True):
        way = road._replace(forward=forward)
        if kmh and (way == road or (road.forward is None and way not in roads)):
            yield way, kmh


def _checked_keyword(connection: Connection, road: Road, figures: Figures) -> int:
    """Returns how many of its speeds are above an edge's own."""
    statement = "SELECT avoid, warnings FROM prao_internal.with_keywords(prao_internal.default_query(), %s, 'traffic')"
    ((words, warnings),) = connection.execute(statement, [[road.keyword]])
    if warnings or len(words) > 1:
        cause = warnings[0] if warnings else f"{road.keyword!r} is several keywords"
        raise InputError(f"{figures.origin}: {cause}", "Give one keyword from `prao report network` in each row.")
    if not figures.are_speeds:
        return 0
    own_kmh = np.array([row[:2] for row in connection.execute(_SPEEDS + "keywords && %s", [words])], np.float64)
    return int(np.searchsorted(np.sort(own_kmh, axis=None) * _ROUNDING, figures.listed()).sum())


def network_zone(connection: Connection) -> str:
    require("osm", "opening_hours")
    from ..closures.schedules import zone_at

    with postgis_on_path(connection):
        zones = [zone_at(lon, lat) for lon, lat in connection.execute(_SOME_PLACES)]
    zone = max(sorted(set(zones)), key=zones.count)
    if others := sorted(set(zones) - {zone}):
        doubt(f"the hours are read in {zone} time, though some roads are in {', '.join(others)}: give --timezone")
    return zone


def store(connection: Connection, profiles: Mapping[Road, Profile], replace: bool, held: int = 0) -> TrafficSummary:
    """In place of what these roads had or, if it is to `replace`, of all traffic."""
    names = {
        profile: _LOADED + md5(repr(profile).encode(), usedforsecurity=False).hexdigest()[:16]
        for profile in set(profiles.values())
    }
    given = {
        "edges": [road.edge for road in profiles],
        "ways": [road.forward for road in profiles],
        "keywords": [road.keyword for road in profiles],
        "names": [names[profile] for profile in profiles.values()],
    }
    if replace:
        connection.execute("DELETE FROM prao.edge_traffic")
    connection.execute(_ADD_PROFILES, [json.dumps([{"name": name, **each._asdict()} for each, name in names.items()])])
    for statement in (_REPLACE_EDGES, _REPLACE_KEYWORDS, _ADD_ROWS):
        connection.execute(statement, given)
    connection.execute(_DROP_UNUSED, [_LOADED])
    return TrafficSummary(
        profiles=len(names),
        edges=len({road.edge for road in profiles} - {None}),
        keywords=tuple(sorted(road.keyword for road in profiles if road.keyword)),
        time_zones=tuple(sorted({profile.time_zone for profile in names})),
        held=held,
    )


def clear(connection: Connection) -> int:
    """Returns how many rows of prao.edge_traffic there were."""
    count = connection.execute("DELETE FROM prao.edge_traffic").rowcount
    connection.execute(_DROP_UNUSED, [_LOADED])
    return count
