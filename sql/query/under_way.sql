-- A vehicle that already faces one way at its start: by `heading`, or because it `came_by` an arc to a stop of its tour.

-- Within 60 degrees, where it is driven from from_x on.
CREATE FUNCTION prao_internal.fits_heading(heading float8, line geometry, forward boolean, from_x float8) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT cosd(degrees(ST_Azimuth(ST_PointN(ahead, 1)::geography, ST_PointN(ahead, 2)::geography)) - heading) >= 0.4999999
    FROM ST_RemoveRepeatedPoints(prao_internal.line_driven(line, forward, from_x, 1)) ahead
$$;

CREATE FUNCTION prao_internal.can_leave(spot prao_internal.spot, heading float8) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT cost >= 0 AND prao_internal.fits_heading(heading, geom, true, spot.x)
           OR reverse_cost >= 0 AND prao_internal.fits_heading(heading, geom, false, 1 - spot.x)
    FROM prao.edge WHERE id = spot.edge
$$;

-- A road that cannot be driven that way gives way to one that can, if that is at most 30 m further off. So the vehicle
-- is on its own carriageway, and on a motorway rather than the lane that crosses it.
CREATE FUNCTION prao_internal.snapped_by_heading(q prao_internal.query, start prao_internal.snapped, point geometry, area geometry)
RETURNS prao_internal.snapped LANGUAGE plpgsql STABLE AS $$
DECLARE
    spot prao_internal.spot;
    best prao_internal.spot := start.best;
BEGIN
    IF best.vertex IS NOT NULL OR NOT best.open OR prao_internal.can_leave(best, q.heading) THEN
        RETURN start;
    END IF;
    FOREACH spot IN ARRAY prao_internal.spots_within(point, least(best.distance_m + 30, q.max_snap_m), true) LOOP
        IF spot.holds_points AND NOT prao_internal.is_shunned(q, spot, coalesce(ST_Intersects(area, point), false))
            AND prao_internal.can_leave(spot, q.heading) THEN
            best := prao_internal.judged(q, spot, '{t}');
            RETURN ROW(best, best)::prao_internal.snapped;
        END IF;
    END LOOP;
    RETURN start;
END $$;

-- Each edge at a vertex, as if the trip began at its end.
CREATE FUNCTION prao_internal.footings_at(vertex_id bigint, vehicle float8[]) RETURNS prao_internal.footing[] LANGUAGE sql STABLE
RETURN ARRAY(
    SELECT (id, (source <> vertex_id)::integer, cost, reverse_cost, keywords,
            ARRAY(SELECT forward FROM prao_internal.limits_broken(vehicle, id, NULL)),
            (SELECT p FROM prao_internal.place p WHERE vertex = source), (SELECT p FROM prao_internal.place p WHERE vertex = target),
            NULL, true)::prao_internal.footing
    FROM prao.edge WHERE id IN (SELECT e.id FROM prao_internal.edges_at(vertex_id) e) ORDER BY id);

-- Whether the second arc leads straight back: along the same edge, or a twin that is drawn over it.
CREATE FUNCTION prao_internal.turns_back(came_by bigint, arc bigint) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF prao_internal.edge_of(arc) = prao_internal.edge_of(came_by) THEN
        RETURN arc <> came_by;
    END IF;
    RETURN EXISTS (
        SELECT FROM prao.edge came, prao.edge going
        WHERE came.id = prao_internal.edge_of(came_by) AND going.id = prao_internal.edge_of(arc)
          AND ST_OrderingEquals(CASE WHEN (came_by >= 0) = (arc >= 0) THEN ST_Reverse(came.geom) ELSE came.geom END, going.geom));
END $$;

-- Drops the parts that leave the start any other way. A start `at_vertex` has been given a part for each of its arcs.
CREATE FUNCTION prao_internal.facing_one_way(q prao_internal.query, at_vertex boolean) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    had_a_way CONSTANT boolean := EXISTS (SELECT FROM unnest(q.parts) WHERE tail = -1);
BEGIN
    q.parts := ARRAY(
        SELECT p FROM unnest(q.parts) p
        WHERE tail <> -1 OR CASE
            WHEN q.came_by IS NULL THEN (SELECT prao_internal.fits_heading(q.heading, geom, forward, from_x) FROM prao.edge WHERE id = edge)
            WHEN prao_internal.turns_back(q.came_by, prao_internal.arc_id(edge, forward)) THEN false
            ELSE NOT at_vertex OR from_x = 0 AND NOT EXISTS (
                SELECT FROM prao_internal.forbidden_turns(q, ARRAY[prao_internal.edge_of(q.came_by), p.edge], ARRAY[q.came_by >= 0, p.forward]))
        END);
    IF had_a_way AND q.blockage IS NULL AND NOT EXISTS (SELECT FROM unnest(q.parts) WHERE tail = -1) THEN
        q.stranded := true;
        q.blockage := CASE WHEN q.came_by IS NULL THEN format('no road at the source leads within 60 degrees of the heading %s', q.heading)
                           ELSE 'the stop can be left only by turning round, and turn_at_stops is false' END;
    END IF;
    RETURN q;
END $$;
