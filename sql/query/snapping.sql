-- Which road a point belongs to.

-- `nearest` is where the point is for a trip that stays on its island or its stub, and `best` for any other.
CREATE TYPE prao_internal.snapped AS (best prao_internal.spot, nearest prao_internal.spot);

CREATE FUNCTION prao_internal.judged(q prao_internal.query, spot prao_internal.spot, needs boolean[]) RETURNS prao_internal.spot
LANGUAGE sql STABLE
RETURN CASE WHEN spot.edge IS NULL THEN spot ELSE prao_internal.with_home(prao_internal.with_footings(spot, q.vehicle), needs) END;

-- A point inside the avoided area is not moved out of it.
CREATE FUNCTION prao_internal.is_shunned(q prao_internal.query, spot prao_internal.spot, in_area boolean) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN (spot.edge IS NOT NULL AND prao_internal.is_avoided(spot.keywords, q.avoid)
        OR NOT in_area AND prao_internal.among(spot.edge, q.area_edges)) IS TRUE;

CREATE FUNCTION prao_internal.with_passed(
    q prao_internal.query, spot prao_internal.spot, closest prao_internal.spot, in_area boolean, stub boolean)
RETURNS prao_internal.spot LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF spot.distance_m > closest.distance_m + 0.01 THEN
        spot.passed_m := closest.distance_m;
        spot.passed := CASE
            WHEN closest.edge IS NULL THEN (SELECT 'is ' || reason FROM prao_internal.left_out_road WHERE id = closest.left_out)
            WHEN NOT closest.holds_points THEN format('is a %s between its ends', closest.kind)
            WHEN prao_internal.is_shunned(q, closest, in_area) THEN 'is avoided'
            WHEN stub IS NOT NULL THEN 'is one-way, and cannot be ' || CASE WHEN stub THEN 'left' ELSE 'reached' END
            ELSE 'does not join the other roads' END;
    END IF;
    RETURN spot;
END $$;

-- Avoided roads are passed over. So are the stubs that lack what it `needs`, and small islands for the largest in reach. A
-- closed road is not, and nor is a piece that is only cut off: it is no island. With nothing else in reach it is the closest
-- of all, and the search then finds the reason.
CREATE FUNCTION prao_internal.snap(q prao_internal.query, point geometry, role text, area geometry, needs boolean[])
RETURNS prao_internal.snapped LANGUAGE plpgsql STABLE AS $$
DECLARE
    in_area CONSTANT boolean := coalesce(ST_Intersects(area, point), false);
    radius_m float8 := least(20, q.max_snap_m);
    spot prao_internal.spot;
    closest prao_internal.spot;
    first_held prao_internal.spot;
    nearest prao_internal.spot;
    best prao_internal.spot;
    stubs bigint[];
    seen bigint[];
BEGIN
    <<widening>>
    LOOP
        FOREACH spot IN ARRAY prao_internal.spots_within(point, radius_m, radius_m >= q.max_snap_m) LOOP
            IF closest.distance_m IS NULL THEN
                closest := spot;
            END IF;
            IF NOT spot.holds_points OR prao_internal.is_shunned(q, spot, in_area) THEN
                IF first_held.distance_m IS NULL AND (spot.holds_points OR (spot.kind IN ('ferry', 'train')) IS NOT TRUE) THEN
                    first_held := spot;
                END IF;
                CONTINUE;
            END IF;
            CONTINUE WHEN spot.source = ANY (seen) OR spot.edge = ANY (stubs);
            spot := prao_internal.judged(q, spot, needs);
            IF nearest.distance_m IS NULL THEN
                nearest := spot;
            END IF;
            IF spot.stub IS NOT NULL THEN
                stubs := stubs || spot.edge;
            ELSIF spot.home IS NULL OR cardinality(spot.home) = prao_internal.network_size() THEN
                best := spot;
                EXIT widening;
            ELSE
                seen := seen || spot.home;
                CONTINUE WHEN cardinality(spot.home) <= cardinality(best.home);
                best := spot;
                EXIT widening WHEN NOT EXISTS (SELECT FROM prao.vertex WHERE id <> ALL (spot.home));
            END IF;
        END LOOP;
        EXIT WHEN radius_m >= q.max_snap_m;
        radius_m := least(radius_m * 3, q.max_snap_m);
    END LOOP;
    -- Most points take the first road that they meet.
    IF best.edge = closest.edge AND best.x = closest.x THEN
        RETURN ROW(best, best)::prao_internal.snapped;
    ELSIF nearest.distance_m IS NULL THEN
        IF first_held.distance_m IS NULL THEN
            PERFORM prao_internal.refuse_far_point(q, point, role);
        END IF;
        nearest := prao_internal.judged(q, first_held, needs);
    END IF;
    best := CASE WHEN best.distance_m IS NULL THEN nearest ELSE best END;
    best.is_moved := (best.edge, best.left_out) IS DISTINCT FROM (nearest.edge, nearest.left_out);
    nearest.is_moved := best.is_moved;
    RETURN ROW(prao_internal.with_passed(q, best, closest, in_area, nearest.stub),
               prao_internal.with_passed(q, nearest, closest, in_area, NULL))::prao_internal.snapped;
END $$;

CREATE FUNCTION prao_internal.refuse_far_point(q prao_internal.query, point geometry, role text) RETURNS void
LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM prao_internal.refuse(
        format('%s (%s, %s) is more than %s m from any road', role, ST_X(point), ST_Y(point), q.max_snap_m),
        CASE WHEN CASE WHEN abs(ST_X(point)) <= 90 THEN
                  cardinality(prao_internal.spots_within(ST_FlipCoordinates(point), q.max_snap_m, true)) > 0 END
             THEN 'Longitude and latitude look swapped: longitude comes first.'
             ELSE 'Check the point, or raise the option max_snap_m.' END);
END $$;

CREATE FUNCTION prao_internal.spot_or_vertex(spot prao_internal.spot, vertex_id bigint) RETURNS prao_internal.spot
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF spot.distance_m IS NULL THEN
        spot.source := vertex_id;
        spot.exit_vertex := vertex_id;
        spot.entry_vertex := vertex_id;
    END IF;
    RETURN spot;
END $$;
