-- Checking a caller's arguments and turning them into a query, for every engine.

CREATE FUNCTION prao_internal.number_option(name text, typed text, lowest numeric, highest numeric, whole boolean)
RETURNS numeric LANGUAGE plpgsql STABLE AS $$
DECLARE
    amount CONSTANT numeric := CASE WHEN typed ~ '^-?[0-9]{1,30}([.][0-9]{1,30})?$' THEN typed::numeric END;
BEGIN
    IF (amount BETWEEN lowest AND highest AND (NOT whole OR amount = trunc(amount))) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(
            format('%s is %L', name, typed),
            format('Give a %snumber from %s to %s.', CASE WHEN whole THEN 'whole ' END, lowest, highest));
    END IF;
    RETURN amount;
END $$;

CREATE FUNCTION prao_internal.ceiling(OUT max_labels integer, OUT cache_mb integer) LANGUAGE plpgsql STABLE AS $$
BEGIN
    SELECT c.max_labels, c.cache_mb INTO max_labels, cache_mb FROM prao.ceiling c;
    IF NOT FOUND THEN
        PERFORM prao_internal.refuse('prao.ceiling is empty',
                                     'Have the owner run INSERT INTO prao.ceiling DEFAULT VALUES.', '55000');
    END IF;
END $$;

-- A caller who asks for more gets the ceiling, and is told.
CREATE FUNCTION prao_internal.under_ceiling(q prao_internal.query, max_labels integer, cache_mb integer)
RETURNS prao_internal.query LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    held_back CONSTANT text := '%s is held to %s by prao.ceiling, which only the owner can raise';
BEGIN
    IF q.max_labels > max_labels THEN
        q.max_labels := max_labels;
        q.warnings := q.warnings || format(held_back, 'max_labels', max_labels);
    END IF;
    IF q.cache_mb > cache_mb THEN
        q.cache_mb := cache_mb;
        q.warnings := q.warnings || format(held_back, 'cache_mb', cache_mb);
    END IF;
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.with_options(q prao_internal.query, options jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    rules CONSTANT text[] := '{node_keyword, node_weather, node_time, edge_weather, edge_time, pivots, traversal}'::text[];
    name text;
    typed text;
BEGIN
    IF jsonb_typeof(options) <> 'object' THEN
        PERFORM prao_internal.refuse(format('options is %s, not a JSON object', options),
                                     'Write it like {"max_labels": 100000}.');
    END IF;
    FOR name, typed IN SELECT key, value FROM jsonb_each_text(options) LOOP
        CASE name
            WHEN 'engine' THEN
                IF (typed IN ('auto', 'python', 'plpgsql')) IS NOT TRUE THEN
                    PERFORM prao_internal.refuse(format('there is no engine %L', typed), 'Use auto, python or plpgsql.');
                END IF;
                q.engine := typed;
            WHEN 'max_labels' THEN q.max_labels := prao_internal.number_option(name, typed, 0, 20000000, true);
            WHEN 'max_snap_m' THEN q.max_snap_m := prao_internal.number_option(name, typed, 0, 1000000, false);
            WHEN 'cache_mb' THEN q.cache_mb := prao_internal.number_option(name, typed, 1, 16384, true);
            WHEN 'disable' THEN
                IF jsonb_typeof(options -> name) <> 'array' OR NOT options -> name <@ to_jsonb(rules) THEN
                    PERFORM prao_internal.refuse(format('cannot disable %s', typed),
                                                 'Give a list from: ' || array_to_string(rules, ', ') || '.');
                END IF;
                q.disabled := ARRAY(SELECT jsonb_array_elements_text(options -> name));
            ELSE
                PERFORM prao_internal.refuse(format('there is no option %L', name),
                                             'The options are engine, max_labels, max_snap_m, cache_mb and disable.');
        END CASE;
    END LOOP;
    RETURN q;
END $$;

-- A list written as one text, such as 'tunnel,bridge', names its parts, unless it is itself a keyword.
CREATE FUNCTION prao_internal.parted(avoid text[]) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT part FROM unnest(avoid) WITH ORDINALITY AS given (word, n), unnest(coalesce(
            CASE WHEN NOT EXISTS (SELECT FROM prao.keyword WHERE name = word) AND word ~ E'[,;|\n]|^[[{].*[]}]$' THEN (
                SELECT array_agg(piece ORDER BY place)
                FROM regexp_split_to_table(btrim(word, '{}[]'), E'[,;|\n]') WITH ORDINALITY AS listed (typed, place),
                     prao_internal.fold(btrim(typed, ' "''')) piece
                WHERE piece <> '') END,
            ARRAY[word])) WITH ORDINALITY AS parts (part, place)
        ORDER BY n, place)
$$;

CREATE FUNCTION prao_internal.with_keywords(q prao_internal.query, avoid text[]) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    bits integer[];
    unknown text[];
BEGIN
    IF cardinality(avoid) > 16384 THEN
        PERFORM prao_internal.refuse(format('avoid has %s keywords; the limit is 16384', cardinality(avoid)),
                                     'Give those roads one keyword in common.', '54000');
    END IF;
    SELECT array_agg(word ORDER BY n), coalesce(array_agg(place ORDER BY n) FILTER (WHERE place IS NOT NULL), '{}'),
           array_agg(word ORDER BY n) FILTER (WHERE place IS NULL)
    INTO q.avoid, bits, unknown
    FROM (SELECT word, n, (SELECT bit FROM prao.keyword WHERE name = word) AS place
          FROM (SELECT prao_internal.fold(typed) AS word, n FROM unnest(avoid) WITH ORDINALITY AS given (typed, n)
                OFFSET 0) folded OFFSET 0) resolved;
    IF ('' <> ALL (q.avoid)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse('avoid holds an empty or NULL keyword', 'Take it out.');
    ELSIF unknown IS NOT NULL THEN
        IF prao_internal.parted(unknown) <> unknown THEN
            RETURN prao_internal.with_keywords(q, prao_internal.parted(q.avoid));
        END IF;
        -- Suggestions read the whole dictionary, so a long list gets them for its first few.
        q.warnings := q.warnings || ARRAY(
            SELECT concat(format('no edge has the keyword %L', word),
                          CASE WHEN n <= 5 THEN '; the closest known are ' || prao_internal.closest_keywords(word) END)
            FROM unnest(unknown) WITH ORDINALITY AS mistyped (word, n) ORDER BY n);
    END IF;
    q.avoid_bitmap := prao_internal.bitmap(bits);
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.with_limit(q prao_internal.query, typed text) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    cut CONSTANT integer := strpos(translate(typed, '<', '>'), '>');
    rest CONSTANT text := btrim(translate(substr(typed, cut + 1), E'−\u00a0', '- '));
    amount CONSTANT text := substring(rest FROM '^[-+]?(?:[0-9]{1,30}[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9][0-9]?)?');
    unit CONSTANT text := ltrim(substr(rest, length(amount) + 1));
    held record;
    conversion numeric[];
BEGIN
    IF (cut > 1 AND amount IS NOT NULL) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('cannot read the limit %L', typed),
                                     'Write what is bad with > or <, as in ''wind > 40 mph''.');
    END IF;
    held := prao_internal.variable_named(btrim(left(typed, cut - 1)));
    IF unit <> '' THEN
        conversion := prao_internal.conversion(unit, held.name, held.unit);
    ELSIF held.unit IS NOT NULL THEN
        PERFORM prao_internal.refuse(
            format('the limit %L needs a unit, as in %L', typed, btrim(typed) || ' ' || held.unit),
            format('%s is held in %s. Any unit of the same quantity will do.', held.name, held.unit));
    END IF;
    IF (q.first_hour BETWEEN held.first_hour AND held.last_hour) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(
            format('departure %s is outside the %s forecast, which holds %s',
                   prao_internal.utc(prao_internal.moment(q.first_hour, q.start_us)), held.name,
                   coalesce('the hours ' || prao_internal.utc(prao_internal.hour_start(held.first_hour)) || ' to '
                            || prao_internal.utc(prao_internal.hour_start(held.last_hour)), 'no hours')),
            'Change depart_at, or load a forecast that covers it.');
    END IF;
    q.limits := q.limits || ROW(
        btrim(typed), held.id, CASE substr(typed, cut, 1) WHEN '>' THEN 1 ELSE -1 END,
        CASE WHEN conversion IS NULL THEN amount::float8 ELSE prao_internal.converted(amount::numeric, conversion) END
    )::prao_internal.weather_limit;
    q.horizon := greatest(q.horizon, held.last_hour + 1 - q.first_hour);
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.check_scalars(
    avoid_weather text[], alpha float8, depart_at timestamptz, wait boolean, cautious boolean)
RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (alpha > 0 AND alpha <= 1) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('alpha is %L, not above 0 and at most 1', alpha),
                                     'alpha is the risk at which a road closes, such as 0.5.');
    ELSIF (depart_at BETWEEN '0001-01-01Z' AND '9999-01-01Z') IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('depart_at is %L', depart_at), 'Give a time, or leave it out for now().');
    ELSIF wait IS NULL OR cautious IS NULL THEN
        PERFORM prao_internal.refuse('wait and cautious cannot be NULL', 'Give true or false.');
    ELSE
        PERFORM prao_internal.refuse(format('avoid_weather has %s limits; the limit is 32', cardinality(avoid_weather)),
                                     'Keep the strictest limit for each variable and direction.', '54000');
    END IF;
END $$;

-- A query with its obstacles and no ends.
CREATE FUNCTION prao_internal.conditions(
    avoid text[], avoid_weather text[], alpha float8, depart_at timestamptz, wait boolean, cautious boolean,
    avoid_area geometry, options jsonb)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    settings CONSTANT jsonb := jsonb_strip_nulls(jsonb_build_object(
        'engine', nullif(current_setting('prao.engine', true), ''),
        'max_labels', nullif(current_setting('prao.max_labels', true), ''),
        'cache_mb', nullif(current_setting('prao.cache_mb', true), '')));
    ceiling CONSTANT record := prao_internal.ceiling();
    q prao_internal.query;
    typed text;
BEGIN
    IF (alpha > 0 AND alpha <= 1 AND depart_at BETWEEN '0001-01-01Z' AND '9999-01-01Z' AND wait IS NOT NULL
        AND cautious IS NOT NULL AND coalesce(cardinality(avoid_weather), 0) <= 32) IS NOT TRUE THEN
        PERFORM prao_internal.check_scalars(avoid_weather, alpha, depart_at, wait, cautious);
    END IF;
    q := ROW(NULL, NULL, NULL, NULL, NULL, '{}', '{}', '{}', '{}', '{}', '{}', alpha, cautious, wait,
             floor(extract(epoch FROM depart_at) / 3600),
             extract(epoch FROM depart_at - date_trunc('hour', depart_at, 'UTC')) * 1000000, 0,
             'auto', least(25000, ceiling.max_labels), 5000, least(256, ceiling.cache_mb), '{}', '{}', NULL
             )::prao_internal.query;
    IF settings <> '{}' OR options <> '{}' THEN
        q := prao_internal.with_options(
            q, CASE WHEN jsonb_typeof(options) <> 'object' THEN options ELSE settings || coalesce(options, '{}') END);
        q := prao_internal.under_ceiling(q, ceiling.max_labels, ceiling.cache_mb);
    END IF;
    IF avoid <> '{}' THEN
        q := prao_internal.with_keywords(q, avoid);
    END IF;
    FOREACH typed IN ARRAY coalesce(avoid_weather, '{}') LOOP
        q := prao_internal.with_limit(q, typed);
    END LOOP;
    IF avoid_area IS NOT NULL THEN
        q.area_edges := prao_internal.edges_touching(avoid_area);
        IF q.area_edges = '{}' THEN
            q.warnings := q.warnings || prao_internal.missed_roads(avoid_area, 'avoid_area');
        END IF;
    END IF;
    RETURN q;
END $$;

-- Each end is a vertex or a point, and the other of the two is NULL.
CREATE FUNCTION prao_internal.prepare(
    source bigint, target bigint, source_point geometry, target_point geometry, avoid text[], avoid_weather text[],
    alpha float8, depart_at timestamptz, wait boolean, cautious boolean, avoid_area geometry, options jsonb)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    source_key integer;
    target_key integer;
    q prao_internal.query;
BEGIN
    SELECT (SELECT key FROM prao_internal.place WHERE vertex = source),
           (SELECT key FROM prao_internal.place WHERE vertex = target)
    INTO source_key, target_key;
    IF source_key IS NULL OR target_key IS NULL THEN
        PERFORM prao_internal.require_index();
        IF source_key IS NULL AND source_point IS NULL THEN
            PERFORM prao_internal.refuse_unplaced(source, 'source');
        ELSIF target_key IS NULL AND target_point IS NULL THEN
            PERFORM prao_internal.refuse_unplaced(target, 'target');
        END IF;
    END IF;
    q := prao_internal.conditions(avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options);
    IF source_key IS NULL OR target_key IS NULL THEN
        RETURN prao_internal.with_points(q, source, target, source_point, target_point, avoid_area);
    END IF;
    q.source := source_key;
    q.target := target_key;
    q.target_vertex := target;
    RETURN q;
END $$;
