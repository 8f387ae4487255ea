"""What the user has added to a network since it was imported."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...server.install import postgis_on_path
from ...server.session import Connection
from ..closures.closure import MAP_FEED

# With no record, every edge may have been edited.
_EDGES = """
    SELECT e.id, ARRAY(SELECT word FROM unnest(e.keywords) word WHERE (word = ANY (made.keywords)) IS NOT TRUE),
           e.cost < 0 AND (made.edge IS NULL OR made.cost >= 0),
           e.reverse_cost < 0 AND (made.edge IS NULL OR made.reverse_cost >= 0)
    FROM prao.edge e LEFT JOIN prao_internal.imported_edge made ON made.edge = e.id
    WHERE made.edge IS NOT NULL OR NOT %s ORDER BY e.id"""
_RULES = """
    SELECT to_jsonb(rule) || {} FROM prao.{} rule
    WHERE NOT EXISTS (SELECT FROM prao_internal.imported_rule WHERE digest = prao_internal.digest(rule)) ORDER BY id"""
_SCHEDULE = """jsonb_build_object('schedule', (SELECT jsonb_agg(to_jsonb(s) - 'id' - 'restriction' ORDER BY id)
                                            FROM prao.turn_schedule s WHERE restriction = rule.id))"""
_TRAFFIC = "SELECT to_jsonb(t) FROM prao.edge_traffic t WHERE edge IS NOT NULL ORDER BY id"
_CLOSURES = """
    SELECT to_jsonb(c) || jsonb_build_object(
               'limits', (SELECT jsonb_object_agg(quantity, most) FROM prao.closure_limit WHERE closure = c.id))
    FROM prao.closure c WHERE edge IS NOT NULL AND feed IS DISTINCT FROM %s ORDER BY id"""
_UNDONE = """
    SELECT what, array_agg(made.edge ORDER BY made.edge)
    FROM prao_internal.imported_edge made LEFT JOIN prao.edge e ON e.id = made.edge, LATERAL (VALUES
        ('the deleting of', e.id IS NULL AND made.cost IS NOT NULL),
        ('the adding of', e.id IS NOT NULL AND made.cost IS NULL),
        ('a new cost on', e.cost >= 0 AND e.cost <> made.cost
                          OR e.reverse_cost >= 0 AND e.reverse_cost <> made.reverse_cost),
        ('a new name on', e.id IS NOT NULL AND made.cost IS NOT NULL AND e.name IS DISTINCT FROM made.name),
        ('the removing of a keyword from', NOT made.keywords <@ e.keywords)) edit (what, is_made)
    WHERE is_made GROUP BY what ORDER BY what"""

Row = dict[str, Any]


class EdgeEdit(NamedTuple):
    """The keywords added, and whether it was closed as drawn and the other way."""

    keywords: list[str]
    closed: tuple[bool, bool]


@dataclass
class Edits:
    """Rules are rows of their tables. `undone` has the edges of each kind of edit that a replacement does not keep.

    Unless they are `certain`, no import left a record, and they hold what the import made too.
    """

    certain: bool = True
    edges: dict[int, EdgeEdit] = field(default_factory=dict)
    limits: list[Row] = field(default_factory=list)
    restrictions: list[Row] = field(default_factory=list)
    closures: list[Row] = field(default_factory=list)
    traffic: list[Row] = field(default_factory=list)
    undone: dict[str, list[int]] = field(default_factory=dict)

    def edge_ids(self) -> set[int]:
        on_paths = {edge for rule in self.restrictions for edge in rule["path"]}
        return {*self.edges, *on_paths, *(rule["edge"] for rule in (*self.limits, *self.closures, *self.traffic))}


def read_edits(connection: Connection) -> Edits:
    def rows(statement: str, *parameters: Any) -> list[Row]:
        return [row for (row,) in connection.execute(statement, parameters, binary=True)]

    ((certain,),) = connection.execute("SELECT has_import_record FROM prao_internal.state")
    with postgis_on_path(connection):
        edges = connection.execute(_EDGES, [certain])
        return Edits(
            certain,
            {edge: EdgeEdit(keywords, (bool(a), bool(b))) for edge, keywords, a, b in edges if keywords or a or b},
            rows(_RULES.format("'{}'", "edge_limit")),
            rows(_RULES.format(_SCHEDULE, "turn_restriction")),
            rows(_CLOSURES, MAP_FEED),
            rows(_TRAFFIC),
            dict(connection.execute(_UNDONE).fetchall()),
        )
