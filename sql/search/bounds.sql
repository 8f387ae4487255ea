-- Lower bounds on the time left to the target, for the plpgsql engine. prao_db/engine/pivots.py is its twin.

-- The eight potentials that bound a trip best, and their values at its target. Unused ones bound nothing.
CREATE TYPE prao_internal.aim AS (width integer, picks integer[], goals float8[]);

CREATE FUNCTION prao_internal.aim_of(q prao_internal.query) RETURNS prao_internal.aim
LANGUAGE plpgsql STABLE AS $$
DECLARE
    aim prao_internal.aim;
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
    aim.width := cardinality(at_start);
    SELECT array_agg(n ORDER BY n) || '{1,1,1,1,1,1,1,1}'::integer[],
           array_agg(goal ORDER BY n) || array_fill('Infinity'::float8, '{8}')
    INTO aim.picks, aim.goals
    FROM (SELECT n, at_goal[n]::float8 AS goal FROM generate_series(1, aim.width) n
          WHERE n - 1 <> ALL ((SELECT broken_potentials FROM prao_internal.state)::integer[])
            AND 'pivots' <> ALL (q.disabled)
          ORDER BY at_goal[n]::float8 - at_start[n] LIMIT 8) best;
    RETURN aim;
END $$;

-- Written out, so that it is inlined into the loops.
CREATE FUNCTION prao_internal.pivot_bound(potentials integer[], picks integer[], goals float8[]) RETURNS float8
LANGUAGE sql IMMUTABLE
RETURN 1000 * greatest(0,
    potentials[picks[1]] - goals[1], potentials[picks[2]] - goals[2], potentials[picks[3]] - goals[3],
    potentials[picks[4]] - goals[4], potentials[picks[5]] - goals[5], potentials[picks[6]] - goals[6],
    potentials[picks[7]] - goals[7], potentials[picks[8]] - goals[8]);
