-- Triggers that check prao.closure and its limits, and keep the index in step. rule_edits.sql attaches those that index.

-- As it is stored: one valid shape in longitude and latitude.
CREATE FUNCTION prao_internal.closure_area(area geometry) RETURNS geometry LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT AS $$
BEGIN
    area := prao_internal.valid_area(area);
    IF GeometryType(area) = 'GEOMETRYCOLLECTION' THEN
        area := ST_CollectionExtract(ST_UnaryUnion(area), 3);
    END IF;
    IF (ST_Dimension(area) = 2 AND NOT ST_IsEmpty(area)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse('the area of a closure is empty', 'Give polygons that have an inside.', '23514');
    END IF;
    RETURN area;
END $$;

CREATE FUNCTION prao_internal.check_zone(zone text, owner text) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    -- PostgreSQL would read CET as having no summer time, and UTC+1 as an hour to the west.
    IF zone !~ '^(UTC|[A-Za-z]+/[-+/A-Za-z0-9_]+)$' THEN
        PERFORM prao_internal.refuse(format('%s has the time zone %L', owner, left(zone, 60)),
                                     'Name a place''s zone, such as Europe/Vienna, or UTC.', '23514');
    END IF;
    PERFORM now() AT TIME ZONE zone;
END $$;

CREATE FUNCTION prao_internal.tidy_closure() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    NEW.keyword := nullif(prao_internal.fold(NEW.keyword), '');
    IF NEW.area IS NOT NULL AND NEW.area IS DISTINCT FROM OLD.area THEN
        NEW.area := prao_internal.closure_area(NEW.area);
        IF NOT EXISTS (SELECT FROM prao.edge WHERE ST_Intersects(NEW.area, geom)) THEN
            RAISE WARNING '%', prao_internal.missed_roads(NEW.area, 'the area of closure ' || NEW.id);
        END IF;
    END IF;
    PERFORM prao_internal.check_zone(NEW.time_zone, 'a closure');
    RETURN NEW;
END $$;

-- Brings the pieces of these closures into step with their areas.
CREATE FUNCTION prao_internal.cut_areas(closures bigint[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF closures <> '{}' THEN
        DELETE FROM prao_internal.closure_piece WHERE closure = ANY (closures);
        INSERT INTO prao_internal.closure_piece
        SELECT id, row_number() OVER (PARTITION BY id), piece FROM prao.closure, prao_internal.pieces_of(area)
        WHERE id = ANY (closures);
    END IF;
END $$;

CREATE FUNCTION prao_internal.index_closures() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    edges bigint[];
    areas geometry[];
    recut bigint[];
BEGIN
    PERFORM prao_internal.lock_network();
    UPDATE prao_internal.state SET has_closures = NOT has_closures WHERE has_closures <> EXISTS (SELECT FROM prao.closure);
    IF TG_OP IN ('UPDATE', 'DELETE') THEN
        SELECT array_agg(edge), array_agg(area), array_agg(id) FILTER (WHERE area IS NOT NULL) INTO edges, areas, recut FROM old_rows;
    END IF;
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        PERFORM prao_internal.refuse_unknown_edge(edge, 'a closure') FROM new_rows
        WHERE edge IS NOT NULL AND NOT EXISTS (SELECT FROM prao.edge WHERE id = new_rows.edge OFFSET 0);
        PERFORM prao_internal.learn_keywords(ARRAY(SELECT DISTINCT keyword FROM new_rows WHERE keyword IS NOT NULL));
        SELECT edges || array_agg(edge), areas || array_agg(area), recut || array_agg(id) FILTER (WHERE area IS NOT NULL)
        INTO edges, areas, recut FROM new_rows;
    ELSIF TG_OP = 'TRUNCATE' THEN
        DELETE FROM prao_internal.closure_piece;
        PERFORM prao_internal.refresh_tree(ARRAY(SELECT id FROM prao_internal.leaf WHERE closable IS NOT NULL));
    END IF;
    PERFORM prao_internal.cut_areas(recut);
    PERFORM prao_internal.repack_ends(edges || ARRAY(
        SELECT unnest(prao_internal.edges_touching(area)) FROM (SELECT DISTINCT unnest(areas)) listed (area)
        WHERE area IS NOT NULL));
    RETURN NULL;
END $$;

CREATE TRIGGER zz_tidy BEFORE INSERT OR UPDATE ON prao.closure
    FOR EACH ROW EXECUTE FUNCTION prao_internal.tidy_closure();

-- A closure's limits go with it, and follow it to a new id: left behind, they would weaken the next to have that id.
CREATE FUNCTION prao_internal.keep_closure_limits() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM prao.closure_limit) THEN
        RETURN NULL;
    ELSIF TG_OP = 'UPDATE' THEN
        UPDATE prao.closure_limit SET closure = NEW.id WHERE closure = OLD.id;
    ELSIF TG_OP = 'DELETE' THEN
        DELETE FROM prao.closure_limit WHERE closure = ANY (ARRAY(SELECT id FROM old_rows));
    ELSE
        DELETE FROM prao.closure_limit;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER renumber_limits AFTER UPDATE ON prao.closure
    FOR EACH ROW WHEN (OLD.id <> NEW.id) EXECUTE FUNCTION prao_internal.keep_closure_limits();
CREATE TRIGGER drop_limits AFTER DELETE ON prao.closure REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.keep_closure_limits();
CREATE TRIGGER drop_all_limits AFTER TRUNCATE ON prao.closure
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.keep_closure_limits();

-- The index does not hold them, but the Python engine keeps them until the network's token changes.
CREATE FUNCTION prao_internal.index_closure_limits() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    PERFORM prao_internal.lock_network();
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        PERFORM prao_internal.refuse(format('a limit names closure %s, which is not in prao.closure', closure),
                                     'Insert the closure first.', '23503')
        FROM new_rows WHERE NOT EXISTS (SELECT FROM prao.closure WHERE id = new_rows.closure OFFSET 0);
    END IF;
    RETURN NULL;
END $$;
