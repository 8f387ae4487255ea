-- The stops of a tour: checking them and their service times, and what the vehicle meets there.

-- Each stop is a vertex or, where that is NULL, a point.
CREATE FUNCTION prao_internal.check_stops(q prao_internal.query, vertices bigint[], points geometry[], area geometry)
RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    stops CONSTANT integer := coalesce(greatest(cardinality(vertices), cardinality(points)), 0);
    stop record;
BEGIN
    IF stops > 1000 THEN
        PERFORM prao_internal.refuse(format('the tour has %s stops; the limit is 1000', stops),
                                     'Split it, and begin each part when the one before it ends.', '54000');
    ELSIF stops < 2 OR greatest(array_ndims(vertices), array_ndims(points)) > 1 THEN
        PERFORM prao_internal.refuse('stops must be a list of two or more places', 'Begin it with the start.');
    END IF;
    PERFORM prao_internal.require_index();
    area := CASE WHEN area IS NOT NULL THEN prao_internal.valid_area(area) END;
    FOR stop IN SELECT id, point, 'stop ' || n AS role
                FROM unnest(vertices, points) WITH ORDINALITY AS given (id, point, n) ORDER BY n
    LOOP
        IF stop.point IS NOT NULL THEN
            PERFORM prao_internal.snap(q, prao_internal.valid_point(stop.point, stop.role), stop.role, area, false);
        ELSIF stop.id IS NULL THEN
            PERFORM prao_internal.refuse(stop.role || ' is NULL', 'Give a vertex or a point for each stop.');
        ELSIF NOT EXISTS (SELECT FROM prao_internal.place WHERE vertex = stop.id) THEN
            PERFORM prao_internal.refuse_unplaced(stop.id, stop.role || ': vertex');
        END IF;
    END LOOP;
END $$;

-- The seconds spent after each leg. A day is 24 hours, so that nothing depends on the session's time zone.
CREATE FUNCTION prao_internal.service_s(service interval[], legs integer) RETURNS float8[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    bad record;
BEGIN
    IF cardinality(service) > legs OR array_ndims(service) > 1 THEN
        PERFORM prao_internal.refuse(
            format('service has %s times, and must be a list of at most %s', cardinality(service), legs),
            'The first is spent at the second stop. The start has none.');
    END IF;
    SELECT spent, n INTO bad FROM unnest(service) WITH ORDINALITY AS given (spent, n)
    WHERE (spent BETWEEN '0' AND '30 days') IS NOT TRUE ORDER BY n LIMIT 1;
    IF FOUND THEN
        PERFORM prao_internal.refuse(format('the service time at stop %s is %L', bad.n + 1, bad.spent),
                                     'Give a time from 0 to 30 days.');
    END IF;
    RETURN ARRAY(SELECT coalesce(extract(epoch FROM service[array_lower(service, 1) + n - 1]), 0)
                 FROM generate_series(1, legs) n ORDER BY n);
END $$;

-- The spells in which a vehicle at a stop is past a limit or has no forecast, the margin included. It stands at the
-- vertex or, if that is negative, at x along the edge that it came by. `q` is that of the whole tour.
CREATE FUNCTION prao_internal.service_warnings(
    q prao_internal.query, stop integer, vertex_id bigint, edge_id bigint, forward boolean, x float8,
    arrive_at timestamptz, service_s float8)
RETURNS text[] LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    arrive_us CONSTANT float8 := prao_internal.clock_us(q.first_hour, arrive_at);
    alone prao_internal.query;
    tail_key integer;
    head_key integer;
    lim prao_internal.weather_limit;
    warnings text[] := '{}'::text[];
BEGIN
    IF service_s = 0 THEN
        RETURN warnings;
    END IF;
    edge_id := CASE WHEN vertex_id < 0 THEN edge_id END;
    SELECT (SELECT key FROM prao_internal.place WHERE vertex = coalesce(tail, vertex_id)),
           (SELECT key FROM prao_internal.place WHERE vertex = coalesce(head, vertex_id))
    INTO tail_key, head_key FROM prao_internal.passages(ARRAY[edge_id], ARRAY[forward], NULL, 0, 1) WHERE seq = 1;
    FOREACH lim IN ARRAY q.limits LOOP
        CONTINUE WHEN lim.keyword IS NOT NULL;
        alone := prao_internal.under_limit_alone(q, lim);
        warnings := warnings || ARRAY(
            SELECT format('the vehicle stands at stop %s %s %s from %s to %s', stop, how, lim.label,
                          prao_internal.utc(prao_internal.moment(q.first_hour, lower(spell))),
                          prao_internal.utc(prao_internal.moment(q.first_hour, upper(spell))))
            FROM (SELECT how, unnest(range_agg(prao_internal.spell(from_us, until_us))) AS spell
                  FROM prao_internal.hours_spanned(q, prao_internal.earliest_us(q, arrive_us),
                                                   arrive_us + round(service_s * 1e6) + q.margin_us),
                       prao_internal.expose(alone, edge_id, tail_key, head_key, x, x, 0, from_us) met,
                       prao_internal.samples(lim, q.first_hour + hour, edge_id, tail_key, head_key),
                       LATERAL (VALUES ('in', met.doubtful IS NOT NULL OR met.blocker IS NOT NULL),
                                       ('with no forecast for', NOT held OR least(tail_confidence, head_confidence) = 0)
                               ) finding (how, holds)
                  WHERE holds GROUP BY how) spells
            ORDER BY spell, how);
    END LOOP;
    RETURN warnings;
END $$;

-- Each leg starts afresh, so a forbidden turn may span a stop. Turning back at a stop is taken to be possible.
CREATE FUNCTION prao_internal.turn_warnings(q prao_internal.query, legs integer[], edges bigint[], forward boolean[])
RETURNS text[] LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    q := prao_internal.with_road_rules(q);
    q.u_turns := true;
    -- The legs on each side of a mid-edge stop both list its edge.
    SELECT array_agg(leg ORDER BY n), array_agg(edge ORDER BY n), array_agg(way ORDER BY n) INTO legs, edges, forward
    FROM unnest(legs, edges, forward) WITH ORDINALITY AS driven (leg, edge, way, n)
    WHERE (leg <> legs[n - 1] AND edge = edges[n - 1] AND way = forward[n - 1]) IS NOT TRUE;
    RETURN ARRAY(SELECT format('leg %s: the way on from stop %s is a forbidden turn: %s into edge %s',
                               legs[seq], legs[seq], detail, edges[seq])
                 FROM prao_internal.forbidden_turns(q, edges, forward) ORDER BY seq, detail);
END $$;
