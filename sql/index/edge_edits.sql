-- Triggers that keep the index exact as prao.edge is written.

CREATE FUNCTION prao_internal.tidy_edge() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    tail geometry;
    head geometry;
BEGIN
    NEW.reverse_cost := coalesce(NEW.reverse_cost, -1);
    IF (abs(NEW.cost) < 'Infinity' AND abs(NEW.reverse_cost) < 'Infinity'
        AND greatest(NEW.cost, NEW.reverse_cost) <= 1e9) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(
            format('edge %s has cost %L and reverse_cost %L', NEW.id, NEW.cost, NEW.reverse_cost),
            'A cost is seconds, at most 1e9. Use -1 to close a direction.', '23514');
    END IF;
    IF NEW.keywords IS NULL OR NEW.keywords <> '{}' AND NEW.keywords IS DISTINCT FROM OLD.keywords THEN
        NEW.keywords := ARRAY(
            SELECT word FROM unnest(NEW.keywords) WITH ORDINALITY AS given (typed, n), prao_internal.fold(typed) word
            WHERE word <> '' GROUP BY word ORDER BY min(n));
    END IF;
    IF NEW.source = OLD.source AND NEW.target = OLD.target AND NEW.geom = OLD.geom THEN
        RETURN NEW;
    END IF;

    SELECT (SELECT geom FROM prao.vertex WHERE id = NEW.source), (SELECT geom FROM prao.vertex WHERE id = NEW.target)
    INTO tail, head;
    IF tail IS NULL OR head IS NULL THEN
        PERFORM prao_internal.refuse(
            format('edge %s ends at vertex %L, which is not in prao.vertex',
                   NEW.id, CASE WHEN tail IS NULL THEN NEW.source ELSE NEW.target END),
            'Insert the vertices before their edges.', '23503');
    ELSIF NEW.geom IS NULL OR ST_IsEmpty(NEW.geom) THEN
        NEW.geom := ST_MakeLine(tail, head);
    ELSIF NOT prao_internal.is_lon_lat(NEW.geom) THEN
        PERFORM prao_internal.refuse(format('the geom of edge %s is not in longitude and latitude', NEW.id),
                                     'Transform it to SRID 4326.', '23514');
    ELSIF NOT (ST_StartPoint(NEW.geom) = tail AND ST_EndPoint(NEW.geom) = head) THEN
        IF ST_Distance(ST_StartPoint(NEW.geom), head) + ST_Distance(ST_EndPoint(NEW.geom), tail)
            < ST_Distance(ST_StartPoint(NEW.geom), tail) + ST_Distance(ST_EndPoint(NEW.geom), head) THEN
            NEW.geom := ST_Reverse(NEW.geom);
        END IF;
        -- An edge given new ends and no new line takes its line along.
        IF OLD.geom IN (NEW.geom, ST_Reverse(NEW.geom)) THEN
            NEW.geom := ST_SetPoint(ST_SetPoint(NEW.geom, 0, tail), -1, head);
        END IF;
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION prao_internal.is_lon_lat(shape geometry) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN ST_XMin(shape) >= -180 AND ST_XMax(shape) <= 180 AND ST_YMin(shape) >= -90 AND ST_YMax(shape) <= 90;

CREATE FUNCTION prao_internal.leaves_of(vertices bigint[]) RETURNS integer[] LANGUAGE sql STABLE
RETURN ARRAY(SELECT DISTINCT key / 64 FROM prao_internal.place WHERE vertex = ANY (vertices));

CREATE FUNCTION prao_internal.index_edges() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    ends bigint[] := '{}'::bigint[];
    retimed bigint[] := '{}'::bigint[];
    eased bigint[] := '{}'::bigint[];
    edited bigint;
    untagged bigint[];
    h prao_internal.hierarchy;
BEGIN
    PERFORM prao_internal.lock_network();
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        PERFORM prao_internal.learn_keywords(ARRAY(SELECT DISTINCT unnest(keywords) FROM new_rows));
        UPDATE prao_internal.state SET highest_edge = written.id FROM (SELECT max(id) AS id FROM new_rows) written
        WHERE written.id > highest_edge;
    END IF;
    IF (SELECT built_at IS NULL FROM prao_internal.state) THEN
        RETURN NULL;
    END IF;
    CASE TG_OP
        WHEN 'INSERT' THEN
            ends := ARRAY(SELECT unnest(ARRAY[source, target]) FROM new_rows);
            retimed := ARRAY(SELECT id FROM new_rows);
            eased := retimed;
        WHEN 'UPDATE' THEN
            ends := ARRAY(SELECT unnest(ARRAY[source, target]) FROM (TABLE old_rows UNION ALL TABLE new_rows) e);
            retimed := ARRAY(SELECT id FROM (SELECT id, source, target, cost, reverse_cost FROM new_rows
                                             EXCEPT SELECT id, source, target, cost, reverse_cost FROM old_rows) e);
            -- A full join cannot be a nested loop, whatever size of statement this plan was first made for.
            eased := ARRAY(
                SELECT id FROM (
                    SELECT n.id, n.source = o.source AND n.target = o.target
                                 AND (n.cost < 0 OR o.cost BETWEEN 0 AND n.cost)
                                 AND (n.reverse_cost < 0 OR o.reverse_cost BETWEEN 0 AND n.reverse_cost) AS no_better
                    FROM new_rows n FULL JOIN old_rows o ON o.id = n.id OFFSET 0) compared
                WHERE id IS NOT NULL AND no_better IS NOT TRUE);
            FOR h IN SELECT * FROM prao_internal.hierarchy WHERE token IS NOT NULL AND keywords <> '{}' LOOP
                untagged := prao_internal.eased_since_build(ARRAY(
                    SELECT id FROM old_rows WHERE keywords && h.keywords EXCEPT SELECT id FROM new_rows WHERE keywords && h.keywords));
                IF cardinality(untagged) > 1000 THEN
                    PERFORM prao_internal.suspend_hierarchy(h.id, 'over 1000 edges have lost its keywords');
                ELSE
                    eased := eased || untagged;
                END IF;
            END LOOP;
        WHEN 'DELETE' THEN
            ends := ARRAY(SELECT unnest(ARRAY[source, target]) FROM old_rows);
        ELSE
            ends := ARRAY(SELECT vertex FROM prao_internal.place);
    END CASE;
    PERFORM prao_internal.refresh_tree(prao_internal.leaves_of(ends));
    eased := prao_internal.eased_since_build(eased);
    -- An edge that had gained may have lost it again.
    IF TG_OP IN ('UPDATE', 'DELETE') AND EXISTS (SELECT FROM prao_internal.gain) THEN
        eased := eased || ARRAY(SELECT id FROM old_rows INTERSECT SELECT edge FROM prao_internal.gain);
    END IF;
    IF eased <> '{}' THEN
        PERFORM prao_internal.note_gains(eased);
    END IF;
    edited := CASE WHEN TG_OP IN ('INSERT', 'UPDATE') THEN cardinality(retimed) ELSE cardinality(ends) / 2 END;
    UPDATE prao_internal.state SET edited_edges = edited_edges + edited;
    RETURN NULL;
END $$;

CREATE TRIGGER lock_first BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON prao.edge
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.queue_for('roads');
-- Triggers fire in name order, and this one must see what users' own triggers have made of the row. An import
-- that has checked all its rows at once has no need of it.
CREATE TRIGGER zz_tidy BEFORE INSERT OR UPDATE ON prao.edge
    FOR EACH ROW WHEN (current_setting('prao.edges_are_tidy', true) IS DISTINCT FROM 'on')
    EXECUTE FUNCTION prao_internal.tidy_edge();
CREATE TRIGGER index_inserts AFTER INSERT ON prao.edge REFERENCING NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_edges();
CREATE TRIGGER index_updates AFTER UPDATE ON prao.edge REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_edges();
CREATE TRIGGER index_deletes AFTER DELETE ON prao.edge REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_edges();
CREATE TRIGGER index_truncation AFTER TRUNCATE ON prao.edge
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_edges();
