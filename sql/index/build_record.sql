-- What each edited edge was when the bounds were built. An edit that is undone then costs them nothing.

-- Those of these edges that may offer a way which the bounds do not know.
CREATE FUNCTION prao_internal.eased_since_build(edges bigint[]) RETURNS bigint[] LANGUAGE sql STABLE
RETURN ARRAY(SELECT unnest(edges) EXCEPT SELECT edge FROM prao_internal.built_edge WHERE edge = ANY (edges) AND NOT eased);

-- For edges whose ends have taken new keys.
CREATE FUNCTION prao_internal.forget_built(edges bigint[]) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    INSERT INTO prao_internal.built_edge (edge) SELECT unnest(edges)
    ON CONFLICT (edge) DO UPDATE SET source_key = NULL, target_key = NULL, eased = true;
END;

-- Puts the bounds back in use once few edges are eased. Weighing each takes a search, so it waits until then.
CREATE FUNCTION prao_internal.resume_bounds() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    edges CONSTANT bigint[] := ARRAY(SELECT edge FROM prao_internal.built_edge WHERE eased LIMIT 101);
BEGIN
    IF cardinality(edges) <= 100 AND (EXISTS (SELECT FROM prao_internal.hierarchy WHERE suspended)
                                      OR (SELECT broken_potentials <> '{}' FROM prao_internal.state)) THEN
        UPDATE prao_internal.hierarchy SET token = prao_internal.new_token(), lack = NULL, suspended = false WHERE suspended;
        UPDATE prao_internal.state SET broken_potentials = '{}';
        DELETE FROM prao_internal.gain;
        DELETE FROM prao_internal.gain_climb;
        PERFORM prao_internal.note_gains(edges);
    END IF;
END $$;

-- Says whether any of them was eased before, and is no longer.
CREATE FUNCTION prao_internal.compare_with_build(edges bigint[]) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    undone boolean;
BEGIN
    WITH changed AS (
        UPDATE prao_internal.built_edge b SET eased = NOT eased
        WHERE edge = ANY (edges) AND eased <> EXISTS (
            SELECT FROM prao.edge e
            WHERE id = b.edge AND (
                prao_internal.key_of(source) = source_key AND prao_internal.key_of(target) = target_key
                AND (e.cost < 0 OR b.cost BETWEEN 0 AND e.cost)
                AND (e.reverse_cost < 0 OR b.reverse_cost BETWEEN 0 AND e.reverse_cost)
                AND NOT EXISTS (SELECT FROM prao_internal.hierarchy h WHERE h.keywords && b.keywords AND NOT h.keywords && e.keywords)
            ) IS NOT TRUE OFFSET 0)
        RETURNING eased)
    SELECT bool_or(NOT eased) INTO undone FROM changed;
    RETURN undone;
END $$;

CREATE FUNCTION prao_internal.record_built() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    edges bigint[];
BEGIN
    PERFORM prao_internal.lock_network();
    IF NOT (SELECT has_build_record AND built_at IS NOT NULL FROM prao_internal.state) THEN
        RETURN NULL;
    END IF;
    IF TG_OP IN ('UPDATE', 'DELETE') THEN
        INSERT INTO prao_internal.built_edge
        SELECT id, prao_internal.key_of(source), prao_internal.key_of(target), cost, reverse_cost, keywords, false
        FROM old_rows ON CONFLICT DO NOTHING;
        edges := ARRAY(SELECT id FROM old_rows);
    END IF;
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        INSERT INTO prao_internal.built_edge (edge) SELECT id FROM new_rows ON CONFLICT DO NOTHING;
        edges := edges || ARRAY(SELECT id FROM new_rows);
    ELSIF TG_OP = 'TRUNCATE' THEN
        edges := ARRAY(SELECT edge FROM prao_internal.built_edge WHERE eased);
    END IF;
    IF prao_internal.compare_with_build(edges) THEN
        PERFORM prao_internal.resume_bounds();
    END IF;
    RETURN NULL;
END $$;

-- By their names, these fire before the triggers that keep the index.
CREATE TRIGGER built_inserts AFTER INSERT ON prao.edge REFERENCING NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.record_built();
CREATE TRIGGER built_updates AFTER UPDATE ON prao.edge REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.record_built();
CREATE TRIGGER built_deletes AFTER DELETE ON prao.edge REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.record_built();
CREATE TRIGGER built_truncation AFTER TRUNCATE ON prao.edge
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.record_built();
