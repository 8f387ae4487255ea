-- The plpgsql engine's plan of searches. prao_db/engine/planner.py is its twin.

CREATE FUNCTION prao_internal.driving_us(legs prao_internal.leg[]) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN (SELECT sum(cost_us) FROM unnest(legs));

-- Stopping anywhere gives the earliest arrival there can be. Its stops can nearly always be moved to
-- allowed places, and only otherwise is the larger search needed.
CREATE FUNCTION prao_internal.earliest_with_stops(
    q prao_internal.query, aim prao_internal.aim, before_us float8, counts prao_internal.counts)
RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    best prao_internal.outcome := prao_internal.earliest_arrival(q, aim, true, before_us, -1, counts);
BEGIN
    IF best.arrive_us = 'Infinity' OR best.arrive_us = q.start_us + prao_internal.driving_us(best.legs) THEN
        RETURN best;
    END IF;
    best.legs := prao_internal.latest_schedule(q, best.legs, best.arrive_us);
    IF best.legs IS NULL THEN
        best := prao_internal.earliest_by_hour(q, aim, before_us, best.counts);
        IF best.legs <> '{}' THEN
            best.legs := coalesce(prao_internal.latest_schedule(q, best.legs, best.arrive_us), best.legs);
        END IF;
    END IF;
    RETURN best;
END $$;

CREATE FUNCTION prao_internal.plan_with_stops(q prao_internal.query, aim prao_internal.aim) RETURNS prao_internal.outcome
LANGUAGE plpgsql STABLE AS $$
DECLARE
    best prao_internal.outcome := prao_internal.earliest_with_stops(q, aim, 'Infinity', prao_internal.no_counts());
    later prao_internal.outcome;
BEGIN
    -- Another path may let the stops that remain on the way be taken at the start too.
    WHILE best.legs <> '{}' LOOP
        q.start_us := best.arrive_us - prao_internal.driving_us(best.legs);
        EXIT WHEN q.start_us = (best.legs[1]).enter_us;
        later := prao_internal.earliest_with_stops(q, aim, best.arrive_us + 1, best.counts);
        best.counts := later.counts;
        EXIT WHEN later.arrive_us = 'Infinity';
        best.legs := later.legs;
    END LOOP;
    RETURN best;
END $$;

CREATE FUNCTION prao_internal.plan_without_stops(q prao_internal.query, aim prao_internal.aim)
RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    best prao_internal.outcome := prao_internal.earliest_arrival(q, aim, false, 'Infinity', -1, prao_internal.no_counts());
    other prao_internal.outcome;
BEGIN
    IF best.floor_us < best.arrive_us THEN
        other := prao_internal.earliest_arrival(q, aim, true, best.arrive_us, best.floor_us, best.counts);
        best := ROW(best.legs, best.arrive_us, greatest(best.floor_us, other.floor_us), other.counts);
    END IF;
    IF best.floor_us < best.arrive_us THEN
        other := prao_internal.expand_paths(q, aim, best.arrive_us, best.floor_us, best.counts);
        best := ROW(CASE WHEN other.arrive_us < best.arrive_us THEN other.legs ELSE best.legs END,
                    least(best.arrive_us, other.arrive_us), greatest(best.floor_us, other.floor_us), other.counts);
    END IF;
    RETURN best;
END $$;

CREATE FUNCTION prao_internal.plan(q prao_internal.query) RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    arrive_us CONSTANT float8 := CASE WHEN q.blockage IS NULL THEN q.start_us ELSE 'Infinity' END;
BEGIN
    IF q.blockage IS NOT NULL OR q.source = q.target THEN
        RETURN ROW('{}'::prao_internal.leg[], arrive_us, arrive_us, prao_internal.no_counts());
    ELSIF q.wait THEN
        RETURN prao_internal.plan_with_stops(q, prao_internal.aim_of(q));
    END IF;
    RETURN prao_internal.plan_without_stops(q, prao_internal.aim_of(q));
END $$;

CREATE FUNCTION prao_internal.with_legs(a prao_internal.answer, q prao_internal.query, legs prao_internal.leg[])
RETURNS prao_internal.answer LANGUAGE plpgsql STABLE AS $$
DECLARE
    edges bigint[] := '{}'::bigint[];
    forward boolean[] := '{}'::boolean[];
    waits_us float8[] := '{}'::float8[];
    risks float8[] := '{}'::float8[];
    clock_us float8 := q.start_us;
    leg prao_internal.leg;
    met prao_internal.exposure;
BEGIN
    a.unknown_us := 0;
    FOREACH leg IN ARRAY legs LOOP
        edges := edges || leg.edge;
        forward := forward || leg.forward;
        waits_us := waits_us || leg.enter_us - clock_us;
        clock_us := leg.enter_us + leg.cost_us;
        IF leg.riskless OR cardinality(q.limits) = 0 THEN
            risks := risks || 0::float8;
        ELSE
            met := prao_internal.expose(q, leg.tail_key, leg.head_key, leg.from_x, leg.to_x, leg.cost_us, leg.enter_us);
            risks := risks || met.risk;
            a.unknown_us := a.unknown_us + met.unknown_us;
            a.doubtful := coalesce(a.doubtful, met.doubtful);
        END IF;
    END LOOP;
    a.edges := edges;
    a.forward := forward;
    a.waits_us := CASE WHEN 0 < ANY (waits_us) THEN waits_us END;
    a.risks := risks;
    RETURN a;
END $$;

-- Lifts the obstacles one kind at a time, to find which is in the way.
CREATE FUNCTION prao_internal.diagnose(a prao_internal.answer, q prao_internal.query) RETURNS prao_internal.answer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    eased prao_internal.query := q;
    witness prao_internal.outcome;
    by_keywords boolean;
BEGIN
    eased.limits := '{}';
    eased.wait := false;
    IF cardinality(q.limits) > 0 THEN
        witness := prao_internal.plan(eased);
        IF witness.arrive_us < 'Infinity' THEN
            a.cause := 'weather';
            IF NOT q.wait THEN
                a.stopping_arrival_us := nullif((prao_internal.earliest_with_stops(
                    q, prao_internal.aim_of(q), 'Infinity', prao_internal.no_counts())).arrive_us, 'Infinity');
            END IF;
            RETURN prao_internal.with_legs(a, q, witness.legs);
        END IF;
    END IF;
    a.cause := 'not_connected';
    IF q.avoid_bitmap = '{}' AND q.area_edges = '{}' THEN
        RETURN a;
    END IF;
    eased.area_edges := '{}';
    by_keywords := q.area_edges = '{}' OR (prao_internal.plan(eased)).arrive_us = 'Infinity';
    eased.avoid_bitmap := '{}';
    witness := prao_internal.plan(eased);
    IF witness.arrive_us = 'Infinity' THEN
        RETURN a;
    END IF;
    eased.area_edges := q.area_edges;
    a.cause := CASE WHEN by_keywords THEN 'keywords'
                    WHEN (prao_internal.plan(eased)).arrive_us = 'Infinity' THEN 'area'
                    ELSE 'keywords_and_area' END;
    RETURN prao_internal.with_legs(a, eased, witness.legs);
END $$;

CREATE FUNCTION prao_internal.search_plpgsql(q prao_internal.query) RETURNS prao_internal.answer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    best CONSTANT prao_internal.outcome := prao_internal.plan(q);
    a prao_internal.answer;
BEGIN
    a.engine := 'plpgsql';
    a.stats := prao_internal.stats(best.counts);
    a.lower_bound_us := nullif(least(best.floor_us, best.arrive_us), 'Infinity');
    IF best.arrive_us = 'Infinity' THEN
        a.status := CASE WHEN best.floor_us = 'Infinity' THEN 'no_route' ELSE 'undecided' END;
        RETURN prao_internal.diagnose(a, q);
    END IF;
    a.status := CASE WHEN best.floor_us >= best.arrive_us THEN 'optimal' ELSE 'feasible' END;
    RETURN prao_internal.with_legs(a, q, best.legs);
END $$;
