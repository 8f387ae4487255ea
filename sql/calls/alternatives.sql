-- Several routes for one trip, and how they differ.

CREATE FUNCTION prao_internal.plan_alternatives(q prao_internal.query, most bigint) RETURNS prao_internal.alternatives_plan
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
    IF (most BETWEEN 1 AND 10) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('the number of routes is %L', most), 'Ask for 1 to 10, with the best among them.');
    END IF;
    RETURN ROW(prao_internal.with_slack(q), most::integer)::prao_internal.alternatives_plan;
END $$;

-- Each answer, with what tells it from the others in its stats. Its main road is the name that it drives furthest on
-- edges that are not the best's or, for the best, not any other's. Two routes take one name only if they must.
CREATE FUNCTION prao_internal.compared(q prao_internal.query, answers prao_internal.answer[]) RETURNS prao_internal.answer[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    a prao_internal.answer;
    others bigint[];
    taken text[] := '{}'::text[];
BEGIN
    FOR rank IN 1 .. cardinality(answers) LOOP
        a := answers[rank];
        CONTINUE WHEN a.cause IS NOT NULL;
        others := ARRAY(SELECT DISTINCT unnest((answers[n]).edges) FROM generate_subscripts(answers, 1) n
                        WHERE (n = 1) <> (rank = 1) ORDER BY 1);
        a.stats := a.stats || jsonb_build_object(
            'rank', rank,
            'main_road', (SELECT name FROM (SELECT name, prao_internal.length_m(geom) AS length_m,
                                                   prao_internal.among(id, others) IS NOT TRUE AS is_own
                                            FROM prao.edge WHERE id = ANY (a.edges) AND name IS NOT NULL OFFSET 0) driven
                          GROUP BY name, is_own ORDER BY is_own DESC, name = ANY (taken), sum(length_m) DESC, name LIMIT 1),
            'worst', (SELECT coalesce(jsonb_agg(jsonb_build_object('weather_limit', weather_limit, 'worst', worst, 'unit', unit)), '[]')
                      FROM unnest(prao_internal.slack_rows(q, a)) WHERE weather_limit IS NOT NULL));
        taken := taken || coalesce(a.stats ->> 'main_road', '');
        answers[rank] := a;
    END LOOP;
    RETURN answers;
END $$;

CREATE FUNCTION prao_internal.alternatives(plan prao_internal.alternatives_plan) RETURNS TABLE (rank integer, trip prao.trip)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    q CONSTANT prao_internal.query := plan.q;
    a prao_internal.answer;
BEGIN
    PERFORM prao_internal.warn(q, q.warnings);
    FOREACH a IN ARRAY prao_internal.compared(q, prao_internal.answers_in(prao_internal.search_alternatives(plan))) LOOP
        rank := coalesce(rank, 0) + 1;
        a := prao_internal.with_remarks(q, prao_internal.settle(q, a));
        trip := (prao_internal.trip(q, a)).trip;
        RETURN NEXT;
        a.warnings := prao_internal.apart_from(a.warnings, q.warnings);
        -- That the others are not the best goes without saying.
        a.status := CASE rank WHEN 1 THEN a.status ELSE 'optimal' END;
        PERFORM prao_internal.tell(q, a, 'route ' || rank);
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION public.prao_alternatives(
    source bigint, target bigint, most integer DEFAULT 3,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (
    rank integer, status text, reason text, travel_s float8, wait_s float8, arrive_at timestamptz, lower_bound_s float8,
    length_m float8, max_risk float8, unknown_s float8, edges bigint[], geom geometry, engine text, stats jsonb,
    depart_at timestamptz, source_snap_m float8, target_snap_m float8, forward boolean[], waits_s float8[],
    source_fraction float8, target_fraction float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT rank, (trip).* FROM prao_internal.alternatives(prao_internal.plan_alternatives(prao_internal.prepare(
        avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options,
        source => source, target => target), most)) ORDER BY rank
$$;
COMMENT ON FUNCTION public.prao_alternatives(
    bigint, bigint, integer, text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'Up to `most` allowed routes between two vertices that differ, a row for each. The best is first.';

CREATE OR REPLACE FUNCTION public.prao_alternatives(
    source geometry, target geometry, most integer DEFAULT 3,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (
    rank integer, status text, reason text, travel_s float8, wait_s float8, arrive_at timestamptz, lower_bound_s float8,
    length_m float8, max_risk float8, unknown_s float8, edges bigint[], geom geometry, engine text, stats jsonb,
    depart_at timestamptz, source_snap_m float8, target_snap_m float8, forward boolean[], waits_s float8[],
    source_fraction float8, target_fraction float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT rank, (trip).* FROM prao_internal.alternatives(prao_internal.plan_alternatives(prao_internal.prepare(
        avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options,
        source_point => source, target_point => target), most)) ORDER BY rank
$$;
COMMENT ON FUNCTION public.prao_alternatives(
    geometry, geometry, integer, text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'Up to `most` allowed routes between two points that differ, a row for each. The best is first.';
