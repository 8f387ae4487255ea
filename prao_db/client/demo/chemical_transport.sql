-- After `prao index`, the paper's wind forecast. Junction 2 has a gale.
INSERT INTO prao.variable (name, unit) VALUES ('wind', 'mph');
INSERT INTO prao.forecast (variable, vertex, valid_at, value, confidence)
SELECT 'wind', unnest('{0,1,2,3,4,5,6,7}'::bigint[]), valid_at, unnest(mph), unnest(confidence) FROM (VALUES
    ('2026-07-06 08:00Z'::timestamptz, '{10,15,50,20,35,20,10,10}'::float8[], '{.9,.8,.9,.9,.9,1,.8,.9}'::float8[]),
    ('2026-07-06 09:00Z', '{15,20,65,25,40,25,15,10}', '{1,.9,.8,.8,.9,.9,1,1}')) hours (valid_at, mph, confidence);

-- The fastest road meets both obstacles.
SELECT edge, cause, detail, risk, detour_s
FROM prao_explain(0, 7, avoid => '{metropolitan}', avoid_weather => '{wind > 40 mph}', depart_at => '2026-07-06 08:30Z');

-- The fastest allowed route.
SELECT seq, node, edge, cost, agg_cost, enter_at::time, risk
FROM prao_route(0, 7, avoid => '{metropolitan}', avoid_weather => '{wind > 40 mph}', depart_at => '2026-07-06 08:30Z');
