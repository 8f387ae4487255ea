-- A plan for a driver, on the same roads. Gusts reach the depot at 09:00, and blow on the bridges to the east until 10:00.
INSERT INTO prao.variable (name, unit) VALUES ('gust', 'mph');
INSERT INTO prao.forecast (variable, vertex, valid_at, value, confidence)
SELECT 'gust', id, '2026-07-06 08:00Z'::timestamptz + hour * interval '1 hour',
       CASE WHEN ST_X(geom) < -98.1 AND hour IN (1, 2) THEN 70 WHEN ST_X(geom) > -97.95 AND hour < 2 THEN 48 ELSE 25 END, 0.9
FROM prao.vertex, generate_series(0, 5) hour;
SELECT prao_tag_area(ST_MakeEnvelope(-97.921, 38, -97.92, 40, 4326), 'bridge'),
       prao_tag_area(ST_Buffer(ST_Point(-98.02, 39, 4326), 0.01), 'parking');
INSERT INTO prao.edge_limit (edge, quantity, most) SELECT id, 'height', 3.8 FROM prao.edge WHERE 'tunnel' = ANY (keywords);

-- It keeps ten minutes in hand, and may stop only where it can park.
CREATE TABLE public.plan AS
SELECT prao_trip(ST_Point(-98.16, 38.99, 4326), ST_Point(-97.84, 39.02, 4326),
                 avoid_weather => '{gust > 60 mph, gust > 40 mph on bridge}', depart_at => '2026-07-06 08:00Z', wait => true,
                 options => '{"vehicle": {"height": "4.2 m"}, "margin": "10 min", "stop_at": ["parking"]}') AS trip;

SELECT (trip).status, (trip).arrive_at::time(0), round((trip).waits_s[1] / 60) AS min_at_depot,
       round(((trip).wait_s - (trip).waits_s[1]) / 60) AS min_parked
FROM plan;

SELECT weather_limit, worst, met_at::time(0), floor(early_s / 60) AS min_early, floor(late_s / 60) AS min_late
FROM plan, prao_slack(trip, avoid_weather => '{gust > 60 mph, gust > 40 mph on bridge}');
