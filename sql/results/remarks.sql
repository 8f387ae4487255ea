-- What the caller should be told of an answer. SQL raises these, a trip's `stats` hold them, and the Python client passes
-- them on.

CREATE FUNCTION prao_internal.doubted_roads(q prao_internal.query, a prao_internal.answer) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    warnings text[] := '{}'::text[];
BEGIN
    IF q.doubted IS NOT NULL THEN
        warnings := ARRAY(
            SELECT format('this route takes edge %s, which may be closed to the vehicle: avoid %L to keep off such roads',
                          min(id), word)
            FROM prao.edge, unnest(q.doubted) word
            WHERE id = ANY (a.edges) AND word = ANY (keywords) AND word <> ALL (q.avoid) GROUP BY word ORDER BY word);
    END IF;
    IF q.truck_rules THEN
        warnings := warnings || ARRAY(
            SELECT format('this route breaks a rule for trucks on edge %s (%s): avoid ''no_truck'' to obey such rules', edge, rule)
            FROM prao_internal.truck_rules_broken(q, a));
    END IF;
    RETURN warnings;
END $$;

CREATE FUNCTION prao_internal.ignored_traffic(q prao_internal.query, engine text) RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN CASE WHEN q.traffic AND engine IS DISTINCT FROM 'python' THEN ARRAY[
    'the plpgsql engine has not applied the stored traffic, so the vehicle may be later than this: '
    'use the Python API or the commands with the engine auto, or set the option traffic to false'] END;

CREATE FUNCTION prao_internal.warnings_about(q prao_internal.query, a prao_internal.answer) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    a.warnings := q.warnings || prao_internal.ignored_traffic(q, a.engine);
    IF a.cause IS NOT NULL THEN
        RETURN a.warnings;
    END IF;
    IF a.unknown_us > 0 THEN
        a.warnings := a.warnings || format('%s s of this route is driven with no forecast for the place or the hour',
                                           ceil(a.unknown_us / 1e6));
    END IF;
    IF a.slow_unknown_us > 0 THEN
        a.warnings := a.warnings || format('%s s of this route is timed with no forecast of slow_weather for the place or the hour',
                                           ceil(a.slow_unknown_us / 1e6));
    END IF;
    IF (a.stops).unknown_us > 0 THEN
        a.warnings := a.warnings || format('%s s of this route is stood with no forecast for the place or the hour',
                                           ceil((a.stops).unknown_us / 1e6));
    END IF;
    a.warnings := a.warnings || (a.stops).at_start;
    IF q.doubted IS NOT NULL OR q.truck_rules THEN
        a.warnings := a.warnings || prao_internal.doubted_roads(q, a);
    END IF;
    RETURN a.warnings;
END $$;

CREATE FUNCTION prao_internal.low_confidence(q prao_internal.query, a prao_internal.answer) RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN CASE WHEN coalesce(a.doubtful, (a.stops).doubtful) IS NOT NULL THEN ARRAY[
    'this route meets ' || (q.limits[coalesce(a.doubtful, (a.stops).doubtful)]).label || ', and is allowed only because the confidence is low'] END;

CREATE FUNCTION prao_internal.with_remarks(q prao_internal.query, a prao_internal.answer) RETURNS prao_internal.answer
LANGUAGE plpgsql STABLE AS $$
BEGIN
    a.warnings := prao_internal.warnings_about(q, a);
    a.notices := '{}';
    IF a.cause IS NOT NULL THEN
        RETURN a;
    END IF;
    IF coalesce(a.forced, q.forced) IS NOT NULL THEN
        a.notices := a.notices || 'this route passes through roads for local access, because no others lead to its target'::text;
    END IF;
    IF q.stop_at IS NOT NULL THEN
        a.notices := a.notices || ARRAY(
            SELECT 'this route drives a road twice, since it may stand only where stop_at allows'::text
            FROM unnest(a.edges, a.forward) arc (edge, way) HAVING count(*) > count(DISTINCT (edge, way AND q.turning)));
    END IF;
    IF q.driver IS NOT NULL OR prao_internal.takes_us(q, a) > prao_internal.longest_stint_us() THEN
        a.notices := a.notices || prao_internal.hours_notices(q, a);
    END IF;
    a.notices := a.notices || prao_internal.low_confidence(q, a);
    RETURN a;
END $$;

-- `label` says which of several trips it is.
CREATE FUNCTION prao_internal.tell(q prao_internal.query, a prao_internal.answer, label text DEFAULT NULL) RETURNS void
LANGUAGE plpgsql STABLE AS $$
DECLARE
    outcome CONSTANT text := concat(label || ': ', a.status, ': ', a.reason);
BEGIN
    IF label IS NULL THEN
        PERFORM prao_internal.warn(q, a.warnings, a.notices);
    ELSE
        PERFORM prao_internal.warn(q, prao_internal.prefixed(label, a.warnings), prao_internal.prefixed(label, a.notices));
    END IF;
    IF a.status = 'undecided' THEN
        PERFORM prao_internal.insist(q, ARRAY[outcome]);
        RAISE WARNING '%', outcome USING HINT = CASE WHEN q.wait THEN 'Name more places in stop_at' ELSE 'Allow stops' END
                                                || ', or raise the option max_labels.';
    ELSIF a.status <> 'optimal' THEN
        RAISE NOTICE '%', outcome;
    END IF;
END $$;

CREATE FUNCTION prao_internal.announce(q prao_internal.query, a prao_internal.answer) RETURNS prao_internal.answer
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF a.status = 'optimal' AND q.warnings = '{}' AND a.unknown_us = 0 AND a.doubtful IS NULL AND a.stops IS NULL
        AND q.doubted IS NULL AND q.truck_rules IS NOT TRUE AND a.forced IS NULL AND q.stop_at IS NULL
        AND q.traffic IS NOT TRUE AND q.slow_limits IS NULL AND q.driver IS NULL
        AND prao_internal.takes_us(q, a) <= prao_internal.longest_stint_us() THEN
        RETURN a;
    END IF;
    a := prao_internal.with_remarks(q, a);
    PERFORM prao_internal.tell(q, a);
    RETURN a;
END $$;

-- Each of a fleet's remarks, in words.
CREATE FUNCTION prao_internal.fleet_remarks() RETURNS TABLE (remark integer, is_warning boolean, words text)
LANGUAGE sql IMMUTABLE AS $$
    VALUES (prao_internal.remarks(no_forecast => true), true, 'driven or stood in part with no forecast for the place or the hour'),
           (prao_internal.remarks(low_confidence => true), false, 'past a limit, and allowed only because the confidence is low'),
           (prao_internal.remarks(doubted_road => true), true,
            'on roads that may be closed to the vehicle; avoid ''unknown_limit'' and ''no_truck'' to keep off them'),
           (prao_internal.remarks(danger_at_start => true), true,
            'the vehicle stands at its start in weather past a limit, or in a closed area')
$$;

CREATE FUNCTION prao_internal.remark_on(q prao_internal.query, routes text, is_warning boolean, words text) RETURNS void
LANGUAGE sql STABLE
RETURN prao_internal.warn(q, CASE WHEN is_warning THEN ARRAY[routes || ': ' || words] END,
                          CASE WHEN NOT is_warning THEN ARRAY[routes || ': ' || words] END);
