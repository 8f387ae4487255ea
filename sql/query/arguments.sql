-- Checking a caller's arguments and turning them into a query, for every engine.

CREATE FUNCTION prao_internal.check_scalars(
    avoid_weather text[], alpha float8, depart_at timestamptz, wait boolean, cautious boolean)
RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (alpha > 0 AND alpha <= 1) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('alpha is %L, not above 0 and at most 1', alpha),
                                     'alpha is the risk at which a road closes, such as 0.5.');
    ELSIF (depart_at BETWEEN '0001-01-01Z' AND '9999-01-01Z') IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('depart_at is %L', depart_at), 'Give a time, or leave it out for now().');
    ELSIF wait IS NULL OR cautious IS NULL THEN
        PERFORM prao_internal.refuse('wait and cautious cannot be NULL', 'Give true or false.');
    ELSE
        PERFORM prao_internal.refuse(format('avoid_weather has %s limits; the limit is 32', cardinality(avoid_weather)),
                                     'Keep the strictest limit for each variable and direction.', '54000');
    END IF;
END $$;

-- A query with its obstacles and no ends.
CREATE FUNCTION prao_internal.conditions(
    avoid text[], avoid_weather text[], alpha float8, depart_at timestamptz, wait boolean, cautious boolean,
    avoid_area geometry, options jsonb)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    settings CONSTANT jsonb := jsonb_strip_nulls(jsonb_build_object(
        'engine', nullif(current_setting('prao.engine', true), ''),
        'max_labels', nullif(current_setting('prao.max_labels', true), ''),
        'long_search', nullif(current_setting('prao.long_search', true), ''),
        'max_age_h', nullif(current_setting('prao.max_age_h', true), ''),
        'cache_mb', nullif(current_setting('prao.cache_mb', true), '')));
    q prao_internal.query := prao_internal.default_query();
    of_code text[];
    typed text;
BEGIN
    IF (alpha > 0 AND alpha <= 1 AND depart_at BETWEEN '0001-01-01Z' AND '9999-01-01Z' AND wait IS NOT NULL
        AND cautious IS NOT NULL AND coalesce(cardinality(avoid_weather), 0) <= 32) IS NOT TRUE THEN
        PERFORM prao_internal.check_scalars(avoid_weather, alpha, depart_at, wait, cautious);
    END IF;
    q.alpha := alpha;
    q.cautious := cautious;
    q.wait := wait;
    q.first_hour := floor(extract(epoch FROM depart_at) / 3600);
    q.start_us := extract(epoch FROM depart_at - date_trunc('hour', depart_at, 'UTC')) * 1000000;
    IF settings <> '{}' OR options <> '{}' THEN
        q := prao_internal.with_options(
            q, CASE WHEN jsonb_typeof(options) <> 'object' THEN options ELSE settings || coalesce(options, '{}') END);
        q.options := options;
    END IF;
    of_code := q.avoid;
    IF avoid <> '{}' THEN
        q := prao_internal.with_keywords(q, avoid);
    END IF;
    IF (q.avoid || of_code) && '{no_hazmat, hazmat_ban}' THEN
        q := prao_internal.with_dangerous_goods(q, of_code);
    END IF;
    IF q.truck_rules THEN
        q.truck_rules := 'no_truck' <> ALL (q.avoid);
    END IF;
    FOREACH typed IN ARRAY coalesce(avoid_weather, '{}') LOOP
        q := prao_internal.with_typed_limit(q, typed);
    END LOOP;
    IF avoid_area IS NOT NULL THEN
        q.area_edges := prao_internal.edges_touching(avoid_area);
        IF q.area_edges = '{}' THEN
            q.warnings := q.warnings || prao_internal.missed_roads(avoid_area, 'avoid_area');
        END IF;
    END IF;
    RETURN q;
END $$;

-- Adds the rules that hold unasked.
CREATE FUNCTION prao_internal.with_road_rules(q prao_internal.query) RETURNS prao_internal.query
LANGUAGE plpgsql STABLE AS $$
DECLARE
    destination_bit integer;
    imported jsonb;
    as_of timestamptz;
BEGIN
    SELECT has_turns, has_timed_turns, has_closures OR has_timed_turns, has_traffic AND q.traffic IS NOT FALSE,
           (SELECT bit FROM prao.keyword WHERE name = 'destination'), imported_for, feeds_as_of
    INTO q.turning, q.timed_turns, q.closing, q.traffic, destination_bit, imported, as_of FROM prao_internal.state;
    IF q.closing THEN
        q.sizes := prao_internal.sizes_or_imported(q.vehicle, imported);
    END IF;
    IF as_of < prao_internal.stale_before(q) THEN
        q.warnings := prao_internal.with_stale_feeds(q);
    END IF;
    IF q.ends_only IS NULL AND destination_bit IS NOT NULL THEN
        q.ends_only := '{destination}';
        q.local_bitmap := prao_internal.bitmap(ARRAY[destination_bit]);
    END IF;
    RETURN q;
END $$;

-- For a query that is to be searched. `kind` is 'trip', 'tour', or what else has no deadline.
CREATE FUNCTION prao_internal.check_combination(q prao_internal.query, kind text) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    name text := CASE WHEN q.driver IS NOT NULL THEN 'driver' WHEN q.arrive_by_us IS NOT NULL THEN 'arrive_by'
                      WHEN q.stop_at IS NOT NULL THEN 'stop_at' END;
BEGIN
    IF name IS NOT NULL AND NOT q.wait THEN
        PERFORM prao_internal.refuse(name || ' needs wait', format('Allow stops with wait => true or --wait, or leave %s out.', name));
    ELSIF kind <> 'tour' AND q.options ?| '{windows, stop_names}' THEN
        name := CASE WHEN q.options ? 'windows' THEN 'windows' ELSE 'stop_names' END;
        PERFORM prao_internal.refuse(name || ' is an option of a tour', 'Ask for a tour, or give one trip its deadline as arrive_by.');
    ELSIF q.arrive_by_us IS NULL THEN
        RETURN;
    ELSIF kind <> 'trip' THEN
        PERFORM prao_internal.refuse(format('a %s has no arrive_by', kind), 'It is for one trip. The stops of a tour have windows.');
    ELSIF q.moving THEN
        PERFORM prao_internal.refuse('arrive_by chooses when to leave, and a vehicle that is moving has left', 'Leave one of them out.');
    ELSIF q.arrive_by_us < q.start_us THEN
        PERFORM prao_internal.refuse(
            format('arrive_by is %s, before the departure at %s', prao_internal.utc(prao_internal.moment(q.first_hour, q.arrive_by_us)),
                   prao_internal.utc(prao_internal.moment(q.first_hour, q.start_us))),
            'depart_at is the earliest that the vehicle may leave.');
    END IF;
END $$;

-- A query with all its rules, for ends that are yet to be placed.
CREATE FUNCTION prao_internal.without_ends(
    avoid text[], avoid_weather text[], alpha float8, depart_at timestamptz, wait boolean, cautious boolean,
    avoid_area geometry, options jsonb)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    q prao_internal.query;
BEGIN
    PERFORM prao_internal.require_index();
    q := prao_internal.conditions(avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options);
    PERFORM prao_internal.check_combination(q, 'matrix or a reach');
    RETURN prao_internal.with_road_rules(q);
END $$;

-- Each end is a vertex or a point, and may be a stop in the middle of a tour.
CREATE FUNCTION prao_internal.prepare(
    avoid text[], avoid_weather text[], alpha float8, depart_at timestamptz, wait boolean, cautious boolean,
    avoid_area geometry, options jsonb, source bigint DEFAULT NULL, target bigint DEFAULT NULL,
    source_point geometry DEFAULT NULL, target_point geometry DEFAULT NULL, from_stop boolean DEFAULT false,
    to_stop boolean DEFAULT false, in_tour boolean DEFAULT false)
RETURNS prao_internal.query LANGUAGE plpgsql STABLE AS $$
DECLARE
    source_key integer;
    target_key integer;
    has_rules boolean;
    is_built boolean;
    q prao_internal.query;
BEGIN
    SELECT (SELECT key FROM prao_internal.place WHERE vertex = source),
           (SELECT key FROM prao_internal.place WHERE vertex = target),
           has_turns OR has_closures OR has_traffic OR feeds_as_of IS NOT NULL
               OR EXISTS (SELECT FROM prao.keyword WHERE name = 'destination'),
           built_at IS NOT NULL
    INTO source_key, target_key, has_rules, is_built FROM prao_internal.state;
    IF source_key IS NULL OR target_key IS NULL THEN
        IF NOT is_built THEN
            PERFORM prao_internal.require_index();
        ELSIF source_key IS NULL AND source_point IS NULL THEN
            PERFORM prao_internal.refuse_unplaced(source, 'source');
        ELSIF target_key IS NULL AND target_point IS NULL THEN
            PERFORM prao_internal.refuse_unplaced(target, 'target');
        END IF;
    END IF;
    q := prao_internal.conditions(avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options);
    IF options ?| '{stop_at, driver, arrive_by, windows, stop_names}' THEN
        PERFORM prao_internal.check_combination(q, CASE WHEN in_tour THEN 'tour' ELSE 'trip' END);
    END IF;
    IF has_rules THEN
        q := prao_internal.with_road_rules(q);
    END IF;
    IF source_key IS NULL OR target_key IS NULL OR q.heading IS NOT NULL OR q.came_by IS NOT NULL THEN
        RETURN prao_internal.with_points(q, source, target, source_point, target_point, avoid_area, from_stop, to_stop);
    END IF;
    q.source := source_key;
    q.target := target_key;
    q.target_vertex := target;
    RETURN CASE WHEN q.local_bitmap = '{}' THEN q ELSE prao_internal.with_local_ends(q, source, target) END;
END $$;
