-- When to leave: the same trip at each of a range of times.

CREATE FUNCTION prao_internal.departures(
    q prao_internal.query, avoid_weather text[], earliest timestamptz, latest timestamptz, step interval)
RETURNS SETOF prao.departure
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    -- In seconds, so that no step depends on the session's time zone.
    step_s CONSTANT float8 := extract(epoch FROM step);
    timing prao_internal.query;
    trips prao.trip[] := '{}'::prao.trip[];
BEGIN
    IF (step_s > 0 AND latest >= earliest AND isfinite(latest)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('cannot step from %L to %L by %L', earliest, latest, step),
                                     'Give a latest time that is not before the earliest, and a positive step.');
    ELSIF extract(epoch FROM latest - earliest) / step_s >= 10000 THEN
        PERFORM prao_internal.refuse('that is more than 10000 departures, which is the limit',
            'Take a longer step.', '54000');
    END IF;
    FOR n IN 0 .. floor(extract(epoch FROM latest - earliest) / extract(epoch FROM step)) LOOP
        timing := prao_internal.conditions(NULL, avoid_weather, q.alpha, earliest + make_interval(secs => n * step_s),
                                           q.wait, q.cautious, NULL, NULL);
        q.first_hour := timing.first_hour;
        q.start_us := timing.start_us;
        q.depart_us := timing.start_us;
        q.horizon := timing.horizon;
        trips := trips || (prao_internal.trip(q, prao_internal.solve(q))).trip;
        q.warnings := '{}';
    END LOOP;
    RETURN QUERY
    SELECT depart_at, travel_s IS NOT NULL AND row_number() OVER (ORDER BY arrive_at - depart_at, depart_at) = 1,
           status, reason, travel_s, wait_s, arrive_at, lower_bound_s, length_m, max_risk, unknown_s, edges, geom
    FROM unnest(trips) ORDER BY depart_at;
END $$;

CREATE OR REPLACE FUNCTION public.prao_departures(
    source bigint, target bigint, earliest timestamptz, latest timestamptz, step interval DEFAULT '30 minutes',
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS SETOF prao.departure
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.departures(prao_internal.prepare(
        avoid, avoid_weather, alpha, earliest, wait, cautious, avoid_area, options, source => source, target => target),
        avoid_weather, earliest, latest, step);
END $$;
COMMENT ON FUNCTION public.prao_departures(
    bigint, bigint, timestamptz, timestamptz, interval, text[], text[], float8, boolean, boolean, geometry, jsonb)
    IS 'The trip between two vertices for each departure from earliest to latest, with the quickest marked.';

CREATE OR REPLACE FUNCTION public.prao_departures(
    source geometry, target geometry, earliest timestamptz, latest timestamptz, step interval DEFAULT '30 minutes',
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS SETOF prao.departure
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.departures(prao_internal.prepare(
        avoid, avoid_weather, alpha, earliest, wait, cautious, avoid_area, options,
        source_point => source, target_point => target),
        avoid_weather, earliest, latest, step);
END $$;
COMMENT ON FUNCTION public.prao_departures(
    geometry, geometry, timestamptz, timestamptz, interval, text[], text[], float8, boolean, boolean, geometry, jsonb)
    IS 'The trip between two points for each departure from earliest to latest, with the quickest marked.';
