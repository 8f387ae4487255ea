-- The outline of a reach.

-- The places whose nearest vertex is one of these, a little beyond their convex hull at most. Unlike a hull, it leaves
-- out every vertex that was not reached, so a storm makes a hole in it.
CREATE OR REPLACE FUNCTION public.prao_outline(nodes bigint[]) RETURNS geometry
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    hull geometry := (SELECT ST_ConvexHull(ST_Collect(geom)) FROM prao.vertex WHERE id IN (SELECT unnest(nodes)));
    squeeze CONSTANT float8 := prao_internal.squeeze(hull);
    span_deg CONSTANT float8 := greatest((ST_XMax(hull) - ST_XMin(hull)) * squeeze, ST_YMax(hull) - ST_YMin(hull));
    rim_deg CONSTANT float8 := greatest(span_deg / 100, 0.0005);
    square_deg CONSTANT float8 := greatest(span_deg, 0.001) / 300;
    beyond geometry;
BEGIN
    IF hull IS NULL THEN
        RETURN ST_GeomFromText('MULTIPOLYGON EMPTY', 4326);
    END IF;
    hull := ST_Buffer(ST_Scale(hull, squeeze, 1), rim_deg, 4);
    -- Only the vertices within two squares of the other kind shape the border. Elsewhere one stands for its square.
    WITH near AS (
        SELECT id, point, listed.node IS NOT NULL AS reached, floor(ST_X(point) / square_deg)::integer AS x,
               floor(ST_Y(point) / square_deg)::integer AS y
        FROM prao.vertex LEFT JOIN (SELECT DISTINCT unnest(nodes)) listed (node) ON node = id, ST_Scale(geom, squeeze, 1) point
        WHERE geom && ST_Scale(ST_Expand(hull, span_deg / 10 + rim_deg), 1 / squeeze, 1)),
    squares AS (SELECT x, y, reached, min(id) AS first_id FROM near GROUP BY x, y, reached),
    border AS (
        SELECT x + east AS x, y + north AS y FROM squares, generate_series(-2, 2) east, generate_series(-2, 2) north
        GROUP BY 1, 2 HAVING bool_or(reached) AND NOT bool_and(reached)),
    sites AS (SELECT point FROM near WHERE id IN (SELECT first_id FROM squares) OR (x, y) IN (SELECT * FROM border)),
    cells AS MATERIALIZED (
        SELECT path, ST_Scale(geom, 1 / squeeze, 1) AS cell
        FROM ST_Dump(ST_VoronoiPolygons((SELECT ST_Collect(point) FROM sites), 0, hull)))
    SELECT ST_Union(cell) INTO beyond FROM cells
    WHERE path IN (SELECT path FROM cells
                   EXCEPT
                   SELECT path FROM cells, LATERAL (SELECT id FROM prao.vertex WHERE ST_Intersects(cell, geom) OFFSET 0) v
                   WHERE id IN (SELECT unnest(nodes)));
    hull := ST_Scale(hull, 1 / squeeze, 1);
    RETURN ST_Multi(ST_ForcePolygonCCW(coalesce(ST_CollectionExtract(ST_Difference(hull, beyond), 3), hull)));
END $$;
COMMENT ON FUNCTION public.prao_outline(bigint[]) IS
    'The places nearer to one of these vertices than to any other. Pass array_agg(node) from prao_reach.';
