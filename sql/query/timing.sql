-- A query's timing: times in its options, `stop_at`, and the same query at other times or at none.

-- `lowest` and `highest` are intervals, as an error shows them.
CREATE FUNCTION prao_internal.duration_us(name text, typed text, lowest text, highest text) RETURNS float8 LANGUAGE plpgsql STABLE AS $$
DECLARE
    amount interval;
BEGIN
    BEGIN
        -- A bare number would be seconds, where minutes are more likely meant. The comma of 1,200 s may be no decimal one.
        amount := CASE WHEN typed ~ '^[ 0-9.,:a-zA-Z]+$' AND typed !~ '^[ 0-9.,]*[1-9][ 0-9.,]*$'
                            AND typed !~ '[1-9][0-9]*,[0-9]{3}(?![0-9])'
                       THEN regexp_replace(replace(typed, ',', '.'), '^ *([0-9]+) *(?:h|hrs?|hours?) *([0-9]+) *$', E'\\1 h \\2 min', 'i')::interval END;
    EXCEPTION WHEN data_exception THEN
        NULL;
    END;
    IF (amount BETWEEN lowest::interval AND highest::interval) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('%s is %L', name, left(typed, 60)), format(
            'Give a time of %s %s with its unit, such as "15 min".', coalesce(nullif(lowest, '0') || ' to', 'up to'), highest));
    END IF;
    RETURN extract(epoch FROM amount) * 1000000;
END $$;

-- A time in an option must have its offset, since the option is read again in other sessions.
CREATE FUNCTION prao_internal.instant(name text, typed text) RETURNS timestamptz LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    BEGIN
        IF typed ~* '^[1-8][0-9]{3}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9:.]+ ?(Z|UTC|[-+][0-9:]{2,8})$' THEN
            RETURN typed::timestamptz;
        END IF;
    EXCEPTION WHEN data_exception THEN
        NULL;
    END;
    PERFORM prao_internal.refuse(format('%s is %L', name, left(typed, 60)), 'Give a time with its offset, such as 2027-01-05T14:00+01:00.');
    RETURN NULL;
END $$;

CREATE FUNCTION prao_internal.with_stop_at(q prao_internal.query, words jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    named CONSTANT prao_internal.query := prao_internal.keyword_option('stop_at', words, '["parking"]');
BEGIN
    q.stop_at := named.avoid;
    q.stop_bitmap := named.avoid_bitmap;
    q.warnings := q.warnings || named.warnings;
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.is_timed(q prao_internal.query) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN cardinality(q.limits) > 0 OR q.closing;

-- The same trip, with no road closed by the time, and no driver or deadline. What slows the vehicle stays.
CREATE FUNCTION prao_internal.untimed(q prao_internal.query) RETURNS prao_internal.query LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    q.limits := '{}';
    q.closing := false;
    q.wait := false;
    q.stop_at := NULL;
    q.driver := NULL;
    q.arrive_by_us := NULL;
    RETURN q;
END $$;

-- The same, but for the closures that have no end.
CREATE FUNCTION prao_internal.with_lasting_closures(q prao_internal.query) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    eased prao_internal.query := prao_internal.untimed(q);
BEGIN
    eased.lasting_only := true;
    eased.closing := q.closing AND EXISTS (
        SELECT FROM prao_internal.bare_closures() c
        WHERE prao_internal.is_lasting(c) AND prao_internal.closure_binds(id, keyword, q.avoid, q.sizes));
    RETURN eased;
END $$;

-- The same query at a later time. That may be past the forecast, whose hours then count as unknown.
CREATE FUNCTION prao_internal.put_off(q prao_internal.query, leaves_at timestamptz) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    hour CONSTANT integer := floor(extract(epoch FROM leaves_at) / 3600);
BEGIN
    -- Under a limit the engines need an hour before the horizon: with none, every road is shut in all of them.
    q.horizon := greatest(q.first_hour + q.horizon - hour, least(q.horizon, 1));
    q.arrive_by_us := q.arrive_by_us - (hour - q.first_hour) * 3.6e9;
    q.first_hour := hour;
    q.start_us := prao_internal.clock_us(hour, leaves_at);
    q.depart_us := q.start_us;
    -- A query looks only a day ahead for stale hours.
    IF NOT EXISTS (SELECT FROM unnest(q.warnings) warning WHERE warning LIKE '% is stale: %') THEN
        q.warnings := q.warnings || ARRAY(
            SELECT warning FROM prao_internal.weather_window, unnest(prao_internal.stale_warnings(q, id, name)) warning
            WHERE id IN (SELECT variable FROM unnest(q.limits || q.slow_limits)) ORDER BY name);
    END IF;
    q.warnings := prao_internal.with_stale_feeds(q);
    RETURN q;
END $$;

-- A forecast's age is taken at the departure. For a plan that is being driven now, it is taken now too.
CREATE FUNCTION prao_internal.under_way(q prao_internal.query, takes_us float8) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF prao_internal.clock_us(q.first_hour, now()) - q.start_us BETWEEN 0 AND takes_us + q.margin_us THEN
        q.warnings := (prao_internal.put_off(q, now())).warnings;
    END IF;
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.most_slack_us(q prao_internal.query) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN greatest(3 * 3.6e9, q.margin_us);

CREATE FUNCTION prao_internal.with_slack(q prao_internal.query) RETURNS prao_internal.query LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    q.slack_us := CASE WHEN prao_internal.is_timed(q) OR q.options ?| '{driver, arrive_by, windows}'
                       THEN prao_internal.most_slack_us(q) END;
    RETURN q;
END $$;
