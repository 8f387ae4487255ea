-- The options `margin` and `stop_at`.

CREATE FUNCTION prao_internal.margin_us(typed text) RETURNS float8 LANGUAGE plpgsql STABLE AS $$
DECLARE
    margin interval;
BEGIN
    BEGIN
        -- A bare number would be seconds, where minutes are more likely meant. The comma of 1,200 s may be no decimal one.
        margin := CASE WHEN typed ~ '^[ 0-9.,:a-zA-Z]+$' AND typed !~ '^[ 0-9.,]*[1-9][ 0-9.,]*$'
                            AND typed !~ '[1-9][0-9]*,[0-9]{3}(?![0-9])'
                       THEN replace(typed, ',', '.')::interval END;
    EXCEPTION WHEN data_exception THEN
        NULL;
    END;
    IF (margin BETWEEN '0' AND '24 hours') IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('margin is %L', left(typed, 60)),
                                     'Give a time of up to 24 hours with its unit, such as "15 min".');
    END IF;
    RETURN extract(epoch FROM margin) * 1000000;
END $$;

CREATE FUNCTION prao_internal.with_stop_at(q prao_internal.query, words jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    named CONSTANT prao_internal.query := prao_internal.keyword_option('stop_at', words, '["parking"]');
BEGIN
    q.stop_at := named.avoid;
    q.warnings := q.warnings || named.warnings;
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.is_timed(q prao_internal.query) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN cardinality(q.limits) > 0 OR q.closing;

-- The same trip, with nothing that depends on the time.
CREATE FUNCTION prao_internal.untimed(q prao_internal.query) RETURNS prao_internal.query LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    q.limits := '{}';
    q.closing := false;
    q.wait := false;
    q.stop_at := NULL;
    RETURN q;
END $$;
