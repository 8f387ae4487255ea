-- Manoeuvres and stops as sentences. None holds a distance, which the reader shows in its user's units.

CREATE FUNCTION prao_internal.departure_words(step prao_internal.course_step) RETURNS text LANGUAGE sql STABLE
RETURN coalesce('Head ' || ('{north, north-east, east, south-east, south, south-west, west, north-west}'::text[])[
                    round(step.first_heading / 45)::integer % 8 + 1], 'Set off')
       || coalesce(' on ' || prao_internal.road_label(step.road), '');

CREATE FUNCTION prao_internal.manoeuvre_words(
    m prao_internal.manoeuvre, came prao_internal.road, taken prao_internal.course_step, onto prao_internal.road)
RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    label CONSTANT text := prao_internal.road_label(onto);
    onto_road CONSTANT text := CASE WHEN m.kind IN ('turn', 'fork') AND NOT came.is_link AND NOT (taken.road).is_link
                                         AND prao_internal.road_label(came) = label THEN ' to stay on '
                                    WHEN (taken.road).is_link AND m.kind IN ('fork', 'ramp', 'exit') THEN ' for '
                                    ELSE ' onto ' END || label;
    toward CONSTANT text := ' toward ' || taken.toward;
BEGIN
    RETURN CASE m.kind
        WHEN 'turn' THEN concat(CASE WHEN abs(m.angle) < 55 THEN 'Bear ' WHEN abs(m.angle) > 135 THEN 'Turn sharp ' ELSE 'Turn ' END,
                                m.side, onto_road, toward)
        WHEN 'continue' THEN concat('Continue straight', onto_road, toward)
        WHEN 'fork' THEN concat('Keep ', m.side, ' at exit ' || taken.exit_number, onto_road, toward)
        WHEN 'ramp' THEN concat('Take the ramp on the ', m.side, onto_road, toward)
        WHEN 'exit' THEN concat('Take ', coalesce('exit ' || taken.exit_number, 'the exit'), ' on the ', m.side, onto_road, toward)
        WHEN 'merge' THEN concat('Merge ', m.side, onto_road)
        WHEN 'u_turn' THEN concat('Make a U-turn', ' to the ' || m.side, onto_road)
        WHEN 'roundabout' THEN CASE WHEN m.exit IS NULL THEN 'Enter the roundabout'
                                    ELSE concat('At the roundabout, take the ', to_char(m.exit, 'FM999th'), ' exit', onto_road, toward) END
        WHEN 'disembark' THEN concat('Leave the ', came.carrier, onto_road)
        ELSE concat('Take the ', m.kind, ' (' || label || ')') END;
END $$;

-- `stop` is an item of a trip's stats -> 'stops'. A trip from before version 0.3.0 has none.
CREATE FUNCTION prao_internal.stop_words(stop jsonb, wait_s float8) RETURNS text LANGUAGE sql STABLE
RETURN concat('Stop for ', prao_internal.in_hours(CASE WHEN wait_s < 60 THEN ceil(wait_s) ELSE round(wait_s / 60) * 60 END * 1e6),
              ' at ' || (stop ->> 'name'),
              CASE stop ->> 'why' WHEN 'break' THEN ' to take a break' WHEN 'daily rest' THEN ' to take the daily rest'
                                  WHEN 'weather' THEN ' to wait for the weather' WHEN 'closure' THEN ' to wait for a closure to end'
                                  WHEN 'weather or closure' THEN ' to wait for the weather or a closure' END);

CREATE FUNCTION prao_internal.arrival_words(trip prao.trip, place text, road prao_internal.road) RETURNS text LANGUAGE sql STABLE
RETURN concat('Arrive at ', coalesce(place, CASE WHEN trip.stats -> 'later_legs' > '0' THEN 'the stop' ELSE 'the destination' END),
              ' on ' || CASE WHEN road.carrier IS NULL THEN prao_internal.road_label(road) END);
