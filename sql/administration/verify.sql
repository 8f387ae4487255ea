-- Checking the index against the tables that it was built from.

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
          AND ((at_tail::float8 - at_head) * 1000 <= l.costs_us[arc]) IS NOT TRUE
          AND NOT EXISTS (SELECT FROM prao_internal.gain WHERE edge = l.edges[arc]
                          AND (at_tail::float8 - at_head) * 1000 <= l.costs_us[arc] + on_pivots_us))
    UNION ALL
    SELECT 'pivots', 0, l.id, 'its potentials are missing, or below the least that it states'
    FROM prao_internal.leaf l LEFT JOIN prao_internal.potential p ON p.leaf = l.id
    WHERE (cardinality(p.by_slot), cardinality(p.lowest)) IS DISTINCT FROM (128 * state.pivot_count, 2 * state.pivot_count)
       OR EXISTS (SELECT FROM unnest(p.by_slot) WITH ORDINALITY AS slot (potential, n)
                  WHERE (potential >= p.lowest[(n - 1) % (2 * state.pivot_count) + 1]) IS NOT TRUE)
$$;

-- Every block must be readable, and every arc no quicker than the hierarchy knows, but for its gain. Most arcs are
-- found in a block as they are, and the rest by a search. Shortcuts are not worked out again.
CREATE FUNCTION prao_internal.verify_hierarchy(state prao_internal.state, h prao_internal.hierarchy)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF h.token IS NULL THEN
        RETURN;
    END IF;
    RETURN QUERY
    SELECT 'hierarchy', h.id, wanted, 'a block is missing, or its arrays do not fit together'
    FROM generate_series(-h.upper_blocks, (state.next_key - 1) >> 6) wanted
    WHERE (SELECT count(*) FROM prao_internal.hierarchy_block
           WHERE hierarchy = h.id AND upward IN (true, false) AND block = wanted AND first_arc[1] = 0
             AND first_arc = ARRAY(SELECT unnest(first_arc) ORDER BY 1) AND first_arc[65] = cardinality(heads)
             AND first_arc[65] = cardinality(costs_ms) AND 0 <= ALL (costs_ms) AND -64 * h.upper_blocks <= ALL (heads)
             AND state.next_key > ALL (heads)) < 2;
    IF FOUND THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH stored AS MATERIALIZED (
        SELECT upward, 64 * block + width_bucket(n::integer - 1, first_arc) - 1 AS low, high, ms
        FROM (SELECT upward, block, first_arc[:] AS first_arc, heads, costs_ms FROM prao_internal.hierarchy_block
              WHERE hierarchy = h.id OFFSET 0) b, unnest(heads, costs_ms) WITH ORDINALITY AS arc (high, ms, n)
    ), raised AS MATERIALIZED (
        SELECT low AS key, min(high) AS id FROM stored WHERE low >= 0 AND high < 0 AND ms = 0
        GROUP BY low HAVING count(*) = 2 AND min(high) = max(high) AND bool_or(upward) AND NOT bool_and(upward)
    ), unmatched AS MATERIALIZED (
        SELECT a.*
        FROM (SELECT edge, tail, head, bits, greatest(cost_us, (
                         SELECT ceil(1e6 * prao_internal.at_top_speed_s(geom, keywords, h.top_speed_kmh)) FROM prao.edge
                         WHERE id = edge AND h.top_speed_kmh IS NOT NULL)) AS cost_us
              FROM prao_internal.arcs_of_edges() OFFSET 0) a
        LEFT JOIN raised t ON t.key = a.tail LEFT JOIN raised u ON u.key = a.head
        WHERE a.tail <> a.head AND NOT a.bits && ARRAY(SELECT bit FROM prao.keyword WHERE name = ANY (h.keywords))
          AND NOT EXISTS (SELECT FROM stored WHERE CASE WHEN upward THEN low ELSE high END = coalesce(t.id, a.tail)
                          AND CASE WHEN upward THEN high ELSE low END = coalesce(u.id, a.head) AND ms * 1e3 <= a.cost_us))
    SELECT 'hierarchy', h.id, tail >> 6, format('a bound overestimates along edge %s', a.edge)
    FROM unmatched a LEFT JOIN prao_internal.gain g USING (edge)
    WHERE (1000 * prao_internal.built_time_ms(h.id, tail, head, cost_us / 1000)
           <= cost_us + coalesce(g.on_hierarchies_us[h.id], 0)) IS NOT TRUE;
END $$;

CREATE FUNCTION prao_internal.verify_clock(state prao_internal.state)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE sql STABLE AS $$
    SELECT part, NULL::integer, NULL::integer, detail
    FROM (SELECT 'traffic', 'the index is wrong about whether there is any'
          WHERE state.has_traffic <> EXISTS (SELECT FROM prao.edge_traffic)
          UNION ALL
          SELECT 'traffic', format('row %s of prao.edge_traffic names an edge or a profile that does not exist', t.id)
          FROM prao.edge_traffic t
          WHERE edge IS NOT NULL AND NOT EXISTS (SELECT FROM prao.edge WHERE id = t.edge)
             OR NOT EXISTS (SELECT FROM prao.traffic WHERE name = t.traffic)
          UNION ALL
          SELECT 'turn', 'the index is wrong about whether any holds by the hour'
          WHERE state.has_timed_turns <> EXISTS (SELECT FROM prao.turn_schedule)
          UNION ALL
          SELECT 'turn', format('schedule %s names a restriction that does not exist', s.id) FROM prao.turn_schedule s
          WHERE NOT EXISTS (SELECT FROM prao.turn_restriction WHERE id = s.restriction)) wrong (part, detail)
$$;

-- A vertex with a network beyond it vouches for all that lead to it.
CREATE FUNCTION prao_internal.verify_islands(state prao_internal.state, outward boolean)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE plpgsql STABLE AS $$
DECLARE
    marked bigint[] := ARRAY(SELECT vertex FROM prao_internal.place
                             WHERE state.knows_islands AND CASE WHEN outward THEN leads_out ELSE leads_in END ORDER BY vertex);
BEGIN
    WHILE marked <> '{}' LOOP
        IF cardinality(prao_internal.within_reach(marked[1], outward)) < prao_internal.network_size() THEN
            RETURN QUERY SELECT 'vertex', NULL::integer, prao_internal.key_of(marked[1]) >> 6,
                                format('vertex %s is taken to be on the network, and is not', marked[1]);
            marked := marked[2:];
            CONTINUE;
        END IF;
        marked := ARRAY(
            WITH RECURSIVE vouched (id) AS (
                SELECT marked[1]
                UNION
                SELECT behind.id FROM vouched, LATERAL (SELECT * FROM prao_internal.roads_on(vouched.id, NOT outward) OFFSET 0) behind)
            SELECT unnest(marked) EXCEPT TABLE vouched ORDER BY 1);
    END LOOP;
END $$;

-- Straight from the samples at every level, so that it shares nothing with the triggers.
CREATE FUNCTION prao_internal.verify_weather(state prao_internal.state)
RETURNS TABLE (part text, level integer, ordinal integer, detail text) LANGUAGE sql STABLE AS $$
    WITH fresh AS (
        SELECT w.variable, w.hour, at_level AS level,
               CASE WHEN at_level = state.height THEN 0
                   ELSE floor(w.leaf / state.fanout ^ at_level) END::integer AS ordinal,
               min(s.a) AS a, max(s.b) AS b, min(s.c) AS c, max(s.d) AS d, sum(s.e)::integer AS e,
               min(least(s.f, r.f)) AS f, max(greatest(s.g, r.g)) AS g, bool_or(r.h IS TRUE) AS h
        FROM prao_internal.weather w,
             LATERAL (SELECT min(reading), max(reading), min(confidence), max(confidence), count(reading), min(low),
                             max(high) FROM prao_internal.slots_of(w)) s (a, b, c, d, e, f, g),
             LATERAL (SELECT min(low), max(high), bool_or(gap) FROM prao_internal.roads_of(w)) r (f, g, h),
             generate_series(0, state.height) at_level
        GROUP BY 1, 2, 3, 4
    ), stored AS (
        TABLE prao_internal.node_weather
        UNION ALL
        SELECT leaf.* FROM (SELECT DISTINCT variable, hour FROM prao_internal.weather) held,
                           prao_internal.level_weather(held.variable, held.hour, 0) leaf)
    SELECT 'weather', level, ordinal, format('is %s, should be %s', stored, fresh)
    FROM fresh FULL JOIN stored USING (variable, hour, level, ordinal)
    WHERE (a, b, c, d, e, f, g, h) IS DISTINCT FROM
          (least_value, greatest_value, least_confidence, greatest_confidence, covered, lowest, highest, gaps)
    UNION ALL
    SELECT 'weather', 0, leaf, format('its samples for hour %s do not fill 64 slots', hour) FROM prao_internal.weather w
    WHERE NOT prao_internal.is_well_formed(w)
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
    RETURN QUERY SELECT * FROM prao_internal.verify_rules(state);
    RETURN QUERY SELECT wrong.* FROM unnest('{t,f}'::boolean[]) outward, prao_internal.verify_islands(state, outward) wrong;
    RETURN QUERY SELECT * FROM prao_internal.verify_clock(state);
    RETURN QUERY SELECT * FROM prao_internal.verify_potentials(state);
    RETURN QUERY SELECT wrong.* FROM prao_internal.hierarchy h, prao_internal.verify_hierarchy(state, h) wrong;
    RETURN QUERY SELECT * FROM prao_internal.verify_weather(state);
    RETURN QUERY SELECT 'plan', NULL::integer, NULL::integer, format('revision %s of %L lacks a leg', revision, name) FROM prao.plan p
                 WHERE legs > (SELECT count(*) FROM prao_internal.plan_leg WHERE name = p.name AND revision = p.revision);
END $$;
COMMENT ON FUNCTION public.prao_verify_index() IS
    'Recomputes every leaf, bound and aggregate, and lists what differs. No rows means that the index is right.';
