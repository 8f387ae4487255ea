-- Checking the leaves against prao.edge and its rules, by a way that shares nothing with packing them.

-- The arcs that prao.edge calls for.
CREATE FUNCTION prao_internal.arcs_of_edges()
RETURNS TABLE (tail integer, head integer, edge bigint, forward boolean, cost_us float8, bits integer[], geom geometry)
LANGUAGE sql STABLE AS $$
    SELECT way.tail, way.head, e.id, way.forward, round(way.cost * 1e6),
           CASE WHEN e.keywords = '{}' THEN '{}'
                ELSE ARRAY(SELECT bit FROM prao.keyword WHERE name = ANY (e.keywords) ORDER BY bit) END, e.geom
    FROM prao.edge e
    JOIN prao_internal.place s ON s.vertex = e.source
    JOIN prao_internal.place t ON t.vertex = e.target,
    LATERAL (VALUES (s.key, t.key, true, e.cost), (t.key, s.key, false, e.reverse_cost)) way (tail, head, forward, cost)
    WHERE way.cost >= 0
$$;

CREATE FUNCTION prao_internal.bits_of(words bigint[]) RETURNS integer[] LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT ARRAY(SELECT (64 * (n - 1) + place)::integer
                 FROM unnest(words) WITH ORDINALITY AS bitmap (word, n), generate_series(0, 63) place
                 WHERE word <> 0 AND (word >> place) & 1 = 1 ORDER BY 1)
$$;

-- Reads each leaf as an engine does, and sets its arcs beside the edges.
CREATE FUNCTION prao_internal.verify_leaves(state prao_internal.state)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE sql STABLE AS $$
    WITH sound AS MATERIALIZED (
        SELECT * FROM prao_internal.leaf
        WHERE array_dims(first_arc) = '[1:65]' AND first_arc[1] = 0 AND first_arc[65] = cardinality(heads)
          AND first_arc = ARRAY(SELECT unnest(first_arc) ORDER BY 1)
          AND cardinality(heads) = ALL (ARRAY[cardinality(costs_us), cardinality(edges), cardinality(forward)])
          AND cardinality(bitmaps) = words::bigint * cardinality(heads)
    ), stored AS (
        SELECT 64 * l.id + slot AS tail, l.heads[n] AS head, l.edges[n] AS edge, l.forward[n], l.costs_us[n] AS cost_us,
               CASE WHEN 0 = ALL (bitmap) THEN '{}' ELSE prao_internal.bits_of(bitmap) END AS bits
        FROM sound l, generate_series(0, 63) slot, generate_series(l.first_arc[slot + 1] + 1, l.first_arc[slot + 2]) n,
             LATERAL (SELECT l.bitmaps[(n - 1) * l.words + 1 : n * l.words]) arc (bitmap)
    ), unmatched AS (
        SELECT tail, edge
        FROM (SELECT *, 1 AS side FROM stored
              UNION ALL
              SELECT tail, head, edge, forward, cost_us, bits, -1 FROM prao_internal.arcs_of_edges()) arc
        GROUP BY tail, head, edge, forward, cost_us, bits HAVING sum(side) <> 0
    )
    SELECT 'leaf', 0, id, 'it is missing, or its arrays do not fit together'
    FROM (SELECT generate_series(0, (state.next_key + 63) / 64 - 1) EXCEPT SELECT id FROM sound) lost (id)
    UNION ALL
    SELECT 'leaf', 0, tail >> 6, format('its arcs differ from prao.edge, for %s edges such as %s', count(DISTINCT edge),
                                        min(edge))
    FROM unmatched WHERE tail >> 6 IN (SELECT id FROM sound) GROUP BY tail >> 6
    ORDER BY 3
$$;

CREATE FUNCTION prao_internal.verify_leaf_nodes(state prao_internal.state)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE sql STABLE AS $$
    WITH arc AS MATERIALIZED (
        SELECT tail >> 6 AS leaf, head >> 6 AS link, cost_us, bits, ST_BoundingDiagonal(geom, true) AS box
        FROM prao_internal.arcs_of_edges()
    ), summed AS (
        SELECT leaf, count(*) AS arcs, min(cost_us) AS least_us, max(cost_us) AS greatest_us,
               ST_SetSRID(ST_Extent(box)::geometry, 4326) AS mbr,
               array_agg(DISTINCT link ORDER BY link) FILTER (WHERE link <> leaf) AS links
        FROM arc GROUP BY leaf
    ), shared AS (
        SELECT leaf, array_agg(bit ORDER BY bit) AS bits
        FROM (SELECT leaf, bit, count(*) AS arcs FROM arc, unnest(bits) bit GROUP BY leaf, bit) tagged
        JOIN summed USING (leaf, arcs) GROUP BY leaf
    )
    SELECT 'node', 0, leaf, format('is %s, should be %s', found, wanted)
    FROM generate_series(0, (state.next_key + 63) / 64 - 1) leaf
    LEFT JOIN (SELECT key >> 6 AS leaf, count(*)::integer AS vertices FROM prao_internal.place GROUP BY 1) p USING (leaf)
    LEFT JOIN summed s USING (leaf)
    LEFT JOIN shared USING (leaf)
    LEFT JOIN prao_internal.node n ON n.level = 0 AND n.ordinal = leaf,
    LATERAL (SELECT n.vertex_count, n.least_us, n.greatest_us, prao_internal.bits_of(n.shared_bitmap), n.links, n.mbr) found,
    LATERAL (SELECT coalesce(p.vertices, 0), s.least_us, s.greatest_us,
                    CASE WHEN s.arcs > 0 THEN coalesce(shared.bits, '{}') END, coalesce(s.links, '{}'), s.mbr) wanted
    WHERE found IS DISTINCT FROM wanted
    ORDER BY leaf
$$;

CREATE FUNCTION prao_internal.verify_rules(state prao_internal.state)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE sql STABLE AS $$
    WITH stored_limit AS (
        SELECT id AS leaf, edges[limited[(n + 4) / 5]] AS edge, forward[limited[(n + 4) / 5]],
               (prao_internal.quantities())[(n - 1) % 5 + 1] AS quantity, most
        FROM prao_internal.leaf, unnest(limits) WITH ORDINALITY AS listed (most, n) WHERE most <> 'Infinity'
    ), wanted_limit AS (
        SELECT tail >> 6 AS leaf, edge, a.forward, quantity, prao_internal.passing_size(min(most)) AS most
        FROM prao_internal.arcs_of_edges() a JOIN prao.edge_limit l USING (edge)
        WHERE coalesce(l.forward, a.forward) = a.forward GROUP BY 1, 2, 3, 4
    ), wanted_turn AS (
        SELECT DISTINCT key >> 6 AS leaf, e.id AS edge
        FROM prao.turn_restriction JOIN prao.edge e ON e.id = path[1], unnest(ARRAY[e.source, e.target]) ends (vertex)
        JOIN prao_internal.place USING (vertex)
    ), closed AS (
        SELECT edge FROM prao.closure UNION SELECT e.id FROM prao.closure JOIN prao.edge e ON ST_Intersects(area, e.geom)
    ), wanted_closable AS (
        SELECT tail >> 6 AS id, bit_or(1::bigint << (tail & 63)) AS slots
        FROM prao_internal.arcs_of_edges() JOIN closed USING (edge) GROUP BY 1)
    SELECT 'limit', 0, leaf, format('the %s limit of edge %s differs from prao.edge_limit', quantity, edge)
    FROM stored_limit s FULL JOIN wanted_limit w USING (leaf, edge, forward, quantity) WHERE s.most IS DISTINCT FROM w.most
    UNION
    SELECT 'turn', 0, leaf, format('the restrictions from edge %s differ from prao.turn_restriction', edge)
    FROM (SELECT id AS leaf, unnest(restricted) AS edge FROM prao_internal.leaf) s
    FULL JOIN wanted_turn w USING (leaf, edge) WHERE s.edge IS NULL OR w.edge IS NULL
    UNION
    SELECT 'turn', NULL, NULL, 'the index is wrong about whether prao.turn_restriction has rows'
    WHERE state.has_turns <> EXISTS (SELECT FROM prao.turn_restriction)
    UNION
    SELECT 'closure', 0, id, 'its arcs with closures differ from prao.closure'
    FROM prao_internal.leaf LEFT JOIN wanted_closable USING (id) WHERE closable IS DISTINCT FROM slots
    UNION
    SELECT 'closure', NULL, NULL, format('the pieces of closure %s are not those of its area', id)
    FROM (SELECT id, ST_Area(area) AS whole FROM prao.closure WHERE area IS NOT NULL) given
    FULL JOIN (SELECT closure AS id, sum(ST_Area(piece)) AS pieced FROM prao_internal.closure_piece GROUP BY 1) stored USING (id)
    WHERE (abs(pieced - whole) <= 1e-6 * whole) IS NOT TRUE
    UNION
    SELECT 'closure', NULL, NULL, 'the index is wrong about whether prao.closure has rows'
    WHERE state.has_closures <> EXISTS (SELECT FROM prao.closure)
    UNION
    SELECT 'closure', NULL, NULL, format('prao.closure_limit names closure %s, which is gone', closure)
    FROM prao.closure_limit WHERE NOT EXISTS (SELECT FROM prao.closure WHERE id = closure)
    ORDER BY 1, 3, 4
$$;
