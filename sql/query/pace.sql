-- The options that slow a vehicle: its top speed, `traffic` and `slow_weather`.

-- A bare number is in km/h.
CREATE FUNCTION prao_internal.top_speed_kmh(typed text) RETURNS float8 LANGUAGE plpgsql STABLE AS $$
DECLARE
    parts CONSTANT text[] := regexp_match(translate(typed, E',\u00a0', '. '), '^ *([0-9]{1,4}(?:[.][0-9]{1,20})?) *(.*?) *$');
    scale CONSTANT jsonb := prao_internal.unit_scale(coalesce(prao_internal.unit_name(parts[2]), 'km/h'));
    speed CONSTANT float8 := CASE WHEN scale ->> 0 = 'speed' THEN parts[1]::numeric * (scale -> 1)::numeric END;
BEGIN
    IF (speed BETWEEN 1 AND 300) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('the vehicle''s top_speed is %L', left(typed, 60)),
                                     'Give from 1 to 300 km/h, like 80 km/h or 55 mph.');
    END IF;
    RETURN speed;
END $$;

-- Left NULL, it is settled with the rules of the road.
CREATE FUNCTION prao_internal.with_traffic(q prao_internal.query, wanted boolean) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT wanted THEN
        q.traffic := false;
    ELSIF NOT (SELECT has_traffic FROM prao_internal.state) THEN
        q.warnings := q.warnings || 'prao.edge_traffic is empty, so traffic slows no road: run `prao traffic load`'::text;
    END IF;
    RETURN q;
END $$;

-- docs/clock.md gives their source. Amounts are those of an hour.
CREATE FUNCTION prao_internal.typical_weather() RETURNS TABLE (variable text, past text, share float8) LANGUAGE sql IMMUTABLE AS $$
    VALUES ('precipitation', '> 0.5 mm', 0.96::float8), ('precipitation', '> 6 mm', 0.94),
           ('rain', '> 0.5 mm', 0.96), ('rain', '> 6 mm', 0.94),
           ('snowfall', '> 0.5 mm', 0.94), ('snowfall', '> 12 mm', 0.88),
           ('snowfall_water_equivalent', '> 0.05 mm', 0.94), ('snowfall_water_equivalent', '> 1.2 mm', 0.88),
           ('visibility', '< 1000 m', 0.95)
$$;

-- The typical figures for the variables that are held at the departure. `warnings` names those that cannot be used.
CREATE FUNCTION prao_internal.typical_slowing(first_hour integer, OUT shares jsonb, OUT warnings text[]) LANGUAGE sql STABLE AS $$
    SELECT coalesce(jsonb_object_agg(concat(variable, ' ', past, CASE WHEN unit = 'mm/h' THEN '/h' END), share)
                        FILTER (WHERE lack IS NULL), '{}'),
           CASE WHEN count(*) = 0
                THEN '{"slow_weather is typical, but no precipitation, rain, snowfall or visibility is held, so it slows no road"}'
                ELSE array_agg(DISTINCT format('slow_weather leaves out %s, whose %s', variable, lack)) FILTER (WHERE lack IS NOT NULL) END
    FROM prao_internal.typical_weather() JOIN prao.variable v ON v.name = variable JOIN prao_internal.weather_window w USING (name),
         LATERAL (SELECT CASE WHEN (first_hour BETWEEN hours[1] AND hours[cardinality(hours)]) IS NOT TRUE
                              THEN 'forecast does not cover the departure'
                              WHEN (prao_internal.unit_scale(prao_internal.unit_name(unit)) ->> 0 = 'length'
                                    OR unit = 'mm/h' AND past LIKE '% mm') IS NOT TRUE
                              THEN 'unit is not a length' END) judged (lack)
$$;

-- It comes before the limits of avoid_weather, and borrows their place in the query to read its own.
CREATE FUNCTION prao_internal.with_slow_weather(q prao_internal.query, given jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    shares float8[] := '{}'::float8[];
    warnings text[];
    part jsonb;
    typed text;
BEGIN
    FOR part IN SELECT prao_internal.option_parts('slow_weather', given, 'typical', '{"snowfall > 2 mm": 0.7}') LOOP
        IF part IS NULL THEN
            SELECT * INTO part, warnings FROM prao_internal.typical_slowing(q.first_hour);
            q.warnings := q.warnings || warnings;
        END IF;
        FOREACH typed IN ARRAY prao_internal.keys_of(part) LOOP
            IF (substring(part ->> typed FROM '^[0-9]{1,30}(?:[.][0-9]{1,30})?$')::numeric <@ numrange(0, 1, '(]')) IS NOT TRUE THEN
                PERFORM prao_internal.refuse(format('slow_weather gives %L the share %s', typed, left((part -> typed)::text, 60)),
                                             'Give a share of the speed, above 0 and at most 1. To close roads, use avoid_weather.');
            ELSIF cardinality(shares) = 32 THEN
                PERFORM prao_internal.refuse('slow_weather has more than 32 limits, which is the limit', 'Give fewer.', '54000');
            END IF;
            shares := shares || (part ->> typed)::float8;
            q := prao_internal.with_typed_limit(q, typed);
        END LOOP;
    END LOOP;
    SELECT array_agg(q.limits[n] ORDER BY shares[n], n), array_agg(shares[n] ORDER BY shares[n], n)
    INTO q.slow_limits, q.slow_shares FROM generate_subscripts(shares, 1) n WHERE shares[n] < 1;
    q.limits := '{}';
    RETURN q;
END $$;
