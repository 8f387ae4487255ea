-- What a stored plan asked for. Its `request` holds the arguments by name. A place is a vertex's id or a point as text, and a
-- tour has `stops` and `service` where a trip has `source` and `target`.

CREATE TYPE prao_internal.asked AS (
    avoid text[], avoid_weather text[], alpha float8, depart_at timestamptz, wait boolean, cautious boolean, avoid_area text,
    options jsonb, service interval[]
);

CREATE FUNCTION prao_internal.plan_request(
    ends jsonb, avoid text[], avoid_weather text[], alpha float8, depart_at timestamptz, wait boolean, cautious boolean,
    avoid_area geometry, options jsonb)
RETURNS jsonb LANGUAGE sql STABLE
RETURN ends || jsonb_build_object('avoid', coalesce(avoid, '{}'), 'avoid_weather', coalesce(avoid_weather, '{}'), 'alpha', alpha,
                                  'depart_at', depart_at, 'wait', wait, 'cautious', cautious, 'avoid_area', ST_AsEWKT(avoid_area, 20),
                                  'options', coalesce(options, '{}'));

-- A list that is nested comes out empty, and is refused as one.
CREATE FUNCTION prao_internal.tour_ends(vertices bigint[], points geometry[], service interval[]) RETURNS jsonb LANGUAGE sql STABLE
RETURN jsonb_build_object(
    'stops', ARRAY(SELECT coalesce(to_jsonb(id), to_jsonb(ST_AsEWKT(point, 20)))
                   FROM unnest(vertices, points) WITH ORDINALITY AS given (id, point, n)
                   WHERE greatest(array_ndims(vertices), array_ndims(points)) = 1 ORDER BY n),
    'service', ARRAY(SELECT trim_scale(extract(epoch FROM spent)) || ' s' FROM unnest(service) WITH ORDINALITY AS given (spent, n) ORDER BY n));

CREATE FUNCTION prao_internal.asked_in(request jsonb) RETURNS prao_internal.asked LANGUAGE sql STABLE
RETURN jsonb_populate_record(NULL::prao_internal.asked, request);

CREATE FUNCTION prao_internal.places_in(request jsonb) RETURNS jsonb LANGUAGE sql STABLE
RETURN coalesce(request -> 'stops', jsonb_build_array(request -> 'source', request -> 'target'));

CREATE FUNCTION prao_internal.stops_in(request jsonb, OUT vertices bigint[], OUT points geometry[]) LANGUAGE sql STABLE AS $$
    SELECT array_agg(CASE jsonb_typeof(place) WHEN 'number' THEN place::bigint END ORDER BY n),
           array_agg(CASE jsonb_typeof(place) WHEN 'string' THEN prao_internal.as_geometry(place #>> '{}') END ORDER BY n)
    FROM jsonb_array_elements(prao_internal.places_in(request)) WITH ORDINALITY AS listed (place, n)
$$;

-- A trip is one leg.
CREATE FUNCTION prao_internal.route_request(request jsonb) RETURNS prao_internal.tour_leg[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    r CONSTANT prao_internal.asked := prao_internal.asked_in(request);
    area CONSTANT geometry := prao_internal.as_geometry(r.avoid_area);
    vertices bigint[];
    points geometry[];
    q prao_internal.query;
BEGIN
    SELECT * INTO vertices, points FROM prao_internal.stops_in(request);
    IF request ? 'stops' THEN
        RETURN ARRAY(SELECT t FROM prao_internal.tour(vertices, points, r.service, r.avoid, r.avoid_weather, r.alpha, r.depart_at, r.wait,
                                                      r.cautious, area, r.options) t ORDER BY leg);
    END IF;
    q := prao_internal.prepare(r.avoid, r.avoid_weather, r.alpha, r.depart_at, r.wait, r.cautious, area, r.options,
                               vertices[1], vertices[2], points[1], points[2]);
    RETURN ARRAY(SELECT (1, trip, steps)::prao_internal.tour_leg FROM prao_internal.trip(q, prao_internal.solve(q)));
END $$;

-- The driver's rules with the clocks of the departure, or else with these. NULL with no driver.
CREATE FUNCTION prao_internal.rules_in(request jsonb, clocks jsonb DEFAULT NULL) RETURNS prao_internal.hours_rule[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    rules prao_internal.hours_rule[];
BEGIN
    IF request -> 'options' ? 'driver' THEN
        rules := (prao_internal.with_driver(prao_internal.default_query(), request #> '{options, driver}')).driver;
    END IF;
    RETURN CASE WHEN rules IS NULL OR clocks IS NULL THEN rules ELSE prao_internal.with_clocks(rules, clocks) END;
END $$;

CREATE FUNCTION prao_internal.window_in(request jsonb, leg integer) RETURNS prao_internal.stop_window LANGUAGE sql STABLE
RETURN ROW((request #> '{options, windows}' -> (leg - 1) ->> 0)::timestamptz,
           (request #> '{options, windows}' -> (leg - 1) ->> 1)::timestamptz)::prao_internal.stop_window;
