-- Ends given as geography.
--
-- An overload on geography itself would make calls with WKB ambiguous, since bytea is cast to either type. So the
-- overloads take prao.trip_end, to which only geography and geometry are cast. Their avoid_area is a domain, and
-- so never an exact match: a call with untyped ends and a geometry area still goes to the function on geometry.

DO $$
BEGIN
    IF to_regtype('prao.trip_end') IS NULL THEN
        CREATE TYPE prao.trip_end AS (geom geometry);
        CREATE DOMAIN prao.avoided_area AS geometry;
    END IF;
END $$;
COMMENT ON TYPE prao.trip_end IS 'An end of a trip. Pass a geography or a geometry, which is cast to it.';
COMMENT ON DOMAIN prao.avoided_area IS 'A geometry. Give a geography as ST_Segmentize(area, 1000)::geometry.';

DO $$
DECLARE
    kind text;
BEGIN
    FOREACH kind IN ARRAY '{geography, geometry}'::text[] LOOP
        EXECUTE format($sql$
            CREATE OR REPLACE FUNCTION public.prao_trip_end(point %1$s) RETURNS prao.trip_end
            LANGUAGE sql IMMUTABLE STRICT SET search_path FROM CURRENT AS 'SELECT ROW(point::geometry)::prao.trip_end';
            COMMENT ON FUNCTION public.prao_trip_end(%1$s) IS 'The cast from %1$s to prao.trip_end.'$sql$, kind);
        IF NOT EXISTS (SELECT FROM pg_cast WHERE castsource = kind::regtype AND casttarget = 'prao.trip_end'::regtype) THEN
            EXECUTE format('CREATE CAST (%1$s AS prao.trip_end) WITH FUNCTION public.prao_trip_end(%1$s) AS IMPLICIT', kind);
        END IF;
    END LOOP;
END $$;

-- Each function named here gets a twin that takes prao.trip_end for geometry, and passes its arguments on.
DO $$
DECLARE
    names CONSTANT name[] := '{prao_route, prao_trip, prao_explain, prao_departures, prao_tour, prao_matrix, prao_reach,
                               prao_reach_outline, prao_alternatives, prao_plan, prao_report_position}';
    ends CONSTANT text := '(?<!avoid_area |::)geometry';
    f record;
BEGIN
    FOR f IN
        SELECT oid, proname, pg_get_function_result(oid) AS result, CASE provolatile WHEN 's' THEN 'STABLE' END AS volatility,
               replace(regexp_replace(pg_get_function_arguments(oid), ends, 'prao.trip_end', 'g'),
                       'avoid_area geometry', 'avoid_area prao.avoided_area') AS arguments,
               replace(regexp_replace(pg_get_function_identity_arguments(oid), ends, 'prao.trip_end', 'g'),
                       'avoid_area geometry', 'avoid_area prao.avoided_area') AS signature,
               (SELECT string_agg(format(CASE
                           WHEN name = 'avoid_area' THEN '$%s::geometry'
                           WHEN type = 'geometry'::regtype THEN '($%s).geom'
                           -- A nested array must stay nested, to be refused.
                           WHEN type = 'geometry[]'::regtype
                           THEN 'CASE WHEN array_ndims($%1$s) > 1 THEN ''{{NULL}}'' WHEN $%1$s IS NOT NULL THEN '
                                'ARRAY(SELECT geom FROM unnest($%1$s) WITH ORDINALITY ORDER BY ordinality) END'
                           ELSE '$%s' END, n), ', ' ORDER BY n)
                FROM unnest(proargtypes::oid[], proargnames[1:pronargs]) WITH ORDINALITY AS given (type, name, n)) AS passed
        FROM pg_proc
        WHERE pronamespace = 'public'::regnamespace AND proname = ANY (names)
          AND proargtypes[(proargnames[1] = 'name')::integer] IN ('geometry'::regtype, 'geometry[]'::regtype)
          -- The path that they keep tells them from a user's own overloads.
          AND proconfig @> ARRAY['search_path=' || current_setting('search_path')]
    LOOP
        EXECUTE format('CREATE OR REPLACE FUNCTION public.%I(%s) RETURNS %s LANGUAGE sql %s '
                       'SET search_path FROM CURRENT AS %L', f.proname, f.arguments, f.result, f.volatility,
                       format('SELECT * FROM public.%I(%s)', f.proname, f.passed));
        EXECUTE format('COMMENT ON FUNCTION public.%I(%s) IS %L', f.proname, f.signature,
                       obj_description(f.oid, 'pg_proc') || ' The points may be geography.');
    END LOOP;
END $$;
