-- The road that weather closes hour by hour, and the worst places.
-- Needs: avoid_weather
-- Takes: alpha valid_at hours cautious

\ir include/defaults.sql
-- The rows are those of prao_closures and prao_worst_places, which would each look for the closed edges.
SELECT prao_internal.find_closures(prao_internal.typed_list(:'avoid_weather'), :'alpha', :'valid_at', :'hours',
                                   :'cautious') AS prao_closed \gset

\qecho Closed by hour
SELECT valid_at, edges, length_km, round(max_risk::numeric, 3) AS max_risk, coverage_pct,
       repeat('#', ceil(30 * length_km / nullif(max(length_km) OVER (), 0))::integer) AS closed
FROM prao_internal.closed_hours(:'prao_closed');
\qecho Worst places
SELECT coalesce(name, '(unnamed)') AS road, lon, lat, length_km, hours, closed_from, closed_until,
       round(max_risk::numeric, 3) AS max_risk
FROM prao_internal.closed_places(:'prao_closed') LIMIT 10;
\unset prao_closed
