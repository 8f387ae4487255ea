-- A trip as its driver sees it: the roads driven, and the others that meet them.

-- `rank` runs from 1 for a motorway to 7 for a service road. `carrier` is ferry or train.
CREATE TYPE prao_internal.road AS (
    name text, numbers text[], rank integer, is_link boolean, is_roundabout boolean, carrier text
);

CREATE FUNCTION prao_internal.road_of(name text, keywords text[], road_number text, is_roundabout boolean)
RETURNS prao_internal.road LANGUAGE sql IMMUTABLE
RETURN ROW(
    -- The import names a road that has no name by its number.
    nullif(nullif(name, road_number), ''), coalesce(regexp_split_to_array(road_number, ' *; *'), '{}'),
    CASE WHEN keywords && '{motorway, motorway_link}' THEN 1 WHEN keywords && '{trunk, trunk_link}' THEN 2
         WHEN keywords && '{primary, primary_link}' THEN 3 WHEN keywords && '{secondary, secondary_link}' THEN 4
         WHEN keywords && '{tertiary, tertiary_link}' THEN 5 WHEN keywords && '{service, track}' THEN 7 ELSE 6 END,
    keywords && '{motorway_link, trunk_link, primary_link, secondary_link, tertiary_link}',
    is_roundabout IS TRUE OR 'roundabout' = ANY (keywords),
    CASE WHEN 'ferry' = ANY (keywords) THEN 'ferry' WHEN 'shuttle_train' = ANY (keywords) THEN 'train' END
)::prao_internal.road;

-- Such as "High Street (A 4)". NULL for a road with neither.
CREATE FUNCTION prao_internal.road_label(road prao_internal.road) RETURNS text LANGUAGE sql STABLE
RETURN CASE WHEN road.numbers = '{}' THEN road.name
            ELSE coalesce(road.name || ' (' || array_to_string(road.numbers, '/') || ')', array_to_string(road.numbers, '/')) END;

CREATE FUNCTION prao_internal.is_same_road(road prao_internal.road, other prao_internal.road) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN coalesce(road.name = other.name OR road.numbers && other.numbers, false);

-- In degrees from -180 up to 180, which are to the right if positive.
CREATE FUNCTION prao_internal.angle_between(heading float8, next_heading float8) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN next_heading - heading - 360 * floor((next_heading - heading + 180) / 360);

-- From the point from_m along a line to the one to_m along it, or to its end. NULL if they are one point.
CREATE FUNCTION prao_internal.heading_along(line geometry, from_m float8, to_m float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    flat CONSTANT geometry := ST_Scale(CASE WHEN ST_XMax(line) - ST_XMin(line) > 180 THEN ST_ShiftLongitude(line) ELSE line END,
                                       prao_internal.squeeze(line), 1);
    length_m CONSTANT float8 := nullif(ST_Length(flat), 0) * 111195;
BEGIN
    RETURN degrees(ST_Azimuth(ST_LineInterpolatePoint(flat, CASE WHEN from_m < length_m / 2 THEN from_m / length_m ELSE 0 END),
                              ST_LineInterpolatePoint(flat, least(to_m / length_m, 1))));
END $$;

-- Far enough along to pass a kink at the junction, and not so far as the next bend.
CREATE FUNCTION prao_internal.heading_out(line geometry) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN prao_internal.heading_along(line, 0, 20);

-- For a network with no signs: whether this arc is part of a small, round loop of one-way edges.
CREATE FUNCTION prao_internal.looks_like_roundabout(first_edge bigint, tail bigint) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        WITH RECURSIVE walk (head, edges, line) AS (
            SELECT tail, '{}'::bigint[], NULL::geometry
            UNION ALL
            SELECT CASE WHEN cost >= 0 THEN target ELSE source END, edges || id,
                   ST_MakeLine(array_remove(ARRAY[line, CASE WHEN cost >= 0 THEN geom ELSE ST_Reverse(geom) END], NULL))
            FROM walk, LATERAL (SELECT * FROM prao_internal.edges_at(head) OFFSET 0) e
            WHERE CASE WHEN edges = '{}' THEN id = first_edge ELSE head <> tail AND id <> ALL (edges) END
              AND (cost >= 0) <> (reverse_cost >= 0) AND head = CASE WHEN cost >= 0 THEN source ELSE target END
              AND coalesce(prao_internal.length_m(line), 0) + prao_internal.length_m(geom) < 300)
        -- A circle has 1, a hexagon 0.91 and a square 0.79. The limit ends the walk in a maze of short edges.
        SELECT FROM (SELECT * FROM walk LIMIT 200) walked, ST_Scale(line, prao_internal.squeeze(line), 1) flat
        WHERE CASE WHEN head = tail AND ST_NPoints(line) > 4 THEN 4 * pi() * ST_Area(ST_MakePolygon(flat)) > 0.88 * ST_Length(flat) ^ 2 END);
END $$;

-- One edge as it is driven, from from_m along the trip. Its headings are those at its two ends.
CREATE TYPE prao_internal.course_step AS (
    edge bigint, forward boolean, tail bigint, head bigint, road prao_internal.road, toward text, exit_number text,
    left_out_exits integer, from_m float8, length_m float8, wait_s float8, enter_at timestamptz,
    first_heading float8, last_heading float8, line geometry
);

-- The times are the trip's own. Where costs have been edited since, its driving time is shared out by the new ones.
CREATE FUNCTION prao_internal.course(trip prao.trip) RETURNS prao_internal.course_step[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT ROW(edge, forward, tail, head,
                   prao_internal.road_of(name, keywords, road_number, CASE WHEN EXISTS (SELECT FROM prao_internal.edge_sign)
                                         THEN is_roundabout ELSE prao_internal.looks_like_roundabout(edge, tail) END),
                   CASE WHEN forward THEN toward ELSE back_toward END, CASE WHEN forward THEN exit_number END,
                   coalesce(left_out_exits, 0), coalesce(sum(length_m) OVER earlier, 0), length_m, wait_s,
                   trip.depart_at + make_interval(secs => wait_s + coalesce(sum(wait_s) OVER earlier, 0) + coalesce(
                       sum(takes_s) OVER earlier * (trip.travel_s - trip.wait_s) / nullif(sum(takes_s) OVER (), 0), 0)),
                   prao_internal.heading_out(geom), prao_internal.heading_out(ST_Reverse(geom)) + 180, geom
               )::prao_internal.course_step
        FROM (SELECT p.*, forward, coalesce(wait_s, 0) AS wait_s, prao_internal.length_m(geom) AS length_m,
                     greatest(coalesce((trip.stats #>> ARRAY['costs_s', (seq - 1)::text])::float8, cost), 0) AS takes_s
              FROM prao_internal.passages(trip.edges, trip.forward, trip.source_fraction, trip.target_fraction) p
              JOIN unnest(trip.forward, trip.waits_s) WITH ORDINALITY AS planned (forward, wait_s, seq) USING (seq)
              WHERE known OFFSET 0) driven
        LEFT JOIN LATERAL (SELECT road_number, exit_number, toward, back_toward, is_roundabout, left_out_exits
                           FROM prao_internal.edge_sign s WHERE s.edge = driven.edge OFFSET 0) sign ON true
        WINDOW earlier AS (ORDER BY seq ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) ORDER BY seq)
$$;

-- An id may by now be another road's, so the edges must still join, and have the trip's ends and its length.
CREATE FUNCTION prao_internal.is_course_of(course prao_internal.course_step[], trip prao.trip) RETURNS boolean
LANGUAGE sql STABLE
RETURN cardinality(course) = cardinality(trip.edges)
       AND (SELECT abs(sum(length_m) - trip.length_m) < 0.05 AND bool_and(joins) IS NOT FALSE
            FROM (SELECT length_m, tail = lag(head) OVER (ORDER BY ordinality) AS joins FROM unnest(course) WITH ORDINALITY) steps)
       AND (ST_DWithin(ST_StartPoint((course[1]).line), ST_StartPoint(trip.geom), 1e-6)
            AND ST_DWithin(ST_EndPoint((course[cardinality(course)]).line), ST_EndPoint(trip.geom), 1e-6)) IS NOT FALSE;

-- A road at a junction, at `angle` from straight on. It `is_open` if traffic may leave by it.
CREATE TYPE prao_internal.branch AS (road prao_internal.road, angle float8, is_open boolean, is_left_out boolean);

-- The roads that are not taken between two steps. A driver also sees those that the import left out.
CREATE FUNCTION prao_internal.branches(came prao_internal.course_step, goes prao_internal.course_step)
RETURNS SETOF prao_internal.branch LANGUAGE sql STABLE AS $$
    SELECT prao_internal.road_of(name, keywords, road_number, is_roundabout),
           prao_internal.angle_between(came.last_heading, prao_internal.heading_out(line)), cost >= 0, false
    FROM (SELECT id, true AS forward, cost, name, keywords, geom AS line FROM prao.edge WHERE source = goes.tail
          UNION ALL
          SELECT id, false, reverse_cost, name, keywords, ST_Reverse(geom) FROM prao.edge WHERE target = goes.tail) e
    LEFT JOIN LATERAL (SELECT road_number, is_roundabout FROM prao_internal.edge_sign WHERE edge = e.id OFFSET 0) sign ON true
    WHERE (id, forward) NOT IN ((came.edge, NOT came.forward), (goes.edge, goes.forward))
    UNION ALL
    SELECT prao_internal.road_of(name, keywords, NULL, false),
           prao_internal.angle_between(came.last_heading, prao_internal.heading_out(line)), false, true
    FROM prao_internal.left_out_road,
         LATERAL (VALUES (geom), (ST_Reverse(geom))) ways (line)
    WHERE geom && ST_StartPoint(goes.line) AND ST_DWithin(ST_StartPoint(line), ST_StartPoint(goes.line), 1e-8)
$$;
