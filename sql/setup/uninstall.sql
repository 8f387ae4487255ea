-- Removes this project's objects by name. Nothing cascades, so anyone else's object that depends on one
-- stops the removal. The extensions stay.
DO $$
DECLARE
    internal CONSTANT oid := to_regnamespace('prao_internal');
    public_functions CONSTANT name[] := '{prao_route, prao_trip, prao_explain, prao_departures, prao_check_route,
        prao_put_forecast, prao_tag_area, prao_untag_area, prao_verify_index, prao_doctor, prao_grant,
        prao_closures, prao_worst_places, prao_blocked_roads, prao_blocked_tile, prao_itinerary, prao_pruning,
        prao_forecast_runs, prao_check_route_with, prao_blocked_roads_with, prao_forbidden_turns, prao_slack,
        prao_slack_with, prao_weekly, prao_tour, prao_matrix, prao_reach, prao_outline, prao_reach_outline,
        prao_trip_end, prao_alternatives, prao_plan, prao_report_position, prao_check_plans, prao_replan, prao_end_plan,
        prao_clear_plans, prao_directions}';
    doomed text;
BEGIN
    DROP VIEW IF EXISTS prao.forecast, prao.network_summary, prao.keyword_summary, prao.forecast_summary,
        prao.forecast_hours, prao.tree_levels, prao.plan_layer;
    FOR doomed IN
        SELECT format('CAST (%s AS %s)', castsource::regtype, casttarget::regtype)
        FROM pg_cast JOIN pg_proc p ON p.oid = castfunc
        WHERE casttarget = to_regtype('prao.trip_end') AND proname = 'prao_trip_end'
          AND pronamespace = to_regnamespace('public')
    LOOP
        EXECUTE 'DROP ' || doomed;
    END LOOP;
    FOR doomed IN
        -- The path that they keep tells them from a user's own overloads.
        SELECT 'FUNCTION ' || string_agg(oid::regprocedure::text, ', ') FROM pg_proc
        WHERE pronamespace = to_regnamespace('public') AND proname = ANY (public_functions)
          AND proconfig::text LIKE '%"search_path=pg_catalog, %, pg_temp"%'
        UNION ALL
        SELECT 'TABLE ' || string_agg(oid::regclass::text, ', ') FROM pg_class
        WHERE relnamespace = internal AND relkind = 'r'
    LOOP
        CONTINUE WHEN doomed IS NULL;
        EXECUTE 'DROP ' || doomed;
    END LOOP;
    DROP TABLE IF EXISTS prao.edge, prao.vertex, prao.keyword, prao.variable, prao.ceiling, prao.edge_limit,
        prao.turn_restriction, prao.closure, prao.closure_limit, prao.turn_schedule, prao.traffic, prao.edge_traffic, prao.plan,
        prao.plan_position, prao.plan_end;
    DROP TYPE IF EXISTS prao.step, prao.trip, prao.departure, prao.obstacle, prao.blocked_road, prao.closed_hour,
        prao.closed_place, prao.itinerary_leg, prao.pruning, prao.trip_end;
    DROP DOMAIN IF EXISTS prao.avoided_area;
    DROP SCHEMA IF EXISTS prao_internal;
    BEGIN
        DROP SCHEMA IF EXISTS prao;
    EXCEPTION WHEN dependent_objects_still_exist THEN
        NULL;  -- It holds the user's own objects.
    END;
END $$;
