-- The roads that weather closes, hour by hour. An edge is closed in an hour when the risk reaches alpha
-- anywhere along it.

-- The conditions of a report, whose time is not a departure.
CREATE FUNCTION prao_internal.conditions_at(
    avoid text[], avoid_weather text[], alpha float8, valid_at timestamptz, cautious boolean, avoid_area geometry)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    hint text;
BEGIN
    PERFORM prao_internal.require_index();
    RETURN prao_internal.conditions(avoid, avoid_weather, alpha, valid_at, false, cautious, avoid_area, NULL);
EXCEPTION WHEN invalid_parameter_value THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RAISE invalid_parameter_value USING MESSAGE = regexp_replace(SQLERRM, '^(departure|depart_at)', 'valid_at'),
                                        HINT = replace(hint, 'depart_at', 'valid_at');
END $$;

-- The leaves whose aggregates do not rule out a closure in these hours of the clock.
CREATE FUNCTION prao_internal.stormy_leaves(q prao_internal.query, from_hour integer, to_hour integer)
RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT w.ordinal
        FROM unnest(q.limits) lim
        JOIN prao_internal.weather_window win ON win.id = lim.variable,
        LATERAL (SELECT DISTINCT win.hours[width_bucket(q.first_hour + n, win.hours)] AS hour
                 FROM generate_series(from_hour, to_hour) n) held,
        LATERAL (SELECT ordinal FROM prao_internal.node_weather
                 WHERE variable = lim.variable AND hour = held.hour AND level = 0
                   AND greatest(lim.sign * least_value, lim.sign * greatest_value) > lim.sign * lim.threshold OFFSET 0) w
        UNION
        SELECT ordinal FROM prao_internal.node WHERE level = 0 AND q.cautious AND cardinality(q.limits) > 0)
$$;

-- The edges with an end in one of these leaves, out of `among`, or out of all when that is NULL.
CREATE FUNCTION prao_internal.edges_at_leaves(
    leaves integer[], among bigint[], OUT ids bigint[], OUT tail_keys integer[], OUT head_keys integer[])
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    among := coalesce(among, ARRAY(
        SELECT DISTINCT e.id
        FROM unnest(leaves) leaf,
             LATERAL (SELECT vertex FROM prao_internal.place WHERE key >> 6 = leaf OFFSET 0) p,
             LATERAL (SELECT id FROM prao.edge WHERE source = p.vertex
                      UNION ALL SELECT id FROM prao.edge WHERE target = p.vertex OFFSET 0) e));
    SELECT array_agg(e.id ORDER BY e.id), array_agg(tail.key ORDER BY e.id), array_agg(head.key ORDER BY e.id)
    INTO ids, tail_keys, head_keys
    FROM unnest(among) listed (id)
    JOIN prao.edge e USING (id)
    JOIN prao_internal.place tail ON tail.vertex = e.source
    JOIN prao_internal.place head ON head.vertex = e.target
    WHERE tail.key >> 6 = ANY (leaves) OR head.key >> 6 = ANY (leaves);
END $$;

-- A row for each edge, hour of the clock and limit that closes it.
CREATE FUNCTION prao_internal.weather_closures(q prao_internal.query, hours integer, among bigint[])
RETURNS TABLE (edge bigint, hour integer, blocker integer, risk float8)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    alone prao_internal.query := q;
    lim prao_internal.weather_limit;
    ids bigint[]; tail_keys integer[]; head_keys integer[];
    near integer[]; leaf integer; calms bigint[];
BEGIN
    SELECT * INTO ids, tail_keys, head_keys
    FROM prao_internal.edges_at_leaves(prao_internal.stormy_leaves(q, 0, hours - 1), among);
    IF ids IS NULL THEN
        RETURN;
    END IF;
    near := ARRAY(SELECT DISTINCT key >> 6 FROM unnest(tail_keys || head_keys) key);
    alone.area_edges := '{}';
    FOR n IN 1 .. cardinality(q.limits) LOOP
        lim := q.limits[n];
        alone.limits := ARRAY[lim];
        FOR clock_hour IN 0 .. hours - 1 LOOP
            calms := array_fill(-1::bigint, ARRAY[(SELECT max(id) + 1 FROM unnest(near) id)], '{0}');
            FOR leaf IN SELECT unnest(prao_internal.stormy_leaves(alone, clock_hour, clock_hour))
                        INTERSECT SELECT unnest(near) LOOP
                calms[leaf] := (prao_internal.leaf_outlook(alone, leaf, clock_hour)).calm;
            END LOOP;
            -- Over a whole edge and hour, the risk depends only on which ends are past the limit and how
            -- surely. So one edge is tested for all that are alike.
            RETURN QUERY
            SELECT unnest(alike.ids), clock_hour, n, met.risk
            FROM (SELECT array_agg(e.id) AS ids, min(ARRAY[e.tail, e.head]) AS keys
                  FROM (SELECT * FROM (SELECT unnest(ids) AS id, unnest(tail_keys) AS tail, unnest(head_keys) AS head) e
                        WHERE (calms[tail >> 6] >> (tail & 63)) & (calms[head >> 6] >> (head & 63)) & 1 = 0 OFFSET 0) e,
                       prao_internal.samples(lim, q.first_hour + clock_hour, e.tail, e.head) s
                  GROUP BY s.tail_excess > 0, s.tail_confidence, s.head_excess > 0, s.head_confidence) alike,
                 prao_internal.expose(alone, keys[1], keys[2], 0, 1, 0, clock_hour * 3.6e9::float8) met
            WHERE met.blocker IS NOT NULL;
        END LOOP;
    END LOOP;
END $$;

-- The share of vertices with a forecast in an hour of the clock, for the least covered limit. An hour that
-- only repeats an earlier one has none.
CREATE FUNCTION prao_internal.coverage_pct(q prao_internal.query, clock_hour integer) RETURNS numeric
LANGUAGE sql STABLE AS $$
    SELECT min(coalesce(h.coverage_pct, 0.0))
    FROM unnest(q.limits) lim
    JOIN prao_internal.weather_window win ON win.id = lim.variable
    LEFT JOIN prao.forecast_hours h
        ON h.variable = win.name AND h.valid_at = prao_internal.hour_start(q.first_hour + clock_hour)
$$;

CREATE FUNCTION prao_internal.warn_of_gaps(q prao_internal.query, hours integer) RETURNS void
LANGUAGE plpgsql STABLE AS $$
DECLARE
    gap CONSTANT integer := (SELECT n FROM generate_series(0, hours - 1) n
                             WHERE prao_internal.coverage_pct(q, n) < 100 ORDER BY n LIMIT 1);
BEGIN
    IF gap IS NOT NULL THEN
        RAISE WARNING 'the forecast does not cover every vertex at %, so a road that is not listed may not be clear',
            prao_internal.utc(prao_internal.hour_start(q.first_hour + gap));
    END IF;
END $$;

CREATE FUNCTION prao_internal.closure_conditions(
    avoid_weather text[], alpha float8, valid_at timestamptz, hours integer, cautious boolean)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM prao_internal.number_option('hours', hours::text, 1, 8784, true);
    IF coalesce(cardinality(avoid_weather), 0) = 0 THEN
        PERFORM prao_internal.refuse('avoid_weather holds no limit', 'Give one, such as ''wind > 40 mph''.');
    END IF;
    RETURN prao_internal.conditions_at(NULL, avoid_weather, alpha, valid_at, cautious, NULL);
END $$;

-- Each closed edge once, with its hours of the clock and the worst risk in each.
CREATE FUNCTION prao_internal.closed_edges(q prao_internal.query, hour_count integer)
RETURNS TABLE (id bigint, name text, start geometry, length_km float8, hours integer[], risks float8[], max_risk float8)
LANGUAGE sql STABLE AS $$
    SELECT closed.edge, e.*, closed.hours, closed.risks, closed.max_risk
    FROM (SELECT edge, array_agg(hour ORDER BY hour) AS hours, array_agg(risk ORDER BY hour) AS risks,
                 max(risk) AS max_risk
          FROM (SELECT edge, hour, max(risk) AS risk FROM prao_internal.weather_closures(q, hour_count, NULL)
                GROUP BY edge, hour) hourly
          GROUP BY edge) closed,
         LATERAL (SELECT name, ST_StartPoint(geom), ST_Length(geom::geography) / 1000
                  FROM prao.edge WHERE id = closed.edge OFFSET 0) e
$$;

CREATE OR REPLACE FUNCTION public.prao_closures(
    avoid_weather text[], alpha float8 DEFAULT 0.5, valid_at timestamptz DEFAULT now(), hours integer DEFAULT 24,
    cautious boolean DEFAULT false)
RETURNS SETOF prao.closed_hour LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    q CONSTANT prao_internal.query := prao_internal.closure_conditions(avoid_weather, alpha, valid_at, hours, cautious);
BEGIN
    RETURN QUERY
    SELECT prao_internal.hour_start(q.first_hour + hour), coalesce(edges, 0), round(coalesce(length_km, 0)::numeric, 1),
           max_risk, prao_internal.coverage_pct(q, hour)
    FROM generate_series(0, hours - 1) hour
    LEFT JOIN (SELECT h.hour, count(*) AS edges, sum(e.length_km) AS length_km, max(h.risk) AS max_risk
               FROM prao_internal.closed_edges(q, hours) e, unnest(e.hours, e.risks) AS h (hour, risk)
               GROUP BY h.hour) closed USING (hour)
    ORDER BY hour;
END $$;
COMMENT ON FUNCTION public.prao_closures IS 'The kilometres of road that weather closes in each hour from valid_at on.';

CREATE OR REPLACE FUNCTION public.prao_worst_places(
    avoid_weather text[], alpha float8 DEFAULT 0.5, valid_at timestamptz DEFAULT now(), hours integer DEFAULT 24,
    cautious boolean DEFAULT false)
RETURNS SETOF prao.closed_place LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    q CONSTANT prao_internal.query := prao_internal.closure_conditions(avoid_weather, alpha, valid_at, hours, cautious);
BEGIN
    PERFORM prao_internal.warn_of_gaps(q, hours);
    -- A tenth of a degree keeps apart the High Streets of different towns.
    RETURN QUERY
    SELECT name, round(ST_X(worst)::numeric, 4), round(ST_Y(worst)::numeric, 4), round(length_km::numeric, 1),
           cardinality(clock_hours)::bigint, prao_internal.hour_start(q.first_hour + clock_hours[1]),
           prao_internal.hour_start(q.first_hour + clock_hours[cardinality(clock_hours)] + 1), max_risk
    FROM (SELECT e.name, sum(e.length_km) FILTER (WHERE h.n = 1) AS length_km, sum(e.length_km) AS km_hours,
                 array_agg(DISTINCT h.hour ORDER BY h.hour) AS clock_hours, max(e.max_risk) AS max_risk,
                 (array_agg(e.start ORDER BY cardinality(e.hours) DESC, e.id) FILTER (WHERE h.n = 1))[1] AS worst
          FROM prao_internal.closed_edges(q, hours) e, unnest(e.hours) WITH ORDINALITY AS h (hour, n)
          GROUP BY e.name, floor(ST_X(e.start) * 10), floor(ST_Y(e.start) * 10)) place
    ORDER BY km_hours DESC, 1, 2, 3;
END $$;
COMMENT ON FUNCTION public.prao_worst_places IS
    'The roads that weather closes from valid_at on, by name and locality, with the most kilometre-hours first.';
