-- The directions for a finished trip, or for a leg of a tour.

CREATE OR REPLACE FUNCTION public.prao_directions(trip prao.trip)
RETURNS TABLE (seq integer, at timestamptz, kind text, side text, exit integer, name text, length_m float8, instruction text,
               geom geometry)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_column
DECLARE
    course prao_internal.course_step[];
    last prao_internal.course_step;
BEGIN
    IF coalesce(trip.edges, '{}') = '{}' THEN
        RETURN;
    END IF;
    course := prao_internal.course(trip);
    IF prao_internal.is_course_of(course, trip) IS NOT TRUE THEN
        PERFORM prao_internal.refuse('the roads of this trip have been deleted, moved or replaced since it was planned',
                                     'Route it again for its directions.', '55000');
    END IF;
    last := course[cardinality(course)];
    RETURN QUERY
    WITH stops AS (
        SELECT DISTINCT ON (1) (stop ->> 'seq')::integer AS step, stop FROM jsonb_path_query(trip.stats, '$.stops[*]') stop
    ), told (step, turn, at, kind, side, exit, name, instruction) AS (
        SELECT 1, 0, (course[1]).enter_at, 'depart', NULL, NULL::integer, prao_internal.road_label((course[1]).road),
               prao_internal.departure_words(course[1])
        UNION ALL
        SELECT ordinality::integer, 1, enter_at - make_interval(secs => wait_s), 'stop', NULL, NULL,
               coalesce(stop ->> 'name', prao_internal.road_label(road)), prao_internal.stop_words(stop, wait_s)
        FROM unnest(course) WITH ORDINALITY LEFT JOIN stops ON step = ordinality WHERE wait_s > 0 AND ordinality > 1
        UNION ALL
        SELECT step, 2, (course[step]).enter_at, kind, side, exit, prao_internal.road_label((course[onto]).road),
               prao_internal.manoeuvre_words(m, (course[step - 1]).road, course[CASE kind WHEN 'roundabout' THEN m.last ELSE step END],
                                             (course[onto]).road)
        FROM unnest(prao_internal.manoeuvres(course)) m
        UNION ALL
        SELECT cardinality(course) + 1, 0, trip.arrive_at, 'arrive', NULL, NULL, coalesce(place, prao_internal.road_label(last.road)),
               prao_internal.arrival_words(trip, place, last.road)
        FROM (SELECT (SELECT stop ->> 'name' FROM stops WHERE step > cardinality(course))) named (place)
    )
    SELECT (row_number() OVER driven)::integer, at, kind, side, exit, name,
           lead(from_m, 1, from_m) OVER driven - from_m, instruction,
           coalesce(ST_StartPoint((course[step]).line), ST_EndPoint(last.line))
    FROM told, coalesce((course[step]).from_m, trip.length_m) from_m
    WINDOW driven AS (ORDER BY step, turn) ORDER BY step, turn;
END $$;
COMMENT ON FUNCTION public.prao_directions IS
    'For a row of prao_trip: a row for each turn, roundabout, ramp, ferry and stop, with the way from it to the next.';

-- For the Python client, whose trips come as a JSON array. `n` counts them from 1.
CREATE FUNCTION prao_internal.client_directions(trips json) RETURNS TABLE (n bigint, direction text)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
    SELECT n, (to_jsonb(d) || jsonb_build_object('geom', ST_AsGeoJSON(geom, 15, 0)::jsonb))::text
    FROM json_array_elements(trips) WITH ORDINALITY AS listed (trip, n),
         public.prao_directions(json_populate_record(NULL::prao.trip, trip)) d
    ORDER BY n, seq
$$;
