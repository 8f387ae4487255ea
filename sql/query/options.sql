-- A query's defaults, the options that change them, and the owner's ceilings on those.

-- Immutable, so that it is worked out once when its caller is planned.
CREATE FUNCTION prao_internal.default_query() RETURNS prao_internal.query LANGUAGE sql IMMUTABLE
RETURN json_populate_record(NULL::prao_internal.query, '{
    "engine": "auto", "max_labels": 25000, "max_snap_m": 5000, "cache_mb": 256, "max_age_h": 24, "disabled": [],
    "parts": [], "split_edges": [], "avoid": [], "avoid_bitmap": [], "area_edges": [], "limits": [], "horizon": 0,
    "vehicle": [], "turning": false, "u_turns": false, "local_bitmap": [], "local_penalty_us": 0, "warnings": [],
    "closing": false, "margin_us": 0, "depart_us": 0, "long_search": 4096, "driving_weight": 1
}');

CREATE FUNCTION prao_internal.number_option(name text, typed text, lowest numeric, highest numeric, whole boolean)
RETURNS numeric LANGUAGE plpgsql STABLE AS $$
DECLARE
    amount CONSTANT numeric := CASE WHEN typed ~ '^-?[0-9]{1,30}([.][0-9]{1,30})?$' THEN typed::numeric END;
BEGIN
    IF (amount BETWEEN lowest AND highest AND (NOT whole OR amount = trunc(amount))) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(
            format('%s is %L', name, typed),
            format('Give a %snumber from %s to %s.', CASE WHEN whole THEN 'whole ' END, lowest, highest));
    END IF;
    RETURN amount;
END $$;

CREATE FUNCTION prao_internal.boolean_option(name text, typed text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (typed IN ('true', 'false')) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('%s is %L', name, typed), 'Give true or false.');
    END IF;
    RETURN typed::boolean;
END $$;

-- The objects of an option that takes one, the name of its `preset`, or a list of those. The preset comes as NULL.
CREATE FUNCTION prao_internal.option_parts(name text, given jsonb, preset text, example text) RETURNS SETOF jsonb
LANGUAGE plpgsql STABLE AS $$
DECLARE
    part jsonb;
BEGIN
    FOR part IN SELECT jsonb_array_elements(CASE jsonb_typeof(given) WHEN 'array' THEN given ELSE jsonb_build_array(given) END) LOOP
        IF jsonb_typeof(part) <> 'object' AND part <> to_jsonb(preset) THEN
            PERFORM prao_internal.refuse(format('%s is %s', name, left(given::text, 60)),
                                         format('Give "%s", or an object like %s.', preset, example));
        END IF;
        RETURN NEXT nullif(part, to_jsonb(preset));
    END LOOP;
END $$;

CREATE FUNCTION prao_internal.ceiling(OUT max_labels integer, OUT cache_mb integer) LANGUAGE plpgsql STABLE AS $$
BEGIN
    SELECT c.max_labels, c.cache_mb INTO max_labels, cache_mb FROM prao.ceiling c;
    IF NOT FOUND THEN
        PERFORM prao_internal.refuse('prao.ceiling is empty',
                                     'Have the owner run INSERT INTO prao.ceiling DEFAULT VALUES.', '55000');
    END IF;
END $$;

-- The engines hold to the ceilings. This tells a caller who has asked for more.
CREATE FUNCTION prao_internal.ceiling_warnings(q prao_internal.query, options jsonb) RETURNS text[]
LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT format('%s is held to %s by prao.ceiling, which only the owner can raise', name, most)
        FROM prao_internal.ceiling() c,
             LATERAL (VALUES ('max_labels', q.max_labels, c.max_labels), ('cache_mb', q.cache_mb, c.cache_mb))
                 option (name, asked, most)
        WHERE asked > most AND options ? name ORDER BY name DESC)
$$;

CREATE FUNCTION prao_internal.with_options(q prao_internal.query, options jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    rules CONSTANT text[] := '{node_keyword, node_weather, node_time, edge_weather, edge_time, pivots, hierarchy,
                               traversal, probe}'::text[];
    name text;
    typed text;
BEGIN
    IF jsonb_typeof(options) <> 'object' THEN
        PERFORM prao_internal.refuse(format('options is %s, not a JSON object', options),
                                     'Write it like {"max_labels": 100000}.');
    END IF;
    FOREACH name IN ARRAY prao_internal.keys_of(options) LOOP
        typed := options ->> name;
        CASE name
            WHEN 'engine' THEN
                IF (typed IN ('auto', 'python', 'plpgsql')) IS NOT TRUE THEN
                    PERFORM prao_internal.refuse(format('there is no engine %L', typed), 'Use auto, python or plpgsql.');
                END IF;
                q.engine := typed;
            WHEN 'max_labels' THEN q.max_labels := prao_internal.number_option(name, typed, 0, 20000000, true);
            WHEN 'long_search' THEN q.long_search := prao_internal.number_option(name, typed, 0, 1000000, true);
            WHEN 'max_snap_m' THEN q.max_snap_m := prao_internal.number_option(name, typed, 0, 1000000, false);
            WHEN 'cache_mb' THEN q.cache_mb := prao_internal.number_option(name, typed, 1, 16384, true);
            WHEN 'max_age_h' THEN q.max_age_h := prao_internal.number_option(name, typed, 0, 1000000, false);
            WHEN 'vehicle' THEN q := prao_internal.with_vehicle(q, options -> name);
            WHEN 'ends_only' THEN q := prao_internal.with_ends_only(q, options -> name);
            WHEN 'stop_at' THEN q := prao_internal.with_stop_at(q, options -> name);
            WHEN 'margin' THEN
                q.margin_us := prao_internal.duration_us(name, typed, '0', '24 hours');
                q.depart_us := q.start_us;
            WHEN 'traffic' THEN q := prao_internal.with_traffic(q, prao_internal.boolean_option(name, typed));
            WHEN 'slow_weather' THEN q := prao_internal.with_slow_weather(q, options -> name);
            WHEN 'penalties' THEN q := prao_internal.with_penalties(q, options -> name);
            WHEN 'driving_weight' THEN q.driving_weight := prao_internal.number_option(name, typed, 1, 1000, false);
            WHEN 'driver' THEN q := prao_internal.with_driver(q, options -> name);
            WHEN 'arrive_by' THEN q.arrive_by_us := prao_internal.clock_us(q.first_hour, prao_internal.instant(name, coalesce(typed, 'null')));
            WHEN 'moving' THEN q.moving := prao_internal.boolean_option(name, typed);
            WHEN 'heading' THEN q.heading := prao_internal.number_option(name, typed, 0, 360, false);
            WHEN 'came_by' THEN q.came_by := prao_internal.number_option(name, typed, -9223372036854775808, 9223372036854775807, true);
            WHEN 'turn_at_stops' THEN PERFORM prao_internal.boolean_option(name, typed);
            WHEN 'windows', 'stop_names' THEN NULL;
            WHEN 'u_turns' THEN q.u_turns := prao_internal.boolean_option(name, typed);
            WHEN 'strict' THEN q.is_strict := prao_internal.boolean_option(name, typed);
            WHEN 'disable' THEN
                IF jsonb_typeof(options -> name) <> 'array' OR NOT options -> name <@ to_jsonb(rules) THEN
                    PERFORM prao_internal.refuse(format('cannot disable %s', typed),
                                                 'Give a list from: ' || array_to_string(rules, ', ') || '.');
                END IF;
                q.disabled := ARRAY(SELECT jsonb_array_elements_text(options -> name));
            ELSE
                PERFORM prao_internal.refuse(format('there is no option %L', name),
                    'The options are vehicle (with its sizes and top_speed), ends_only, u_turns, margin, stop_at, traffic, '
                    'slow_weather, penalties, driving_weight, driver, arrive_by, windows, stop_names, heading, moving, '
                    'turn_at_stops, strict, engine, max_labels, max_snap_m, max_age_h, cache_mb, long_search and disable.');
        END CASE;
    END LOOP;
    IF options ?| '{max_labels, cache_mb}' THEN
        q.warnings := q.warnings || prao_internal.ceiling_warnings(q, options);
    END IF;
    RETURN q;
END $$;
