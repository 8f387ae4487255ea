-- What the Python engine asks about roads that the index does not hold.

CREATE FUNCTION prao_internal.fetch_measures(edges bigint[])
RETURNS TABLE (ids bigint[], costs_s float8[], reverse_costs_s float8[], lengths_m float8[]) LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
    SELECT array_agg(id ORDER BY id), array_agg(cost ORDER BY id), array_agg(reverse_cost ORDER BY id),
           array_agg(prao_internal.length_m(geom) ORDER BY id)
    INTO ids, costs_s, reverse_costs_s, lengths_m FROM prao.edge WHERE id = ANY (edges);
    IF cardinality(ids) IS DISTINCT FROM cardinality(edges) THEN
        PERFORM prao_internal.vanished(id) FROM unnest(edges) id WHERE (id = ANY (ids)) IS NOT TRUE;
    END IF;
    RETURN NEXT;
END $$;

-- The key that each arc leaves, and its cost. Both are NULL where it is gone, or closed in that direction.
CREATE FUNCTION prao_internal.fetch_arcs(edges bigint[], as_drawn bigint[]) RETURNS TABLE (tails integer[], costs_s float8[])
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT array_agg((SELECT key FROM prao_internal.place WHERE vertex = tail) ORDER BY n), array_agg(arc.cost ORDER BY n)
    FROM unnest(edges, as_drawn) WITH ORDINALITY AS listed (edge, way, n)
    LEFT JOIN LATERAL (SELECT CASE way WHEN 1 THEN source ELSE target END, CASE way WHEN 1 THEN cost ELSE reverse_cost END
                       FROM prao.edge WHERE id = edge OFFSET 0) arc (tail, cost) ON arc.cost >= 0;
END $$;

-- From a query, the ids of the local arcs round its two ends.
CREATE FUNCTION prao_internal.fetch_pockets(query json) RETURNS TABLE (opened text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    opened := to_json((prao_internal.with_pockets(json_populate_record(NULL::prao_internal.query, query))).opened)::text;
    RETURN NEXT;
END $$;

-- From a query and pairs of a matrix's ends, what the query of each trip has in addition. A target may be a key alone.
CREATE FUNCTION prao_internal.fetch_trip_ends(given json) RETURNS TABLE (ends text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET extra_float_digits = 3 AS $$
DECLARE
    q CONSTANT prao_internal.query := json_populate_record(NULL::prao_internal.query, given -> 0);
    listed json[] := '{}'::json[];
    pair json;
    target prao_internal.matrix_end;
    trip prao_internal.query;
BEGIN
    FOR pair IN SELECT value FROM json_array_elements(given -> 1) LOOP
        target := json_populate_record(NULL::prao_internal.matrix_end, pair -> 1);
        IF target.vertex IS NULL AND target.snapped IS NULL THEN
            target.vertex := (prao_internal.vertices_with(ARRAY[target.state]))[1];
        END IF;
        trip := prao_internal.between_ends(q, json_populate_record(NULL::prao_internal.matrix_end, pair -> 0), target, 'source', 'target');
        listed := listed || json_build_object(
            'source', trip.source, 'target', trip.target, 'parts', trip.parts, 'split_edges', trip.split_edges,
            'lengths_m', prao_internal.part_lengths_m(trip.parts), 'opened', trip.opened, 'blockage', trip.blockage);
    END LOOP;
    ends := to_json(listed)::text;
    RETURN NEXT;
END $$;
