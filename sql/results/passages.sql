-- A list of edges as it is driven.

CREATE FUNCTION prao_internal.vanished(edge bigint) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
    RAISE 'edge % is in the index but not in prao.edge', edge USING ERRCODE = 'serialization_failure',
        HINT = 'After a concurrent TRUNCATE, run the query again. Otherwise run `prao index`.';
END $$;

-- The first edge is driven from start_x of its length on, and the last up to end_x. The row after the last edge is the
-- arrival. `cost` is that much of the stored cost, which is not the time taken: a plan has that.
CREATE FUNCTION prao_internal.passages(edges bigint[], forward boolean[], start_x float8, end_x float8)
RETURNS TABLE (seq bigint, edge bigint, known boolean, tail bigint, head bigint, from_x float8, to_x float8,
               cost float8, keywords text[], name text, geom geometry)
LANGUAGE sql STABLE AS $$
    SELECT n, step.id, e.id IS NOT NULL, CASE WHEN as_drawn THEN e.source ELSE e.target END,
           CASE WHEN as_drawn THEN e.target ELSE e.source END, from_x, to_x,
           CASE WHEN as_drawn THEN e.cost ELSE e.reverse_cost END * (to_x - from_x), e.keywords, e.name,
           prao_internal.line_driven(e.geom, as_drawn, from_x, to_x)
    -- The fence keeps each of these from being worked out again wherever it is used.
    FROM (SELECT n, id, forward[n] AS as_drawn, CASE WHEN n = 1 THEN start_x ELSE 0 END AS from_x,
                 CASE WHEN n = cardinality(edges) THEN end_x ELSE 1 END AS to_x
          FROM unnest(edges || -1::bigint) WITH ORDINALITY AS listed (id, n) ORDER BY n OFFSET 0) step
    LEFT JOIN LATERAL (SELECT id, source, target, cost, reverse_cost, keywords, name, geom
                       FROM prao.edge WHERE id = step.id OFFSET 0) e ON true
$$;

-- A plan's times at one of its passages. The arrival is never left.
CREATE FUNCTION prao_internal.times(a prao_internal.answer, seq bigint)
RETURNS TABLE (wait_us float8, enter_us float8, leave_us float8) LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(a.waits_us[seq], 0), a.enters_us[seq]::float8, a.enters_us[seq + 1] - coalesce(a.waits_us[seq + 1], 0)
$$;

CREATE FUNCTION prao_internal.takes_us(q prao_internal.query, a prao_internal.answer) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN a.enters_us[cardinality(a.enters_us)] - q.start_us;
