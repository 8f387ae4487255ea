-- Trips that start or end at a point: placing both ends, and splitting the edges under them.

-- The parts of one edge that a trip can drive, from start_x of it and to finish_x. Either is NULL if that end is elsewhere.
CREATE FUNCTION prao_internal.with_split(q prao_internal.query, e prao_internal.footing, start_x float8, finish_x float8)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    by_keyword CONSTANT boolean := prao_internal.is_avoided(e.keywords, q.avoid);
    by_area CONSTANT boolean := prao_internal.among(e.edge, q.area_edges) IS TRUE;
    forward boolean;
    cost float8;
    tail integer;
    head integer;
    by_vehicle boolean;
    from_x float8;
    to_x float8;
BEGIN
    FOREACH forward IN ARRAY '{f, t}'::boolean[] LOOP
        cost := CASE WHEN forward THEN e.cost ELSE e.reverse_cost END;
        CONTINUE WHEN cost < 0;
        tail := CASE WHEN forward THEN (e.source).key ELSE (e.target).key END;
        head := CASE WHEN forward THEN (e.target).key ELSE (e.source).key END;
        by_vehicle := (forward = ANY (e.too_big)) IS NOT FALSE;
        from_x := CASE WHEN forward THEN start_x ELSE 1 - start_x END;
        to_x := CASE WHEN forward THEN finish_x ELSE 1 - finish_x END;
        IF from_x IS NOT NULL THEN
            q.parts := q.parts || ROW(
                -1, CASE WHEN from_x <= to_x THEN -2 ELSE head END, e.edge, forward, tail, head, from_x,
                CASE WHEN from_x <= to_x THEN to_x ELSE 1 END,
                round(cost * (CASE WHEN from_x <= to_x THEN to_x ELSE 1 END - from_x) * 1e6), by_keyword, by_area, by_vehicle
            )::prao_internal.part;
        END IF;
        IF to_x IS NOT NULL AND ((from_x <= to_x) IS NOT TRUE OR q.turning OR q.heading IS NOT NULL OR q.came_by IS NOT NULL) THEN
            q.parts := q.parts || ROW(tail, -2, e.edge, forward, tail, head, 0, to_x, round(cost * to_x * 1e6), by_keyword,
                                      by_area, by_vehicle)::prao_internal.part;
        END IF;
    END LOOP;
    IF greatest(e.cost, e.reverse_cost) >= 0 THEN
        q.split_edges := q.split_edges || e.edge;
    END IF;
    RETURN q;
END $$;

-- Splits the edges under mid-edge ends.
CREATE FUNCTION prao_internal.with_parts_under(q prao_internal.query, starts prao_internal.footing[], finishes prao_internal.footing[])
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    start prao_internal.footing;
    finish prao_internal.footing;
    finish_x float8;
BEGIN
    FOREACH start IN ARRAY starts LOOP
        finish_x := NULL;
        FOREACH finish IN ARRAY finishes LOOP
            finish_x := CASE WHEN finish.edge = start.edge THEN finish.x ELSE finish_x END;
        END LOOP;
        q := prao_internal.with_split(q, start, start.x, finish_x);
    END LOOP;
    FOREACH finish IN ARRAY finishes LOOP
        CONTINUE WHEN finish.edge = ANY (q.split_edges);
        q := prao_internal.with_split(q, finish, NULL, finish.x);
    END LOOP;
    RETURN q;
END $$;

CREATE FUNCTION prao_internal.with_remarks_on(q prao_internal.query, spot prao_internal.spot, role text)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF spot.passed IS NOT NULL THEN
        q.warnings := q.warnings || format('the %s was moved %s m to a road: its nearest, %s m away, %s',
                                           role, round(spot.distance_m), round(spot.passed_m), spot.passed);
    END IF;
    IF spot.kind IN ('tunnel', 'bridge') AND spot.open THEN
        q.warnings := q.warnings || ARRAY(
            SELECT format('the %s is %s (%s): if it is meant to be on a road that passes %s, move it nearer to that', role,
                          CASE spot.kind WHEN 'tunnel' THEN 'in a tunnel' ELSE 'on a bridge' END, concat(name || ', ', 'edge ', id),
                          CASE spot.kind WHEN 'tunnel' THEN 'above' ELSE 'below' END)
            FROM prao.edge WHERE id = spot.edge);
    END IF;
    IF NOT spot.open AND q.blockage IS NULL THEN
        q.blockage := format('the %s is cut off: it is on %s', role,
                             prao_internal.closed_road(spot.edge, spot.left_out, spot.place));
    END IF;
    RETURN q;
END $$;

-- Each end is a vertex or, where that is NULL, a spot in mid-edge.
CREATE FUNCTION prao_internal.with_ends(
    q prao_internal.query, source bigint, target bigint, start prao_internal.spot, finish prao_internal.spot)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    -- Such a start is left by parts too, since the vehicle may pass that vertex again and then go any way.
    faces_at_vertex CONSTANT boolean := q.came_by IS NOT NULL AND source IS NOT NULL AND source IS DISTINCT FROM target;
BEGIN
    q.source := coalesce(CASE WHEN NOT faces_at_vertex THEN prao_internal.key_of(source) END, -1);
    q.target := coalesce(prao_internal.key_of(target), -2);
    q.target_vertex := coalesce(target, -2);
    q := prao_internal.with_parts_under(
        q, coalesce(CASE WHEN source IS NULL THEN start.footings WHEN faces_at_vertex THEN prao_internal.footings_at(source, q.vehicle) END, '{}'),
        coalesce(CASE WHEN target IS NULL THEN finish.footings END, '{}'));
    IF faces_at_vertex OR source IS NULL AND (q.heading IS NOT NULL OR q.came_by IS NOT NULL) THEN
        q := prao_internal.facing_one_way(q, faces_at_vertex);
    ELSIF q.heading IS NOT NULL THEN
        q.warnings := q.warnings || 'the heading is not used, since the source is a vertex and not in mid-edge'::text;
    END IF;
    RETURN CASE WHEN q.local_bitmap = '{}' THEN q ELSE prao_internal.with_local_ends(q, source, target) END;
END $$;

-- Each end is a vertex or, where that is NULL, a point that has been snapped. With neither, the query has no way to that end.
CREATE FUNCTION prao_internal.between_places(
    q prao_internal.query, source bigint, target bigint, source_place prao_internal.snapped, target_place prao_internal.snapped,
    source_role text, target_role text)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    start prao_internal.spot := source_place.best;
    finish prao_internal.spot := target_place.best;
BEGIN
    IF start.is_moved OR finish.is_moved THEN
        IF prao_internal.stays_home(prao_internal.spot_or_vertex(source_place.nearest, source),
                                    prao_internal.spot_or_vertex(target_place.nearest, target)) THEN
            start := source_place.nearest;
            finish := target_place.nearest;
        END IF;
    END IF;
    q.source_snap_m := start.distance_m;
    q.target_snap_m := finish.distance_m;
    IF coalesce(start.passed, start.kind, finish.passed, finish.kind) IS NOT NULL OR NOT (start.open AND finish.open) THEN
        q := prao_internal.with_remarks_on(prao_internal.with_remarks_on(q, start, source_role), finish, target_role);
    END IF;
    RETURN prao_internal.with_ends(q, coalesce(source, start.vertex), coalesce(target, finish.vertex), start, finish);
END $$;

-- Fills in the ends of a query, where at least one is a point. A stop in the middle of a tour must be both reached and left.
CREATE FUNCTION prao_internal.with_points(
    q prao_internal.query, source bigint, target bigint, source_point geometry, target_point geometry, area geometry,
    from_stop boolean, to_stop boolean)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    start prao_internal.snapped;
    finish prao_internal.snapped;
BEGIN
    source_point := prao_internal.valid_point(source_point, 'source');
    target_point := prao_internal.valid_point(target_point, 'target');
    IF area IS NOT NULL THEN
        area := prao_internal.valid_area(area);
    END IF;
    IF source_point IS NOT NULL THEN
        start := prao_internal.snap(q, source_point, 'source', area, CASE WHEN from_stop THEN '{t, f}' ELSE '{t}' END::boolean[]);
        IF q.heading IS NOT NULL THEN
            start := prao_internal.snapped_by_heading(q, start, source_point, area);
        END IF;
    END IF;
    IF target_point IS NOT NULL THEN
        finish := prao_internal.snap(q, target_point, 'target', area, CASE WHEN to_stop THEN '{t, f}' ELSE '{f}' END::boolean[]);
    END IF;
    RETURN prao_internal.between_places(q, source, target, start, finish, 'source', 'target');
END $$;
