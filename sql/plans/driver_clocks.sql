-- A driver's hours between two positions. Nothing is known of that time but its length, so doubt counts against the driver.

-- When the vehicle is due to be in one part of its plan.
CREATE TYPE prao_internal.due_part AS (part integer, kind text, from_s float8, until_s float8, from_x float8, to_x float8);

CREATE FUNCTION prao_internal.clocks_of(rules prao_internal.hours_rule[]) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_agg(jsonb_build_object('driven_s', round(driven_us::numeric / 1000000, 6), 'on_duty_s', round(on_duty_us::numeric / 1000000, 6),
                                        'stood_s', round(stood_us::numeric / 1000000, 6)) ORDER BY ordinality)
    FROM unnest(rules) WITH ORDINALITY
$$;

-- `kind` is that of a part of a plan, or a queue, which is standing where nobody can rest.
CREATE FUNCTION prao_internal.clocks_run(rules prao_internal.hours_rule[], kind text, lasts_s float8) RETURNS prao_internal.hours_rule[]
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    lasts_us CONSTANT float8 := round(lasts_s * 1e6);
    rule prao_internal.hours_rule;
BEGIN
    FOR n IN 1 .. CASE WHEN lasts_us > 0 THEN cardinality(rules) ELSE 0 END LOOP
        rule := rules[n];
        rule.driven_us := rule.driven_us + CASE kind WHEN 'drive' THEN lasts_us ELSE 0 END;
        rule.on_duty_us := rule.on_duty_us + lasts_us;
        rule.stood_us := CASE WHEN kind IN ('drive', 'queue') OR kind = 'service' AND NOT rule.counts_service THEN 0 ELSE rule.stood_us + lasts_us END;
        -- Seconds since 1970 are a little coarser than the plan's own clock.
        IF rule.stood_us >= rule.rest_us - 10 THEN
            rule.driven_us := 0;
            rule.on_duty_us := 0;
        END IF;
        rules[n] := rule;
    END LOOP;
    RETURN rules;
END $$;

-- The vehicle took elapsed_s to get into the last of these parts, and is late_s late. Time that it lost counts as driving. Time that
-- it gained may have been up to a tenth of the driving, and the rest may have been cut from any one stand.
CREATE FUNCTION prao_internal.clocks_along(
    rules prao_internal.hours_rule[], due prao_internal.due_part[], elapsed_s float8, late_s float8, went_back boolean)
RETURNS prao_internal.hours_rule[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    reached_s CONSTANT float8 := (due[1]).from_s + elapsed_s - late_s;
    driving_s CONSTANT float8 := (SELECT coalesce(sum(least(until_s, reached_s) - from_s), 0) FROM unnest(due) WHERE kind = 'drive');
    gained_s CONSTANT float8 := greatest(-late_s, 0);
    cut_s CONSTANT float8 := greatest(gained_s - driving_s / 10, 0);
    p prao_internal.due_part;
    lasts_s float8;
BEGIN
    IF went_back THEN
        RETURN prao_internal.clocks_run(rules, 'drive', elapsed_s);
    END IF;
    FOREACH p IN ARRAY due LOOP
        lasts_s := CASE p.part WHEN (due[cardinality(due)]).part THEN reached_s ELSE p.until_s END - p.from_s;
        rules := prao_internal.clocks_run(rules, p.kind, CASE p.kind WHEN 'drive' THEN lasts_s * least(1, elapsed_s / nullif(driving_s, 0))
                                                                     ELSE lasts_s - cut_s END);
    END LOOP;
    RETURN prao_internal.clocks_run(rules, 'drive', late_s);
END $$;

-- With the driver's own figures in place of those that were worked out. One that is left out is only made to agree with them.
CREATE FUNCTION prao_internal.clocks_given(request jsonb, rules prao_internal.hours_rule[], driver jsonb) RETURNS prao_internal.hours_rule[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    given prao_internal.hours_rule[];
    left_us float8;
    rule prao_internal.hours_rule;
BEGIN
    PERFORM prao_internal.check_keys('driver', driver, '{since_break, since_rest, on_duty, left_this_week}', '{"since_break": "2 h"}');
    driver := jsonb_strip_nulls(driver);
    left_us := prao_internal.driver_time_us(driver, 'left_this_week');
    IF rules IS NULL OR left_us IS NOT NULL AND (rules[cardinality(rules)]).name <> 'week' THEN
        PERFORM prao_internal.refuse(format('the plan was made with no %s', CASE WHEN rules IS NULL THEN 'driver' ELSE 'left_this_week' END),
                                     'Leave that out, or store the plan again with it.');
    END IF;
    given := prao_internal.with_time_worked(prao_internal.hours_rules(prao_internal.driver_object(request #> '{options, driver}') -> 'rules'), driver);
    FOR n IN 1 .. cardinality(rules) LOOP
        rule := rules[n];
        IF rule.name = 'week' THEN
            rule.driven_us := coalesce(greatest(rule.driving_us - left_us, 0 * left_us), rule.driven_us);
        ELSE
            rule.driven_us := CASE
                WHEN driver ? (CASE WHEN n = 1 AND (cardinality(given) > 1 OR driver ? 'since_break') THEN 'since_break' ELSE 'since_rest' END)
                THEN (given[n]).driven_us
                WHEN n = 1 THEN least(rule.driven_us, prao_internal.driver_time_us(driver, 'since_rest'))
                ELSE greatest(rule.driven_us, (given[n]).driven_us) END;
            rule.on_duty_us := greatest(CASE WHEN driver ? 'on_duty' THEN (given[n]).on_duty_us ELSE rule.on_duty_us END, rule.driven_us);
            -- Driving that was not known of came out of the present stand. A rest that the figures deny has not been had.
            rule.stood_us := CASE WHEN rule.stood_us >= rule.rest_us - 10 AND rule.driven_us + rule.on_duty_us * (rule.within_us IS NOT NULL)::integer > 0 THEN 0
                                  ELSE greatest(rule.stood_us - greatest(rule.driven_us - (rules[n]).driven_us, 0), 0) END;
        END IF;
        rules[n] := rule;
    END LOOP;
    RETURN rules;
END $$;
