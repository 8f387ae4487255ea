-- The blocked roads of one hour and the forbidden turns, for a GIS and as vector tiles.

-- The limits that a vehicle is over on an edge, in either direction.
CREATE FUNCTION prao_internal.limits_in_words(vehicle float8[], edge bigint) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT string_agg(DISTINCT words, ', ' ORDER BY words)
    FROM prao_internal.limits_broken(vehicle, edge, NULL),
         concat(detail, CASE forward WHEN true THEN ' going forward' WHEN false THEN ' going backward' END) words
$$;

CREATE FUNCTION prao_internal.blocked_roads(q prao_internal.query, within geometry) RETURNS SETOF prao.blocked_road
LANGUAGE plpgsql STABLE SET jit = off SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    box CONSTANT geometry := CASE WHEN within IS NOT NULL THEN prao_internal.in_lon_lat(within, 'within') END;
    among CONSTANT bigint[] := CASE WHEN box IS NOT NULL AND cardinality(q.limits) > 0
                                    THEN ARRAY(SELECT id FROM prao.edge WHERE geom && box) END;
    -- A margin reaches into the hours on either side, as far back as the forecast goes.
    reach CONSTANT integer := ceil(q.margin_us / 3.6e9);
    widened prao_internal.query := q;
BEGIN
    SELECT greatest(q.first_hour - reach, max(hours[1])) INTO widened.first_hour
    FROM unnest(q.limits) lim JOIN prao_internal.weather_window win ON win.id = lim.variable;
    PERFORM prao_internal.warn(q, q.warnings);
    PERFORM prao_internal.warn_of_gaps(q, 1);
    RETURN QUERY
    SELECT e.id, e.name, ('{keyword,area,vehicle,closure,weather,ends_only}'::text[])[blocked.rank],
           blocked.detail, blocked.risk, e.geom
    FROM (SELECT id, min(rank) AS rank, string_agg(detail, ', ' ORDER BY rank, detail) AS detail, max(risk) AS risk
          FROM (SELECT id, 1, word, NULL::float8 FROM prao.edge, prao_internal.avoided_words(keywords, q.avoid) word
                WHERE q.avoid <> '{}' AND prao_internal.is_avoided(keywords, q.avoid) AND (box IS NULL OR geom && box)
                UNION ALL
                SELECT unnest(q.area_edges), 2, 'avoid_area', NULL
                UNION ALL
                SELECT id, 3, words, NULL
                FROM prao.edge, prao_internal.limits_in_words(q.vehicle, id) words
                WHERE q.vehicle <> '{}' AND id IN (SELECT edge FROM prao.edge_limit) AND (box IS NULL OR geom && box)
                  AND words IS NOT NULL
                UNION ALL
                SELECT DISTINCT e.id, 4, prao_internal.closure_name(c), NULL::float8
                FROM prao_internal.bare_closures() c, LATERAL (
                    SELECT id, geom FROM prao.edge WHERE id = c.edge
                    UNION ALL
                    SELECT e.id, e.geom FROM prao_internal.closure_piece p JOIN prao.edge e ON ST_Intersects(p.piece, e.geom)
                    WHERE p.closure = c.id OFFSET 0) e
                WHERE prao_internal.closure_binds(c.id, c.keyword, q.avoid, q.sizes) AND (box IS NULL OR e.geom && box)
                  AND prao_internal.closed_spells(c, q.first_hour, -q.margin_us, 3.6e9 + q.margin_us)
                      && prao_internal.spell(-q.margin_us, 3.6e9 + q.margin_us)
                UNION ALL
                SELECT edge, 5, (q.limits[blocker]).label, max(risk)
                FROM prao_internal.weather_closures(widened, q.first_hour - widened.first_hour + 1 + reach, among)
                GROUP BY edge, blocker
                UNION ALL
                SELECT id, 6, word, NULL FROM prao.edge, unnest(keywords) word
                WHERE q.local_bitmap <> '{}' AND word = ANY (q.ends_only) AND (box IS NULL OR geom && box)
               ) causes (id, rank, detail, risk)
          GROUP BY id) blocked
    JOIN prao.edge e USING (id)
    WHERE box IS NULL OR e.geom && box
    ORDER BY e.id;
END $$;

CREATE OR REPLACE FUNCTION public.prao_blocked_roads(
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    valid_at timestamptz DEFAULT now(), cautious boolean DEFAULT false, avoid_area geometry DEFAULT NULL,
    within geometry DEFAULT NULL)
RETURNS SETOF prao.blocked_road LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.blocked_roads(
        prao_internal.conditions_at(avoid, avoid_weather, alpha, valid_at, cautious, avoid_area), within);
END $$;
COMMENT ON FUNCTION public.prao_blocked_roads IS
    'The edges that these obstacles and prao.closure close in the hour of valid_at, one row each. '
    '`within` keeps those in its bounding box.';

CREATE OR REPLACE FUNCTION public.prao_blocked_roads_with(
    options jsonb,
    avoid text[] DEFAULT '{}', avoid_weather text[] DEFAULT '{}', alpha float8 DEFAULT 0.5,
    valid_at timestamptz DEFAULT now(), cautious boolean DEFAULT false, avoid_area geometry DEFAULT NULL,
    within geometry DEFAULT NULL)
RETURNS SETOF prao.blocked_road LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN QUERY SELECT * FROM prao_internal.blocked_roads(
        prao_internal.conditions_at(avoid, avoid_weather, alpha, valid_at, cautious, avoid_area, options), within);
END $$;
COMMENT ON FUNCTION public.prao_blocked_roads_with IS
    'prao_blocked_roads, with the edges that the options vehicle, ends_only and margin close too.';

CREATE OR REPLACE FUNCTION public.prao_forbidden_turns(avoid text[] DEFAULT '{}', within geometry DEFAULT NULL)
RETURNS TABLE (id bigint, path bigint[], via bigint, keyword text, geom geometry(MultiLineString, 4326))
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    q CONSTANT prao_internal.query := prao_internal.conditions_at(avoid, NULL, 0.5, now(), false, NULL);
    box CONSTANT geometry := CASE WHEN within IS NOT NULL THEN prao_internal.in_lon_lat(within, 'within') END;
BEGIN
    PERFORM prao_internal.warn(q, q.warnings);
    RETURN QUERY
    SELECT r.id, r.path, r.via, r.keyword, (
        SELECT ST_Multi(ST_Collect(e.geom ORDER BY array_position(r.path, e.id))) FROM prao.edge e WHERE e.id = ANY (r.path))
    FROM prao.turn_restriction r JOIN prao.edge first ON first.id = r.path[1]
    WHERE prao_internal.binds(r.keyword, q.avoid) AND (box IS NULL OR first.geom && box)
    ORDER BY r.id;
END $$;
COMMENT ON FUNCTION public.prao_forbidden_turns IS
    'The turn restrictions that bind a query, with their edges'' lines. `within` keeps those that begin in its bounding box.';

-- Martin passes the URL's parameters as the fourth argument, and pg_tileserv passes the one named query.
CREATE OR REPLACE FUNCTION public.prao_blocked_tile(z integer, x integer, y integer, query json DEFAULT '{}')
RETURNS bytea LANGUAGE plpgsql STABLE SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    names CONSTANT text[] := '{avoid, avoid_weather, alpha, valid_at, cautious, avoid_area, vehicle, ends_only, margin}'::text[];
    bounds geometry;
BEGIN
    IF (CASE WHEN z BETWEEN 0 AND 30 THEN least(x, y) >= 0 AND greatest(x, y) < 1 << z END) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('there is no tile %s/%s/%s', z, x, y),
                                     'z runs from 0 to 30, and x and y from 0 to 2^z - 1.');
    END IF;
    -- A misspelt parameter would draw a clear map. A leading underscore is left for cache-busting.
    PERFORM prao_internal.refuse(format('there is no tile parameter %L', name),
                                 'The parameters are ' || array_to_string(names, ', ') || '.')
    FROM json_object_keys(query) name WHERE name <> ALL (names) AND left(name, 1) <> '_';
    bounds := ST_TileEnvelope(z, x, y);
    RETURN (
        SELECT ST_AsMVT(feature, 'blocked_roads', 4096, 'geom')
        FROM (SELECT edge, name, cause, detail, risk, ST_AsMVTGeom(ST_Transform(geom, 3857), bounds, 4096, 64) AS geom
              FROM prao_internal.blocked_roads(prao_internal.conditions_at(
                  prao_internal.typed_list(query ->> 'avoid'), prao_internal.typed_list(query ->> 'avoid_weather'),
                  coalesce((query ->> 'alpha')::float8, 0.5), coalesce((query ->> 'valid_at')::timestamptz, now()),
                  coalesce((query ->> 'cautious')::boolean, false), prao_internal.as_geometry(query ->> 'avoid_area'),
                  jsonb_build_object('vehicle', coalesce((query ->> 'vehicle')::jsonb, '{}'),
                                     'ends_only', prao_internal.typed_list(query ->> 'ends_only'),
                                     'margin', coalesce(query ->> 'margin', '0'))),
                  ST_ClipByBox2D(ST_Expand(ST_Transform(bounds, 4326), 360.0 / 64 / (1 << z)),
                                 ST_MakeEnvelope(-180, -86, 180, 86, 4326)))) feature
        WHERE geom IS NOT NULL);
END $$;
COMMENT ON FUNCTION public.prao_blocked_tile IS
    'prao_blocked_roads as a vector tile for Martin or pg_tileserv, with its arguments as the keys of query.';
