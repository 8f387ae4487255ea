-- Arguments that arrive as text: psql variables, and the parameters of a tile's URL.

-- An array literal, a JSON list, or words parted by commas. Keywords are parted later, against the dictionary.
CREATE FUNCTION prao_internal.typed_list(typed text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    -- A comma between digits belongs to a limit's amount, unless another limit follows it.
    between_limits CONSTANT text := ';|,(?![0-9][^,;<>≥≤]*(?:[,;]|$))|(?<![<>≥≤][-+= 0-9.,]*[0-9]),';
BEGIN
    RETURN CASE
        WHEN typed ~ '^ *[{][^"]*[<>≥≤][^"]*[}] *$' THEN regexp_split_to_array(btrim(typed, ' {}'), between_limits)
        WHEN typed ~ '^ *[{]' THEN typed::text[]
        WHEN typed ~ '^ *[[]' THEN ARRAY(SELECT json_array_elements_text(typed::json))
        WHEN typed ~ '[<>≥≤]' THEN regexp_split_to_array(typed, between_limits)
        WHEN typed <> '' THEN ARRAY[typed]
        ELSE '{}' END;
END $$;

CREATE FUNCTION prao_internal.typed_point(typed text, role text) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
DECLARE
    numbers CONSTANT text[] := regexp_match(typed, E'^\\s*([-+]?[0-9.][-+0-9.e]*)\\s*,\\s*([-+]?[0-9.][-+0-9.e]*)\\s*$');
    spot geometry := ST_Point(numbers[1]::float8, numbers[2]::float8, 4326);
BEGIN
    IF typed ~ E'^\\s*[0-9]+\\s*$' THEN
        SELECT geom INTO spot FROM prao.vertex WHERE id = typed::bigint;
    ELSIF typed ~* E'^\\s*([{]|POINT|SRID=)' THEN
        spot := prao_internal.as_geometry(typed);
    END IF;
    IF spot IS NULL THEN
        PERFORM prao_internal.refuse(format('%s is %L, not an id from prao.vertex or LON,LAT', role, typed),
                                     'Give it like 1234, or 9.52,47.14.');
    END IF;
    RETURN spot;
END $$;

-- The first two arguments of prao_trip, as SQL. Only checked numbers reach it, never the text as typed.
CREATE FUNCTION prao_internal.typed_ends(source text, target text) RETURNS text LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT AS $$
BEGIN
    IF source ~ E'^\\s*[0-9]+\\s*$' AND target ~ E'^\\s*[0-9]+\\s*$' THEN
        RETURN format('%s::bigint, %s::bigint', source::bigint, target::bigint);
    END IF;
    RETURN format('prao_internal.as_geometry(%L), prao_internal.as_geometry(%L)',
                  prao_internal.typed_point(source, 'source')::text, prao_internal.typed_point(target, 'target')::text);
END $$;
