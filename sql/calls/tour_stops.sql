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
            PERFORM prao_internal.snap(q, prao_internal.valid_point(stop.point, stop.role), stop.role, area, '{}');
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

-- What a vehicle meets during its service at a stop, the margin included. It stands at the vertex or, if that is
-- negative, at x along the edge that it came by. `q` is that of the whole tour.
--
-- Under `cautious`, a known danger before the last stop ends the tour: `stranded` says why. Where none does, the
-- service has a slack. `stops` are its entries in the leg's stats.
CREATE TYPE prao_internal.service AS (
    warnings text[], stranded text, early_s float8, late_s float8, early_cause text, late_cause text, notices text[], stops jsonb
);

CREATE FUNCTION prao_internal.service_met(
    q prao_internal.query, stop integer, is_last boolean, vertex_id bigint, edge_id bigint, forward boolean, x float8,
    arrive_at timestamptz, service_s float8)
RETURNS prao_internal.service LANGUAGE plpgsql STABLE AS $$
DECLARE
    arrive_us CONSTANT float8 := prao_internal.clock_us(q.first_hour, arrive_at);
    done_us CONSTANT float8 := arrive_us + round(service_s * 1e6);
    binding CONSTANT boolean := q.cautious AND NOT is_last;
    stand prao_internal.stand;
    danger prao_internal.danger;
    met prao_internal.service;
BEGIN
    met.warnings := '{}';
    met.notices := '{}';
    met.stops := '[]';
    IF service_s = 0 THEN
        RETURN met;
    END IF;
    stand := prao_internal.stand_at(vertex_id, edge_id, forward, x);
    FOR danger IN SELECT * FROM prao_internal.dangers_at(q, stand, prao_internal.earliest_us(q, arrive_us), done_us + q.margin_us) LOOP
        met.warnings := met.warnings || prao_internal.danger_in_words(q, 'stop ' || stop, danger);
        IF binding AND danger.known AND met.stranded IS NULL THEN
            met.stranded := met.warnings[cardinality(met.warnings)] || ', which cautious forbids';
        END IF;
    END LOOP;
    IF binding AND met.stranded IS NULL THEN
        SELECT floor((arrive_us - upper(spell)) / 1e6), cause INTO met.early_s, met.early_cause
        FROM prao_internal.dangers_at(q, stand, greatest(q.start_us, arrive_us - prao_internal.most_slack_us(q)), arrive_us)
        WHERE known ORDER BY upper(spell) DESC, cause LIMIT 1;
        SELECT greatest(0, floor((lower(spell) - 1 - done_us) / 1e6)), cause INTO met.late_s, met.late_cause
        FROM prao_internal.dangers_at(q, stand, done_us, done_us + prao_internal.most_slack_us(q))
        WHERE known ORDER BY lower(spell), cause LIMIT 1;
    END IF;
    RETURN met;
END $$;
