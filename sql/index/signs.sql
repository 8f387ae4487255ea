-- An edge's signs go with it, so that a later edge with its id does not inherit them.

CREATE FUNCTION prao_internal.follow_signs() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        DELETE FROM prao_internal.edge_sign;
    ELSIF TG_OP = 'UPDATE' THEN
        UPDATE prao_internal.edge_sign SET edge = NEW.id WHERE edge = OLD.id;
    ELSIF EXISTS (SELECT FROM prao_internal.edge_sign) THEN
        DELETE FROM prao_internal.edge_sign WHERE edge = ANY (ARRAY(SELECT id FROM old_rows));
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER drop_signs AFTER DELETE ON prao.edge REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.follow_signs();
CREATE TRIGGER drop_all_signs AFTER TRUNCATE ON prao.edge
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.follow_signs();
CREATE TRIGGER renumber_signs AFTER UPDATE ON prao.edge
    FOR EACH ROW WHEN (OLD.id <> NEW.id) EXECUTE FUNCTION prao_internal.follow_signs();
