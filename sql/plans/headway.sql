-- From a reported position to how far a plan has got.

-- A plan is a list of parts. Each `kind` is a drive or a crossing of one edge, a wait before one, the window or the service
-- at the end of a leg, or the end. Every leg begins with a wait, if only of no length.
--
-- A part takes at least least_s, and is not left before held_s. So a vehicle that is late makes up time at a wait for the weather,
-- and not at a rest. Times are seconds since 1970, and the plan has it there from planned_s for takes_s.
CREATE TYPE prao_internal.plan_part AS (
    leg integer, seq integer, kind text, shape geometry, from_x float8, to_x float8, least_s float8, held_s float8,
    planned_s float8, takes_s float8
);

-- At as_of the vehicle is at x along the edge of this `part`, or has stood in it for stood_s. lost_s is the delay that the driver's
-- `clocks` count as driving, and `doubt` says what had to be guessed. It has been at the point `still_at` for still_s. One that
-- is_stray may be a mistake, so the next position need not go on from it. `remark` is for whoever reported it.
CREATE TYPE prao_internal.headway AS (
    part integer, leg integer, seq integer, kind text, x float8, stood_s float8, as_of timestamptz, lon float8, lat float8,
    off_m float8, is_far boolean, late_s float8, clocks jsonb, lost_s float8, doubt text, still_at float8[], still_s float8,
    is_stray boolean, remark text
);

CREATE FUNCTION prao_internal.is_stand(kind text) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN kind NOT IN ('drive', 'crossing');

CREATE FUNCTION prao_internal.seconds(moment timestamptz) RETURNS float8 LANGUAGE sql STABLE RETURN extract(epoch FROM moment);

CREATE FUNCTION prao_internal.parts_of_leg(plan prao.plan, own prao_internal.plan_leg) RETURNS SETOF prao_internal.plan_part
LANGUAGE plpgsql STABLE AS $$
DECLARE
    count CONSTANT integer := cardinality(own.edges);
    start CONSTANT geometry := ST_Collect(ST_GeometryN(own.ends, 1), ST_StartPoint(ST_GeometryN(own.lines, 1)));
    stop CONSTANT geometry := ST_Collect(ST_GeometryN(own.ends, 2), ST_EndPoint(ST_GeometryN(own.lines, count)));
    arrive_s CONSTANT float8 := prao_internal.seconds((own.trip ->> 'arrive_at')::timestamptz);
    opens_s CONSTANT float8 := prao_internal.seconds((prao_internal.window_in(plan.request, own.leg)).opens_at);
BEGIN
    RETURN QUERY
    SELECT own.leg, seq, part.kind, part.shape, CASE seq WHEN 1 THEN own.from_x ELSE 0 END, CASE seq WHEN count THEN own.to_x ELSE 1 END,
           part.least_s, part.held_s, part.planned_s, part.takes_s
    FROM prao_internal.stored_steps(own) s LEFT JOIN jsonb_to_recordset(own.waits) AS w (seq integer, least_s float8) USING (seq),
         prao_internal.seconds(enter_at) enter_s,
         LATERAL (SELECT 'wait', CASE seq WHEN 1 THEN start ELSE ST_StartPoint(geom) END, coalesce(w.least_s, 0),
                         CASE WHEN wait_s > 0 THEN enter_s END, enter_s - wait_s, wait_s WHERE seq = 1 OR wait_s > 0
                  UNION ALL
                  SELECT CASE WHEN keywords && prao_internal.carriers() THEN 'crossing' ELSE 'drive' END, geom, cost, NULL, enter_s, cost
                  WHERE seq <= count) part (kind, shape, least_s, held_s, planned_s, takes_s)
    ORDER BY seq, part.kind <> 'wait';
    IF own.leg = plan.legs THEN
        RETURN NEXT ROW(own.leg, count + 1, 'end', stop, 1, 1, 0, NULL, arrive_s, 0)::prao_internal.plan_part;
    ELSE
        RETURN NEXT ROW(own.leg, count + 1, 'window', stop, 1, 1, 0, opens_s, arrive_s, greatest(opens_s - arrive_s, 0))::prao_internal.plan_part;
        RETURN NEXT ROW(own.leg, count + 1, 'service', stop, 1, 1, own.service_s, NULL, greatest(arrive_s, opens_s), own.service_s
                       )::prao_internal.plan_part;
    END IF;
END $$;

CREATE FUNCTION prao_internal.plan_parts(plan prao.plan) RETURNS prao_internal.plan_part[] LANGUAGE sql STABLE
RETURN ARRAY(SELECT (p.leg, seq, kind, shape, p.from_x, p.to_x, least_s, held_s, planned_s, takes_s)::prao_internal.plan_part
             FROM prao_internal.plan_leg own, prao_internal.parts_of_leg(plan, own) WITH ORDINALITY p
             WHERE own.name = plan.name AND own.revision = plan.revision ORDER BY p.leg, ordinality);

-- Where the plan stands before anything is reported.
CREATE FUNCTION prao_internal.no_headway(plan prao.plan) RETURNS prao_internal.headway LANGUAGE sql STABLE
RETURN ROW(1, 1, 1, 'wait', NULL, 0, plan.depart_at, NULL, NULL, 0, false, 0, NULL, 0, NULL, NULL, 0, false, NULL)::prao_internal.headway;

-- For a vehicle that goes on by the plan from its last position. The parts behind it take no time.
CREATE FUNCTION prao_internal.parts_due(parts prao_internal.plan_part[], last prao_internal.headway) RETURNS prao_internal.due_part[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    clock_s float8 := prao_internal.seconds(last.as_of);
    n integer := 0;
    p prao_internal.plan_part;
    due prao_internal.due_part[];
BEGIN
    FOREACH p IN ARRAY parts LOOP
        n := n + 1;
        IF n = last.part AND prao_internal.is_stand(p.kind) THEN
            p.least_s := greatest(p.least_s - last.stood_s, 0);
        ELSIF n = last.part THEN
            p.least_s := coalesce(p.least_s * (p.to_x - last.x) / nullif(p.to_x - p.from_x, 0), 0);
            p.from_x := last.x;
        END IF;
        due[n] := ROW(n, p.kind, clock_s, CASE WHEN n < last.part THEN clock_s ELSE greatest(clock_s + p.least_s, p.held_s) END, p.from_x, p.to_x);
        clock_s := (due[n]).until_s;
    END LOOP;
    RETURN due;
END $$;

-- Each time that the plan passes the point, the likeliest first. Within 100 m of a stand the vehicle is at it. Of the others
-- it is at the one that best fits the time, and is more often late than early.
CREATE FUNCTION prao_internal.passes_by(
    parts prao_internal.plan_part[], due prao_internal.due_part[], last prao_internal.headway, point geometry, at_s float8)
RETURNS TABLE (part integer, first_part integer, x float8, off_m float8, late_s float8, misfit_s float8) LANGUAGE sql STABLE AS $$
    WITH measured AS (
        SELECT n::integer, p, prao_internal.is_stand((p).kind) AS stands,
               111195 * ST_Distance(ST_Scale((p).shape, prao_internal.squeeze(point), 1), ST_Scale(point, prao_internal.squeeze(point), 1)) AS off_m
        FROM (SELECT unnest(parts), generate_subscripts(parts, 1)) listed (p, n)),
    near AS (
        SELECT n, stands, off_m, n - row_number() OVER (ORDER BY n) AS pass, due[n] AS d,
               CASE WHEN NOT stands THEN (p).from_x + ((p).to_x - (p).from_x) * prao_internal.fraction_nearest((p).shape, point) END AS x
        FROM measured WHERE off_m <= greatest((SELECT min(off_m) + 30 FROM measured), CASE WHEN stands THEN 100 END)),
    timed AS (
        SELECT *, at_s - CASE WHEN stands THEN least(greatest(at_s, (d).from_s), (d).until_s)
                              ELSE (d).from_s + ((d).until_s - (d).from_s) * greatest((x - (d).from_x) / nullif((d).to_x - (d).from_x, 0), 0)
                         END AS late_s,
               min(n) FILTER (WHERE stands) OVER (PARTITION BY pass) AS first_stand
        FROM near)
    SELECT n, coalesce(first_stand, n), x, off_m, late_s, misfit_s
    FROM (SELECT DISTINCT ON (pass) *, greatest(late_s, -3 * late_s) AS misfit_s FROM timed
          ORDER BY pass, stands DESC, n < last.part, CASE WHEN NOT stands THEN round(off_m) END, abs(late_s),
                   CASE WHEN late_s < 0 THEN n ELSE -n END) best
    ORDER BY n < last.part, misfit_s, n
$$;

CREATE FUNCTION prao_internal.is_place_to_rest(request jsonb, point geometry) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (
        SELECT FROM prao.edge
        WHERE geom && ST_Expand(point, 0.001 / prao_internal.squeeze(point), 0.001) AND ST_DWithin(geom::geography, point::geography, 100)
          AND keywords && (prao_internal.with_stop_at(
            prao_internal.default_query(), coalesce(request #> '{options, stop_at}', '["parking"]'))).stop_at)
$$;

-- Only the place in the plan, and how late the vehicle is against when that was `due`.
CREATE FUNCTION prao_internal.placed_in_plan(
    plan prao.plan, parts prao_internal.plan_part[], due prao_internal.due_part[], last prao_internal.headway, point geometry, at timestamptz)
RETURNS prao_internal.headway LANGUAGE plpgsql STABLE AS $$
DECLARE
    at_s CONSTANT float8 := prao_internal.seconds(at);
    h prao_internal.headway := prao_internal.no_headway(plan);
    pass record;
    best record;
BEGIN
    h.part := NULL; h.as_of := at; h.lon := ST_X(point); h.lat := ST_Y(point);
    FOR pass IN SELECT * FROM prao_internal.passes_by(parts, due, last, point, at_s) LOOP
        IF h.part IS NULL THEN
            best := pass;
            h.part := best.part; h.x := best.x; h.off_m := best.off_m; h.late_s := best.late_s;
        ELSIF pass.part BETWEEN last.part AND best.part AND best.misfit_s > greatest(600, pass.misfit_s / 4) THEN
            h.doubt := 'the plan passes its last position more than once, and the vehicle may be at an earlier time round';
        END IF;
    END LOOP;
    h.is_far := h.off_m > 300;
    IF h.is_far THEN
        -- So that no stop is taken as served too soon.
        h.part := greatest(last.part, least(h.part, (SELECT min(part) FROM unnest(due) WHERE until_s >= at_s), cardinality(parts) - 1));
        h.x := CASE h.part WHEN last.part THEN last.x ELSE (due[h.part]).from_x END;
        h.late_s := at_s - (due[h.part]).from_s;
    ELSIF prao_internal.is_stand((due[h.part]).kind) THEN
        IF best.first_part > last.part AND h.late_s > 300 THEN
            -- It is first seen here after it should have left, so it has either come late or stayed long.
            IF (due[best.first_part]).kind <> 'wait' THEN
                h.part := best.first_part;
                h.late_s := at_s - (due[h.part]).from_s;
                RETURN h;
            ELSIF plan.request -> 'options' ? 'driver' THEN
                h.doubt := 'it is not known how long the driver has rested at the last position';
            END IF;
        END IF;
        h.stood_s := greatest(at_s - (due[h.part]).from_s, 0) + CASE h.part WHEN last.part THEN last.stood_s ELSE 0 END;
        h.as_of := CASE h.part WHEN 1 THEN greatest(at, plan.depart_at) ELSE at END;
        h.late_s := least(h.late_s, 0);
    ELSIF prao_internal.distance_m(point, ST_EndPoint((parts[h.part]).shape)) < h.off_m + 1 AND NOT prao_internal.is_stand((due[h.part + 1]).kind) THEN
        -- At a junction the edge behind is done with.
        h.part := h.part + 1;
        h.x := 0;
    END IF;
    RETURN h;
END $$;

CREATE FUNCTION prao_internal.has_stayed(last prao_internal.headway, point geometry) RETURNS boolean LANGUAGE sql STABLE
RETURN prao_internal.distance_m(point, ST_Point((last).still_at[1], (last).still_at[2], 4326)) < 50;

-- What is odd about a vehicle that has gained so much time since its last position.
CREATE FUNCTION prao_internal.with_gain_judged(
    h prao_internal.headway, parts prao_internal.plan_part[], passed prao_internal.due_part[], elapsed_s float8)
RETURNS prao_internal.headway LANGUAGE plpgsql STABLE AS $$
DECLARE
    gained_s CONSTANT float8 := CASE WHEN h.part > 1 AND NOT h.is_far THEN -h.late_s END;
    hurried CONSTANT integer := (SELECT min((parts[part]).leg) + 1 FROM unnest(passed)
                                 WHERE kind = 'service' AND until_s - from_s > 300 AND gained_s > (until_s - from_s) / 2 + elapsed_s / 10);
BEGIN
    h.is_stray := h.is_far OR coalesce(gained_s > greatest(600, elapsed_s), false);
    h.remark := CASE WHEN hurried IS NOT NULL THEN format('stop %s is taken as served, though there was too little time for that', hurried)
                     WHEN h.is_stray AND NOT h.is_far
                     THEN format('the vehicle is here %s sooner than it could be by the plan: if that is a mistake, report its true position',
                                 prao_internal.in_hours(gained_s * 1e6)) END;
    RETURN h;
END $$;

CREATE FUNCTION prao_internal.headway_at(plan prao.plan, last prao_internal.headway, point geometry, at timestamptz)
RETURNS prao_internal.headway LANGUAGE plpgsql STABLE AS $$
DECLARE
    parts CONSTANT prao_internal.plan_part[] := prao_internal.plan_parts(plan);
    due CONSTANT prao_internal.due_part[] := prao_internal.parts_due(parts, last);
    h prao_internal.headway := prao_internal.placed_in_plan(plan, parts, due, last, point, at);
    here CONSTANT prao_internal.plan_part := parts[h.part];
    stands CONSTANT boolean := prao_internal.is_stand(here.kind) AND NOT h.is_far;
    elapsed_s CONSTANT float8 := greatest(extract(epoch FROM at - last.as_of), 0);
    has_stayed CONSTANT boolean := prao_internal.has_stayed(last, point);
    -- Frequent positions in a jam are close together, so the first five minutes at any spot are driving.
    crawl_s CONSTANT float8 := least(elapsed_s, greatest(300 - last.still_s, 0));
    rules prao_internal.hours_rule[] := prao_internal.rules_in(plan.request, last.clocks);
    planned_s float8;
BEGIN
    h.leg := here.leg; h.seq := here.seq; h.kind := here.kind; h.lost_s := last.lost_s;
    h := prao_internal.with_gain_judged(h, parts, due[last.part : h.part - 1], elapsed_s);
    h.still_at := CASE WHEN has_stayed THEN last.still_at ELSE ARRAY[h.lon, h.lat] END;
    h.still_s := CASE WHEN has_stayed THEN last.still_s + elapsed_s ELSE 0 END;
    IF rules IS NOT NULL AND NOT stands AND has_stayed THEN
        rules := CASE WHEN prao_internal.is_place_to_rest(plan.request, point) THEN prao_internal.clocks_run(rules, 'wait', elapsed_s)
                      ELSE prao_internal.clocks_run(prao_internal.clocks_run(rules, 'drive', crawl_s), 'queue', elapsed_s - crawl_s) END;
    ELSIF rules IS NOT NULL THEN
        rules := prao_internal.clocks_along(rules, due[last.part : greatest(h.part, last.part)], elapsed_s, h.late_s, h.part < last.part);
        h.lost_s := CASE WHEN (rules[1]).driven_us > 0 THEN h.lost_s + greatest(h.late_s, 0) ELSE 0 END;
    END IF;
    h.clocks := prao_internal.clocks_of(rules);
    planned_s := here.planned_s + CASE WHEN stands THEN least(greatest(prao_internal.seconds(h.as_of) - here.planned_s, 0), here.takes_s)
                                       ELSE coalesce(here.takes_s * (h.x - here.from_x) / nullif(here.to_x - here.from_x, 0), 0) END;
    h.late_s := CASE WHEN NOT h.is_far THEN round(greatest(
        prao_internal.seconds(h.as_of) - planned_s,
        CASE WHEN stands AND h.stood_s < here.least_s AND here.held_s IS NULL THEN prao_internal.seconds(h.as_of) - h.stood_s - here.planned_s END)) END;
    RETURN h;
END $$;
