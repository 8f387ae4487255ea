-- Example 2: a supply chain. A gale drifts north across the region while the south heats up.
INSERT INTO prao.variable (name, unit) VALUES ('temperature', '°C');
INSERT INTO prao.forecast (variable, vertex, valid_at, value, confidence)
SELECT variable, id, '2026-07-06 08:00Z'::timestamptz + hour * interval '1 hour', round(value::numeric, 1), 0.9
FROM prao.vertex, generate_series(0, 9) hour, LATERAL (VALUES
    ('wind', 10 + 55 * exp(-150 * ST_Distance(geom, ST_Point(-98, 38.89 + 0.04 * hour, 4326)) ^ 2)),
    ('temperature', 34 + 14 * sin(pi() * hour / 10) * exp(-60 * ST_Distance(geom, ST_Point(-98, 38.86, 4326)) ^ 2))
) sample (variable, value);

-- From the depot to the store with no city roads. The route changes with the hour of departure.
SELECT depart_at::time, status, round(travel_s / 60) AS minutes, round(length_m / 1000) AS km,
       cardinality(edges) AS edges, quickest
FROM prao_departures(ST_Point(-98.16, 38.99, 4326), ST_Point(-97.84, 39.02, 4326),
                     '2026-07-06 08:40Z', '2026-07-06 15:40Z', '1 hour',
                     avoid => '{city}', avoid_weather => '{wind > 40 mph, temperature > 45 C}');
