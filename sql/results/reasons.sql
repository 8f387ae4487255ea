-- Why an answer is not `optimal`, in words.

CREATE FUNCTION prao_internal.road_at(name text, edge bigint, line geometry) RETURNS text LANGUAGE sql STABLE
RETURN format('%sedge %s at (%s, %s)', name || ', ', edge, round(ST_X(ST_StartPoint(line))::numeric, 4),
              round(ST_Y(ST_StartPoint(line))::numeric, 4));

-- The first rule of one kind that the fastest road breaks, and where.
CREATE FUNCTION prao_internal.rule_reason(q prao_internal.query, a prao_internal.answer, kind text, joint text)
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT concat_ws(' ', detail, joint, prao_internal.road_at(name, edge, geom))
    FROM prao_internal.broken_rules(q, a.edges, a.forward, a.from_x, a.to_x, a.engine)
    JOIN prao_internal.passages(a.edges, a.forward, a.from_x, a.to_x) USING (seq)
    WHERE cause = kind ORDER BY seq, detail LIMIT 1
$$;

-- A time that a driver is to go by is never rounded down.
CREATE FUNCTION prao_internal.utc_or_after(moment timestamptz) RETURNS text LANGUAGE sql STABLE
RETURN prao_internal.utc(moment + interval '0.999999 seconds');

-- It leads with what to do. Of the first and last closed passages of the fastest road, it names the one that stays
-- closed longer.
CREATE FUNCTION prao_internal.timing_reason(q prao_internal.query, a prao_internal.answer, budget text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    advice CONSTANT text := 'leave at ' || prao_internal.utc_or_after(prao_internal.moment(q.first_hour, a.through_leave_us))
        || ' and arrive at ' || prao_internal.utc_or_after(prao_internal.moment(q.first_hour, a.through_arrival_us));
    met record;
    what text;
BEGIN
    SELECT cause, detail, prao_internal.moment(q.first_hour, until_us) AS until, name, edge, geom INTO met
    FROM unnest(a.hindrances) JOIN prao_internal.passages(a.edges, a.forward, a.from_x, a.to_x) USING (seq)
    ORDER BY until_us - a.enters_us[seq] DESC NULLS FIRST, seq, cause, detail LIMIT 1;
    what := CASE met.cause WHEN 'closure' THEN 'a closure' WHEN 'turn' THEN 'a turn restriction' ELSE 'weather' END;
    RETURN concat(
        advice || '; as asked, ', CASE WHEN q.driver IS NOT NULL THEN 'with the driver''s rests, ' END,
        CASE WHEN a.status = 'no_route' THEN 'cut off by ' || what
             WHEN advice IS NOT NULL THEN 'no way round ' || replace(what, 'weather', 'the weather') || ' was found'
             ELSE budget || ' with no way round ' || replace(what, 'weather', 'the weather') END,
        format(': %s closes %s ', met.detail, prao_internal.road_at(met.name, met.edge, met.geom)),
        coalesce('until ' || prao_internal.utc_or_after(met.until),
                 CASE met.cause WHEN 'weather' THEN 'to the end of the forecast' ELSE 'with no end' END),
        CASE WHEN a.stopping_arrival_us < coalesce(a.through_arrival_us, 'Infinity') THEN format(
            '; with stops %s it would arrive at %s', CASE WHEN q.wait THEN 'at any vertex' ELSE '(wait => true)' END,
            prao_internal.utc_or_after(prao_internal.moment(q.first_hour, a.stopping_arrival_us))) END);
END $$;

-- Those on the fastest road, then the rest, which may be what closes the other ways.
CREATE FUNCTION prao_internal.keywords_in_the_way(q prao_internal.query, a prao_internal.answer) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT concat(string_agg(quote_literal(name), ', ' ORDER BY name) FILTER (WHERE met),
                  ', with ' || string_agg(quote_literal(name), ', ' ORDER BY name) FILTER (WHERE NOT met)
                      || ' also avoided')
    FROM (SELECT name, name IN (SELECT word FROM prao.edge, prao_internal.avoided_words(keywords, q.avoid) word
                                WHERE id = ANY (a.edges)
                                UNION
                                SELECT keyword FROM prao_internal.forbidden_turns(q, a.edges, a.forward)) IS TRUE AS met
          FROM prao.keyword WHERE name = ANY (q.avoid || 'no_hazmat'::text)) known
    WHERE met OR name IN (SELECT prao_internal.avoided_words(q.avoid, q.avoid))
$$;

CREATE FUNCTION prao_internal.reason(q prao_internal.query, a prao_internal.answer) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    budget CONSTANT text := format('the budget of %s labels ran out',
                                   least(q.max_labels, (prao_internal.ceiling()).max_labels));
BEGIN
    CASE coalesce(a.cause, a.status)
        WHEN 'feasible' THEN
            IF a.stats -> 'rank' > '1' THEN
                RETURN concat('an alternative to the best route', ', by ' || (a.stats ->> 'main_road'));
            ELSIF q.arrive_by_us IS NOT NULL THEN
                RETURN budget || '; this is in time, and a later departure may be too';
            ELSIF q.driver IS NOT NULL AND a.weight_us IS NULL AND (q.traffic OR q.slow_limits IS NOT NULL) THEN
                RETURN format('resting at other times might meet a better pace; no route takes less than %s s',
                              floor((a.lower_bound_us - q.start_us) / 1e6));
            ELSIF a.weight_us IS NOT NULL THEN
                RETURN format('%s; no route weighs less than %s s', budget, floor(a.least_weight_us / 1e6));
            END IF;
            RETURN format('%s; no route takes less than %s s', budget, floor((a.lower_bound_us - q.start_us) / 1e6));
        WHEN 'not_connected' THEN
            RETURN CASE WHEN q.stranded THEN q.blockage ELSE 'not connected: ' || coalesce(
                q.blockage, prao_internal.blockage_between(q), 'no road leads from the source to the target') END;
        WHEN 'area' THEN
            RETURN 'cut off by the avoided area';
        WHEN 'vehicle' THEN
            RETURN 'cut off by the vehicle''s ' || prao_internal.rule_reason(q, a, 'vehicle', 'on');
        WHEN 'turns' THEN
            RETURN 'cut off by turn restrictions: ' || prao_internal.rule_reason(q, a, 'turn', 'into') || CASE
                WHEN q.u_turns OR q.came_by IS NULL AND q.heading IS NULL THEN ''
                ELSE '; it may not turn round where it starts, and u_turns would let it at a junction or a dead end' END;
        WHEN 'hours' THEN
            RETURN prao_internal.hours_reason(q, a, budget);
        WHEN 'deadline' THEN
            RETURN concat('too late for arrive_by: the earliest arrival ', CASE a.status WHEN 'undecided' THEN 'that was found ' END, 'is ',
                          prao_internal.utc_or_after(prao_internal.moment(q.first_hour, a.enters_us[cardinality(a.enters_us)])),
                          ', and the margin is ' || prao_internal.in_hours(nullif(q.margin_us, 0)));
        WHEN 'timing' THEN
            RETURN prao_internal.timing_reason(q, a, budget);
        ELSE
            RETURN concat('cut off by the keywords ', prao_internal.keywords_in_the_way(q, a),
                          CASE WHEN a.cause = 'keywords_and_area' THEN ' together with the avoided area' END);
    END CASE;
END $$;
