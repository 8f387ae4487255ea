-- Where the loader looks: at the vertices, and along the edges. Records are joined into large values, since a row for
-- each would take longer to fetch than an hour takes to load. prao_db/forecasts/target.py reads them.

CREATE FUNCTION prao_internal.forecast_vertices() RETURNS SETOF bytea
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET work_mem = '128MB' AS $$
    SELECT string_agg(int8send(v.id) || int4send(p.key) || float8send(ST_X(v.geom)) || float8send(ST_Y(v.geom)), '')
    FROM prao.vertex v JOIN prao_internal.place p ON p.vertex = v.id GROUP BY p.key >> 20
$$;

-- At least those edges that are longer than this, with the bends that matter at that length.
CREATE FUNCTION prao_internal.forecast_edges(least_km float8) RETURNS TABLE (edges bytea, points bytea)
LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off SET work_mem = '128MB' AS $$
    SELECT string_agg(int8send(id) || int8send(source) || int8send(target) || int4send(ST_NPoints(line)), ''),
           string_agg(substr(ST_AsBinary(line, 'XDR'), 10), '')
    FROM (SELECT id, source, target, ST_Simplify(geom, least_km / 4 / 111.7, true) AS line FROM prao.edge
          WHERE ST_Length(geom) > least_km / 111.7 OFFSET 0) long
    GROUP BY id & 15
$$;
