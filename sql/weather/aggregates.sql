-- Triggers that carry each write of weather from the leaves up to the root.

-- The aggregates of one level in one hour. A leaf's are in its own row.
CREATE FUNCTION prao_internal.level_weather(variable_id integer, at_hour integer, at_level integer)
RETURNS SETOF prao_internal.node_weather LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT variable, hour, 0, leaf, least_value, greatest_value, least_confidence, greatest_confidence,
           bit_count(present::bit(64))::integer, lowest, highest, prao_internal.has_gaps(w)
    FROM prao_internal.weather w WHERE variable = variable_id AND hour = at_hour AND at_level = 0
    UNION ALL
    SELECT * FROM prao_internal.node_weather
    WHERE variable = variable_id AND hour = at_hour AND level = at_level AND at_level > 0;
END;

-- What the aggregates of these nodes should be, from the level below. `covered` is 0 where there is none.
CREATE FUNCTION prao_internal.summarised_weather(
    variable_id integer, at_hour integer, at_level integer, ordinals integer[], span integer)
RETURNS SETOF prao_internal.node_weather LANGUAGE sql STABLE AS $$
    SELECT variable_id, at_hour, at_level, node, summary.*
    FROM unnest(ordinals) node, LATERAL (
        SELECT min(least_value), max(greatest_value), min(least_confidence), max(greatest_confidence),
               coalesce(sum(covered), 0)::integer, min(lowest), max(highest), bool_or(gaps)
        FROM prao_internal.level_weather(variable_id, at_hour, at_level - 1)
        WHERE ordinal BETWEEN node * span AND node * span + (span - 1)
    ) summary
$$;

CREATE FUNCTION prao_internal.refresh_hour(variable_id integer, at_hour integer, leaves integer[]) RETURNS void
LANGUAGE plpgsql SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    state prao_internal.state := (SELECT s FROM prao_internal.state s);
    changed integer[] := leaves;
BEGIN
    FOR at_level IN 1 .. state.height LOOP
        changed := ARRAY(SELECT DISTINCT unnest(changed) / prao_internal.span(at_level, state.fanout, state.height));
        WITH fresh AS MATERIALIZED (
            SELECT * FROM prao_internal.summarised_weather(
                variable_id, at_hour, at_level, changed, prao_internal.span(at_level, state.fanout, state.height))
        ), emptied AS (
            DELETE FROM prao_internal.node_weather
            WHERE variable = variable_id AND hour = at_hour AND level = at_level
              AND ordinal = ANY (ARRAY(SELECT ordinal FROM fresh WHERE covered = 0))
            RETURNING ordinal
        ), written AS (
            INSERT INTO prao_internal.node_weather AS stored SELECT * FROM fresh WHERE covered > 0
            ON CONFLICT (variable, hour, level, ordinal) DO UPDATE
            SET least_value = excluded.least_value, greatest_value = excluded.greatest_value,
                least_confidence = excluded.least_confidence, greatest_confidence = excluded.greatest_confidence,
                covered = excluded.covered, lowest = excluded.lowest, highest = excluded.highest, gaps = excluded.gaps
            WHERE stored IS DISTINCT FROM excluded
            RETURNING ordinal
        )
        SELECT array_agg(ordinal) INTO changed FROM (TABLE emptied UNION ALL TABLE written) touched;
        EXIT WHEN changed IS NULL;
    END LOOP;

    UPDATE prao_internal.weather_window w SET (hours, tokens) = (
        SELECT coalesce(array_agg(hour ORDER BY hour), '{}'), coalesce(array_agg(token ORDER BY hour), '{}')
        FROM (SELECT * FROM unnest(w.hours, w.tokens) AS held (hour, token) WHERE hour <> at_hour
              UNION ALL
              SELECT at_hour, prao_internal.new_token()
              WHERE EXISTS (SELECT FROM prao_internal.weather WHERE variable = variable_id AND hour = at_hour)) held)
    WHERE w.id = variable_id;
END $$;

CREATE FUNCTION prao_internal.index_weather() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    PERFORM prao_internal.refresh_hour(variable, hour, array_agg(leaf)) FROM written GROUP BY variable, hour;
    IF FOUND THEN
        PERFORM prao_internal.lock_weather();
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER index_inserts AFTER INSERT ON prao_internal.weather REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_weather();
CREATE TRIGGER index_updates AFTER UPDATE ON prao_internal.weather REFERENCING NEW TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_weather();
CREATE TRIGGER index_deletes AFTER DELETE ON prao_internal.weather REFERENCING OLD TABLE AS written
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.index_weather();
