-- Gives a notice if the last was a few seconds ago, and returns the time of the last. Begin with clock_timestamp().
-- prao_db/client/calls.py reads these notices, and prao_db/engine/plpython.py gives the same.
CREATE FUNCTION prao_internal.tell_progress(what text, done bigint, total bigint, told_at timestamptz)
RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF clock_timestamp() < told_at + interval '3 seconds' THEN
        RETURN told_at;
    END IF;
    RAISE NOTICE '%: % of %', what, done, total;
    RETURN clock_timestamp();
END $$;
