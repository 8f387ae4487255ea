-- What the map page draws around a trip. prao_db/output/map/scene.py calls these and packs their rows.

CREATE FUNCTION prao_internal.map_end(vertex_id bigint, point text) RETURNS float8[]
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT ARRAY[ST_X(spot), ST_Y(spot)]
    FROM ST_Centroid(CASE WHEN point IS NULL THEN (SELECT geom FROM prao.vertex WHERE id = vertex_id)
                          ELSE prao_internal.in_lon_lat(prao_internal.as_geometry(point), 'the point') END) spot
$$;

-- Each limit in the unit that it was typed in. `per_unit` turns a difference in the variable's unit into that.
CREATE FUNCTION prao_internal.map_limits(q prao_internal.query)
RETURNS TABLE (label text, sign float8, threshold float8, unit text, per_unit float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT lim.label, lim.sign, coalesce(prao_internal.converted(lim.threshold::numeric, back), lim.threshold),
           typed_unit, coalesce(back[1] / back[3], 1)
    FROM unnest(q.limits) WITH ORDINALITY lim
    JOIN prao_internal.weather_window win ON win.id = lim.variable
    JOIN prao.variable v USING (name),
    regexp_replace(translate(lim.label, E'−\u00a0', '- '), '^[^<>]*[<>] *[-+]?[0-9.]+([eE][-+]?[0-9]+)? *', '') typed_unit,
    prao_internal.conversion(v.unit, v.name, nullif(typed_unit, '')) back
    ORDER BY lim.ordinality
$$;

-- {west, south, east, north} as boxes. Its longitudes may run past 180.
CREATE FUNCTION prao_internal.map_boxes(frame float8[]) RETURNS SETOF geometry LANGUAGE sql IMMUTABLE AS $$
    SELECT ST_MakeEnvelope(frame[1] + turn, frame[2], frame[3] + turn, frame[4], 4326)
    FROM unnest('{-360,0,360}'::float8[]) turn WHERE frame[1] + turn < 180 AND frame[3] + turn > -180
$$;

-- Where the frame has more than `budget` roads: the trips' own, and then by turns the nearest and the fastest.
CREATE FUNCTION prao_internal.map_roads(q prao_internal.query, frame float8[], driven bigint[], budget integer)
RETURNS TABLE (id bigint, name text, avoided text[], in_area boolean, limits text, is_local boolean,
               source_key integer, target_key integer, line json, total bigint)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_custom_plan
SET work_mem = '64MB' AS $$
#variable_conflict use_column
DECLARE
    detail CONSTANT float8 := (frame[4] - frame[2]) / 8000;
    chosen bigint[] := ARRAY(SELECT DISTINCT e.id FROM prao_internal.map_boxes(frame) box
                             JOIN prao.edge e ON e.geom && box AND (e.cost >= 0 OR e.reverse_cost >= 0));
    in_frame CONSTANT bigint := cardinality(chosen);
    waymarks CONSTANT geometry := (
        SELECT ST_Collect(ST_StartPoint(e.geom)) FROM unnest(driven) WITH ORDINALITY d (id, n) JOIN prao.edge e USING (id)
        WHERE n % (cardinality(driven) / 60 + 1) = 0);
BEGIN
    IF in_frame > budget THEN
        chosen := ARRAY(
            SELECT id FROM unnest(chosen) listed (id) JOIN prao.edge USING (id)
            ORDER BY id = ANY (driven) DESC, least(
                row_number() OVER (ORDER BY ST_Distance(ST_StartPoint(geom), waymarks)),
                row_number() OVER (ORDER BY greatest(cost, reverse_cost) / nullif(ST_Length(geom::geography), 0)))
            LIMIT greatest(budget, cardinality(driven)));
    END IF;
    RETURN QUERY
    SELECT e.id, e.name, ARRAY(SELECT word FROM unnest(e.keywords) word WHERE word = ANY (q.avoid)),
           e.id = ANY (q.area_edges), CASE WHEN q.vehicle <> '{}' THEN prao_internal.limits_in_words(q.vehicle, e.id) END,
           (e.keywords && q.ends_only) IS TRUE, tail.key, head.key,
           ST_AsGeoJSON(ST_Simplify(e.geom, detail, true), 6)::json -> 'coordinates', in_frame
    FROM unnest(chosen) listed (id)
    JOIN prao.edge e USING (id)
    JOIN prao_internal.place tail ON tail.vertex = e.source
    JOIN prao_internal.place head ON head.vertex = e.target
    ORDER BY tail.key, e.id;
END $$;

-- The junctions along a route where a turn restriction begins that binds it.
CREATE FUNCTION prao_internal.map_turns(q prao_internal.query, edges bigint[], forward boolean[])
RETURNS TABLE (lon float8, lat float8) LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT ST_X(ST_EndPoint(geom)), ST_Y(ST_EndPoint(geom)) FROM prao_internal.passages(edges, forward, NULL, 0, 1)
    WHERE seq < cardinality(edges) AND EXISTS (
        SELECT FROM prao_internal.restrictions_from(prao_internal.arc_id(edge, forward[seq]))
        WHERE prao_internal.binds(keyword, q.avoid) OFFSET 0)
    ORDER BY seq
$$;

CREATE FUNCTION prao_internal.map_closures(q prao_internal.query, hours integer, roads bigint[])
RETURNS TABLE (blocker integer, hour integer, edges bigint[])
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT blocker, hour, array_agg(edge) FROM prao_internal.weather_closures(q, hours, roads) GROUP BY blocker, hour
$$;

-- How far past each limit the forecast is at these vertices, or NULL where there is none.
CREATE FUNCTION prao_internal.map_field(q prao_internal.query, hours integer, keys integer[])
RETURNS TABLE (blocker integer, hour integer, held boolean, excesses float8[])
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT n, hour, sampled.*
    FROM generate_series(1, cardinality(q.limits)) n, generate_series(0, hours - 1) hour,
         LATERAL (SELECT bool_and(held), array_agg(CASE WHEN tail_confidence > 0 THEN tail_excess END ORDER BY place)
                  FROM unnest(keys) WITH ORDINALITY k (key, place),
                       prao_internal.samples(q.limits[n], q.first_hour + hour, NULL, key, key)) sampled
    ORDER BY n, hour
$$;

-- The forecast that a trip meets, as straight pieces: one for each limit, stop or passage, and hour. Where
-- only one end of an edge has a forecast, that is drawn for the whole edge, and marked as not held.
CREATE FUNCTION prao_internal.map_profile(
    q prao_internal.query, edges bigint[], forward boolean[], waits_us float8[], start_x float8, end_x float8)
RETURNS TABLE (blocker integer, from_s float8, until_s float8, from_excess float8, until_excess float8, held boolean)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    WITH spell AS MATERIALIZED (
        SELECT s.*, CASE WHEN s.to_x > 0 THEN p.edge END AS edge,
               (SELECT key FROM prao_internal.place WHERE vertex = p.tail) AS tail_key,
               (SELECT key FROM prao_internal.place WHERE vertex = p.head) AS head_key
        FROM prao_internal.passages(edges, forward, waits_us, start_x, end_x) p,
             LATERAL (VALUES (q.start_us + p.reach_us, p.wait_us, p.from_x, p.from_x),
                             (q.start_us + p.reach_us + p.wait_us, round(p.cost * 1e6), p.from_x, p.to_x)
                     ) s (begin_us, lasts_us, from_x, to_x)
        WHERE p.known AND s.lasts_us > 0)
    SELECT n, (from_us - q.start_us) / 1e6, (until_us - q.start_us) / 1e6,
           tail + (head - tail) * (from_x + (to_x - from_x) * (from_us - begin_us) / lasts_us),
           tail + (head - tail) * (from_x + (to_x - from_x) * (until_us - begin_us) / lasts_us),
           s.held AND s.tail_confidence > 0 AND s.head_confidence > 0
    FROM generate_series(1, cardinality(q.limits)) n, spell,
         generate_series(floor(begin_us / 3.6e9)::integer,
                         least(ceil((begin_us + lasts_us) / 3.6e9) - 1,
                             greatest(q.horizon, floor(begin_us / 3.6e9)))::integer) hour,
         LATERAL (SELECT greatest(begin_us, hour * 3.6e9::float8),
                         least(begin_us + lasts_us, CASE WHEN hour < q.horizon THEN (hour + 1) * 3.6e9::float8 END)
                 ) piece (from_us, until_us),
         prao_internal.samples(q.limits[n], q.first_hour + hour, edge, tail_key, head_key) s,
         LATERAL (SELECT CASE WHEN s.tail_confidence > 0 THEN s.tail_excess
             WHEN s.head_confidence > 0 THEN s.head_excess END,
                         CASE WHEN s.head_confidence > 0 THEN s.head_excess
                             WHEN s.tail_confidence > 0 THEN s.tail_excess END
                 ) ends (tail, head)
    ORDER BY 1, 2
$$;

-- The rings of the avoided area inside the frame, in as much detail as can be seen.
CREATE FUNCTION prao_internal.map_area(area text, frame float8[]) RETURNS TABLE (rings json)
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT AS $$
    SELECT ST_AsGeoJSON(ST_Simplify(part.geom, (frame[4] - frame[2]) / 4000, true), 6)::json -> 'coordinates'
    FROM prao_internal.valid_area(prao_internal.as_geometry(area)) shape, ST_Dump(shape) whole,
         prao_internal.map_boxes(frame) box, ST_Dump(ST_ClipByBox2D(whole.geom, box)) part
    WHERE ST_Dimension(part.geom) = 2 AND NOT ST_IsEmpty(part.geom)
$$;
