-- A search from a source to everywhere. prao_db/engine/flood.py is its twin.

-- Without stops it keeps one label for each state, and so may overlook a route that gains by being late.
CREATE FUNCTION prao_internal.flood(q prao_internal.query, before_us float8) RETURNS prao_internal.tree
LANGUAGE plpgsql STABLE SET extra_float_digits = 3 AS $$
DECLARE
    most_labels CONSTANT integer := least(5000000, (prao_internal.ceiling()).max_labels);
    outcome prao_internal.outcome;
    tree prao_internal.tree;
BEGIN
    q.flooding := true;
    q.disabled := '{}';
    tree := jsonb_populate_record(tree, prao_internal.work_in_python(
        q, 'flood', json_build_object('q', q, 'before_us', before_us, 'most_labels', most_labels), 'minutes'));
    IF tree.finished IS NULL THEN
        outcome := CASE WHEN q.wait AND prao_internal.is_timed(q)
            THEN prao_internal.earliest_by_spans(q, NULL, before_us, -1, 'soonest', most_labels, NULL, prao_internal.no_counts())
            ELSE prao_internal.earliest_arrival(q, NULL, false, before_us, -1, NULL, most_labels, prao_internal.no_counts()) END;
        tree := outcome.tree;
        tree.finished := outcome.finished;
        tree.overlooked := outcome.floor_us < before_us;
    END IF;
    IF NOT tree.finished THEN
        PERFORM prao_internal.refuse(format('the reach needs more than %s labels, which is the limit', most_labels),
                                     'Allow less time.', '54000');
    END IF;
    RETURN tree;
END $$;
