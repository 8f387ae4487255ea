-- A* with one label for each state: the greedy search or, when `stopping`, the relaxed one that may stop anywhere.
-- It looks for an arrival before before_us, and is content with one by enough_us.
-- prao_db/engine/search.py, with the rules Greedy and Relaxed, is its twin.
CREATE FUNCTION prao_internal.earliest_arrival(
    q prao_internal.query, aim prao_internal.aim, stopping boolean, before_us float8, enough_us float8,
    counts prao_internal.counts)
RETURNS prao_internal.outcome LANGUAGE plpgsql STABLE AS $$
DECLARE
    barring CONSTANT boolean := q.avoid_bitmap <> '{}' OR q.area_edges <> '{}';
    timed CONSTANT boolean := cardinality(q.limits) > 0;
    -- Leaves by the order of first touch, and their outlooks at 4 * visit + hour % 4.
    visits prao_internal.visit[] := ARRAY[prao_internal.read_leaf(q, q.source >> 6)];
    visit_of integer[] := array_fill(1, '{1}', ARRAY[q.source >> 6]);
    outlooks prao_internal.outlook[];
    -- By state, at its spot: 64 * visit + slot.
    earliest float8[] := array_fill(q.start_us, '{1}', ARRAY[64 + (q.source & 63)]); bounds float8[];
    -- By label.
    states integer[] := ARRAY[q.source]; times float8[] := ARRAY[q.start_us]; estimates float8[] := times;
    parents integer[] := '{0}'::integer[]; arcs integer[] := parents; behind integer[];
    riskless boolean[];
    -- By bucket of the queue.
    fronts integer[] := '{1}'::integer[]; backs integer[] := fronts; current integer := 1; least_us float8;
    labels integer := 1; queued integer := 1; best integer; floor_us float8 := 'Infinity'::float8;
    checkpoint integer := 8192; walked record;
    -- The label in hand, and the arc.
    label integer; state integer; now_us float8; hour integer; here prao_internal.visit; here_visit integer := 0;
    at_tail prao_internal.outlook; at_head prao_internal.outlook;
    head integer; visit integer; spot integer; arrive_us float8; opens_us float8; bucket integer; potentials integer[];
BEGIN
    WHILE queued > 0 AND before_us > enough_us LOOP
        -- Only a search that has grown this long is worth the price of the traversal.
        IF labels > checkpoint AND before_us = 'Infinity' THEN
            checkpoint := NULL;
            walked := prao_internal.traverse(q);
            counts.max_queue := walked.queue;
            floor_us := CASE WHEN walked.cut_off THEN before_us ELSE floor_us END;
            EXIT WHEN walked.cut_off;
        END IF;
        WHILE fronts[current] IS NULL LOOP
            current := current + 1;
        END LOOP;
        label := fronts[current];
        fronts[current] := behind[label];
        queued := queued - 1;
        state := states[label];
        now_us := times[label];
        CONTINUE WHEN estimates[label] >= before_us OR now_us > earliest[64 * visit_of[state >> 6] + (state & 63)];
        IF visit_of[state >> 6] <> here_visit THEN
            here_visit := visit_of[state >> 6];
            here := visits[here_visit];
        END IF;
        IF timed THEN
            hour := least(floor(now_us / 3.6e9), q.horizon);
            at_tail := outlooks[4 * here_visit + hour % 4];
            IF at_tail.hour IS DISTINCT FROM hour THEN
                at_tail := prao_internal.leaf_outlook(q, state >> 6, hour);
                outlooks[4 * here_visit + hour % 4] := at_tail;
                counts.nodes_read := counts.nodes_read + 1;
            END IF;
        END IF;

        FOR arc IN here.first_arc[(state & 63) + 1] + 1 .. here.first_arc[(state & 63) + 2] LOOP
            head := here.heads[arc];
            arrive_us := now_us + here.costs_us[arc];
            CONTINUE WHEN earliest[64 * visit_of[head >> 6] + (head & 63)] <= arrive_us;
            IF barring AND prao_internal.has_keyword(here.bitmaps, here.words, arc, q.avoid_bitmap) THEN
                counts.keyword_edges := counts.keyword_edges + 1;
                CONTINUE;
            ELSIF barring AND prao_internal.among(here.edges[arc], q.area_edges) THEN
                counts.area_edges := counts.area_edges + 1;
                CONTINUE;
            END IF;
            visit := visit_of[head >> 6];
            IF visit IS NULL THEN
                visit := cardinality(visits) + 1;
                visits[visit] := prao_internal.read_leaf(q, head >> 6);
                visit_of[head >> 6] := visit;
            END IF;
            spot := 64 * visit + (head & 63);
            IF bounds[spot] IS NULL THEN
                potentials := (visits[visit]).potentials[(head & 63) * aim.width + 1 : ((head & 63) + 1) * aim.width];
                bounds[spot] := prao_internal.pivot_bound(potentials, aim.picks, aim.goals);
            END IF;
            IF arrive_us + bounds[spot] >= before_us AND 'edge_time' <> ALL (q.disabled) THEN
                counts.time_edges := counts.time_edges + 1;
                CONTINUE;
            END IF;

            opens_us := NULL;
            IF timed THEN
                at_head := outlooks[4 * visit + hour % 4];
                IF at_head.hour IS DISTINCT FROM hour THEN
                    at_head := prao_internal.leaf_outlook(q, head >> 6, hour);
                    outlooks[4 * visit + hour % 4] := at_head;
                    counts.nodes_read := counts.nodes_read + 1;
                END IF;
                IF prao_internal.plainly_open(at_tail.calm, state, at_head.calm, head, hour, arrive_us) THEN
                    riskless[labels + 1] := at_tail.riskless AND at_head.riskless;
                ELSE
                    riskless[labels + 1] := false;
                    counts.risk_tests := counts.risk_tests + 1;
                    opens_us := prao_internal.closed_until(
                        q, state, head, here.parts[arc], here.costs_us[arc], now_us, at_head.shut,
                        try_until_us => CASE WHEN stopping
                            THEN least(earliest[spot], before_us - bounds[spot]) - here.costs_us[arc] END);
                END IF;
                IF opens_us IS NOT NULL THEN
                    counts.weather_edges := counts.weather_edges + 1;
                    arrive_us := opens_us + here.costs_us[arc];
                    CONTINUE WHEN arrive_us >= least(earliest[spot], before_us - bounds[spot]);
                    IF NOT stopping THEN
                        -- Arriving later might have paid. This is the most that it could.
                        floor_us := least(floor_us, arrive_us + bounds[spot]);
                        CONTINUE;
                    END IF;
                END IF;
            END IF;

            labels := labels + 1;
            states[labels] := head; times[labels] := arrive_us; parents[labels] := label; arcs[labels] := arc;
            earliest[spot] := arrive_us;
            IF head = q.target THEN
                best := CASE WHEN arrive_us < before_us THEN labels ELSE best END;
                before_us := least(before_us, arrive_us);
                CONTINUE;
            END IF;
            estimates[labels] := arrive_us + bounds[spot];
            least_us := coalesce(least_us, estimates[labels]);
            bucket := greatest(current, prao_internal.bucket(estimates[labels] - least_us));
            behind[CASE WHEN fronts[bucket] IS NULL THEN 0 ELSE backs[bucket] END] := labels;
            fronts[bucket] := coalesce(fronts[bucket], labels);
            backs[bucket] := labels;
            queued := queued + 1;
        END LOOP;
        counts.max_heap := greatest(counts.max_heap, queued);
    END LOOP;
    counts.leaves_read := counts.leaves_read + cardinality(visits);
    counts.labels := counts.labels + labels;
    RETURN ROW(prao_internal.legs_to(best, q, visits, visit_of, states, times, parents, arcs, riskless),
               coalesce(times[best], 'Infinity'), least(floor_us, before_us), counts);
END $$;
