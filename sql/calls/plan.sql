-- Routing a trip or a tour, and storing it as a plan.

CREATE OR REPLACE FUNCTION public.prao_plan(
    name text, source bigint, target bigint,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS prao.trip
LANGUAGE sql SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT trip FROM unnest(prao_internal.route_and_store(name, prao_internal.plan_request(
        jsonb_build_object('source', source, 'target', target),
        avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options)))
$$;
COMMENT ON FUNCTION public.prao_plan(
    text, bigint, bigint, text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'prao_trip between two vertices, stored as the next revision of the plan with this name.';

CREATE OR REPLACE FUNCTION public.prao_plan(
    name text, source geometry, target geometry,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS prao.trip
LANGUAGE sql SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT trip FROM unnest(prao_internal.route_and_store(name, prao_internal.plan_request(
        jsonb_build_object('source', ST_AsEWKT(source, 20), 'target', ST_AsEWKT(target, 20)),
        avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options)))
$$;
COMMENT ON FUNCTION public.prao_plan(
    text, geometry, geometry, text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'prao_trip between two points, stored as the next revision of the plan with this name.';

CREATE OR REPLACE FUNCTION public.prao_plan(
    name text, stops bigint[], service interval[] DEFAULT '{}',
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (
    leg integer, status text, reason text, travel_s float8, wait_s float8, arrive_at timestamptz, lower_bound_s float8,
    length_m float8, max_risk float8, unknown_s float8, edges bigint[], geom geometry, engine text, stats jsonb,
    depart_at timestamptz, source_snap_m float8, target_snap_m float8, forward boolean[], waits_s float8[],
    source_fraction float8, target_fraction float8)
LANGUAGE sql SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT leg, (trip).* FROM unnest(prao_internal.route_and_store(name, prao_internal.plan_request(
        prao_internal.tour_ends(stops, NULL, service), avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options)))
$$;
COMMENT ON FUNCTION public.prao_plan(
    text, bigint[], interval[], text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'prao_tour of these vertices, stored as the next revision of the plan with this name.';

CREATE OR REPLACE FUNCTION public.prao_plan(
    name text, stops geometry[], service interval[] DEFAULT '{}',
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (
    leg integer, status text, reason text, travel_s float8, wait_s float8, arrive_at timestamptz, lower_bound_s float8,
    length_m float8, max_risk float8, unknown_s float8, edges bigint[], geom geometry, engine text, stats jsonb,
    depart_at timestamptz, source_snap_m float8, target_snap_m float8, forward boolean[], waits_s float8[],
    source_fraction float8, target_fraction float8)
LANGUAGE sql SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT leg, (trip).* FROM unnest(prao_internal.route_and_store(name, prao_internal.plan_request(
        prao_internal.tour_ends(NULL, stops, service), avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options)))
$$;
COMMENT ON FUNCTION public.prao_plan(
    text, geometry[], interval[], text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'prao_tour of these points, stored as the next revision of the plan with this name.';
