-- An overnight haul. A gale lies on the next lorry park until midnight, and at dawn another crosses the motorway.
-- The driver has 40 minutes left today, and must sleep where it is calm.
SELECT count(prao_put_forecast('wind', '2026-07-06 18:00Z'::timestamptz + hour * interval '1 hour', vertices, mph, confidences)) AS hours
FROM generate_series(0, 15) hour, LATERAL (
    SELECT array_agg(id), array_agg(0.9::float8), array_agg(CASE
        WHEN hour BETWEEN 1 AND 5 AND ST_DWithin(geom, ST_Point(-97.95, 39, 4326), 0.2)
          OR hour BETWEEN 10 AND 14 AND ST_DWithin(geom, ST_Point(-97.65, 39, 4326), 0.1) THEN 60 ELSE 15 END::float8)
    FROM prao.vertex) forecast (vertices, confidences, mph);
