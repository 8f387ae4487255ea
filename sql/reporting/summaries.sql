-- Views of what is held: the network, its keywords, the forecasts and the tree.

CREATE OR REPLACE VIEW prao.network_summary AS
SELECT (SELECT count(*) FROM prao.vertex) AS vertices, count(*) AS edges,
       count(*) FILTER (WHERE (cost < 0) <> (reverse_cost < 0)) AS one_way,
       count(*) FILTER (WHERE cost < 0 AND reverse_cost < 0) AS closed,
       round(coalesce(sum(ST_Length(geom::geography)), 0)::numeric / 1000, 1) AS length_km,
       round(ST_XMin(ST_Extent(geom))::numeric, 4) AS west, round(ST_YMin(ST_Extent(geom))::numeric, 4) AS south,
       round(ST_XMax(ST_Extent(geom))::numeric, 4) AS east, round(ST_YMax(ST_Extent(geom))::numeric, 4) AS north,
       (SELECT date_trunc('second', built_at) FROM prao_internal.state) AS indexed_at
FROM prao.edge;
COMMENT ON VIEW prao.network_summary IS 'The size and extent of the network, in one row.';
COMMENT ON COLUMN prao.network_summary.vertices IS 'Rows in prao.vertex.';
COMMENT ON COLUMN prao.network_summary.edges IS 'Rows in prao.edge.';
COMMENT ON COLUMN prao.network_summary.one_way IS 'Edges open in one direction only.';
COMMENT ON COLUMN prao.network_summary.closed IS 'Edges open in neither direction.';
COMMENT ON COLUMN prao.network_summary.length_km IS 'On the ground, counting each edge once.';
COMMENT ON COLUMN prao.network_summary.west IS 'The least longitude.';
COMMENT ON COLUMN prao.network_summary.south IS 'The least latitude.';
COMMENT ON COLUMN prao.network_summary.east IS 'The greatest longitude.';
COMMENT ON COLUMN prao.network_summary.north IS 'The greatest latitude.';
COMMENT ON COLUMN prao.network_summary.indexed_at IS 'When the index was last built, or NULL if there is none.';

CREATE OR REPLACE VIEW prao.keyword_summary AS
WITH road AS MATERIALIZED (SELECT keywords, ST_Length(geom::geography) AS length_m FROM prao.edge)
SELECT keyword, count(*) AS edges, round(sum(length_m)::numeric / 1000, 1) AS length_km,
       round((100 * sum(length_m) / nullif((SELECT sum(length_m) FROM road), 0))::numeric, 1) AS length_pct
FROM road, unnest(keywords) keyword
GROUP BY keyword ORDER BY sum(length_m) DESC, keyword;
COMMENT ON VIEW prao.keyword_summary IS 'How much road each keyword in use would close, the most first.';
COMMENT ON COLUMN prao.keyword_summary.keyword IS 'What avoid can name.';
COMMENT ON COLUMN prao.keyword_summary.edges IS 'Edges that have it.';
COMMENT ON COLUMN prao.keyword_summary.length_km IS 'Their length.';
COMMENT ON COLUMN prao.keyword_summary.length_pct IS 'Their share of the network''s length.';

-- Read from the root of the tree. Coverage is rounded down, so that 100 means every vertex.
CREATE OR REPLACE VIEW prao.forecast_hours AS
SELECT win.name AS variable, to_timestamp(held.hour * 3600::float8) AS valid_at,
       trunc(100.0 * root.covered / nullif(tree.vertex_count, 0), 1) AS coverage_pct,
       root.least_value, root.greatest_value, root.least_confidence, root.greatest_confidence
FROM prao_internal.weather_window win
CROSS JOIN unnest(win.hours) AS held (hour)
JOIN prao_internal.node tree ON tree.level = (SELECT height FROM prao_internal.state) AND tree.ordinal = 0
JOIN prao_internal.node_weather root
    ON (root.variable, root.hour, root.level, root.ordinal) = (win.id, held.hour, tree.level, 0)
ORDER BY 1, 2;
COMMENT ON VIEW prao.forecast_hours IS 'Each hour held for each variable, with its coverage and range.';
COMMENT ON COLUMN prao.forecast_hours.variable IS 'A name from prao.variable.';
COMMENT ON COLUMN prao.forecast_hours.valid_at IS 'The start of the hour.';
COMMENT ON COLUMN prao.forecast_hours.coverage_pct IS 'The share of vertices that have a forecast.';
COMMENT ON COLUMN prao.forecast_hours.least_value IS 'Anywhere, in the variable''s unit.';
COMMENT ON COLUMN prao.forecast_hours.greatest_value IS 'Anywhere, in the variable''s unit.';
COMMENT ON COLUMN prao.forecast_hours.least_confidence IS 'Of the vertices that have a forecast.';
COMMENT ON COLUMN prao.forecast_hours.greatest_confidence IS 'Of the vertices that have a forecast.';

CREATE OR REPLACE VIEW prao.forecast_summary AS
SELECT v.name AS variable, v.unit, min(h.valid_at) AS first_hour, max(h.valid_at) AS last_hour,
       count(h.valid_at) AS hours,
       coalesce(extract(epoch FROM max(h.valid_at) - min(h.valid_at))::bigint / 3600 + 1 - count(h.valid_at), 0)
           AS missing_hours,
       count(*) FILTER (WHERE h.valid_at > now()) AS hours_ahead, min(h.coverage_pct) AS coverage_pct,
       date_trunc('second', win.written_at) AS written_at, date_trunc('second', now() - win.written_at) AS age
FROM prao.variable v
JOIN prao_internal.weather_window win USING (name)
LEFT JOIN prao.forecast_hours h ON h.variable = v.name
GROUP BY v.name, v.unit, win.written_at ORDER BY v.name;
COMMENT ON VIEW prao.forecast_summary IS 'The coverage and freshness of each variable''s forecast.';
COMMENT ON COLUMN prao.forecast_summary.variable IS 'A name from prao.variable.';
COMMENT ON COLUMN prao.forecast_summary.unit IS 'The unit of its values.';
COMMENT ON COLUMN prao.forecast_summary.first_hour IS 'The start of the first hour held.';
COMMENT ON COLUMN prao.forecast_summary.last_hour IS 'The start of the last hour held.';
COMMENT ON COLUMN prao.forecast_summary.hours IS 'How many hours are held.';
COMMENT ON COLUMN prao.forecast_summary.missing_hours IS 'Hours between the first and the last that are not held.';
COMMENT ON COLUMN prao.forecast_summary.hours_ahead IS 'Hours held after the current one.';
COMMENT ON COLUMN prao.forecast_summary.coverage_pct IS 'The share of vertices with a forecast, in the worst hour held.';
COMMENT ON COLUMN prao.forecast_summary.written_at IS 'When a value was last written.';
COMMENT ON COLUMN prao.forecast_summary.age IS 'The time since then.';

CREATE OR REPLACE VIEW prao.tree_levels AS
SELECT level, count(*) AS nodes, round(avg(vertex_count), 1) AS mean_vertices,
       round(avg(cardinality(links)), 1) AS mean_links,
       count(*) FILTER (WHERE 0 <> ANY (shared_bitmap)) AS keyword_nodes,
       round(min(least_us)::numeric / 1e6, 1) AS least_cost_s, round(max(greatest_us)::numeric / 1e6, 1) AS greatest_cost_s
FROM prao_internal.node GROUP BY level ORDER BY level DESC;
COMMENT ON VIEW prao.tree_levels IS 'The index tree by level, from the root down.';
COMMENT ON COLUMN prao.tree_levels.level IS 'Leaves are level 0.';
COMMENT ON COLUMN prao.tree_levels.nodes IS 'Nodes on this level.';
COMMENT ON COLUMN prao.tree_levels.mean_vertices IS 'Vertices under a node.';
COMMENT ON COLUMN prao.tree_levels.mean_links IS 'Other nodes of the level that a node''s roads reach.';
COMMENT ON COLUMN prao.tree_levels.keyword_nodes IS 'Nodes whose roads all share a keyword, which avoid can skip whole.';
COMMENT ON COLUMN prao.tree_levels.least_cost_s IS 'The quickest edge.';
COMMENT ON COLUMN prao.tree_levels.greatest_cost_s IS 'The slowest edge.';
