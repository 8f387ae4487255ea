-- Why this way: what the obstacle-free route would have met.

-- Turn restrictions that bind every query stay, as one-way streets do.
CREATE FUNCTION prao_internal.without_obstacles(q prao_internal.query) RETURNS prao_internal.query
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    q := prao_internal.untimed(q);
    RETURN prao_internal.lifting(prao_internal.lifting(prao_internal.lifting(q, 'keywords'), 'vehicle'), 'ends_only');
END $$;

-- `known` has the answers that a client has found: to the two queries, and the replay of the first under the second.
CREATE FUNCTION prao_internal.explain(q prao_internal.query, known prao_internal.answer[] DEFAULT NULL) RETURNS SETOF prao.obstacle
LANGUAGE plpgsql STABLE AS $$
DECLARE
    unhindered CONSTANT prao_internal.query := prao_internal.without_obstacles(q);
    direct CONSTANT prao_internal.answer := coalesce(known[1], prao_internal.search(unhindered));
    allowed CONSTANT prao_internal.answer := prao_internal.announce(
        q, prao_internal.settle(q, coalesce(known[2], prao_internal.search(q))));
    detour_s CONSTANT float8 := ((prao_internal.trip(q, allowed)).trip).travel_s
                                - ((prao_internal.trip(unhindered, direct)).trip).travel_s;
    o prao.obstacle;
BEGIN
    IF coalesce(direct.edges, '{}') = '{}' THEN
        RETURN;
    ELSIF q.local_bitmap <> '{}' THEN
        q.opened := coalesce(allowed.opened, q.opened, (prao_internal.with_pockets(q)).opened);
    END IF;
    FOR o IN SELECT * FROM prao_internal.obstacles(q, coalesce(known[3], prao_internal.replay(
        q, prao_internal.plain_path(direct.edges, direct.forward, NULL, direct.from_x, direct.to_x))))
    LOOP
        o.detour_s := detour_s;
        RETURN NEXT o;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION public.prao_explain(
    source bigint, target bigint,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS SETOF prao.obstacle
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.explain(prao_internal.prepare(
        avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options, source => source, target => target));
END $$;
COMMENT ON FUNCTION public.prao_explain(
    bigint, bigint, text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'What the obstacle-free route between two vertices would meet, and the seconds that avoiding it costs.';

CREATE OR REPLACE FUNCTION public.prao_explain(
    source geometry, target geometry,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS SETOF prao.obstacle
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.explain(prao_internal.prepare(
        avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options,
        source_point => source, target_point => target));
END $$;
COMMENT ON FUNCTION public.prao_explain(
    geometry, geometry, text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'What the obstacle-free route between two points would meet, and the seconds that avoiding it costs.';
