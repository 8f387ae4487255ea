-- One trip as a driver reads it, and the work that finding it took. Both take a finished result, so they
-- serve a route between vertices, between points, or stored in a table.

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
COMMENT ON FUNCTION public.prao_itinerary IS
    'A route merged by road name, with times, stops and risk. Pass ARRAY(SELECT prao_route(...)).';

CREATE OR REPLACE FUNCTION public.prao_pruning(stats jsonb) RETURNS SETOF prao.pruning
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT rule, (stats -> 'nodes_pruned' ->> rule)::bigint, (stats -> 'edges_pruned' ->> rule)::bigint
    FROM unnest('{keyword,area,weather,time}'::text[]) rule
$$;
COMMENT ON FUNCTION public.prao_pruning IS 'What each rule pruned from a search. Pass (prao_trip(...)).stats.';
