-- Which vertices are on the network, and which may be on an island or a one-way stub.
--
-- `outward` is true of the way from a vertex, and false of the way to it. A build marks in prao_internal.place those that
-- have a network that way. A mark is always true. A vertex without one is judged by a walk, so a new road needs no work.

-- So many vertices are a network, and not a car park. prao_db/index/islands.py has the same.
CREATE FUNCTION prao_internal.network_size() RETURNS integer LANGUAGE sql IMMUTABLE RETURN 250;

-- The vertices one road away. A road that is closed, or was left out, is not where the map ends, so it counts as open. So
-- does a direction that was open when it was imported.
CREATE FUNCTION prao_internal.roads_on(vertex_id bigint, outward boolean) RETURNS TABLE (id bigint) LANGUAGE sql STABLE AS $$
    SELECT other
    FROM (SELECT id, target, outward, cost, reverse_cost FROM prao.edge WHERE source = vertex_id
          UNION ALL
          SELECT id, source, NOT outward, cost, reverse_cost FROM prao.edge WHERE target = vertex_id
         ) road (edge_id, other, as_drawn, cost, reverse_cost)
    WHERE CASE WHEN as_drawn THEN cost >= 0 OR reverse_cost < 0 ELSE reverse_cost >= 0 OR cost < 0 END
       OR EXISTS (SELECT FROM prao_internal.imported_edge made
                  WHERE edge = edge_id AND CASE WHEN as_drawn THEN made.cost ELSE made.reverse_cost END >= 0 OFFSET 0)
    UNION ALL
    SELECT neighbour FROM prao_internal.left_out_link WHERE vertex = vertex_id
$$;

-- The vertices that can be reached from this one, or can reach it, up to a network's worth.
CREATE FUNCTION prao_internal.within_reach(vertex_id bigint, outward boolean) RETURNS bigint[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH RECURSIVE reached (id) AS (
            SELECT vertex_id
            UNION
            SELECT next.id FROM reached, LATERAL (SELECT * FROM prao_internal.roads_on(reached.id, outward) OFFSET 0) next)
        SELECT id FROM reached LIMIT prao_internal.network_size());
END $$;

-- The vertices that lack a network one way, of these and all that lead to them. NULL if that takes too many walks.
--
-- A vertex that has lost its network leads to the end of a lost road, by way of others that have none.
CREATE FUNCTION prao_internal.cut_off_behind(ends bigint[], outward boolean) RETURNS bigint[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    front bigint[] := ends;
    seen bigint[] := ends;
    cut_off bigint[] := '{}'::bigint[];
BEGIN
    WHILE front <> '{}' LOOP
        IF cardinality(seen) > 1000 THEN
            RETURN NULL;
        END IF;
        front := ARRAY(SELECT id FROM unnest(front) id
                       WHERE cardinality(prao_internal.within_reach(id, outward)) < prao_internal.network_size());
        cut_off := cut_off || front;
        front := ARRAY(SELECT behind.id FROM unnest(front) vertex,
                              LATERAL (SELECT * FROM prao_internal.roads_on(vertex, NOT outward) OFFSET 0) behind
                       EXCEPT SELECT unnest(seen));
        seen := seen || front;
    END LOOP;
    RETURN cut_off;
END $$;

CREATE FUNCTION prao_internal.revise_islands() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    ends bigint[];
    not_left bigint[];
    not_reached bigint[];
BEGIN
    IF NOT (SELECT knows_islands AND built_at IS NOT NULL FROM prao_internal.state) THEN
        RETURN NULL;
    ELSIF TG_OP = 'DELETE' THEN
        ends := ARRAY(SELECT DISTINCT unnest(ARRAY[source, target]) FROM old_rows);
    ELSIF TG_OP = 'UPDATE' THEN
        -- Where the import is on record, an edge keeps the ways that it was imported with, whatever its costs.
        ends := ARRAY(
            SELECT DISTINCT unnest(ARRAY[source, target])
            FROM (SELECT id, source, target, cost >= 0, reverse_cost >= 0 FROM old_rows
                  EXCEPT SELECT id, source, target, cost >= 0, reverse_cost >= 0 FROM new_rows) changed (id, source, target, ahead, back)
            WHERE NOT EXISTS (SELECT FROM prao.edge e JOIN prao_internal.imported_edge made ON made.edge = e.id
                              WHERE (e.id, e.source, e.target) = (changed.id, changed.source, changed.target)
                                AND (made.cost >= 0 OR NOT ahead) AND (made.reverse_cost >= 0 OR NOT back) AND (ahead OR back)
                              OFFSET 0));
    END IF;
    IF ends = '{}' OR NOT EXISTS (SELECT FROM prao_internal.place WHERE leads_out OR leads_in) THEN
        RETURN NULL;
    ELSIF TG_OP <> 'TRUNCATE' THEN
        not_left := prao_internal.cut_off_behind(ends, true);
        not_reached := prao_internal.cut_off_behind(ends, false);
    END IF;
    IF not_left IS NULL OR not_reached IS NULL THEN
        UPDATE prao_internal.state SET knows_islands = false;
    ELSE
        UPDATE prao_internal.place SET leads_out = false WHERE vertex = ANY (not_left) AND leads_out;
        UPDATE prao_internal.place SET leads_in = false WHERE vertex = ANY (not_reached) AND leads_in;
    END IF;
    RETURN NULL;
END $$;

-- By their names, these fire after the triggers that record what an edge was imported as.
CREATE TRIGGER revise_after_updates AFTER UPDATE ON prao.edge REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.revise_islands();
CREATE TRIGGER revise_after_deletes AFTER DELETE ON prao.edge REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.revise_islands();
CREATE TRIGGER revise_after_truncation AFTER TRUNCATE ON prao.edge
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.revise_islands();
