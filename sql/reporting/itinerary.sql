-- One trip as a driver reads it, and the work that finding it took. Both take a finished result, so they
-- serve a route between vertices, between points, or stored in a table. A tour's rows have no steps, so it is routed here.

-- A leg ends where the road's name changes or the vehicle stops. Its risk is NULL where part of it has no
-- forecast and the rest has no risk.
CREATE OR REPLACE FUNCTION public.prao_itinerary(steps prao.step[]) RETURNS SETOF prao.itinerary_leg
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT leg::integer, name, make_interval(secs => nullif(ceil(sum(wait_s)), 0)), date_trunc('second', min(enter_at)),
           make_interval(secs => round(sum(cost))), round(sum(ST_Length(geom::geography))::numeric / 1000, 2),
           CASE WHEN count(risk) = count(*) OR max(risk) > 0 THEN max(risk) END
    FROM (SELECT *, count(*) FILTER (WHERE begins) OVER (ORDER BY seq) AS leg
          FROM (SELECT *, wait_s > 0 OR lag(seq) OVER passed IS NULL
              OR name IS DISTINCT FROM lag(name) OVER passed AS begins
                FROM unnest(steps) WHERE edge >= 0 WINDOW passed AS (ORDER BY seq)) marked) numbered
    GROUP BY leg, name ORDER BY leg
$$;
COMMENT ON FUNCTION public.prao_itinerary(prao.step[]) IS
    'A route merged by road name, with times, stops and risk. Pass ARRAY(SELECT prao_route(...)).';

-- A service time counts in the stop before the next road driven. A tour that does not reach its end has no rows.
CREATE FUNCTION prao_internal.tour_itinerary(legs prao_internal.tour_leg[])
RETURNS TABLE (leg integer, seq integer, name text, stop interval, enter_at timestamptz, takes interval,
               length_km numeric, risk float8) LANGUAGE sql STABLE AS $$
    SELECT leg, row_number() OVER (ORDER BY leg, seq)::integer, name,
           CASE WHEN seq = 1 AND served_s > 0 THEN coalesce(stop, '0') + make_interval(secs => ceil(served_s)) ELSE stop END,
           enter_at, takes, length_km, risk
    FROM (SELECT leg, steps, extract(epoch FROM (trip).depart_at - lag((trip).arrive_at, 1, (legs[1]).trip.depart_at)
                                                                   OVER (ORDER BY leg)) AS served_s
          FROM unnest(legs) WHERE (trip).edges <> '{}') driven,
         public.prao_itinerary(steps)
    WHERE (legs[cardinality(legs)]).trip.arrive_at IS NOT NULL ORDER BY leg, seq
$$;

CREATE OR REPLACE FUNCTION public.prao_itinerary(
    stops bigint[], service interval[],
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (leg integer, seq integer, name text, stop interval, enter_at timestamptz, takes interval,
               length_km numeric, risk float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT * FROM prao_internal.tour_itinerary(ARRAY(SELECT t FROM prao_internal.tour(
        stops, NULL, service, avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options) t ORDER BY leg))
$$;
COMMENT ON FUNCTION public.prao_itinerary(
    bigint[], interval[], text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'A tour of vertices merged by road name. It takes the arguments of prao_tour.';

CREATE OR REPLACE FUNCTION public.prao_itinerary(
    stops geometry[], service interval[],
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    depart_at timestamptz DEFAULT now(), wait boolean DEFAULT false, cautious boolean DEFAULT false,
    avoid_area geometry DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS TABLE (leg integer, seq integer, name text, stop interval, enter_at timestamptz, takes interval,
               length_km numeric, risk float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
    SELECT * FROM prao_internal.tour_itinerary(ARRAY(SELECT t FROM prao_internal.tour(
        NULL, stops, service, avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options) t ORDER BY leg))
$$;
COMMENT ON FUNCTION public.prao_itinerary(
    geometry[], interval[], text[], text[], float8, timestamptz, boolean, boolean, geometry, jsonb)
    IS 'A tour of points merged by road name. It takes the arguments of prao_tour.';

CREATE OR REPLACE FUNCTION public.prao_pruning(stats jsonb) RETURNS SETOF prao.pruning
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT rule, (stats -> 'nodes_pruned' ->> rule)::bigint, (stats -> 'edges_pruned' ->> rule)::bigint
    FROM unnest('{keyword,area,weather,time}'::text[]) rule
$$;
COMMENT ON FUNCTION public.prao_pruning IS 'What each rule pruned from a search. Pass (prao_trip(...)).stats.';
