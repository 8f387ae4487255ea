-- From a caller's list of edges to the paths that an engine replays.

CREATE FUNCTION prao_internal.in_us(waits_s float8[]) RETURNS float8[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(SELECT round(wait_s * 1e6) FROM unnest(waits_s) WITH ORDINALITY AS stop (wait_s, n) ORDER BY n);

-- The directions in which a list of edges joins up, given that of the first known one. NULL if it does
-- not. After an edge that no longer exists, the next may be entered from either end.
CREATE FUNCTION prao_internal.directions(edges bigint[], first_forward boolean) RETURNS boolean[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    forward boolean[] := '{}'::boolean[];
    at_vertex bigint;
    e record;
BEGIN
    FOR e IN SELECT source, target, cost, lead(source) OVER listing AS next_source, lead(target) OVER listing AS next_target
             FROM unnest(edges) WITH ORDINALITY AS listed (id, n) LEFT JOIN prao.edge USING (id)
             WINDOW listing AS (ORDER BY n) ORDER BY n
    LOOP
        IF at_vertex NOT IN (e.source, e.target) THEN
            RETURN NULL;
        END IF;
        forward := forward || CASE WHEN e.source = e.target THEN e.cost >= 0 WHEN forward = '{}' THEN first_forward
                                   ELSE coalesce(e.source = at_vertex,
                                       e.target IN (e.next_source, e.next_target), true) END;
        at_vertex := CASE WHEN forward[cardinality(forward)] THEN e.target ELSE e.source END;
    END LOOP;
    RETURN forward;
END $$;

CREATE FUNCTION prao_internal.with_first_key(path prao_internal.path) RETURNS prao_internal.path LANGUAGE plpgsql STABLE AS $$
DECLARE
    last CONSTANT integer := cardinality(path.edges);
BEGIN
    SELECT (SELECT key FROM prao_internal.place WHERE vertex = CASE WHEN path.forward[1] THEN source ELSE target END),
           CASE WHEN path.forward[1] THEN cost ELSE reverse_cost END,
           (SELECT CASE WHEN path.forward[last] THEN cost ELSE reverse_cost END FROM prao.edge WHERE id = path.edges[last])
    INTO path.first_key, path.first_cost_s, path.last_cost_s FROM prao.edge WHERE id = path.edges[1];
    RETURN path;
END $$;

CREATE FUNCTION prao_internal.plain_path(edges bigint[], forward boolean[], waits_us float8[], start_x float8, end_x float8)
RETURNS prao_internal.path LANGUAGE sql STABLE
RETURN prao_internal.with_first_key(ROW(edges, forward, waits_us, start_x, end_x, NULL, NULL, NULL, NULL, NULL));

CREATE FUNCTION prao_internal.path_of(
    q prao_internal.query, edges bigint[], forward boolean[], waits_us float8[], start_x float8, end_x float8)
RETURNS prao_internal.path LANGUAGE plpgsql STABLE AS $$
DECLARE
    path prao_internal.path := prao_internal.plain_path(edges, forward, waits_us, start_x, end_x);
    source bigint;
    target bigint;
    start prao_internal.spot;
    finish prao_internal.spot;
    p record;
BEGIN
    IF NOT EXISTS (SELECT FROM prao_internal.short_cuts(q, edges, forward, start_x > 0, end_x < 1)) THEN
        RETURN path;
    END IF;
    FOR p IN SELECT * FROM prao_internal.passages(edges, forward, start_x, end_x) WHERE known ORDER BY seq LOOP
        finish.edge := p.edge; finish.source := p.tail; finish.target := p.head;
        IF start.edge IS NULL THEN
            start := finish;
            start.place := ST_StartPoint(p.geom);
            source := CASE WHEN p.from_x = 0 THEN p.tail END;
        END IF;
        finish.place := ST_EndPoint(p.geom);
        target := CASE WHEN p.to_x = 1 THEN p.head END;
    END LOOP;
    q.slack_us := NULL;
    q.heading := NULL;
    q.came_by := NULL;
    q := prao_internal.with_ends(prao_internal.with_lasting_closures(q), source, target,
                                 prao_internal.with_footings(start, q.vehicle), prao_internal.with_footings(finish, q.vehicle));
    path.between_ends := CASE WHEN q.opened IS NULL THEN prao_internal.with_pockets(q) ELSE q END;
    RETURN path;
END $$;

-- A lone edge can be read both ways. Then there is a path for each way that is open.
CREATE TYPE prao_internal.check_plan AS (q prao_internal.query, paths prao_internal.path[]);

CREATE FUNCTION prao_internal.plan_check(
    q prao_internal.query, has_area boolean, edges bigint[], forward boolean[], waits_s float8[],
    source_fraction float8, target_fraction float8)
RETURNS prao_internal.check_plan LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    waits_us CONSTANT float8[] := prao_internal.in_us(waits_s);
    readings text[];
BEGIN
    PERFORM prao_internal.require_index();
    -- The closing -1 of a list gathered from prao_route is no edge.
    edges := array_remove(edges[:], -1);
    IF edges IS NULL OR array_position(edges, NULL) IS NOT NULL THEN
        PERFORM prao_internal.refuse('edges is NULL or holds a NULL', 'Check only the trips that have a route.');
    ELSIF cardinality(forward) <> cardinality(edges) OR array_position(forward, NULL) IS NOT NULL
        OR cardinality(waits_s) - cardinality(edges) NOT IN (0, 1)
        OR (0 <= ALL (waits_us) AND 1e15 >= ALL (waits_us) AND source_fraction BETWEEN 0 AND 1
            AND target_fraction BETWEEN 0 AND 1 AND (cardinality(edges) <> 1 OR source_fraction <= target_fraction))
           IS NOT TRUE THEN
        PERFORM prao_internal.refuse('forward, waits_s or the fractions do not fit these edges',
                                     'Pass the columns of the same names from prao_trip.');
    END IF;
    q := prao_internal.with_road_rules(q);
    IF q.avoid = '{}' AND cardinality(q.limits) = 0 AND q.vehicle = '{}' AND q.driver IS NULL AND NOT has_area THEN
        q.warnings := format('no obstacles were named, so only closed and deleted roads%s were looked for', concat(
            CASE WHEN NOT q.closing THEN '' WHEN q.turning OR q.local_bitmap <> '{}' THEN ', closures' ELSE ' and closures' END,
            CASE WHEN q.turning OR q.local_bitmap <> '{}' THEN ', turns and local access' END)) || q.warnings;
    END IF;
    readings := CASE WHEN forward IS NOT NULL THEN ARRAY[forward[:]::text] ELSE ARRAY(
        SELECT way::text
        FROM (SELECT DISTINCT prao_internal.directions(edges, first) AS way FROM unnest('{t,f}'::boolean[]) first) ways
        WHERE way IS NOT NULL
        ORDER BY (SELECT count(*) FROM prao_internal.passages(edges, way, 0, 1) WHERE cost < 0)
        FETCH FIRST ROW WITH TIES) END;
    IF readings = '{}' THEN
        PERFORM prao_internal.refuse('these edges do not join end to end', 'List them in the order they are driven.');
    END IF;
    RETURN ROW(q, ARRAY(SELECT prao_internal.path_of(q, edges, way::boolean[], waits_us, source_fraction, target_fraction)
                        FROM unnest(readings) WITH ORDINALITY AS listed (way, n) ORDER BY n))::prao_internal.check_plan;
END $$;
