-- The calls around a tour whose legs the Python client routes itself.

-- A leg's request has the tour's departure, and its own in `leaves_at`.
CREATE FUNCTION prao_internal.client_trip(request json) RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    q CONSTANT prao_internal.query := prao_internal.client_query(request);
    leaves_at CONSTANT timestamptz := (request ->> 'leaves_at')::timestamptz;
BEGIN
    RETURN CASE WHEN leaves_at IS NULL THEN q ELSE prao_internal.put_off(q, leaves_at) END;
END $$;

-- Checks a tour. `whole` is its query, to be handed back after each leg.
CREATE FUNCTION prao_internal.client_begin_tour(
    request json, vertices bigint[], points text[], service interval[],
    OUT whole text, OUT warnings text[], OUT service_s float8[])
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET extra_float_digits = 3 AS $$
DECLARE
    r CONSTANT prao_internal.request := json_populate_record(NULL::prao_internal.request, request);
    area CONSTANT geometry := prao_internal.as_geometry(r.avoid_area);
    q CONSTANT prao_internal.query := prao_internal.conditions(
        r.avoid, r.avoid_weather, r.alpha, r.depart_at, r.wait, r.cautious, area, r.options);
BEGIN
    PERFORM prao_internal.check_stops(q, vertices, ARRAY(
        SELECT prao_internal.as_geometry(point) FROM unnest(points) WITH ORDINALITY AS given (point, n) ORDER BY n), area);
    whole := to_json(q);
    warnings := q.warnings;
    service_s := prao_internal.service_s(service, cardinality(vertices) - 1);
END $$;

CREATE FUNCTION prao_internal.client_service_warnings(
    whole json, stop integer, vertex_id bigint, edge_id bigint, forward boolean, x float8, arrive_at timestamptz,
    service_s float8)
RETURNS text[] LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT prao_internal.service_warnings(json_populate_record(NULL::prao_internal.query, whole),
                                          stop, vertex_id, edge_id, forward, x, arrive_at, service_s)
$$;
