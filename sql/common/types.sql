-- What passes between checking the arguments, searching, and dressing the result.
--
-- The search's clock counts whole microseconds from the start of the departure's hour, so that
-- "09:00 sharp" is exact. A state of the search is a vertex's key, or -1 and -2 for mid-edge ends.

CREATE FUNCTION prao_internal.release() RETURNS text LANGUAGE sql IMMUTABLE RETURN '@VERSION@';

-- An arc's id is its edge's or, against the drawing, the complement of that.
CREATE FUNCTION prao_internal.arc_id(edge bigint, forward boolean) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN CASE WHEN forward THEN edge ELSE ~edge END;

CREATE FUNCTION prao_internal.edge_of(arc_id bigint) RETURNS bigint LANGUAGE sql IMMUTABLE RETURN greatest(arc_id, ~arc_id);

CREATE FUNCTION prao_internal.among(id bigint, sorted bigint[]) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN sorted[width_bucket(id, sorted)] = id;

-- A value is past the limit when sign * (value - threshold) > 0, so an `inclusive` threshold is moved by a hair. `unit`
-- is the one typed. A limit on some roads has their `keyword`, and its `bitmap`.
CREATE TYPE prao_internal.weather_limit AS (
    label text, variable integer, sign float8, threshold float8, inclusive boolean, unit text, keyword text, bitmap bigint[]
);

CREATE TYPE prao_internal.penalty AS (bitmap bigint[], factor float8);

-- Between two stands of rest_us, a driver drives no more than driving_us, and not later than within_us after the first. The
-- week's has no rest. The last three are the driver's at the departure. One who has stood for rest_us is fresh.
CREATE TYPE prao_internal.hours_rule AS (
    name text, driving_us float8, rest_us float8, within_us float8, driving_words text, within_words text, counts_service boolean,
    driven_us float8, on_duty_us float8, stood_us float8
);

-- The stretch from_x to to_x of an edge, driven from the vertex with tail_key to that with head_key.
CREATE TYPE prao_internal.part AS (
    tail integer, head integer, edge bigint, forward boolean, tail_key integer, head_key integer,
    from_x float8, to_x float8, cost_us float8, by_keyword boolean, by_area boolean, by_vehicle boolean
);

CREATE TYPE prao_internal.query AS (
    source integer, target integer, target_vertex bigint, source_snap_m float8, target_snap_m float8,
    parts prao_internal.part[],
    split_edges bigint[],       -- driven only as parts, unless `turning` or the vehicle faces one way
    avoid text[], avoid_bitmap bigint[],
    hazmat_bitmap bigint[],     -- if not NULL, an edge with this keyword is avoided unless it has one of category_bitmap
    category_bitmap bigint[],
    area_edges bigint[],        -- sorted
    vehicle float8[],           -- its size by quantity, or empty
    doubted text[],             -- keywords of roads that are open, but may not suit that vehicle
    truck_rules boolean,        -- whether there are closures or turns for trucks, which this one is and does not obey
    turning boolean,            -- whether prao.turn_restriction has rows
    timed_turns boolean,        -- whether prao.turn_schedule has
    u_turns boolean,
    ends_only text[], local_bitmap bigint[],
    opened bigint[],            -- the sorted ids of the local arcs that are open. NULL until they are looked for
    forced integer,             -- how many of those are away from the ends
    local_penalty_us float8,    -- if not 0, the other local arcs are open too, and cost this much more
    limits prao_internal.weather_limit[], alpha float8, cautious boolean, wait boolean,
    closing boolean,            -- whether prao.closure or prao.turn_schedule has rows
    sizes float8[],             -- what those test: the vehicle's size, or the import's where the query gives none
    lasting_only boolean,       -- whether only the closures with no end count
    stop_at text[], stop_bitmap bigint[],   -- NULL is any vertex
    top_speed_kmh float8, carrier_bitmap bigint[],  -- it does not hold on the edges with those keywords
    traffic boolean,            -- whether there is any, and it is wanted
    slow_limits prao_internal.weather_limit[], slow_shares float8[],    -- the slowest first
    penalties prao_internal.penalty[], driving_weight float8,
    driver prao_internal.hours_rule[],      -- the shortest rest first
    moving boolean, heading float8,
    came_by bigint,             -- the id of the arc that led to the start, if the vehicle may not turn there
    arrive_by_us float8,
    held_until_us float8,       -- a tour stands at its start until then
    first_hour integer, start_us float8,
    margin_us float8,
    depart_us float8,           -- under a margin, start_us as it was asked for: some searches start later
    horizon integer,            -- from this hour of the clock on, the weather no longer changes
    engine text, max_labels integer, max_snap_m float8, cache_mb integer, max_age_h float8, disabled text[],
    long_search integer,        -- a search of more labels than this looks ahead, and tries short cuts
    slack_us float8,            -- how far to look for the slack each way, or NULL if it is not wanted
    options jsonb,              -- as they were asked for
    warnings text[], is_strict boolean,
    blockage text,              -- why a point's own road cannot be driven or, if `stranded`, why a leg cannot start
    stranded boolean,
    one_to_many boolean         -- whether it has no target, and wants every label
);

-- What a route meets while it stands. The start counts only in `at_start`, which holds warnings.
CREATE TYPE prao_internal.stop_exposure AS (risk float8, unknown_us float8, doubtful integer, at_start text[]);

-- A stop or a passage of a plan. A stop has no `edge`, unless it is at a mid-edge start, and its `keywords` are those
-- that all the edges there have.
CREATE TYPE prao_internal.stretch AS (
    seq integer, is_stop boolean, edge bigint, keywords text[], tail_key integer, head_key integer, from_x float8,
    to_x float8, begin_us float8, lasts_us float8
);

-- The vehicle stands before the step `seq` for at least least_us, and at least until until_us.
CREATE TYPE prao_internal.hold AS (seq integer, least_us float8, until_us float8);

-- A list of edges to be driven again: the first from from_x of its length on, and the last up to to_x. Where it takes
-- roads for local access, the trip `between_ends` tells which of them it may. A stored plan has `holds` in place of waits.
-- With the key at its start and the costs of its two end edges, an engine can follow it without asking for each edge.
CREATE TYPE prao_internal.path AS (
    edges bigint[], forward boolean[], waits_us float8[], from_x float8, to_x float8, between_ends prao_internal.query,
    holds prao_internal.hold[], first_key integer, first_cost_s float8, last_cost_s float8
);

-- The weather or closure that forbids a passage until some time, or the stop before it.
CREATE TYPE prao_internal.hindrance AS (seq integer, cause text, detail text, risk float8, until_us float8);

-- In whole seconds. Each `cause` is the limit or closure that ends the slack, or NULL if nothing does as far as it looks.
CREATE TYPE prao_internal.slack AS (early_s float8, late_s float8, early_cause text, late_cause text);

-- The most that a plan is past a limit, which is negative if it stays within it. NULL if it meets no forecast.
CREATE TYPE prao_internal.worst AS (excess float8, met_us float8, seq integer);

-- The stand before a step. It may count as a `rest`, which the driver reaches with spare_us of driving left.
CREATE TYPE prao_internal.planned_stop AS (seq integer, why text, rest text, spare_us float8);

CREATE TYPE prao_internal.clock AS (driven_s float8, on_duty_s float8, stood_s float8);

-- An engine's timed plan. With no route, it is that of the fastest one that ignores the `cause`, to show what is in the way.
CREATE TYPE prao_internal.answer AS (
    status text, cause text, edges bigint[], forward boolean[], from_x float8, to_x float8,
    enters_us bigint[],         -- when each edge is entered, and then the arrival
    waits_us float8[],          -- before each edge. NULL when there are none
    risks float8[],             -- NULL when all are 0
    unknown_us float8, unknown_steps integer[],     -- driven with no forecast
    doubtful integer,           -- a limit passed only because the confidence is low
    hindrances prao_internal.hindrance[],           -- all in a replay, and otherwise the first and the last
    keeps_road_rules boolean,   -- in a replay: true if it is known that nothing else forbids it
    slack prao_internal.slack,  -- NULL for a plan that is not allowed
    worst prao_internal.worst[],                    -- by limit
    stopping_arrival_us float8, -- with no route: the arrival with stops, and a later trip that needs none
    through_leave_us float8, through_arrival_us float8,
    weight_us float8, least_weight_us float8,       -- under weights: its own, and what no route weighs less than
    -- Side by side: a step, what slows it (-1 the top speed, 0 traffic, or else one of slow_limits) and by how much.
    slowed_steps integer[], slowed_by integer[], lost_us float8[],
    slow_unknown_us float8,     -- driven with no forecast for one of slow_limits
    planned_stops prao_internal.planned_stop[],
    clocks prao_internal.clock[],                   -- the driver's on arriving, by rule
    spare_us float8, spare_of text,                 -- the least that a rule has left on the way, and its words
    lower_bound_us float8, engine text, stats jsonb,
    opened bigint[], forced integer,                -- those of the query, if the search had to open more
    -- The rest is added when it is dressed.
    reason text, stops prao_internal.stop_exposure, warnings text[], notices text[]
);
