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

CREATE FUNCTION prao_internal.utc(moment timestamptz) RETURNS text LANGUAGE sql STABLE
RETURN regexp_replace(to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS'), ':00$', '') || 'Z';

CREATE FUNCTION prao_internal.hour_start(hour integer) RETURNS timestamptz LANGUAGE sql IMMUTABLE
RETURN to_timestamp(hour * 3600::float8);

CREATE FUNCTION prao_internal.hour_of(moment timestamptz) RETURNS integer LANGUAGE sql STABLE
RETURN floor(date_part('epoch', moment) / 3600);

-- NULL for "never".
CREATE FUNCTION prao_internal.moment(first_hour integer, clock_us float8) RETURNS timestamptz LANGUAGE sql STABLE
RETURN prao_internal.hour_start(first_hour) + nullif(clock_us, 'Infinity') * interval '1 microsecond';

-- How many letters must be added, dropped, changed or swapped with a neighbour.
CREATE FUNCTION prao_internal.edits(word text, other text) RETURNS integer LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    -- Rows of the usual table, in which place j + 1 is for the first j letters of the other word.
    costs integer[] := ARRAY(SELECT generate_series(0, length(other)));
    above integer[];
    two_above integer[];
BEGIN
    FOR i IN 1 .. length(word) LOOP
        two_above := above;
        above := costs;
        costs := ARRAY[i];
        FOR j IN 1 .. length(other) LOOP
            costs[j + 1] := least(
                costs[j] + 1, above[j + 1] + 1, above[j] + (substr(word, i, 1) <> substr(other, j, 1))::integer,
                CASE WHEN substr(word, i - 1, 2) = reverse(substr(other, j - 1, 2)) THEN two_above[j - 1] + 1 END);
        END LOOP;
    END LOOP;
    RETURN costs[length(other) + 1];
END $$;

-- The edits between two words, or NULL if they are more than a slip. The cheap tests spare most of a dictionary.
CREATE FUNCTION prao_internal.slips(word text, other text) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN longer <= 60 AND abs(length(word) - length(other)) <= most
                     AND greatest(length(translate(word, other, '')), length(translate(other, word, ''))) <= most
                THEN nullif(least(prao_internal.edits(word, other), most + 1), most + 1) END
    FROM greatest(length(word), length(other)) longer,
         LATERAL (SELECT CASE WHEN longer > 5 AND left(word, 1) = left(other, 1) THEN 2 WHEN longer > 3 THEN 1 ELSE 0 END)
             allowed (most)
$$;

-- Up to three names that the word may have meant, quoted, or NULL. Those that it misspells come first, with those
-- that hold it, or that it holds, as whole words. Failing them, it may begin a name or misspell a part of one.
CREATE FUNCTION prao_internal.near_misses(word text, names text[]) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT string_agg(quote_literal(name), ', ' ORDER BY slips, length(name), name)
    FROM (
        SELECT name, slips, rank() OVER (ORDER BY is_close DESC) AS place
        FROM unnest(names) name, translate('_' || name || '_', ' -:=', '____') known,
             translate('_' || word || '_', ' -:=', '____') typed, prao_internal.slips(word, name) slips,
             LATERAL (SELECT slips IS NOT NULL OR (least(length(word), length(name)) > 2
                                                   AND strpos(known, typed) + strpos(typed, known) > 0)) closely (is_close)
        WHERE is_close OR (length(word) > 3 AND starts_with(name, word))
           OR (length(word) > 4 AND 1 IN (SELECT prao_internal.slips(word, part) FROM string_to_table(known, '_') part
                                          WHERE part NOT IN ('', name)))
        ORDER BY is_close DESC, slips, length(name), name LIMIT 3
    ) nearest WHERE place = 1
$$;

-- With no query, which would take longer to start than to run.
CREATE FUNCTION prao_internal.keys_of(object jsonb) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    listed CONSTANT jsonb := jsonb_path_query_array(object, '$.keyvalue().key');
    keys text[] := '{}'::text[];
BEGIN
    FOR n IN 0 .. jsonb_array_length(listed) - 1 LOOP
        keys := keys || (listed ->> n);
    END LOOP;
    RETURN keys;
END $$;
