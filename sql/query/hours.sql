-- The option `driver`. docs/hours.md gives the rules and their sources.

CREATE FUNCTION prao_internal.legal_hours(name text) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN CASE name
    WHEN 'eu' THEN '[{"driving": "4 h 30", "rest": "45 min"}, {"driving": "9 h", "within": "13 h", "rest": "11 h"}]'
    WHEN 'us' THEN '[{"driving": "8 h", "rest": "30 min"}, {"driving": "11 h", "within": "14 h", "rest": "10 h"}]' END::jsonb;

-- Such as 4 h 30, 9 h or 45 min. It is rounded down.
CREATE FUNCTION prao_internal.in_hours(time_us float8) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE WHEN time_us < 6e7 THEN floor(time_us / 1e6) || ' s' WHEN time_us < 3.6e9 THEN floor(time_us / 6e7) || ' min'
            ELSE floor(time_us / 3.6e9) || ' h' || coalesce(' ' || lpad(nullif(floor(time_us / 6e7)::bigint % 60, 0)::text, 2, '0'), '') END;

CREATE FUNCTION prao_internal.check_keys(name text, given jsonb, known text[], example text) RETURNS void
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF jsonb_typeof(given) <> 'object' THEN
        PERFORM prao_internal.refuse(format('%s is %s, not a JSON object', name, left(given::text, 60)), format('Write it like %s.', example));
    ELSIF given - known <> '{}' THEN
        PERFORM prao_internal.refuse(format('%s has no %L', name, (prao_internal.keys_of(given - known))[1]),
                                     format('Give any of %s.', array_to_string(known, ', ')));
    END IF;
END $$;

-- For a fresh driver, with the shortest rest first.
CREATE FUNCTION prao_internal.hours_rules(given jsonb) RETURNS prao_internal.hours_rule[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    example CONSTANT text := '{"driving": "4 h", "rest": "30 min"}';
    listed CONSTANT jsonb := coalesce(prao_internal.legal_hours(lower(given #>> '{}')), given);
    rules prao_internal.hours_rule[];
    rule prao_internal.hours_rule;
    typed jsonb;
BEGIN
    IF (CASE WHEN jsonb_typeof(listed) = 'array' THEN jsonb_array_length(listed) BETWEEN 1 AND 4 END) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('the driver''s rules are %s', coalesce(left(given::text, 60), 'not given')),
                                     format('Give "eu", "us", or a list of up to 4 like [%s].', example));
    END IF;
    FOR typed IN SELECT jsonb_array_elements(listed) LOOP
        PERFORM prao_internal.check_keys('a driver''s rule', typed, '{driving, rest, within}', example);
        rule.driving_us := prao_internal.duration_us('a rule''s driving', typed ->> 'driving', '1 s', '30 days');
        rule.rest_us := prao_internal.duration_us('a rule''s rest', typed ->> 'rest', '1 s', '30 days');
        rule.within_us := CASE WHEN typed ->> 'within' IS NOT NULL
                               THEN prao_internal.duration_us('a rule''s within', typed ->> 'within', '1 s', '30 days') END;
        rules := rules || rule;
    END LOOP;
    RETURN ARRAY(
        SELECT (name, driving_us, rest_us, within_us, format('%s of driving before a %s', prao_internal.in_hours(driving_us), name),
                prao_internal.in_hours(within_us) || ' on duty before a ' || name, n = 1 AND lower(given #>> '{}') = 'us', 0, 0, rest_us
               )::prao_internal.hours_rule
        FROM (SELECT driving_us, rest_us, within_us, row_number() OVER (ORDER BY rest_us, driving_us) AS n FROM unnest(rules)) sorted,
             LATERAL (SELECT CASE WHEN n = 1 AND (cardinality(rules) > 1 OR rest_us < 3 * 3.6e9) THEN 'break' ELSE 'daily rest' END)
                 named (name)
        ORDER BY n);
END $$;

CREATE FUNCTION prao_internal.driver_time_us(driver jsonb, name text) RETURNS float8 LANGUAGE sql STABLE
RETURN CASE WHEN driver ->> name IS NOT NULL THEN prao_internal.duration_us(name, driver ->> name, '0', '30 days') END;

-- What is left out is the least that it can be.
CREATE FUNCTION prao_internal.with_time_worked(rules prao_internal.hours_rule[], driver jsonb) RETURNS prao_internal.hours_rule[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    break_us CONSTANT float8 := prao_internal.driver_time_us(driver, 'since_break');
    rest_us CONSTANT float8 := coalesce(prao_internal.driver_time_us(driver, 'since_rest'), break_us, 0);
    duty_us CONSTANT float8 := coalesce(prao_internal.driver_time_us(driver, 'on_duty'), rest_us);
    rule prao_internal.hours_rule;
BEGIN
    IF break_us > rest_us THEN
        PERFORM prao_internal.refuse(format('since_break is %s, which is more than since_rest', driver -> 'since_break'),
                                     'A rest is a break too, so since_rest is at least since_break.');
    ELSIF rest_us > duty_us THEN
        PERFORM prao_internal.refuse(format('on_duty is %s, which is less than the time driven', driver -> 'on_duty'),
                                     'Give all the time since the last daily rest ended.');
    END IF;
    FOR n IN 1 .. CASE WHEN duty_us > 0 THEN cardinality(rules) ELSE 0 END LOOP
        rule := rules[n];
        rule.driven_us := CASE WHEN n > 1 THEN rest_us ELSE coalesce(break_us, CASE cardinality(rules) WHEN 1 THEN rest_us ELSE 0 END) END;
        rule.on_duty_us := duty_us;
        rule.stood_us := 0;
        rules[n] := rule;
    END LOOP;
    RETURN rules;
END $$;

-- Those that a tour carries from one leg to the next: an object for each rule.
CREATE FUNCTION prao_internal.with_clocks(rules prao_internal.hours_rule[], clocks jsonb) RETURNS prao_internal.hours_rule[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    rule prao_internal.hours_rule;
BEGIN
    IF (CASE WHEN jsonb_typeof(clocks) = 'array' THEN jsonb_array_length(clocks) = cardinality(rules) END) IS NOT TRUE THEN
        PERFORM prao_internal.refuse('the driver''s clocks do not fit the rules', 'Give those of a trip''s stats, or leave them out.');
    END IF;
    FOR n IN 1 .. cardinality(rules) LOOP
        rule := rules[n];
        rule.driven_us := round(1e6 * prao_internal.number_option('driven_s', clocks -> (n - 1) ->> 'driven_s', 0, 1e10, false));
        rule.on_duty_us := round(1e6 * prao_internal.number_option('on_duty_s', clocks -> (n - 1) ->> 'on_duty_s', 0, 1e10, false));
        rule.stood_us := round(1e6 * prao_internal.number_option('stood_s', clocks -> (n - 1) ->> 'stood_s', 0, 1e10, false));
        rules[n] := rule;
    END LOOP;
    RETURN rules;
END $$;

-- The name of some rules stands for a fresh driver under them.
CREATE FUNCTION prao_internal.driver_object(driver jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN CASE WHEN jsonb_typeof(driver) IN ('string', 'array') THEN jsonb_build_object('rules', driver) ELSE driver END;

CREATE FUNCTION prao_internal.with_driver(q prao_internal.query, given jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    driver CONSTANT jsonb := prao_internal.driver_object(given);
    week_us float8;
BEGIN
    PERFORM prao_internal.check_keys('driver', driver, '{rules, since_break, since_rest, on_duty, left_this_week, clocks}',
                                     '{"rules": "eu", "since_break": "2 h"}');
    q.driver := prao_internal.with_time_worked(prao_internal.hours_rules(driver -> 'rules'), driver);
    week_us := prao_internal.driver_time_us(driver, 'left_this_week');
    IF week_us IS NOT NULL THEN
        q.driver := q.driver || ROW('week', week_us, NULL, NULL, prao_internal.in_hours(week_us) || ' of driving left this week', NULL,
                                    false, 0, 0, 0)::prao_internal.hours_rule;
    END IF;
    IF driver ? 'clocks' THEN
        q.driver := prao_internal.with_clocks(q.driver, driver -> 'clocks');
    END IF;
    q.carrier_bitmap := prao_internal.bitmap_of(prao_internal.carriers());
    IF q.stop_at IS NULL THEN
        q.stop_at := '{parking}';
        q.stop_bitmap := coalesce(prao_internal.bitmap_of(q.stop_at), '{}');
    END IF;
    RETURN q;
END $$;
