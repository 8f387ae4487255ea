-- Tours: one trip after another, with a time spent at each stop.

CREATE TYPE prao_internal.tour_leg AS (leg integer, trip prao.trip, steps prao.step[]);

-- A leg with what is to be told of it, and the tour after it.
CREATE TYPE prao_internal.routed_leg AS (leg prao_internal.tour_leg, told prao_internal.answer, so_far prao_internal.tour_so_far);

CREATE FUNCTION prao_internal.routed_legs(
    so_far prao_internal.tour_so_far, held_until timestamptz, vertices bigint[], points geometry[], avoid text[], avoid_weather text[],
    depart_at timestamptz, avoid_area geometry)
RETURNS prao_internal.routed_leg[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    whole CONSTANT prao_internal.query := so_far.q;
    legs CONSTANT integer := cardinality(so_far.service_s);
    told_at timestamptz := clock_timestamp();
    routed prao_internal.routed_leg[];
    q prao_internal.query;
    a prao_internal.answer;
    dressed record;
    trip prao.trip;
BEGIN
    FOR n IN 1 .. legs LOOP
        q := prao_internal.as_leg(prao_internal.prepare(
            avoid, avoid_weather, whole.alpha, depart_at, whole.wait, whole.cautious, avoid_area, so_far.options, vertices[n], vertices[n + 1],
            points[n], points[n + 1], n > 1, n < legs, true), so_far.leaves_at, (so_far.served).stranded, CASE n WHEN 1 THEN held_until END);
        a := prao_internal.with_remarks(q, prao_internal.settle(q, prao_internal.search(q)));
        dressed := prao_internal.trip(q, a);
        trip := dressed.trip;
        IF a.cause IS NULL THEN
            so_far := prao_internal.end_leg(so_far, a.edges, a.forward, q.target_vertex, a.to_x, trip.arrive_at, jsonb_build_object(
                'clocks', a.clocks, 'left_at', (dressed.steps)[1].enter_at, 'driving_s', trip.stats -> 'driving_s',
                'longest_wait_s', (SELECT max(wait_s) FROM unnest(trip.waits_s) wait_s), 'source_fraction', a.from_x));
            a.warnings := a.warnings || (so_far.served).warnings;
            a.notices := a.notices || (so_far.served).notices;
            trip.stats := trip.stats || jsonb_build_object('stops', (trip.stats -> 'stops') || (so_far.served).stops);
        END IF;
        trip.stats := trip.stats || jsonb_build_object('warnings', a.warnings, 'notices', a.notices, 'later_legs', legs - n);
        a.warnings := prao_internal.apart_from(a.warnings, whole.warnings);
        routed[n] := ROW(ROW(n, trip, dressed.steps), a, CASE WHEN n = legs AND a.cause IS NULL THEN so_far END);
        EXIT WHEN a.cause IS NOT NULL;
        told_at := prao_internal.tell_progress('legs routed', n, legs, told_at);
    END LOOP;
    RETURN routed;
END $$;

-- Whether it gets to its end, with no stop later and no more warnings than the other.
CREATE FUNCTION prao_internal.is_no_worse(tried prao_internal.routed_leg[], other prao_internal.routed_leg[]) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN (SELECT bool_and((mark <= to_beat) IS TRUE)
        FROM unnest((tried[cardinality(tried)]).so_far.marks, (other[cardinality(other)]).so_far.marks) AS marks (mark, to_beat))
       AND (SELECT sum(cardinality((told).warnings)) FROM unnest(tried)) <= (SELECT sum(cardinality((told).warnings)) FROM unnest(other));

CREATE FUNCTION prao_internal.tour(
    vertices bigint[], points geometry[], service interval[], avoid text[], avoid_weather text[], alpha float8,
    depart_at timestamptz, wait boolean, cautious boolean, avoid_area geometry, options jsonb)
RETURNS SETOF prao_internal.tour_leg LANGUAGE plpgsql STABLE AS $$
DECLARE
    whole CONSTANT prao_internal.query := prao_internal.conditions(
        avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options);
    start prao_internal.tour_so_far;
    routed prao_internal.routed_leg[];
    tried prao_internal.routed_leg[];
    one prao_internal.routed_leg;
    held_until timestamptz;
BEGIN
    PERFORM prao_internal.check_stops(whole, vertices, points, avoid_area);
    start := prao_internal.begin_tour(whole, greatest(cardinality(vertices), cardinality(points)) - 1, service);
    PERFORM prao_internal.warn(whole, (start.q).warnings);
    -- A slice is numbered from 1, whatever the array's bounds were.
    routed := prao_internal.routed_legs(start, NULL, vertices[:], points[:], avoid, avoid_weather, depart_at, avoid_area);
    FOREACH held_until IN ARRAY coalesce((routed[cardinality(routed)]).so_far.holds, '{}') LOOP
        tried := prao_internal.routed_legs(start, held_until, vertices[:], points[:], avoid, avoid_weather, depart_at, avoid_area);
        IF prao_internal.is_no_worse(tried, routed) THEN
            routed := tried;
            EXIT;
        END IF;
    END LOOP;
    FOREACH one IN ARRAY routed LOOP
        RETURN NEXT one.leg;
        PERFORM prao_internal.tell(whole, one.told, 'leg ' || (one.leg).leg);
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION public.prao_tour(
    stops bigint[], service interval[] DEFAULT '{}',
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (
    leg integer, status text, reason text, travel_s float8, wait_s float8, arrive_at timestamptz, lower_bound_s float8,
    length_m float8, max_risk float8, unknown_s float8, edges bigint[], geom geometry, engine text, stats jsonb,
    depart_at timestamptz, source_snap_m float8, target_snap_m float8, forward boolean[], waits_s float8[],
    source_fraction float8, target_fraction float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT leg, (trip).* FROM prao_internal.tour(
        stops, NULL, service, avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options) ORDER BY leg
$$;
COMMENT ON FUNCTION public.prao_tour(
    bigint[], interval[], text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'A trip to each of these vertices in turn, a row for each leg. service[n] is spent at stops[n + 1].';

CREATE OR REPLACE FUNCTION public.prao_tour(
    stops geometry[], service interval[] DEFAULT '{}',
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (
    leg integer, status text, reason text, travel_s float8, wait_s float8, arrive_at timestamptz, lower_bound_s float8,
    length_m float8, max_risk float8, unknown_s float8, edges bigint[], geom geometry, engine text, stats jsonb,
    depart_at timestamptz, source_snap_m float8, target_snap_m float8, forward boolean[], waits_s float8[],
    source_fraction float8, target_fraction float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT leg, (trip).* FROM prao_internal.tour(
        NULL, stops, service, avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options) ORDER BY leg
$$;
COMMENT ON FUNCTION public.prao_tour(
    geometry[], interval[], text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'A trip to each of these points in turn, a row for each leg. service[n] is spent at stops[n + 1].';
