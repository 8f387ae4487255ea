-- When to leave: the same trip at each of a range of times.

-- Left to `prepare`, it would be refused as depart_at.
CREATE FUNCTION prao_internal.checked_earliest(earliest timestamptz) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (earliest BETWEEN '0001-01-01Z' AND '9999-01-01Z') IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('earliest is %L', earliest), 'Give the first time at which to leave.');
    END IF;
    RETURN earliest;
END $$;

-- The fields of a query that differ from one departure to the next.
CREATE TYPE prao_internal.leaving AS (first_hour integer, start_us float8, depart_us float8, horizon integer, warnings text[]);

CREATE TYPE prao_internal.departures_plan AS (q prao_internal.query, leavings prao_internal.leaving[]);

CREATE FUNCTION prao_internal.plan_departures(
    q prao_internal.query, avoid_weather text[], earliest timestamptz, latest timestamptz, step interval)
RETURNS prao_internal.departures_plan LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    -- In seconds, so that no step depends on the session's time zone.
    step_s CONSTANT float8 := extract(epoch FROM step);
    leavings prao_internal.leaving[] := '{}'::prao_internal.leaving[];
    leaves_at timestamptz;
    later prao_internal.query;
BEGIN
    IF q.arrive_by_us IS NOT NULL THEN
        PERFORM prao_internal.check_combination(q, 'list of departures');
    ELSIF (step_s > 0 AND latest >= earliest AND isfinite(latest)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('cannot step from %L to %L by %L', earliest, latest, step),
                                     'Give a latest time that is not before the earliest, and a positive step.');
    ELSIF extract(epoch FROM latest - earliest) / step_s >= 10000 THEN
        PERFORM prao_internal.refuse('that is more than 10000 departures, which is the limit',
            'Take a longer step.', '54000');
    END IF;
    FOR n IN 0 .. floor(extract(epoch FROM latest - earliest) / extract(epoch FROM step)) LOOP
        leaves_at := earliest + make_interval(secs => n * step_s);
        -- It refuses a departure that the forecast does not cover.
        PERFORM prao_internal.conditions(NULL, avoid_weather, q.alpha, leaves_at, q.wait, q.cautious, NULL, NULL);
        later := prao_internal.put_off(q, leaves_at);
        leavings[n + 1] := ROW(later.first_hour, later.start_us, later.depart_us, later.horizon, later.warnings);
    END LOOP;
    RETURN ROW(q, leavings)::prao_internal.departures_plan;
END $$;

-- `known` has the answers that a client has found.
CREATE FUNCTION prao_internal.departures(plan prao_internal.departures_plan, known prao_internal.answer[] DEFAULT NULL)
RETURNS SETOF prao.departure LANGUAGE plpgsql STABLE AS $$
DECLARE
    q prao_internal.query := plan.q;
    of_all CONSTANT text[] := q.warnings;
    a prao_internal.answer;
    trips prao.trip[] := '{}'::prao.trip[];
BEGIN
    PERFORM prao_internal.warn(q, of_all);
    FOREACH q.first_hour, q.start_us, q.depart_us, q.horizon, q.warnings IN ARRAY plan.leavings LOOP
        a := prao_internal.with_remarks(q, prao_internal.settle(q, coalesce(known[cardinality(trips) + 1], prao_internal.search(q))));
        a.warnings := prao_internal.apart_from(a.warnings, of_all);
        PERFORM prao_internal.tell(q, a, 'leaving at ' || prao_internal.utc(prao_internal.moment(q.first_hour, q.start_us)));
        trips := trips || (prao_internal.trip(q, a)).trip;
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
    RETURN QUERY SELECT * FROM prao_internal.departures(prao_internal.plan_departures(prao_internal.prepare(
        avoid, avoid_weather, alpha, prao_internal.checked_earliest(earliest), wait, cautious, avoid_area, options,
        source => source, target => target),
        avoid_weather, earliest, latest, step));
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
    RETURN QUERY SELECT * FROM prao_internal.departures(prao_internal.plan_departures(prao_internal.prepare(
        avoid, avoid_weather, alpha, prao_internal.checked_earliest(earliest), wait, cautious, avoid_area, options,
        source_point => source, target_point => target),
        avoid_weather, earliest, latest, step));
END $$;
COMMENT ON FUNCTION public.prao_departures(
    geometry, geometry, timestamptz, timestamptz, interval, text[], text[], float8, boolean, boolean, geometry, jsonb)
    IS 'The trip between two points for each departure from earliest to latest, with the quickest marked.';
