-- The option `ends_only`. Its roads are local: closed, but for those that a trip needs.
-- This finds the pockets of them round a trip's ends. An engine opens those, and more where it must.

CREATE FUNCTION prao_internal.with_ends_only(q prao_internal.query, words jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    named CONSTANT prao_internal.query := prao_internal.keyword_option('ends_only', words, '["destination", "residential"]');
BEGIN
    q.ends_only := named.avoid;
    q.local_bitmap := named.avoid_bitmap;
    q.warnings := q.warnings || named.warnings;
    RETURN q;
END $$;

-- The arcs out of a vertex, or into it, that neither keywords, the area nor the vehicle close.
CREATE FUNCTION prao_internal.arcs_at(q prao_internal.query, vertex_id bigint, outward boolean)
RETURNS TABLE (edge bigint, forward boolean, other bigint, cost_us float8, is_local boolean) LANGUAGE sql STABLE AS $$
    SELECT id, forward, other, round(cost * 1e6), q.local_bitmap <> '{}' AND keywords && q.ends_only
    FROM (SELECT id, outward, target, CASE WHEN outward THEN cost ELSE reverse_cost END, keywords
          FROM prao.edge WHERE source = vertex_id
          UNION ALL
          SELECT id, NOT outward, source, CASE WHEN outward THEN reverse_cost ELSE cost END, keywords
          FROM prao.edge WHERE target = vertex_id) arc (id, forward, other, cost, keywords)
    WHERE cost >= 0 AND NOT prao_internal.is_avoided(keywords, q.avoid) AND prao_internal.among(id, q.area_edges) IS NOT TRUE
      AND (q.vehicle = '{}' OR NOT EXISTS (SELECT FROM prao_internal.limits_broken(q.vehicle, id, arc.forward) OFFSET 0))
$$;

-- How many vertices, up to `most`, can be reached from this one with no local road, or can reach it.
CREATE FUNCTION prao_internal.reach_of(q prao_internal.query, vertex bigint, outward boolean, most integer)
RETURNS integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH RECURSIVE reached (id) AS (
            SELECT vertex
            UNION
            SELECT other FROM reached, LATERAL (SELECT * FROM prao_internal.arcs_at(q, reached.id, outward) OFFSET 0) arc
            WHERE NOT is_local)
        SELECT count(*) FROM (SELECT FROM reached LIMIT most) counted);
END $$;

-- The local arcs between one end of a trip and the rest of the network, which begins at any vertex with a reach of
-- `size`. In a network too small for that, it begins at over half of the greatest.
CREATE FUNCTION prao_internal.local_pocket(q prao_internal.query, outward boolean, size integer DEFAULT 64)
RETURNS bigint[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    front bigint[] := prao_internal.vertices_with(
        CASE WHEN outward THEN prao_internal.start_keys(q) ELSE prao_internal.goal_keys(q) END);
    seen bigint[] := front;
    arcs bigint[] := '{}'::bigint[];
    widest integer := 0;
BEGIN
    WHILE front <> '{}' AND cardinality(seen) < 5000 LOOP
        SELECT greatest(widest, max(reach)), array_agg(vertex) FILTER (WHERE reach < size) INTO widest, front
        FROM unnest(front) vertex, prao_internal.reach_of(q, vertex, outward, size) reach;
        SELECT arcs || array_agg(prao_internal.arc_id(edge, forward)) FILTER (WHERE is_local), array_agg(other)
        INTO arcs, front
        FROM unnest(front) vertex, LATERAL (SELECT * FROM prao_internal.arcs_at(q, vertex, outward) OFFSET 0) arc;
        front := ARRAY(SELECT unnest(front) EXCEPT SELECT unnest(seen));
        seen := seen || front;
    END LOOP;
    RETURN CASE WHEN widest BETWEEN 2 AND size - 1 THEN prao_internal.local_pocket(q, outward, widest / 2 + 1) ELSE arcs END;
END $$;

CREATE FUNCTION prao_internal.with_pockets(q prao_internal.query) RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
BEGIN
    q.opened := ARRAY(SELECT DISTINCT unnest(prao_internal.local_pocket(q, true) || prao_internal.local_pocket(q, false))
                      ORDER BY 1);
    RETURN q;
END $$;

-- An end that is plainly on a local road has its pocket opened before any search.
CREATE FUNCTION prao_internal.with_local_ends(q prao_internal.query, source bigint, target bigint)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    is_behind boolean;
BEGIN
    IF q.split_edges <> '{}' THEN
        is_behind := EXISTS (SELECT FROM prao.edge WHERE id = ANY (q.split_edges) AND keywords && q.ends_only);
    END IF;
    IF coalesce(source, target) IS NOT NULL THEN
        is_behind := is_behind
            OR source IS NOT NULL AND NOT EXISTS (SELECT FROM prao_internal.arcs_at(q, source, true) WHERE NOT is_local)
            OR target IS NOT NULL AND NOT EXISTS (SELECT FROM prao_internal.arcs_at(q, target, false) WHERE NOT is_local);
    END IF;
    RETURN CASE WHEN is_behind THEN prao_internal.with_pockets(q) ELSE q END;
END $$;

-- The passages of a route on local roads that are not open. A mid-edge end's own road always is.
CREATE FUNCTION prao_internal.short_cuts(
    q prao_internal.query, edges bigint[], forward boolean[], starts_midway boolean, ends_midway boolean)
RETURNS TABLE (seq integer, arc_id bigint, keywords text[]) LANGUAGE sql STABLE AS $$
    SELECT n, prao_internal.arc_id(edges[n], forward[n]), keywords
    FROM generate_series(1 + starts_midway::integer, cardinality(edges) - ends_midway::integer) n,
         LATERAL (SELECT keywords FROM prao.edge WHERE id = edges[n] OFFSET 0) e
    WHERE q.local_bitmap <> '{}' AND keywords && q.ends_only
      AND prao_internal.among(prao_internal.arc_id(edges[n], forward[n]), q.opened) IS NOT TRUE
$$;
