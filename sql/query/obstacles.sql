-- Keywords and weather limits, from what callers type to bits and thresholds.

-- What a list or a pair of quotes holds. Only a list in brackets takes the quotes off its items, since elsewhere
-- they may be part of a keyword.
CREATE FUNCTION prao_internal.pieces(word text) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT array_agg(piece ORDER BY place)
    FROM (VALUES (E'"(?:[^"\\\\]|\\\\.)*"|''[^'']*''', substring(word FROM '^[[{](.*)[]}]$'))) form (quoted, inside),
         regexp_matches(coalesce(inside, word), E'\\s*(?:' || quoted || E')\\s*(?![^,;|\n])|[^,;|\n]+', 'g')
             WITH ORDINALITY AS listed (typed, place),
         prao_internal.fold(typed[1]) item,
         prao_internal.fold(CASE WHEN (inside IS NOT NULL OR item = word) AND item ~ ('^(?:' || quoted || ')$')
                                 THEN regexp_replace(left(substr(item, 2), -1), E'\\\\(["\\\\])', E'\\1', 'g')
                                 ELSE item END) piece
    WHERE piece <> ''
$$;

-- A list written as one text, such as 'tunnel,bridge', names its parts, unless it is itself a keyword.
CREATE FUNCTION prao_internal.parted(avoid text[]) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT part FROM unnest(avoid) WITH ORDINALITY AS given (word, n), unnest(coalesce(
            CASE WHEN word ~ E'[,;|\n]|^[[{"'']' AND NOT EXISTS (SELECT FROM prao.keyword WHERE name = word)
                 THEN prao_internal.pieces(word) END,
            ARRAY[word])) WITH ORDINALITY AS parts (part, place)
        ORDER BY n, place)
$$;

-- `role` is what the caller gave them as.
CREATE FUNCTION prao_internal.with_keywords(q prao_internal.query, avoid text[], role text DEFAULT 'avoid')
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    bits integer[];
    unknown text[];
BEGIN
    IF cardinality(avoid) > 16384 THEN
        PERFORM prao_internal.refuse(format('%s has %s keywords; the limit is 16384', role, cardinality(avoid)),
                                     'Give those roads one keyword in common.', '54000');
    END IF;
    SELECT array_agg(word ORDER BY n), coalesce(array_agg(place ORDER BY n) FILTER (WHERE place IS NOT NULL), '{}'),
           array_agg(word ORDER BY n) FILTER (WHERE place IS NULL)
    INTO q.avoid, bits, unknown
    FROM (SELECT word, n, (SELECT bit FROM prao.keyword WHERE name = word) AS place
          FROM (SELECT prao_internal.fold(typed) AS word, n FROM unnest(avoid) WITH ORDINALITY AS given (typed, n)
                OFFSET 0) folded OFFSET 0) resolved;
    IF ('' <> ALL (q.avoid)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(role || ' holds an empty or NULL keyword', 'Take it out.');
    ELSIF unknown IS NOT NULL THEN
        IF prao_internal.parted(unknown) <> unknown THEN
            RETURN prao_internal.with_keywords(q, prao_internal.parted(q.avoid), role);
        ELSIF role = 'avoid' AND 'no_hazmat' = ANY (unknown) AND EXISTS (
            SELECT FROM prao.keyword WHERE name = ANY (prao_internal.tunnel_categories() || 'hazmat_ban'::text)) THEN
            unknown := array_remove(unknown, 'no_hazmat');
        END IF;
        -- Suggestions read the whole dictionary, so a long list gets them for its first few.
        q.warnings := q.warnings || ARRAY(
            SELECT concat(format('no edge has the keyword %L', word),
                          CASE WHEN n <= 5 THEN '; the closest known are '
                              || prao_internal.near_misses(word, ARRAY(SELECT name FROM prao.keyword)) END)
            FROM unnest(unknown) WITH ORDINALITY AS mistyped (word, n) ORDER BY n);
    END IF;
    q.avoid_bitmap := prao_internal.bitmap(bits);
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.bitmap_of(words text[]) RETURNS bigint[] LANGUAGE sql STABLE
RETURN prao_internal.bitmap(ARRAY(SELECT bit FROM prao.keyword WHERE name = ANY (words)));

-- Adds the keywords that a load's tunnel code closes, and those that no_hazmat stands for. None of them need be known.
CREATE FUNCTION prao_internal.with_dangerous_goods(q prao_internal.query, of_code text[]) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF 'no_hazmat' = ANY (q.avoid) THEN
        of_code := 'hazmat_ban'::text || prao_internal.tunnel_categories();
    END IF;
    q.avoid := q.avoid || prao_internal.apart_from(of_code, q.avoid);
    q.avoid_bitmap := prao_internal.bitmap_of(q.avoid);
    IF 'no_hazmat' <> ALL (q.avoid) THEN
        q.hazmat_bitmap := nullif(prao_internal.bitmap_of('{no_hazmat}'), '{}');
    END IF;
    IF q.hazmat_bitmap IS NOT NULL THEN
        q.category_bitmap := prao_internal.bitmap_of(prao_internal.tunnel_categories());
        -- The engines take an empty one to mean that no keyword is avoided.
        q.avoid_bitmap := coalesce(nullif(q.avoid_bitmap, '{}'), '{0}');
    END IF;
    RETURN q;
END $$;

-- A query that avoids the keywords which an option lists, and does nothing else.
CREATE FUNCTION prao_internal.keyword_option(name text, words jsonb, example text) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF jsonb_typeof(words) <> 'array' OR words @? 'strict $[*] ? (@.type() != "string" || @ like_regex "^ *$")' THEN
        PERFORM prao_internal.refuse(format('%s is %s', name, left(words::text, 60)),
                                     format('Give a list of keywords, like %s, or [] for none.', example));
    ELSIF words = '[]' THEN
        RETURN prao_internal.default_query();
    END IF;
    RETURN prao_internal.with_keywords(prao_internal.default_query(), ARRAY(SELECT jsonb_array_elements_text(words)), name);
END $$;

-- A limit with >=, <= or "on" is the plain limit, and then amended.
CREATE FUNCTION prao_internal.with_qualified_limit(q prao_internal.query, typed text) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    parts CONSTANT text[] := regexp_match(replace(replace(translate(typed, E'\u00a0', ' '), '≥', '>='), '≤', '<='),
                                          '^([^<>]*?[<>])(=?)(.*?)(?: +[oO][nN] +([^ ].*))?$');
    roads prao_internal.query;
    lim prao_internal.weather_limit;
BEGIN
    q := prao_internal.with_limit(q, typed, coalesce(parts[1] || parts[3], ''));
    lim := q.limits[cardinality(q.limits)];
    IF parts[2] = '=' THEN
        lim.inclusive := true;
        lim.threshold := lim.threshold - lim.sign * greatest(3e-16 * abs(lim.threshold), 1e-100);
    END IF;
    IF parts[4] IS NOT NULL THEN
        roads := prao_internal.with_keywords(prao_internal.default_query(), parts[4:4], format('the limit %L', typed));
        IF cardinality(roads.avoid) > 1 THEN
            PERFORM prao_internal.refuse(format('the limit %L is on more than one keyword', typed), 'Give a limit for each.');
        END IF;
        lim.keyword := roads.avoid[1];
        lim.bitmap := roads.avoid_bitmap;
        q.warnings := q.warnings || roads.warnings;
    END IF;
    q.limits[cardinality(q.limits)] := lim;
    RETURN q;
END $$;

-- The plain limit with a point for its decimal comma. A comma that could group thousands is refused.
CREATE FUNCTION prao_internal.with_decimal_point(typed text, plain text) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    parts CONSTANT text[] := regexp_match(plain, '^([^<>]*[<>][^0-9.,]*)([0-9][0-9.,]*[0-9])(.*)$');
BEGIN
    IF parts[2] ~ '^[1-9][0-9]{0,2},[0-9]{3}$' THEN
        PERFORM prao_internal.refuse(
            format('the amount in the limit %L could be %s or %s', typed, replace(parts[2], ',', ''),
                   trim_scale(replace(parts[2], ',', '.')::numeric)),
            'Write the one that you mean, with no comma.');
    ELSIF (parts[2] ~ '^[0-9]+,[0-9]+$') IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('cannot read the amount in the limit %L', typed),
                                     'Write it like 17.5, 17,5 or 1000, and give each limit on its own.');
    END IF;
    RETURN parts[1] || replace(parts[2], ',', '.') || parts[3];
END $$;

-- `plain` is the limit as typed, with nothing but > or <, an amount and a unit after its variable.
CREATE FUNCTION prao_internal.with_limit(q prao_internal.query, typed text, plain text) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    cut CONSTANT integer := strpos(translate(plain, '<', '>'), '>');
    rest CONSTANT text := btrim(translate(substr(plain, cut + 1), E'−\u00a0', '- '));
    amount CONSTANT text := substring(rest FROM '^[-+]?(?:[0-9]{1,30}[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9][0-9]?)?');
    unit CONSTANT text := ltrim(substr(rest, length(amount) + 1));
    held record;
    conversion numeric[];
BEGIN
    IF (cut > 1 AND NOT starts_with(unit, ',')) IS NOT TRUE THEN
        IF cut > 1 AND amount IS NOT NULL THEN
            RETURN prao_internal.with_limit(q, typed, prao_internal.with_decimal_point(typed, plain));
        END IF;
        PERFORM prao_internal.refuse(format('cannot read the limit %L', typed),
                                     'Write what is bad, as in ''wind > 40 mph'' or ''gust >= 40 mph on bridge''.');
    END IF;
    held := prao_internal.variable_named(btrim(left(plain, cut - 1)), loosely => true);
    IF unit <> '' THEN
        conversion := prao_internal.conversion(unit, held.name, held.unit);
    ELSIF held.unit IS NOT NULL THEN
        PERFORM prao_internal.refuse(
            format('the limit %L needs a unit, as in %L', typed, btrim(plain) || ' ' || held.unit),
            format('%s is held in %s. Any unit of the same quantity will do. In an array literal, '
                   'put a limit with a decimal comma in double quotes.', held.name, held.unit));
    END IF;
    IF (q.first_hour BETWEEN held.first_hour AND held.last_hour) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(
            format('departure %s is outside the %s forecast, which holds %s',
                   prao_internal.utc(prao_internal.moment(q.first_hour, q.start_us)), held.name,
                   coalesce('the hours ' || prao_internal.utc(prao_internal.hour_start(held.first_hour)) || ' to '
                            || prao_internal.utc(prao_internal.hour_start(held.last_hour)), 'no hours')),
            'Change depart_at, or load a forecast that covers it.');
    END IF;
    IF held.has_runs OR held.written_at < prao_internal.stale_before(q) THEN
        q.warnings := q.warnings || ARRAY(
            SELECT unnest(prao_internal.stale_warnings(q, held.id, held.name)) EXCEPT SELECT unnest(q.warnings));
    END IF;
    q.limits := q.limits || ROW(
        btrim(typed), held.id, CASE substr(plain, cut, 1) WHEN '>' THEN 1 ELSE -1 END,
        CASE WHEN conversion IS NULL THEN amount::float8 ELSE prao_internal.converted(amount::numeric, conversion) END,
        false, unit, NULL, NULL
    )::prao_internal.weather_limit;
    q.horizon := greatest(q.horizon, held.last_hour + 1 - q.first_hour);
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.with_typed_limit(q prao_internal.query, typed text) RETURNS prao_internal.query LANGUAGE sql STABLE
RETURN CASE WHEN typed ~ '[=≥≤]| [oO][nN] ' THEN prao_internal.with_qualified_limit(q, typed)
            ELSE prao_internal.with_limit(q, typed, typed) END;

-- Without one kind of obstacle. The area goes with the keywords.
CREATE FUNCTION prao_internal.lifting(q prao_internal.query, kind text) RETURNS prao_internal.query
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    CASE kind
        WHEN 'ends_only' THEN q.local_bitmap := '{}';
        WHEN 'keywords' THEN q.avoid := '{}'; q.avoid_bitmap := '{}'; q.area_edges := '{}';
        WHEN 'vehicle' THEN q.vehicle := '{}';
        WHEN 'turns' THEN q.turning := false;
    END CASE;
    RETURN q;
END $$;
