-- The option `penalties`.

-- OpenStreetMap's classes of road, and the generator's `local`.
CREATE FUNCTION prao_internal.truck_penalties() RETURNS TABLE (keyword text, factor float8) LANGUAGE sql IMMUTABLE AS $$
    VALUES ('tertiary', 1.2::float8), ('tertiary_link', 1.2), ('unclassified', 2), ('road', 2), ('local', 2),
           ('residential', 2.5), ('service', 3), ('living_street', 4), ('track', 4)
$$;

CREATE FUNCTION prao_internal.with_penalties(q prao_internal.query, given jsonb) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    preset prao_internal.penalty[];
    roads prao_internal.query;
    part jsonb;
    word text;
BEGIN
    FOR part IN SELECT prao_internal.option_parts('penalties', given, 'truck', '{"toll": 1.5}') LOOP
        IF part IS NULL THEN
            preset := ARRAY(SELECT (prao_internal.bitmap(ARRAY[bit]), factor)::prao_internal.penalty
                            FROM prao_internal.truck_penalties(), LATERAL (SELECT bit FROM prao.keyword WHERE name = keyword OFFSET 0) known);
            q.penalties := q.penalties || preset;
            IF preset = '{}' THEN
                q.warnings := q.warnings || 'no road has a class such as residential, so the truck''s penalties change nothing'::text;
            END IF;
        END IF;
        FOREACH word IN ARRAY prao_internal.keys_of(coalesce(part, '{}')) LOOP
            roads := prao_internal.with_keywords(prao_internal.default_query(), ARRAY[word], 'penalties');
            q.penalties := q.penalties || (roads.avoid_bitmap, prao_internal.number_option(
                format('the penalty on %L', left(word, 60)), part ->> word, 1, 1000, false))::prao_internal.penalty;
            q.warnings := q.warnings || roads.warnings;
        END LOOP;
    END LOOP;
    RETURN q;
END $$;
