-- Reading and keeping prao.turn_schedule.

CREATE FUNCTION prao_internal.is_scheduled(restriction_id bigint) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM prao.turn_schedule WHERE restriction = restriction_id);

-- When a restriction that has a schedule holds. That is exact from from_us to until_us.
CREATE FUNCTION prao_internal.turn_spells(restriction_id bigint, first_hour integer, from_us float8, until_us float8)
RETURNS int8multirange LANGUAGE sql STABLE AS $$
    SELECT range_agg(prao_internal.closed_spells(
        ROW(id, NULL, NULL, during, weekly, time_zone, NULL, NULL)::prao_internal.closure, first_hour, from_us, until_us))
    FROM prao.turn_schedule WHERE restriction = restriction_id
$$;

CREATE FUNCTION prao_internal.tidy_turn_schedule() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM prao_internal.check_zone(NEW.time_zone, 'a turn''s schedule');
    RETURN NEW;
END $$;

CREATE FUNCTION prao_internal.index_turn_schedules() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
DECLARE
    restrictions bigint[];
BEGIN
    PERFORM prao_internal.lock_network();
    UPDATE prao_internal.state SET has_timed_turns = NOT has_timed_turns
    WHERE has_timed_turns <> EXISTS (SELECT FROM prao.turn_schedule);
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        PERFORM prao_internal.refuse(format('a schedule names restriction %s, which is not in prao.turn_restriction', restriction),
                                     'Insert the turn restriction first.', '23503')
        FROM new_rows WHERE NOT EXISTS (SELECT FROM prao.turn_restriction WHERE id = new_rows.restriction OFFSET 0);
        restrictions := ARRAY(SELECT restriction FROM new_rows);
    END IF;
    IF TG_OP IN ('UPDATE', 'DELETE') THEN
        restrictions := restrictions || ARRAY(SELECT restriction FROM old_rows);
    ELSIF TG_OP = 'TRUNCATE' THEN
        restrictions := ARRAY(SELECT id FROM prao.turn_restriction);
    END IF;
    PERFORM prao_internal.repack_ends(ARRAY(SELECT path[1] FROM prao.turn_restriction WHERE id = ANY (restrictions)));
    RETURN NULL;
END $$;

-- A schedule goes with its restriction, and follows it to a new id: left behind, it would weaken the next to have that id.
-- A foreign key would do that too, but would refuse a TRUNCATE of the restrictions alone.
CREATE FUNCTION prao_internal.keep_turn_schedules() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM prao.turn_schedule) THEN
        RETURN NULL;
    ELSIF TG_OP = 'UPDATE' THEN
        UPDATE prao.turn_schedule SET restriction = NEW.id WHERE restriction = OLD.id;
    ELSIF TG_OP = 'DELETE' THEN
        DELETE FROM prao.turn_schedule WHERE restriction = ANY (ARRAY(SELECT id FROM old_rows));
    ELSE
        DELETE FROM prao.turn_schedule;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER zz_tidy BEFORE INSERT OR UPDATE ON prao.turn_schedule
    FOR EACH ROW EXECUTE FUNCTION prao_internal.tidy_turn_schedule();
CREATE TRIGGER renumber_schedules AFTER UPDATE ON prao.turn_restriction
    FOR EACH ROW WHEN (OLD.id <> NEW.id) EXECUTE FUNCTION prao_internal.keep_turn_schedules();
CREATE TRIGGER drop_schedules AFTER DELETE ON prao.turn_restriction REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.keep_turn_schedules();
CREATE TRIGGER drop_all_schedules AFTER TRUNCATE ON prao.turn_restriction
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.keep_turn_schedules();
