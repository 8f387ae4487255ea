-- The risk test. prao_db/engine/risk.py is its twin, and docs/model.md derives both.

-- What one passage meets. Where it is not allowed, no entry from blocked_from_us up to blocked_until_us is.
CREATE TYPE prao_internal.exposure AS (
    risk float8, blocked_from_us float8, blocked_until_us float8, blocker integer, unknown_us float8, doubtful integer
);

-- Risks are sums of products of decimals, so they are compared to 12 places.
CREATE FUNCTION prao_internal.too_risky(risk float8, alpha float8) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN risk > 0 AND risk >= alpha - 1e-12;

-- A vertex's forecast in an hour, as how far its value is past the limit. An hour that the variable
-- does not hold repeats the last one before it.
CREATE FUNCTION prao_internal.samples(lim prao_internal.weather_limit, at_hour integer, tail_key integer, head_key integer)
RETURNS TABLE (held boolean, tail_excess float8, tail_confidence float8, head_excess float8, head_confidence float8)
LANGUAGE sql STABLE AS $$
    SELECT win.hour = at_hour,
           coalesce(lim.sign * (j.readings[(tail_key & 63) + 1] - lim.threshold), 0),
           coalesce(j.confidences[(tail_key & 63) + 1], 0),
           coalesce(lim.sign * (k.readings[(head_key & 63) + 1] - lim.threshold), 0),
           coalesce(k.confidences[(head_key & 63) + 1], 0)
    FROM (SELECT hours[width_bucket(at_hour, hours)] AS hour FROM prao_internal.weather_window
          WHERE id = lim.variable OFFSET 0) win
    LEFT JOIN LATERAL (SELECT * FROM prao_internal.weather
                       WHERE variable = lim.variable AND hour = win.hour AND leaf = tail_key >> 6 OFFSET 0) j ON true
    LEFT JOIN LATERAL (SELECT * FROM prao_internal.weather
                       WHERE variable = lim.variable AND hour = win.hour AND leaf = head_key >> 6 OFFSET 0) k ON true
$$;

CREATE FUNCTION prao_internal.expose(
    q prao_internal.query, tail_key integer, head_key integer, from_x float8, to_x float8, cost_us float8, enter_us float8)
RETURNS prao_internal.exposure LANGUAGE plpgsql STABLE AS $$
DECLARE
    met prao_internal.exposure := ROW(0, NULL, NULL, NULL, 0, NULL);
    no_forecast boolean := false;
    unknown boolean;
    lim prao_internal.weather_limit;
    held boolean;
    ej float8; pj float8; ek float8; pk float8;
    hour_from float8; hour_until float8;
    at_start float8; at_end float8; bad_from float8; bad_until float8;
    risk float8;
BEGIN
    FOR hour IN least(floor(enter_us / 3.6e9), q.horizon) .. least(floor((enter_us + cost_us) / 3.6e9), q.horizon) LOOP
        hour_from := hour * 3.6e9::float8;
        hour_until := CASE WHEN hour = q.horizon THEN 'Infinity' ELSE hour_from + 3.6e9 END;
        unknown := false;
        FOR n IN 1 .. cardinality(q.limits) LOOP
            lim := q.limits[n];
            SELECT * INTO held, ej, pj, ek, pk FROM prao_internal.samples(lim, q.first_hour + hour, tail_key, head_key);
            IF NOT held OR pj = 0 OR pk = 0 THEN
                unknown := true;
                no_forecast := no_forecast OR pj + pk = 0;
                IF q.cautious THEN
                    pj := 0;
                    pk := 0;
                END IF;
            END IF;
            CONTINUE WHEN ej <= 0 AND ek <= 0 AND NOT q.cautious;

            -- Worlds B, C and D are the same all along the edge.
            risk := (ek > 0)::integer * (1 - pj) * pk + (ej > 0)::integer * pj * (1 - pk)
                    + q.cautious::integer * (1 - pj) * (1 - pk);
            -- World A is bad for the entries that put the vehicle on the bad side of the crossing in this hour.
            at_start := (1 - from_x) * ej + from_x * ek;
            at_end := (1 - to_x) * ej + to_x * ek;
            bad_from := hour_from - CASE WHEN at_start > 0 AND at_end <= 0
                THEN greatest(ceil(cost_us * at_start / (at_start - at_end) - 0.01) - 1, 0) ELSE cost_us END;
            bad_until := hour_until - CASE WHEN at_start <= 0 AND at_end > 0
                THEN floor(cost_us * at_start / (at_start - at_end) + 0.01) ELSE 0 END;
            IF prao_internal.too_risky(risk, q.alpha) THEN
                met.blocked_from_us := least(met.blocked_from_us, hour_from - cost_us);
                met.blocked_until_us := greatest(met.blocked_until_us, hour_until);
                met.blocker := n;
            END IF;
            IF (at_start > 0 OR at_end > 0) AND enter_us >= bad_from AND enter_us < bad_until THEN
                risk := risk + pj * pk;
                met.doubtful := n;
                IF prao_internal.too_risky(risk, q.alpha) THEN
                    met.blocked_from_us := least(met.blocked_from_us, bad_from);
                    met.blocked_until_us := greatest(met.blocked_until_us, bad_until);
                    met.blocker := n;
                END IF;
            END IF;
            met.risk := greatest(met.risk, round(risk * 1e12) / 1e12);
        END LOOP;
        IF unknown THEN
            met.unknown_us := met.unknown_us + least(enter_us + cost_us, hour_until) - greatest(enter_us, hour_from);
        END IF;
    END LOOP;
    IF no_forecast THEN
        met.risk := nullif(met.risk, 0);
    END IF;
    RETURN met;
END $$;

-- The first limit that forbids standing at a vertex in an hour of the clock, or NULL.
CREATE FUNCTION prao_internal.forbids_standing(q prao_internal.query, key integer, hour integer) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    lim prao_internal.weather_limit;
BEGIN
    FOR n IN 1 .. cardinality(q.limits) LOOP
        lim := q.limits[n];
        IF (SELECT tail_excess > 0 AND prao_internal.too_risky(tail_confidence, q.alpha)
                   OR q.cautious AND (NOT held OR tail_confidence = 0)
            FROM prao_internal.samples(lim, q.first_hour + hour, key, key)) THEN
            RETURN n;
        END IF;
    END LOOP;
    RETURN NULL;
END $$;

-- The earliest allowed entry from enter_us on. Infinity if the forecast ends with the road closed.
CREATE FUNCTION prao_internal.next_entry(
    q prao_internal.query, tail_key integer, head_key integer, from_x float8, to_x float8, cost_us float8, enter_us float8)
RETURNS float8 LANGUAGE plpgsql STABLE AS $$
DECLARE
    until_us float8;
BEGIN
    WHILE enter_us < 'Infinity' LOOP
        until_us := (prao_internal.expose(q, tail_key, head_key, from_x, to_x, cost_us, enter_us)).blocked_until_us;
        EXIT WHEN until_us IS NULL;
        enter_us := until_us;
    END LOOP;
    RETURN enter_us;
END $$;

-- Bit s of `calm` is set when slot s cannot close an arc to another calm vertex in this hour. A leaf is
-- `shut` when none of its vertices can be passed, and `riskless` when it is known that all have risk 0.
CREATE TYPE prao_internal.outlook AS (hour integer, calm bigint, shut boolean, riskless boolean);

CREATE FUNCTION prao_internal.leaf_outlook(q prao_internal.query, leaf_id integer, clock_hour integer)
RETURNS prao_internal.outlook LANGUAGE plpgsql STABLE AS $$
DECLARE
    at_hour CONSTANT integer := q.first_hour + clock_hour;
    by_node CONSTANT boolean := 'node_weather' <> ALL (q.disabled);
    lim prao_internal.weather_limit;
    held_hour integer;
    whole boolean;
    mildest float8; worst float8; least_confidence float8;
    calm bigint := -1;
    riskless boolean := by_node AND NOT q.cautious;
BEGIN
    IF leaf_id < 0 THEN
        RETURN ROW(clock_hour, 0, false, false)::prao_internal.outlook;
    END IF;
    FOREACH lim IN ARRAY q.limits LOOP
        SELECT win.hour, w.covered = (SELECT vertex_count FROM prao_internal.node WHERE level = 0 AND ordinal = leaf_id),
               least(lim.sign * w.least_value, lim.sign * w.greatest_value) - lim.sign * lim.threshold,
               greatest(lim.sign * w.least_value, lim.sign * w.greatest_value) - lim.sign * lim.threshold,
               w.least_confidence
        INTO held_hour, whole, mildest, worst, least_confidence
        FROM (SELECT hours[width_bucket(at_hour, hours)] AS hour FROM prao_internal.weather_window
              WHERE id = lim.variable OFFSET 0) win
        LEFT JOIN LATERAL (SELECT * FROM prao_internal.node_weather WHERE variable = lim.variable AND hour = win.hour
                           AND level = 0 AND ordinal = leaf_id OFFSET 0) w ON true;
        riskless := riskless AND coalesce(held_hour = at_hour AND whole AND worst <= 0 AND least_confidence > 0, false);
        CONTINUE WHEN riskless;
        IF by_node AND whole AND mildest > 0 AND prao_internal.too_risky(least_confidence, q.alpha) THEN
            RETURN ROW(clock_hour, 0, true, false)::prao_internal.outlook;
        ELSIF 'edge_weather' = ANY (q.disabled) OR q.cautious AND (held_hour <> at_hour OR worst IS NULL) THEN
            calm := 0;
        ELSIF q.cautious OR worst > 0 THEN
            calm := calm & (
                SELECT bit_or(CASE
                    WHEN q.cautious THEN lim.sign * (reading - lim.threshold) <= 0
                                         AND NOT prao_internal.too_risky((1 - confidence) ^ 2, q.alpha)
                    ELSE NOT (lim.sign * (reading - lim.threshold) > 0
                              AND prao_internal.too_risky(confidence * (2 - confidence), q.alpha)) END::integer::bigint
                    << slot) FILTER (WHERE reading IS NOT NULL)
                FROM (SELECT unnest(readings) AS reading, unnest(confidences) AS confidence, generate_series(0, 63) AS slot
                      FROM prao_internal.weather WHERE variable = lim.variable AND hour = held_hour AND leaf = leaf_id) s);
        END IF;
    END LOOP;
    RETURN ROW(clock_hour, calm, false, riskless)::prao_internal.outlook;
END $$;
