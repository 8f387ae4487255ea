-- Where and when a vehicle may stand on the way. prao_db/engine/standing.py is its twin.

CREATE FUNCTION prao_internal.is_stop_place(q prao_internal.query, vertex_key integer) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF q.stop_at IS NULL OR q.stop_at = '{}' THEN
        RETURN q.stop_at IS NULL;
    END IF;
    RETURN EXISTS (
        SELECT FROM prao_internal.place, prao_internal.keywords_at(vertex) word
        WHERE key >> 6 = vertex_key >> 6 AND key = vertex_key AND word = ANY (q.stop_at));
END $$;

-- The first limit that forbids standing at a vertex in an hour of the clock, or NULL.
CREATE FUNCTION prao_internal.forbids_standing(q prao_internal.query, key integer, hour integer) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    lim prao_internal.weather_limit;
BEGIN
    FOR n IN 1 .. cardinality(q.limits) LOOP
        lim := q.limits[n];
        CONTINUE WHEN lim.keyword IS NOT NULL;
        IF (SELECT tail_excess > 0 AND prao_internal.too_risky(tail_confidence, q.alpha)
                   OR q.cautious AND (NOT held OR tail_confidence = 0)
            FROM prao_internal.samples(lim, q.first_hour + hour, NULL, key, key)) THEN
            RETURN n;
        END IF;
    END LOOP;
    RETURN NULL;
END $$;

-- When a stop may have begun that ends with an allowed passage at time_us. It looks back no further than least_us.
CREATE FUNCTION prao_internal.stands_since(q prao_internal.query, key integer, time_us float8, least_us float8)
RETURNS float8 LANGUAGE plpgsql STABLE AS $$
BEGIN
    FOR hour IN REVERSE prao_internal.clock_hour(prao_internal.earliest_us(q, time_us), q.horizon) .. 1 LOOP
        IF hour * 3.6e9 + q.margin_us <= least_us OR prao_internal.forbids_standing(q, key, hour - 1) IS NOT NULL THEN
            RETURN hour * 3.6e9 + q.margin_us;
        END IF;
    END LOOP;
    RETURN 0;
END $$;
