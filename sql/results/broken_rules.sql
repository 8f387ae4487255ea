-- The rules of the road that a list of edges breaks: limits on the vehicle, turn restrictions and local access.

CREATE TYPE prao_internal.broken_rule AS (seq integer, cause text, detail text);

-- Each is at the passage that completes it, and began at first_seq. One with a schedule is tested at that passage's entry
-- among `enters_us`, and left out if that is missing. With no list at all, it holds at all hours.
CREATE FUNCTION prao_internal.forbidden_turns(q prao_internal.query, edges bigint[], forward boolean[], enters_us bigint[] DEFAULT NULL)
RETURNS TABLE (seq integer, first_seq integer, keyword text, detail text) LANGUAGE sql STABLE AS $$
    SELECT n + cardinality(path) - 1, n, keyword,
           concat('no turn from edge ', array_to_string(path[:cardinality(path) - 1], ' and '), ' (' || keyword || ')',
                  CASE WHEN q.timed_turns AND prao_internal.is_scheduled(restriction) THEN ' at some hours' END)
    FROM generate_subscripts(edges, 1) n,
         LATERAL (SELECT * FROM prao_internal.restrictions_from(prao_internal.arc_id(edges[n], forward[n])) OFFSET 0) r
    WHERE q.turning AND edges[n : n + cardinality(path) - 1] = path AND prao_internal.binds(keyword, q.avoid)
      AND CASE WHEN enters_us IS NOT NULL AND q.timed_turns AND prao_internal.is_scheduled(restriction) THEN (
              SELECT prao_internal.turn_spells(restriction, q.first_hour, first_us, last_us) && prao_internal.spell(first_us, last_us + 1)
              FROM (SELECT enters_us[n + cardinality(path) - 1]) turn (at_us),
                   LATERAL (SELECT prao_internal.earliest_us(q, at_us), at_us + q.margin_us) span (first_us, last_us)
              WHERE at_us IS NOT NULL) ELSE true END
    UNION
    SELECT n, n - 1, NULL, 'no U-turn' FROM generate_subscripts(edges, 1) n
    WHERE q.turning AND NOT q.u_turns AND edges[n] = edges[n - 1] AND forward[n] <> forward[n - 1]
$$;

-- The Python engine tests the turns that have a schedule itself.
CREATE FUNCTION prao_internal.broken_rules(
    q prao_internal.query, edges bigint[], forward boolean[], start_x float8, end_x float8, engine text)
RETURNS SETOF prao_internal.broken_rule LANGUAGE sql STABLE AS $$
    SELECT n, 'vehicle', detail
    FROM generate_subscripts(edges, 1) n,
         LATERAL (SELECT DISTINCT ON (quantity) detail FROM prao_internal.limits_broken(q.vehicle, edges[n], forward[n])
                  ORDER BY quantity, most) lowest
    WHERE q.vehicle <> '{}'
    UNION ALL
    SELECT seq, 'turn', detail FROM prao_internal.forbidden_turns(q, edges, forward, CASE engine WHEN 'python' THEN '{}'::bigint[] END)
    UNION ALL
    SELECT seq, 'ends_only', word FROM prao_internal.short_cuts(q, edges, forward, start_x > 0, end_x < 1), unnest(keywords) word
    WHERE word = ANY (q.ends_only) AND word <> ALL (q.avoid)
$$;
