-- What the Python engine reads to time a vehicle: lengths, traffic, time zones, ferries and turns by the hour.

-- In the order of the leaf's arcs.
CREATE FUNCTION prao_internal.fetch_lengths(leaf_id integer) RETURNS TABLE (lengths_m float8[])
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT ARRAY(SELECT coalesce((SELECT prao_internal.length_m(geom) FROM prao.edge WHERE id = edge), prao_internal.vanished(edge))
                 FROM unnest(l.edges) WITH ORDINALITY AS arc (edge, n) ORDER BY n)
    FROM prao_internal.leaf l WHERE l.id = leaf_id;
END $$;

-- The profile that names each arc, or NULL. A row for its direction goes before one for both.
CREATE FUNCTION prao_internal.fetch_traffic(leaf_id integer) RETURNS TABLE (names text[])
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET enable_seqscan = off AS $$
BEGIN
    RETURN QUERY
    SELECT ARRAY(SELECT (SELECT traffic FROM prao.edge_traffic t WHERE t.edge = arc.edge AND (t.forward <> way) IS NOT TRUE
                         ORDER BY t.forward LIMIT 1)
                 FROM unnest(l.edges, l.forward) WITH ORDINALITY AS arc (edge, way, n) ORDER BY n)
    FROM prao_internal.leaf l WHERE l.id = leaf_id;
END $$;

CREATE FUNCTION prao_internal.fetch_profiles(names json) RETURNS TABLE (name text, time_zone text, shares float8[], of_kmh float8)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT t.name, t.time_zone, t.shares, t.of_kmh FROM prao.traffic t
    WHERE t.name = ANY (ARRAY(SELECT json_array_elements_text(names)));
END;

-- Whether any edge has traffic of its own, and for each keyword that has: its bitmap and then its profile.
CREATE FUNCTION prao_internal.fetch_traffic_keywords() RETURNS TABLE (names_edges boolean, listed text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET extra_float_digits = 3 AS $$
BEGIN
    RETURN QUERY
    SELECT (SELECT min(edge) FROM prao.edge_traffic) IS NOT NULL,
           coalesce(json_agg(json_build_array(prao_internal.bitmap(ARRAY[bit]), t.name, time_zone, shares, of_kmh)), '[]')::text
    FROM prao.edge_traffic e JOIN prao.keyword k ON k.name = e.keyword JOIN prao.traffic t ON t.name = e.traffic
    WHERE e.keyword IS NOT NULL;
END $$;

-- A zone's offset at the start of a week of the epoch, and each change in the five weeks from then. The server's rules
-- are used, so that traffic and closures agree on the local hour.
CREATE FUNCTION prao_internal.fetch_offsets(zone json, week integer) RETURNS TABLE (from_s float8, offset_s integer)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT at_s, by_s
    FROM (SELECT at_s, by_s, lag(by_s) OVER (ORDER BY at_s) AS before_s
          FROM (SELECT 604800::float8 * week + 900 * quarter AS at_s FROM generate_series(0, 5 * 7 * 96) quarter) instants,
               LATERAL (SELECT (extract(epoch FROM to_timestamp(at_s) AT TIME ZONE (zone #>> '{}')) - at_s)::integer) local (by_s)
         ) offsets
    WHERE by_s IS DISTINCT FROM before_s ORDER BY at_s;
END;

-- Each arc of a ferry or a train.
CREATE FUNCTION prao_internal.fetch_crossings() RETURNS TABLE (tail_key integer, head_key integer, cost_us float8)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    RETURN QUERY
    SELECT prao_internal.key_of(tail), prao_internal.key_of(head), round(cost_s * 1e6)
    FROM prao.edge, LATERAL (VALUES (source, target, cost), (target, source, reverse_cost)) arc (tail, head, cost_s)
    WHERE keywords && prao_internal.carriers() AND cost_s >= 0;
END $$;

-- When a turn restriction holds on a query's clock. Its id comes in a list, since it is a bigint.
CREATE FUNCTION prao_internal.fetch_turn_times(ids bigint[], first_hour integer)
RETURNS TABLE (name text, starts_us float8[], ends_us float8[], is_lasting boolean)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT 'the turn restriction from edge ' || array_to_string(path[:cardinality(path) - 1], ' and '),
           coalesce(held.starts_us, '{}'), coalesce(held.ends_us, '{}'),
           (SELECT bool_and(weekly IS NULL AND coalesce(upper(during), 'infinity') = 'infinity') FROM prao.turn_schedule
            WHERE restriction = r.id)
    FROM prao.turn_restriction r, LATERAL (
        SELECT array_agg(lower(spell)::float8 ORDER BY spell), array_agg(prao_internal.end_of(multirange(spell)) ORDER BY spell)
        FROM unnest(prao_internal.turn_spells(r.id, first_hour, 0, 'Infinity')) spell WHERE upper(spell) > 0
    ) held (starts_us, ends_us)
    WHERE r.id = ids[1];
END $$;
