-- The steps of a tour, for a client that routes or checks its legs itself. Each gives a prao_internal.tour_so_far as JSON.

-- A tour that is only checked has no stops.
CREATE FUNCTION prao_internal.client_begin_tour(
    request json, vertices bigint[], points text[], legs integer, service text[], OUT so_far text, OUT timeout_s float8)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
DECLARE
    q prao_internal.query := prao_internal.client_obstacles(request);
BEGIN
    -- The client makes the warnings errors, once it has said which leg each is of.
    q.is_strict := false;
    IF vertices IS NOT NULL THEN
        PERFORM prao_internal.check_stops(
            q, vertices, prao_internal.as_geometries(points), prao_internal.as_geometry(request ->> 'avoid_area'));
    END IF;
    so_far := to_json(prao_internal.begin_tour(q, legs, service::interval[]))::text;
    timeout_s := extract(epoch FROM current_setting('statement_timeout')::interval);
END $$;

CREATE FUNCTION prao_internal.client_end_leg(
    so_far json, edges bigint[], forward boolean[], vertex_id bigint, x float8, arrive_at timestamptz, driven jsonb)
RETURNS text LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
BEGIN
    RETURN to_json(prao_internal.end_leg(
        json_populate_record(NULL::prao_internal.tour_so_far, so_far), edges, forward, vertex_id, x, arrive_at, driven))::text;
END $$;

CREATE FUNCTION prao_internal.client_next_leg(so_far json) RETURNS prao_internal.query
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT prao_internal.next_leg(json_populate_record(NULL::prao_internal.tour_so_far, so_far))
$$;
