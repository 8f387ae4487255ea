-- The places on roads near a point.

-- An edge that a spot is on, at x of its length. `too_big` has the directions whose limits the vehicle is over.
CREATE TYPE prao_internal.footing AS (
    edge bigint, x float8, cost float8, reverse_cost float8, source_key integer, target_key integer, keywords text[],
    too_big boolean[]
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
            ORDER BY ST_Distance(point::geography, place::geography), x LIMIT 1);
END $$;

-- The likeliest first, up to a distance or, unless that `is_all`, up to where a road beyond it could come before them.
--
-- A tunnel, a bridge or a motorway counts as 30 m further off, unless the point is on its very line. Within a centimetre,
-- as at a junction, an ordinary road comes first, and one that is not open last. The middle of a ferry holds no point,
-- and is listed only to say that it was passed over.
CREATE FUNCTION prao_internal.spots_within(point geometry, radius_m float8, is_all boolean) RETURNS prao_internal.spot[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    north_deg CONSTANT float8 := radius_m / 110500;
    box CONSTANT geometry := ST_Expand(point, north_deg / cosd(least(abs(ST_Y(point)) + north_deg, 89.99)), north_deg);
BEGIN
    RETURN ARRAY(
    SELECT (id, source, target, left_out, open, holds_points AND boards, x, place, distance_m, keywords, kind,
            NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)::prao_internal.spot
    FROM (SELECT id, source, target, NULL::integer AS left_out, cost >= 0 OR reverse_cost >= 0 AS open,
                 true AS holds_points, geom, keywords, prao_internal.kind_of_road(keywords) AS kind
          FROM prao.edge WHERE geom && box
          UNION ALL
          SELECT NULL, NULL, NULL, id, false, holds_points, geom, NULL, prao_internal.kind_of_road(keywords)
          FROM prao_internal.left_out_road WHERE geom && box) road,
         LATERAL (SELECT prao_internal.squeeze(geom) AS squeeze, prao_internal.fraction_nearest(geom, point) AS x,
                         (kind IN ('ferry', 'train')) IS NOT TRUE AS boards
                  UNION ALL
                  SELECT prao_internal.squeeze(geom), prao_internal.boarding_x(geom, point, source, target), true
                  WHERE kind IN ('ferry', 'train') AND id IS NOT NULL OFFSET 0) located,
         LATERAL (SELECT ST_Scale(ST_LineInterpolatePoint(ST_Scale(geom, squeeze, 1), x), 1 / squeeze, 1) AS place
                  OFFSET 0) placed,
         LATERAL (SELECT ST_Distance(point::geography, place::geography) AS distance_m OFFSET 0) measured,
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

-- Adds all that a trip needs to know of the edges under a spot.
CREATE FUNCTION prao_internal.with_footings(spot prao_internal.spot, vehicle float8[]) RETURNS prao_internal.spot
LANGUAGE plpgsql STABLE AS $$
DECLARE
    e record;
BEGIN
    FOR e IN
        SELECT id, (id, prao_internal.fraction_nearest(geom, spot.place), cost, reverse_cost, s.key, t.key, keywords,
                    ARRAY(SELECT forward FROM prao_internal.limits_broken(vehicle, id, NULL)))::prao_internal.footing,
               cost >= 0 AS ahead, CASE WHEN cost >= 0 THEN t.leads_out ELSE s.leads_out END AS leads_out,
               CASE WHEN cost >= 0 THEN s.leads_in ELSE t.leads_in END AS leads_in,
               (SELECT knows_islands FROM prao_internal.state), ST_PointN(geom, CASE WHEN spot.x < 0.5 THEN 1 ELSE -1 END) AS near_end
        FROM prao.edge, LATERAL (SELECT * FROM prao_internal.place WHERE vertex = source OFFSET 0) s,
             LATERAL (SELECT * FROM prao_internal.place WHERE vertex = target OFFSET 0) t
        WHERE source = ANY (ARRAY[spot.source, spot.target]) AND target = spot.source # spot.target # source
          AND (id = spot.edge OR ST_DWithin(geom, spot.place, 1e-7))
        ORDER BY id
    LOOP
        spot.footings := spot.footings || e.row;
        CONTINUE WHEN e.id <> spot.edge;
        spot.exit_vertex := CASE WHEN e.ahead THEN spot.target ELSE spot.source END;
        spot.entry_vertex := spot.source # spot.target # spot.exit_vertex;
        spot.leads_out := e.leads_out AND e.knows_islands;
        spot.leads_in := e.leads_in AND e.knows_islands;
        IF spot.open AND (spot.x IN (0, 1) OR ST_DWithin(spot.place, e.near_end, 1e-7)) THEN
            spot.vertex := CASE WHEN spot.x < 0.5 THEN spot.source ELSE spot.target END;
        END IF;
    END LOOP;
    RETURN spot;
END $$;
