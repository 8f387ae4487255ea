-- Moving a path's stops as near to its start as they will go. prao_db/engine/schedule.py is its twin.

-- The latest allowed entries along a path that still arrive at arrive_us, or NULL if there are none.
-- Going backward, each choice is the latest way to leave one vertex in one spell of clear weather.
CREATE FUNCTION prao_internal.latest_schedule(q prao_internal.query, legs prao_internal.leg[], arrive_us float8)
RETURNS prao_internal.leg[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    leave_us float8[] := ARRAY[arrive_us];
    clear_us float8[] := ARRAY[arrive_us];
    follows integer[] := '{0}'::integer[];
    first_choice integer := 1;
    last_choice integer;
    choice integer;
    leg prao_internal.leg;
    soonest_us float8 := q.start_us + (SELECT sum(cost_us) FROM unnest(legs));
    enter_us float8;
    blocked_us float8;
    hour integer;
BEGIN
    FOR n IN REVERSE cardinality(legs) .. 1 LOOP
        leg := legs[n];
        soonest_us := soonest_us - leg.cost_us;
        last_choice := cardinality(leave_us);
        enter_us := 'Infinity';
        FOR later IN first_choice .. last_choice LOOP
            enter_us := least(enter_us, leave_us[later] - leg.cost_us);
            WHILE enter_us >= greatest(soonest_us, clear_us[later] - leg.cost_us) LOOP
                blocked_us := (prao_internal.expose(q, leg.edge, leg.tail_key, leg.head_key, leg.from_x, leg.to_x,
                                                    leg.cost_us, enter_us)).blocked_from_us;
                IF blocked_us IS NOT NULL THEN
                    enter_us := (floor(blocked_us / 1e6) - 1) * 1e6;
                    CONTINUE;
                END IF;
                hour := CASE WHEN n = 1 THEN 0 ELSE least(floor(enter_us / 3.6e9), q.horizon) END;
                WHILE hour * 3.6e9 > soonest_us AND prao_internal.forbids_standing(q, leg.tail_key, hour - 1) IS NULL LOOP
                    hour := hour - 1;
                END LOOP;
                leave_us := leave_us || enter_us;
                clear_us := clear_us || hour * 3.6e9::float8;
                follows := follows || later;
                enter_us := hour * 3.6e9 - 1e6;
            END LOOP;
        END LOOP;
        first_choice := last_choice + 1;
    END LOOP;
    IF first_choice > cardinality(leave_us) THEN
        RETURN NULL;
    END IF;
    choice := first_choice;
    FOR n IN 1 .. cardinality(legs) LOOP
        leg := legs[n];
        leg.riskless := leg.riskless AND leg.enter_us = leave_us[choice];
        leg.enter_us := leave_us[choice];
        legs[n] := leg;
        choice := follows[choice];
    END LOOP;
    RETURN legs;
END $$;
