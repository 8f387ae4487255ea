-- Planning again from where the vehicle is. prao_replan and the Python client each only put a search between the steps.

-- `requests` are to be tried in turn, until one is drivable. `left_m` and `edges` are what was left of the old plan, which would have
-- arrived at due_at.
CREATE TYPE prao_internal.replanning AS (
    name text, requests jsonb, deadline timestamptz, due_at timestamptz, edges bigint[], left_m float8, warnings text[]
);

-- The items of a list in JSON from this one on, counting from 0.
CREATE FUNCTION prao_internal.items_from(list jsonb, first integer) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(jsonb_agg(item ORDER BY n), '[]') FROM jsonb_array_elements(list) WITH ORDINALITY AS listed (item, n) WHERE n > first
$$;

-- A vehicle cannot change its plan during a service or on a ferry, so this is its headway once those are over.
CREATE FUNCTION prao_internal.when_free(plan prao.plan, parts prao_internal.plan_part[], h prao_internal.headway) RETURNS prao_internal.headway
LANGUAGE plpgsql STABLE AS $$
DECLARE
    due CONSTANT prao_internal.due_part[] := prao_internal.parts_due(parts, h);
    rules prao_internal.hours_rule[] := prao_internal.rules_in(plan.request, h.clocks);
BEGIN
    WHILE h.kind IN ('window', 'service', 'crossing') AND NOT h.is_far AND (due[h.part + 1]).kind <> 'end' LOOP
        IF rules IS NOT NULL THEN
            rules := prao_internal.clocks_run(rules, h.kind, (due[h.part]).until_s - (due[h.part]).from_s);
        END IF;
        h.as_of := to_timestamp((due[h.part]).until_s);
        h.part := h.part + 1;
        h.leg := (parts[h.part]).leg; h.seq := (parts[h.part]).seq; h.kind := (parts[h.part]).kind;
        h.x := CASE WHEN NOT prao_internal.is_stand(h.kind) THEN 0 END;
        h.clocks := prao_internal.clocks_of(rules);
    END LOOP;
    RETURN h;
END $$;

-- Where the vehicle sets out from, as the `place` of a request, and the options that say which way it faces.
CREATE FUNCTION prao_internal.start_at(plan prao.plan, h prao_internal.headway, here prao_internal.plan_part, OUT place jsonb, OUT facing jsonb)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    own CONSTANT prao_internal.plan_leg := (SELECT l FROM prao_internal.plan_leg l WHERE name = plan.name AND revision = plan.revision AND leg = h.leg);
    vertex_id CONSTANT bigint := (SELECT id FROM prao.vertex WHERE id = (own.steps -> (h.seq - 1) ->> 0)::bigint AND ST_Equals(geom, ST_StartPoint(here.shape)));
    share CONSTANT float8 := coalesce((h.x - here.from_x) / nullif(here.to_x - here.from_x, 0), 0);
    ahead geometry;
BEGIN
    facing := '{}';
    IF h.is_far OR h.kind = 'end' THEN
        place := to_jsonb(ST_AsEWKT(ST_Point(h.lon, h.lat, 4326), 20));
    ELSIF h.kind = 'wait' AND h.seq = 1 THEN
        place := prao_internal.places_in(plan.request) -> (h.leg - 1);
        SELECT jsonb_build_object('came_by', prao_internal.arc_id(edges[cardinality(edges)], forward[cardinality(edges)])) INTO facing
        FROM prao_internal.plan_leg
        WHERE name = plan.name AND revision = plan.revision AND leg < h.leg AND edges <> '{}' AND plan.request #>> '{options, turn_at_stops}' = 'false'
        ORDER BY leg DESC LIMIT 1;
        facing := coalesce(facing, '{}');
    ELSIF h.kind = 'wait' THEN
        place := coalesce((SELECT to_jsonb(id) FROM prao.vertex WHERE id = (own.steps -> (h.seq - 1) ->> 0)::bigint AND ST_Equals(geom, here.shape)),
                          to_jsonb(ST_AsEWKT(here.shape, 20)));
    ELSIF vertex_id IS NOT NULL AND h.seq > 1 AND share * prao_internal.length_m(here.shape) < 1 THEN
        place := to_jsonb(vertex_id);
        facing := jsonb_build_object('came_by', prao_internal.arc_id(own.edges[h.seq - 1], own.forward[h.seq - 1]));
    ELSE
        ahead := ST_RemoveRepeatedPoints(prao_internal.line_between(here.shape, least(share, 0.999999), 1));
        place := to_jsonb(ST_AsEWKT(ST_StartPoint(ahead), 20));
        facing := jsonb_strip_nulls(jsonb_build_object(
            'heading', round(degrees(ST_Azimuth(ST_PointN(ahead, 1)::geography, ST_PointN(ahead, 2)::geography)) + 360)::integer % 360));
    END IF;
END $$;

CREATE FUNCTION prao_internal.request_from(plan prao.plan, parts prao_internal.plan_part[], h prao_internal.headway) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
DECLARE
    request jsonb := plan.request;
    options jsonb := prao_internal.options_from(request, h);
    utc_offset CONSTANT text := coalesce(substring(request ->> 'depart_at' FROM '[+-][0-9]{2}:[0-9]{2}$'), '+00:00');
    start record;
BEGIN
    SELECT * INTO start FROM prao_internal.start_at(plan, h, parts[h.part]);
    options := options || start.facing;
    IF h.part = 1 AND prao_internal.nowhere_to_stop() = ANY (plan.warnings) THEN
        options := options || '{"moving": true}';
    END IF;
    -- The remedy may be to wait. Left to itself, a vehicle would do that at any junction.
    IF NOT options ?| '{stop_at, driver}' THEN
        IF EXISTS (SELECT FROM prao.keyword WHERE name = 'parking') AND (h.part > 1 OR request -> 'wait' <> 'true') THEN
            options := options || '{"stop_at": ["parking"]}';
        ELSIF request -> 'wait' <> 'true' THEN
            options := options || '{"stop_at": []}';
        END IF;
    END IF;
    IF NOT request ? 'stops' THEN
        request := request || jsonb_build_object('source', start.place);
    ELSE
        request := request || jsonb_build_object('stops', jsonb_build_array(start.place) || prao_internal.items_from(request -> 'stops', h.leg),
                                                 'service', prao_internal.items_from(request -> 'service', h.leg - 1));
        IF options ? 'windows' THEN
            options := options || jsonb_build_object('windows', prao_internal.items_from(options -> 'windows', h.leg - 1));
        END IF;
        IF options ? 'stop_names' THEN
            options := options || jsonb_build_object('stop_names', jsonb_build_array(
                CASE WHEN h.seq = 1 AND h.kind = 'wait' AND NOT h.is_far THEN options -> 'stop_names' -> (h.leg - 1) END)
                || prao_internal.items_from(options -> 'stop_names', h.leg));
        END IF;
    END IF;
    RETURN request || jsonb_build_object('wait', true, 'options', options)
           || CASE WHEN h.as_of <> plan.depart_at THEN jsonb_build_object(
                  'depart_at', (to_jsonb(h.as_of AT TIME ZONE utc_offset::interval) #>> '{}') || utc_offset) ELSE '{}' END;
END $$;

-- due_at is when a check has it arrive.
CREATE FUNCTION prao_internal.begin_replanning(plan_name text, due_at timestamptz) RETURNS prao_internal.replanning
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
DECLARE
    plan CONSTANT prao.plan := prao_internal.plan_named(plan_name);
    seen CONSTANT prao.plan_position := (SELECT p FROM prao_internal.last_position(plan.name, plan.revision, 'infinity') p);
    h prao_internal.headway := prao_internal.headway_of(plan, seen.id);
    parts prao_internal.plan_part[];
    request jsonb;
    job prao_internal.replanning;
BEGIN
    IF NOT EXISTS (SELECT FROM prao_internal.open_plans(ARRAY[plan.name])) THEN
        PERFORM prao_internal.refuse(format('the plan %L has ended', plan.name), 'Store a new revision to go on with it.');
    ELSIF plan.arrive_at IS NOT NULL THEN
        parts := prao_internal.plan_parts(plan);
        h := prao_internal.when_free(plan, parts, h);
    END IF;
    request := prao_internal.request_from(plan, parts, h);
    job.name := plan.name;
    job.deadline := plan.deadline;
    -- A vehicle that has not left may again leave as late as it can. If that is too late, it leaves at once.
    job.requests := CASE WHEN plan.deadline >= h.as_of AND h.part = 1 AND request #>> '{options, moving}' IS DISTINCT FROM 'true'
                         THEN jsonb_build_array(jsonb_set(request, '{options, arrive_by}', to_jsonb(plan.deadline))) ELSE '[]' END
                    || jsonb_build_array(request);
    IF request #>> '{options, moving}' = 'true' THEN
        -- With nowhere to stop ahead, it must stop here. If that does not help either, the answer is that for one that goes on.
        job.requests := job.requests || jsonb_build_array(jsonb_set(request, '{options, moving}', 'false'), request);
    END IF;
    job.due_at := coalesce(due_at, plan.arrive_at + make_interval(secs => coalesce(h.late_s, 0)));
    job.edges := ARRAY(SELECT unnest(edges[CASE leg WHEN h.leg THEN h.seq ELSE 1 END:]) FROM prao_internal.plan_leg
                       WHERE name = plan.name AND revision = plan.revision AND leg >= h.leg);
    SELECT sum(prao_internal.length_m(shape) * CASE WHEN ordinality = 1 THEN coalesce((to_x - h.x) / nullif(to_x - from_x, 0), 0) ELSE 1 END)
    INTO job.left_m FROM unnest(parts[h.part:]) WITH ORDINALITY WHERE NOT h.is_far;
    job.warnings := array_remove(ARRAY[
        h.doubt,
        CASE WHEN prao_internal.is_rehearsal(seen.at, now()) THEN 'this starts from a position in the future'
             WHEN h.as_of < now() - interval '15 minutes' AND seen.id IS NULL
             THEN format('this starts where the plan did, at %s, which is past: report a position first', prao_internal.utc(date_trunc('second', h.as_of)))
             WHEN h.as_of < now() - interval '15 minutes'
             THEN format('this starts from the position at %s: if the vehicle has gone on, report a new one first', prao_internal.utc(date_trunc('second', h.as_of)))
        END], NULL);
    RETURN job;
END $$;

-- A vehicle that may not stand can pass the time by driving in circles, which no driver should be told to do.
CREATE FUNCTION prao_internal.is_drivable(legs prao_internal.tour_leg[]) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT (legs[cardinality(legs)]).trip.arrive_at IS NOT NULL AND coalesce(sum(again_s), 0) < 60
    FROM (SELECT sum(cost) - max(cost) AS again_s
          FROM (SELECT leg, edge, (trip).forward[seq], cost, count(*) FILTER (WHERE wait_s > 0) OVER (PARTITION BY leg ORDER BY seq) AS stands
                FROM unnest(legs) l, unnest(steps) s WHERE seq BETWEEN 2 AND cardinality((trip).edges) - 1) driven
          GROUP BY leg, stands, edge, forward) laps
$$;

CREATE FUNCTION prao_internal.remedy_in_words(job prao_internal.replanning, legs prao_internal.tour_leg[]) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT concat_ws(
        '; ',
        coalesce((SELECT coalesce('go round by ' || name, 'go round by roads with no name') FROM unnest(legs) l, unnest(steps) s
                  WHERE edge >= 0 AND edge NOT IN (SELECT unnest(job.edges)) GROUP BY name ORDER BY name IS NULL, sum(cost) DESC LIMIT 1),
                 'keep to the same roads'),
        (SELECT string_agg(format('%s %s%s, until %s',
                                  CASE WHEN why = rest THEN 'take a ' || why || ' of' ELSE 'wait' END, prao_internal.in_hours(ceil(wait_s / 60) * 6e7),
                                  coalesce(' at ' || name, ''), prao_internal.utc_or_after((steps[seq]).enter_at)), '; ' ORDER BY leg, seq)
         FROM unnest(legs), jsonb_to_recordset((trip).stats -> 'stops') AS stops (seq integer, why text, name text, wait_s float8, rest text)
         WHERE seq <= cardinality((trip).edges)))
$$;

CREATE TYPE prao_internal.remedy AS (
    name text, revision integer, status text, reason text, remedy text, arrive_at timestamptz, cost_s float8, extra_m float8, warnings text[]
);

-- One with no route is not stored, so that the plan that the driver has is still the one that is checked.
CREATE FUNCTION prao_internal.end_replanning(job prao_internal.replanning, request jsonb, legs prao_internal.tour_leg[], basis jsonb, store boolean)
RETURNS prao_internal.remedy LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    last prao.trip := (legs[cardinality(legs)]).trip;
    found prao_internal.remedy := ROW(job.name, NULL, last.status, last.reason, NULL, last.arrive_at, NULL, NULL, NULL);
BEGIN
    IF request -> 'options' -> 'moving' <> job.requests #> '{-1, options, moving}' AND (legs[1]).steps[1].wait_s > 0 THEN
        job.warnings := job.warnings || prao_internal.nowhere_to_stop();
    ELSIF last.arrive_at IS NOT NULL AND NOT prao_internal.is_drivable(legs) THEN
        job.warnings := job.warnings || 'it drives some roads more than once, to pass the time'::text;
    END IF;
    IF last.arrive_at > job.deadline THEN
        job.warnings := job.warnings || format('it arrives after its deadline of %s', prao_internal.utc(job.deadline));
    END IF;
    last.stats := jsonb_set(last.stats, '{warnings}', (last.stats -> 'warnings') || to_jsonb(job.warnings));
    legs[cardinality(legs)] := ROW(cardinality(legs), last, (legs[cardinality(legs)]).steps);
    found.warnings := prao_internal.remarks_of_legs(legs, 'warnings');
    PERFORM prao_internal.warn(NULL, job.warnings);
    IF last.arrive_at IS NOT NULL THEN
        found.remedy := CASE WHEN job.due_at IS NULL THEN 'it now has a route' ELSE prao_internal.remedy_in_words(job, legs) END;
        found.cost_s := extract(epoch FROM last.arrive_at - job.due_at);
        SELECT sum((trip).length_m) - job.left_m, max((trip).status) FILTER (WHERE (trip).status <> 'optimal') INTO found.extra_m, found.status FROM unnest(legs);
        found.status := coalesce(found.status, 'optimal');
        found.revision := CASE WHEN store THEN prao_internal.store_plan(job.name, request, legs, basis, found.remedy, job.deadline) END;
    END IF;
    RETURN found;
END $$;

CREATE OR REPLACE FUNCTION public.prao_replan(name text, store boolean DEFAULT true)
RETURNS TABLE (revision integer, status text, reason text, remedy text, arrive_at timestamptz, cost_s float8, extra_m float8, warnings text[])
LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    job CONSTANT prao_internal.replanning := prao_internal.begin_replanning(name, (SELECT c.arrive_at FROM public.prao_check_plans(ARRAY[name]) c));
    request jsonb;
    legs prao_internal.tour_leg[];
    basis jsonb;
BEGIN
    FOR request IN SELECT jsonb_array_elements(job.requests) LOOP
        SELECT * INTO legs, basis FROM prao_internal.route_with_basis(request);
        EXIT WHEN prao_internal.is_drivable(legs);
    END LOOP;
    RETURN QUERY SELECT r.revision, r.status, r.reason, r.remedy, r.arrive_at, r.cost_s, r.extra_m, r.warnings
                 FROM prao_internal.end_replanning(job, request, legs, basis, store) r;
END $$;
COMMENT ON FUNCTION public.prao_replan IS 'Plans again from the last position, says what that costs, and stores it as the next revision.';
