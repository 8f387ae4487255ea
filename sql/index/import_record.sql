-- What the last import made, so that the next can keep what the user has added. prao_db/networks/replacing reads it.

CREATE FUNCTION prao_internal.digest(rule prao.edge_limit) RETURNS uuid LANGUAGE sql STABLE
RETURN md5(ROW(rule.edge, rule.quantity, encode(float8send(rule.most), 'hex'), rule.forward)::text)::uuid;

CREATE FUNCTION prao_internal.digest(rule prao.turn_restriction) RETURNS uuid LANGUAGE sql STABLE
RETURN md5(ROW(rule.path, rule.via, rule.keyword)::text || coalesce((
    SELECT string_agg(times, ';' ORDER BY times)
    FROM prao.turn_schedule,
         concat_ws(',', extract(epoch FROM lower(during)), '-', extract(epoch FROM upper(during)), weekly, time_zone) times
    WHERE restriction = rule.id), ''))::uuid;

CREATE FUNCTION prao_internal.record_import() RETURNS void LANGUAGE sql
BEGIN ATOMIC
    INSERT INTO prao_internal.imported_rule
    SELECT prao_internal.digest(l) FROM prao.edge_limit l UNION SELECT prao_internal.digest(r) FROM prao.turn_restriction r;
    UPDATE prao_internal.state SET has_import_record = true;
END;

CREATE FUNCTION prao_internal.forget_import() RETURNS void LANGUAGE sql
BEGIN ATOMIC
    UPDATE prao_internal.state SET has_import_record = false;
    DELETE FROM prao_internal.imported_rule;
    DELETE FROM prao_internal.imported_edge;
END;

CREATE FUNCTION prao_internal.record_edits() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    IF NOT (SELECT has_import_record FROM prao_internal.state) THEN
        RETURN NULL;
    ELSIF TG_OP = 'INSERT' THEN
        INSERT INTO prao_internal.imported_edge (edge) SELECT id FROM new_rows ON CONFLICT DO NOTHING;
    ELSIF TG_OP = 'UPDATE' THEN
        INSERT INTO prao_internal.imported_edge
        -- A full join cannot be a nested loop, whatever size of statement this plan was first made for.
        SELECT id, cost, reverse_cost, keywords, name
        FROM (SELECT o.*, (n.cost, n.reverse_cost, n.keywords, n.name) IS DISTINCT FROM (o.cost, o.reverse_cost, o.keywords, o.name)
                          AND n.id = o.id AS is_changed
              FROM old_rows o FULL JOIN new_rows n ON n.id = o.id OFFSET 0) compared
        WHERE is_changed ON CONFLICT DO NOTHING;
    ELSIF TG_OP = 'DELETE' THEN
        INSERT INTO prao_internal.imported_edge SELECT id, cost, reverse_cost, keywords, name FROM old_rows ON CONFLICT DO NOTHING;
    ELSE
        PERFORM prao_internal.forget_import();
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION prao_internal.record_new_id() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF (SELECT has_import_record FROM prao_internal.state) THEN
        DELETE FROM prao_internal.imported_edge WHERE edge = NEW.id;
        INSERT INTO prao_internal.imported_edge VALUES (OLD.id, OLD.cost, OLD.reverse_cost, OLD.keywords, OLD.name)
        ON CONFLICT DO NOTHING;
        UPDATE prao_internal.imported_edge SET edge = NEW.id WHERE edge = OLD.id;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER record_new_id AFTER UPDATE ON prao.edge
    FOR EACH ROW WHEN (OLD.id <> NEW.id) EXECUTE FUNCTION prao_internal.record_new_id();
CREATE TRIGGER record_inserts AFTER INSERT ON prao.edge REFERENCING NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.record_edits();
CREATE TRIGGER record_updates AFTER UPDATE ON prao.edge REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.record_edits();
CREATE TRIGGER record_deletes AFTER DELETE ON prao.edge REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.record_edits();
CREATE TRIGGER record_truncation AFTER TRUNCATE ON prao.edge
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.record_edits();
