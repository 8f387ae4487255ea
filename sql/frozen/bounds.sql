-- Frozen. Lower bounds on the time left to the target, for the plpgsql engine.
-- prao_db/engine/bounds/pivots.py, hierarchy.py and gains.py are its twins.

-- For each edge that has gained: a bound on any route over it, the most that the edge adds to such bounds, and the
-- most that it adds to those in use.
CREATE TYPE prao_internal.allowance AS (least_over_us float8[], doubts_us float8[], gains_us float8[]);

CREATE TYPE prao_internal.aim AS (
    -- The eight potentials that bound this trip best, and their values at its target. Unused ones bound nothing.
    width integer, picks integer[], goals float8[],
    -- NULL while the pivots serve. Then the vertices that descend to the target, and their times to it.
    hierarchy integer, keywords text[], descending integer[], descents_ms float8[],
    -- NULL when no edge has gained.
    for_pivots prao_internal.allowance, for_bounds prao_internal.allowance
);

-- Written out, so that it is inlined into the loops.
CREATE FUNCTION prao_internal.pivot_bound(potentials integer[], picks integer[], goals float8[]) RETURNS float8
LANGUAGE sql IMMUTABLE
RETURN 1000 * greatest(0,
    potentials[picks[1]] - goals[1], potentials[picks[2]] - goals[2], potentials[picks[3]] - goals[3],
    potentials[picks[4]] - goals[4], potentials[picks[5]] - goals[5], potentials[picks[6]] - goals[6],
    potentials[picks[7]] - goals[7], potentials[picks[8]] - goals[8]);

-- Each potential's greatest among these vertices, or for a sign of -1 its least.
CREATE FUNCTION prao_internal.extremes(keys integer[], sign integer) RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT sign * max(sign * potential)
                 FROM unnest(keys) key, unnest(prao_internal.potentials(key)) WITH ORDINALITY AS p (potential, n)
                 GROUP BY n ORDER BY n);
END $$;

-- The pivots rule most edges that have gained out of a trip, and the hierarchy nearly all of the rest.
CREATE FUNCTION prao_internal.with_gains(
    aim prao_internal.aim, q prao_internal.query, at_start integer[], at_goal integer[], broken integer[], trip_us float8)
RETURNS prao_internal.aim LANGUAGE plpgsql STABLE AS $$
DECLARE
    rising integer[];
    rising_ms float8[];
    gains prao_internal.allowance;
    on_pivots_us float8[];
BEGIN
    IF aim.hierarchy IS NOT NULL THEN
        SELECT ids, times_ms INTO rising, rising_ms
        FROM prao_internal.climb(aim.hierarchy, true, prao_internal.start_keys(q), 'Infinity');
    END IF;
    SELECT array_agg(greatest(by_pivots_us, by_hierarchy_us) ORDER BY edge),
           array_agg(greatest(g.on_pivots_us, g.on_hierarchies_us[aim.hierarchy]) ORDER BY edge),
           array_agg(coalesce(g.on_hierarchies_us[aim.hierarchy], g.on_pivots_us) ORDER BY edge),
           array_agg(g.on_pivots_us ORDER BY edge)
    INTO gains.least_over_us, gains.doubts_us, gains.gains_us, on_pivots_us
    FROM prao_internal.gain g, LATERAL (
        SELECT 1000 * (greatest(0, max(start - here)) + greatest(0, max(here - goal))) AS by_pivots_us
        FROM (SELECT unnest(at_start)::float8 AS start, unnest(at_goal)::float8 AS goal, unnest(g.potentials) AS here,
                     generate_series(0, aim.width - 1) AS n) potential
        WHERE n <> ALL (broken)) rough, LATERAL (
        SELECT 1000 * sum(CASE WHEN upward THEN prao_internal.meeting_ms(ids, times_ms, aim.descending, aim.descents_ms)
                               ELSE prao_internal.meeting_ms(rising, rising_ms, ids, times_ms) END) AS by_hierarchy_us
        FROM prao_internal.gain_climb c
        WHERE c.edge = g.edge AND c.hierarchy = aim.hierarchy AND by_pivots_us <= 1.2 * trip_us) fine;
    aim.for_bounds := gains;
    gains.gains_us := on_pivots_us;
    aim.for_pivots := gains;
    RETURN aim;
END $$;

-- A short trip ends sooner on pivots than it could prepare a hierarchy, so it has one only if it is `far`.
CREATE FUNCTION prao_internal.aim_of(q prao_internal.query, far boolean) RETURNS prao_internal.aim
LANGUAGE plpgsql STABLE AS $$
DECLARE
    at_start CONSTANT integer[] := CASE WHEN q.source >= 0 THEN prao_internal.potentials(q.source)
                                        ELSE prao_internal.extremes(prao_internal.start_keys(q), -1) END;
    at_goal CONSTANT integer[] := CASE WHEN q.target >= 0 THEN prao_internal.potentials(q.target)
                                       ELSE prao_internal.extremes(prao_internal.goal_keys(q), 1) END;
    by_pivots CONSTANT boolean := 'pivots' <> ALL (q.disabled);
    aim prao_internal.aim;
    least_us float8;
    broken integer[];
    gained boolean;
BEGIN
    SELECT broken_potentials, EXISTS (SELECT FROM prao_internal.gain) INTO broken, gained FROM prao_internal.state;
    aim.width := cardinality(at_start);
    SELECT array_agg(n ORDER BY n) || '{1,1,1,1,1,1,1,1}'::integer[],
           array_agg(goal ORDER BY n) || array_fill('Infinity'::float8, '{8}'), 1000 * max(at_start[n] - goal)
    INTO aim.picks, aim.goals, least_us
    FROM (SELECT n, at_goal[n]::float8 AS goal FROM generate_series(1, aim.width) n
          WHERE n - 1 <> ALL (broken) AND by_pivots ORDER BY at_goal[n]::float8 - at_start[n] LIMIT 8) best;

    SELECT h.id, h.keywords INTO aim.hierarchy, aim.keywords
    FROM (SELECT * FROM prao_internal.hierarchy WHERE token IS NOT NULL AND top_speed_kmh IS NULL AND keywords <@ q.avoid
          ORDER BY excluded DESC, id DESC LIMIT 1) h
    WHERE (far OR NOT by_pivots OR least_us >= h.far_us) AND 'hierarchy' <> ALL (q.disabled);
    IF aim.hierarchy IS NOT NULL THEN
        SELECT ids, times_ms INTO aim.descending, aim.descents_ms
        FROM prao_internal.climb(aim.hierarchy, false, prao_internal.goal_keys(q), 'Infinity');
    END IF;

    RETURN CASE WHEN gained THEN prao_internal.with_gains(aim, q, at_start, at_goal, broken, least_us) ELSE aim END;
END $$;

-- The estimate from which a label is hopeless, when a route must arrive before before_us. It allows for the edges
-- that such a route could use, and that are quicker than the bounds were built to allow.
CREATE FUNCTION prao_internal.cutoff_us(start_us float8, before_us float8, gains prao_internal.allowance)
RETURNS float8 LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    doubt_us float8 := 'Infinity'::float8;
    slack_us float8 := 0;
BEGIN
    -- The bound over an edge overestimates too, on each side of it, but only by the gains that are still in question.
    FOR pass IN 1 .. CASE WHEN gains IS NULL OR before_us = 'Infinity' THEN 0 ELSE 5 END LOOP
        SELECT coalesce(sum(doubt), 0), coalesce(sum(gain), 0) INTO doubt_us, slack_us
        FROM unnest(gains.least_over_us, gains.doubts_us, gains.gains_us) AS edge (least_us, doubt, gain)
        WHERE least_us <= before_us - start_us + 2 * doubt_us;
    END LOOP;
    RETURN before_us + slack_us;
END $$;

-- The time before which no route arrives, when none that is left has an estimate below estimate_us.
CREATE FUNCTION prao_internal.floor_us(start_us float8, estimate_us float8, before_us float8, gains prao_internal.allowance)
RETURNS float8 LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    latest_us CONSTANT float8 := least(estimate_us, before_us);
BEGIN
    IF gains IS NULL OR latest_us = 'Infinity' THEN
        RETURN latest_us;
    END IF;
    RETURN least(before_us, greatest(start_us, estimate_us + latest_us - prao_internal.cutoff_us(start_us, latest_us, gains)));
END $$;
