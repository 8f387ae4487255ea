-- Checking the index against the tables that it was built from.

-- The arcs that prao.edge calls for. Like the two checks below, it shares nothing with packing.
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
    WHERE way.cost >= 0 AND e.source <> e.target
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

CREATE FUNCTION prao_internal.verify_tree(state prao_internal.state)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE plpgsql STABLE AS $$
DECLARE
    last_ordinal integer := (state.next_key + 63) / 64 - 1;
    span integer;
    fresh prao_internal.node;
    stored prao_internal.node;
BEGIN
    RETURN QUERY
    SELECT 'vertex', NULL::integer, p.key >> 6,
        format('vertex %s is not in both the table and the index', coalesce(v.id, p.vertex))
    FROM prao.vertex v FULL JOIN prao_internal.place p ON p.vertex = v.id WHERE v.id IS NULL OR p.vertex IS NULL;
    RETURN QUERY
    SELECT 'vertex', NULL::integer, key >> 6, format('key %s is shared or out of range', key)
    FROM prao_internal.place GROUP BY key HAVING count(*) > 1 OR key NOT BETWEEN 0 AND state.next_key - 1;
    RETURN QUERY
    SELECT 'keyword', NULL::integer, NULL::integer, format('%L is not in prao.keyword', word)
    FROM (SELECT unnest(keywords) FROM prao.edge EXCEPT SELECT name FROM prao.keyword) lost (word);
    RETURN QUERY SELECT * FROM prao_internal.verify_leaves(state);
    RETURN QUERY SELECT * FROM prao_internal.verify_leaf_nodes(state);
    FOR at_level IN 1 .. state.height LOOP
        EXIT WHEN last_ordinal < 0;
        span := prao_internal.span(at_level, state.fanout, state.height);
        last_ordinal := last_ordinal / span;
        FOR n IN 0 .. last_ordinal LOOP
            fresh := prao_internal.packed_node(at_level, n, span);
            SELECT * INTO stored FROM prao_internal.node s WHERE s.level = at_level AND s.ordinal = n;
            fresh.token := stored.token;
            RETURN QUERY SELECT 'node', at_level, n, format('is %s, should be %s', stored, fresh)
            WHERE stored IS DISTINCT FROM fresh;
        END LOOP;
    END LOOP;
END $$;

CREATE FUNCTION prao_internal.verify_potentials(state prao_internal.state)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE sql STABLE AS $$
    SELECT 'pivots', 0, l.id, format('a bound overestimates along edge %s', l.edges[arc])
    FROM prao_internal.leaf l, generate_series(1, cardinality(l.heads)) arc
    WHERE EXISTS (
        SELECT FROM unnest(prao_internal.potentials(l.id * 64 + width_bucket(arc - 1, l.first_arc) - 1),
                           prao_internal.potentials(l.heads[arc])) WITH ORDINALITY AS potential (at_tail, at_head, n)
        WHERE n - 1 <> ALL (state.broken_potentials)
          AND ((at_tail::float8 - at_head) * 1000 <= l.costs_us[arc]) IS NOT TRUE)
    UNION ALL
    SELECT 'pivots', 0, l.id, 'its potentials are missing, or below the least that it states'
    FROM prao_internal.leaf l LEFT JOIN prao_internal.potential p ON p.leaf = l.id
    WHERE (cardinality(p.by_slot), cardinality(p.lowest)) IS DISTINCT FROM (128 * state.pivot_count, 2 * state.pivot_count)
       OR EXISTS (SELECT FROM unnest(p.by_slot) WITH ORDINALITY AS slot (potential, n)
                  WHERE (potential >= p.lowest[(n - 1) % (2 * state.pivot_count) + 1]) IS NOT TRUE)
$$;

-- Straight from the samples at every level, so that it shares nothing with the triggers.
CREATE FUNCTION prao_internal.verify_weather(state prao_internal.state)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE sql STABLE AS $$
    WITH fresh AS (
        SELECT w.variable, w.hour, at_level AS level,
               CASE WHEN at_level = state.height THEN 0
                   ELSE floor(w.leaf / state.fanout ^ at_level) END::integer AS ordinal,
               min(s.low) AS a, max(s.high) AS b, min(s.unsure) AS c, max(s.sure) AS d, sum(s.covered)::integer AS e
        FROM prao_internal.weather w, LATERAL (
            SELECT min(r), max(r), min(c), max(c), count(r) FROM unnest(w.readings, w.confidences) AS slot (r, c)
        ) s (low, high, unsure, sure, covered), generate_series(0, state.height) at_level
        GROUP BY 1, 2, 3, 4)
    SELECT 'weather', level, ordinal, format('is %s, should be %s', stored, fresh)
    FROM fresh FULL JOIN prao_internal.node_weather stored USING (variable, hour, level, ordinal)
    WHERE (a, b, c, d, e) IS DISTINCT FROM (least_value, greatest_value, least_confidence, greatest_confidence, covered)
    UNION ALL
    SELECT 'weather', 0, leaf, format('its samples for hour %s do not fill 64 slots', hour) FROM prao_internal.weather
    WHERE NOT (prao_internal.is_slot_array(readings) AND prao_internal.is_slot_array(confidences))
    UNION ALL
    SELECT 'window', NULL, NULL, format('the hours listed for %s are not those held', win.name)
    FROM prao_internal.weather_window win
    WHERE cardinality(win.tokens) <> cardinality(win.hours)
       OR win.hours <> ARRAY(SELECT DISTINCT hour FROM prao_internal.weather WHERE variable = win.id ORDER BY 1)
$$;

CREATE OR REPLACE FUNCTION public.prao_verify_index()
RETURNS TABLE (part text, level integer, ordinal integer, detail text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    state CONSTANT prao_internal.state := (SELECT s FROM prao_internal.state s);
BEGIN
    PERFORM prao_internal.require_index();
    RETURN QUERY SELECT * FROM prao_internal.verify_tree(state);
    RETURN QUERY SELECT * FROM prao_internal.verify_potentials(state);
    RETURN QUERY SELECT * FROM prao_internal.verify_weather(state);
END $$;
COMMENT ON FUNCTION public.prao_verify_index() IS
    'Recomputes every leaf, bound and aggregate, and lists what differs. No rows means that the index is right.';
