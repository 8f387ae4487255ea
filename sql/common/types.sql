-- What passes between checking the arguments, searching, and dressing the result.
--
-- The search's clock counts whole microseconds from the start of the departure's hour, so that
-- "09:00 sharp" is exact. A state of the search is a vertex's key, or -1 and -2 for mid-edge ends.

CREATE FUNCTION prao_internal.release() RETURNS text LANGUAGE sql IMMUTABLE RETURN '@VERSION@';

-- A value is past the limit when sign * (value - threshold) > 0.
CREATE TYPE prao_internal.weather_limit AS (label text, variable integer, sign float8, threshold float8);

-- The stretch from_x to to_x of an edge, driven from the vertex with tail_key to that with head_key.
CREATE TYPE prao_internal.part AS (
    tail integer, head integer, edge bigint, forward boolean, tail_key integer, head_key integer,
    from_x float8, to_x float8, cost_us float8, by_keyword boolean, by_area boolean
);

CREATE TYPE prao_internal.query AS (
    source integer, target integer, target_vertex bigint, source_snap_m float8, target_snap_m float8,
    parts prao_internal.part[],
    split_edges bigint[],       -- driven only as parts
    avoid text[], avoid_bitmap bigint[],
    area_edges bigint[],        -- sorted
    limits prao_internal.weather_limit[], alpha float8, cautious boolean, wait boolean,
    first_hour integer, start_us float8,
    horizon integer,            -- from this hour of the clock on, the weather no longer changes
    engine text, max_labels integer, max_snap_m float8, cache_mb integer, max_age_h float8, disabled text[],
    warnings text[],
    blockage text               -- why a point's own road cannot be driven
);

-- What a route meets while it stands. The start counts only in `at_start`, which holds warnings.
CREATE TYPE prao_internal.stop_exposure AS (risk float8, unknown_us float8, doubtful integer, at_start text[]);

-- With no route, `edges` is the fastest one that ignores the `cause`, to show what is in the way.
CREATE TYPE prao_internal.answer AS (
    status text, cause text, edges bigint[], forward boolean[],
    waits_us float8[],          -- NULL when there are none
    risks float8[],             -- NULL when all are 0
    unknown_us float8,
    doubtful integer,           -- a limit passed only because the confidence is low
    lower_bound_us float8, stopping_arrival_us float8, engine text, stats jsonb,
    reason text, from_x float8, to_x float8,
    stops prao_internal.stop_exposure
);
