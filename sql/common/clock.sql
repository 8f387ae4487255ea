-- Sets of times on the search's clock. They are ranges of whole microseconds, in which a century is for ever.

CREATE FUNCTION prao_internal.spell(from_us float8, until_us float8) RETURNS int8multirange LANGUAGE sql IMMUTABLE
RETURN multirange(int8range(least(greatest(ceil(from_us), -4e15), 4e15)::bigint,
                            least(greatest(ceil(from_us), ceil(until_us), -4e15), 4e15)::bigint));

CREATE FUNCTION prao_internal.end_of(spells int8multirange) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN upper(spells) >= 3e15 THEN 'Infinity' ELSE upper(spells)::float8 END;

-- The first time from from_us on that is not among the spells.
CREATE FUNCTION prao_internal.first_outside(spells int8multirange, from_us float8) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN coalesce(lower(prao_internal.spell(from_us, 3e15) - spells)::float8, 'Infinity');

CREATE FUNCTION prao_internal.clock_us(first_hour integer, moment timestamptz) RETURNS float8 LANGUAGE sql STABLE
RETURN (extract(epoch FROM moment) - 3600 * first_hour::numeric) * 1000000;

-- The hour of the clock whose weather holds at this time.
CREATE FUNCTION prao_internal.clock_hour(time_us float8, horizon integer) RETURNS integer LANGUAGE sql IMMUTABLE
RETURN least(floor(time_us / 3.6e9), horizon);

CREATE FUNCTION prao_internal.hour_end_us(hour integer, horizon integer) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN hour < horizon THEN (hour + 1) * 3.6e9::float8 ELSE 'Infinity' END;

-- However early a driver is, it is not before the departure.
CREATE FUNCTION prao_internal.earliest_us(q prao_internal.query, time_us float8) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN greatest(q.depart_us, time_us - q.margin_us);

-- A span of the clock, cut at the hours. The horizon's hour takes all that is left.
CREATE FUNCTION prao_internal.hours_spanned(q prao_internal.query, begin_us float8, end_us float8)
RETURNS TABLE (hour integer, from_us float8, until_us float8) LANGUAGE sql IMMUTABLE AS $$
    SELECT hour, greatest(begin_us, hour * 3.6e9::float8), least(end_us, prao_internal.hour_end_us(hour, q.horizon))
    FROM generate_series(prao_internal.clock_hour(begin_us, q.horizon), prao_internal.clock_hour(end_us, q.horizon)) hour
$$;
