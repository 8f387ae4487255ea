-- Example 1: chemical transport, after Al-Baghdadi, Lian and Cheng. Eight junctions; costs are seconds.
INSERT INTO prao.vertex (id, geom)
SELECT id, ST_Point(lon, lat, 4326) FROM (VALUES
    (0, -81.60, 41.10), (1, -81.52, 41.10), (2, -81.42, 41.16), (3, -81.43, 41.03),
    (4, -81.31, 41.15), (5, -81.30, 41.03), (6, -81.19, 41.10), (7, -81.11, 41.10)) v (id, lon, lat);
INSERT INTO prao.edge (id, source, target, cost, reverse_cost, keywords) VALUES
    (1, 0, 1, 300, 300, '{}'), (2, 1, 2, 420, 420, '{}'), (3, 1, 3, 540, 540, '{}'), (4, 2, 4, 360, 360, '{}'),
    (5, 2, 5, 660, 660, '{}'), (6, 3, 4, 600, 600, '{}'), (7, 3, 5, 720, 720, '{}'),
    (8, 4, 6, 720, 720, '{metropolitan}'), (9, 5, 6, 780, 780, '{}'), (10, 6, 7, 300, 300, '{}');
