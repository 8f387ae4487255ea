-- Where a plan stands and why, and what it does to a driver's hours.

-- That of a tour's stop or of the place to stop, or else of the road on from there, or else of the last road that had one.
CREATE FUNCTION prao_internal.place_name(q prao_internal.query, steps prao.step[], seq integer) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    place text := CASE seq WHEN 1 THEN q.options -> 'stop_names' ->> 0 END;
BEGIN
    IF place IS NULL AND q.stop_at <> '{}' THEN
        SELECT min(name) INTO place FROM prao.edge
        WHERE id IN (SELECT e.id FROM prao_internal.edges_at((steps[seq]).node) e) AND keywords && q.stop_at;
    END IF;
    WHILE place IS NULL AND seq > 0 LOOP
        place := (steps[seq]).name;
        seq := seq - 1;
    END LOOP;
    RETURN place;
END $$;

-- The key `stops` of a trip's stats. The frozen engine does not say why it stands, so its obstacles are named.
CREATE FUNCTION prao_internal.listed_stops(q prao_internal.query, a prao_internal.answer, steps prao.step[]) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT coalesce(jsonb_agg(
                   jsonb_build_object('seq', seq, 'name', prao_internal.place_name(q, steps, seq), 'wait_s', wait_us / 1e6,
                                      'why', coalesce(why, concat_ws(' or ', CASE WHEN cardinality(q.limits) > 0 THEN 'weather' END,
                                                                     CASE WHEN q.closing THEN 'closure' END)))
                   || jsonb_strip_nulls(jsonb_build_object('rest', rest, 'spare_s', floor(spare_us / 1e6))) ORDER BY seq), '[]')
        FROM (SELECT n::integer AS seq, wait_us FROM unnest(a.waits_us) WITH ORDINALITY AS waits (wait_us, n) WHERE wait_us > 0) stood
        LEFT JOIN unnest(a.planned_stops) USING (seq));
END $$;

CREATE FUNCTION prao_internal.is_truck(q prao_internal.query) RETURNS boolean LANGUAGE sql STABLE
RETURN coalesce(nullif(q.vehicle[4], 0) > 3.5, (SELECT imported_for ->> 'profile' = 'truck' FROM prao_internal.state), false);

-- The EU's, which is the shortest among the rules that are built in.
CREATE FUNCTION prao_internal.longest_stint_us() RETURNS float8 LANGUAGE sql IMMUTABLE RETURN 4.5 * 3.6e9;

CREATE FUNCTION prao_internal.no_driver_notice(what text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN what || ' drives over 4 h 30 with no break: give the option driver (--driver) to plan its rests';

CREATE FUNCTION prao_internal.hours_notices(q prao_internal.query, a prao_internal.answer) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF q.driver IS NULL AND NOT prao_internal.is_truck(q) THEN
        RETURN NULL;
    ELSIF q.driver IS NULL THEN
        RETURN ARRAY(
            SELECT prao_internal.no_driver_notice('this route')
            FROM (SELECT leave_us - enter_us AS takes_us, count(*) FILTER (WHERE wait_us >= 45 * 6e7) OVER (ORDER BY seq) AS stint
                  FROM generate_subscripts(a.edges, 1) seq, prao_internal.times(a, seq)) driven
            GROUP BY stint HAVING sum(takes_us) > prao_internal.longest_stint_us() LIMIT 1);
    END IF;
    RETURN ARRAY(
        SELECT format('this plan leaves only %s of the driver''s %s', prao_internal.in_hours(a.spare_us), a.spare_of)
        WHERE a.spare_us BETWEEN 0 AND 10 * 6e7
        UNION ALL
        SELECT 'the least that is possible is taken for the driver''s ' || string_agg(name, ' and ') || ', which the query leaves out'
        FROM unnest('{since_break, since_rest, on_duty}'::text[]) name
        WHERE q.options -> 'driver' ?| '{since_break, since_rest, on_duty}' AND NOT q.options -> 'driver' ?| ARRAY[name, 'clocks']
          AND (q.driver[1]).stood_us < (q.driver[1]).rest_us
        HAVING count(*) > 0);
END $$;

CREATE FUNCTION prao_internal.hours_reason(q prao_internal.query, a prao_internal.answer, budget text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    place CONSTANT text := (
        SELECT format('on the fastest road the driver''s %s runs out on %s', detail, prao_internal.road_at(name, edge, geom))
        FROM unnest(a.hindrances) JOIN prao_internal.passages(a.edges, a.forward, a.from_x, a.to_x) USING (seq));
BEGIN
    IF place LIKE '% left this week runs out on %' THEN
        RETURN 'left_this_week is too short: ' || place;
    END IF;
    RETURN concat(CASE a.status WHEN 'no_route' THEN 'no place to rest is in reach' ELSE budget || ' with no place to rest found' END,
                  coalesce(': ' || place, ': those on the way are in bad weather or closed'),
                  format('; tag one with `prao tag AREA %s`, or name others in stop_at', coalesce(q.stop_at[1], 'parking')));
END $$;
