-- The Python client runs the engine itself. Each of its calls has the server prepare the work, does it, and has the
-- server dress the result. prao_db/client/searching.py is the other side.

-- Changes with every write, so that the client can tell whether it has read one state.
CREATE FUNCTION prao_internal.version() RETURNS TABLE (version bigint) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT (SELECT network_token FROM prao_internal.state) # (SELECT weather_token FROM prao_internal.weather_state);
END;

-- The twin of Request in prao_db/client/request.py. Shapes come as text.
CREATE TYPE prao_internal.request AS (
    source bigint, target bigint, source_point text, target_point text, avoid text[], avoid_weather text[],
    alpha float8, depart_at timestamptz, wait boolean, cautious boolean, avoid_area text, options jsonb,
    untimed boolean, leaves_at timestamptz, stranded text, from_stop boolean, to_stop boolean, held_until timestamptz
);

CREATE FUNCTION prao_internal.client_query(request json) RETURNS prao_internal.query LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    r CONSTANT prao_internal.request := json_populate_record(NULL::prao_internal.request, request);
    q prao_internal.query := prao_internal.prepare(
        r.avoid, r.avoid_weather, r.alpha, coalesce(r.depart_at, now()), r.wait, r.cautious,
        prao_internal.as_geometry(r.avoid_area), r.options, source => r.source, target => r.target,
        source_point => prao_internal.as_geometry(r.source_point),
        target_point => prao_internal.as_geometry(r.target_point), from_stop => r.from_stop, to_stop => r.to_stop,
        in_tour => r.leaves_at IS NOT NULL);
BEGIN
    IF r.untimed THEN
        q := prao_internal.untimed(q);
    END IF;
    RETURN CASE WHEN r.leaves_at IS NULL THEN q ELSE prao_internal.as_leg(q, r.leaves_at, r.stranded, r.held_until) END;
END $$;

-- A query with the obstacles of a request, and no rules of the road.
CREATE FUNCTION prao_internal.client_obstacles(request json) RETURNS prao_internal.query LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    r CONSTANT prao_internal.request := json_populate_record(NULL::prao_internal.request, request);
BEGIN
    RETURN prao_internal.conditions(r.avoid, r.avoid_weather, r.alpha, coalesce(r.depart_at, now()), r.wait, r.cautious,
                                    prao_internal.as_geometry(r.avoid_area), r.options);
END $$;

-- What a client needs before it searches.
CREATE FUNCTION prao_internal.client_begin(work anyelement) RETURNS text LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET jit = off SET extra_float_digits = 3 AS $$
BEGIN
    RETURN json_build_array(prao_internal.release(), extract(epoch FROM current_setting('statement_timeout')::interval),
                            (SELECT s FROM prao_internal.fetch_state() s), work);
END $$;

CREATE FUNCTION prao_internal.answers_in(found json) RETURNS prao_internal.answer[] LANGUAGE sql STABLE STRICT
RETURN ARRAY(SELECT json_populate_record(NULL::prao_internal.answer, answer)
             FROM json_array_elements(found) WITH ORDINALITY AS listed (answer, n) ORDER BY n);
