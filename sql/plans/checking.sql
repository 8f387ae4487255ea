-- Checking what is left of a stored plan. All the rules are here. prao_check_plans and the Python client each only put a replay
-- between the steps.

-- `verdict` is what it makes of the plan.
CREATE TYPE prao_internal.trouble AS (verdict text, reason text, at timestamptz, lon float8, lat float8);

-- While it has a `path`, that is to be replayed under `q`. It is what is left of this `leg`. `accepted` are the warnings that the
-- plan was made with, and `tour` is NULL for a trip.
CREATE TYPE prao_internal.checkup AS (
    name text, revision integer, leg integer, legs integer, q prao_internal.query, path prao_internal.path, tour prao_internal.tour_so_far,
    end_vertex bigint, deadline timestamptz, accepted text[], position_at timestamptz, lost_s float8, arrive_at timestamptz,
    troubles prao_internal.trouble[], warnings text[]
);

CREATE FUNCTION prao_internal.with_trouble(c prao_internal.checkup, verdict text, reason text, at timestamptz DEFAULT NULL, place geometry DEFAULT NULL)
RETURNS prao_internal.checkup LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    c.troubles := c.troubles || ROW(verdict, reason, at, ST_X(place), ST_Y(place))::prao_internal.trouble;
    c.path := CASE WHEN verdict <> 'unchecked' THEN c.path END;
    RETURN c;
END $$;

-- The options of a plan, for a vehicle that has got so far.
CREATE FUNCTION prao_internal.options_from(request jsonb, h prao_internal.headway) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    options jsonb := coalesce(nullif(request -> 'options', 'null'), '{}') - '{engine, arrive_by}'::text[];
BEGIN
    IF h.part > 1 OR h.is_far THEN
        options := options - '{heading, came_by, moving}'::text[]
                   || CASE WHEN h.is_far OR h.kind IN ('drive', 'crossing') OR h.kind = 'wait' AND h.seq > 1 THEN '{"moving": true}' ELSE '{}' END::jsonb;
    END IF;
    IF h.clocks IS NOT NULL THEN
        options := options || jsonb_build_object('driver', prao_internal.driver_object(options -> 'driver') - '{since_break, since_rest, on_duty}'::text[]
                                                           || jsonb_build_object('clocks', h.clocks));
    END IF;
    RETURN options;
END $$;

-- Its path is the leg's, from the headway on if that is given.
CREATE FUNCTION prao_internal.with_leg_left(c prao_internal.checkup, h prao_internal.headway) RETURNS prao_internal.checkup
LANGUAGE plpgsql STABLE AS $$
DECLARE
    first CONSTANT integer := coalesce(h.seq, 1);
    q prao_internal.query := c.q;
    path prao_internal.path;
    waits jsonb;
    wait record;
BEGIN
    SELECT edges[first:], forward[first:], coalesce(h.x, CASE first WHEN 1 THEN from_x ELSE 0 END), to_x, l.waits, local_arcs, end_vertex
    INTO path.edges, path.forward, path.from_x, path.to_x, waits, q.opened, c.end_vertex
    FROM prao_internal.plan_leg l WHERE name = c.name AND revision = c.revision AND leg = c.leg;
    IF NOT FOUND THEN
        RETURN prao_internal.with_trouble(c, 'unchecked', format('the roads of its leg %s are missing from the database', c.leg));
    ELSIF waits <> '[]' THEN
        FOR wait IN SELECT seq - first + 1 AS n, * FROM jsonb_to_recordset(waits) AS w (seq integer, until_at timestamptz, least_s float8)
                    WHERE seq > first OR seq = first AND h.x IS NULL
        LOOP
            path.holds := path.holds || ROW(wait.n, round(1e6 * greatest(wait.least_s - CASE wait.n WHEN 1 THEN coalesce(h.stood_s, 0) ELSE 0 END, 0)),
                                            prao_internal.clock_us(q.first_hour, wait.until_at))::prao_internal.hold;
        END LOOP;
    END IF;
    c.q := q;
    c.path := prao_internal.with_first_key(path);
    RETURN c;
END $$;

CREATE FUNCTION prao_internal.nowhere_to_stop() RETURNS text LANGUAGE sql IMMUTABLE
RETURN 'no place to stop is in reach, so the first stop is where the vehicle was: have it pull off where that is safe, and report from there';

CREATE FUNCTION prao_internal.begin_checkup(plan_name text, number integer, position_id bigint) RETURNS prao_internal.checkup
LANGUAGE plpgsql STABLE AS $$
DECLARE
    plan prao.plan;
    h prao_internal.headway;
    r prao_internal.asked;
    c prao_internal.checkup;
    tour prao_internal.tour_so_far;
BEGIN
    SELECT request, status, reason, depart_at, arrive_at, name, revision, legs, deadline, warnings
    INTO plan.request, plan.status, plan.reason, plan.depart_at, plan.arrive_at, c.name, c.revision, c.legs, c.deadline, c.accepted
    FROM prao.plan WHERE name = plan_name AND revision = number;
    h := prao_internal.headway_of(plan, position_id);
    c.leg := h.leg;
    c.lost_s := h.lost_s;
    IF position_id IS NOT NULL THEN
        SELECT at INTO c.position_at FROM prao.plan_position WHERE id = position_id;
    END IF;
    IF plan.arrive_at IS NULL THEN
        RETURN prao_internal.with_trouble(c, 'unchecked', format('it has no route (%s): %s', plan.status, plan.reason));
    ELSIF h.is_far THEN
        RETURN prao_internal.with_trouble(c, 'unchecked', prao_internal.far_off(h) || ': replan from there', h.as_of, ST_Point(h.lon, h.lat));
    ELSIF h.doubt IS NOT NULL THEN
        c := prao_internal.with_trouble(c, 'doubtful', h.doubt, h.as_of, ST_Point(h.lon, h.lat));
    END IF;
    IF h.part = 1 AND prao_internal.nowhere_to_stop() = ANY (c.accepted) THEN
        c := prao_internal.with_trouble(c, 'doubtful', prao_internal.nowhere_to_stop(), h.as_of);
    END IF;
    r := prao_internal.asked_in(plan.request);
    c.q := prao_internal.with_road_rules(prao_internal.conditions(
        r.avoid, r.avoid_weather, r.alpha, h.as_of, false, r.cautious, prao_internal.as_geometry(r.avoid_area),
        -- Only a wait is tested differently for a vehicle that is moving, and the frozen engine would refuse that option.
        prao_internal.options_from(plan.request, h) - 'strict' - CASE h.kind WHEN 'wait' THEN '' ELSE 'moving' END));
    IF plan.request ? 'stops' THEN
        tour := prao_internal.begin_tour(c.q, c.legs, r.service);
        tour.leg := h.leg;
        IF h.kind IN ('window', 'service') AND h.stood_s > 0 THEN
            -- It is there already, so only a window that it came too late for counts.
            tour.service_s[h.leg] := greatest(tour.service_s[h.leg] - CASE h.kind WHEN 'service' THEN h.stood_s ELSE 0 END, 0);
            IF h.as_of - make_interval(secs => h.stood_s) <= (tour.windows[h.leg]).closes_at THEN
                tour.windows[h.leg] := ROW((tour.windows[h.leg]).opens_at, NULL);
            END IF;
        END IF;
        c.tour := tour;
    END IF;
    RETURN prao_internal.with_leg_left(c, h);
EXCEPTION WHEN data_exception OR program_limit_exceeded THEN
    RETURN prao_internal.with_trouble(c, 'unchecked', SQLERRM);
END $$;

CREATE FUNCTION prao_internal.first_obstacle(q prao_internal.query, a prao_internal.answer) RETURNS prao.obstacle LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF a.keeps_road_rules AND q.heading IS NULL THEN
        -- The engine has found all that there is, so the other edges need not be read.
        RETURN (SELECT (seq, NULL, e.id, e.name, prao_internal.moment(q.first_hour, a.enters_us[seq]), cause, detail, risk,
                        prao_internal.moment(q.first_hour, until_us), NULL,
                        prao_internal.line_driven(e.geom, a.forward[seq], CASE seq WHEN 1 THEN a.from_x ELSE 0 END, 1))::prao.obstacle
                FROM (SELECT * FROM unnest(a.hindrances) ORDER BY seq, cause <> 'stop', cause, detail LIMIT 1) met
                JOIN prao.edge e ON e.id = a.edges[seq]);
    END IF;
    RETURN (SELECT o FROM prao_internal.obstacles(q, a) o ORDER BY seq, cause <> 'stop', cause, detail LIMIT 1);
END $$;

CREATE FUNCTION prao_internal.with_obstacle(c prao_internal.checkup, a prao_internal.answer, o prao.obstacle) RETURNS prao_internal.checkup
LANGUAGE plpgsql STABLE AS $$
DECLARE
    at CONSTANT timestamptz := o.enter_at - CASE o.cause WHEN 'stop' THEN a.waits_us[o.seq] ELSE 0 END * interval '1 microsecond';
    road CONSTANT text := CASE WHEN o.geom IS NULL THEN 'edge ' || o.edge ELSE prao_internal.road_at(o.name, o.edge, o.geom) END;
    closed_until CONSTANT text := coalesce('until ' || prao_internal.utc_or_after(o.until),
                                           CASE o.cause WHEN 'weather' THEN 'to the end of the forecast' ELSE 'with no end' END);
BEGIN
    RETURN prao_internal.with_trouble(c, 'broken', concat(
        CASE WHEN c.legs > 1 THEN format('leg %s: ', c.leg) END,
        CASE o.cause
            WHEN 'weather' THEN format('%s closes %s %s', o.detail, road, closed_until)
            WHEN 'closure' THEN format('%s closes %s %s', o.detail, road, closed_until)
            WHEN 'stop' THEN format('the stop before %s is not allowed: %s', road, o.detail)
            WHEN 'hours' THEN format('it drives %s on %s', o.detail, road)
            WHEN 'keyword' THEN format('%s has the avoided keyword %L', road, o.detail)
            WHEN 'area' THEN road || ' is in the avoided area'
            WHEN 'vehicle' THEN format('%s is closed to the vehicle: %s', road, o.detail)
            WHEN 'ends_only' THEN road || ' is now for local access only'
            ELSE format('%s: %s', road, o.detail) END,
        '; the vehicle is due there at ', prao_internal.utc(date_trunc('second', at)),
        CASE WHEN o.cause IN ('weather', 'closure', 'stop') THEN ', with a margin of ' || prao_internal.in_hours(nullif((c.q).margin_us, 0))
             WHEN o.cause = 'hours' AND c.lost_s >= 60
             THEN format('. The %s that it has lost count as driving, unless a position gives the driver''s own figures', prao_internal.in_hours(c.lost_s * 1e6))
        END), at, ST_StartPoint(o.geom));
END $$;

-- What is unknown or stale, and weather at a delivery, always make a plan doubtful. So does any other warning that it was not made with.
CREATE FUNCTION prao_internal.with_doubts(c prao_internal.checkup, said text[], at timestamptz) RETURNS prao_internal.checkup
LANGUAGE plpgsql STABLE AS $$
DECLARE
    warning text;
BEGIN
    FOREACH warning IN ARRAY coalesce(said, '{}') LOOP
        CONTINUE WHEN warning = ANY (c.warnings);
        c.warnings := c.warnings || warning;
        IF warning ~ 'no forecast| is stale|has not applied|confidence is low| stands at stop ' OR NOT EXISTS (
            -- Times and edges in it change as the vehicle goes on.
            SELECT FROM unnest(c.accepted) known WHERE strpos(translate(known, '0123456789:', ''), translate(warning, '0123456789:', '')) > 0) THEN
            c := prao_internal.with_trouble(c, 'doubtful', warning, at);
        END IF;
    END LOOP;
    RETURN c;
END $$;

CREATE FUNCTION prao_internal.end_of_leg(c prao_internal.checkup) RETURNS geometry LANGUAGE sql STABLE AS $$
    SELECT ST_GeometryN(ends, 2) FROM prao_internal.plan_leg WHERE name = c.name AND revision = c.revision AND leg = c.leg
$$;

-- The stop at the end of a tour's leg, and then the next leg.
CREATE FUNCTION prao_internal.with_stop_served(c prao_internal.checkup, a prao_internal.answer) RETURNS prao_internal.checkup
LANGUAGE plpgsql STABLE AS $$
DECLARE
    warning text;
BEGIN
    IF a.edges = '{}' THEN
        SELECT edges[cardinality(edges):], forward[cardinality(edges):], to_x INTO a.edges, a.forward, a.to_x
        FROM prao_internal.plan_leg WHERE name = c.name AND revision = c.revision AND leg = c.leg;
        a.clocks := ARRAY(SELECT (driven_us / 1e6, on_duty_us / 1e6, stood_us / 1e6)::prao_internal.clock FROM unnest((c.q).driver));
    END IF;
    c.tour := prao_internal.end_leg(c.tour, a.edges, a.forward, c.end_vertex, a.to_x, c.arrive_at, jsonb_build_object('clocks', a.clocks));
    IF (c.tour).served.stranded IS NOT NULL THEN
        c := prao_internal.with_trouble(c, 'broken', (c.tour).served.stranded, c.arrive_at, prao_internal.end_of_leg(c));
    END IF;
    FOREACH warning IN ARRAY (c.tour).served.warnings LOOP
        c := CASE WHEN warning LIKE '% late: its window closes at %'
                  THEN prao_internal.with_trouble(c, 'late', warning, c.arrive_at, prao_internal.end_of_leg(c))
                  ELSE prao_internal.with_doubts(c, ARRAY[warning], c.arrive_at) END;
    END LOOP;
    IF c.leg = c.legs THEN
        RETURN c;
    END IF;
    c.leg := c.leg + 1;
    c.q := prao_internal.next_leg(c.tour);
    RETURN prao_internal.with_leg_left(c, NULL);
END $$;

-- `a` is the replay of its path.
CREATE FUNCTION prao_internal.go_on(c prao_internal.checkup, a prao_internal.answer) RETURNS prao_internal.checkup LANGUAGE plpgsql STABLE AS $$
DECLARE
    q prao_internal.query := c.q;
    o prao.obstacle;
BEGIN
    c.path := NULL;
    c.arrive_at := prao_internal.moment(q.first_hour, a.enters_us[cardinality(a.enters_us)]);
    IF a.keeps_road_rules IS NOT TRUE OR a.hindrances <> '{}' OR q.heading IS NOT NULL THEN
        o := prao_internal.first_obstacle(q, a);
    END IF;
    IF o.seq IS NOT NULL THEN
        c := prao_internal.with_obstacle(c, a, o);
    ELSE
        IF a.waits_us IS NOT NULL AND prao_internal.is_timed(q) THEN
            a.stops := prao_internal.stops_met(q, a);
        END IF;
        q := prao_internal.under_way(q, prao_internal.takes_us(q, a));
        a.warnings := prao_internal.warnings_about(q, a) || prao_internal.low_confidence(q, a);
        IF a.warnings <> '{}' THEN
            c := prao_internal.with_doubts(c, a.warnings, prao_internal.moment(q.first_hour, a.enters_us[a.unknown_steps[1]]));
        END IF;
    END IF;
    IF (c.tour).leg IS NOT NULL THEN
        c := prao_internal.with_stop_served(c, a);
    END IF;
    RETURN c;
END $$;

CREATE TYPE prao_internal.verdict AS (
    name text, verdict text, reason text, trouble_at timestamptz, revision integer, arrive_at timestamptz, position_at timestamptz,
    warnings text[], trouble_geom geometry
);

CREATE FUNCTION prao_internal.verdict_of(c prao_internal.checkup) RETURNS prao_internal.verdict LANGUAGE plpgsql STABLE AS $$
DECLARE
    gravest_first CONSTANT text[] := '{broken, unchecked, late, doubtful}'::text[];
    v prao_internal.verdict := ROW(c.name, 'allowed', NULL, NULL, c.revision, c.arrive_at, c.position_at, coalesce(c.warnings, '{}'), NULL);
BEGIN
    IF c.arrive_at > c.deadline THEN
        c := prao_internal.with_trouble(c, 'late', format(
            'it arrives %s late, at %s: its deadline is %s', prao_internal.in_hours(ceil(extract(epoch FROM c.arrive_at - c.deadline) / 60) * 6e7),
            prao_internal.utc_or_after(c.arrive_at), prao_internal.utc(c.deadline)), c.arrive_at, prao_internal.end_of_leg(c));
    END IF;
    IF c.arrive_at < now() THEN
        c := prao_internal.with_trouble(c, 'doubtful', format(
            'it is overdue: it was to arrive at %s, and no position has been reported%s', prao_internal.utc(date_trunc('second', c.arrive_at)),
            ' since ' || prao_internal.utc(date_trunc('second', c.position_at))), c.arrive_at);
    END IF;
    IF c.position_at < now() - interval '2 hours' THEN
        v.warnings := v.warnings || format('it is taken to have kept to the plan since its last position, at %s',
                                           prao_internal.utc(date_trunc('second', c.position_at)));
    END IF;
    IF c.troubles IS NOT NULL THEN
        -- A plan that is allowed has all its troubles told, and another only its first.
        SELECT verdict, CASE WHEN verdict IN ('late', 'doubtful') THEN string_agg(reason, '; ') OVER every_one ELSE reason END,
               CASE verdict WHEN 'doubtful' THEN min(at) OVER every_one ELSE at END, ST_Point(lon, lat, 4326)
        INTO v.verdict, v.reason, v.trouble_at, v.trouble_geom
        FROM unnest(c.troubles) WITH ORDINALITY
        WINDOW every_one AS (ORDER BY array_position(gravest_first, verdict), ordinality ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
        ORDER BY array_position(gravest_first, verdict), ordinality LIMIT 1;
    END IF;
    RETURN v;
END $$;

CREATE FUNCTION prao_internal.checked_here(c prao_internal.checkup) RETURNS prao_internal.checkup LANGUAGE plpgsql STABLE AS $$
BEGIN
    WHILE (c.path).edges IS NOT NULL LOOP
        c := prao_internal.go_on(c, prao_internal.replay(c.q, c.path));
    END LOOP;
    RETURN c;
EXCEPTION WHEN data_exception OR program_limit_exceeded OR feature_not_supported THEN
    RETURN prao_internal.with_trouble(c, 'unchecked', SQLERRM || CASE SQLSTATE WHEN '0A000' THEN ': use `prao plans check`, or the Python API' ELSE '' END);
END $$;

CREATE FUNCTION prao_internal.require_plans(names text[]) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM prao_internal.plan_named(wanted) FROM unnest(names) wanted WHERE NOT EXISTS (SELECT FROM prao.plan WHERE name = wanted);
END $$;

CREATE OR REPLACE FUNCTION public.prao_check_plans(names text[] DEFAULT NULL)
RETURNS TABLE (name text, verdict text, reason text, trouble_at timestamptz, revision integer, arrive_at timestamptz, position_at timestamptz,
               warnings text[], trouble_geom geometry)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    PERFORM prao_internal.require_plans(names);
    RETURN QUERY
    SELECT (v).* FROM (SELECT prao_internal.verdict_of(prao_internal.checked_here(prao_internal.begin_checkup(p.name, p.revision, p.position_id)))
                       FROM (SELECT * FROM prao_internal.open_plans(names) o ORDER BY o.name OFFSET 0) p OFFSET 0) checked (v);
END $$;
COMMENT ON FUNCTION public.prao_check_plans IS
    'The verdict on what is left of each plan that has not ended: allowed, doubtful, late, broken or unchecked.';
