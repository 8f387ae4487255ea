-- A row of weather is plain or, if it has a `scale`, packed: sql/weather/rows.sql describes both. It holds its own
-- aggregates, so node_weather now starts one level above the leaves.
ALTER TABLE prao_internal.weather
    ALTER readings DROP NOT NULL, ALTER confidences DROP NOT NULL,
    ADD present bigint, ADD least_value float8, ADD greatest_value float8, ADD lowest float8, ADD highest float8,
    ADD least_confidence float8, ADD greatest_confidence float8,
    ADD lows float8[], ADD highs float8[],
    ADD scale float8, ADD value_steps bytea, ADD low_steps bytea, ADD high_steps bytea, ADD confidence_steps bytea,
    ADD road_keys integer[], ADD road_edges bigint[], ADD road_lows float8[], ADD road_highs float8[],
    ADD road_gaps boolean[],
    SET (toast_tuple_target = 8160);
UPDATE prao_internal.weather
SET (present, least_value, greatest_value, lowest, highest, least_confidence, greatest_confidence) = (
    SELECT bit_or((reading IS NOT NULL)::integer::bigint << n::integer - 1), min(reading), max(reading), min(reading),
           max(reading), min(confidence), max(confidence)
    FROM unnest(readings, confidences) WITH ORDINALITY AS slot (reading, confidence, n));

-- `lowest` and `highest` span all that a limit is tested against. `gaps` says that part of a road has no forecast.
DELETE FROM prao_internal.node_weather WHERE level = 0;
ALTER TABLE prao_internal.node_weather ADD lowest float8, ADD highest float8, ADD gaps boolean;
UPDATE prao_internal.node_weather SET lowest = least_value, highest = greatest_value, gaps = false;
ALTER TABLE prao_internal.node_weather ALTER lowest SET NOT NULL, ALTER highest SET NOT NULL, ALTER gaps SET NOT NULL;

-- When the runs behind an hour were issued. They differ where a run has replaced only some of the vertices.
CREATE TABLE prao_internal.forecast_run (
    variable integer REFERENCES prao_internal.weather_window ON DELETE CASCADE,
    hour integer,
    oldest timestamptz NOT NULL,
    newest timestamptz NOT NULL,
    PRIMARY KEY (variable, hour)
);
-- Spares each query a look at that table for a variable whose sources state no run.
ALTER TABLE prao_internal.weather_window ADD has_runs boolean NOT NULL DEFAULT false;

-- The steps loaded so far from a variable's latest run, so that one in a file of its own can be joined to them.
-- `field` is a digest of what was read and where. Only those at the ends of a load keep their values.
CREATE TABLE prao_internal.source_step (
    variable integer REFERENCES prao_internal.weather_window ON DELETE CASCADE,
    field bytea,
    issued_s bigint,
    member integer,
    start_s bigint,
    end_s bigint,
    readings bytea,
    PRIMARY KEY (variable, field, issued_s, member, start_s, end_s)
);

CALL prao_internal.adopt('{prao_internal.forecast_run, prao_internal.source_step}', writable => true);
