-- The search loop of the plpgsql engine. prao_db/engine/search.py is its twin.

-- One arc of a path. `riskless` says that the leaves it joins were known to have risk 0 when it was driven.
CREATE TYPE prao_internal.leg AS (
    edge bigint, forward boolean, tail_key integer, head_key integer, from_x float8, to_x float8, cost_us float8,
    enter_us float8, riskless boolean
);

-- No route arrives before floor_us, as far as this search can tell. arrive_us is Infinity when it found none.
CREATE TYPE prao_internal.outcome AS (legs prao_internal.leg[], arrive_us float8, floor_us float8, counts bigint[]);

-- A* over labels, in one of four modes:
--   greedy   one label for each vertex, and no stops
--   relaxed  one label for each vertex, and stops anywhere
--   stops    one label for each vertex and hour, and stops where they are allowed
--   paths    every path that visits no vertex twice, until the labels run out
-- Only arrivals before before_us count. It is one function because a call would copy its arrays.
--
-- A heap's sifting would be half of all statements run, so labels queue in buckets about 0.3% wide.
-- A vertex taken slightly out of turn is labelled again, and the answer is the same.
CREATE FUNCTION prao_internal.explore(q prao_internal.query, mode text, before_us float8, enough_us float8 DEFAULT 0)
RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    never CONSTANT float8 := 'Infinity'::float8;
    one_label CONSTANT boolean := mode IN ('greedy', 'relaxed');
    stopping CONSTANT boolean := mode IN ('relaxed', 'stops');
    weather CONSTANT boolean := cardinality(q.limits) > 0;
    avoid CONSTANT bigint[] := q.avoid_bitmap;
    avoiding CONSTANT boolean := cardinality(avoid) > 0;
    closed CONSTANT bigint[] := CASE WHEN q.split_edges = '{}' THEN q.area_edges
                                     ELSE ARRAY(SELECT unnest(q.area_edges || q.split_edges) ORDER BY 1) END;
    closing CONSTANT boolean := cardinality(closed) > 0;
    part_tails CONSTANT integer[] := CASE WHEN q.parts <> '{}' THEN ARRAY(SELECT tail FROM unnest(q.parts)) END;
    goal_leaves CONSTANT integer[] := CASE WHEN q.target >= 0 THEN ARRAY[q.target >> 6]
                                           ELSE ARRAY(SELECT tail >> 6 FROM unnest(q.parts) WHERE head = -2) END;
    target CONSTANT integer := q.target;
    horizon CONSTANT integer := q.horizon;
    cutoff_us float8 := CASE WHEN 'edge_time' = ANY (q.disabled) THEN never ELSE before_us END;
    checkpoint integer := CASE mode WHEN 'paths' THEN q.max_labels
                                    WHEN 'stops' THEN (prao_internal.ceiling()).max_labels ELSE 8192 END;
    walked record;
    width integer; picks integer[]; goals float8[]; potentials integer[];
    -- Leaves by the order of first touch. Visit 1 stands for the mid-edge ends, and 0 for a pruned leaf.
    visits prao_internal.visit[] := ARRAY[NULL::prao_internal.visit]; visit_of integer[];
    here prao_internal.visit;
    here_leaf integer := -1; here_visit integer := 1; visit integer; node prao_internal.node;
    -- By vertex, at 64 * visit + slot.
    earliest float8[]; bounds float8[]; newest integer[];
    -- By visit and hour, at 4 * visit + hour % 4.
    outlook_hours integer[]; calms bigint[]; shuts boolean[]; risklesses boolean[]; outlook record;
    -- By label. An arc above 0 is in the parent's leaf, one below 0 is a part, and 0 is standing still.
    keys integer[] := ARRAY[-3]; times float8[] := ARRAY[q.start_us]; parents integer[] := ARRAY[0];
    arcs integer[] := ARRAY[0]; older integer[]; sure boolean[]; labels integer := 1;
    estimates float8[] := ARRAY[q.start_us]; behind integer[];
    -- By bucket. They are measured from least_us, the source's estimate.
    fronts integer[] := ARRAY[1]; backs integer[] := ARRAY[1]; current integer := 1; bucket integer; least_us float8;
    size integer := 1; largest integer := 1;
    label integer; other integer; found_label integer; key integer; now_us float8; hour integer; estimate float8;
    last_arc integer; last_part integer; part prao_internal.part; head integer; spot integer; cost_us float8;
    arrive_us float8; until_us float8; resume_us float8; floor_us float8 := never;
    tail_calm boolean; tail_memo integer; memo integer; legs prao_internal.leg[] := '{}'::prao_internal.leg[];
    -- In the order of prao_internal.stats.
    counts bigint[] := array_fill(0::bigint, '{13}');
BEGIN
    IF q.blockage IS NOT NULL THEN
        RETURN ROW(legs, never, never, counts);
    END IF;
    SELECT * INTO width, picks, goals FROM prao_internal.aim(q);
    -- Label 1 is at no vertex. It reaches the source like any head, which loads the source's leaf.
    WHILE size > 0 AND before_us > enough_us LOOP
        label := fronts[current];
        WHILE label IS NULL LOOP
            current := current + 1;
            label := fronts[current];
        END LOOP;
        IF labels > checkpoint THEN
            IF NOT one_label THEN
                floor_us := estimates[label];
                WHILE label IS NOT NULL LOOP
                    floor_us := least(floor_us, estimates[label]);
                    label := behind[label];
                END LOOP;
                EXIT;
            END IF;
            -- Only a search that has grown this long is worth the price of the traversal.
            checkpoint := NULL;
            IF before_us = never AND q.parts = '{}' AND 'traversal' <> ALL (q.disabled) THEN
                walked := prao_internal.traverse(q);
                counts[13] := walked.queue;
                floor_us := CASE WHEN walked.cut_off THEN never ELSE floor_us END;
                EXIT WHEN walked.cut_off;
            END IF;
        END IF;
        fronts[current] := behind[label];
        size := size - 1;
        IF estimates[label] >= cutoff_us THEN
            EXIT WHEN behind[label] IS NULL;
            CONTINUE;
        END IF;

        key := keys[label];
        now_us := times[label];
        IF key >> 6 <> here_leaf THEN
            here_leaf := key >> 6;
            here_visit := CASE WHEN key < 0 THEN 1 ELSE visit_of[here_leaf] END;
            here := visits[here_visit];
        END IF;
        CONTINUE WHEN one_label AND now_us > earliest[64 * here_visit + (key & 63)] AND arcs[label] <> 0;
        last_arc := coalesce(here.first_arc[(key & 63) + 2], 0);
        last_part := last_arc + CASE WHEN key = ANY (part_tails) THEN cardinality(part_tails) ELSE 0 END;
        IF weather THEN
            hour := least(floor(now_us / 3.6e9), horizon);
            tail_memo := 4 * here_visit + hour % 4;
            IF key >= 0 AND outlook_hours[tail_memo] IS DISTINCT FROM hour THEN
                outlook := prao_internal.leaf_outlook(q, here_leaf, hour);
                outlook_hours[tail_memo] := hour; calms[tail_memo] := outlook.calm;
                shuts[tail_memo] := outlook.shut; risklesses[tail_memo] := outlook.riskless;
                counts[1] := counts[1] + 1;
            END IF;
            tail_calm := (calms[tail_memo] >> (key & 63)) & 1 = 1;
            resume_us := CASE WHEN mode = 'stops' AND hour < horizon THEN (hour + 1) * 3.6e9 ELSE never END;
        END IF;

        FOR arc IN coalesce(here.first_arc[(key & 63) + 1], 0) + 1 .. last_part + (stopping OR label = 1)::integer LOOP
            IF arc <= last_arc THEN
                head := here.heads[arc];
                cost_us := here.costs_us[arc];
                CONTINUE WHEN head >> 6 = here_leaf AND one_label
                    AND earliest[64 * here_visit + (head & 63)] <= now_us + cost_us;
                IF avoiding
                    AND prao_internal.overlap(here.bitmaps[(arc - 1) * here.words + 1 : arc * here.words], avoid) THEN
                    counts[6] := counts[6] + 1;
                    CONTINUE;
                ELSIF closing AND closed[width_bucket(here.edges[arc], closed)] = here.edges[arc] THEN
                    counts[7] := counts[7] + (here.edges[arc] <> ALL (q.split_edges))::integer;
                    CONTINUE;
                END IF;
            ELSIF arc <= last_part THEN
                part := q.parts[arc - last_arc];
                CONTINUE WHEN part.tail <> key OR part.by_keyword AND avoiding OR part.by_area AND q.area_edges <> '{}';
                head := part.head;
                cost_us := part.cost_us;
            ELSIF label = 1 THEN
                head := q.source;
                cost_us := 0;
            ELSE
                CONTINUE WHEN (resume_us < never) IS NOT TRUE OR mode = 'stops' AND key <> q.source
                    AND resume_us = (hour + 1) * 3.6e9 AND prao_internal.forbids_standing(q, key, hour + 1) IS NOT NULL;
                head := key;
                cost_us := resume_us - now_us;
            END IF;
            arrive_us := now_us + cost_us;

            visit := CASE WHEN head < 0 THEN 1 ELSE visit_of[head >> 6] END;
            IF visit IS NULL THEN
                IF (avoiding OR cutoff_us < never) AND label > 1 AND head >> 6 <> ALL (goal_leaves) THEN
                    SELECT * INTO node FROM prao_internal.node WHERE level = 0 AND ordinal = head >> 6;
                    counts[1] := counts[1] + 1;
                    IF prao_internal.overlap(node.shared_bitmap, avoid) AND 'node_keyword' <> ALL (q.disabled) THEN
                        visit_of[head >> 6] := 0;
                        counts[3] := counts[3] + 1;
                        CONTINUE;
                    ELSIF cutoff_us < never AND 'node_time' <> ALL (q.disabled) AND arrive_us + greatest(node.least_us, (
                        SELECT max(lowest[picks[n]] - goals[n]) * 1000 FROM prao_internal.potential, generate_series(1, 8) n
                        WHERE leaf = head >> 6)) >= cutoff_us THEN
                        counts[5] := counts[5] + 1;
                        CONTINUE;
                    END IF;
                END IF;
                visit := cardinality(visits) + 1;
                visits[visit] := prao_internal.read_leaf(head >> 6);
                visit_of[head >> 6] := visit;
            END IF;
            CONTINUE WHEN visit = 0;
            spot := 64 * visit + (head & 63);
            IF bounds[spot] IS NULL THEN
                other := (head & 63) * width;
                potentials := CASE WHEN visit = here_visit THEN here.potentials[other + 1 : other + width]
                                   ELSE (visits[visit]).potentials[other + 1 : other + width] END;
                bounds[spot] := 1000 * greatest(0,
                    potentials[picks[1]] - goals[1], potentials[picks[2]] - goals[2], potentials[picks[3]] - goals[3],
                    potentials[picks[4]] - goals[4], potentials[picks[5]] - goals[5], potentials[picks[6]] - goals[6],
                    potentials[picks[7]] - goals[7], potentials[picks[8]] - goals[8]);
            END IF;
            estimate := arrive_us + bounds[spot];
            IF estimate >= cutoff_us THEN
                counts[9] := counts[9] + 1;
                CONTINUE;
            END IF;

            IF one_label THEN
                CONTINUE WHEN earliest[spot] <= arrive_us AND arc <= last_part;
            ELSIF mode = 'paths' THEN
                -- No label older than the vertex's first can be at it, which keeps this walk short.
                other := label;
                WHILE other > 0 AND times[other] >= earliest[spot] AND keys[other] <> head LOOP
                    other := parents[other];
                END LOOP;
                CONTINUE WHEN keys[other] = head;
            ELSIF head = q.source AND arc <= last_part THEN
                -- Coming back to the start gains nothing on staying there.
                CONTINUE;
            ELSIF arc <= last_part OR floor(arrive_us / 3.6e9) > hour THEN
                other := newest[spot];
                WHILE other > 0 AND NOT (times[other] <= arrive_us
                    AND least(floor(times[other] / 3.6e9), horizon) = least(floor(arrive_us / 3.6e9), horizon)) LOOP
                    other := older[other];
                END LOOP;
                CONTINUE WHEN other > 0;
            END IF;

            IF weather AND arc <= last_part THEN
                memo := 4 * visit + hour % 4;
                IF head >= 0 AND outlook_hours[memo] IS DISTINCT FROM hour THEN
                    outlook := prao_internal.leaf_outlook(q, head >> 6, hour);
                    outlook_hours[memo] := hour; calms[memo] := outlook.calm;
                    shuts[memo] := outlook.shut; risklesses[memo] := outlook.riskless;
                    counts[1] := counts[1] + 1;
                END IF;
                IF arrive_us < (hour + 1) * 3.6e9::float8 AND tail_calm AND (calms[memo] >> (head & 63)) & 1 = 1 THEN
                    sure[labels + 1] := risklesses[memo] AND risklesses[tail_memo];
                ELSE
                    sure[labels + 1] := false;
                    IF shuts[memo] AND arrive_us < (hour + 1) * 3.6e9::float8 THEN
                        until_us := (hour + 1) * 3.6e9::float8 - cost_us + CASE hour WHEN horizon THEN never ELSE 0 END;
                        counts[4] := counts[4] + 1;
                    ELSE
                        until_us := (CASE WHEN arc <= last_arc
                            THEN prao_internal.expose(q, key, head, 0, 1, cost_us, now_us)
                            ELSE prao_internal.expose(q, part.tail_key, part.head_key, part.from_x, part.to_x,
                                                      cost_us, now_us) END).blocked_until_us;
                        counts[8] := counts[8] + (until_us IS NOT NULL)::integer;
                        counts[12] := counts[12] + 1;
                    END IF;
                    IF until_us IS NOT NULL THEN
                        resume_us := least(resume_us, until_us);
                        IF mode = 'greedy' AND until_us + cost_us < coalesce(earliest[spot], never) THEN
                            floor_us := least(floor_us, until_us + cost_us + bounds[spot]);
                        END IF;
                        CONTINUE;
                    END IF;
                END IF;
            END IF;

            labels := labels + 1;
            keys[labels] := head; times[labels] := arrive_us; parents[labels] := label;
            arcs[labels] := CASE WHEN arc <= last_arc THEN arc WHEN arc <= last_part THEN last_arc - arc ELSE 0 END;
            earliest[spot] := least(earliest[spot], arrive_us);
            IF mode = 'stops' THEN
                older[labels] := newest[spot]; newest[spot] := labels;
            END IF;
            IF head = target THEN
                IF arrive_us < before_us THEN
                    found_label := labels;
                    before_us := arrive_us;
                    cutoff_us := CASE WHEN 'edge_time' = ANY (q.disabled) AND mode = 'paths' THEN never ELSE arrive_us END;
                END IF;
                CONTINUE;
            END IF;
            estimates[labels] := estimate;
            least_us := coalesce(least_us, estimate);
            bucket := greatest(current, 300 * ln(greatest(estimate - least_us, 0) / 3e8 + 1));
            IF fronts[bucket] IS NULL THEN
                fronts[bucket] := labels;
            ELSE
                behind[backs[bucket]] := labels;
            END IF;
            backs[bucket] := labels;
            size := size + 1;
            largest := greatest(largest, size);
        END LOOP;
    END LOOP;

    label := found_label;
    WHILE label > 1 LOOP
        other := parents[label];
        IF arcs[label] > 0 THEN
            IF keys[other] >> 6 <> here_leaf THEN
                here_leaf := keys[other] >> 6;
                here := visits[visit_of[here_leaf]];
            END IF;
            legs[-cardinality(legs)] := ROW(here.edges[arcs[label]], here.forward[arcs[label]], keys[other], keys[label],
                                            0, 1, here.costs_us[arcs[label]], times[other], sure[label]);
        ELSIF arcs[label] < 0 THEN
            part := q.parts[-arcs[label]];
            legs[-cardinality(legs)] := ROW(part.edge, part.forward, part.tail_key, part.head_key, part.from_x,
                                            part.to_x, part.cost_us, times[other], false);
        END IF;
        label := other;
    END LOOP;
    counts[2] := cardinality(visits) - 1;
    counts[10] := largest;
    counts[11] := labels - 1;
    RETURN ROW(legs[:], coalesce(times[found_label], never), least(floor_us, before_us), counts);
END $$;
