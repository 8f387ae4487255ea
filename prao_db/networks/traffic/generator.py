"""Made-up rush hours, for trying things out."""

from ...base.errors import InputError
from ...server.session import Connection
from .loader import Profile, begin, network_zone, store
from .summary import TrafficSummary
from .table import Road

_BUSY_ROADS = ["motorway", "trunk", "primary", "secondary", "arterial", "city"]
_WEEKDAY = {6: 0.85, 7: 0.6, 8: 0.6, 9: 0.85, 15: 0.85, 16: 0.65, 17: 0.6, 18: 0.85}
_WEEKEND = dict.fromkeys(range(11, 17), 0.9)
_OTHERS = """
    SELECT id FROM prao.edge WHERE NOT keywords && %(busy)s::text[] ORDER BY hashint8extended(id, %(seed)s), id
    LIMIT (SELECT greatest(count(*) / 3 - count(*) FILTER (WHERE keywords && %(busy)s::text[]), 0) FROM prao.edge)"""


def generate(connection: Connection, seed: int, zone: str | None, replace: bool) -> TrafficSummary:
    """On the main roads and those in cities, and on as many others as make a third of all."""
    if not isinstance(seed, int) or not 0 <= seed < 2**63:
        raise InputError(f"the seed is {seed!r}", "Give a whole number from 0 up.")
    begin(connection)
    if not replace and connection.execute("SELECT FROM prao.edge_traffic LIMIT 1").rowcount:
        raise InputError("this database already holds traffic", "Pass --replace (replace=True in Python) to drop it.")
    shares = tuple((_WEEKDAY if day < 5 else _WEEKEND).get(hour, 1.0) for day in range(7) for hour in range(24))
    known = connection.execute("SELECT name FROM prao.keyword WHERE name = ANY (%s)", [_BUSY_ROADS])
    roads = [Road(None, None, keyword) for (keyword,) in known]
    roads += [Road(edge, None, None) for (edge,) in connection.execute(_OTHERS, {"busy": _BUSY_ROADS, "seed": seed})]
    return store(connection, dict.fromkeys(roads, Profile(zone or network_zone(connection), shares)), replace)
