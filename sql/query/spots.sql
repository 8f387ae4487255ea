-- The places on roads near a point.

-- An edge that a spot is on, at x of its length. `too_big` has the directions whose limits the vehicle is over.
CREATE TYPE prao_internal.footing AS (
    edge bigint, x float8, cost float8, reverse_cost float8, keywords text[], too_big boolean[], source prao_internal.place,
    target prao_internal.place, knows_islands boolean, at_end boolean
);

-- A place on an edge, or on the road `left_out` by the import.
CREATE TYPE prao_internal.spot AS (
    edge bigint, source bigint, target bigint, left_out integer, open boolean, holds_points boolean, x float8,
    place geometry, distance_m float8, keywords text[],
    kind text,                  -- set for a road that a point is seldom meant to be on
    -- The rest is added only to a spot that may be taken.
    footings prao_internal.footing[],       -- its edge, and any twin drawn over it, as the two directions of a road often are
    vertex bigint,              -- the one that it is on, to within a centimetre
    exit_vertex bigint, entry_vertex bigint,        -- an end that it leads to, and one that leads to it
    leads_out boolean, leads_in boolean,            -- whether the index knows those to have a network beyond them
    home bigint[],              -- off the network: its island, or its stub. That is empty if it must be both reached and left
    stub boolean,               -- on a stub: whether it is the way out that is lacking
    is_moved boolean,           -- whether its point is moved off an island or a stub
    passed text, passed_m float8            -- why a nearer road was passed over
);

CREATE FUNCTION prao_internal.kind_of_road(keywords text[]) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE WHEN NOT keywords && '{ferry, shuttle_train, tunnel, bridge, motorway}' THEN NULL
            WHEN 'ferry' = ANY (keywords) THEN 'ferry' WHEN 'shuttle_train' = ANY (keywords) THEN 'train'
            WHEN 'tunnel' = ANY (keywords) THEN 'tunnel' WHEN 'bridge' = ANY (keywords) THEN 'bridge' ELSE 'motorway' END;

-- Nobody boards a ferry or a train between its ends, nor where it only meets another.
CREATE FUNCTION prao_internal.boarding_x(line geometry, point geometry, source bigint, target bigint) RETURNS float8
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT x FROM (VALUES (0, source, ST_StartPoint(line)), (1, target, ST_EndPoint(line))) ends (x, vertex, place)
            WHERE (SELECT count(*) = 1 OR bool_or((prao_internal.kind_of_road(keywords) IN ('ferry', 'train')) IS NOT TRUE)
                   FROM prao_internal.edges_at(vertex))
            ORDER BY prao_internal.distance_m(point, place), x LIMIT 1);
END $$;

-- The box is for the index. Within it, a distance in degrees spares most roads the measuring in metres.
CREATE FUNCTION prao_internal.roads_near(point geometry, box geometry, most_deg float8)
RETURNS TABLE (id bigint, source bigint, target bigint, left_out integer, open boolean, holds_points boolean, geom geometry,
               keywords text[], kind text) LANGUAGE sql STABLE AS $$
    SELECT id, source, target, left_out, open, holds_points, geom, keywords, prao_internal.kind_of_road(keywords)
    FROM (SELECT id, source, target, NULL::integer AS left_out, cost >= 0 OR reverse_cost >= 0 AS open, true AS holds_points,
                 geom::geometry, keywords
          FROM prao.edge WHERE geom && box
          UNION ALL
          SELECT NULL, NULL, NULL, id, false, holds_points, geom, keywords FROM prao_internal.left_out_road WHERE geom && box
          OFFSET 0) road
    WHERE ST_Distance(geom, point) <= most_deg OFFSET 0
$$;

-- The likeliest first, up to a distance or, unless that `is_all`, up to where a road beyond it could come before them.
--
-- A tunnel, a bridge or a motorway counts as 30 m further off, unless the point is on its very line. Within a centimetre,
-- as at a junction, an ordinary road comes first, and one that is not open last. The middle of a ferry holds no point,
-- and is listed only to say that it was passed over.
CREATE FUNCTION prao_internal.spots_within(point geometry, radius_m float8, is_all boolean) RETURNS prao_internal.spot[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    north_deg CONSTANT float8 := radius_m / 110500;
    east_deg CONSTANT float8 := north_deg / cosd(least(abs(ST_Y(point)) + north_deg, 89.99));
    box CONSTANT geometry := ST_Expand(point, east_deg, north_deg);
BEGIN
    -- Each fence keeps what is inside it from being worked out again wherever it is used.
    RETURN ARRAY(
        SELECT (id, source, target, left_out, open, holds_points AND boards, x, place, distance_m, keywords, kind,
                NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)::prao_internal.spot
        FROM (SELECT *, prao_internal.distance_m(point, place) AS distance_m
              FROM (SELECT *, prao_internal.point_along(geom, x) AS place
                    FROM (SELECT *, CASE WHEN boards AND is_carrier THEN prao_internal.boarding_x(geom, point, source, target)
                                         ELSE prao_internal.fraction_nearest(geom, point) END AS x
                          FROM (SELECT *, kind IN ('ferry', 'train') AS is_carrier,
                                       unnest(CASE WHEN (kind IN ('ferry', 'train')) IS NOT TRUE THEN '{t}'::boolean[]
                                                   WHEN id IS NULL THEN '{f}' ELSE '{t, f}' END) AS boards
                                FROM prao_internal.roads_near(point, box, east_deg) OFFSET 0) road
                          OFFSET 0) located
                    OFFSET 0) placed
              OFFSET 0) measured,
             LATERAL (SELECT distance_m + CASE WHEN open THEN 0 ELSE 0.01 END + CASE
                                 WHEN kind IS NULL THEN 0 WHEN distance_m <= 2 AND boards THEN 0.005 ELSE 30.005 END) ranked (rank_m)
        WHERE CASE WHEN is_all THEN distance_m ELSE rank_m END <= radius_m ORDER BY rank_m, id, left_out, boards DESC);
END $$;

CREATE FUNCTION prao_internal.valid_point(point geometry, role text) RETURNS geometry LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    IF ST_Dimension(point) <> 0 OR ST_NPoints(point) <> 1 THEN
        PERFORM prao_internal.refuse(format('%s must be one point, not %s', role, left(ST_AsText(point), 60)),
                                     'Use ST_Point(lon, lat, 4326).');
    END IF;
    RETURN prao_internal.in_lon_lat(ST_GeometryN(ST_Multi(point), 1), role);
END $$;

-- To within a centimetre.
CREATE FUNCTION prao_internal.touches(shape geometry, point geometry) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN ST_DWithin(shape, point, 1e-7);

-- Adds all that a trip needs to know of the edges under a spot.
CREATE FUNCTION prao_internal.with_footings(spot prao_internal.spot, vehicle float8[]) RETURNS prao_internal.spot
LANGUAGE plpgsql STABLE AS $$
DECLARE
    e prao_internal.footing;
    ahead boolean;
BEGIN
    spot.footings := ARRAY(
        SELECT (id, prao_internal.fraction_nearest(geom, spot.place), cost, reverse_cost, keywords,
                ARRAY(SELECT forward FROM prao_internal.limits_broken(vehicle, id, NULL)),
                (SELECT p FROM prao_internal.place p WHERE vertex = source), (SELECT p FROM prao_internal.place p WHERE vertex = target),
                (SELECT knows_islands FROM prao_internal.state),
                spot.x IN (0, 1) OR prao_internal.touches(ST_PointN(geom, CASE WHEN spot.x < 0.5 THEN 1 ELSE -1 END), spot.place)
               )::prao_internal.footing
        FROM prao.edge
        -- The CASE keeps the planner to the index of sources.
        WHERE source = ANY (ARRAY[spot.source, spot.target]) AND CASE
            WHEN id = spot.edge THEN true WHEN target = spot.source # spot.target # source THEN prao_internal.touches(geom, spot.place) END
        ORDER BY id);
    FOREACH e IN ARRAY spot.footings LOOP
        CONTINUE WHEN e.edge <> spot.edge;
        ahead := e.cost >= 0;
        spot.exit_vertex := CASE WHEN ahead THEN spot.target ELSE spot.source END;
        spot.entry_vertex := CASE WHEN ahead THEN spot.source ELSE spot.target END;
        spot.leads_out := e.knows_islands AND CASE WHEN ahead THEN (e.target).leads_out ELSE (e.source).leads_out END;
        spot.leads_in := e.knows_islands AND CASE WHEN ahead THEN (e.source).leads_in ELSE (e.target).leads_in END;
        IF spot.open AND e.at_end THEN
            spot.vertex := CASE WHEN spot.x < 0.5 THEN spot.source ELSE spot.target END;
        END IF;
    END LOOP;
    RETURN spot;
END $$;
