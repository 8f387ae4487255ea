-- Everything that forbids a replayed plan: what the engine found in time, and the rules that hold at all times.

CREATE FUNCTION prao_internal.obstacles(q prao_internal.query, a prao_internal.answer) RETURNS SETOF prao.obstacle
LANGUAGE plpgsql STABLE AS $$
DECLARE
    hindrances CONSTANT prao_internal.hindrance[] := a.hindrances;
    broken prao_internal.broken_rule[];
    found_at integer[];
    p record;
    o prao.obstacle;
BEGIN
    q.opened := coalesce(a.opened, q.opened);
    broken := ARRAY(SELECT b FROM prao_internal.broken_rules(q, a.edges, a.forward, a.from_x, a.to_x, a.engine) b);
    IF q.heading IS NOT NULL AND a.from_x > 0 THEN
        broken := broken || ARRAY(
            SELECT (1, 'heading', format('not within 60 degrees of %s', q.heading))::prao_internal.broken_rule
            FROM prao.edge WHERE id = a.edges[1] AND NOT prao_internal.fits_heading(q.heading, geom, a.forward[1], a.from_x));
    END IF;
    found_at := ARRAY(SELECT seq FROM unnest(broken) UNION SELECT seq FROM unnest(hindrances));
    FOR p IN SELECT * FROM (SELECT *, coalesce(tail = lag(head) OVER (ORDER BY seq), true) AS joined
                            FROM prao_internal.passages(a.edges, a.forward, a.from_x, a.to_x)) listed
             WHERE seq <= cardinality(a.edges) AND (
                 cost >= 0 AND joined AND seq <> ALL (found_at) AND NOT prao_internal.is_avoided(keywords, q.avoid)
                 AND prao_internal.among(edge, q.area_edges) IS NOT TRUE) IS NOT TRUE
             ORDER BY seq
    LOOP
        o := ROW(p.seq, CASE WHEN p.from_x > 0 THEN -1 ELSE p.tail END, p.edge, p.name,
                 prao_internal.moment(q.first_hour, a.enters_us[p.seq]), NULL, NULL, NULL, NULL, NULL, p.geom);
        IF NOT p.known OR NOT p.joined OR p.cost < 0 THEN
            o.cause := 'closed';
            o.detail := CASE WHEN NOT p.known THEN 'no longer in prao.edge'
                             WHEN NOT p.joined THEN 'does not join the edge before it'
                             ELSE 'closed in this direction' END;
            RETURN NEXT o;
            CONTINUE;
        END IF;
        FOR o.cause, o.detail, o.risk, o.until IN
            SELECT 'keyword', word, NULL::float8, NULL::timestamptz FROM prao_internal.avoided_words(p.keywords, q.avoid) word
            UNION ALL
            SELECT 'area', 'avoid_area', NULL, NULL WHERE prao_internal.among(p.edge, q.area_edges)
            UNION ALL
            SELECT cause, detail, NULL, NULL FROM unnest(broken) WHERE seq = p.seq
            UNION ALL
            SELECT cause, detail, risk, prao_internal.moment(q.first_hour, until_us) FROM unnest(hindrances) WHERE seq = p.seq
            ORDER BY 1, 2
        LOOP
            RETURN NEXT o;
        END LOOP;
    END LOOP;
END $$;
