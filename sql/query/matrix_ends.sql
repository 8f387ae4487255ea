-- From the ends of a matrix to its plan. Each end is placed once, however many pairs it is in.

-- A point is `snapped`, perhaps onto a `vertex`. That is kept as text, which passes through JSON unchanged. `near` has
-- the ends of its nearest road, and `home` the island or the stub that it is moved off.
-- `apart` numbers the targets whose trips from this source are not those of a search shared with other targets.
CREATE TYPE prao_internal.matrix_end AS (
    vertex bigint, snapped text, near bigint[], home bigint[], serves_both boolean,
    state integer, parts prao_internal.part[], lengths_m float8[], opened bigint[], blocked boolean, apart integer[],
    in_area_from_us float8      -- when a vehicle that stands at this source is first in a closed area
);

CREATE TYPE prao_internal.matrix_plan AS (
    q prao_internal.query, sources prao_internal.matrix_end[], targets prao_internal.matrix_end[], doubted_bitmap bigint[]
);

-- It is a vertex or, where that is NULL, a point.
CREATE FUNCTION prao_internal.placed(
    q prao_internal.query, vertex_id bigint, point geometry, role text, area geometry, needs boolean[])
RETURNS prao_internal.matrix_end LANGUAGE plpgsql STABLE SET extra_float_digits = 3 AS $$
DECLARE
    placed prao_internal.matrix_end;
    snapped prao_internal.snapped;
BEGIN
    IF point IS NULL THEN
        IF prao_internal.key_of(vertex_id) IS NULL THEN
            PERFORM prao_internal.refuse_unplaced(vertex_id, regexp_replace(role, '[0-9]$', E'\\&: vertex'));
        END IF;
        placed.vertex := vertex_id;
        placed.near := ARRAY[vertex_id];
        placed.serves_both := true;
        RETURN placed;
    END IF;
    snapped := prao_internal.snap(q, prao_internal.valid_point(point, role), role, area, needs);
    IF q.heading IS NOT NULL AND needs = '{t}' THEN
        snapped := prao_internal.snapped_by_heading(q, snapped, prao_internal.valid_point(point, role), area);
    END IF;
    placed.vertex := (snapped.best).vertex;
    placed.snapped := snapped::text;
    placed.near := ARRAY[(snapped.nearest).source, (snapped.nearest).target];
    placed.home := CASE WHEN (snapped.best).is_moved OR (snapped.best).stub IS NOT NULL THEN (snapped.nearest).home END;
    placed.serves_both := ((snapped.nearest).leads_out AND (snapped.nearest).leads_in) IS TRUE;
    RETURN placed;
END $$;

CREATE FUNCTION prao_internal.point_of(placed prao_internal.matrix_end) RETURNS geometry LANGUAGE sql STABLE
RETURN coalesce((SELECT geom::geometry FROM prao.vertex WHERE id = placed.vertex),
                ((placed.snapped::prao_internal.snapped).best).place);

-- The query from one end to another. With either left out, it has no way to that end.
CREATE FUNCTION prao_internal.between_ends(
    q prao_internal.query, source prao_internal.matrix_end, target prao_internal.matrix_end, source_role text,
    target_role text)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN prao_internal.between_places(
        q, CASE WHEN source.snapped IS NULL THEN source.vertex END, CASE WHEN target.snapped IS NULL THEN target.vertex END,
        source.snapped::prao_internal.snapped, target.snapped::prao_internal.snapped, source_role, target_role);
END $$;

CREATE FUNCTION prao_internal.part_lengths_m(parts prao_internal.part[]) RETURNS float8[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT prao_internal.length_m(prao_internal.line_driven(geom, forward, from_x, to_x))
        FROM unnest(parts) WITH ORDINALITY, LATERAL (SELECT geom FROM prao.edge WHERE id = edge OFFSET 0) e ORDER BY ordinality);
END $$;

-- Fills in what a search needs of one end, from a query that has no other.
CREATE FUNCTION prao_internal.with_parts_of(placed prao_internal.matrix_end, q prao_internal.query, is_source boolean)
RETURNS prao_internal.matrix_end LANGUAGE plpgsql STABLE AS $$
BEGIN
    placed.state := CASE WHEN is_source THEN q.source ELSE q.target END;
    placed.parts := q.parts;
    placed.lengths_m := prao_internal.part_lengths_m(q.parts);
    IF is_source AND q.wait AND q.closing THEN
        placed.in_area_from_us := (
            SELECT min(lower(spell * prao_internal.spell(q.start_us, 'Infinity')))
            FROM prao_internal.areas_round(prao_internal.point_of(placed), q.first_hour)
            WHERE prao_internal.closure_binds(closure_id, keyword, q.avoid, q.sizes));
    END IF;
    placed.blocked := q.blockage IS NOT NULL;
    placed.opened := q.opened;
    RETURN placed;
END $$;

-- A pair is apart if its ends share an edge, a small island or a stub, or its trip opens roads for local access round its
-- target. It does if either end is plainly on such a road.
CREATE FUNCTION prao_internal.with_pairs_apart(
    q prao_internal.query, sources prao_internal.matrix_end[], targets prao_internal.matrix_end[])
RETURNS prao_internal.matrix_end[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    source prao_internal.matrix_end;
    pairs record;
BEGIN
    FOR pairs IN
        WITH s AS (SELECT * FROM unnest(sources) WITH ORDINALITY), t AS (SELECT * FROM unnest(targets) WITH ORDINALITY)
        SELECT source_n, array_agg(target_n ORDER BY target_n) AS apart
        FROM (SELECT s.ordinality, t.ordinality FROM s, unnest(s.parts) one, t, unnest(t.parts) other WHERE one.edge = other.edge
              UNION
              SELECT s.ordinality, t.ordinality FROM s, unnest(s.home) shore, t, unnest(t.near) vertex (id) WHERE shore = id
              UNION
              SELECT s.ordinality, t.ordinality FROM s, unnest(s.near) vertex (id), t, unnest(t.home) shore WHERE shore = id
              UNION
              SELECT s.ordinality, t.ordinality FROM s, t WHERE t.opened IS NOT NULL
              UNION
              SELECT s.ordinality, pocketed.n FROM s, unnest(ARRAY(
                  SELECT ordinality FROM t
                  WHERE EXISTS (SELECT FROM s WHERE opened IS NOT NULL) AND CASE WHEN opened IS NULL THEN prao_internal.local_pocket(
                      prao_internal.between_ends(q, NULL, targets[ordinality], NULL, 'target'), false) <> '{}' END)) pocketed (n)
              WHERE s.opened IS NOT NULL) pair (source_n, target_n)
        GROUP BY source_n
    LOOP
        source := sources[pairs.source_n];
        source.apart := pairs.apart;
        sources[pairs.source_n] := source;
    END LOOP;
    RETURN sources;
END $$;

-- Each end is a vertex or, where that is NULL, a point.
CREATE FUNCTION prao_internal.plan_matrix(
    q prao_internal.query, area geometry, source_vertices bigint[], source_points geometry[], target_vertices bigint[],
    target_points geometry[])
RETURNS prao_internal.matrix_plan LANGUAGE plpgsql STABLE AS $$
DECLARE
    height CONSTANT bigint := greatest(cardinality(source_vertices), cardinality(source_points));
    width CONSTANT bigint := greatest(cardinality(target_vertices), cardinality(target_points));
    told_at timestamptz := clock_timestamp();
    sources prao_internal.matrix_end[] := '{}'::prao_internal.matrix_end[];
    targets prao_internal.matrix_end[] := sources;
    warnings text[] := q.warnings;
    placed_count integer := 0;
    given record;
    role text;
    first_snap_m float8;
    placed prao_internal.matrix_end;
    alone prao_internal.query;
BEGIN
    IF height IS NULL OR width IS NULL OR greatest(array_ndims(source_vertices), array_ndims(source_points),
                                                   array_ndims(target_vertices), array_ndims(target_points)) > 1 THEN
        PERFORM prao_internal.refuse('sources and targets must each be a list of places', 'Write ARRAY[1, 2, 3].');
    ELSIF height * width > 1000000 OR greatest(height, width) > 10000 THEN
        PERFORM prao_internal.refuse(
            format('the matrix is %s by %s; the limit is 1000000 cells, and 10000 on a side', height, width),
            'Ask for it in blocks.', '54000');
    END IF;
    area := CASE WHEN area IS NOT NULL THEN prao_internal.valid_area(area) END;
    q.warnings := '{}';
    -- A place that is both a source and a target comes twice running, and is placed once if it can be both left and reached.
    FOR given IN
        SELECT *, row_number() OVER same_place AS nth
        FROM (SELECT true AS is_source, * FROM unnest(source_vertices, source_points) WITH ORDINALITY AS s (vertex, point, n)
              UNION ALL
              SELECT false, * FROM unnest(target_vertices, target_points) WITH ORDINALITY) ends
        WINDOW same_place AS (PARTITION BY vertex, ST_AsEWKB(point) ORDER BY is_source DESC, n)
        ORDER BY min(n + CASE WHEN is_source THEN 0 ELSE height END) OVER same_place, nth
    LOOP
        role := CASE WHEN given.is_source THEN 'source ' ELSE 'target ' END || given.n;
        IF given.nth = 1 OR NOT placed.serves_both OR q.heading IS NOT NULL THEN
            placed := prao_internal.placed(q, given.vertex, given.point, role, area, ARRAY[given.is_source]);
        END IF;
        IF given.is_source THEN
            alone := prao_internal.between_ends(q, placed, NULL, role, NULL);
            sources[given.n] := prao_internal.with_parts_of(placed, alone, true);
        ELSE
            alone := prao_internal.between_ends(q, NULL, placed, NULL, role);
            targets[given.n] := prao_internal.with_parts_of(placed, alone, false);
        END IF;
        IF given.nth = 1 OR coalesce(alone.source_snap_m, alone.target_snap_m) <> first_snap_m THEN
            first_snap_m := coalesce(alone.source_snap_m, alone.target_snap_m);
            warnings := warnings || alone.warnings || array_remove(ARRAY[alone.blockage], NULL);
        END IF;
        placed_count := placed_count + 1;
        told_at := prao_internal.tell_progress('places', placed_count, height + width, told_at);
    END LOOP;
    q.warnings := warnings;
    RETURN ROW(q, prao_internal.with_pairs_apart(q, sources, targets), targets,
               prao_internal.bitmap_of(q.doubted))::prao_internal.matrix_plan;
END $$;
