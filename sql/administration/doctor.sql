-- What `prao doctor` shows.

CREATE FUNCTION prao_internal.findings(max_age_h float8) RETURNS TABLE (subject text, healthy boolean, detail text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
    state CONSTANT prao_internal.state := (SELECT s FROM prao_internal.state s);
    python CONSTANT prao_internal.answer := prao_internal.try_python(NULL, NULL);
    setting CONSTANT text := coalesce(nullif(current_setting('prao.engine', true), ''), 'auto');
    -- An edit that has been undone does not count.
    edited CONSTANT bigint := CASE WHEN NOT state.has_build_record THEN state.edited_edges ELSE (
        SELECT count(*) FROM prao_internal.built_edge b LEFT JOIN prao.edge e ON e.id = b.edge
        WHERE b.eased OR (b.cost, b.reverse_cost, b.keywords) IS DISTINCT FROM (e.cost, e.reverse_cost, e.keywords)) END;
    due CONSTANT text := concat_ws(
        ', and ',
        nullif(cardinality(state.broken_potentials), 0) || ' of ' || 2 * state.pivot_count || ' pivot bounds are off',
        (SELECT nullif(count(*), 0) FROM prao_internal.gain) || ' edges are faster than the bounds allow for',
        CASE WHEN NOT state.knows_islands THEN 'points are placed without knowing which roads are cut off' END,
        CASE WHEN state.added_vertices * 20 > state.built_vertices THEN 'many vertices are new' END,
        CASE WHEN edited * 10 > state.built_vertices THEN 'many edges have changed' END);
BEGIN
    RETURN QUERY VALUES
        ('version', true, format('prao-db %s on PostgreSQL %s with PostGIS %s%s', prao_internal.release(),
                                 split_part(current_setting('server_version'), ' ', 1), postgis_lib_version(),
                                 CASE WHEN pg_is_in_recovery() THEN ', a standby' END)),
        ('engine', setting IN ('auto', 'plpgsql') OR setting = 'python' AND python.status = 'available',
         CASE WHEN setting = 'plpgsql' THEN 'plpgsql, because prao.engine says so'
              WHEN setting NOT IN ('auto', 'python') THEN format('none: prao.engine is %L, which is no engine', setting)
              WHEN python.status = 'available' THEN 'python, ' || python.reason
              WHEN setting = 'auto' THEN 'plpgsql, because ' || python.reason
              ELSE format('none: prao.engine is %L, and %s', setting, python.reason) END),
        ('index', state.built_at IS NOT NULL AND due = '',
         coalesce('built ' || prao_internal.utc(state.built_at)
                  || format('; since then %s vertices added and %s edges edited', state.added_vertices, edited)
                  || coalesce('; `prao index` is due: answers are exact but slower, as ' || nullif(due, ''), ''),
                  'none yet: run `prao index`'));
    RETURN QUERY
    SELECT concat_ws(' for ', 'hierarchy', nullif(array_to_string(keywords, ','), '')) || coalesce(' at ' || top_speed_kmh || ' km/h', ''),
           token IS NOT NULL,
           CASE WHEN token IS NULL THEN format('not in use, so pivots serve and far trips are slower: %s%s', lack,
                                               CASE WHEN lack !~ 'prao index|dense' THEN '; run `prao index`' END)
                WHEN keywords = '{}' THEN 'of all roads'
                ELSE format('of the roads without those keywords, which leaves out %s edges', excluded) END
    FROM prao_internal.hierarchy WHERE state.built_at IS NOT NULL ORDER BY id;
    RETURN QUERY
    SELECT 'triggers', false, format('disabled on %s, so routes may ignore edits: run `prao init`, then `prao index`',
                                     string_agg(DISTINCT tgrelid::regclass::text, ', '))
    FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid
    WHERE pronamespace = 'prao_internal'::regnamespace AND tgenabled IN ('D', 'R') HAVING count(*) > 0;
    RETURN QUERY
    SELECT 'traffic', python.status = 'available' AND setting <> 'plpgsql',
           format('%s profiles, on %s keywords and %s edges%s', count(DISTINCT traffic), count(keyword), count(DISTINCT edge),
                  CASE WHEN python.status <> 'available' OR setting = 'plpgsql'
                       THEN '; calls in SQL do not apply it, as the plpgsql engine has no traffic' END)
    FROM prao.edge_traffic HAVING count(*) > 0;
    RETURN QUERY
    SELECT 'forecast ' || name, coalesce(prao_internal.hour_of(now()) BETWEEN hours[1] AND last_hour, false) AND stale_since IS NULL,
           CASE WHEN hours = '{}' THEN 'holds no hours' ELSE format(
               '%s hours, %s to %s; last written %s; %s', cardinality(hours),
               prao_internal.utc(prao_internal.hour_start(hours[1])),
                   prao_internal.utc(prao_internal.hour_start(last_hour)),
               prao_internal.utc(written_at),
               CASE WHEN prao_internal.hour_of(now()) BETWEEN hours[1] AND last_hour
                    THEN format('%s hours ahead', last_hour - prao_internal.hour_of(now()))
                    ELSE 'does not cover now' END || coalesce('; stale, being as of ' || prao_internal.utc(date_trunc('minute', stale_since)), '')) END
    FROM prao_internal.weather_window, LATERAL (SELECT hours[cardinality(hours)]) newest (last_hour),
         LATERAL (SELECT min(made_at) FROM prao_internal.hourly_runs(id)
                  WHERE hour - prao_internal.hour_of(now()) BETWEEN 0 AND 23 AND made_at < now() - max_age_h * interval '1 hour') runs (stale_since)
    ORDER BY name;
    RETURN QUERY
    SELECT 'feed ' || name, (published AND is_old) IS NOT TRUE,
           format('%s closures; ', coalesce(held, 0)) || CASE
               WHEN as_of IS NULL THEN 'its age is not known until `prao closures load` reads it'
               ELSE format('as of %s, %s hours ago%s', prao_internal.utc(date_trunc('minute', as_of)), round(age_h, 1),
                           CASE WHEN NOT published THEN '; a table of your own, which never goes stale'
                                WHEN is_old THEN '; stale: load it again, or run `prao closures remove`' END) END
    FROM prao_internal.feed
    FULL JOIN (SELECT feed AS name, count(*) AS held FROM prao.closure WHERE feed <> 'the imported map' GROUP BY feed) c USING (name),
         LATERAL (SELECT extract(epoch FROM now() - as_of) / 3600) aged (age_h), LATERAL (SELECT age_h > max_age_h) judged (is_old)
    ORDER BY name;
END $$;

CREATE OR REPLACE FUNCTION public.prao_doctor() RETURNS TABLE (subject text, healthy boolean, detail text)
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT * FROM prao_internal.findings(coalesce(
        substring(current_setting('prao.max_age_h', true), '^ *([0-9]{1,7}(?:[.][0-9]+)?) *$')::float8, (prao_internal.default_query()).max_age_h))
$$;
COMMENT ON FUNCTION public.prao_doctor() IS
    'Which engine is in use and why, and how fresh the index, each forecast and each feed of closures are.';
