-- The weather that a route meets while it stands.

-- The query that meets nothing but the forecast of this limit, at the very time asked for.
CREATE FUNCTION prao_internal.under_limit_alone(q prao_internal.query, lim prao_internal.weather_limit)
RETURNS prao_internal.query LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    q.limits := ARRAY[lim];
    q.cautious := false;
    q.closing := false;
    q.margin_us := 0;
    RETURN q;
END $$;

-- The spells in which a vehicle that stands at the start of this passage is past a limit, as warnings.
CREATE FUNCTION prao_internal.warnings_at_start(
    q prao_internal.query, edge bigint, tail_key integer, head_key integer, x float8, wait_us float8)
RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    alone prao_internal.query;
    lim prao_internal.weather_limit;
    warnings text[];
BEGIN
    FOREACH lim IN ARRAY q.limits LOOP
        CONTINUE WHEN lim.keyword IS NOT NULL;
        alone := prao_internal.under_limit_alone(q, lim);
        warnings := warnings || ARRAY(
            SELECT format('the vehicle stands at its start in %s from %s to %s', lim.label,
                          prao_internal.utc(prao_internal.moment(q.first_hour, lower(spell))),
                          prao_internal.utc(prao_internal.moment(q.first_hour, upper(spell))))
            FROM unnest((
                SELECT range_agg(int8range(from_us::bigint, until_us::bigint))
                FROM prao_internal.hours_spanned(q, q.start_us, q.start_us + wait_us),
                     prao_internal.expose(alone, CASE WHEN x > 0 THEN edge END, tail_key,
                                          CASE WHEN x > 0 THEN head_key ELSE tail_key END, x, x, 0, from_us) met
                WHERE met.doubtful IS NOT NULL OR met.blocker IS NOT NULL)) spell
            ORDER BY spell);
    END LOOP;
    RETURN warnings;
END $$;

CREATE FUNCTION prao_internal.stops_met(
    q prao_internal.query, edges bigint[], forward boolean[], waits_us float8[], start_x float8, end_x float8)
RETURNS prao_internal.stop_exposure LANGUAGE plpgsql STABLE AS $$
DECLARE
    met prao_internal.stop_exposure := ROW(0, 0, NULL, NULL);
    p record;
BEGIN
    FOR p IN SELECT seq, edge, from_x, wait_us, q.start_us + reach_us AS halt_us,
                    (SELECT key FROM prao_internal.place WHERE vertex = tail) AS tail_key,
                    (SELECT key FROM prao_internal.place WHERE vertex = head) AS head_key
             FROM prao_internal.passages(edges, forward, waits_us, start_x, end_x)
             WHERE known AND wait_us > 0 ORDER BY seq
    LOOP
        IF p.seq = 1 THEN
            met.at_start := prao_internal.warnings_at_start(q, p.edge, p.tail_key, p.head_key, p.from_x, p.wait_us);
            CONTINUE;
        END IF;
        SELECT greatest(met.risk, max(stood.risk)), coalesce(met.doubtful, min(stood.doubtful)),
               met.unknown_us + coalesce(sum(until_us - from_us) FILTER (WHERE stood.unknown), 0)
        INTO met.risk, met.doubtful, met.unknown_us
        FROM prao_internal.hours_spanned(q, p.halt_us, p.halt_us + p.wait_us), LATERAL (
            SELECT max(tail_confidence) FILTER (WHERE tail_excess > 0) AS risk,
                   min(n) FILTER (WHERE tail_excess > 0) AS doubtful, bool_or(NOT held OR tail_confidence = 0) AS unknown
            FROM generate_series(1, cardinality(q.limits)) n,
                 prao_internal.samples(q.limits[n], q.first_hour + hour, NULL, p.tail_key, p.tail_key)
            WHERE (q.limits[n]).keyword IS NULL) stood;
    END LOOP;
    RETURN met;
END $$;
