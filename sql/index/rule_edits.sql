-- Triggers that check prao.turn_restriction and prao.edge_limit, and keep them, the closures and the traffic in step with
-- the edges and the index.

CREATE FUNCTION prao_internal.refuse_unknown_edge(edge bigint, what text) RETURNS void LANGUAGE sql STABLE
RETURN prao_internal.refuse(format('%s names edge %L, which is not in prao.edge', what, edge),
                            'Insert the edges first.', '23503');

-- A restriction that no route could break would pass for one that is obeyed.
CREATE FUNCTION prao_internal.check_joins_up(path bigint[], via bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    what CONSTANT text := 'the turn restriction ' || left(path::text, 100);
    -- The vertices where a vehicle could be after the edges so far.
    reached bigint[];
    tail bigint;
    head bigint;
BEGIN
    FOR n IN 1 .. cardinality(path) LOOP
        SELECT source, target INTO tail, head FROM prao.edge WHERE id = path[n];
        IF NOT FOUND THEN
            PERFORM prao_internal.refuse_unknown_edge(path[n], what);
        END IF;
        reached := array_remove(ARRAY[
            CASE WHEN n = 1 AND coalesce(via, head) = head OR tail = ANY (reached) THEN head END,
            CASE WHEN n = 1 AND coalesce(via, tail) = tail OR head = ANY (reached) THEN tail END], NULL);
        IF reached = '{}' THEN
            PERFORM prao_internal.refuse(
                concat(what, ' does not join end to end', ' by way of vertex ' || via, ', at edge ', path[n]),
                'List the edges in the order driven. via is the vertex between the first two.', '23514');
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION prao_internal.tidy_restriction() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
    IF (array_ndims(NEW.path) = 1 AND cardinality(NEW.path) BETWEEN 2 AND 1000) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('a turn restriction has the path %L', left(NEW.path::text, 100)),
                                     'List from 2 to 1000 edges, as in ''{7,9}''.', '23514');
    END IF;
    NEW.path := NEW.path[:];
    NEW.keyword := nullif(prao_internal.fold(NEW.keyword), '');
    -- Edges that change their ids are followed one at a time, so the path may name an old one for now.
    IF (NEW.path, NEW.via) IS DISTINCT FROM (OLD.path, OLD.via) AND (TG_OP = 'INSERT' OR pg_trigger_depth() = 1) THEN
        PERFORM prao_internal.check_joins_up(NEW.path, NEW.via);
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION prao_internal.repack_ends(edges bigint[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF (SELECT built_at IS NOT NULL FROM prao_internal.state) THEN
        PERFORM prao_internal.refresh_tree(prao_internal.leaves_of(ARRAY(
            SELECT unnest(ARRAY[source, target]) FROM prao.edge WHERE id = ANY (edges))));
    END IF;
END $$;

CREATE FUNCTION prao_internal.index_restrictions() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    edges bigint[];
BEGIN
    PERFORM prao_internal.lock_network();
    UPDATE prao_internal.state SET has_turns = NOT has_turns WHERE has_turns <> EXISTS (SELECT FROM prao.turn_restriction);
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        PERFORM prao_internal.learn_keywords(ARRAY(SELECT DISTINCT keyword FROM new_rows WHERE keyword IS NOT NULL));
        edges := ARRAY(SELECT path[1] FROM new_rows);
    END IF;
    IF TG_OP IN ('UPDATE', 'DELETE') THEN
        edges := edges || ARRAY(SELECT path[1] FROM old_rows);
    ELSIF TG_OP = 'TRUNCATE' THEN
        edges := ARRAY(SELECT unnest(restricted) FROM prao_internal.leaf);
    END IF;
    PERFORM prao_internal.repack_ends(edges);
    RETURN NULL;
END $$;

CREATE FUNCTION prao_internal.index_limits() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    edges bigint[];
BEGIN
    PERFORM prao_internal.lock_network();
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        PERFORM prao_internal.refuse_unknown_edge(edge, 'a limit') FROM new_rows
        WHERE NOT EXISTS (SELECT FROM prao.edge WHERE id = new_rows.edge OFFSET 0);
        edges := ARRAY(SELECT edge FROM new_rows);
    END IF;
    IF TG_OP IN ('UPDATE', 'DELETE') THEN
        edges := edges || ARRAY(SELECT edge FROM old_rows);
    ELSIF TG_OP = 'TRUNCATE' THEN
        edges := ARRAY(SELECT l.edges[arc] FROM prao_internal.leaf l, unnest(l.limited) arc);
    END IF;
    PERFORM prao_internal.repack_ends(edges);
    RETURN NULL;
END $$;

-- An edge's rules go with it. Each statement is run only if it has rows, since it would fire the triggers above.
CREATE FUNCTION prao_internal.drop_rules() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    limit_ids bigint[];
    restriction_ids bigint[];
    closure_ids bigint[];
    traffic_ids bigint[];
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        limit_ids := ARRAY(SELECT id FROM prao.edge_limit);
        restriction_ids := ARRAY(SELECT id FROM prao.turn_restriction);
        closure_ids := ARRAY(SELECT id FROM prao.closure WHERE edge IS NOT NULL);
        traffic_ids := ARRAY(SELECT id FROM prao.edge_traffic WHERE edge IS NOT NULL);
    ELSE
        SELECT ARRAY(SELECT l.id FROM old_rows gone, LATERAL (SELECT id FROM prao.edge_limit WHERE edge = gone.id OFFSET 0) l
                     WHERE EXISTS (SELECT FROM prao.edge_limit)),
               ARRAY(SELECT r.id FROM old_rows gone,
                          LATERAL (SELECT id FROM prao.turn_restriction WHERE path @> ARRAY[gone.id] OFFSET 0) r
                     WHERE has_turns),
               ARRAY(SELECT c.id FROM old_rows gone, LATERAL (SELECT id FROM prao.closure WHERE edge = gone.id OFFSET 0) c
                     WHERE has_closures),
               ARRAY(SELECT t.id FROM old_rows gone, LATERAL (SELECT id FROM prao.edge_traffic WHERE edge = gone.id OFFSET 0) t
                     WHERE has_traffic)
        INTO limit_ids, restriction_ids, closure_ids, traffic_ids FROM prao_internal.state;
    END IF;
    IF limit_ids <> '{}' THEN
        DELETE FROM prao.edge_limit WHERE id = ANY (limit_ids);
    END IF;
    IF restriction_ids <> '{}' THEN
        DELETE FROM prao.turn_restriction WHERE id = ANY (restriction_ids);
    END IF;
    IF closure_ids <> '{}' THEN
        DELETE FROM prao.closure WHERE id = ANY (closure_ids);
    END IF;
    IF traffic_ids <> '{}' THEN
        DELETE FROM prao.edge_traffic WHERE id = ANY (traffic_ids);
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION prao_internal.renumber_rules() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_seqscan = off AS $$
BEGIN
    IF EXISTS (SELECT FROM prao.edge_limit WHERE edge = OLD.id) THEN
        UPDATE prao.edge_limit SET edge = NEW.id WHERE edge = OLD.id;
    END IF;
    IF EXISTS (SELECT FROM prao.closure WHERE edge = OLD.id) THEN
        UPDATE prao.closure SET edge = NEW.id WHERE edge = OLD.id;
    END IF;
    IF EXISTS (SELECT FROM prao.edge_traffic WHERE edge = OLD.id) THEN
        UPDATE prao.edge_traffic SET edge = NEW.id WHERE edge = OLD.id;
    END IF;
    IF EXISTS (SELECT FROM prao.turn_restriction WHERE path @> ARRAY[OLD.id]) THEN
        UPDATE prao.turn_restriction SET path = array_replace(path, OLD.id, NEW.id) WHERE path @> ARRAY[OLD.id];
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER drop_rules AFTER DELETE ON prao.edge REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.drop_rules();
CREATE TRIGGER drop_all_rules AFTER TRUNCATE ON prao.edge
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.drop_rules();
CREATE TRIGGER renumber_rules AFTER UPDATE ON prao.edge
    FOR EACH ROW WHEN (OLD.id <> NEW.id) EXECUTE FUNCTION prao_internal.renumber_rules();
CREATE TRIGGER zz_tidy BEFORE INSERT OR UPDATE ON prao.turn_restriction
    FOR EACH ROW EXECUTE FUNCTION prao_internal.tidy_restriction();

DO $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('CREATE TRIGGER %s ON prao.%s %s FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.%s',
                      fired, rules, transitions, coalesce(own_function, indexer))
        FROM (VALUES ('turn_restriction', 'index_restrictions()'), ('edge_limit', 'index_limits()'),
                     ('closure', 'index_closures()'), ('closure_limit', 'index_closure_limits()'),
                     ('turn_schedule', 'index_turn_schedules()'), ('traffic', 'index_profiles()'),
                     ('edge_traffic', 'index_traffic()')) tables (rules, indexer),
             (VALUES ('lock_first BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE', '', 'queue_for(''roads'')'),
                     ('index_inserts AFTER INSERT', 'REFERENCING NEW TABLE AS new_rows', NULL),
                     ('index_updates AFTER UPDATE', 'REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows', NULL),
                     ('index_deletes AFTER DELETE', 'REFERENCING OLD TABLE AS old_rows', NULL),
                     ('index_truncation AFTER TRUNCATE', '', NULL)) triggers (fired, transitions, own_function)
    LOOP
        EXECUTE statement;
    END LOOP;
END $$;
