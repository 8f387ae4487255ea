-- Frozen. A search or a replay, as the timed plan that the Python engine gives. prao_db/engine/plans/answers.py is its twin.

CREATE FUNCTION prao_internal.frozen_search(q prao_internal.query) RETURNS prao_internal.answer LANGUAGE plpgsql STABLE AS $$
DECLARE
    a prao_internal.answer;
    further prao_internal.query;
BEGIN
    IF prao_internal.options_lacked(q) <> '{}' THEN
        PERFORM prao_internal.refuse_new_rules(q);
    END IF;
    a := prao_internal.search_plpgsql(q);
    WHILE a.cause IS NOT NULL AND prao_internal.may_open_further(q, a.cause) LOOP
        further := prao_internal.opened_further(q, a.cause);
        EXIT WHEN further.opened IS NOT DISTINCT FROM q.opened;
        q := further;
        a := prao_internal.search_plpgsql(q);
        a.opened := q.opened;
        a.forced := q.forced;
    END LOOP;
    IF a.cause = 'timing' THEN
        a.hindrances := prao_internal.hindrances(q, a, (
            SELECT ARRAY[min(n), max(n)]::integer[] FROM unnest(a.risks) WITH ORDINALITY AS passage (risk, n)
            WHERE prao_internal.too_risky(risk, q.alpha)));
    ELSIF q.slack_us IS NOT NULL AND a.cause IS NULL AND a.edges <> '{}' THEN
        a := prao_internal.with_leeway(q, a);
    END IF;
    RETURN a;
END $$;

-- An edge that is gone, or closed in that direction, takes no time.
CREATE FUNCTION prao_internal.frozen_replay(q prao_internal.query, path prao_internal.path) RETURNS prao_internal.answer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    legs prao_internal.leg[];
    a prao_internal.answer;
BEGIN
    PERFORM prao_internal.refuse_new_rules(q);
    legs := ARRAY(
        SELECT (edge, path.forward[seq], (SELECT key FROM prao_internal.place WHERE vertex = tail),
                (SELECT key FROM prao_internal.place WHERE vertex = head), from_x, to_x, cost_us,
                soonest_us + greatest(q.start_us, max(until_us - soonest_us) OVER (ORDER BY seq)), (cost >= 0) IS NOT TRUE)::prao_internal.leg
        FROM (SELECT *, sum(cost_us + coalesce(path.waits_us[seq], least_us, 0)) OVER (ORDER BY seq) - cost_us AS soonest_us
              FROM prao_internal.passages(path.edges, path.forward, path.from_x, path.to_x) LEFT JOIN unnest(path.holds) USING (seq),
                   round(greatest(cost, 0) * 1e6) cost_us
              WHERE seq <= cardinality(path.edges)) unheld
        ORDER BY seq);
    a.status := 'optimal';
    a := prao_internal.with_legs(a, q, legs);
    IF (path.between_ends).source IS NOT NULL THEN
        a.opened := coalesce((prao_internal.frozen_search(path.between_ends)).opened, (path.between_ends).opened);
    END IF;
    a.hindrances := prao_internal.hindrances(q, a, ARRAY(
        SELECT n FROM generate_subscripts(a.edges, 1) n WHERE a.risks[n] > 0 OR a.waits_us[n] > 0));
    RETURN CASE WHEN q.slack_us IS NULL THEN a ELSE prao_internal.with_leeway(q, a) END;
END $$;
