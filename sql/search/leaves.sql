-- What the plpgsql engine reads from the index: leaves, bounds and the connection graphs.

CREATE TYPE prao_internal.visit AS (
    first_arc integer[], heads integer[], costs_us float8[], edges bigint[], forward boolean[], words integer,
    bitmaps bigint[], potentials integer[]
);

CREATE FUNCTION prao_internal.read_leaf(leaf_id integer) RETURNS prao_internal.visit LANGUAGE plpgsql STABLE AS $$
DECLARE
    visit prao_internal.visit;
BEGIN
    SELECT l.first_arc, l.heads, l.costs_us, l.edges, l.forward, l.words, l.bitmaps, p.by_slot INTO visit
    FROM prao_internal.leaf l, prao_internal.potential p WHERE l.id = leaf_id AND p.leaf = leaf_id;
    IF (cardinality(visit.first_arc) = 65 AND 0 <= ALL (visit.heads) AND 1e15 >= ALL (visit.costs_us)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('the index is damaged: leaf %s cannot be read', leaf_id),
                                     'Run `prao index` to rebuild it.', 'XX002');
    END IF;
    RETURN visit;
END $$;

-- The eight potentials that bound this trip best, and their values at its target. Unused ones bound nothing.
CREATE FUNCTION prao_internal.aim(q prao_internal.query, OUT width integer, OUT picks integer[], OUT goals float8[])
LANGUAGE plpgsql STABLE AS $$
DECLARE
    at_start CONSTANT integer[] := prao_internal.potentials(
        CASE WHEN q.source >= 0 THEN q.source ELSE (q.parts[1]).head_key END);
    at_goal integer[] := CASE WHEN q.target >= 0 THEN prao_internal.potentials(q.target) END;
BEGIN
    IF q.target < 0 THEN
        at_goal := ARRAY(
            SELECT max(potential) FROM unnest(q.parts) part,
                   unnest(prao_internal.potentials(part.tail_key)) WITH ORDINALITY AS p (potential, n)
            WHERE part.head = -2 GROUP BY n ORDER BY n);
    END IF;
    width := cardinality(at_start);
    SELECT array_agg(n ORDER BY n) || '{1,1,1,1,1,1,1,1}'::integer[],
           array_agg(goal ORDER BY n) || array_fill('Infinity'::float8, '{8}')
    INTO picks, goals
    FROM (SELECT n, at_goal[n]::float8 AS goal FROM generate_series(1, width) n
          WHERE n - 1 <> ALL ((SELECT broken_potentials FROM prao_internal.state)::integer[])
            AND 'pivots' <> ALL (q.disabled)
          ORDER BY at_goal[n]::float8 - at_start[n] LIMIT 8) best;
END $$;

-- Walks each level's connection graph, top down, past nodes that are closed by keyword or shut for
-- every hour. It stops before a level large enough to cost more than most searches.
CREATE FUNCTION prao_internal.traverse(q prao_internal.query, OUT cut_off boolean, OUT queue integer)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    state prao_internal.state := (SELECT s FROM prao_internal.state s);
    leaves_per_node bigint;
BEGIN
    cut_off := false;
    queue := 0;
    FOR at_level IN REVERSE state.height - 1 .. 0 LOOP
        leaves_per_node := state.fanout ^ at_level;
        EXIT WHEN cut_off OR state.next_key / 64 / leaves_per_node > 2048;
        WITH RECURSIVE reached (ordinal) AS (
            SELECT ((q.source >> 6) / leaves_per_node)::integer
            UNION
            SELECT unnest(n.links)
            FROM reached JOIN prao_internal.node n ON n.level = at_level AND n.ordinal = reached.ordinal
            WHERE NOT prao_internal.overlap(n.shared_bitmap, q.avoid_bitmap)
              AND (n.ordinal = (q.source >> 6) / leaves_per_node OR NOT EXISTS (
                  SELECT FROM unnest(q.limits) lim JOIN prao_internal.weather_window win ON win.id = lim.variable
                  WHERE NOT EXISTS (
                      SELECT FROM unnest(win.hours[width_bucket(q.first_hour, win.hours):]) held (hour)
                      WHERE NOT EXISTS (
                          SELECT FROM prao_internal.node_weather w
                          WHERE (w.variable, w.hour, w.level, w.ordinal) = (lim.variable, held.hour, at_level, n.ordinal)
                            AND w.covered = n.vertex_count AND prao_internal.too_risky(w.least_confidence, q.alpha)
                            AND least(lim.sign * w.least_value, lim.sign * w.greatest_value) > lim.sign * lim.threshold
                          OFFSET 0)))))
        SELECT NOT bool_or(ordinal = (q.target >> 6) / leaves_per_node), greatest(queue, count(*))
        INTO cut_off, queue FROM reached;
    END LOOP;
END $$;
