-- Tours: one trip after another, with a time spent at each stop. prao_db/client/tours.py has the same loop.

-- The same query at a later time. That may be past the forecast, whose hours then count as unknown.
CREATE FUNCTION prao_internal.put_off(q prao_internal.query, leaves_at timestamptz) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    hour CONSTANT integer := floor(extract(epoch FROM leaves_at) / 3600);
BEGIN
    -- Under a limit the engines need an hour before the horizon: with none, every road is shut in all of them.
    q.horizon := greatest(q.first_hour + q.horizon - hour, least(q.horizon, 1));
    q.first_hour := hour;
    q.start_us := prao_internal.clock_us(hour, leaves_at);
    q.depart_us := q.start_us;
    -- A query looks only a day ahead for stale hours.
    IF NOT EXISTS (SELECT FROM unnest(q.warnings) warning WHERE warning LIKE '% is stale: %') THEN
        q.warnings := q.warnings || ARRAY(
            SELECT warning FROM prao_internal.weather_window, unnest(prao_internal.stale_warnings(q, id, name)) warning
            WHERE id IN (SELECT variable FROM unnest(q.limits)) ORDER BY name);
    END IF;
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.announce_leg(leg integer, warnings text[], notices text[], trip prao.trip) RETURNS void
LANGUAGE plpgsql STABLE AS $$
DECLARE
    remark text;
BEGIN
    FOREACH remark IN ARRAY warnings LOOP
        RAISE WARNING 'leg %: %', leg, remark;
    END LOOP;
    FOREACH remark IN ARRAY notices LOOP
        RAISE NOTICE 'leg %: %', leg, remark;
    END LOOP;
    IF trip.status = 'undecided' THEN
        RAISE WARNING 'leg %: undecided: %', leg, trip.reason;
    ELSIF trip.status <> 'optimal' THEN
        RAISE NOTICE 'leg %: %: %', leg, trip.status, trip.reason;
    END IF;
END $$;

CREATE TYPE prao_internal.tour_leg AS (leg integer, trip prao.trip, steps prao.step[]);

CREATE FUNCTION prao_internal.tour(
    vertices bigint[], points geometry[], service interval[], avoid text[], avoid_weather text[], alpha float8,
    depart_at timestamptz, wait boolean, cautious boolean, avoid_area geometry, options jsonb)
RETURNS SETOF prao_internal.tour_leg LANGUAGE plpgsql STABLE AS $$
DECLARE
    whole CONSTANT prao_internal.query := prao_internal.conditions(
        avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options);
    legs CONSTANT integer := greatest(cardinality(vertices), cardinality(points)) - 1;
    leaves_at timestamptz := depart_at;
    told_at timestamptz := clock_timestamp();
    service_s float8[];
    q prao_internal.query;
    a prao_internal.answer;
    dressed record;
    trip prao.trip;
    remarks record;
    driven_in integer[];
    edges bigint[];
    forward boolean[];
BEGIN
    PERFORM prao_internal.check_stops(whole, vertices, points, avoid_area);
    service_s := prao_internal.service_s(service, legs);
    PERFORM prao_internal.warn(whole.warnings);
    -- A slice is numbered from 1, whatever the array's bounds were.
    vertices := vertices[:];
    points := points[:];
    FOR n IN 1 .. legs LOOP
        q := prao_internal.put_off(prao_internal.prepare(
            avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options,
            vertices[n], vertices[n + 1], points[n], points[n + 1]), leaves_at);
        a := prao_internal.settle(q, prao_internal.search(q));
        dressed := prao_internal.trip(q, a);
        trip := dressed.trip;
        remarks := prao_internal.remarks(q, a);
        IF a.cause IS NULL THEN
            remarks.warnings := remarks.warnings || prao_internal.service_warnings(
                whole, n + 1, q.target_vertex, a.edges[cardinality(a.edges)], a.forward[cardinality(a.edges)], a.to_x,
                trip.arrive_at, service_s[n]);
        END IF;
        PERFORM prao_internal.announce_leg(n, ARRAY(
            SELECT warning FROM unnest(remarks.warnings) WITH ORDINALITY AS made (warning, place)
            WHERE warning <> ALL (whole.warnings) ORDER BY place), remarks.notices, trip);
        RETURN NEXT ROW(n, trip, dressed.steps)::prao_internal.tour_leg;
        EXIT WHEN a.cause IS NOT NULL;
        IF q.turning THEN
            driven_in := driven_in || array_fill(n, ARRAY[cardinality(a.edges)]);
            edges := edges || a.edges;
            forward := forward || a.forward;
        END IF;
        leaves_at := trip.arrive_at + make_interval(secs => service_s[n]);
        told_at := prao_internal.tell_progress('legs routed', n, legs, told_at);
    END LOOP;
    PERFORM prao_internal.warn(prao_internal.turn_warnings(whole, driven_in, edges, forward));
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
