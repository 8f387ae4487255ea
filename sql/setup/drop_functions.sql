-- Private functions, their triggers and their types hold no data, so each install makes them anew. Nothing
-- cascades: anyone else's object that depends on one stops the install, and is not lost.
DO $$
DECLARE
    internal CONSTANT oid := to_regnamespace('prao_internal');
    doomed text;
BEGIN
    FOR doomed IN
        SELECT format('TRIGGER %I ON %s', tgname, tgrelid::regclass)
        FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid WHERE pronamespace = internal
        UNION ALL
        SELECT 'ROUTINE ' || string_agg(oid::regprocedure::text, ', ') FROM pg_proc WHERE pronamespace = internal
        UNION ALL
        SELECT 'TYPE ' || string_agg(oid::regclass::text, ', ') FROM pg_class
        WHERE relnamespace = internal AND relkind = 'c'
    LOOP
        CONTINUE WHEN doomed IS NULL;
        EXECUTE 'DROP ' || doomed;
    END LOOP;
END $$;
