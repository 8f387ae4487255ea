-- The places of a trip, by their keys: its ends, and what holds where a vehicle stands.

-- The vertices that a route starts from, and those that it ends from.
CREATE FUNCTION prao_internal.start_keys(q prao_internal.query) RETURNS integer[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(SELECT q.source WHERE q.source >= 0
             UNION SELECT CASE WHEN head >= 0 THEN head ELSE tail_key END FROM unnest(q.parts) WHERE tail = -1);

CREATE FUNCTION prao_internal.goal_keys(q prao_internal.query) RETURNS integer[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(SELECT q.target WHERE q.target >= 0 UNION SELECT tail_key FROM unnest(q.parts) WHERE head = -2);

CREATE FUNCTION prao_internal.vertex_with(vertex_key integer) RETURNS SETOF prao.vertex LANGUAGE sql STABLE AS $$
    SELECT * FROM prao.vertex WHERE id = (SELECT vertex FROM prao_internal.place WHERE key >> 6 = vertex_key >> 6 AND key = vertex_key)
$$;

-- The keywords that all the edges at a vertex have. A limit on one of them holds for a vehicle that stands there.
CREATE FUNCTION prao_internal.keywords_round(vertex_key integer) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT word FROM prao_internal.vertex_with(vertex_key) v, prao_internal.keywords_at(v.id) WHERE on_all);
END $$;

CREATE FUNCTION prao_internal.holds_at(lim prao_internal.weather_limit, vertex_key integer) RETURNS boolean
LANGUAGE sql STABLE RETURN lim.keyword IS NULL OR lim.keyword = ANY (prao_internal.keywords_round(vertex_key));

-- The closures that make a point a place not to be. One with a weekly schedule is only a ban on driving.
CREATE FUNCTION prao_internal.areas_round(point geometry, first_hour integer)
RETURNS TABLE (closure_id bigint, keyword text, cause text, spell int8multirange) LANGUAGE sql STABLE AS $$
    SELECT id, keyword, prao_internal.closure_name(c), prao_internal.dated_spell(during, first_hour)
    FROM prao_internal.closures_over(point) c WHERE weekly IS NULL
$$;

CREATE FUNCTION prao_internal.vertices_with(keys integer[]) RETURNS bigint[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT (SELECT vertex FROM prao_internal.place WHERE key >> 6 = wanted >> 6 AND key = wanted)
                 FROM unnest(keys) WITH ORDINALITY AS listed (wanted, n) ORDER BY n);
END $$;

CREATE FUNCTION prao_internal.head_of(arc_id bigint) RETURNS SETOF bigint LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN arc_id >= 0 THEN target ELSE source END FROM prao.edge WHERE id = prao_internal.edge_of(arc_id)
$$;
