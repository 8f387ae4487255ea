-- A row of prao_internal.weather: one leaf in one hour. Bit s of `present` is set if slot s has a forecast.
--
-- Each has a value, a confidence, and a range from low to high that limits are tested against.
--
-- A plain row holds these in arrays, exactly. It has no `lows` and `highs` while every range is just its value.
-- A packed row counts them in steps of 1 / scale: the value up from least_value, and the range out from the value.
-- The confidence counts ten-thousandths up from least_confidence.
--
-- The road_ arrays list the long edges whose weather is not the line between their ends. For such an edge, the end
-- with that key has the listed range too. A gap is a part of the edge with no forecast.

CREATE TYPE prao_internal.road_range AS (key integer, edge bigint, low float8, high float8, gap boolean);

-- The 64 low bytes come first, then the high ones, with trailing zeros left off.
CREATE FUNCTION prao_internal.steps_at(steps bytea, slot integer) RETURNS integer LANGUAGE sql IMMUTABLE
RETURN CASE WHEN length(steps) > slot + 64 THEN get_byte(steps, slot) + 256 * get_byte(steps, slot + 64)
            WHEN length(steps) > slot THEN get_byte(steps, slot) ELSE 0 END;

CREATE FUNCTION prao_internal.has_slot(slots bigint, slot integer) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN (slots >> slot) & 1 = 1;

-- These two are for a slot that is present. `side` is -1 for the low, 0 for the value and 1 for the high.
CREATE FUNCTION prao_internal.reading_at(w prao_internal.weather, slot integer, side float8) RETURNS float8
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN w.scale IS NULL
            THEN coalesce((CASE side WHEN -1 THEN w.lows WHEN 1 THEN w.highs END)[slot + 1], w.readings[slot + 1])
            ELSE (round(w.least_value * w.scale) + prao_internal.steps_at(w.value_steps, slot)
                  + side * prao_internal.steps_at(CASE WHEN side < 0 THEN w.low_steps ELSE w.high_steps END, slot)
                 ) / w.scale END;

CREATE FUNCTION prao_internal.confidence_at(w prao_internal.weather, slot integer) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN w.scale IS NULL THEN w.confidences[slot + 1]
            WHEN w.confidence_steps = '' THEN w.least_confidence
            ELSE (round(w.least_confidence * 1e4) + prao_internal.steps_at(w.confidence_steps, slot)) / 1e4 END;

CREATE FUNCTION prao_internal.slots_of(w prao_internal.weather)
RETURNS TABLE (slot integer, reading float8, low float8, high float8, confidence float8) LANGUAGE sql IMMUTABLE AS $$
    SELECT slot, prao_internal.reading_at(w, slot, 0), prao_internal.reading_at(w, slot, -1),
           prao_internal.reading_at(w, slot, 1), prao_internal.confidence_at(w, slot)
    FROM generate_series(0, 63) slot WHERE prao_internal.has_slot(w.present, slot)
$$;

CREATE FUNCTION prao_internal.roads_of(w prao_internal.weather) RETURNS SETOF prao_internal.road_range
LANGUAGE sql IMMUTABLE AS $$
    SELECT * FROM unnest(w.road_keys, w.road_edges, w.road_lows, w.road_highs, w.road_gaps)
$$;

CREATE FUNCTION prao_internal.has_gaps(w prao_internal.weather) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN coalesce(true = ANY (w.road_gaps), false);

CREATE FUNCTION prao_internal.unpacked(w prao_internal.weather) RETURNS prao_internal.weather
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    readings float8[] := array_fill(NULL::float8, '{64}');
    lows float8[] := readings; highs float8[] := readings; confidences float8[] := readings;
BEGIN
    IF w.scale IS NULL THEN
        RETURN w;
    END IF;
    FOR slot IN 0 .. 63 LOOP
        CONTINUE WHEN NOT prao_internal.has_slot(w.present, slot);
        readings[slot + 1] := prao_internal.reading_at(w, slot, 0);
        lows[slot + 1] := prao_internal.reading_at(w, slot, -1);
        highs[slot + 1] := prao_internal.reading_at(w, slot, 1);
        confidences[slot + 1] := prao_internal.confidence_at(w, slot);
    END LOOP;
    w.readings := readings; w.lows := lows; w.highs := highs; w.confidences := confidences;
    w.scale := NULL; w.value_steps := NULL; w.low_steps := NULL; w.high_steps := NULL; w.confidence_steps := NULL;
    RETURN w;
END $$;

-- A plain row, with its aggregates worked out.
CREATE FUNCTION prao_internal.summarised(w prao_internal.weather) RETURNS prao_internal.weather
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    SELECT bit_or((reading IS NOT NULL)::integer::bigint << slot), min(reading), max(reading), min(reading),
           max(reading), min(confidence), max(confidence)
    INTO w.present, w.least_value, w.greatest_value, w.lowest, w.highest, w.least_confidence, w.greatest_confidence
    FROM (SELECT generate_series(0, 63) AS slot, unnest(w.readings) AS reading, unnest(w.confidences) AS confidence) s;
    IF w.lows IS NOT NULL OR w.road_keys IS NOT NULL THEN
        SELECT least(w.lowest, min(low)), greatest(w.highest, max(high)) INTO w.lowest, w.highest
        FROM unnest(w.lows || w.road_lows, w.highs || w.road_highs) AS ranges (low, high);
    END IF;
    RETURN w;
END $$;

CREATE FUNCTION prao_internal.with_roads(w prao_internal.weather, roads prao_internal.road_range[])
RETURNS prao_internal.weather LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    SELECT array_agg(key), array_agg(edge), array_agg(low), array_agg(high), array_agg(gap)
    INTO w.road_keys, w.road_edges, w.road_lows, w.road_highs, w.road_gaps FROM unnest(roads);
    RETURN w;
END $$;

CREATE FUNCTION prao_internal.is_well_formed(w prao_internal.weather) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN CASE WHEN w.scale IS NULL
            THEN array_dims(w.readings) = '[1:64]' AND array_dims(w.confidences) = '[1:64]'
                 AND coalesce(array_dims(w.lows) || array_dims(w.highs), '[1:64][1:64]') = '[1:64][1:64]'
            ELSE num_nulls(w.present, w.value_steps, w.low_steps, w.high_steps, w.confidence_steps) = 0 END IS TRUE;
