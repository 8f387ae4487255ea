-- FROZEN. This folder is the engine in PL/pgSQL, for servers with no PL/Python. It keeps every rule of version 0.2 and
-- gets bug fixes, but no new rule: those are written once, in prao_db/engine. Here it refuses them.
--
-- It keeps its own words for some things. The greedy search is NoStops and the relaxed one StopAnywhere, spans are safe
-- intervals, the probe is the TargetBound, dawdling is LateEnoughFirst, and a leg is a Passage.

-- It lists what it has, so that an option added later is refused without a change here.
CREATE FUNCTION prao_internal.options_lacked(q prao_internal.query) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN q.options - '{vehicle, ends_only, u_turns, margin, stop_at, strict, engine, max_labels, max_snap_m, max_age_h, cache_mb,
                     long_search, disable, stop_names}'::text[]
       - CASE WHEN q.options ->> 'traffic' = 'false' THEN 'traffic' ELSE '' END
       - CASE WHEN q.options ->> 'moving' = 'false' THEN 'moving' ELSE '' END
       - CASE WHEN q.options ->> 'turn_at_stops' = 'true' THEN 'turn_at_stops' ELSE '' END
       || coalesce((q.options -> 'vehicle') - '{height, width, length, weight, axle_load, tunnel_code}'::text[], '{}');

CREATE FUNCTION prao_internal.refuse_rule(name text) RETURNS void LANGUAGE sql STABLE
RETURN prao_internal.refuse('the plpgsql engine does not have ' || name,
                            'Use the engine auto: in the Python API, in the commands, or on a server with PL/Python.', '0A000');

CREATE FUNCTION prao_internal.refuse_new_rules(q prao_internal.query) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM prao_internal.refuse_rule(string_agg(CASE WHEN q.options ? name THEN name ELSE 'vehicle.' || name END, ', ' ORDER BY name))
    FROM jsonb_object_keys(prao_internal.options_lacked(q)) name HAVING count(*) > 0;
END $$;
