-- Reading prao.edge_limit and prao.turn_restriction.

-- In the order of a query's `vehicle` and a leaf's `limits`.
CREATE FUNCTION prao_internal.quantities() RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN '{height, width, length, weight, axle_load}'::text[];

-- Equal passes, even where one of the two has been through another unit or a 4-byte float.
CREATE FUNCTION prao_internal.passing_size(most float8) RETURNS float8 LANGUAGE sql IMMUTABLE RETURN most * 1.0000001::float8;

CREATE FUNCTION prao_internal.size_text(quantity text, size float8) RETURNS text LANGUAGE sql IMMUTABLE
RETURN trim_scale(round(size::numeric, 3))::text || CASE WHEN quantity IN ('weight', 'axle_load') THEN ' t' ELSE ' m' END;

-- The limits that a vehicle is over on an edge: in one direction or, if that is NULL, in either.
CREATE FUNCTION prao_internal.limits_broken(vehicle float8[], edge_id bigint, as_drawn boolean)
RETURNS TABLE (quantity text, most float8, forward boolean, detail text) LANGUAGE sql STABLE AS $$
    SELECT quantity, most, forward, format('%s: %s is over the %s limit', replace(quantity, '_', ' '),
                                           prao_internal.size_text(quantity, size), prao_internal.size_text(quantity, most))
    FROM prao.edge_limit, LATERAL (SELECT vehicle[array_position(prao_internal.quantities(), quantity)]) own (size)
    WHERE edge = edge_id AND (forward <> as_drawn) IS NOT TRUE AND size > prao_internal.passing_size(most)
$$;

-- The restrictions that begin with an arc. One whose `via` is no longer an end of its edge binds both ways.
CREATE FUNCTION prao_internal.restrictions_from(arc_id bigint) RETURNS TABLE (path bigint[], keyword text, restriction bigint)
LANGUAGE sql STABLE AS $$
    SELECT path, keyword, id FROM prao.turn_restriction
    WHERE path[1] = prao_internal.edge_of(arc_id) AND via IS DISTINCT FROM coalesce((
        SELECT CASE WHEN arc_id >= 0 THEN source ELSE target END FROM prao.edge WHERE id = path[1] AND source <> target), -1)
$$;

CREATE FUNCTION prao_internal.binds(keyword text, avoid text[]) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN keyword IS NULL OR prao_internal.rule_keyword(keyword) = ANY (avoid);

CREATE FUNCTION prao_internal.edges_at(vertex bigint) RETURNS SETOF prao.edge LANGUAGE sql STABLE AS $$
    SELECT * FROM prao.edge WHERE source = vertex
    UNION ALL
    SELECT * FROM prao.edge WHERE target = vertex
$$;

-- Those of the edges that touch a vertex, and whether all of them have it.
CREATE FUNCTION prao_internal.keywords_at(vertex bigint) RETURNS TABLE (word text, on_all boolean) LANGUAGE sql STABLE AS $$
    SELECT word, count(*) = min(edges)
    FROM (SELECT keywords, count(*) OVER () AS edges FROM prao_internal.edges_at(vertex)) touching, unnest(keywords) word
    GROUP BY word
$$;

-- Adds the limits, the restrictions and the closures to a leaf whose arcs are packed, and lie within `box`.
CREATE FUNCTION prao_internal.with_rules(leaf prao_internal.leaf, box geometry) RETURNS prao_internal.leaf
LANGUAGE plpgsql STABLE AS $$
DECLARE
    limited_edges CONSTANT bigint[] := ARRAY(SELECT edge FROM prao.edge_limit WHERE edge = ANY (leaf.edges));
BEGIN
    IF limited_edges <> '{}' THEN
        SELECT array_agg(arc ORDER BY arc) FILTER (WHERE n = 1),
               array_agg(coalesce(prao_internal.passing_size(by_quantity[n]), 'Infinity') ORDER BY arc, n)
        INTO leaf.limited, leaf.limits
        FROM (SELECT arc, ARRAY(SELECT (SELECT min(most) FROM prao.edge_limit
                                        WHERE edge = leaf.edges[arc] AND quantity = name
                                          AND (forward <> leaf.forward[arc]) IS NOT TRUE)
                                FROM unnest(prao_internal.quantities()) WITH ORDINALITY AS listed (name, place)
                                ORDER BY place) AS by_quantity
              FROM generate_subscripts(leaf.edges, 1) arc WHERE leaf.edges[arc] = ANY (limited_edges) OFFSET 0) arcs,
             generate_subscripts(by_quantity, 1) n;
    END IF;
    IF (SELECT has_turns FROM prao_internal.state) THEN
        SELECT array_agg(DISTINCT path[1] ORDER BY path[1]) INTO leaf.restricted FROM prao.turn_restriction
        WHERE path[1] = ANY (leaf.edges || ARRAY(
            SELECT e.id FROM prao_internal.place, LATERAL (
                SELECT id FROM prao.edge WHERE source = vertex AND cost < 0
                UNION ALL
                SELECT id FROM prao.edge WHERE target = vertex AND reverse_cost < 0 OFFSET 0) e
            WHERE key >> 6 = leaf.id));
    END IF;
    IF (SELECT has_closures FROM prao_internal.state) THEN
        leaf.closable := prao_internal.closable_slots(leaf, box);
    END IF;
    RETURN leaf;
END $$;
