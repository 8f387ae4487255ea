-- A plan's slack and its worst weather, in the units that were typed.

CREATE TYPE prao_internal.slack_row AS (
    weather_limit text, variable text, worst float8, unit text, edge bigint, name text, met_at timestamptz,
    early_s float8, late_s float8, early_cause text, late_cause text
);

-- A row for each limit, or one with no limit if there are none.
CREATE FUNCTION prao_internal.slack_rows(q prao_internal.query, a prao_internal.answer)
RETURNS prao_internal.slack_row[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    rows prao_internal.slack_row[];
    lim prao_internal.weather_limit;
    met prao_internal.worst;
BEGIN
    FOR n IN 1 .. cardinality(q.limits) LOOP
        lim := q.limits[n];
        met := a.worst[n];
        rows[n] := (
            SELECT (lim.label, variable, round((threshold + lim.sign * per_unit * met.excess)::numeric, 9), nullif(unit, ''),
                    a.edges[met.seq], (SELECT name FROM prao.edge WHERE id = a.edges[met.seq]),
                    prao_internal.moment(q.first_hour, met.met_us), (a.slack).*)::prao_internal.slack_row
            FROM prao_internal.as_typed(lim));
    END LOOP;
    RETURN coalesce(rows, ARRAY[ROW(NULL, NULL, NULL, NULL, NULL, NULL, NULL, (a.slack).*)::prao_internal.slack_row]);
END $$;
