-- Reading prao.closure.

CREATE OR REPLACE FUNCTION public.prao_weekly(days integer[], starts time, ends time) RETURNS int4multirange
LANGUAGE plpgsql IMMUTABLE SET search_path FROM CURRENT AS $$
DECLARE
    first CONSTANT integer := floor(extract(epoch FROM starts) / 60);
    last CONSTANT integer := ceil(extract(epoch FROM ends) / 60) + 1440 * (ends <= starts)::integer;
BEGIN
    IF (days <> '{}' AND days <@ '{1,2,3,4,5,6,7}' AND first + last >= 0) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('there is no weekly schedule for the days %L from %L to %L', days, starts, ends),
                                     'Give days from 1 for Monday to 7 for Sunday, and two times.');
    END IF;
    RETURN (SELECT range_agg(int4range(1440 * day + first, 1440 * day + last) * int4range(0, 10080))
            FROM unnest(days) named, LATERAL (VALUES (named - 1), (named - 8)) weeks (day));
END $$;
COMMENT ON FUNCTION public.prao_weekly IS
    'A value for prao.closure.weekly. Monday is day 1, and an end that is not after the start is on the next day.';

-- A closure without its area. A row that is passed to a function would take the whole of that along, however large.
CREATE TYPE prao_internal.closure AS (
    id bigint, edge bigint, forward boolean, during tstzrange, weekly int4multirange, time_zone text, keyword text, reason text
);

CREATE FUNCTION prao_internal.bare_closures() RETURNS SETOF prao_internal.closure LANGUAGE sql STABLE AS $$
    SELECT id, edge, forward, during, weekly, time_zone, keyword, reason FROM prao.closure
$$;

-- Those whose areas touch a shape.
CREATE FUNCTION prao_internal.closures_over(shape geometry) RETURNS SETOF prao_internal.closure LANGUAGE sql STABLE AS $$
    SELECT c.* FROM (SELECT DISTINCT closure FROM prao_internal.closure_piece WHERE ST_Intersects(piece, shape) OFFSET 0) touched,
                    LATERAL (SELECT * FROM prao_internal.bare_closures() WHERE id = closure OFFSET 0) c
$$;

CREATE FUNCTION prao_internal.closures_on(edge_id bigint) RETURNS SETOF prao_internal.closure LANGUAGE sql STABLE AS $$
    SELECT * FROM prao_internal.bare_closures() WHERE edge = edge_id
    UNION ALL
    SELECT c.* FROM prao.edge e, LATERAL (SELECT * FROM prao_internal.closures_over(e.geom) OFFSET 0) c
    WHERE e.id = edge_id AND EXISTS (SELECT FROM prao_internal.closure_piece)
$$;

-- Those that hold for the edge as it is entered from this vertex.
CREATE FUNCTION prao_internal.closures_from(edge_id bigint, tail_key integer) RETURNS SETOF prao_internal.closure
LANGUAGE sql STABLE AS $$
    SELECT * FROM prao_internal.closures_on(edge_id)
    WHERE forward IS NULL OR tail_key = (SELECT key FROM prao_internal.place WHERE vertex = (
        SELECT CASE WHEN forward THEN source ELSE target END FROM prao.edge WHERE id = edge_id))
$$;

-- The greatest size that passes it, by quantity. NULL if it binds every vehicle.
CREATE FUNCTION prao_internal.closure_limits(closure_id bigint) RETURNS float8[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    limits float8[];
    rule prao.closure_limit;
BEGIN
    FOR rule IN SELECT * FROM prao.closure_limit WHERE closure = closure_id LOOP
        limits := coalesce(limits, array_fill('Infinity'::float8, '{5}'));
        limits[array_position(prao_internal.quantities(), rule.quantity)] := prao_internal.passing_size(rule.most);
    END LOOP;
    RETURN limits;
END $$;

CREATE FUNCTION prao_internal.binds_sizes(limits float8[], sizes float8[]) RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN limits IS NULL OR (sizes[1] > limits[1] OR sizes[2] > limits[2] OR sizes[3] > limits[3] OR sizes[4] > limits[4]
                              OR sizes[5] > limits[5]) IS TRUE;
END $$;

CREATE FUNCTION prao_internal.closure_binds(closure_id bigint, keyword text, avoid text[], sizes float8[]) RETURNS boolean
LANGUAGE sql STABLE
RETURN prao_internal.binds(keyword, avoid) AND prao_internal.binds_sizes(prao_internal.closure_limits(closure_id), sizes);

CREATE FUNCTION prao_internal.closure_name(c prao_internal.closure) RETURNS text LANGUAGE sql IMMUTABLE
RETURN coalesce(c.reason, c.keyword, 'closure ' || c.id::text);

CREATE FUNCTION prao_internal.is_lasting(c prao_internal.closure) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN c.weekly IS NULL AND coalesce(upper(c.during), 'infinity') = 'infinity';

-- A weekly schedule is worked out for four weeks from the departure. After that it is taken to hold at all hours.
CREATE FUNCTION prao_internal.schedules_end_us() RETURNS float8 LANGUAGE sql IMMUTABLE RETURN 28 * 24 * 3.6e9;

-- Where a clock change makes a local time ambiguous, this is its earliest reading for side -1, and its latest for 1.
CREATE FUNCTION prao_internal.local_us(first_hour integer, wall timestamp, zone text, side integer) RETURNS float8
LANGUAGE sql STABLE
RETURN side * greatest(
    side * prao_internal.clock_us(first_hour, wall AT TIME ZONE zone),
    side * prao_internal.clock_us(first_hour, ((wall + side * interval '59 minutes') AT TIME ZONE zone) - side * interval '59 minutes'));

-- When a weekly schedule holds. That is exact from from_us to until_us, and may lack times outside.
CREATE FUNCTION prao_internal.weekly_spells(weekly int4multirange, zone text, first_hour integer, from_us float8, until_us float8)
RETURNS int8multirange LANGUAGE plpgsql STABLE AS $$
DECLARE
    end_us CONSTANT float8 := prao_internal.schedules_end_us();
BEGIN
    RETURN prao_internal.spell(end_us, 'Infinity') + coalesce((
        SELECT range_agg(prao_internal.spell(opens_us, closes_us))
        FROM (SELECT prao_internal.local_us(first_hour, monday + lower(minutes) * interval '1 minute', zone, -1),
                     prao_internal.local_us(first_hour, monday + upper(minutes) * interval '1 minute', zone, 1)
              FROM generate_series(
                       date_trunc('week', prao_internal.moment(first_hour, least(from_us, end_us)) AT TIME ZONE zone),
                       prao_internal.moment(first_hour, least(until_us + 8.64e10, end_us)) AT TIME ZONE zone,
                       interval '1 week') monday, unnest(weekly) minutes OFFSET 0) spells (opens_us, closes_us)), '{}');
END $$;

CREATE FUNCTION prao_internal.dated_spell(during tstzrange, first_hour integer) RETURNS int8multirange LANGUAGE plpgsql STABLE AS $$
DECLARE
    from_us CONSTANT float8 := prao_internal.clock_us(first_hour, lower(during)) + (NOT lower_inc(during))::integer;
    until_us CONSTANT float8 := prao_internal.clock_us(first_hour, upper(during)) + upper_inc(during)::integer;
BEGIN
    RETURN prao_internal.spell(coalesce(from_us, '-Infinity'), coalesce(until_us, 'Infinity'));
END $$;

-- When a closure holds, as exactly as its schedule.
CREATE FUNCTION prao_internal.closed_spells(c prao_internal.closure, first_hour integer, from_us float8, until_us float8)
RETURNS int8multirange LANGUAGE sql STABLE
RETURN CASE WHEN c.weekly IS NULL THEN prao_internal.dated_spell(c.during, first_hour)
            ELSE prao_internal.dated_spell(c.during, first_hour)
                 * prao_internal.weekly_spells(c.weekly, c.time_zone, first_hour, from_us, until_us) END;

-- For a leaf whose arcs are packed, and lie within `box`.
CREATE FUNCTION prao_internal.closable_slots(leaf prao_internal.leaf, box geometry) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
DECLARE
    closed bigint[] := ARRAY(SELECT edge FROM prao.closure WHERE edge = ANY (leaf.edges));
BEGIN
    IF EXISTS (SELECT FROM prao_internal.closure_piece WHERE piece && box) THEN
        closed := ARRAY(SELECT id FROM (SELECT DISTINCT unnest(leaf.edges)) listed (id)
                        WHERE EXISTS (SELECT FROM prao_internal.closures_on(listed.id) OFFSET 0));
    END IF;
    RETURN (SELECT bit_or(1::bigint << (width_bucket(arc - 1, leaf.first_arc) - 1))
            FROM generate_subscripts(leaf.edges, 1) arc WHERE leaf.edges[arc] = ANY (closed));
END $$;
