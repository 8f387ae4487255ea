-- Triggers that keep the index exact as prao.vertex is written.

-- New vertices take the next free keys. Any bounds are valid for a vertex with no edges; those of the nearest
-- one are the likeliest to stay valid when its edges come.
CREATE FUNCTION prao_internal.place_vertices(added bigint[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    state prao_internal.state := (SELECT s FROM prao_internal.state s);
    width CONSTANT integer := 2 * state.pivot_count;
    few CONSTANT boolean := cardinality(added) <= 1000;
    incident bigint[];
    keys integer[];
    anchors integer[];
BEGIN
    WITH fresh AS MATERIALIZED (
        SELECT v.id, state.next_key + row_number() OVER (ORDER BY v.geom, v.id)::integer - 1 AS key,
               anchor, prao_internal.potentials(anchor) AS borrowed
        FROM prao.vertex v, LATERAL (
            SELECT CASE WHEN few THEN (SELECT p.key FROM prao.vertex near JOIN prao_internal.place p ON p.vertex = near.id
                                       ORDER BY near.geom <-> v.geom LIMIT 1) END AS anchor OFFSET 0) nearest
        WHERE v.id = ANY (added)
    ), placed AS (
        INSERT INTO prao_internal.place (vertex, key) SELECT id, key FROM fresh
    ), merged AS (
        SELECT leaves.leaf, slot, n, coalesce(fresh.borrowed[n], stored.by_slot[slot * width + n], 0) AS potential
        FROM (SELECT DISTINCT key / 64 AS leaf FROM fresh) leaves
        LEFT JOIN prao_internal.potential stored USING (leaf)
        CROSS JOIN generate_series(0, 63) slot
        LEFT JOIN fresh ON fresh.key = leaves.leaf * 64 + slot
        CROSS JOIN generate_series(1, width) n
    ), written AS (
        INSERT INTO prao_internal.potential (leaf, by_slot, lowest)
        SELECT leaf, array_agg(potential ORDER BY slot, n), array_fill(-2147483647, ARRAY[width]) FROM merged GROUP BY leaf
        ON CONFLICT (leaf) DO UPDATE SET by_slot = excluded.by_slot, lowest = excluded.lowest
    )
    SELECT array_agg(key ORDER BY key), array_agg(anchor ORDER BY key) INTO keys, anchors FROM fresh;
    PERFORM prao_internal.anchor_in_hierarchies(keys, anchors);

    UPDATE prao_internal.state
    SET next_key = next_key + cardinality(added), added_vertices = added_vertices + cardinality(added);
    -- One statement can write vertices and their edges, and its edge triggers may have run first.
    SELECT array_agg(id), added || array_agg(source) || array_agg(target) INTO incident, added
    FROM prao.edge WHERE source = ANY (added) OR target = ANY (added);
    PERFORM prao_internal.refresh_tree(prao_internal.leaves_of(added));
    PERFORM prao_internal.forget_built(incident);
    PERFORM prao_internal.note_gains(incident);
END $$;

CREATE FUNCTION prao_internal.unplace_vertices(removed bigint[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    leaves CONSTANT integer[] := prao_internal.leaves_of(removed);
    keys CONSTANT integer[] := ARRAY(SELECT key FROM prao_internal.place WHERE vertex = ANY (removed));
    nothing CONSTANT float8[] := array_fill(NULL::float8, ARRAY[cardinality(keys)]);
BEGIN
    PERFORM prao_internal.write_slots(w.id, hour, keys, nothing, nothing)
    FROM prao_internal.weather_window w, unnest(w.hours) hour;
    DELETE FROM prao_internal.place WHERE vertex = ANY (removed);
    PERFORM prao_internal.refresh_tree(leaves);
END $$;

CREATE FUNCTION prao_internal.index_vertices() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    added bigint[] := '{}'::bigint[];
    removed bigint[] := '{}'::bigint[];
    moved bigint[] := '{}'::bigint[];
BEGIN
    CASE TG_OP
        WHEN 'INSERT' THEN
            added := ARRAY(SELECT id FROM new_rows);
            -- One statement can delete a vertex and put it back elsewhere, under edges that stay.
            moved := CASE WHEN EXISTS (SELECT FROM prao.edge) THEN added ELSE '{}' END;
        WHEN 'DELETE' THEN
            removed := ARRAY(SELECT id FROM old_rows);
        WHEN 'UPDATE' THEN
            added := ARRAY(SELECT id FROM new_rows EXCEPT SELECT id FROM old_rows);
            removed := ARRAY(SELECT id FROM old_rows EXCEPT SELECT id FROM new_rows);
            moved := ARRAY(SELECT id FROM (SELECT id, geom FROM new_rows EXCEPT SELECT id, geom FROM old_rows) v);
        ELSE
            PERFORM prao_internal.clear_index();
    END CASE;
    IF EXISTS (SELECT FROM prao.edge WHERE source = ANY (moved) OR target = ANY (moved)) THEN
        UPDATE prao.edge e
        SET geom = ST_SetPoint(ST_SetPoint(e.geom, 0, (SELECT geom FROM prao.vertex WHERE id = e.source)),
                               -1, (SELECT geom FROM prao.vertex WHERE id = e.target))
        WHERE e.source = ANY (moved) OR e.target = ANY (moved);
    END IF;
    PERFORM prao_internal.lock_network();
    IF (SELECT built_at IS NOT NULL FROM prao_internal.state) THEN
        IF removed <> '{}' THEN
            PERFORM prao_internal.lock_weather();
            PERFORM prao_internal.unplace_vertices(removed);
        END IF;
        IF added <> '{}' THEN
            PERFORM prao_internal.place_vertices(added);
        END IF;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER lock_both BEFORE UPDATE OF id OR DELETE OR TRUNCATE ON prao.vertex
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.queue_for('both');
CREATE TRIGGER lock_first BEFORE INSERT OR UPDATE ON prao.vertex
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.queue_for('roads');
CREATE TRIGGER index_inserts AFTER INSERT ON prao.vertex REFERENCING NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_vertices();
CREATE TRIGGER index_updates AFTER UPDATE ON prao.vertex REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_vertices();
CREATE TRIGGER index_deletes AFTER DELETE ON prao.vertex REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_vertices();
CREATE TRIGGER index_truncation AFTER TRUNCATE ON prao.vertex
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_vertices();
