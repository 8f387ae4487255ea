-- The option `vehicle`, from what callers type to sizes and avoided keywords.

-- A size with a point as its only mark. Before three digits the unit tells what a mark is: no vehicle weighs 40 kg
-- or is 2550 m wide. NULL where it could be either.
CREATE FUNCTION prao_internal.without_commas(size text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN size ~ '^[1-9][0-9]{0,2}([,. ][0-9]{3})+ *(kg|lbs?|mm)$' THEN translate(size, ',. ', '')
    WHEN size ~ '^([1-9][0-9]*,[0-9]{3}|(1,[0-9]{3}|2,000) *(t|tonnes?|st|lt))$' THEN NULL
    WHEN size ~ '(kg|lbs?|mm|cm)$' THEN replace(regexp_replace(size, ',(?=[0-9]{3}(?![0-9]))', '', 'g'), ',', '.')
    ELSE replace(size, ',', '.') END;

-- Metres or tonnes, which a bare number is too. NULL if it cannot be read.
CREATE FUNCTION prao_internal.size_of(typed text, is_weight boolean) RETURNS numeric LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    number CONSTANT text := '([0-9]{1,9}(?:[.][0-9]{1,20})?)';
    plain CONSTANT text := prao_internal.without_commas(
        lower(btrim(translate(typed, E'\u2032\u2019\u2033\u201d\u00a0', '''''"" '))));
    parts text[] := regexp_match(plain, '^' || number || ' *([a-z]*)$');
    per CONSTANT jsonb := CASE WHEN is_weight
        THEN '{"": 1, "t": 1, "tonne": 1, "tonnes": 1, "kg": 0.001, "lb": 0.00045359237, "lbs": 0.00045359237,
               "st": 0.90718474, "lt": 1.0160469088}'::jsonb
        ELSE '{"": 1, "m": 1, "metre": 1, "metres": 1, "meter": 1, "meters": 1, "cm": 0.01, "mm": 0.001, "in": 0.0254}'::jsonb
    END;
BEGIN
    IF per ? parts[2] OR is_weight THEN
        RETURN parts[1]::numeric * (per ->> parts[2])::numeric;
    END IF;
    parts := regexp_match(plain, '^' || number || ' *(?:''|ft|feet)[ -]*(?:' || number || ' *(?:"|''''|in|inches)?)?$');
    RETURN (12 * parts[1]::numeric + coalesce(parts[2]::numeric, 0)) * 0.0254;
END $$;

CREATE FUNCTION prao_internal.checked_size(quantity text, typed text) RETURNS float8 LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_weight CONSTANT boolean := quantity IN ('weight', 'axle_load');
    most CONSTANT float8 := CASE quantity WHEN 'weight' THEN 2000 WHEN 'length' THEN 200 WHEN 'axle_load' THEN 200 ELSE 20 END;
    -- Most are a plain number in the stored unit.
    size CONSTANT float8 := CASE WHEN typed ~ ('^[0-9]{1,4}([.][0-9]{1,9})?' || CASE WHEN is_weight THEN ' ?t?$' ELSE ' ?m?$' END)
                                 THEN rtrim(typed, ' mt')::float8 ELSE prao_internal.size_of(typed, is_weight) END;
BEGIN
    IF (size BETWEEN 0.1 AND most) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(
            format('the vehicle''s %s is %L', quantity, left(typed, 60)),
            format('Give from 0.1 to %s%s, like %s.', prao_internal.size_text(quantity, most),
                   CASE WHEN typed ~ ',[0-9]{3}' THEN ' with no comma' END,
                   CASE WHEN is_weight THEN '40 t or 80000 lb. Tons differ, so write t, st (short) or lt (long)'
                        ELSE '4.2 m or 13 ft 6 in' END));
    END IF;
    RETURN size;
END $$;

-- Of a code such as C/E or B1000C the first letter counts, as the stricter. A load with any code is dangerous
-- goods, so it also keeps off the roads that ban those.
CREATE FUNCTION prao_internal.closed_to_code(typed text) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    code CONSTANT text := upper(btrim(typed, ' ()'));
BEGIN
    IF (code ~ '^(-|[B-E]((/|[0-9]{4})[C-E])?)$') IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('the vehicle''s tunnel_code is %L', left(typed, 60)),
                                     'Give the load''s ADR code: B, C, D or E, a pair such as C/E, or - for none.');
    END IF;
    RETURN 'hazmat_ban'::text || ARRAY(SELECT 'tunnel_category_' || lower(category) FROM unnest('{B,C,D,E}'::text[]) category
                                       WHERE code <> '-' AND ascii(category) >= ascii(code) ORDER BY 1);
END $$;

-- An import leaves out the roads that its vehicle can never drive. One that is closed to it only at times is no different.
CREATE FUNCTION prao_internal.sizes_or_imported(sizes float8[], imported jsonb) RETURNS float8[] LANGUAGE sql IMMUTABLE
RETURN ARRAY[coalesce(nullif(sizes[1], 0), (imported ->> 'height')::float8, 0),
             coalesce(nullif(sizes[2], 0), (imported ->> 'width')::float8, 0),
             coalesce(nullif(sizes[3], 0), (imported ->> 'length')::float8, 0),
             coalesce(nullif(sizes[4], 0), (imported ->> 'weight')::float8, 0),
             coalesce(nullif(sizes[5], 0), (imported ->> 'axle_load')::float8, 0)];

-- What the network cannot tell about this vehicle.
CREATE FUNCTION prao_internal.vehicle_warnings(sizes float8[], has_code boolean, imported jsonb) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_smaller boolean;
BEGIN
    IF imported IS NOT NULL THEN
        FOR n IN 1 .. cardinality(sizes) LOOP
            is_smaller := is_smaller OR sizes[n] > 0 AND sizes[n] < (imported ->> (prao_internal.quantities())[n])::float8;
        END LOOP;
        IF is_smaller IS NOT TRUE THEN
            RETURN '{}'::text[];
        END IF;
        RETURN ARRAY(
            SELECT format('the import left out the roads that were closed to its own vehicle (%s), so this smaller one '
                          'may have a better route', string_agg(quantity || ' ' || prao_internal.size_text(quantity, own),
                                                                ', ' ORDER BY n))
            FROM unnest(prao_internal.quantities(), sizes) WITH ORDINALITY AS given (quantity, size, n),
                 LATERAL (SELECT (imported ->> quantity)::float8) import (own)
            WHERE size > 0 AND prao_internal.passing_size(size) < own HAVING count(*) > 0);
    END IF;
    RETURN ARRAY(
        SELECT 'prao.edge_limit is empty, so the vehicle''s size closes no road: import the network with its limits'
        WHERE sizes <> '{}' AND (SELECT min(edge) FROM prao.edge_limit) IS NULL
        UNION ALL
        SELECT 'no road has a tunnel category, so tunnel_code closes no tunnel: import the network with its categories'
        WHERE has_code AND NOT EXISTS (SELECT FROM prao.keyword WHERE starts_with(name, 'tunnel_category_')));
END $$;

CREATE FUNCTION prao_internal.with_vehicle(q prao_internal.query, vehicle jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    imported jsonb;
    known text[];
    sizes float8[] := '{0,0,0,0,0}'::float8[];
    closed text[];
    is_truck boolean;
    key text;
    typed text;
BEGIN
    IF jsonb_typeof(vehicle) <> 'object' THEN
        PERFORM prao_internal.refuse(format('vehicle is %s, not a JSON object', left(vehicle::text, 60)),
                                     'Write it like {"height": "4.2 m", "weight": "40 t"}.');
    END IF;
    FOREACH key IN ARRAY prao_internal.keys_of(vehicle) LOOP
        typed := vehicle ->> key;
        IF key = 'tunnel_code' THEN
            closed := prao_internal.closed_to_code(typed);
            q.avoid := closed;
        ELSIF key = ANY (prao_internal.quantities()) THEN
            sizes[array_position(prao_internal.quantities(), key)] := prao_internal.checked_size(key, typed);
            q.vehicle := sizes;
        ELSIF key = 'top_speed' THEN
            q.top_speed_kmh := prao_internal.top_speed_kmh(typed);
            q.carrier_bitmap := prao_internal.bitmap_of(prao_internal.carriers());
        ELSE
            PERFORM prao_internal.refuse(format('a vehicle has no %L', key),
                                         'Give any of height, width, length, weight, axle_load, tunnel_code and top_speed.');
        END IF;
    END LOOP;
    is_truck := q.vehicle[4] > 3.5;
    SELECT imported_for, ARRAY(SELECT name FROM prao.keyword WHERE name IN ('unknown_limit', 'no_truck') AND q.vehicle <> '{}')
    INTO imported, known FROM prao_internal.state;
    IF is_truck AND 'no_truck' = ANY (known) THEN
        q.truck_rules := EXISTS (SELECT FROM prao.closure WHERE keyword = 'no_truck')
                         OR EXISTS (SELECT FROM prao.turn_restriction WHERE keyword = 'no_truck');
    END IF;
    -- An import for trucks has obeyed the tags that gave an edge no_truck.
    q.doubted := nullif(CASE WHEN is_truck AND imported ->> 'profile' IS DISTINCT FROM 'truck' THEN known
                             ELSE array_remove(known, 'no_truck') END, '{}');
    q.warnings := q.warnings || prao_internal.vehicle_warnings(q.vehicle, closed IS NOT NULL, imported);
    RETURN q;
END $$;
