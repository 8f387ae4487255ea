-- Private functions are made anew by each install, so no role's own grant on them would last. They run
-- with their caller's rights, and their schema's USAGE guards them.
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA prao_internal TO PUBLIC;

-- Bulk loaders set session_replication_role = replica, which would skip the triggers that keep the index.
DO $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('ALTER TABLE %s ENABLE ALWAYS TRIGGER %I', tgrelid::regclass, tgname)
        FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid JOIN pg_class c ON c.oid = tgrelid
        WHERE pronamespace = 'prao_internal'::regnamespace AND relkind = 'r'
    LOOP
        EXECUTE statement;
    END LOOP;
END $$;

-- Version 0.2.0 kept no pieces of closed areas.
DO $$
BEGIN
    PERFORM prao_internal.cut_areas(ARRAY(
        SELECT id FROM prao.closure WHERE area IS NOT NULL EXCEPT SELECT closure FROM prao_internal.closure_piece));
END $$;

-- A revision deletes the leaves that this release would pack differently.
DO $$
DECLARE
    missing CONSTANT integer[] := ARRAY(SELECT ordinal FROM prao_internal.node WHERE level = 0
                                        EXCEPT SELECT id FROM prao_internal.leaf);
BEGIN
    IF missing <> '{}' THEN
        PERFORM prao_internal.lock_network();
        PERFORM prao_internal.refresh_tree(missing);
    END IF;
END $$;

-- Version 0.2.0 let the keyword of a closure or a turn restriction be deleted.
DO $$ BEGIN PERFORM prao_internal.learn_keywords(prao_internal.keywords_of_rules()); END $$;
