-- Dressing what the Python client has found for a trip. With nothing `known`, the server searches too.

-- One row has the trip, its steps with no forecast and its slack as JSON, with its line. The others are its steps: many rows of JSON
-- would take longer than the search.
CREATE TYPE prao_internal.client_row AS (
    trip text, seq integer, node bigint, edge bigint, cost float8, agg_cost float8, wait_s float8,
    enter_at timestamptz, risk float8, keywords text[], name text, line bytea
);

CREATE FUNCTION prao_internal.client_rows(q prao_internal.query, a prao_internal.answer) RETURNS SETOF prao_internal.client_row
LANGUAGE plpgsql STABLE AS $$
DECLARE
    dressed record;
    trip prao.trip;
    slack prao_internal.slack_row[];
    summary prao_internal.client_row;
BEGIN
    a := prao_internal.with_remarks(q, prao_internal.settle(q, a));
    dressed := prao_internal.trip(q, a);
    trip := dressed.trip;
    summary.line := ST_AsBinary(trip.geom, 'NDR');
    trip.geom := NULL;
    IF q.slack_us IS NOT NULL AND trip.edges <> '{}' THEN
        slack := prao_internal.slack_rows(q, a);
    END IF;
    summary.trip := json_build_array(trip, CASE WHEN a.cause IS NULL AND a.unknown_us > 0 THEN a.unknown_steps ELSE '{}' END, slack);
    RETURN NEXT summary;
    RETURN QUERY
    SELECT NULL::text, (s).seq, (s).node, (s).edge, (s).cost, (s).agg_cost, (s).wait_s, (s).enter_at, (s).risk, (s).keywords,
           (s).name, ST_AsBinary((s).geom, 'NDR')
    FROM (SELECT unnest(dressed.steps)) listed (s);
END $$;

-- It searches if nothing is `known`. It gives no rows if something was written since the client `began`.
CREATE FUNCTION prao_internal.client_trip(q prao_internal.query, known json, began bigint) RETURNS SETOF prao_internal.client_row
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
BEGIN
    IF known IS NULL THEN
        RETURN QUERY SELECT * FROM prao_internal.client_rows(q, prao_internal.search(q));
    ELSIF began = (SELECT version FROM prao_internal.version()) THEN
        RETURN QUERY SELECT * FROM prao_internal.client_rows(q, json_populate_record(NULL::prao_internal.answer, known));
    END IF;
END $$;

-- One route's rows after another's. No row begins with a NULL.
CREATE FUNCTION prao_internal.client_alternatives(plan prao_internal.alternatives_plan, known json)
RETURNS TABLE (rank bigint, trip text, seq integer, node bigint, edge bigint, cost float8, agg_cost float8, wait_s float8,
               enter_at timestamptz, risk float8, keywords text[], name text, line bytea)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
    SELECT n::bigint, r.*
    FROM (SELECT prao_internal.compared(plan.q, prao_internal.answers_in(coalesce(known, prao_internal.search_alternatives(plan))))
          OFFSET 0) found (answers), generate_subscripts(answers, 1) n, prao_internal.client_rows(plan.q, answers[n]) r
    ORDER BY n, r.seq NULLS FIRST
$$;

CREATE TYPE prao_internal.explain_plan AS (q prao_internal.query, unhindered prao_internal.query);

CREATE FUNCTION prao_internal.plan_explain(q prao_internal.query) RETURNS prao_internal.explain_plan LANGUAGE sql IMMUTABLE
RETURN ROW(q, prao_internal.without_obstacles(q))::prao_internal.explain_plan;

CREATE FUNCTION prao_internal.client_explain(plan prao_internal.explain_plan, known json) RETURNS TABLE (obstacle text)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT to_json(o)::text FROM prao_internal.explain(plan.q, prao_internal.answers_in(known)) o
$$;

CREATE FUNCTION prao_internal.client_departures(plan prao_internal.departures_plan, known json) RETURNS TABLE (departure text)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT to_json(d)::text FROM prao_internal.departures(plan, prao_internal.answers_in(known)) d
$$;

CREATE FUNCTION prao_internal.client_check(plan prao_internal.check_plan, known json)
RETURNS TABLE (obstacles text, takes_us float8, clocks text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    replayed CONSTANT prao_internal.answer[] := coalesce(prao_internal.answers_in(known), prao_internal.replays(plan));
BEGIN
    obstacles := to_json(ARRAY(SELECT o FROM prao_internal.check_route(plan, replayed) o ORDER BY seq, cause, detail))::text;
    takes_us := prao_internal.takes_us(plan.q, replayed[1]);
    clocks := to_json((replayed[1]).clocks)::text;
    RETURN NEXT;
END $$;
