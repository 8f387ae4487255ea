"""Sparing a large load the work that the server would do for each row."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import psycopg

from ..server.session import Connection
from .geometry import on_earth
from .network import Keywords, Network, positions

# With fewer edges, there is nothing to gain.
LEAST_EDGES = 2000
_MOST_COST_S = 1e9
_USERS_TRIGGERS = """
    SELECT FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid
    WHERE tgrelid IN ('prao.edge'::regclass, 'prao.vertex'::regclass) AND NOT tgisinternal
      AND pronamespace <> 'prao_internal'::regnamespace"""
# How to drop each, and how to make it again.
_INDEXES_AND_KEYS = """
    SELECT 'DROP INDEX ' || oid::regclass::text, pg_get_indexdef(oid) FROM pg_class
    WHERE relnamespace = 'prao'::regnamespace AND relkind = 'i' AND reltablespace = 0
      AND relname IN ('vertex_geom', 'edge_geom', 'edge_source', 'edge_target')
    UNION ALL
    SELECT 'ALTER TABLE prao.edge DROP CONSTRAINT ' || conname,
           format('ALTER TABLE prao.edge ADD CONSTRAINT %s %s', conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE conrelid = 'prao.edge'::regclass AND conname IN ('edge_source_fkey', 'edge_target_fkey')"""


@contextmanager
def in_bulk(connection: Connection, network: Network, is_first: bool) -> Iterator[dict[Keywords, list[str]]]:
    """For the block that copies the vertices and edges in. It gives each set of keywords as it is to be written."""
    keywords = {words: list(words) for words in set(network.keywords)}
    if len(network.edge_ids) < LEAST_EDGES or connection.execute(_USERS_TRIGGERS).rowcount or not _is_tidy(network):
        yield keywords
        return
    typed = sorted({word for words in keywords for word in words})
    folded = dict(connection.execute("SELECT word, prao_internal.fold(word) FROM unnest(%s::text[]) word", [typed]))
    remade = _drop_indexes(connection) if is_first else []
    connection.execute("SET LOCAL prao.edges_are_tidy = on")
    yield {words: [*dict.fromkeys(filter(None, map(folded.get, words)))] for words in keywords}
    connection.execute("SET LOCAL prao.edges_are_tidy = off")
    for statement in remade:
        connection.execute(statement.encode())


def _is_tidy(network: Network) -> bool:
    """Whether prao_internal.tidy_edge would find nothing to mend or refuse, but for the keywords."""
    lines, costs = network.lines, np.stack([network.costs, network.reverse_costs])
    for vertices, ends in ((network.sources, lines.firsts), (network.targets, lines.lasts)):
        places = positions(network.vertex_ids, vertices)
        if places.min() < 0 or not np.array_equal(network.points[places], lines.points[ends]):
            return False
    return bool(np.isfinite(costs).all() and costs.max() <= _MOST_COST_S and on_earth(lines.points).all())


def _drop_indexes(connection: Connection) -> list[str]:
    """Returns the statements that make them again, which is far quicker than keeping them up.

    That shuts readers out until the load ends, so it is only for empty tables. Only their owner may do it.
    """
    statements = connection.execute(_INDEXES_AND_KEYS).fetchall()
    try:
        with connection.transaction():
            connection.execute("LOCK TABLE prao.vertex, prao.edge NOWAIT")
            for dropping, _ in statements:
                connection.execute(dropping.encode())
    except (psycopg.errors.InsufficientPrivilege, psycopg.errors.LockNotAvailable):
        return []
    return [making for _, making in statements]
