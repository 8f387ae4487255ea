-- Keeping the bounds admissible under edits.
--
-- A faster road or a shortcut can make a bound overestimate, but by no more than the arc has gained on the quickest
-- way between its ends at the last build. A search allows for the gains of the edges that its route could use.

-- NULL if the hierarchy knows no way, or none short enough for it to hold exactly.
CREATE FUNCTION prao_internal.built_time_ms(hierarchy_id integer, tail integer, head integer, guess_ms float8)
RETURNS float8 LANGUAGE plpgsql STABLE AS $$
DECLARE
    within_ms float8 := 2 * guess_ms + 1000;
    best_ms float8;
BEGIN
    LOOP
        within_ms := least(within_ms, 2 ^ 30);
        SELECT prao_internal.meeting_ms(up.ids, up.times_ms, down.ids, down.times_ms) INTO best_ms
        FROM prao_internal.climb(hierarchy_id, true, ARRAY[tail], within_ms) up,
             prao_internal.climb(hierarchy_id, false, ARRAY[head], within_ms) down;
        EXIT WHEN best_ms < within_ms OR within_ms = 2 ^ 30;
        within_ms := 8 * within_ms;
    END LOOP;
    RETURN CASE WHEN best_ms < within_ms THEN best_ms END;
END $$;

CREATE FUNCTION prao_internal.open_arcs(edges bigint[])
RETURNS TABLE (edge bigint, keywords text[], tail integer, head integer, cost_us float8) LANGUAGE sql STABLE AS $$
    SELECT e.id, e.keywords, arc.tail, arc.head, round(arc.cost * 1e6)
    FROM prao.edge e,
         LATERAL (SELECT key FROM prao_internal.place WHERE vertex = e.source OFFSET 0) s,
         LATERAL (SELECT key FROM prao_internal.place WHERE vertex = e.target OFFSET 0) t,
         LATERAL (VALUES (s.key, t.key, e.cost), (t.key, s.key, e.reverse_cost)) arc (tail, head, cost)
    WHERE e.id = ANY (edges) AND arc.cost >= 0
$$;

-- Each potential that falls along one of these edges by more than its cost, and by how much more.
CREATE FUNCTION prao_internal.overestimates(edges bigint[]) RETURNS TABLE (edge bigint, potential integer, by_us float8)
LANGUAGE sql STABLE AS $$
    SELECT edge, n::integer - 1, (at_tail::float8 - at_head) * 1000 - cost_us
    FROM prao_internal.open_arcs(edges),
         unnest(prao_internal.potentials(tail), prao_internal.potentials(head)) WITH ORDINALITY AS p (at_tail, at_head, n)
    WHERE (at_tail::float8 - at_head) * 1000 > cost_us
      AND n - 1 <> ALL ((SELECT broken_potentials FROM prao_internal.state)::integer[])
$$;

-- Infinity where the edge joins what the hierarchy had apart.
CREATE FUNCTION prao_internal.gain_on(h prao_internal.hierarchy, edge_id bigint) RETURNS float8 LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT greatest(0, max(
                coalesce(1000 * prao_internal.built_time_ms(h.id, tail, head, cost_us / 1000), 'Infinity') - cost_us))
            FROM prao_internal.open_arcs(ARRAY[edge_id]) WHERE h.token IS NOT NULL AND NOT keywords && h.keywords);
END $$;

CREATE FUNCTION prao_internal.suspend_hierarchy(hierarchy_id integer, why text) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    UPDATE prao_internal.hierarchy SET token = NULL, suspended = true, lack = why WHERE id = hierarchy_id AND token IS NOT NULL;
END;

-- Every query weighs every gain, so there is a limit. Past it, the bounds that are broken go out of use, as do those
-- that an edit has made wrong by a week. They come back with the next build, or when the edits are undone.
CREATE FUNCTION prao_internal.note_gains(edges bigint[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    too_many boolean;
    edited bigint;
    gains_us float8[];
    on_pivots_us float8;
BEGIN
    DELETE FROM prao_internal.gain WHERE edge = ANY (edges);
    DELETE FROM prao_internal.gain_climb WHERE edge = ANY (edges);
    edges := ARRAY(SELECT id FROM prao.edge WHERE id = ANY (edges));
    too_many := cardinality(edges) + (SELECT count(*) FROM prao_internal.gain) > 1000 AND edges <> '{}';
    UPDATE prao_internal.state s SET broken_potentials = ARRAY(
        SELECT unnest(s.broken_potentials)
        UNION
        SELECT potential FROM prao_internal.overestimates(edges) WHERE too_many OR by_us > 6e11 ORDER BY 1);
    IF too_many THEN
        PERFORM prao_internal.suspend_hierarchy(id, 'over 1000 edges have been made faster or added')
        FROM prao_internal.hierarchy;
        RETURN;
    END IF;
    FOREACH edited IN ARRAY edges LOOP
        gains_us := ARRAY(SELECT prao_internal.gain_on(h, edited) FROM prao_internal.hierarchy h ORDER BY id);
        PERFORM prao_internal.suspend_hierarchy(id::integer, format('edge %s has joined roads that were apart', edited))
        FROM unnest(gains_us) WITH ORDINALITY AS gained (us, id) WHERE us = 'Infinity';
        on_pivots_us := (SELECT coalesce(max(by_us), 0) FROM prao_internal.overestimates(ARRAY[edited]));
        INSERT INTO prao_internal.gain
        SELECT edited, on_pivots_us, gains_us, tail, prao_internal.potentials(tail)
        FROM prao_internal.open_arcs(ARRAY[edited]) WHERE on_pivots_us > 0 OR 0 < ANY (gains_us) LIMIT 1;
    END LOOP;
    INSERT INTO prao_internal.gain_climb
    SELECT g.edge, h.id, upward, climbed.*
    FROM prao_internal.gain g, (SELECT id FROM prao_internal.hierarchy WHERE token IS NOT NULL OFFSET 0) h,
         unnest('{t,f}'::boolean[]) upward, prao_internal.climb(h.id, upward, ARRAY[g.key], 'Infinity') climbed
    WHERE g.edge = ANY (edges);
END $$;

-- A new vertex joins each hierarchy at the bottom, with a free arc to and from its anchor. The keys rise, and follow
-- all that the hierarchies have.
CREATE FUNCTION prao_internal.anchor_in_hierarchies(keys integer[], anchors integer[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF array_position(anchors, NULL) IS NOT NULL THEN
        UPDATE prao_internal.hierarchy SET token = NULL, suspended = false, lack = 'over 1000 vertices have been added at once'
        WHERE token IS NOT NULL OR suspended;
    END IF;
    INSERT INTO prao_internal.hierarchy_block AS stored
    SELECT h.id, upward, added.block,
           ARRAY(SELECT width_bucket(slot - 1, added.slots) FROM generate_series(0, 64) slot ORDER BY slot), added.anchors,
           array_fill(0, ARRAY[cardinality(added.slots)])
    FROM (SELECT key >> 6 AS block, array_agg(key & 63 ORDER BY key) AS slots, array_agg(anchor ORDER BY key) AS anchors
          FROM unnest(keys, anchors) AS fresh (key, anchor) GROUP BY 1) added,
         prao_internal.hierarchy h, unnest('{t,f}'::boolean[]) upward
    WHERE h.token IS NOT NULL OR h.suspended
    ON CONFLICT (hierarchy, upward, block) DO UPDATE
    SET heads = stored.heads || excluded.heads, costs_ms = stored.costs_ms || excluded.costs_ms,
        first_arc = ARRAY(SELECT before + more FROM unnest(stored.first_arc, excluded.first_arc)
                                                WITH ORDINALITY AS f (before, more, n) ORDER BY n);
    UPDATE prao_internal.hierarchy SET token = prao_internal.new_token() WHERE token IS NOT NULL;
END $$;
