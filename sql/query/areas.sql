-- Shapes given by callers, and the edges that an area touches.

CREATE FUNCTION prao_internal.in_lon_lat(shape geometry, role text) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF ST_SRID(shape) IN (0, 4326) THEN
        shape := ST_SetSRID(ST_Force2D(shape), 4326);
    ELSE
        BEGIN
            -- A straight side in a projection is a curve in longitude and latitude.
            IF ST_Perimeter(shape) > 0 THEN
                shape := ST_Segmentize(shape, ST_Perimeter(shape) / 1000);
            END IF;
            shape := ST_Transform(ST_Force2D(shape), 4326);
        EXCEPTION WHEN internal_error THEN
            PERFORM prao_internal.refuse(format('%s cannot be transformed from SRID %s: %s', role, ST_SRID(shape), SQLERRM),
                                         'Check its SRID and coordinates.');
        END;
    END IF;
    IF NOT prao_internal.is_lon_lat(shape) THEN
        PERFORM prao_internal.refuse(
            format('%s is not in longitude and latitude: %s', role, left(ST_AsText(shape), 60)),
            CASE WHEN prao_internal.is_lon_lat(ST_FlipCoordinates(shape))
                 THEN 'Longitude and latitude look swapped: longitude comes first.'
                 ELSE 'Give projected coordinates their SRID, with ST_SetSRID.' END);
    END IF;
    RETURN shape;
END $$;

CREATE FUNCTION prao_internal.valid_area(area geometry) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
BEGIN
    area := ST_CurveToLine(area);
    IF EXISTS (SELECT FROM ST_Dump(area) piece WHERE ST_Dimension(piece.geom) <> 2) THEN
        PERFORM prao_internal.refuse(format('the area must be polygons, not %s', GeometryType(area)),
                                     'Widen a point or line with ST_Buffer.');
    ELSIF ST_IsEmpty(area) THEN
        RETURN NULL;
    END IF;
    area := prao_internal.in_lon_lat(area, 'the area');
    IF (ST_IsValidDetail(area)).valid THEN
        RETURN area;
    ELSIF (ST_IsValidDetail(area)).reason = 'Invalid Coordinate' THEN
        PERFORM prao_internal.refuse('the area has a coordinate that is not a number', 'Mend or remove that point.');
    END IF;
    -- This repair keeps everything inside any loop of a ring, and a collapsed ring as a line.
    RETURN ST_MakeValid(area, 'method=structure keepcollapsed=true');
END $$;

-- Small pieces have tight boxes for the GiST index, and are quick to test.
CREATE FUNCTION prao_internal.pieces_of(area geometry) RETURNS TABLE (piece geometry) LANGUAGE sql STABLE AS $$
    SELECT piece FROM ST_Dump(area) part, ST_Subdivide(part.geom, 256) piece
$$;

CREATE FUNCTION prao_internal.edges_touching(area geometry) RETURNS bigint[] LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    IF ST_NPoints(area) > 1000000 THEN
        PERFORM prao_internal.refuse(format('the area has %s points; the limit is 1000000', ST_NPoints(area)),
                                     'Buffer and simplify it first.', '54000');
    END IF;
    RETURN ARRAY(
        SELECT DISTINCT e.id
        FROM prao_internal.pieces_of(prao_internal.valid_area(area)),
             LATERAL (SELECT id FROM prao.edge WHERE ST_Intersects(piece, geom) OFFSET 0) e
        ORDER BY 1);
END $$;

-- The warning for an area that touches no edge.
CREATE FUNCTION prao_internal.missed_roads(area geometry, role text) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    flipped CONSTANT geometry := ST_FlipCoordinates(prao_internal.valid_area(area));
BEGIN
    IF flipped IS NULL THEN
        RETURN role || ' is empty, so it touches no road';
    ELSIF prao_internal.is_lon_lat(flipped) THEN
        IF prao_internal.edges_touching(flipped) <> '{}' THEN
            RETURN role || ' touches no road, and its coordinates look swapped: longitude comes first';
        END IF;
    END IF;
    RETURN role || ' touches no road';
END $$;

-- WKT, EWKT, hex EWKB or GeoJSON, as the Python client sends shapes.
CREATE FUNCTION prao_internal.as_geometry(shape text) RETURNS geometry LANGUAGE plpgsql STABLE STRICT
SET search_path FROM CURRENT AS $$
BEGIN
    RETURN CASE WHEN ltrim(shape) LIKE '{%' THEN ST_GeomFromGeoJSON(shape) ELSE shape::geometry END;
EXCEPTION WHEN internal_error THEN
    RAISE 'cannot read the geometry %: %', quote_literal(left(shape, 60)), SQLERRM
        USING ERRCODE = 'invalid_parameter_value', HINT = 'Give WKT or GeoJSON, with every ring closed.';
END $$;
