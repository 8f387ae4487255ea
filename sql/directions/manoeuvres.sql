-- Where a driver must be told what to do. No rule here knows the side that traffic keeps to: sides come from the roads' shapes.

-- It begins as step `step` is entered, and leads onto the road of step `onto`. `angle` is how far it turns to the right.
CREATE TYPE prao_internal.manoeuvre AS (step integer, onto integer, kind text, side text, angle float8, exit integer);

CREATE FUNCTION prao_internal.side_of(angle float8) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE WHEN angle < 0 THEN 'left' WHEN angle >= 0 THEN 'right' END;

-- Up to this many degrees, a driver takes a road for straight on.
CREATE FUNCTION prao_internal.straight_deg() RETURNS float8 LANGUAGE sql IMMUTABLE RETURN 35;

-- The last of the steps from `first` on that are all of a roundabout, or all of slip roads.
CREATE FUNCTION prao_internal.end_of_run(course prao_internal.course_step[], first integer) RETURNS integer
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    road CONSTANT prao_internal.road := (course[first]).road;
    last integer := first;
BEGIN
    WHILE (course[last + 1]).road.is_roundabout = road.is_roundabout AND (road.is_roundabout OR (course[last + 1]).road.is_link) LOOP
        last := last + 1;
    END LOOP;
    RETURN last;
END $$;

-- A trip that ends on the roundabout has no exit.
CREATE FUNCTION prao_internal.round_about(course prao_internal.course_step[], first integer) RETURNS prao_internal.manoeuvre
LANGUAGE plpgsql STABLE AS $$
DECLARE
    last CONSTANT integer := prao_internal.end_of_run(course, first);
    m prao_internal.manoeuvre := ROW(first, least(last + 1, cardinality(course)), 'roundabout', NULL, NULL, NULL);
    circling float8;
BEGIN
    IF last = cardinality(course) THEN
        RETURN m;
    END IF;
    m.exit := 1;
    FOR n IN first .. last LOOP
        m.exit := m.exit + (course[n]).left_out_exits + (
            SELECT count(*) FROM prao_internal.branches(course[n], course[n + 1]) WHERE n < last AND is_open AND NOT (road).is_roundabout);
    END LOOP;
    -- The roads flare at the ring, so their headings are taken further off.
    m.angle := prao_internal.angle_between(
        prao_internal.heading_along(ST_Reverse(ST_MakeLine(ARRAY(SELECT line FROM unnest(course[first - 3 : first - 1])))), 10, 60) + 180,
        prao_internal.heading_along(ST_MakeLine(ARRAY(SELECT line FROM unnest(course[last + 1 : last + 3]))), 10, 60));
    IF abs(m.angle) > 150 THEN
        -- Back the way that it came, which is to the side that the ring turns to.
        circling := prao_internal.angle_between((course[first]).first_heading, prao_internal.heading_along(
            ST_MakeLine(ARRAY(SELECT line FROM unnest(course[first:last]))), 0, 1e6));
        m.angle := sign(circling) * abs(m.angle);
    END IF;
    m.side := CASE WHEN abs(m.angle) <= 45 THEN 'straight' ELSE prao_internal.side_of(m.angle) END;
    RETURN m;
END $$;

-- What is to be done between two steps, by the roads that meet there. It has no `kind` where the way on is plain.
CREATE FUNCTION prao_internal.choice_at(
    came prao_internal.course_step, goes prao_internal.course_step, OUT kind text, OUT side text, OUT angle float8)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    straight CONSTANT float8 := prao_internal.straight_deg();
    turned CONSTANT float8 := prao_internal.angle_between(came.last_heading, goes.first_heading);
    stays CONSTANT boolean := prao_internal.is_same_road(came.road, goes.road);
    others CONSTANT prao_internal.branch[] := ARRAY(SELECT b FROM prao_internal.branches(came, goes) b);
    rival prao_internal.branch;
BEGIN
    angle := turned;
    IF others = '{}' OR turned IS NULL THEN
        RETURN;
    END IF;
    -- The road that could best be taken for the way on. A lesser one cannot, unless it is much the straighter.
    SELECT * INTO rival FROM unnest(others) b
    WHERE (is_open OR is_left_out AND abs(turned) > straight) AND abs(b.angle) < greatest(abs(turned) + 25, straight)
      AND (abs(b.angle) < abs(turned) - 45
           OR NOT ((road).rank > greatest((came.road).rank, (goes.road).rank) + (NOT stays AND (road).rank < 7)::integer
                   OR (road).is_link AND NOT (goes.road).is_link
                   OR stays AND NOT prao_internal.is_same_road(came.road, road) AND abs(turned) <= straight
                      AND NOT (goes.road).is_link AND (road).rank > 2))
    ORDER BY abs(b.angle) LIMIT 1;

    IF (goes.road).is_link AND NOT (came.road).is_link AND EXISTS (SELECT FROM unnest(others) WHERE is_open) THEN
        IF rival.angle IS NULL THEN
            SELECT * INTO rival FROM unnest(others) b WHERE is_open ORDER BY abs(b.angle) LIMIT 1;
        END IF;
        kind := CASE WHEN (came.road).rank = 1 THEN 'exit' ELSE 'ramp' END;
        side := prao_internal.side_of(turned - CASE WHEN abs(turned) <= 60 THEN rival.angle ELSE 0 END);
    ELSIF (came.road).is_link AND NOT (goes.road).is_link AND (goes.road).rank <= 2 AND abs(turned) <= 60 AND rival.angle IS NULL THEN
        -- The traffic to be joined comes from behind, on the side to move to.
        SELECT 'merge', prao_internal.side_of(b.angle) INTO kind, side FROM unnest(others) b
        WHERE NOT is_open AND NOT is_left_out AND NOT (road).is_link AND abs(b.angle) > 120 LIMIT 1;
    ELSIF abs(turned) <= 50 AND abs(rival.angle) <= 50 AND abs(turned - rival.angle) <= 50 THEN
        kind := 'fork';
        side := prao_internal.side_of(turned - rival.angle);
    ELSIF abs(turned) > straight AND (rival.angle IS NOT NULL OR NOT stays AND EXISTS (
              SELECT FROM unnest(others) WHERE (road).rank <= greatest((came.road).rank, (goes.road).rank) AND NOT is_left_out
                                           AND (is_open OR abs(turned) > 60))) THEN
        kind := 'turn';
        side := prao_internal.side_of(turned);
    END IF;
END $$;

-- A slip road is named by the road that it leads to. A short one that only cuts a corner is the turn itself.
CREATE FUNCTION prao_internal.by_slip_road(course prao_internal.course_step[], m prao_internal.manoeuvre)
RETURNS prao_internal.manoeuvre LANGUAGE plpgsql STABLE AS $$
DECLARE
    last CONSTANT integer := prao_internal.end_of_run(course, m.step);
    came CONSTANT prao_internal.course_step := course[m.step - 1];
    beyond CONSTANT prao_internal.course_step := course[last + 1];
BEGIN
    m.onto := least(last + 1, cardinality(course));
    IF m.kind = 'ramp' AND (beyond.road).rank > 1 AND beyond.from_m - (course[m.step]).from_m < 150 THEN
        m.angle := prao_internal.angle_between(came.last_heading, beyond.first_heading);
        IF (beyond.road).is_roundabout OR abs(m.angle) <= prao_internal.straight_deg() THEN
            m.kind := 'fork';
        ELSE
            m.kind := CASE WHEN abs(m.angle) > 155 THEN 'u_turn' ELSE 'turn' END;
            m.side := CASE m.kind WHEN 'turn' THEN prao_internal.side_of(m.angle) ELSE m.side END;
        END IF;
    ELSIF m.kind = 'ramp' AND (came.road).rank = 2 AND (beyond.road).rank > 1 THEN
        m.kind := 'exit';
    END IF;
    RETURN m;
END $$;

-- The one manoeuvre that a driver makes of two, a few lengths of a vehicle apart. It has no `kind` if they stay two.
CREATE FUNCTION prao_internal.as_one(course prao_internal.course_step[], m prao_internal.manoeuvre, next prao_internal.manoeuvre)
RETURNS prao_internal.manoeuvre LANGUAGE plpgsql STABLE AS $$
DECLARE
    gap_m CONSTANT float8 := (course[next.step]).from_m - (course[m.step]).from_m;
    angle CONSTANT float8 := prao_internal.angle_between((course[m.step - 1]).last_heading, (course[next.step]).first_heading);
BEGIN
    IF m.kind NOT IN ('turn', 'fork') OR next.kind NOT IN ('turn', 'fork') OR m.side <> next.side THEN
        RETURN NULL;
    ELSIF gap_m < 40 AND abs(angle) > 150 AND prao_internal.is_same_road((course[m.step - 1]).road, (course[next.step]).road) THEN
        RETURN ROW(m.step, next.onto, 'u_turn', m.side, angle, NULL)::prao_internal.manoeuvre;
    ELSIF gap_m < 25 AND abs(angle) BETWEEN prao_internal.straight_deg() AND 135 AND prao_internal.side_of(angle) = m.side THEN
        RETURN ROW(m.step, next.onto, 'turn', m.side, angle, NULL)::prao_internal.manoeuvre;
    END IF;
    RETURN NULL;
END $$;

-- Those after the departure and before the arrival.
CREATE FUNCTION prao_internal.manoeuvres(course prao_internal.course_step[]) RETURNS prao_internal.manoeuvre[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    made prao_internal.manoeuvre[] := '{}';
    m prao_internal.manoeuvre;
    latest prao_internal.manoeuvre;
    joined prao_internal.manoeuvre;
    came prao_internal.course_step;
    goes prao_internal.course_step;
    choice record;
BEGIN
    FOR n IN 1 .. cardinality(course) LOOP
        came := course[n - 1];
        goes := course[n];
        m := ROW(n, n, NULL, NULL, NULL, NULL);
        IF (goes.road).carrier IS NOT NULL THEN
            CONTINUE WHEN (goes.road).carrier = (came.road).carrier AND (goes.road).name IS NOT DISTINCT FROM (came.road).name;
            m.kind := (goes.road).carrier;
        ELSIF (came.road).carrier IS NOT NULL AND NOT (goes.road).is_roundabout THEN
            m.kind := 'disembark';
        ELSIF (goes.road).is_roundabout THEN
            CONTINUE WHEN (came.road).is_roundabout;
            m := prao_internal.round_about(course, n);
        ELSIF goes.edge = came.edge AND goes.forward <> came.forward THEN
            m.kind := 'u_turn';
        ELSIF NOT (came.road).is_roundabout THEN
            -- The turn that was told at the start of a slip road covers its end.
            CONTINUE WHEN latest.kind IN ('turn', 'u_turn') AND n <= latest.onto;
            choice := prao_internal.choice_at(came, goes);
            m := ROW(n, n, choice.kind, choice.side, choice.angle, NULL);
            IF m.kind IS NOT NULL AND (goes.road).is_link THEN
                m := prao_internal.by_slip_road(course, m);
            END IF;
        END IF;
        CONTINUE WHEN m.kind IS NULL;
        joined := CASE WHEN latest.kind IS NOT NULL THEN prao_internal.as_one(course, latest, m) END;
        latest := CASE WHEN joined.kind IS NULL THEN m ELSE joined END;
        made[cardinality(made) + (joined.kind IS NULL)::integer] := latest;
    END LOOP;
    RETURN made;
END $$;
