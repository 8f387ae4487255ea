-- What the map page draws around a trip. prao_db/output/map/ calls these and packs their rows.

CREATE FUNCTION prao_internal.map_end(vertex_id bigint, point text) RETURNS float8[]
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT ARRAY[ST_X(spot), ST_Y(spot)]
    FROM ST_Centroid(CASE WHEN point IS NULL THEN (SELECT geom FROM prao.vertex WHERE id = vertex_id)
                          ELSE prao_internal.in_lon_lat(prao_internal.as_geometry(point), 'the point') END) spot
$$;

-- Where the start and then the end meet the network, whether or not a route joins them.
CREATE FUNCTION prao_internal.map_joins(q prao_internal.query) RETURNS TABLE (lon_lat float8[])
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT CASE WHEN spot IS NOT NULL THEN ARRAY[ST_X(spot), ST_Y(spot)] END
    FROM unnest(ARRAY[q.source, q.target]) WITH ORDINALITY ends (state, n),
         LATERAL (SELECT coalesce(
             (SELECT v.geom FROM prao_internal.place JOIN prao.vertex v ON v.id = vertex WHERE key = state),
             (SELECT CASE WHEN part.tail = state THEN ST_StartPoint(p.geom) ELSE ST_EndPoint(p.geom) END
              FROM unnest(q.parts) part,
                   prao_internal.passages(ARRAY[part.edge], ARRAY[part.forward], part.from_x, part.to_x) p
              WHERE state IN (part.tail, part.head) AND p.seq = 1 LIMIT 1))) found (spot)
    ORDER BY n
$$;

-- Nothing stored names a network's source, so this judges by the roads drawn and a sample of the rest. Some imports
-- keep none of OpenStreetMap's classes, so any surveyed roads, which bend, get the credit. A generator's are straight,
-- and it alone numbers both vertices and edges from 0.
CREATE FUNCTION prao_internal.map_from_osm(drawn bigint[]) RETURNS boolean
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT coalesce(
        avg((ST_NPoints(geom) > 2)::integer) > 0.01
        OR bool_or(keywords && '{motorway,trunk,primary,secondary,tertiary,unclassified,residential,living_street,
                                 service,track,road,ferry}' OR array_to_string(keywords, ' ') ~ 'clazz_[0-9]')
           AND NOT (EXISTS (SELECT FROM prao.vertex WHERE id = 0) AND EXISTS (SELECT FROM prao.edge WHERE id = 0)),
        false)
    FROM (SELECT geom, keywords FROM unnest(drawn) listed (id) JOIN prao.edge USING (id)
          UNION ALL (SELECT geom, keywords FROM prao.edge ORDER BY id LIMIT 5000)) sampled
$$;

CREATE FUNCTION prao_internal.map_limits(q prao_internal.query)
RETURNS TABLE (label text, sign float8, keyword text, threshold float8, unit text, per_unit float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT (q.limits[n]).label, (q.limits[n]).sign, (q.limits[n]).keyword, threshold, unit, per_unit
    FROM generate_subscripts(q.limits, 1) n, prao_internal.as_typed(q.limits[n]) ORDER BY n
$$;

-- {west, south, east, north} as boxes. Its longitudes may run past 180.
CREATE FUNCTION prao_internal.map_boxes(frame float8[]) RETURNS SETOF geometry LANGUAGE sql IMMUTABLE AS $$
    SELECT ST_MakeEnvelope(frame[1] + turn, frame[2], frame[3] + turn, frame[4], 4326)
    FROM unnest('{-360,0,360}'::float8[]) turn WHERE frame[1] + turn < 180 AND frame[3] + turn > -180
$$;

-- A set of an edge's directions: 1 as it is drawn, 2 against that, and 3 both.
CREATE FUNCTION prao_internal.map_ways(forward boolean, backward boolean) RETURNS integer LANGUAGE sql IMMUTABLE
RETURN forward::integer + 2 * backward::integer;

-- Where the frame has more than `budget` roads: the trips' own, and then by turns the nearest and the fastest.
CREATE FUNCTION prao_internal.map_roads(q prao_internal.query, frame float8[], driven bigint[], budget integer)
RETURNS TABLE (id bigint, name text, avoided text[], in_area boolean, ways integer, limits text, limited_ways integer,
               is_local boolean, to_stop_at boolean, keywords text[], speed_kmh float8, source_key integer, target_key integer,
               line json, total bigint)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_custom_plan
SET work_mem = '64MB' AS $$
#variable_conflict use_column
DECLARE
    detail CONSTANT float8 := (frame[4] - frame[2]) / 8000;
    chosen bigint[] := ARRAY(SELECT DISTINCT e.id FROM prao_internal.map_boxes(frame) box
                             JOIN prao.edge e ON e.geom && box AND (e.cost >= 0 OR e.reverse_cost >= 0));
    in_frame CONSTANT bigint := cardinality(chosen);
    waymarks CONSTANT geometry := (
        SELECT ST_Collect(ST_StartPoint(e.geom) ORDER BY n)
        FROM unnest(driven) WITH ORDINALITY d (id, n) JOIN prao.edge e USING (id)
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
    SELECT e.id, e.name, ARRAY(SELECT prao_internal.avoided_words(e.keywords, q.avoid)),
           e.id = ANY (q.area_edges), prao_internal.map_ways(e.cost >= 0, e.reverse_cost >= 0), too_big.words,
           coalesce(too_big.ways, 0),
           (e.keywords && q.ends_only) IS TRUE, (e.keywords && q.stop_at) IS TRUE, e.keywords,
           coalesce(3.6 * ST_Length(e.geom::geography, false) / nullif(greatest(e.cost, e.reverse_cost), 0), 0),
           tail.key, head.key,
           ST_AsGeoJSON(ST_Simplify(e.geom, detail, true), 6)::json -> 'coordinates', in_frame
    FROM unnest(chosen) listed (id)
    JOIN prao.edge e USING (id)
    JOIN prao_internal.place tail ON tail.vertex = e.source
    JOIN prao_internal.place head ON head.vertex = e.target
    LEFT JOIN LATERAL (
        SELECT string_agg(DISTINCT b.detail, ', ' ORDER BY b.detail), bit_or(barred)
        FROM prao_internal.limits_broken(q.vehicle, e.id, NULL) b,
             prao_internal.map_ways(b.forward IS NOT FALSE AND e.cost >= 0, b.forward IS NOT TRUE AND e.reverse_cost >= 0) barred
        WHERE barred > 0 HAVING q.vehicle <> '{}') too_big (words, ways) ON true
    ORDER BY tail.key, e.id;
END $$;

-- The junctions along a route where a turn restriction begins that binds it.
CREATE FUNCTION prao_internal.map_turns(q prao_internal.query, edges bigint[], forward boolean[])
RETURNS TABLE (lon float8, lat float8) LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT ST_X(ST_EndPoint(geom)), ST_Y(ST_EndPoint(geom)) FROM prao_internal.passages(edges, forward, 0, 1)
    WHERE seq < cardinality(edges) AND EXISTS (
        SELECT FROM prao_internal.restrictions_from(prao_internal.arc_id(edge, forward[seq]))
        WHERE prao_internal.binds(keyword, q.avoid) OFFSET 0)
    ORDER BY seq
$$;

CREATE FUNCTION prao_internal.map_closures(q prao_internal.query, hours integer, roads bigint[])
RETURNS TABLE (blocker integer, hour integer, edges bigint[])
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT blocker, hour, array_agg(edge ORDER BY edge)
    FROM prao_internal.weather_closures(q, hours, roads) GROUP BY blocker, hour
$$;

-- Those of these roads that a limit closes only from from_x to to_x of their length. The rest of each may be driven.
CREATE FUNCTION prao_internal.map_partly_closed(q prao_internal.query, hours integer, roads bigint[])
RETURNS TABLE (blocker integer, hour integer, edge bigint, from_x float8, to_x float8)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT c.blocker, c.hour, c.edge, CASE WHEN tail_excess > 0 THEN 0 ELSE crossing END, CASE WHEN tail_excess > 0 THEN crossing ELSE 1 END
    FROM prao_internal.weather_closures(q, hours, roads) c
    JOIN prao.edge e ON e.id = c.edge
    JOIN prao_internal.place tail ON tail.vertex = e.source
    JOIN prao_internal.place head ON head.vertex = e.target,
         prao_internal.samples(q.limits[c.blocker], q.first_hour + c.hour, c.edge, tail.key, head.key),
         LATERAL (SELECT tail_excess / nullif(tail_excess - head_excess, 0)) threshold (crossing)
    WHERE (tail_excess > 0) <> (head_excess > 0) AND tail_confidence * head_confidence > 0 AND (held OR NOT q.cautious)
      AND NOT prao_internal.too_risky(
          prao_internal.risk_of_ends(tail_excess > 0, tail_confidence, head_excess > 0, head_confidence, q.cautious), q.alpha)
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

-- The forecast that a plan meets, as straight pieces: one for each limit, stop or passage, and hour.
CREATE TYPE prao_internal.map_piece AS (
    blocker integer, from_s float8, until_s float8, from_excess float8, until_excess float8, held boolean
);

CREATE FUNCTION prao_internal.map_pieces(q prao_internal.query, plan prao_internal.stretch[])
RETURNS SETOF prao_internal.map_piece LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT n, (from_us - q.start_us) / 1e6, (until_us - q.start_us) / 1e6, met.*
    FROM generate_series(1, cardinality(q.limits)) n, unnest(plan) s,
         prao_internal.hours_spanned(q, s.begin_us, s.begin_us + s.lasts_us),
         prao_internal.excess_along(q.limits[n], q.first_hour + hour, s, from_us, until_us) met
    WHERE from_us < until_us AND prao_internal.applies(q.limits[n], s.keywords)
    ORDER BY 1, 2
$$;

CREATE FUNCTION prao_internal.map_profile(
    q prao_internal.query, edges bigint[], forward boolean[], enters_at timestamptz[], waits_s float8[], start_x float8, end_x float8)
RETURNS SETOF prao_internal.map_piece LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    a prao_internal.answer;
BEGIN
    SELECT edges, forward, array_agg(prao_internal.clock_us(q.first_hour, enter_at)::bigint ORDER BY n), prao_internal.in_us(waits_s),
           start_x, end_x
    INTO a.edges, a.forward, a.enters_us, a.waits_us, a.from_x, a.to_x FROM unnest(enters_at) WITH ORDINALITY AS step (enter_at, n);
    RETURN QUERY SELECT * FROM prao_internal.map_pieces(q, ARRAY(SELECT s FROM prao_internal.stretches(a) s));
END $$;

-- Standing at the end of a trip, which is a vertex or else in mid-edge.
CREATE FUNCTION prao_internal.map_service(q prao_internal.query, travel_s float8, service_s float8)
RETURNS SETOF prao_internal.map_piece LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    SELECT * FROM prao_internal.map_pieces(q, ARRAY(
        SELECT (1, true, edge, '{}', coalesce(tail_key, q.target), coalesce(head_key, q.target), coalesce(to_x, 0),
                coalesce(to_x, 0), q.start_us + round(travel_s * 1e6), round(service_s * 1e6))::prao_internal.stretch
        FROM (SELECT) once LEFT JOIN unnest(q.parts) ON q.target < 0 AND head = q.target LIMIT 1))
$$;

-- The closures on these roads that hold in the first span_s of a trip, and the directions that they close. Each spell is
-- whole, in seconds from the departure. An end is NULL if there is none, or if it is over a week away on a weekly schedule.
CREATE FUNCTION prao_internal.map_closed_roads(q prao_internal.query, span_s float8, roads bigint[])
RETURNS TABLE (name text, is_weekly boolean, spells_s float8[], edges bigint[], ways integer[])
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
    WITH held AS (
        SELECT c.id, array_agg(e.id ORDER BY e.id) AS edges, array_agg(closed ORDER BY e.id) AS ways
        FROM unnest(roads) listed (id) JOIN prao.edge e USING (id), prao_internal.closures_on(e.id) c,
             LATERAL (SELECT CASE WHEN e.source <> e.target THEN c.forward END) one (way),
             prao_internal.map_ways(way IS NOT FALSE AND e.cost >= 0, way IS NOT TRUE AND e.reverse_cost >= 0) closed
        WHERE q.closing AND closed > 0 AND prao_internal.closure_binds(c.id, c.keyword, q.avoid, q.sizes) GROUP BY c.id
    ), by_edge AS (
        SELECT prao_internal.closure_name(c) AS name, c.weekly IS NOT NULL AS is_weekly, spells, edge_id, bit_or(closed) AS closed
        FROM held JOIN prao_internal.bare_closures() c USING (id),
             LATERAL (SELECT CASE WHEN c.weekly IS NULL THEN 3e15 ELSE 7 * 8.64e10 END, q.start_us + span_s * 1e6) known (reach_us, end_us),
             LATERAL (SELECT array_agg(ARRAY[CASE WHEN lower(spell) > q.start_us - reach_us THEN (lower(spell) - q.start_us) / 1e6 END,
                                             CASE WHEN upper(spell) < end_us + reach_us THEN (upper(spell) - q.start_us) / 1e6 END]
                                       ORDER BY spell)
                      FROM unnest(prao_internal.closed_spells(c, q.first_hour, q.start_us - reach_us, end_us + reach_us)) spell
                      WHERE spell && prao_internal.spell(q.start_us, end_us + 1e6)) timed (spells),
             unnest(held.edges, held.ways) road (edge_id, closed)
        WHERE spells IS NOT NULL GROUP BY 1, 2, 3, 4)
    SELECT name, is_weekly, spells, array_agg(edge_id ORDER BY edge_id), array_agg(closed ORDER BY edge_id)
    FROM by_edge GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
$$;

-- The rings of the avoided area inside the frame, in as much detail as can be seen.
CREATE FUNCTION prao_internal.map_area(area text, frame float8[]) RETURNS TABLE (rings json)
LANGUAGE sql STABLE STRICT SET search_path FROM CURRENT AS $$
    SELECT ST_AsGeoJSON(ST_Simplify(part.geom, (frame[4] - frame[2]) / 4000, true), 6)::json -> 'coordinates'
    FROM prao_internal.valid_area(prao_internal.as_geometry(area)) shape, ST_Dump(shape) whole,
         prao_internal.map_boxes(frame) box, ST_Dump(ST_ClipByBox2D(whole.geom, box)) part
    WHERE ST_Dimension(part.geom) = 2 AND NOT ST_IsEmpty(part.geom)
$$;
