"""A table of places, such as depots or shops."""

from ..base.doubts import doubt
from ..base.errors import InputError
from .table import Row, Table

AXES = {"lon": ["lon", "lng", "long", "longitude", "x"], "lat": ["lat", "latitude", "y"]}
PLACE_ALIASES = {**AXES, "vertex": ["vertex_id", "node", "node_id"], "name": ["label", "place", "site", "id"]}

Place = int | tuple[float, float]


def read_places(path: str, encoding: str | None = None, sheet: str | None = None) -> list[tuple[str, Place]]:
    """Each with its name. One that cannot be read is an error, since leaving it out would renumber the rest."""
    table = Table(path, PLACE_ALIASES, [["lon", "lat"], ["vertex"]], encoding, sheet=sheet)
    if table.others:
        unused = ", ".join(map(repr, table.others))
        doubt(f"{table.path}: these columns are not used: {unused}")
    places = [_named(row, "vertex" in table.columns) for row in table]
    if not places:
        raise InputError(f"{table.path} has a header and no places", "Check the export that made it.")
    return places


def _named(row: Row, has_vertices: bool) -> tuple[str, Place]:
    place = place_in(row, has_vertices)
    return row.text("name") or (str(place) if isinstance(place, int) else "{},{}".format(*place)), place


def place_in(row: Row, has_vertices: bool) -> Place:
    if has_vertices and not (row.text("lon") or row.text("lat")):
        return row.integer("vertex")
    return row.number("lon"), row.number("lat")
