-- Telling a piece of road that the map never joined to anything from one that is only cut off.

-- Every road at a vertex, whichever way it runs, with those that the import left out.
CREATE FUNCTION prao_internal.neighbours(vertex_id bigint)
RETURNS TABLE (id bigint, open boolean, edge bigint, left_out integer) LANGUAGE sql STABLE AS $$
    SELECT target, cost >= 0 OR reverse_cost >= 0, id, NULL::integer FROM prao.edge WHERE source = vertex_id
    UNION ALL
    SELECT source, cost >= 0 OR reverse_cost >= 0, id, NULL FROM prao.edge WHERE target = vertex_id
    UNION ALL
    SELECT neighbour, false, NULL, road FROM prao_internal.left_out_link WHERE vertex = vertex_id
$$;

-- Up to `most` of the vertices joined to this one, by open roads or by any, and never through those in `beside`.
CREATE FUNCTION prao_internal.joined_to(vertex bigint, most integer, open_only boolean, beside bigint[] DEFAULT '{}')
RETURNS bigint[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH RECURSIVE reached (id) AS (
            SELECT vertex
            UNION
            SELECT next.id FROM reached, LATERAL (SELECT * FROM prao_internal.neighbours(reached.id) OFFSET 0) next
            WHERE (next.open OR NOT open_only) AND next.id <> ALL (beside))
        SELECT id FROM reached LIMIT most);
END $$;

-- A closed edge or a road that was left out, in words, at its point nearest to a place.
CREATE FUNCTION prao_internal.closed_road(edge_id bigint, left_out integer, near geometry) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT format('%s at (%s, %s), which is %s', label, round(ST_X(place)::numeric, 4), round(ST_Y(place)::numeric, 4),
                  reason)
    FROM (SELECT concat(name || ', ', 'edge ', id), geom,
                 CASE WHEN 'barrier' = ANY (keywords) THEN 'closed by a barrier' ELSE 'closed' END
          FROM prao.edge WHERE id = edge_id
          UNION ALL
          SELECT coalesce(name, 'a road'), geom, reason FROM prao_internal.left_out_road WHERE id = left_out
         ) road (label, geom, reason), ST_ClosestPoint(geom, near) place
$$;

-- From 1, for the most important class of road among these keywords. A road of no known class counts as unclassified.
CREATE FUNCTION prao_internal.importance(keywords text[]) RETURNS integer LANGUAGE sql IMMUTABLE
RETURN (SELECT coalesce(min(array_position(
                   '{motorway, trunk, primary, secondary, tertiary, unclassified, residential, service, track}'::text[], word)), 6)
        FROM unnest(keywords) word);

-- What cuts one end of a trip off from the other, if it lies in a piece small enough to walk round. Of several
-- blockages it names the one on the most important road.
CREATE FUNCTION prao_internal.blockage_between(q prao_internal.query) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    most CONSTANT integer := 2000;
    ends CONSTANT bigint[] := prao_internal.vertices_with(ARRAY[
        coalesce(nullif(q.source, -1), (SELECT min(head_key) FROM unnest(q.parts) WHERE tail = -1)),
        coalesce(nullif(q.target, -2), (SELECT min(tail_key) FROM unnest(q.parts) WHERE head = -2))]);
    side record;
    gate record;
    beyond bigint[];
BEGIN
    FOR side IN SELECT role, other, piece
                FROM (VALUES ('source', ends[1], ends[2]), ('target', ends[2], ends[1])) trip (role, own, other),
                     prao_internal.joined_to(own, most, open_only => true) piece
                WHERE cardinality(piece) < most AND other <> ALL (piece) ORDER BY cardinality(piece), role DESC
    LOOP
        FOR gate IN SELECT next.*, v.geom FROM unnest(side.piece) inside (id) JOIN prao.vertex v USING (id),
                                               prao_internal.neighbours(inside.id) next
                    WHERE NOT next.open AND next.id <> ALL (side.piece)
                    ORDER BY prao_internal.importance(coalesce(
                                 (SELECT keywords FROM prao.edge WHERE id = next.edge),
                                 (SELECT ARRAY[kind] FROM prao_internal.left_out_link WHERE vertex = inside.id AND neighbour = next.id))),
                             next.edge, (SELECT NOT holds_points FROM prao_internal.left_out_road WHERE id = next.left_out), next.left_out
                    LIMIT 100
        LOOP
            beyond := prao_internal.joined_to(gate.id, most, open_only => false, beside => side.piece);
            IF cardinality(beyond) = most OR side.other = ANY (beyond) THEN
                RETURN format('the %s is cut off by %s', side.role,
                              prao_internal.closed_road(gate.edge, gate.left_out, gate.geom));
            END IF;
        END LOOP;
    END LOOP;
    RETURN NULL;
END $$;
