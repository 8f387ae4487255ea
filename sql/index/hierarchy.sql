-- Reading the bounds that `prao index` built: the pivots' potentials and the hierarchies.

CREATE FUNCTION prao_internal.potentials(key integer) RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT by_slot[key % 64 * cardinality(lowest) + 1 : (key % 64 + 1) * cardinality(lowest)]
            FROM prao_internal.potential WHERE leaf = key / 64);
END $$;

CREATE TYPE prao_internal.block AS (first_arc integer[], heads integer[], costs_ms integer[]);

CREATE FUNCTION prao_internal.read_block(hierarchy_id integer, going_up boolean, block_id integer)
RETURNS prao_internal.block LANGUAGE plpgsql STABLE AS $$
DECLARE
    found_block prao_internal.block;
BEGIN
    SELECT first_arc, heads, costs_ms INTO found_block FROM prao_internal.hierarchy_block
    WHERE hierarchy = hierarchy_id AND upward = going_up AND block = block_id;
    IF (found_block.first_arc[65] = cardinality(found_block.heads)
        AND found_block.first_arc[65] = cardinality(found_block.costs_ms)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('the index is damaged: block %s of a hierarchy cannot be read', block_id),
                                     'Run `prao index` to rebuild it.', 'XX002');
    END IF;
    RETURN found_block;
END $$;

-- The vertices that these keys reach by going only up a hierarchy, or else that reach them by going only down, with
-- the milliseconds of each. A shortest path goes up and then down, so it is found where two of these meet.
CREATE FUNCTION prao_internal.climb(
    hierarchy_id integer, going_up boolean, keys integer[], within_ms float8, OUT ids integer[], OUT times_ms float8[])
LANGUAGE plpgsql STABLE AS $$
DECLARE
    -- Blocks by the order of first touch. A vertex's place in `ids` is at 64 * page + slot.
    blocks prao_internal.block[] := '{}'::prao_internal.block[]; page_of integer[]; places integer[];
    here prao_internal.block := ROW(array_fill(0, '{1}') || cardinality(keys), keys, array_fill(0, ARRAY[cardinality(keys)]));
    here_page integer := 0; slot integer := 0; time_ms float8 := 0;
    queue integer[] := '{}'::integer[]; waiting boolean[]; taken integer := 0; head integer; place integer;
BEGIN
    ids := '{}';
    times_ms := '{}';
    -- It begins at a vertex of its own, with a free arc to each key.
    LOOP
        FOR arc IN here.first_arc[slot + 1] + 1 .. here.first_arc[slot + 2] LOOP
            head := here.heads[arc];
            CONTINUE WHEN time_ms + here.costs_ms[arc]
                          >= coalesce(times_ms[places[64 * page_of[head >> 6] + (head & 63)]], within_ms);
            IF page_of[head >> 6] IS NULL THEN
                page_of[head >> 6] := cardinality(blocks) + 1;
                blocks[page_of[head >> 6]] := prao_internal.read_block(hierarchy_id, going_up, head >> 6);
            END IF;
            place := coalesce(places[64 * page_of[head >> 6] + (head & 63)], cardinality(ids) + 1);
            places[64 * page_of[head >> 6] + (head & 63)] := place;
            ids[place] := head;
            times_ms[place] := time_ms + here.costs_ms[arc];
            CONTINUE WHEN waiting[place];
            waiting[place] := true;
            queue[cardinality(queue) + 1] := place;
        END LOOP;
        EXIT WHEN taken = cardinality(queue);
        taken := taken + 1;
        place := queue[taken];
        waiting[place] := false;
        slot := ids[place] & 63;
        time_ms := times_ms[place];
        IF page_of[ids[place] >> 6] <> here_page THEN
            here_page := page_of[ids[place] >> 6];
            here := blocks[here_page];
        END IF;
    END LOOP;
END $$;

-- Where two searches of a hierarchy meet soonest.
CREATE FUNCTION prao_internal.meeting_ms(ups integer[], ups_ms float8[], downs integer[], downs_ms float8[]) RETURNS float8
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT coalesce(min(up.ms + down.ms), 'Infinity')
            FROM (SELECT unnest(ups), unnest(ups_ms)) up (id, ms)
            FULL JOIN (SELECT unnest(downs), unnest(downs_ms)) down (id, ms) USING (id));
END $$;
