-- Dressing an engine's answer: its reason, its steps and its one-row trip.

CREATE FUNCTION prao_internal.settle(q prao_internal.query, a prao_internal.answer) RETURNS prao_internal.answer
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF a.waits_us IS NOT NULL AND a.cause IS NULL THEN
        a.stops := prao_internal.stops_met(q, a);
    END IF;
    IF a.status <> 'optimal' THEN
        a.reason := prao_internal.reason(q, a);
    END IF;
    RETURN a;
END $$;

CREATE FUNCTION prao_internal.solve(q prao_internal.query) RETURNS prao_internal.answer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN prao_internal.announce(q, prao_internal.settle(q, prao_internal.search(q)));
END $$;

-- The plan's clock counts whole microseconds. Where a passage takes its stored cost, that is shown, with all its digits.
CREATE FUNCTION prao_internal.shown_s(takes_us float8, cost float8) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN abs(takes_us - cost * 1e6::float8) < 1 THEN cost ELSE coalesce(takes_us / 1e6::float8, 0) END;

-- Without stops, agg_cost is the sum of the costs shown. With them it follows the clock, since a stop ends on an instant.
--
-- Every trip pays for this, so it reads the plan's arrays side by side in one pass, and each row keeps its place throughout.
CREATE FUNCTION prao_internal.steps(q prao_internal.query, a prao_internal.answer) RETURNS SETOF prao.step
LANGUAGE sql STABLE AS $$
    SELECT seq, node, edge, takes_s,
           coalesce((enter_us - wait_us - q.start_us) / 1e6, sum(takes_s) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0),
           coalesce(wait_us / 1e6, 0), enter_at, risk, keywords, name, geom
    FROM (SELECT seq, edge, wait_us, enter_us, risk, keywords, name, first_hour + enter_us * interval '1 microsecond' AS enter_at,
                 CASE WHEN edge = -1 THEN q.target_vertex WHEN e.id IS NULL THEN prao_internal.vanished(edge)
                      WHEN seq = 1 AND q.source = -1 AND (from_x > 0 OR q.came_by IS NULL) THEN -1
                      WHEN as_drawn THEN source ELSE target END AS node,
                 prao_internal.shown_s(next_enter_us - coalesce(next_wait_us, 0) - enter_us,
                                       CASE WHEN as_drawn THEN cost ELSE reverse_cost END * (to_x - from_x)) AS takes_s,
                 prao_internal.line_driven(geom, as_drawn, from_x, to_x)::geometry(LineString, 4326) AS geom
          FROM (SELECT generate_series(1, cardinality(a.enters_us)) AS seq, unnest(a.edges || -1::bigint) AS edge,
                       unnest(a.forward) AS as_drawn, unnest(a.enters_us) AS enter_us, unnest(a.enters_us[2:]) AS next_enter_us,
                       unnest(CASE WHEN a.waits_us IS NOT NULL THEN a.waits_us || 0::float8 END) AS wait_us,
                       unnest(a.waits_us[2:]) AS next_wait_us, unnest(coalesce(a.risks, zeros)) AS risk,
                       unnest(a.from_x || zeros[2:]) AS from_x, unnest(ones[2:] || a.to_x) AS to_x, first_hour
                FROM (SELECT prao_internal.hour_start(q.first_hour), array_fill(0::float8, ARRAY[cardinality(a.edges)]),
                             array_fill(1::float8, ARRAY[cardinality(a.edges)])
                      WHERE a.cause IS NULL OFFSET 0) plan (first_hour, zeros, ones)) step
          LEFT JOIN LATERAL (SELECT id, source, target, cost, reverse_cost, keywords, name, geom
                             FROM prao.edge WHERE id = step.edge OFFSET 0) e ON true
          OFFSET 0) driven
$$;

CREATE FUNCTION prao_internal.trip(q prao_internal.query, a prao_internal.answer, OUT trip prao.trip, OUT steps prao.step[])
LANGUAGE plpgsql STABLE AS $$
DECLARE
    count CONSTANT integer := cardinality(a.edges);
BEGIN
    IF a.cause IS NULL THEN
        SELECT listed, ST_MakeLine(ARRAY(SELECT (unnest(listed[:count])).geom)) INTO steps, trip.geom
        FROM (SELECT ARRAY(SELECT s FROM prao_internal.steps(q, a) s) OFFSET 0) every_step (listed);
        trip.travel_s := steps[count + 1].agg_cost;
        trip.arrive_at := steps[count + 1].enter_at;
        trip.wait_s := 0;
        trip.waits_s := array_fill(0, ARRAY[count]);
        trip.max_risk := 0;
        IF count > 0 AND (a.waits_us IS NOT NULL OR a.risks IS NOT NULL) THEN
            SELECT sum(wait_s), array_agg(wait_s ORDER BY seq), max(risk) INTO trip.wait_s, trip.waits_s, trip.max_risk
            FROM unnest(steps[:count]);
        END IF;
        trip.length_m := coalesce(prao_internal.length_m(trip.geom), 0);
        trip.max_risk := greatest(trip.max_risk, nullif((a.stops).risk, 0));
        trip.unknown_s := (a.unknown_us + coalesce((a.stops).unknown_us, 0)) / 1e6;
        trip.edges := a.edges;
        trip.forward := a.forward;
        trip.source_fraction := a.from_x;
        trip.target_fraction := a.to_x;
        a.stats := a.stats || jsonb_build_object('driving_s', trip.travel_s - trip.wait_s,
                                                 'weight_s', coalesce(a.weight_us / 1e6, trip.travel_s),
                                                 'stops', CASE WHEN a.waits_us IS NULL THEN '[]' ELSE prao_internal.listed_stops(q, a, steps) END);
        IF a.clocks IS NOT NULL THEN
            a.stats := a.stats || jsonb_build_object('clocks', a.clocks, 'spare_s', floor(a.spare_us / 1e6));
        END IF;
        IF a.slowed_steps <> '{}' THEN
            a.stats := a.stats || jsonb_build_object('costs_s', ARRAY(SELECT (unnest(steps[:count])).cost),
                                                     'slowed', prao_internal.slowdowns(q, a, steps));
        END IF;
    END IF;
    trip.status := a.status;
    trip.reason := a.reason;
    trip.lower_bound_s := CASE WHEN a.status = 'optimal' AND (a.weight_us IS NULL OR a.lower_bound_us >= a.enters_us[count + 1])
                               THEN trip.travel_s ELSE (a.lower_bound_us - q.start_us) / 1e6 END;
    trip.engine := a.engine;
    trip.stats := a.stats || jsonb_build_object('warnings', coalesce(a.warnings, '{}'), 'notices', coalesce(a.notices, '{}'),
                                                'options', coalesce(q.options, '{}'), 'weather_limits', cardinality(q.limits));
    trip.depart_at := prao_internal.moment(q.first_hour, q.start_us);
    trip.source_snap_m := q.source_snap_m;
    trip.target_snap_m := q.target_snap_m;
END $$;
