-- Frozen. The plpgsql engine's plan of searches for a trip with stops. prao_db/engine/planning/stopping.py is its twin.

-- When it would leave, were all its stops at the start.
CREATE FUNCTION prao_internal.leave_by_us(found prao_internal.outcome) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN found.arrive_us - prao_internal.driving_us(found.legs);

-- The sooner of two routes, with the counts of the second. Its floor is that of the first, or floor_us if greater.
CREATE FUNCTION prao_internal.sooner(best prao_internal.outcome, other prao_internal.outcome, floor_us float8 DEFAULT NULL)
RETURNS prao_internal.outcome LANGUAGE sql IMMUTABLE
RETURN ROW(CASE WHEN other.arrive_us < best.arrive_us THEN other.legs ELSE best.legs END,
           least(best.arrive_us, other.arrive_us), greatest(best.floor_us, floor_us), other.counts,
           true, NULL)::prao_internal.outcome;

CREATE FUNCTION prao_internal.search_spans(
    q prao_internal.query, aim prao_internal.aim, before_us float8, floor_us float8, ranking text, budget integer,
    counts prao_internal.counts, leaves integer[] DEFAULT NULL)
RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    best prao_internal.outcome := prao_internal.earliest_by_spans(
        q, aim, before_us, floor_us, ranking, least(budget, (prao_internal.ceiling()).max_labels), leaves, counts);
BEGIN
    IF best.legs <> '{}' THEN
        best.legs := coalesce(prao_internal.latest_schedule(q, best.legs, best.arrive_us), best.legs);
    END IF;
    RETURN best;
END $$;

-- Stopping even in a storm gives the earliest arrival there can be. Those stops can nearly always be moved to allowed
-- places, and only otherwise is the larger search needed. If `briefly`, as for the words of a reason, that is given up
-- once it grows long.
CREATE FUNCTION prao_internal.out_of_the_weather(
    q prao_internal.query, aim prao_internal.aim, best prao_internal.outcome, before_us float8,
    briefly boolean DEFAULT false)
RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    floor_us CONSTANT float8 := best.arrive_us;
BEGIN
    IF best.arrive_us = 'Infinity' OR prao_internal.leave_by_us(best) = q.start_us THEN
        RETURN best;
    END IF;
    q.stop_at := NULL;
    best.legs := prao_internal.latest_schedule(q, best.legs, best.arrive_us);
    IF best.legs IS NULL THEN
        best := prao_internal.search_spans(q, aim, before_us, floor_us, 'aimed', prao_internal.trial(q), best.counts);
    END IF;
    IF NOT (best.finished OR briefly) THEN
        best := prao_internal.search_spans(q, aim, before_us, floor_us, 'soonest', NULL, best.counts);
        IF NOT best.finished THEN
            PERFORM prao_internal.refuse(
                format('a trip with stops needs more than %s labels, which is the limit in prao.ceiling',
                       (prao_internal.ceiling()).max_labels), 'Plan it in shorter stages.', '54000');
        END IF;
    END IF;
    RETURN CASE WHEN best.finished THEN best
                ELSE ROW('{}', 'Infinity', floor_us, best.counts, false, NULL)::prao_internal.outcome END;
END $$;

-- `free` is the best with stops at any vertex, so none that keeps to q.stop_at arrives sooner.
CREATE FUNCTION prao_internal.only_at_places(
    q prao_internal.query, aim prao_internal.aim, free prao_internal.outcome, budget integer, briefly boolean DEFAULT false)
RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    best prao_internal.outcome := free;
    other prao_internal.outcome;
    ranking text;
BEGIN
    IF free.legs = '{}' OR prao_internal.leave_by_us(free) = (free.legs[1]).enter_us THEN
        RETURN free;
    END IF;
    best.legs := prao_internal.latest_schedule(q, free.legs, free.arrive_us);
    IF best.legs IS NOT NULL THEN
        RETURN best;
    END IF;
    best := prao_internal.drive_through(q, free);
    best.floor_us := free.arrive_us;
    FOREACH ranking IN ARRAY '{aimed, soonest}'::text[] LOOP
        EXIT WHEN best.floor_us >= best.arrive_us OR briefly AND ranking = 'soonest';
        other := prao_internal.search_spans(q, aim, best.arrive_us, best.floor_us, ranking, budget, best.counts);
        best := prao_internal.sooner(best, other, other.floor_us);
        IF best.floor_us < best.arrive_us AND ranking = 'aimed' AND NOT briefly THEN
            -- The time that `free` stands can often be passed on the roads beside it. That proves no floor.
            best := prao_internal.sooner(best, prao_internal.search_spans(
                q, aim, best.floor_us + 1, best.floor_us, 'aimed', budget, best.counts,
                ARRAY(SELECT DISTINCT unnest(ARRAY[tail_key >> 6, head_key >> 6]) FROM unnest(free.legs))));
        END IF;
    END LOOP;
    RETURN best;
END $$;

-- Of the plans that arrive when this one does, a driver wants the one with least driving.
CREATE FUNCTION prao_internal.with_least_driving(q prao_internal.query, aim prao_internal.aim, best prao_internal.outcome)
RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    other prao_internal.outcome := prao_internal.earliest_arrival(
        prao_internal.untimed(q), aim, false, q.start_us + prao_internal.driving_us(best.legs), -1, NULL, prao_internal.trial(q),
        best.counts);
BEGIN
    -- The long search is spared where no route drives less, even in fair weather.
    IF other.legs <> '{}' OR NOT other.finished THEN
        other := prao_internal.search_spans(q, aim, best.arrive_us + 1, best.arrive_us, 'thrifty', q.max_labels, other.counts);
    END IF;
    best.counts := other.counts;
    IF other.legs <> '{}'
        AND (other.arrive_us, prao_internal.driving_us(other.legs)) < (best.arrive_us, prao_internal.driving_us(best.legs)) THEN
        best.legs := other.legs;
        best.arrive_us := other.arrive_us;
    END IF;
    RETURN best;
END $$;

CREATE FUNCTION prao_internal.plan_with_stops(q prao_internal.query) RETURNS prao_internal.progress
LANGUAGE plpgsql STABLE AS $$
DECLARE
    p prao_internal.progress := prao_internal.with_stops_anywhere(q, prao_internal.begin_trip(q), 'Infinity');
    best prao_internal.outcome := prao_internal.out_of_the_weather(q, p.aim, p.found, 'Infinity');
    delayed prao_internal.query := q;
    later prao_internal.outcome;
BEGIN
    p.relaxed := p.found;
    -- Another path may let the stops that remain on the way be taken at the start too.
    WHILE best.legs <> '{}' LOOP
        delayed.start_us := prao_internal.leave_by_us(best);
        EXIT WHEN delayed.start_us = (best.legs[1]).enter_us;
        p.found := best;
        p := prao_internal.with_stops_anywhere(delayed, p, best.arrive_us + 1);
        later := prao_internal.out_of_the_weather(delayed, p.aim, p.found, best.arrive_us + 1);
        best.counts := later.counts;
        EXIT WHEN later.arrive_us = 'Infinity';
        best.legs := later.legs;
    END LOOP;
    p.free_us := best.arrive_us;
    p.found := CASE WHEN q.stop_at IS NULL THEN best ELSE prao_internal.only_at_places(q, p.aim, best, q.max_labels) END;
    -- A plan that never stands can tie with one that does, but then it has gone round something.
    IF (p.found).legs <> '{}' AND (prao_internal.leave_by_us(p.found) > q.start_us OR q.stop_at IS NOT NULL OR q.closing
                                   OR ((p.found).counts).weather_edges + ((p.found).counts).weather_nodes > 0) THEN
        p.found := prao_internal.with_least_driving(q, p.aim, p.found);
    END IF;
    RETURN p;
END $$;

-- For a trip with no route: when it would arrive with stops, and when it could leave to need none.
CREATE FUNCTION prao_internal.with_advice(a prao_internal.answer, q prao_internal.query, p prao_internal.progress)
RETURNS prao_internal.answer LANGUAGE plpgsql STABLE AS $$
DECLARE
    free prao_internal.outcome;
    through prao_internal.outcome;
BEGIN
    IF NOT q.wait AND (p.relaxed).arrive_us < 'Infinity' THEN
        free := prao_internal.out_of_the_weather(q, p.aim, p.relaxed, 'Infinity', briefly => true);
        q.stop_at := '{}';
        through := prao_internal.only_at_places(q, p.aim, free, prao_internal.trial(q), briefly => true);
    END IF;
    a.stopping_arrival_us := nullif(coalesce(free.arrive_us, p.free_us), 'Infinity');
    -- One that passes time by driving in circles is no advice.
    IF (SELECT count(*) > 0 AND count(*) = count(DISTINCT edge) FROM unnest(through.legs)) THEN
        a.through_leave_us := (through.legs[1]).enter_us;
        a.through_arrival_us := through.arrive_us;
    END IF;
    RETURN a;
END $$;
