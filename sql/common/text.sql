-- Reading and writing the words in arguments and messages.

-- Going through upper case folds ß to ss, and both sigmas to one.
CREATE FUNCTION prao_internal.fold(word text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF octet_length(word) = length(word) THEN
        RETURN lower(btrim(word, E' \t\n\r\f\x0b') COLLATE "C");
    END IF;
    word := normalize(lower(upper(lower(normalize(word, NFKC) COLLATE "und-x-icu"))), NFKC);
    RETURN btrim(word, E' \t\n\r\f\x0b\u0085\u2028\u2029\u200b\ufeff');
END $$;

CREATE FUNCTION prao_internal.refuse(message text, hint text, state text DEFAULT '22023') RETURNS void
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RAISE USING MESSAGE = message, HINT = hint, ERRCODE = state;
END $$;

CREATE FUNCTION prao_internal.warn(warnings text[]) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    warning text;
BEGIN
    FOREACH warning IN ARRAY warnings LOOP
        RAISE WARNING '%', warning;
    END LOOP;
END $$;

CREATE FUNCTION prao_internal.utc(moment timestamptz) RETURNS text LANGUAGE sql STABLE
RETURN regexp_replace(to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS'), ':00$', '') || 'Z';

CREATE FUNCTION prao_internal.hour_start(hour integer) RETURNS timestamptz LANGUAGE sql IMMUTABLE
RETURN to_timestamp(hour * 3600::float8);

CREATE FUNCTION prao_internal.hour_of(moment timestamptz) RETURNS integer LANGUAGE sql STABLE
RETURN floor(date_part('epoch', moment) / 3600);

-- NULL for "never".
CREATE FUNCTION prao_internal.moment(first_hour integer, clock_us float8) RETURNS timestamptz LANGUAGE sql STABLE
RETURN prao_internal.hour_start(first_hour) + nullif(clock_us, 'Infinity') * interval '1 microsecond';

CREATE FUNCTION prao_internal.letter_pairs(word text) RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(SELECT DISTINCT substr(' ' || word || ' ', n, 2) FROM generate_series(1, length(word) + 1) n);

CREATE FUNCTION prao_internal.closest_keywords(word text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT string_agg(quote_literal(name), ', ' ORDER BY likeness DESC, name)
    FROM (
        SELECT k.name, (SELECT count(*) FROM unnest(pairs) pair WHERE pair = ANY (wanted))::float8
                       / (cardinality(pairs) + cardinality(wanted)) AS likeness
        FROM prao.keyword k, prao_internal.letter_pairs(k.name) pairs, prao_internal.letter_pairs(word) wanted
        ORDER BY likeness DESC, k.name
        LIMIT 3
    ) closest
$$;
