-- Stored plans, for a client that searches and replays on its own side. prao_db/client/stored_plans/ is the other side.

CREATE FUNCTION prao_internal.client_legs(legs json) RETURNS prao_internal.tour_leg[] LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT ARRAY(SELECT l FROM json_populate_recordset(NULL::prao_internal.tour_leg, legs) l ORDER BY leg)
$$;

-- Those of the next `most` open plans, in the order of their names.
CREATE FUNCTION prao_internal.client_checkups(names text[], after text, most integer) RETURNS prao_internal.checkup[]
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN ARRAY(SELECT prao_internal.begin_checkup(name, revision, position_id)
                 FROM (SELECT * FROM prao_internal.open_plans(names) WHERE name > after ORDER BY name LIMIT most) listed);
END $$;

-- Each checkup goes on by its `answer`. It comes back if it has more to replay, and otherwise its verdict does. With no answer the
-- server replays it.
CREATE FUNCTION prao_internal.client_go_on(replayed json) RETURNS TABLE (checkup text, verdict text)
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
DECLARE
    given record;
    c prao_internal.checkup;
BEGIN
    FOR given IN SELECT * FROM json_to_recordset(replayed) AS r (checkup prao_internal.checkup, answer prao_internal.answer) LOOP
        c := CASE WHEN (given.answer).status IS NULL THEN prao_internal.checked_here(given.checkup) ELSE prao_internal.go_on(given.checkup, given.answer) END;
        checkup := CASE WHEN (c.path).edges IS NOT NULL THEN to_json(c) END;
        verdict := CASE WHEN checkup IS NULL THEN to_json(prao_internal.verdict_of(c)) END;
        RETURN NEXT;
    END LOOP;
END $$;

-- Revisions, each with its last position. A NULL name or number is any.
CREATE FUNCTION prao_internal.client_plans(plan_name text, number integer, every_one boolean) RETURNS SETOF text
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET timezone = 'UTC' AS $$
    SELECT (to_jsonb(p) || jsonb_build_object(
                'is_open', o.name IS NOT NULL,
                'position', (SELECT to_jsonb(seen) FROM prao_internal.last_position(p.name, p.revision, 'infinity') seen)))::text
    FROM (SELECT name, revision, made_at, made_by, version, request, remedy, status, reason, depart_at, arrive_at, deadline, length_m, legs,
                 warnings, notices, forecasts, feeds FROM prao.plan) p
    LEFT JOIN prao_internal.open_plans(CASE WHEN plan_name IS NOT NULL THEN ARRAY[plan_name] END) o USING (name, revision)
    WHERE (plan_name IS NULL OR p.name = plan_name) AND (p.revision = number) IS NOT FALSE AND (every_one OR o.name IS NOT NULL) ORDER BY p.name, p.revision
$$;

-- Each leg as a saved route has it.
CREATE FUNCTION prao_internal.client_stored_legs(plan_name text, number integer) RETURNS SETOF text
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET extra_float_digits = 3 SET timezone = 'UTC' AS $$
    SELECT (trip || jsonb_build_object(
                'service_s', service_s, 'warnings', trip #> '{stats, warnings}', 'notices', trip #> '{stats, notices}',
                'geom', (SELECT ST_AsGeoJSON(ST_MakeLine(geom ORDER BY path), 20)::jsonb FROM ST_Dump(lines)),
                'steps', ARRAY(SELECT to_jsonb(s) || jsonb_build_object('geom', ST_AsGeoJSON(geom, 20)::jsonb) FROM prao_internal.stored_steps(l) s ORDER BY seq)))::text
    FROM prao_internal.plan_leg l WHERE name = plan_name AND revision = number ORDER BY leg
$$;
