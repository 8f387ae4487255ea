-- Where a vehicle can get in a given time.

-- With nothing `reached`, it searches.
CREATE FUNCTION prao_internal.reach(plan prao_internal.reach_plan, reached prao_internal.reached DEFAULT NULL)
RETURNS TABLE (node bigint, edge bigint, agg_cost float8, geom geometry) LANGUAGE plpgsql STABLE AS $$
DECLARE
    start CONSTANT prao_internal.matrix_end := plan.sources[1];
BEGIN
    PERFORM prao_internal.warn(plan.q, (plan.q).warnings);
    reached := coalesce(reached, prao_internal.search_reach(plan));
    IF reached.overlooked THEN
        RAISE NOTICE 'a route that gains by coming late may reach more vertices; with wait => true none is missed';
    END IF;
    IF reached.most_stood_us > 0 THEN
        reached.remarks := reached.remarks | prao_internal.remarks(danger_at_start => prao_internal.warnings_at_start(
            plan.q, prao_internal.start_of(prao_internal.outward(plan)), reached.most_stood_us) <> '{}');
    END IF;
    PERFORM prao_internal.remark_on(plan.q, 'some of the routes', is_warning, words)
    FROM prao_internal.fleet_remarks() WHERE reached.remarks & remark <> 0;
    RETURN QUERY
    SELECT r.node, r.edge, r.agg_cost,
           coalesce((SELECT v.geom::geometry FROM prao.vertex v WHERE v.id = r.node), ((start.snapped::prao_internal.snapped).best).place)
    FROM (SELECT coalesce(start.vertex, -1), -1::bigint, 0::float8
          UNION ALL
          SELECT (SELECT * FROM prao_internal.head_of(arc)), prao_internal.edge_of(arc), travel_s
          FROM unnest(reached.arcs, reached.travels_s) last (arc, travel_s) OFFSET 0) r (node, edge, agg_cost)
    ORDER BY r.agg_cost, r.edge >= 0, r.node;
END $$;

CREATE OR REPLACE FUNCTION public.prao_reach(
    source bigint, within interval,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (node bigint, edge bigint, agg_cost float8, geom geometry)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.reach(prao_internal.plan_reach(
        prao_internal.without_ends(avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options),
        avoid_area, source, NULL, within));
END $$;
COMMENT ON FUNCTION public.prao_reach(
    bigint, interval, text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'Each vertex that an allowed route from a vertex gets to in the time given, with its last edge.';

CREATE OR REPLACE FUNCTION public.prao_reach(
    source geometry, within interval,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (node bigint, edge bigint, agg_cost float8, geom geometry)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.reach(prao_internal.plan_reach(
        prao_internal.without_ends(avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options),
        avoid_area, NULL, source, within));
END $$;
COMMENT ON FUNCTION public.prao_reach(
    geometry, interval, text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'Each vertex that an allowed route from a point gets to in the time given, with its last edge.';
