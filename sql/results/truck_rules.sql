-- The closures and turn restrictions that bind only those who avoid no_truck. A truck that does not is told of them.

CREATE FUNCTION prao_internal.truck_ban_met(q prao_internal.query, edge_id bigint, tail_key integer, enter_us float8, takes_us float8)
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT min(prao_internal.closure_name(c)) FROM prao_internal.closures_from(edge_id, tail_key) c
    WHERE keyword = 'no_truck' AND prao_internal.binds_sizes(prao_internal.closure_limits(id), q.sizes)
      AND prao_internal.closed_spells(c, q.first_hour, prao_internal.earliest_us(q, enter_us), enter_us + takes_us + q.margin_us)
          && prao_internal.spell(prao_internal.earliest_us(q, enter_us), enter_us + takes_us + q.margin_us + 1)
$$;

-- Those of these edges that may have such a ban at some time.
CREATE FUNCTION prao_internal.with_truck_bans(edges bigint[]) RETURNS bigint[] LANGUAGE sql STABLE
RETURN CASE WHEN EXISTS (SELECT FROM prao.closure WHERE keyword = 'no_truck' AND edge IS NULL) THEN edges
            ELSE ARRAY(SELECT edge FROM prao.closure WHERE keyword = 'no_truck' AND edge = ANY (edges)) END;

-- Each rule that a route breaks, at the first edge where it does.
CREATE FUNCTION prao_internal.truck_rules_broken(q prao_internal.query, a prao_internal.answer)
RETURNS TABLE (edge bigint, rule text) LANGUAGE plpgsql STABLE AS $$
DECLARE
    banned CONSTANT bigint[] := prao_internal.with_truck_bans(a.edges);
BEGIN
    q.avoid := '{no_truck}';
    RETURN QUERY
    SELECT a.edges[min(seq)], broken.detail
    FROM (SELECT seq, prao_internal.truck_ban_met(q, s.edge, tail_key, begin_us, lasts_us) AS detail
          FROM prao_internal.stretches(a) s
          WHERE banned <> '{}' AND NOT is_stop AND s.edge = ANY (banned)
          UNION ALL
          SELECT seq, replace(detail, ' (no_truck)', '') FROM prao_internal.forbidden_turns(q, a.edges, a.forward, a.enters_us)
          WHERE keyword IS NOT NULL) broken
    WHERE broken.detail IS NOT NULL GROUP BY broken.detail ORDER BY min(seq), broken.detail;
END $$;
