-- The things that an engine does. Each goes to the Python engine if it is at hand, and else to the frozen one.

CREATE FUNCTION prao_internal.do_without_python(q prao_internal.query, reason text) RETURNS void
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF q.engine = 'python' THEN
        PERFORM prao_internal.refuse('the python engine cannot run: ' || reason,
                                     'Use the engine auto or plpgsql, or the Python API.', '0A000');
    END IF;
END $$;

-- It replays the path if there is one, and else searches.
CREATE FUNCTION prao_internal.answer_to(q prao_internal.query, path prao_internal.path) RETURNS prao_internal.answer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    a prao_internal.answer;
BEGIN
    IF q.engine <> 'plpgsql' THEN
        a := prao_internal.try_python(q, path);
        IF a.status <> 'unavailable' THEN
            RETURN a;
        END IF;
        PERFORM prao_internal.do_without_python(q, a.reason);
    END IF;
    IF path.edges IS NULL THEN
        RETURN prao_internal.frozen_search(q);
    END IF;
    RETURN prao_internal.frozen_replay(q, path);
END $$;

CREATE FUNCTION prao_internal.search(q prao_internal.query) RETURNS prao_internal.answer LANGUAGE sql STABLE
RETURN prao_internal.answer_to(q, NULL);

CREATE FUNCTION prao_internal.replay(q prao_internal.query, path prao_internal.path) RETURNS prao_internal.answer
LANGUAGE sql STABLE RETURN prao_internal.answer_to(q, path);

CREATE FUNCTION prao_internal.has_python(q prao_internal.query) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    a prao_internal.answer;
BEGIN
    IF q.engine <> 'plpgsql' THEN
        a := prao_internal.try_python(NULL, NULL);
    END IF;
    IF a.status = 'unavailable' THEN
        PERFORM prao_internal.do_without_python(q, a.reason);
    END IF;
    RETURN (a.status = 'available') IS TRUE;
END $$;

CREATE FUNCTION prao_internal.search_matrix(plan prao_internal.matrix_plan) RETURNS prao_internal.cells
LANGUAGE plpgsql STABLE SET extra_float_digits = 3 AS $$
BEGIN
    IF prao_internal.has_python(plan.q) THEN
        RETURN json_populate_record(NULL::prao_internal.cells, prao_internal.work_python('matrix', to_json(plan)::text)::json);
    END IF;
    PERFORM prao_internal.warn(plan.q, prao_internal.ignored_traffic(plan.q, 'plpgsql'));
    RETURN prao_internal.frozen_matrix(plan);
END $$;

CREATE FUNCTION prao_internal.search_reach(plan prao_internal.reach_plan) RETURNS prao_internal.reached
LANGUAGE plpgsql STABLE SET extra_float_digits = 3 AS $$
BEGIN
    IF (plan.sources[1]).blocked THEN
        RETURN NULL;
    ELSIF prao_internal.has_python(plan.q) THEN
        RETURN json_populate_record(NULL::prao_internal.reached, prao_internal.work_python('reach', to_json(plan)::text)::json);
    END IF;
    PERFORM prao_internal.warn(plan.q, prao_internal.ignored_traffic(plan.q, 'plpgsql'));
    RETURN prao_internal.frozen_reach(plan);
END $$;

CREATE TYPE prao_internal.alternatives_plan AS (q prao_internal.query, most integer);

-- A list of answers.
CREATE FUNCTION prao_internal.search_alternatives(plan prao_internal.alternatives_plan) RETURNS json
LANGUAGE plpgsql STABLE SET extra_float_digits = 3 AS $$
BEGIN
    IF NOT prao_internal.has_python(plan.q) THEN
        PERFORM prao_internal.refuse_rule('alternatives');
    END IF;
    RETURN prao_internal.work_python('alternatives', to_json(plan)::text)::json;
END $$;
