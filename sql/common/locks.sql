-- How writers take turns. Roads and weather each have a row of state, and a writer that changes the index
-- first updates that row, so no two refresh one ancestor from different snapshots. Above READ COMMITTED,
-- the later one gets a serialization failure.

CREATE FUNCTION prao_internal.new_token() RETURNS bigint LANGUAGE sql VOLATILE
RETURN uuid_hash_extended(gen_random_uuid(), 0);

CREATE FUNCTION prao_internal.lock_network() RETURNS void LANGUAGE sql
BEGIN ATOMIC
    UPDATE prao_internal.state SET network_token = prao_internal.new_token();
END;

CREATE FUNCTION prao_internal.lock_weather() RETURNS void LANGUAGE sql
BEGIN ATOMIC
    UPDATE prao_internal.weather_state SET weather_token = prao_internal.new_token();
END;

-- An edit of roads locks its rows and then the state. Queueing before both keeps one editor from holding
-- a row that the holder of the state will want. A transaction that has locked rows with SELECT ... FOR UPDATE
-- goes ahead of the queue, because the editor at its front may be waiting for those rows.
CREATE FUNCTION prao_internal.take_turn() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM FROM prao_internal.turn FOR UPDATE SKIP LOCKED;
    IF FOUND THEN
        RETURN;
    END IF;
    PERFORM FROM prao_internal.turn
    WHERE NOT EXISTS (SELECT FROM pg_locks WHERE pid = pg_backend_pid() AND mode = 'RowShareLock'
                      AND relation = ANY ('{prao.edge, prao.vertex, prao.edge_limit, prao.turn_restriction,
                                           prao.closure, prao.closure_limit, prao.turn_schedule, prao.traffic,
                                           prao.edge_traffic}'::regclass[]))
    FOR UPDATE;
END $$;

-- For work that moves or removes vertices' keys, which weather is stored by. It does not hold one lock
-- while it waits for the other, so a road can still be closed while this waits for a forecast to load.
CREATE FUNCTION prao_internal.take_both_turns() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    weather_first boolean := false;
BEGIN
    LOOP
        BEGIN
            IF weather_first THEN
                PERFORM FROM prao_internal.weather_state FOR UPDATE;
                PERFORM FROM prao_internal.turn FOR UPDATE SKIP LOCKED;
            ELSE
                PERFORM prao_internal.take_turn();
                PERFORM FROM prao_internal.weather_state FOR UPDATE SKIP LOCKED;
            END IF;
            EXIT WHEN FOUND;
            -- Only a rollback gives a lock back.
            RAISE SQLSTATE 'PR001';
        EXCEPTION WHEN SQLSTATE 'PR001' THEN
            weather_first := NOT weather_first;
        END;
    END LOOP;
END $$;

CREATE FUNCTION prao_internal.lock_everything() RETURNS void LANGUAGE sql
BEGIN ATOMIC
    SELECT prao_internal.take_both_turns();
    SELECT prao_internal.lock_network();
    SELECT prao_internal.lock_weather();
END;

-- The argument names what the statement writes: roads, weather or both.
CREATE FUNCTION prao_internal.queue_for() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    CASE TG_ARGV[0]
        WHEN 'roads' THEN PERFORM prao_internal.take_turn();
        WHEN 'weather' THEN PERFORM prao_internal.lock_weather();
        WHEN 'both' THEN PERFORM prao_internal.take_both_turns();
    END CASE;
    RETURN NULL;
END $$;
