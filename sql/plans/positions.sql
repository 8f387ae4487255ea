-- Reporting where a plan's vehicle is.

-- One in the future is a rehearsal, which any later report of an earlier time takes back.
CREATE FUNCTION prao_internal.is_rehearsal(at timestamptz, reported_at timestamptz) RETURNS boolean LANGUAGE sql STABLE
RETURN at > reported_at + interval '5 minutes';

CREATE FUNCTION prao_internal.last_position(plan_name text, number integer, before timestamptz) RETURNS SETOF prao.plan_position
LANGUAGE sql STABLE AS $$
    SELECT * FROM prao.plan_position p
    WHERE name = plan_name AND revision = number AND at < before
      AND (NOT prao_internal.is_rehearsal(at, reported_at)
           OR NOT EXISTS (SELECT FROM prao.plan_position WHERE name = plan_name AND revision = number AND id > p.id AND at < p.at))
    ORDER BY at DESC, id DESC LIMIT 1
$$;

CREATE FUNCTION prao_internal.headway_of(plan prao.plan, position_id bigint) RETURNS prao_internal.headway LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF position_id IS NULL THEN
        RETURN prao_internal.no_headway(plan);
    END IF;
    RETURN jsonb_populate_record(NULL::prao_internal.headway, (SELECT headway FROM prao_internal.plan_headway WHERE position = position_id));
END $$;

-- The latest revision of each plan that has not ended, or of those among them that are named, with its last position.
CREATE FUNCTION prao_internal.open_plans(names text[]) RETURNS TABLE (name text, revision integer, position_id bigint) LANGUAGE sql STABLE AS $$
    SELECT latest.name, latest.revision, p.id
    FROM (SELECT name, max(revision) AS revision FROM prao.plan WHERE names IS NULL OR name = ANY (names) GROUP BY name) latest
    LEFT JOIN LATERAL prao_internal.last_position(latest.name, latest.revision, 'infinity') p ON true
    WHERE p.arrived IS NOT TRUE AND NOT EXISTS (SELECT FROM prao.plan_end e WHERE e.name = latest.name AND e.revision = latest.revision)
$$;

CREATE FUNCTION prao_internal.far_off(h prao_internal.headway) RETURNS text LANGUAGE sql STABLE
RETURN format('the position at %s, (%s, %s), is %s from the plan', prao_internal.utc(date_trunc('second', h.as_of)),
              round(h.lon::numeric, 4), round(h.lat::numeric, 4),
              CASE WHEN h.off_m < 1000 THEN round(h.off_m) || ' m' ELSE round(h.off_m::numeric / 1000, 1) || ' km' END);

CREATE FUNCTION prao_internal.with_figures(plan prao.plan, h prao_internal.headway, figures jsonb) RETURNS prao_internal.headway
LANGUAGE plpgsql STABLE AS $$
DECLARE
    worked_out CONSTANT prao_internal.hours_rule[] := prao_internal.rules_in(plan.request, h.clocks);
    given CONSTANT prao_internal.hours_rule[] := prao_internal.clocks_given(plan.request, worked_out, figures);
BEGIN
    IF h.kind = 'wait' THEN
        -- What is left of the rest must do for every rule that it is to satisfy.
        SELECT least(h.stood_s, min((given[n]).stood_us) / 1e6) INTO h.stood_s
        FROM generate_subscripts(given, 1) n WHERE (given[n]).stood_us < (worked_out[n]).stood_us;
    END IF;
    h.clocks := prao_internal.clocks_of(given);
    h.lost_s := 0;
    h.doubt := CASE WHEN h.doubt NOT LIKE '% has rested %' THEN h.doubt END;
    h.is_stray := false;
    PERFORM prao_internal.warn(NULL, ARRAY(SELECT 'the driver is past the ' || driving_words FROM unnest(given) WHERE driven_us > driving_us));
    RETURN h;
END $$;

CREATE FUNCTION prao_internal.report_position(plan_name text, vertex_id bigint, point geometry, seen_at timestamptz, figures jsonb)
RETURNS prao.plan_position LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan SET extra_float_digits = 3 AS $$
DECLARE
    plan CONSTANT prao.plan := prao_internal.plan_named(plan_name);
    before prao.plan_position := (SELECT p FROM prao_internal.last_position(plan.name, plan.revision, seen_at) p);
    h prao_internal.headway := prao_internal.headway_of(plan, before.id);
    after_stray CONSTANT boolean := h.is_stray;
    stored prao.plan_position;
BEGIN
    IF (seen_at BETWEEN '0001-01-01Z' AND '9999-01-01Z') IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('the time of the position is %L', seen_at), 'Give a time, or leave it out for now().');
    ELSIF point IS NULL AND NOT EXISTS (SELECT FROM prao.vertex WHERE id = vertex_id) THEN
        PERFORM prao_internal.refuse_unplaced(vertex_id, 'the position');
    END IF;
    point := CASE WHEN point IS NULL THEN (SELECT geom FROM prao.vertex WHERE id = vertex_id) ELSE prao_internal.valid_point(point, 'the position') END;
    IF after_stray AND NOT prao_internal.has_stayed(h, point) THEN
        before := (SELECT p FROM prao_internal.last_position(plan.name, plan.revision, before.at) p);
        h := prao_internal.headway_of(plan, before.id);
    END IF;
    h.remark := NULL;
    IF plan.arrive_at IS NULL THEN
        h.as_of := seen_at; h.lon := ST_X(point); h.lat := ST_Y(point); h.off_m := NULL; h.is_far := true; h.late_s := NULL;
    ELSIF before.arrived IS NOT TRUE THEN
        h := prao_internal.headway_at(plan, h, point, seen_at);
    END IF;
    -- Two in a row bear each other out.
    h.is_stray := h.is_stray AND NOT after_stray;
    IF figures IS NOT NULL THEN
        h := prao_internal.with_figures(plan, h, figures);
    END IF;
    INSERT INTO prao.plan_position (name, revision, at, geom, driver, leg, off_m, late_s, arrived)
    VALUES (plan.name, plan.revision, seen_at, point, figures, h.leg, CASE WHEN before.arrived IS NOT TRUE THEN h.off_m END, h.late_s,
            h.kind = 'end' AND h.doubt IS NULL) RETURNING * INTO stored;
    INSERT INTO prao_internal.plan_headway VALUES (stored.id, to_jsonb(h));
    PERFORM prao_internal.warn(NULL, array_remove(ARRAY[
        CASE WHEN h.is_far AND h.off_m IS NOT NULL THEN prao_internal.far_off(h) END, h.doubt, h.remark,
        CASE WHEN before.arrived OR EXISTS (SELECT FROM prao.plan_end WHERE name = plan.name AND revision = plan.revision)
             THEN format('the plan %L has ended, and is no longer checked', plan.name)
             WHEN stored.arrived AND prao_internal.is_rehearsal(seen_at, stored.reported_at)
             THEN format('this rehearsal ends the plan %L, until an earlier position is reported', plan.name) END,
        CASE WHEN (SELECT id FROM prao_internal.last_position(plan.name, plan.revision, 'infinity')) <> stored.id
             THEN 'a position at a later time is held, and the plan is still checked from that one' END], NULL));
    RETURN stored;
END $$;

DO $$
DECLARE
    kind text;
    passed text;
BEGIN
    -- A literal with no type goes to the one for text.
    FOR kind, passed IN VALUES ('bigint', 'place, NULL'), ('geometry', 'NULL, place'), ('text', 'NULL, prao_internal.as_geometry(place)') LOOP
        EXECUTE format($sql$
            CREATE OR REPLACE FUNCTION public.prao_report_position(name text, place %1$s, at timestamptz DEFAULT now(), driver jsonb DEFAULT NULL)
            RETURNS prao.plan_position LANGUAGE sql SET search_path FROM CURRENT AS 'SELECT prao_internal.report_position(name, %2$s, at, driver)';
            COMMENT ON FUNCTION public.prao_report_position(text, %1$s, timestamptz, jsonb) IS
                'Records where a plan''s vehicle is, and if they are given its driver''s hours. The plan is then checked from there.'
            $sql$, kind, passed);
    END LOOP;
END $$;
