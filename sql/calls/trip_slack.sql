-- The slack of a row of prao_trip, on today's roads and forecast.

-- Those that the trip was planned with, under any that are given. A trip from before version 0.3.0 does not record
-- them, and with none given it is not held to the rules that an option may have lifted.
CREATE FUNCTION prao_internal.options_of(trip prao.trip, given jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN CASE WHEN jsonb_typeof(given) <> 'object' THEN given
            WHEN trip.stats ? 'options' THEN (trip.stats -> 'options') - 'engine' || coalesce(given, '{}')
            ELSE coalesce(given, '{"u_turns": true, "ends_only": []}') END;

CREATE FUNCTION prao_internal.trip_slack(
    options jsonb, trip prao.trip, avoid text[], avoid_weather text[], alpha float8, cautious boolean, avoid_area geometry)
RETURNS SETOF prao_internal.slack_row LANGUAGE plpgsql STABLE AS $$
DECLARE
    q prao_internal.query;
    a prao_internal.answer;
    closes_at timestamptz;
BEGIN
    IF coalesce(trip.edges, '{}') = '{}' THEN
        RETURN;
    END IF;
    PERFORM prao_internal.require_index();
    q := prao_internal.under_way(prao_internal.with_road_rules(prao_internal.conditions(
        avoid, avoid_weather, alpha, trip.depart_at, false, cautious, avoid_area, prao_internal.options_of(trip, options))),
        trip.travel_s * 1e6);
    PERFORM prao_internal.warn(q, q.warnings || ARRAY(
        SELECT 'this slack is that of one leg, and a later leg of its tour may have less'
        WHERE trip.stats -> 'later_legs' > '0'
        UNION ALL
        SELECT 'the trip was planned under more weather limits than this slack tests: give them again in avoid_weather'
        WHERE trip.stats -> 'weather_limits' > to_jsonb(cardinality(q.limits))));
    q.slack_us := prao_internal.most_slack_us(q);
    q.margin_us := 0;
    -- The first window of a tour's leg is its own.
    closes_at := prao_internal.instant('the close of a window', q.options -> 'windows' -> 0 ->> 1);
    IF closes_at >= trip.arrive_at THEN
        q.arrive_by_us := prao_internal.clock_us(q.first_hour, closes_at);
    END IF;
    a := prao_internal.replay(q, prao_internal.path_of(
        q, trip.edges, trip.forward, prao_internal.in_us(trip.waits_s), trip.source_fraction, trip.target_fraction));
    PERFORM prao_internal.warn(q, prao_internal.ignored_traffic(q, a.engine));
    IF EXISTS (SELECT FROM prao_internal.obstacles(q, a)) THEN
        a.slack := NULL;
    END IF;
    RETURN QUERY SELECT * FROM unnest(prao_internal.slack_rows(q, a));
END $$;

CREATE OR REPLACE FUNCTION public.prao_slack(
    trip prao.trip, avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    cautious boolean DEFAULT false)
RETURNS TABLE (weather_limit text, variable text, worst float8, unit text, edge bigint, name text, met_at timestamptz,
               early_s float8, late_s float8, early_cause text, late_cause text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.trip_slack(NULL, trip, avoid, avoid_weather, alpha, cautious, NULL);
END $$;
COMMENT ON FUNCTION public.prao_slack IS
    'For a row of prao_trip: the worst value that it meets for each limit, and how early and late it may be driven.';

CREATE OR REPLACE FUNCTION public.prao_slack_with(
    options jsonb, trip prao.trip, avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    cautious boolean DEFAULT false, avoid_area geometry DEFAULT NULL)
RETURNS TABLE (weather_limit text, variable text, worst float8, unit text, edge bigint, name text, met_at timestamptz,
               early_s float8, late_s float8, early_cause text, late_cause text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.trip_slack(options, trip, avoid, avoid_weather, alpha, cautious, avoid_area);
END $$;
COMMENT ON FUNCTION public.prao_slack_with IS 'prao_slack, under options such as a vehicle, and with an area to avoid.';
