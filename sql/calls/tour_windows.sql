-- The options that only a tour has: the names of its stops and their windows.

CREATE TYPE prao_internal.stop_window AS (opens_at timestamptz, closes_at timestamptz);

CREATE FUNCTION prao_internal.tour_list(options jsonb, name text, most integer, hint text) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    listed CONSTANT jsonb := coalesce(options -> name, '[]');
BEGIN
    IF (CASE WHEN jsonb_typeof(listed) = 'array' THEN jsonb_array_length(listed) <= most END) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('%s is %s, and must be a list of at most %s', name, left(listed::text, 60), most), hint);
    END IF;
    RETURN listed;
END $$;

-- One for each leg.
CREATE FUNCTION prao_internal.stop_windows(options jsonb, legs integer) RETURNS prao_internal.stop_window[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    listed CONSTANT jsonb := prao_internal.tour_list(options, 'windows', legs, 'The first is that of the second stop. The start has none.');
    windows prao_internal.stop_window[];
    given jsonb;
    own prao_internal.stop_window;
BEGIN
    FOR n IN 1 .. jsonb_array_length(listed) LOOP
        given := coalesce(nullif(listed -> (n - 1), 'null'), '[null, null]');
        IF (CASE WHEN jsonb_typeof(given) = 'array' THEN jsonb_array_length(given) = 2 END) IS NOT TRUE THEN
            PERFORM prao_internal.refuse(format('the window at stop %s is %s', n + 1, left(given::text, 60)),
                                         'Give when it opens and when it closes, or null. Either time may be null.');
        END IF;
        own.opens_at := prao_internal.instant(format('the opening of the window at stop %s', n + 1), given ->> 0);
        own.closes_at := prao_internal.instant(format('the close of the window at stop %s', n + 1), given ->> 1);
        IF own.closes_at < own.opens_at THEN
            PERFORM prao_internal.refuse(format('the window at stop %s closes at %s, before it opens at %s', n + 1,
                                                prao_internal.utc(own.closes_at), prao_internal.utc(own.opens_at)),
                                         'If it passes midnight, give each time its day.');
        END IF;
        windows[n] := own;
    END LOOP;
    RETURN windows;
END $$;

-- One for each stop, the start included.
CREATE FUNCTION prao_internal.stop_names(options jsonb, legs integer) RETURNS text[] LANGUAGE sql STABLE
RETURN ARRAY(SELECT jsonb_array_elements_text(prao_internal.tour_list(options, 'stop_names', legs + 1, 'The first is that of the start.')));

-- The clocks of a driver who has waited for a window and then served, from those at the arrival or since.
CREATE FUNCTION prao_internal.clocks_after(rules prao_internal.hours_rule[], clocks jsonb, waited_s numeric, service_s numeric)
RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT jsonb_agg(jsonb_build_object(
               'driven_s', CASE WHEN has_rested THEN 0 ELSE (clock -> 'driven_s')::numeric END,
               'on_duty_s', service_s + CASE WHEN has_rested THEN 0 ELSE (clock -> 'on_duty_s')::numeric + waited_s END,
               'stood_s', CASE WHEN (rules[n]).counts_service OR service_s = 0 THEN stood_s + service_s ELSE 0 END) ORDER BY n)
    FROM jsonb_array_elements(clocks) WITH ORDINALITY AS listed (clock, n),
         LATERAL (SELECT (clock -> 'stood_s')::numeric + waited_s) stand (stood_s),
         LATERAL (SELECT stood_s * 1000000 >= (rules[n]).rest_us) rest (has_rested)
$$;
