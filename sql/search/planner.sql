-- The plpgsql engine's plan of searches. prao_db/engine/planner.py is its twin.

CREATE FUNCTION prao_internal.stats(counts bigint[]) RETURNS jsonb LANGUAGE sql STABLE
RETURN jsonb_build_object(
    'nodes_read', counts[1], 'leaves_read', counts[2],
    'nodes_pruned', jsonb_build_object('keyword', counts[3], 'weather', counts[4], 'time', counts[5]),
    'edges_pruned', jsonb_build_object('keyword', counts[6], 'area', counts[7], 'weather', counts[8], 'time', counts[9]),
    'max_heap', counts[10], 'labels', counts[11], 'risk_tests', counts[12], 'max_queue', counts[13],
    'fetches', counts[1] + counts[2] + counts[12]);

CREATE FUNCTION prao_internal.add_counts(one bigint[], other bigint[]) RETURNS bigint[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(SELECT CASE WHEN n IN (10, 13) THEN greatest(a, b) ELSE a + b END
    FROM unnest(one, other) WITH ORDINALITY c (a, b, n) ORDER BY n);

-- The latest allowed entries along a path that still arrive at arrive_us, or NULL if there are none.
-- Going backward, each choice is the latest way to leave one vertex in one spell of clear weather.
CREATE FUNCTION prao_internal.latest_schedule(q prao_internal.query, legs prao_internal.leg[], arrive_us float8)
RETURNS prao_internal.leg[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    leave_us float8[] := ARRAY[arrive_us];
    clear_us float8[] := ARRAY[arrive_us];
    follows integer[] := '{0}'::integer[];
    first_choice integer := 1;
    last_choice integer;
    choice integer;
    leg prao_internal.leg;
    soonest_us float8 := q.start_us + (SELECT sum(cost_us) FROM unnest(legs));
    enter_us float8;
    blocked_us float8;
    hour integer;
BEGIN
    FOR n IN REVERSE cardinality(legs) .. 1 LOOP
        leg := legs[n];
        soonest_us := soonest_us - leg.cost_us;
        last_choice := cardinality(leave_us);
        enter_us := 'Infinity';
        FOR later IN first_choice .. last_choice LOOP
            enter_us := least(enter_us, leave_us[later] - leg.cost_us);
            WHILE enter_us >= greatest(soonest_us, clear_us[later] - leg.cost_us) LOOP
                blocked_us := (prao_internal.expose(q, leg.tail_key, leg.head_key, leg.from_x, leg.to_x, leg.cost_us,
                                                    enter_us)).blocked_from_us;
                IF blocked_us IS NOT NULL THEN
                    enter_us := (floor(blocked_us / 1e6) - 1) * 1e6;
                    CONTINUE;
                END IF;
                hour := CASE WHEN n = 1 THEN 0 ELSE least(floor(enter_us / 3.6e9), q.horizon) END;
                WHILE hour * 3.6e9 > soonest_us AND prao_internal.forbids_standing(q, leg.tail_key, hour - 1) IS NULL LOOP
                    hour := hour - 1;
                END LOOP;
                leave_us := leave_us || enter_us;
                clear_us := clear_us || hour * 3.6e9::float8;
                follows := follows || later;
                enter_us := hour * 3.6e9 - 1e6;
            END LOOP;
        END LOOP;
        first_choice := last_choice + 1;
    END LOOP;
    IF first_choice > cardinality(leave_us) THEN
        RETURN NULL;
    END IF;
    choice := first_choice;
    FOR n IN 1 .. cardinality(legs) LOOP
        leg := legs[n];
        leg.riskless := leg.riskless AND leg.enter_us = leave_us[choice];
        leg.enter_us := leave_us[choice];
        legs[n] := leg;
        choice := follows[choice];
    END LOOP;
    RETURN legs;
END $$;

-- Stopping anywhere gives the earliest arrival there can be. Its stops can nearly always be moved to
-- allowed places, and only otherwise is the larger search needed.
CREATE FUNCTION prao_internal.earliest_with_stops(q prao_internal.query, before_us float8) RETURNS prao_internal.outcome
LANGUAGE plpgsql STABLE AS $$
DECLARE
    best prao_internal.outcome := prao_internal.explore(q, 'relaxed', before_us);
    counts CONSTANT bigint[] := best.counts;
BEGIN
    IF best.arrive_us = 'Infinity' OR best.arrive_us = q.start_us + (SELECT sum(cost_us) FROM unnest(best.legs)) THEN
        RETURN best;
    END IF;
    best.legs := prao_internal.latest_schedule(q, best.legs, best.arrive_us);
    IF best.legs IS NULL THEN
        best := prao_internal.explore(q, 'stops', before_us);
        IF best.floor_us < least(best.arrive_us, before_us) THEN
            PERFORM prao_internal.refuse(
                format('a trip with stops needs more than %s labels, which is the limit in prao.ceiling',
                       (prao_internal.ceiling()).max_labels), 'Plan it in shorter stages.', '54000');
        END IF;
        best.counts := prao_internal.add_counts(best.counts, counts);
        IF best.legs <> '{}' THEN
            best.legs := coalesce(prao_internal.latest_schedule(q, best.legs, best.arrive_us), best.legs);
        END IF;
    END IF;
    RETURN best;
END $$;

CREATE FUNCTION prao_internal.plan_with_stops(q prao_internal.query) RETURNS prao_internal.outcome
LANGUAGE plpgsql STABLE AS $$
DECLARE
    best prao_internal.outcome := prao_internal.earliest_with_stops(q, 'Infinity');
    later prao_internal.outcome;
BEGIN
    -- Another path may let the stops that remain on the way be taken at the start too.
    WHILE best.legs <> '{}' LOOP
        q.start_us := best.arrive_us - (SELECT sum(cost_us) FROM unnest(best.legs));
        EXIT WHEN q.start_us = (best.legs[1]).enter_us;
        later := prao_internal.earliest_with_stops(q, best.arrive_us + 1);
        EXIT WHEN later.arrive_us = 'Infinity';
        best.legs := later.legs;
    END LOOP;
    RETURN best;
END $$;

CREATE FUNCTION prao_internal.plan_without_stops(q prao_internal.query) RETURNS prao_internal.outcome
LANGUAGE plpgsql STABLE AS $$
DECLARE
    best prao_internal.outcome := prao_internal.explore(q, 'greedy', 'Infinity');
    better prao_internal.outcome;
    mode text;
BEGIN
    FOREACH mode IN ARRAY '{relaxed, paths}'::text[] LOOP
        EXIT WHEN best.floor_us >= best.arrive_us;
        better := prao_internal.explore(q, mode, best.arrive_us, best.floor_us);
        best.counts := prao_internal.add_counts(best.counts, better.counts);
        best.floor_us := greatest(best.floor_us, better.floor_us);
        IF mode = 'paths' AND better.arrive_us < best.arrive_us THEN
            best.legs := better.legs;
            best.arrive_us := better.arrive_us;
        END IF;
    END LOOP;
    RETURN best;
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
    IF cardinality(q.limits) > 0 THEN
        witness := prao_internal.explore(eased, 'greedy', 'Infinity');
        IF witness.arrive_us < 'Infinity' THEN
            a.cause := 'weather';
            IF NOT q.wait THEN
                a.stopping_arrival_us := nullif((prao_internal.earliest_with_stops(q, 'Infinity')).arrive_us, 'Infinity');
            END IF;
            RETURN prao_internal.with_legs(a, q, witness.legs);
        END IF;
    END IF;
    a.cause := 'not_connected';
    IF q.avoid_bitmap = '{}' AND q.area_edges = '{}' THEN
        RETURN a;
    END IF;
    eased.area_edges := '{}';
    by_keywords := q.area_edges = '{}' OR (prao_internal.explore(eased, 'greedy', 'Infinity')).arrive_us = 'Infinity';
    eased.avoid_bitmap := '{}';
    witness := prao_internal.explore(eased, 'greedy', 'Infinity');
    IF witness.arrive_us = 'Infinity' THEN
        RETURN a;
    END IF;
    eased.area_edges := q.area_edges;
    a.cause := CASE WHEN by_keywords THEN 'keywords'
                    WHEN (prao_internal.explore(eased, 'greedy', 'Infinity')).arrive_us = 'Infinity' THEN 'area'
                    ELSE 'keywords_and_area' END;
    RETURN prao_internal.with_legs(a, eased, witness.legs);
END $$;

CREATE FUNCTION prao_internal.search_plpgsql(q prao_internal.query) RETURNS prao_internal.answer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    best CONSTANT prao_internal.outcome :=
        CASE WHEN q.wait THEN prao_internal.plan_with_stops(q) ELSE prao_internal.plan_without_stops(q) END;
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
