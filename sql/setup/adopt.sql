-- For revisions to call: new tables go to the owner of the old, and each role gets the access that it has to those.
CREATE PROCEDURE prao_internal.adopt(tables regclass[], writable boolean) LANGUAGE plpgsql AS $$
DECLARE
    model CONSTANT pg_class := (SELECT c FROM pg_class c WHERE oid = 'prao_internal.state'::regclass);
    added regclass;
    access record;
BEGIN
    FOREACH added IN ARRAY tables LOOP
        EXECUTE format('ALTER TABLE %s OWNER TO %s', added, model.relowner::regrole);
        FOR access IN SELECT * FROM aclexplode(model.relacl)
                      WHERE grantee <> model.relowner AND (writable OR privilege_type = 'SELECT') LOOP
            EXECUTE format('GRANT %s ON %s TO %s', access.privilege_type, added,
                           CASE access.grantee WHEN 0 THEN 'PUBLIC' ELSE access.grantee::regrole::text END);
        END LOOP;
    END LOOP;
END $$;
