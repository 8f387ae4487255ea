-- Writing a revision, which is then never rewritten. Ending a plan, and clearing old ones.

CREATE FUNCTION prao_internal.check_plan_name(name text) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (length(name) BETWEEN 1 AND 200 AND name = btrim(name)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('a plan cannot be named %L', left(name, 60)),
                                     'Give 1 to 200 characters, with no space at either end.');
    END IF;
END $$;

-- The latest, unless a revision is named.
CREATE FUNCTION prao_internal.plan_named(plan_name text, wanted integer DEFAULT NULL) RETURNS prao.plan LANGUAGE plpgsql STABLE AS $$
DECLARE
    plan prao.plan;
BEGIN
    SELECT * INTO plan FROM prao.plan WHERE name = plan_name AND (revision = wanted) IS NOT FALSE ORDER BY revision DESC LIMIT 1;
    IF NOT FOUND THEN
        PERFORM prao_internal.refuse(concat('there is no ', 'revision ' || wanted || ' of the ', format('plan %L', left(plan_name, 200))),
                                     'prao.plan and `prao plans list --all` have those that are stored.');
    END IF;
    RETURN plan;
END $$;

-- The forecasts and feeds that these legs stood on. It must be read in the snapshot in which they were routed.
CREATE FUNCTION prao_internal.basis_of(request jsonb, arrive_at timestamptz) RETURNS jsonb LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET timezone = 'UTC' AS $$
DECLARE
    r CONSTANT prao_internal.asked := prao_internal.asked_in(request);
    q CONSTANT prao_internal.query := prao_internal.conditions(NULL, r.avoid_weather, r.alpha, r.depart_at, r.wait, r.cautious, NULL, r.options);
    last_hour CONSTANT integer := prao_internal.hour_of(arrive_at + q.margin_us * interval '1 microsecond');
BEGIN
    RETURN jsonb_build_object(
        'forecasts', ARRAY(
            SELECT jsonb_build_object('variable', win.name, 'issued_at', run.issued_at, 'written_at', win.written_at,
                                      'first_hour', prao_internal.hour_start(min(run.hour)), 'last_hour', prao_internal.hour_start(max(run.hour)))
            FROM prao_internal.weather_window win, prao_internal.hourly_runs(win.id) run
            WHERE win.id IN (SELECT variable FROM unnest(q.limits || q.slow_limits))
              AND run.hour >= q.first_hour AND (run.hour <= last_hour) IS NOT FALSE
            GROUP BY win.name, run.issued_at, win.written_at ORDER BY win.name, min(run.hour)),
        'feeds', ARRAY(SELECT jsonb_build_object('name', name, 'as_of', as_of) FROM prao_internal.feed ORDER BY name));
END $$;

-- Those of the tour as a whole come once, and the others after their leg.
CREATE FUNCTION prao_internal.remarks_of_legs(legs prao_internal.tour_leg[], kind text) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(
        SELECT CASE WHEN count(*) >= cardinality(legs) THEN remark
                    ELSE format('leg %s: %s', string_agg(leg::text, ', ' ORDER BY leg), remark) END
        FROM unnest(legs), jsonb_array_elements_text((trip).stats -> kind) WITH ORDINALITY AS said (remark, n)
        GROUP BY remark ORDER BY min(leg), min(n))
$$;

CREATE FUNCTION prao_internal.waits_of(leg prao_internal.tour_leg, rules prao_internal.hours_rule[]) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce(jsonb_agg(jsonb_build_object(
               'seq', seq, 'until_at', (leg.steps[seq]).enter_at,
               'least_s', least(wait_s, coalesce((SELECT max(rest_us) / 1e6 FROM unnest(rules) WHERE name = rest), 0))) ORDER BY seq), '[]')
    FROM jsonb_to_recordset((leg.trip).stats -> 'stops') AS stops (seq integer, wait_s float8, rest text)
    WHERE seq <= cardinality((leg.trip).edges)
$$;

CREATE FUNCTION prao_internal.store_legs(plan_name text, number integer, request jsonb, legs prao_internal.tour_leg[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    r CONSTANT prao_internal.asked := prao_internal.asked_in(request);
    rules CONSTANT prao_internal.hours_rule[] := prao_internal.rules_in(request);
    local_words CONSTANT text[] := CASE WHEN r.options ? 'ends_only' THEN (prao_internal.with_ends_only(
        prao_internal.default_query(), r.options -> 'ends_only')).ends_only ELSE '{destination}' END;
    places CONSTANT geometry[] := ARRAY(
        SELECT coalesce((SELECT geom FROM prao.vertex WHERE id = vertex), ST_Centroid(prao_internal.in_lon_lat(point, 'a stop')))
        FROM prao_internal.stops_in(request), unnest(vertices, points) WITH ORDINALITY AS listed (vertex, point, n) ORDER BY n);
    one prao_internal.tour_leg;
    trip prao.trip;
BEGIN
    FOREACH one IN ARRAY legs LOOP
        trip := one.trip;
        trip.geom := NULL;
        INSERT INTO prao_internal.plan_leg
        SELECT plan_name, number, one.leg, trip.edges, trip.forward, trip.source_fraction, trip.target_fraction,
               min(node) FILTER (WHERE edge = -1), coalesce(extract(epoch FROM r.service[one.leg]), 0), prao_internal.waits_of(one, rules),
               coalesce(array_agg(prao_internal.arc_id(edge, trip.forward[seq]) ORDER BY prao_internal.arc_id(edge, trip.forward[seq]))
                        FILTER (WHERE keywords && local_words), '{}'),
               to_jsonb(trip),
               coalesce(jsonb_agg(jsonb_build_array(node, cost, agg_cost, wait_s, enter_at, risk, keywords, name) ORDER BY seq), '[]'),
               ST_Collect(geom ORDER BY seq), ST_Collect(places[one.leg], places[one.leg + 1])
        FROM unnest(one.steps);
    END LOOP;
END $$;

CREATE FUNCTION prao_internal.stored_steps(leg prao_internal.plan_leg) RETURNS SETOF prao.step LANGUAGE sql STABLE AS $$
    SELECT seq::integer, (s ->> 0)::bigint, coalesce(edge, -1), (s ->> 1)::float8, (s ->> 2)::float8, (s ->> 3)::float8, (s ->> 4)::timestamptz,
           (s ->> 5)::float8, CASE WHEN edge IS NOT NULL THEN ARRAY(SELECT jsonb_array_elements_text(s -> 6)) END, s ->> 7,
           line::geometry(LineString, 4326)
    FROM ROWS FROM (jsonb_array_elements(leg.steps), unnest(leg.edges), ST_Dump(leg.lines)) WITH ORDINALITY AS listed (s, edge, path, line, seq)
$$;

-- Returns the revision.
CREATE FUNCTION prao_internal.store_plan(
    plan_name text, request jsonb, legs prao_internal.tour_leg[], basis jsonb, remedy text DEFAULT NULL, deadline timestamptz DEFAULT NULL)
RETURNS integer LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
DECLARE
    last CONSTANT prao.trip := (legs[cardinality(legs)]).trip;
    outcome CONSTANT text := CASE WHEN last.arrive_at IS NULL THEN last.status
                                  WHEN (SELECT bool_and((trip).status = 'optimal') FROM unnest(legs)) THEN 'optimal' ELSE 'feasible' END;
    number integer := (SELECT coalesce(max(revision), 0) FROM prao.plan WHERE name = plan_name);
BEGIN
    LOOP
        number := number + 1;
        BEGIN
            INSERT INTO prao.plan (name, revision, version, request, remedy, status, reason, depart_at, arrive_at, deadline, length_m, legs,
                                   warnings, notices, forecasts, feeds, geom)
            SELECT plan_name, number, prao_internal.release(), request, remedy, outcome,
                   string_agg(CASE WHEN request ? 'stops' THEN format('leg %s: ', leg) ELSE '' END || (trip).reason, '; ' ORDER BY leg)
                       FILTER (WHERE (trip).status = outcome),
                   min((trip).depart_at), last.arrive_at, coalesce(deadline, (request #>> '{options, arrive_by}')::timestamptz),
                   CASE WHEN last.arrive_at IS NOT NULL THEN sum((trip).length_m) END, cardinality(legs),
                   prao_internal.remarks_of_legs(legs, 'warnings'), prao_internal.remarks_of_legs(legs, 'notices'),
                   basis -> 'forecasts', basis -> 'feeds', ST_Collect((trip).geom ORDER BY leg)
            FROM unnest(legs);
            EXIT;
        EXCEPTION WHEN unique_violation THEN
            -- Someone else has just taken that number. Counting on works even in a snapshot that cannot see their row.
            NULL;
        END;
    END LOOP;
    PERFORM prao_internal.store_legs(plan_name, number, request, legs);
    RETURN number;
END $$;

-- It is stable, so both are read in one snapshot.
CREATE FUNCTION prao_internal.route_with_basis(request jsonb, OUT legs prao_internal.tour_leg[], OUT basis jsonb) LANGUAGE plpgsql STABLE AS $$
BEGIN
    legs := prao_internal.route_request(request);
    basis := prao_internal.basis_of(request, (legs[cardinality(legs)]).trip.arrive_at);
END $$;

CREATE FUNCTION prao_internal.route_and_store(name text, request jsonb) RETURNS prao_internal.tour_leg[] LANGUAGE plpgsql AS $$
DECLARE
    legs prao_internal.tour_leg[];
    basis jsonb;
BEGIN
    PERFORM prao_internal.check_plan_name(name);
    SELECT * INTO legs, basis FROM prao_internal.route_with_basis(request);
    PERFORM prao_internal.store_plan(name, request, legs, basis);
    RETURN legs;
END $$;

CREATE FUNCTION prao_internal.plan_tables() RETURNS regclass[] LANGUAGE sql STABLE AS $$
    SELECT '{prao.plan, prao.plan_position, prao.plan_end, prao_internal.plan_leg, prao_internal.plan_headway}'::regclass[]
$$;

CREATE FUNCTION prao_internal.refuse_rewriting() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM prao_internal.refuse(format('%s is a record, and is never rewritten', TG_RELID::regclass),
                                 'Store a new revision with prao_plan, or report another position.', '55000');
    RETURN NULL;
END $$;

DO $$
DECLARE
    kept regclass;
BEGIN
    FOREACH kept IN ARRAY prao_internal.plan_tables() LOOP
        EXECUTE format('CREATE TRIGGER refuse_rewriting BEFORE UPDATE ON %s EXECUTE FUNCTION prao_internal.refuse_rewriting()', kept);
    END LOOP;
END $$;

-- The columns that say who and when are left out, so that they can only take their defaults.
CREATE FUNCTION prao_internal.grant_plans(grantee text, may_clear boolean) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    kept regclass;
BEGIN
    FOREACH kept IN ARRAY prao_internal.plan_tables() LOOP
        EXECUTE format('GRANT INSERT (%s) ON %s TO %s', (
            SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
            WHERE attrelid = kept AND attnum > 0 AND NOT attisdropped AND NOT atthasdef AND attidentity = ''), kept, grantee);
    END LOOP;
    IF may_clear THEN
        EXECUTE format('GRANT DELETE ON prao.plan TO %s', grantee);
    END IF;
END $$;

CREATE OR REPLACE FUNCTION public.prao_end_plan(name text) RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    INSERT INTO prao.plan_end (name, revision) SELECT p.name, p.revision FROM prao_internal.plan_named(prao_end_plan.name) p ON CONFLICT DO NOTHING;
END $$;
COMMENT ON FUNCTION public.prao_end_plan IS 'Stops checking a plan, until it has a new revision. Its record stays.';

CREATE OR REPLACE FUNCTION public.prao_clear_plans(older_than interval) RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    cleared bigint;
BEGIN
    IF (older_than >= '0') IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('older_than is %L', older_than), 'Give an age, such as 90 days.');
    END IF;
    DELETE FROM prao.plan p
    WHERE made_at < clock_timestamp() - older_than
      AND ((name, revision) NOT IN (SELECT name, revision FROM prao_internal.open_plans(NULL))
           OR greatest(depart_at, arrive_at, (SELECT max(at) FROM prao.plan_position WHERE (name, revision) = (p.name, p.revision)))
              < now() - older_than);
    GET DIAGNOSTICS cleared = ROW_COUNT;
    RETURN cleared;
END $$;
COMMENT ON FUNCTION public.prao_clear_plans IS
    'Deletes the revisions made longer ago than this, and counts them. One that is still checked stays until its arrival and last position are as old.';
