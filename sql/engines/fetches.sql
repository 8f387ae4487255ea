-- What the Python engine reads of the index. Nodes are fetched by runs of siblings.

-- The empty second part makes PostgreSQL check the caller's right to each table that the engine caches.
CREATE FUNCTION prao_internal.fetch_state()
RETURNS TABLE (build_token bigint, network_token bigint, weather_token bigint, fanout integer, height integer,
               next_key integer, pivot_count integer, broken_potentials integer[], most_labels integer,
               most_cache_mb integer)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT s.build_token, s.network_token, (SELECT weather_token FROM prao_internal.weather_state), s.fanout, s.height,
           s.next_key, s.pivot_count, s.broken_potentials, coalesce(c.max_labels, 0), coalesce(c.cache_mb, 1)
    FROM prao_internal.state s LEFT JOIN (SELECT * FROM prao.ceiling LIMIT 1) c ON true
    UNION ALL
    SELECT 0, 0, 0, 0, 0, 0, 0, NULL, 0, 0
    -- Not a join, whose orders would take the planner over 100 ms.
    FROM (SELECT FROM prao_internal.leaf UNION ALL SELECT FROM prao_internal.potential
          UNION ALL SELECT FROM prao_internal.node UNION ALL SELECT FROM prao_internal.weather_window
          UNION ALL SELECT FROM prao_internal.weather UNION ALL SELECT FROM prao_internal.node_weather
          UNION ALL SELECT FROM prao_internal.hierarchy UNION ALL SELECT FROM prao_internal.hierarchy_block
          UNION ALL SELECT FROM prao_internal.gain UNION ALL SELECT FROM prao.turn_restriction
          UNION ALL SELECT FROM prao.closure UNION ALL SELECT FROM prao.closure_limit
          UNION ALL SELECT FROM prao.turn_schedule UNION ALL SELECT FROM prao.traffic
          UNION ALL SELECT FROM prao.edge_traffic UNION ALL SELECT FROM prao.edge) cached
    WHERE false;
END;

CREATE FUNCTION prao_internal.fetch_windows() RETURNS TABLE (id integer, hours integer[], tokens bigint[], begun_hours integer[])
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT w.id, w.hours, w.tokens, w.begun_hours FROM prao_internal.weather_window w;
END;

CREATE FUNCTION prao_internal.fetch_nodes(at_level integer, first integer, last integer)
RETURNS TABLE (ordinal integer, token bigint, vertex_count integer, least_us float8, shared_bitmap bigint[],
               links integer[], x float8, y float8, lowest integer[])
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT n.ordinal, n.token, n.vertex_count, coalesce(n.least_us, 0), coalesce(n.shared_bitmap, '{}'), n.links,
           coalesce(ST_XMin(n.mbr) + ST_XMax(n.mbr), 0) / 2, coalesce(ST_YMin(n.mbr) + ST_YMax(n.mbr), 0) / 2,
           coalesce((SELECT p.lowest FROM prao_internal.potential p WHERE p.leaf = n.ordinal AND n.level = 0), '{}')
    FROM prao_internal.node n WHERE n.level = at_level AND n.ordinal BETWEEN first AND last;
END;

-- For each that begins with one of these edges: the id of its first arc, its keyword, its other edges, and its own id if
-- it has a schedule.
CREATE FUNCTION prao_internal.restrictions_json(edges bigint[]) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT json_agg(json_build_array(arc_id, prao_internal.rule_keyword(keyword), path[2:],
                                             CASE WHEN prao_internal.is_scheduled(restriction) THEN restriction END))
            FROM unnest(edges) edge, LATERAL (VALUES (edge), (~edge)) way (arc_id),
                 LATERAL (SELECT * FROM prao_internal.restrictions_from(arc_id) OFFSET 0) r);
END $$;

CREATE FUNCTION prao_internal.fetch_leaves(first integer, last integer)
RETURNS TABLE (id integer, words integer, first_arc integer[], heads integer[], costs_us float8[], edges bigint[],
               forward boolean[], bitmaps bigint[], limited integer[], limits float8[], restrictions text,
               closable bigint)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT l.id, l.words, l.first_arc, l.heads, l.costs_us, l.edges, l.forward, l.bitmaps, l.limited, l.limits,
           CASE WHEN l.restricted IS NOT NULL THEN prao_internal.restrictions_json(l.restricted) END,
           coalesce(l.closable, 0)
    FROM prao_internal.leaf l WHERE l.id BETWEEN first AND last;
END;

-- Each closure on a leaf's arcs: their edges and tails, and when it starts and ends on a query's clock. Many share a
-- weekly `schedule`, so that is fetched apart.
CREATE FUNCTION prao_internal.fetch_closures(leaf_id integer, first_hour integer)
RETURNS TABLE (edges bigint[], tails integer[], keyword text, limits float8[], schedule text, name text, from_us float8,
               until_us float8)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT held.edges, held.tails, prao_internal.rule_keyword(c.keyword), prao_internal.closure_limits(c.id),
           c.weekly::text || c.time_zone, prao_internal.closure_name(c), lower(spell)::float8, prao_internal.end_of(spell)
    FROM (SELECT met.id, array_agg(l.edges[arc] ORDER BY arc) AS edges, array_agg(64 * l.id + slot ORDER BY arc) AS tails
          FROM prao_internal.leaf l, generate_series(0, 63) slot, generate_series(first_arc[slot + 1] + 1, first_arc[slot + 2]) arc,
               LATERAL (SELECT * FROM prao_internal.closures_from(l.edges[arc], 64 * l.id + slot)
                        WHERE (closable >> slot) & 1 = 1 OFFSET 0) met
          WHERE l.id = leaf_id GROUP BY met.id) held,
         LATERAL (SELECT * FROM prao_internal.bare_closures() WHERE id = held.id OFFSET 0) c,
         prao_internal.dated_spell(c.during, first_hour) spell
    WHERE upper(spell) > 0;
END $$;

-- The spells of each of a list of those schedules.
CREATE FUNCTION prao_internal.fetch_schedules(schedules json, first_hour integer)
RETURNS TABLE (schedule text, starts_us float8[], ends_us float8[])
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT value, array_agg(lower(spell)::float8 ORDER BY spell), array_agg(prao_internal.end_of(multirange(spell)) ORDER BY spell)
    FROM json_array_elements_text(schedules), unnest(prao_internal.weekly_spells(
        (split_part(value, '}', 1) || '}')::int4multirange, split_part(value, '}', 2), first_hour, 0, 'Infinity')) spell
    WHERE upper(spell) > 0 GROUP BY value;
END $$;

-- When the last closure or turn restriction starts or ends, on a query's clock.
CREATE FUNCTION prao_internal.fetch_last_change(first_hour integer) RETURNS TABLE (last_us float8)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN QUERY
    SELECT greatest(0, max(change_us) + 1)
    FROM (SELECT during, weekly FROM prao.closure UNION ALL SELECT during, weekly FROM prao.turn_schedule) timed,
         LATERAL (VALUES (prao_internal.clock_us(first_hour, lower(during))), (prao_internal.clock_us(first_hour, upper(during))),
                         (CASE WHEN weekly IS NOT NULL THEN prao_internal.schedules_end_us() END)) v (change_us)
    WHERE change_us < 3e15;
END $$;

-- Each area round a vertex of a leaf that is a place not to be, with its spell on a query's clock.
CREATE FUNCTION prao_internal.fetch_areas(leaf_id integer, first_hour integer)
RETURNS TABLE (key integer, keyword text, limits float8[], from_us float8, until_us float8, name text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT p.key, prao_internal.rule_keyword(a.keyword), prao_internal.closure_limits(a.closure_id), lower(spell)::float8,
           prao_internal.end_of(spell), a.cause
    FROM prao_internal.place p, LATERAL (SELECT geom FROM prao.vertex WHERE id = p.vertex OFFSET 0) v,
         LATERAL (SELECT * FROM prao_internal.areas_round(v.geom, first_hour) OFFSET 0) a
    WHERE p.key >> 6 = leaf_id AND upper(spell) > 0;
END $$;

-- Each keyword of an edge that touches a leaf, with a bit for each slot that such edges touch, and for each that only
-- such edges do.
CREATE FUNCTION prao_internal.fetch_slots(leaf_id integer) RETURNS TABLE (keyword text, touched bigint, surrounded bigint)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT word, bit_or(1::bigint << (key & 63)), bit_or(on_all::integer::bigint << (key & 63))
    FROM prao_internal.place, prao_internal.keywords_at(vertex) WHERE key >> 6 = leaf_id GROUP BY word;
END;

CREATE FUNCTION prao_internal.fetch_potentials(first integer, last integer) RETURNS TABLE (leaf integer, by_slot integer[])
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT p.leaf, p.by_slot FROM prao_internal.potential p WHERE p.leaf BETWEEN first AND last;
END;

CREATE FUNCTION prao_internal.fetch_hierarchies()
RETURNS TABLE (id integer, token bigint, keywords text[], excluded bigint, upper_blocks integer, far_us float8,
               top_speed_kmh float8)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT h.id, h.token, h.keywords, h.excluded, h.upper_blocks, h.far_us, h.top_speed_kmh FROM prao_internal.hierarchy h
    WHERE h.token IS NOT NULL;
END;

CREATE FUNCTION prao_internal.fetch_blocks(hierarchy_id integer, going_up integer, first integer, last integer)
RETURNS TABLE (block integer, first_arc integer[], heads integer[], costs_ms integer[])
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT b.block, b.first_arc, b.heads, b.costs_ms FROM prao_internal.hierarchy_block b
    WHERE b.hierarchy = hierarchy_id AND b.upward = going_up::boolean AND b.block BETWEEN first AND last;
END;

CREATE FUNCTION prao_internal.fetch_gains() RETURNS SETOF prao_internal.gain LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT * FROM prao_internal.gain;
END;

-- The one-way arcs into a leaf. Every other arc into it has a twin that leaves it.
CREATE FUNCTION prao_internal.fetch_feeders(leaf_id integer) RETURNS TABLE (head integer, tail integer) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT p.key, (SELECT key FROM prao_internal.place WHERE vertex = e.tail)
    FROM prao_internal.place p, LATERAL (
        SELECT source FROM prao.edge WHERE target = p.vertex AND cost >= 0 AND reverse_cost < 0
        UNION ALL
        SELECT target FROM prao.edge WHERE source = p.vertex AND cost < 0 AND reverse_cost >= 0 OFFSET 0) e (tail)
    WHERE p.key >> 6 = leaf_id;
END;

-- A node with a gap in one of its roads is given as not covered.
CREATE FUNCTION prao_internal.fetch_summaries(
    variable_id integer, at_hour integer, at_level integer, first integer, last integer)
RETURNS TABLE (ordinal integer, least_value float8, greatest_value float8, lowest float8, highest float8,
               least_confidence float8, greatest_confidence float8, covered integer)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT w.ordinal, w.least_value, w.greatest_value, w.lowest, w.highest, w.least_confidence, w.greatest_confidence,
           CASE WHEN w.gaps THEN 0 ELSE w.covered END
    FROM prao_internal.level_weather(variable_id, at_hour, at_level) w WHERE w.ordinal BETWEEN first AND last;
END;

-- Plain or packed, as it is stored. NULL in an array becomes 0, and `present` says where that is.
CREATE FUNCTION prao_internal.fetch_samples(variable_id integer, at_hour integer, first integer, last integer)
RETURNS TABLE (leaf integer, present bigint, lows float8[], highs float8[], confidences float8[], scale float8,
               least_value float8, least_confidence float8, steps bytea[], road_keys integer[], road_edges bigint[],
               road_lows float8[], road_highs float8[], road_gaps boolean[])
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT w.leaf, w.present, array_replace(coalesce(w.lows, w.readings), NULL, 0::float8),
           array_replace(w.highs, NULL, 0::float8), array_replace(w.confidences, NULL, 0::float8), w.scale,
           w.least_value, w.least_confidence, ARRAY[w.value_steps, w.low_steps, w.high_steps, w.confidence_steps],
           w.road_keys, w.road_edges, w.road_lows, w.road_highs, w.road_gaps
    FROM prao_internal.weather w WHERE w.variable = variable_id AND w.hour = at_hour AND w.leaf BETWEEN first AND last;
END;
