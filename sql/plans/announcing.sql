-- Telling watchers, on the channel prao_plans, that a verdict may have changed. The payload is a plan's name, or empty for all.

-- A transaction that notifies cannot be prepared, so where that is possible, those who keep no plans are spared.
CREATE FUNCTION prao_internal.announce_to_all() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF current_setting('max_prepared_transactions') = '0' OR EXISTS (SELECT FROM prao.plan) THEN
        PERFORM pg_notify('prao_plans', '');
    END IF;
    RETURN NULL;
END $$;

-- Every write of roads, closures, feeds or weather updates one of the first two.
CREATE TRIGGER announce_to_all AFTER UPDATE ON prao_internal.state EXECUTE FUNCTION prao_internal.announce_to_all();
CREATE TRIGGER announce_to_all AFTER UPDATE ON prao_internal.weather_state EXECUTE FUNCTION prao_internal.announce_to_all();
CREATE TRIGGER announce_to_all AFTER DELETE OR TRUNCATE ON prao.plan EXECUTE FUNCTION prao_internal.announce_to_all();

CREATE FUNCTION prao_internal.announce_plan() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM pg_notify('prao_plans', NEW.name);
    RETURN NULL;
END $$;

CREATE TRIGGER announce_plan AFTER INSERT ON prao.plan FOR EACH ROW EXECUTE FUNCTION prao_internal.announce_plan();
CREATE TRIGGER announce_plan AFTER INSERT ON prao.plan_position FOR EACH ROW EXECUTE FUNCTION prao_internal.announce_plan();
CREATE TRIGGER announce_plan AFTER INSERT ON prao.plan_end FOR EACH ROW EXECUTE FUNCTION prao_internal.announce_plan();
