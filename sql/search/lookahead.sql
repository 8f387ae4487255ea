-- Searches with one label a state that look ahead when they grow long. prao_db/engine/lookahead.py is its twin.

-- What a trip's searches learn for those that follow. `probe` is NULL until one has grown long, and `relaxed` until one
-- that may stop anywhere has been run from the start.
CREATE TYPE prao_internal.progress AS (
    found prao_internal.outcome, aim prao_internal.aim, probe prao_internal.probe, relaxed prao_internal.outcome
);

CREATE FUNCTION prao_internal.begin_trip(q prao_internal.query) RETURNS prao_internal.progress LANGUAGE sql STABLE
RETURN ROW(ROW(NULL, NULL, NULL, prao_internal.no_counts(), NULL), prao_internal.aim_of(q, far => false), NULL, NULL
          )::prao_internal.progress;

CREATE FUNCTION prao_internal.look_ahead(q prao_internal.query, p prao_internal.progress) RETURNS prao_internal.progress
LANGUAGE plpgsql STABLE AS $$
DECLARE
    walked CONSTANT record := prao_internal.traverse(q);
    outcome prao_internal.outcome := p.found;
    counts prao_internal.counts := outcome.counts;
BEGIN
    IF (p.aim).hierarchy IS NULL THEN
        p.aim := prao_internal.aim_of(q, far => true);
    END IF;
    p.probe := CASE WHEN walked.cut_off THEN ROW('Infinity', 0, false, 0)::prao_internal.probe
                    ELSE prao_internal.probe_of(q, p.aim) END;
    counts.max_queue := walked.queue;
    counts.labels := counts.labels + (p.probe).labels;
    outcome.counts := counts;
    p.found := outcome;
    RETURN p;
END $$;

-- A search that is cut short has to begin again, so only the first 4096 labels are on trial.
CREATE FUNCTION prao_internal.search_once(
    q prao_internal.query, p prao_internal.progress, stopping boolean, before_us float8, hurry_us float8, on_trial boolean)
RETURNS prao_internal.outcome LANGUAGE sql STABLE
RETURN prao_internal.earliest_arrival(q, p.aim, stopping, before_us, hurry_us,
                                      CASE WHEN on_trial THEN 4096 ELSE 2147483647 END, (p.found).counts);

CREATE FUNCTION prao_internal.none_before(floor_us float8, p prao_internal.progress) RETURNS prao_internal.outcome
LANGUAGE sql IMMUTABLE RETURN ROW('{}', 'Infinity', floor_us, (p.found).counts, true)::prao_internal.outcome;

CREATE FUNCTION prao_internal.with_stops_anywhere(q prao_internal.query, p prao_internal.progress, before_us float8)
RETURNS prao_internal.progress LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (p.probe).floor_us IS NULL THEN
        p.found := prao_internal.search_once(q, p, true, before_us, -1, on_trial => true);
        IF (p.found).finished THEN
            RETURN p;
        END IF;
        p := prao_internal.look_ahead(q, p);
    END IF;
    IF (p.probe).floor_us >= before_us THEN
        p.found := prao_internal.none_before(before_us, p);
        RETURN p;
    ELSIF (p.probe).floor_us > q.start_us + prao_internal.least_travel_us(q, p.aim) THEN
        p.found := prao_internal.search_once(q, p, true, before_us, (p.probe).floor_us, on_trial => true);
        IF (p.found).finished THEN
            RETURN p;
        END IF;
    END IF;
    p.found := prao_internal.search_once(q, p, true, before_us, -1, on_trial => false);
    RETURN p;
END $$;

CREATE FUNCTION prao_internal.greedy(q prao_internal.query) RETURNS prao_internal.progress LANGUAGE plpgsql STABLE AS $$
DECLARE
    p prao_internal.progress := prao_internal.begin_trip(q);
    after_stop_us float8;
BEGIN
    p.found := prao_internal.search_once(q, p, false, 'Infinity', -1, on_trial => true);
    IF (p.found).finished THEN
        RETURN p;
    END IF;
    p := prao_internal.look_ahead(q, p);
    IF (p.probe).floor_us = 'Infinity' THEN
        p.found := prao_internal.none_before('Infinity', p);
        RETURN p;
    ELSIF (p.probe).storm_bound THEN
        p := prao_internal.with_stops_anywhere(q, p, 'Infinity');
        p.relaxed := p.found;
        SELECT sum(cost_us) INTO after_stop_us
        FROM (SELECT cost_us, enter_us > q.start_us + sum(cost_us) OVER (ORDER BY ordinality) - cost_us AS late
              FROM unnest((p.found).legs) WITH ORDINALITY) leg WHERE late;
        -- A vehicle that gets to the pocket with no stop would be too early from every side, so no flood will help.
        IF after_stop_us <= 2 * (p.probe).radius_us THEN
            p.found := prao_internal.none_before((p.found).floor_us, p);
            RETURN p;
        END IF;
    END IF;
    p.found := prao_internal.search_once(q, p, false, 'Infinity', -1, on_trial => false);
    RETURN p;
END $$;
