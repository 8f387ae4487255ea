-- A tour from leg to leg. All its rules are here. prao_tour and the Python client each only put a search between the steps.

-- `q` is the whole tour's query, which has no ends. Leg number `leg` has the `options`, and `served` is what the vehicle met
-- at the stop before it. `edges` and `forward` are the end of the way so far, since a forbidden turn may span a stop.
--
-- Had it left later by no more than spare_s, no stop so far would be any later for its window. `marks` has how late each
-- stop is, and then when the last is done: a tour that is held at its start must be no worse in any of them.
CREATE TYPE prao_internal.tour_so_far AS (
    q prao_internal.query, service_s float8[], windows prao_internal.stop_window[], names text[], leg integer, leaves_at timestamptz,
    options jsonb, served prao_internal.service, edges bigint[], forward boolean[], came_by bigint, stint_s float8,
    left_at timestamptz, waited_s numeric, spare_s numeric, marks numeric[], holds timestamptz[]
);

CREATE FUNCTION prao_internal.begin_tour(q prao_internal.query, legs integer, service interval[])
RETURNS prao_internal.tour_so_far LANGUAGE plpgsql STABLE AS $$
DECLARE
    tour prao_internal.tour_so_far;
BEGIN
    IF q.arrive_by_us IS NOT NULL THEN
        PERFORM prao_internal.refuse('a tour has no arrive_by', 'It is for one trip. The stops of a tour have windows.');
    END IF;
    q.warnings := prao_internal.with_stale_feeds(q);
    tour.q := q;
    tour.service_s := prao_internal.service_s(service, legs);
    IF q.options ?| '{windows, stop_names}' THEN
        tour.windows := prao_internal.stop_windows(q.options, legs);
        tour.names := prao_internal.stop_names(q.options, legs);
    END IF;
    tour.leg := 1;
    tour.leaves_at := prao_internal.moment(q.first_hour, q.start_us);
    tour.options := q.options;
    tour.stint_s := 0;
    tour.waited_s := 0;
    RETURN tour;
END $$;

-- A tour's query, for the leg that leaves then. It has no route if the vehicle is `stranded`.
CREATE FUNCTION prao_internal.as_leg(q prao_internal.query, leaves_at timestamptz, stranded text, held_until timestamptz)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
BEGIN
    q.stranded := q.stranded OR stranded IS NOT NULL;
    q.blockage := coalesce(stranded, q.blockage);
    q := prao_internal.put_off(q, leaves_at);
    q.held_until_us := prao_internal.clock_us(q.first_hour, held_until);
    RETURN q;
END $$;

-- Each leg starts afresh, so it is warned of a turn that it completes. Turning back at a stop is taken to be possible.
CREATE FUNCTION prao_internal.with_turns_across(tour prao_internal.tour_so_far, q prao_internal.query, edges bigint[], forward boolean[])
RETURNS prao_internal.tour_so_far LANGUAGE plpgsql STABLE AS $$
DECLARE
    last CONSTANT integer := cardinality(tour.edges);
    -- The legs on each side of a mid-edge stop both list its edge.
    first CONSTANT integer := CASE WHEN tour.edges[last] = edges[1] AND tour.forward[last] = forward[1] THEN 2 ELSE 1 END;
    served prao_internal.service := tour.served;
    kept_from integer;
BEGIN
    edges := tour.edges || edges[first:];
    forward := tour.forward || forward[first:];
    q.u_turns := true;
    IF q.truck_rules THEN
        q.avoid := q.avoid || 'no_truck'::text;
    END IF;
    served.warnings := served.warnings || ARRAY(
        SELECT format('the way on from stop %s is a forbidden turn: %s into edge %s', tour.leg, detail, edges[seq])
        FROM prao_internal.forbidden_turns(q, edges, forward)
        WHERE last > 0 AND first_seq <= last AND seq > last ORDER BY seq, detail);
    SELECT coalesce(min(n), cardinality(edges)) INTO kept_from
    FROM generate_subscripts(edges, 1) n,
         LATERAL (SELECT * FROM prao_internal.restrictions_from(prao_internal.arc_id(edges[n], forward[n])) OFFSET 0) r
    WHERE n + cardinality(path) - 1 > cardinality(edges);
    tour.served := served;
    tour.edges := edges[kept_from:];
    tour.forward := forward[kept_from:];
    RETURN tour;
END $$;

-- The leg in hand has reached its stop at arrive_at, by `steps` steps, and waited there for the window.
CREATE FUNCTION prao_internal.with_window_met(tour prao_internal.tour_so_far, steps integer, arrive_at timestamptz, waited_s numeric)
RETURNS prao_internal.tour_so_far LANGUAGE plpgsql STABLE AS $$
DECLARE
    own CONSTANT prao_internal.stop_window := tour.windows[tour.leg];
    name CONSTANT text := tour.names[tour.leg + 1];
    service_s CONSTANT float8 := tour.service_s[tour.leg];
    early_s CONSTANT numeric := extract(epoch FROM own.closes_at - arrive_at);
    has_window CONSTANT boolean := coalesce(own.opens_at, own.closes_at) IS NOT NULL;
    entry CONSTANT jsonb := jsonb_build_object('seq', steps, 'name', name)
                            || CASE WHEN has_window THEN jsonb_build_object('late_s', greatest(-early_s, 0)::float8) ELSE '{}' END;
    served prao_internal.service := tour.served;
BEGIN
    IF waited_s > 0 OR has_window AND service_s = 0 THEN
        served.stops := served.stops || (entry || jsonb_build_object('why', 'window', 'wait_s', waited_s::float8));
    END IF;
    IF service_s > 0 OR name IS NOT NULL AND NOT has_window THEN
        served.stops := served.stops || (entry || jsonb_build_object('why', 'service', 'wait_s', service_s));
    END IF;
    IF early_s < 0 THEN
        served.warnings := served.warnings || format(
            'stop %s%s is reached %s late: its window closes at %s', tour.leg + 1, ' (' || name || ')',
            prao_internal.in_hours(ceil(-early_s / 60) * 6e7), prao_internal.utc(own.closes_at));
    ELSIF early_s < coalesce(served.late_s, 'Infinity') THEN
        served.late_s := floor(early_s);
        served.late_cause := 'the close of its window';
    END IF;
    tour.served := served;
    IF early_s IS NOT NULL THEN
        tour.spare_s := least(tour.spare_s, tour.waited_s + greatest(early_s - (tour.q).margin_us::numeric / 1000000, 0));
    END IF;
    tour.waited_s := tour.waited_s + waited_s;
    tour.marks := tour.marks || greatest(-early_s, 0);
    RETURN tour;
END $$;

-- Notices of the leg in hand: that it begins by turning round, and that a truck has by now driven too long.
CREATE FUNCTION prao_internal.with_driving_told(tour prao_internal.tour_so_far, first_arc bigint, driven jsonb, waited_s numeric)
RETURNS prao_internal.tour_so_far LANGUAGE plpgsql STABLE AS $$
DECLARE
    most_s CONSTANT float8 := prao_internal.longest_stint_us() / 1e6;
    driving_s CONSTANT float8 := (driven -> 'driving_s')::float8;
    stint_s CONSTANT float8 := CASE WHEN driven -> 'longest_wait_s' >= '2700' THEN 0 ELSE tour.stint_s + driving_s END;
    served prao_internal.service := tour.served;
BEGIN
    IF tour.came_by IS NOT NULL AND prao_internal.turns_back(tour.came_by, first_arc) AND (driven -> 'source_fraction' > '0' OR (
        SELECT count(*) > 1 FROM prao.edge came, prao_internal.edges_at(CASE WHEN tour.came_by >= 0 THEN came.target ELSE came.source END)
        WHERE came.id = prao_internal.edge_of(tour.came_by))) THEN
        served.notices := served.notices || format('the vehicle turns round in mid-road at stop %s%s: set turn_at_stops to false to forbid that',
                                                   tour.leg, ' (' || tour.names[tour.leg] || ')');
    END IF;
    IF stint_s > most_s AND greatest(tour.stint_s, driving_s) <= most_s AND (tour.q).driver IS NULL AND prao_internal.is_truck(tour.q) THEN
        served.notices := served.notices || prao_internal.no_driver_notice('this tour');
    END IF;
    tour.stint_s := CASE WHEN waited_s >= 2700 THEN 0 ELSE stint_s END;
    tour.served := served;
    RETURN tour;
END $$;

-- The rules hold only the driving to the time on duty. In the EU, the daily rest must also have ended within 24 hours.
CREATE FUNCTION prao_internal.with_clocks_run(tour prao_internal.tour_so_far, clocks jsonb) RETURNS prao_internal.tour_so_far
LANGUAGE plpgsql STABLE AS $$
DECLARE
    driver CONSTANT jsonb := prao_internal.driver_object(tour.options -> 'driver');
    on_duty_us CONSTANT float8 := (clocks -> 1 -> 'on_duty_s')::float8 * 1e6;
    served prao_internal.service := tour.served;
BEGIN
    IF lower(driver ->> 'rules') = 'eu' AND tour.service_s[tour.leg] > 0 AND on_duty_us > ((tour.q).driver[2]).within_us THEN
        served.warnings := served.warnings || format(
            'the service at stop %s ends after %s on duty, too late for a daily rest of 11 h to end within the 24 hours',
            tour.leg + 1, prao_internal.in_hours(on_duty_us));
        tour.served := served;
    END IF;
    tour.options := tour.options || jsonb_build_object('driver', driver || jsonb_build_object('clocks', clocks));
    RETURN tour;
END $$;

-- When the tour could leave, so as to wait less for its windows. The latest comes first.
CREATE FUNCTION prao_internal.times_to_hold(tour prao_internal.tour_so_far) RETURNS timestamptz[] LANGUAGE sql STABLE
RETURN ARRAY(SELECT tour.left_at + make_interval(secs => least(tour.waited_s, tour.spare_s) / share) FROM unnest('{1, 2, 4}'::integer[]) share
             WHERE least(tour.waited_s, tour.spare_s) / share >= 1 AND tour.left_at IS NOT NULL AND (tour.q).moving IS NOT TRUE ORDER BY share);

-- The leg ends at the vertex or, if that is negative, at x along its last edge. `driven` has its `clocks` under a driver and,
-- unless it is only checked, its `left_at`, `driving_s`, `longest_wait_s` and `source_fraction`.
CREATE FUNCTION prao_internal.end_leg(
    tour prao_internal.tour_so_far, edges bigint[], forward boolean[], vertex_id bigint, x float8, arrive_at timestamptz, driven jsonb)
RETURNS prao_internal.tour_so_far LANGUAGE plpgsql STABLE AS $$
DECLARE
    q CONSTANT prao_internal.query := prao_internal.with_road_rules(tour.q);
    count CONSTANT integer := cardinality(edges);
    is_last CONSTANT boolean := tour.leg = cardinality(tour.service_s);
    service_s CONSTANT float8 := tour.service_s[tour.leg];
    waited_s CONSTANT numeric := greatest(extract(epoch FROM (tour.windows[tour.leg]).opens_at - arrive_at), 0);
BEGIN
    tour.served := prao_internal.service_met(q, tour.leg + 1, is_last, vertex_id, edges[count], forward[count], x, arrive_at,
                                             waited_s + service_s);
    tour := prao_internal.with_window_met(tour, count + 1, arrive_at, waited_s);
    IF count > 0 AND driven ? 'driving_s' THEN
        tour := prao_internal.with_driving_told(tour, prao_internal.arc_id(edges[1], forward[1]), driven, waited_s);
    END IF;
    IF q.turning AND count > 0 THEN
        tour := prao_internal.with_turns_across(tour, q, edges, forward);
    END IF;
    tour.came_by := coalesce(prao_internal.arc_id(edges[count], forward[count]), tour.came_by);
    tour.options := tour.options - '{heading, moving}'::text[];
    -- The first name is then that of the next leg's start, and the first window that of its end.
    tour.options := tour.options #- '{stop_names, 0}' #- '{windows, 0}';
    IF tour.options ->> 'turn_at_stops' = 'false' AND tour.came_by IS NOT NULL THEN
        tour.options := tour.options || jsonb_build_object('came_by', tour.came_by);
    END IF;
    IF q.driver IS NOT NULL THEN
        tour := prao_internal.with_clocks_run(tour, prao_internal.clocks_after(q.driver, driven -> 'clocks', waited_s, service_s::numeric));
    END IF;
    tour.left_at := coalesce(tour.left_at, (driven ->> 'left_at')::timestamptz);
    tour.leg := tour.leg + 1;
    tour.leaves_at := arrive_at + make_interval(secs => waited_s + service_s);
    IF is_last AND tour.waited_s > 0 THEN
        tour.holds := prao_internal.times_to_hold(tour);
    END IF;
    tour.marks := CASE WHEN is_last THEN tour.marks || extract(epoch FROM tour.leaves_at) ELSE tour.marks END;
    RETURN tour;
END $$;

-- The query that the next leg is checked under.
CREATE FUNCTION prao_internal.next_leg(tour prao_internal.tour_so_far) RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    q prao_internal.query := tour.q;
BEGIN
    IF tour.leg > 1 THEN
        q := CASE WHEN q.driver IS NULL THEN q ELSE prao_internal.with_driver(q, tour.options -> 'driver') END;
        q.options := tour.options;
        q.heading := NULL;
        q.moving := NULL;
    END IF;
    RETURN prao_internal.put_off(q, tour.leaves_at);
END $$;
