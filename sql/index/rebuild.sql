-- The database's side of `prao index` and of replacing a network.

-- Empties the database for a new network, but for closures by area. DELETE, unlike TRUNCATE, lets queries go on meanwhile.
CREATE FUNCTION prao_internal.clear_network() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM prao_internal.clear_index();
    UPDATE prao_internal.state SET built_at = NULL, imported_for = NULL;
    PERFORM prao_internal.forget_import();
    DELETE FROM prao.turn_restriction;
    DELETE FROM prao.edge_limit;
    DELETE FROM prao.closure WHERE edge IS NOT NULL;
    DELETE FROM prao.edge_traffic WHERE edge IS NOT NULL;
    DELETE FROM prao_internal.edge_sign;
    DELETE FROM prao.edge;
    DELETE FROM prao.vertex;
    DELETE FROM prao.keyword WHERE name <> ALL (prao_internal.keywords_of_rules());
    DELETE FROM prao_internal.left_out_road;
    DELETE FROM prao_internal.left_out_link;
END $$;

-- Leaves a valid index of no vertices.
CREATE FUNCTION prao_internal.clear_index() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM prao_internal.lock_everything();
    UPDATE prao_internal.state SET build_token = prao_internal.new_token(), next_key = 0, built_vertices = 0;
    DELETE FROM prao_internal.weather;
    DELETE FROM prao_internal.node_weather;
    DELETE FROM prao_internal.source_step;
    DELETE FROM prao_internal.surveyed_hour;
    PERFORM prao_internal.clear_tree();
END $$;

CREATE FUNCTION prao_internal.clear_tree() RETURNS void LANGUAGE sql
BEGIN ATOMIC
    DELETE FROM prao_internal.place;
    DELETE FROM prao_internal.leaf;
    DELETE FROM prao_internal.node;
    DELETE FROM prao_internal.pivot;
    DELETE FROM prao_internal.potential;
    DELETE FROM prao_internal.gain;
    DELETE FROM prao_internal.gain_climb;
    DELETE FROM prao_internal.built_edge;
    DELETE FROM prao_internal.hierarchy_block;
    UPDATE prao_internal.hierarchy SET token = NULL, suspended = false, lack = 'it has not been built yet';
END;

-- Takes on a new shape of tree and carries the forecasts over. moves[old key + 1] is a vertex's new key.
CREATE FUNCTION prao_internal.reshape(moves integer[], fanout integer, height integer, next_key integer,
                                      vertex_count integer)
RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    unmoved CONSTANT boolean := (
        SELECT s.fanout = reshape.fanout AND s.height = reshape.height
               AND NOT EXISTS (SELECT FROM unnest(moves) WITH ORDINALITY AS m (key, n) WHERE key NOT IN (-1, n - 1))
        FROM prao_internal.state s);
    held record;
    old_rows prao_internal.weather[];
BEGIN
    UPDATE prao_internal.state
    SET build_token = prao_internal.new_token(), built_at = now(), fanout = reshape.fanout, height = reshape.height,
        next_key = reshape.next_key, broken_potentials = '{}', has_turns = EXISTS (SELECT FROM prao.turn_restriction),
        has_closures = EXISTS (SELECT FROM prao.closure), built_vertices = vertex_count, added_vertices = 0, edited_edges = 0,
        knows_islands = true, has_build_record = true;
    PERFORM prao_internal.clear_tree();
    -- Nothing derived is kept, so that a rebuild repairs any damage to it.
    PERFORM prao_internal.cut_areas(ARRAY(
        SELECT id FROM prao.closure WHERE area IS NOT NULL UNION SELECT closure FROM prao_internal.closure_piece));
    DELETE FROM prao_internal.node_weather;
    UPDATE prao_internal.weather_window SET hours = '{}', tokens = '{}';
    FOR held IN
        SELECT variable AS id, hour, array_agg(leaf) AS leaves,
               bool_and(prao_internal.is_well_formed(w)
                        AND (scale IS NOT NULL OR w = prao_internal.summarised(w))) AS sound
        FROM prao_internal.weather w GROUP BY variable, hour
    LOOP
        IF unmoved AND held.sound THEN
            PERFORM prao_internal.refresh_hour(held.id, held.hour, held.leaves);
            CONTINUE;
        END IF;
        WITH gone AS (DELETE FROM prao_internal.weather w WHERE variable = held.id AND hour = held.hour RETURNING w)
        SELECT array_agg(CASE WHEN (w).scale IS NULL THEN prao_internal.summarised(w) ELSE w END)
        INTO old_rows FROM gone;
        PERFORM prao_internal.write_again(held.id, held.hour, old_rows, moves);
    END LOOP;
END $$;

CREATE FUNCTION prao_internal.vertex_positions() RETURNS TABLE (id bigint, lon float8, lat float8)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT v.id, ST_X(v.geom), ST_Y(v.geom) FROM prao.vertex v;
END;

CREATE FUNCTION prao_internal.edge_boxes()
RETURNS TABLE (id bigint, source bigint, target bigint, cost float8, reverse_cost float8, keywords text[], west float8,
               south float8, east float8, north float8)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT e.id, e.source, e.target, e.cost, e.reverse_cost, e.keywords, ST_XMin(e.geom), ST_YMin(e.geom), ST_XMax(e.geom),
           ST_YMax(e.geom)
    FROM prao.edge e;
END;

-- For a build, which has written the leaves without their rules: those that have any.
CREATE FUNCTION prao_internal.leaves_with_rules() RETURNS integer[] LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    edges CONSTANT bigint[] := ARRAY(
        SELECT edge FROM prao.edge_limit UNION SELECT path[1] FROM prao.turn_restriction UNION SELECT edge FROM prao.closure
        UNION
        SELECT e.id FROM prao_internal.closure_piece, LATERAL (SELECT id FROM prao.edge WHERE ST_Intersects(piece, geom) OFFSET 0) e);
BEGIN
    RETURN prao_internal.leaves_of(ARRAY(SELECT unnest(ARRAY[source, target]) FROM prao.edge WHERE id = ANY (edges)));
END $$;

CREATE FUNCTION prao_internal.add_rules(leaves integer[]) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    UPDATE prao_internal.leaf l SET (limited, limits, restricted, closable) = (
        SELECT limited, limits, restricted, closable
        FROM prao_internal.with_rules(l, (SELECT mbr FROM prao_internal.node WHERE level = 0 AND ordinal = l.id)))
    WHERE id = ANY (leaves);
END $$;
