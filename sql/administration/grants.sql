-- Every function runs with its caller's rights, so a writer needs the tables that the triggers write.
CREATE OR REPLACE FUNCTION public.prao_grant(grantee regrole, access text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    installer CONSTANT regrole := (SELECT relowner FROM pg_class WHERE oid = 'prao.edge'::regclass);
    -- By name, because the schema prao may hold users' tables too.
    tables CONSTANT text := 'prao.vertex, prao.edge, prao.keyword, prao.variable, prao.forecast, prao.edge_limit,
                             prao.turn_restriction, prao.closure, prao.closure_limit, prao.turn_schedule, prao.traffic,
                             prao.edge_traffic, ' || (
        SELECT string_agg(oid::regclass::text, ', ') FROM pg_class
        WHERE relnamespace = 'prao_internal'::regnamespace AND relkind = 'r' AND relname <> 'alembic_version');
    read_only CONSTANT text := 'prao.ceiling, prao.network_summary, prao.keyword_summary, prao.forecast_summary,
                                prao.forecast_hours, prao.tree_levels, prao.plan, prao.plan_position, prao.plan_end, prao.plan_layer';
    -- Most databases let everyone run new functions, but default privileges can say otherwise.
    closed_functions CONSTANT text := (
        SELECT string_agg(oid::regprocedure::text, ', ') FROM pg_proc
        WHERE pronamespace = 'public'::regnamespace AND starts_with(proname, 'prao_') AND NOT prosecdef
          AND proconfig::text LIKE '%"search_path=pg_catalog, %, pg_temp"%'
          AND NOT has_function_privilege('public', oid, 'EXECUTE'));
BEGIN
    IF (access IN ('reader', 'dispatcher', 'writer', 'none')) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('there is no access %L', access), 'Use reader, dispatcher, writer or none.');
    ELSIF grantee IS NULL OR grantee = installer THEN
        PERFORM prao_internal.refuse(format('the access of %L cannot be set', grantee),
                                     'Name a role other than the owner of the tables.');
    ELSIF NOT pg_has_role(installer, 'USAGE') THEN
        PERFORM prao_internal.refuse('only the owner of the tables can set access to them',
                                     format('Run this as %s.', installer), '42501');
    END IF;
    EXECUTE format('REVOKE ALL ON %s, %s FROM %s', tables, read_only, grantee);
    IF access = 'none' THEN
        EXECUTE format('REVOKE USAGE ON SCHEMA prao, prao_internal FROM %s', grantee);
        IF closed_functions IS NOT NULL THEN
            EXECUTE format('REVOKE EXECUTE ON FUNCTION %s FROM %s', closed_functions, grantee);
        END IF;
        RETURN;
    END IF;
    EXECUTE format('GRANT USAGE ON SCHEMA prao, prao_internal TO %s', grantee);
    EXECUTE format('GRANT SELECT ON %s, %s TO %s', tables, read_only, grantee);
    IF closed_functions IS NOT NULL THEN
        EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO %s', closed_functions, grantee);
    END IF;
    IF access <> 'reader' THEN
        PERFORM prao_internal.grant_plans(grantee::text, access = 'writer');
    END IF;
    IF access = 'writer' THEN
        EXECUTE format('GRANT INSERT, UPDATE, DELETE ON %s TO %s', tables, grantee);
        EXECUTE format('GRANT TRUNCATE ON prao.vertex, prao.edge, prao.edge_limit, prao.turn_restriction, prao.closure, '
                       'prao.closure_limit, prao.turn_schedule, prao.traffic, prao.edge_traffic TO %s', grantee);
    END IF;
END $$;
COMMENT ON FUNCTION public.prao_grant(regrole, text) IS
    'Lets a role route (reader), also store plans and positions (dispatcher), also write roads and forecasts (writer), or none.';
