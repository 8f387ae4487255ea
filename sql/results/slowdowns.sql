-- Where a plan is slowed, by what, and for how long.

-- A list with an object for each cause and run of steps that it slows on one road, with no stop between.
CREATE FUNCTION prao_internal.slowdowns(q prao_internal.query, a prao_internal.answer, steps prao.step[]) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
DECLARE
    names text[];
    stops_before bigint[];
BEGIN
    SELECT array_agg(name ORDER BY seq), array_agg(stops ORDER BY seq) INTO names, stops_before
    FROM (SELECT seq, name, count(*) FILTER (WHERE wait_s > 0) OVER (ORDER BY seq) AS stops FROM unnest(steps)) listed;
    RETURN (
        SELECT jsonb_agg(jsonb_build_object(
                   'first_seq', first_seq, 'last_seq', last_seq, 'name', name, 'lost_s', round(lost::numeric / 1000000, 3),
                   'cause', CASE cause WHEN -1 THEN 'top speed' WHEN 0 THEN 'traffic' ELSE (q.slow_limits[cause]).label END)
               ORDER BY first_seq, cause)
        FROM (SELECT cause, name, min(seq) AS first_seq, max(seq) AS last_seq, sum(lost) AS lost
              FROM (SELECT seq, cause, lost, names[seq] AS name, stops_before[seq] AS stops,
                           seq - row_number() OVER (PARTITION BY cause, names[seq] ORDER BY seq) AS run
                    FROM unnest(a.slowed_steps, a.slowed_by, a.lost_us) AS slowed (seq, cause, lost)) numbered
              GROUP BY cause, name, run, stops) runs);
END $$;
