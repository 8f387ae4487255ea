-- Lengths and places along a line in longitude and latitude.

CREATE FUNCTION prao_internal.length_m(line geometry) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN ST_LengthSpheroid(line, 'SPHEROID["WGS 84",6378137,298.257223563]');

-- As between geographies, for which a new connection would first have to look the spheroid up.
CREATE FUNCTION prao_internal.distance_m(point geometry, other geometry) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN ST_DistanceSpheroid(point, other, 'SPHEROID["WGS 84",6378137,298.257223563]');

-- Shrinking longitude by this makes lengths along the line true to the ground.
CREATE FUNCTION prao_internal.squeeze(line geometry) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN greatest(cosd((ST_YMin(line) + ST_YMax(line)) / 2), 1e-6);

CREATE FUNCTION prao_internal.fraction_nearest(line geometry, point geometry) RETURNS float8 LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    squeeze CONSTANT float8 := prao_internal.squeeze(line);
BEGIN
    RETURN ST_LineLocatePoint(ST_Scale(line, squeeze, 1), ST_Scale(point, squeeze, 1));
END $$;

CREATE FUNCTION prao_internal.point_along(line geometry, x float8) RETURNS geometry LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    squeeze CONSTANT float8 := prao_internal.squeeze(line);
BEGIN
    RETURN ST_Scale(ST_LineInterpolatePoint(ST_Scale(line, squeeze, 1), x), 1 / squeeze, 1);
END $$;

CREATE FUNCTION prao_internal.line_between(line geometry, from_x float8, to_x float8) RETURNS geometry
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    squeeze CONSTANT float8 := prao_internal.squeeze(line);
    stretch geometry := ST_Scale(ST_LineSubstring(ST_Scale(line, squeeze, 1), from_x, to_x), 1 / squeeze, 1);
BEGIN
    IF GeometryType(stretch) = 'POINT' THEN
        RETURN ST_MakeLine(stretch, stretch);
    END IF;
    -- Scaling there and back moves the last digit, and neighbouring steps must meet exactly.
    IF from_x = 0 THEN
        stretch := ST_SetPoint(stretch, 0, ST_StartPoint(line));
    END IF;
    RETURN CASE WHEN to_x = 1 THEN ST_SetPoint(stretch, -1, ST_EndPoint(line)) ELSE stretch END;
END $$;

-- from_x and to_x are in the direction of travel.
CREATE FUNCTION prao_internal.line_driven(line geometry, as_drawn boolean, from_x float8, to_x float8) RETURNS geometry
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN from_x > 0 OR to_x < 1
            THEN prao_internal.line_between(CASE WHEN as_drawn THEN line ELSE ST_Reverse(line) END, from_x, to_x)
            WHEN as_drawn THEN line ELSE ST_Reverse(line) END;
