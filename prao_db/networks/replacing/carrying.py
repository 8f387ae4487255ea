"""Making the user's edits again on a new network, and naming what cannot be."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from ...server.install import postgis_on_path
from ...server.session import Connection
from ..limits import WEIGHTS
from ..stored_roads import Arc, Road
from .edits import Edits, Row
from .successors import Successors

_MOST_EDGES_NAMED = 20
_LOST, _CUT = "lost with its road", "kept on only the part of its road that is left"
_UNSURE = "kept, though the new network does not give it"
# Each row that is new, and that the table does not hold already. It keeps its id if that is free, a closure its
# limits, and a turn restriction its schedule.
_INSERT = """
    WITH held AS (
        SELECT {held_key} AS key FROM prao.{table} rule
    ), given AS (
        SELECT DISTINCT ON ({key}) listed, (rule).id
        FROM jsonb_array_elements(%s::jsonb) listed,
             LATERAL (SELECT jsonb_populate_record(NULL::prao.{table}, listed) AS rule OFFSET 0) parsed
        WHERE NOT EXISTS (SELECT FROM held WHERE key = {key})
        ORDER BY {key}, id
    ), numbered AS (
        SELECT listed, CASE WHEN row_number() OVER (PARTITION BY id) = 1
                                 AND id NOT IN (SELECT id FROM prao.{table})
                            THEN id ELSE nextval(pg_get_serial_sequence('prao.{table}', 'id')) END AS new_id
        FROM given
    ), added AS (
        INSERT INTO prao.{table}
        SELECT rule.*
        FROM numbered, jsonb_populate_record(NULL::prao.{table}, jsonb_set(listed, '{{id}}', to_jsonb(new_id))) rule
    ), limited AS (
        INSERT INTO prao.closure_limit
        SELECT new_id, key, value::float8 FROM numbered, jsonb_each(nullif(listed -> 'limits', 'null'))
    ), scheduled AS (
        INSERT INTO prao.turn_schedule (restriction, during, weekly, time_zone)
        SELECT new_id, during, weekly, time_zone
        FROM numbered, jsonb_populate_recordset(NULL::prao.turn_schedule, nullif(listed -> 'schedule', 'null'))
    )
    SELECT DISTINCT id FROM given"""
_EDIT_EDGES = """
    WITH given AS (
        SELECT id, array_agg(DISTINCT word) FILTER (WHERE word <> ALL (e.keywords)) AS keywords,
               bool_or(closes AND e.cost >= 0) AS closes, bool_or(closes_back AND e.reverse_cost >= 0) AS closes_back
        FROM jsonb_to_recordset(%s::jsonb) AS edit (id bigint, words text[], closes boolean, closes_back boolean)
        JOIN prao.edge e USING (id) LEFT JOIN unnest(words) word ON true GROUP BY id)
    UPDATE prao.edge e
    SET keywords = e.keywords || given.keywords, cost = CASE WHEN closes THEN -1 ELSE cost END,
        reverse_cost = CASE WHEN closes_back THEN -1 ELSE reverse_cost END
    FROM given WHERE e.id = given.id AND (given.keywords IS NOT NULL OR closes OR closes_back)
    RETURNING e.id, coalesce(given.keywords, '{}'), closes OR closes_back"""


class Carrier:
    """`notes` counts what was kept. `warnings` names each thing that was not, or that may not be the user's."""

    def __init__(self, connection: Connection, edits: Edits, successors: Successors) -> None:
        self._connection, self._edits, self._successors = connection, edits, successors
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def carry(self) -> None:
        with postgis_on_path(self._connection):
            self._edit_edges()
            self._limits()
            self._restrictions()
            self._closures()
            self._traffic()
        self.warnings += [f"undone: {what} {_edges(edges)}" for what, edges in self._edits.undone.items()]

    def _edit_edges(self) -> None:
        rows, lost, cut = [], defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
        for edge, (keywords, closed) in self._edits.edges.items():
            for arc in self._successors.arcs[edge]:
                closes, closes_back = closed if arc.forward else closed[::-1]
                rows.append({"id": arc.road.id, "words": keywords, "closes": closes, "closes_back": closes_back})
            if not self._successors.arcs[edge] or edge in self._successors.partial:
                for what in _edge_edits(keywords, any(closed) and self._edits.certain):
                    (cut if self._successors.arcs[edge] else lost)[what].append(edge)
        kept = defaultdict(list)
        for edge, keywords, is_closed in sorted(self._connection.execute(_EDIT_EDGES, [json.dumps(rows)])):
            for what in _edge_edits(keywords, is_closed):
                kept[what].append(edge)
        if self._edits.certain:
            self.notes += [f"edges that keep {what}: {len(edges):,}" for what, edges in sorted(kept.items())]
        else:
            self.warnings += [f"{_UNSURE}: {what} on {_edges(edges)}" for what, edges in sorted(kept.items())]
            # Most of what a road that is gone had was the map's, and the new map has those keywords elsewhere.
            for (keyword,) in self._connection.execute("SELECT name FROM prao.keyword"):
                if (what := _edge_edits([keyword], False)[0]) not in kept:
                    lost.pop(what, None)
                    cut.pop(what, None)
        for fate, edges_by_edit in ((_LOST, lost), (_CUT, cut)):
            for what, edges in sorted(edges_by_edit.items()):
                others = f", and on {_edges(edges[1:])}" if edges[1:] else ""
                self.warnings.append(f"{fate}: {what} on {self._successors.old[edges[0]]}{others}")

    def _limits(self) -> None:
        def words(rule: Row) -> str:
            unit = "t" if rule["quantity"] in WEIGHTS else "m"
            return f"the {rule['quantity']} limit of {rule['most']:g} {unit} on {self._successors.old[rule['edge']]}"

        named = [(rule, words(rule), list(self._on_successors(rule))) for rule in self._edits.limits]
        self._insert("edge_limit", "prao_internal.digest(rule)", "limits", named, self._edits.certain)

    def _restrictions(self) -> None:
        named = []
        for rule in self._edits.restrictions:
            path = ", ".join(map(str, rule["path"]))
            words = f"the turn restriction {{{path}}} from {self._successors.old[rule['path'][0]]}"
            named.append((rule, words, list(self._paths(rule))))
        turn, certain = "ROW((rule).path, (rule).via, (rule).keyword)::text", self._edits.certain
        # Version 0.2.0 left no record, and imported the map's turns by the hour as holding always.
        held_key = f"{turn} || prao_internal.is_scheduled(id)::text" if certain else f"{turn} || 'false'"
        key = f"{turn} || coalesce(listed ->> 'schedule', 'false')"
        self._insert("turn_restriction", key, "turn restrictions", named, certain, held_key)

    def _closures(self) -> None:
        def words(rule: Row) -> str:
            about = ", ".join(filter(None, [rule["reason"], rule["keyword"], rule["during"].replace("(,)", "")]))
            return f"closure {rule['id']}{f' ({about})' * bool(about)} on {self._successors.old[rule['edge']]}"

        named = [(rule, words(rule), list(self._on_successors(rule))) for rule in self._edits.closures]
        self._insert("closure", "rule::text", "closures", named, certain=True)

    def _traffic(self) -> None:
        """There may be a row for every edge, so those that are lost are named together."""
        rows = [(rule, "", list(self._on_successors(rule))) for rule in self._edits.traffic]
        kept = [row for row in rows if row[2]]
        self._insert("edge_traffic", "ROW((rule).edge, (rule).forward)::text", "rows of traffic", kept, certain=True)
        if lost := sorted({rule["edge"] for rule, _, new in rows if not new}):
            self.warnings.append(f"{_LOST}: the traffic on {_edges(lost)}")

    def _insert(
        self,
        table: str,
        key: str,
        kind: str,
        rules: list[tuple[Row, str, list[Row]]],
        certain: bool,
        held_key: str = "",
    ) -> None:
        """Each rule comes with its name and its new rows. `key` tells those apart, and by default the rows held too."""
        rows = json.dumps([row for _, _, new in rules for row in new])
        statement = _INSERT.format(table=table, key=key, held_key=held_key or key)
        added = {id for (id,) in self._connection.execute(statement, [rows])}
        for rule, words, new in rules:
            if not new:
                self.warnings.append(f"{_LOST}: {words}")
            elif words and rule.get("edge") in self._successors.partial:
                self.warnings.append(f"{_CUT}: {words}")
            elif rule["id"] in added and not certain:
                self.warnings.append(f"{_UNSURE}: {words}")
        if rules and certain:
            kept = sum(bool(new) for _, _, new in rules)
            self.notes.append(
                f"{kind} kept on their edges: {kept:,}; dropped with them, to be made again: {len(rules) - kept:,}"
            )

    def _on_successors(self, rule: Row) -> Iterator[Row]:
        for arc in self._successors.arcs[rule["edge"]]:
            yield rule | {
                "edge": arc.road.id,
                "forward": None if rule["forward"] is None else rule["forward"] == arc.forward,
            }

    def _paths(self, rule: Row) -> Iterator[Row]:
        """One for each way in which the old edges join. A road that is now several counts from and to the junction."""
        roads = [self._successors.old[edge] for edge in rule["path"]]
        chains = [self._successors.arcs[road.id] for road in roads]
        if [[arc.road[:3] for arc in chain] for chain in chains] == [[road[:3]] for road in roads]:
            yield rule
            return
        for ways in _readings(roads, rule["via"]) if all(chains) else ():
            driven = [
                chain if way else [arc.turned() for arc in chain[::-1]] for chain, way in zip(chains, ways, strict=True)
            ]
            arcs = [
                arc
                for arc, _ in groupby([driven[0][-1], *(arc for chain in driven[1:-1] for arc in chain), driven[-1][0]])
            ]
            if len(arcs) > 1 and _joins_up(arcs):
                via = None if rule["via"] is None else arcs[0].ends()[1]
                yield rule | {"path": [arc.road.id for arc in arcs], "via": via}


def _readings(roads: Sequence[Road], via: int | None) -> Iterator[list[bool]]:
    """The directions in which these roads can be driven one after another."""
    for first in (True, False):
        arcs = [Arc(roads[0], first)]
        for road in roads[1:]:
            arcs.append(Arc(road, road.source == arcs[-1].ends()[1]))
        if via in (None, arcs[0].ends()[1]) and _joins_up(arcs):
            yield [arc.forward for arc in arcs]


def _joins_up(arcs: Sequence[Arc]) -> bool:
    return all(arc.ends()[1] == following.ends()[0] for arc, following in pairwise(arcs))


def _edge_edits(keywords: list[str], is_closed: bool) -> list[str]:
    return [f"the keyword {keyword!r}" for keyword in keywords] + ["a closed direction"] * is_closed


def _edges(ids: list[int]) -> str:
    more = f" and {len(ids) - _MOST_EDGES_NAMED:,} more" * (len(ids) > _MOST_EDGES_NAMED)
    return "edge" + "s" * (len(ids) > 1) + " " + ", ".join(map(str, ids[:_MOST_EDGES_NAMED])) + more
