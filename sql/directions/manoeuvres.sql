-- Where a driver must be told what to do. No rule here knows the side that traffic keeps to: sides come from the roads' shapes.

-- It begins as step `step` is entered and ends as step `last` is. It leads to the road of step `onto`, and turns `angle`
-- degrees to the right.
CREATE TYPE prao_internal.manoeuvre AS (step integer, last integer, onto integer, kind text, side text, angle float8, exit integer);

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
    m prao_internal.manoeuvre := ROW(first, last, last, 'roundabout', NULL, NULL, NULL);
    -- Negative where the ring turns left.
    circling CONSTANT float8 := prao_internal.angle_between((course[first]).first_heading, prao_internal.heading_along(
        ST_MakeLine(ARRAY(SELECT line FROM unnest(course[first:last]))), 0, 1e6));
    leaving CONSTANT float8 := prao_internal.angle_between((course[last]).last_heading, (course[last + 1]).first_heading);
BEGIN
    IF last = cardinality(course) THEN
        RETURN m;
    END IF;
    m.last := last + 1;
    m.onto := m.last;
    -- The mouth of an exit often has no name.
    WHILE prao_internal.road_label((course[m.onto]).road) IS NULL AND NOT (course[m.onto + 1]).road.is_roundabout
          AND ((course[m.onto]).road.is_link OR (course[m.onto + 1]).from_m - (course[m.last]).from_m < 50) LOOP
        m.onto := m.onto + 1;
    END LOOP;
    m.exit := 1;
    FOR n IN first .. last LOOP
        -- Of the exits at one vertex, the outer comes first.
        m.exit := m.exit + (course[n]).left_out_exits + (
            SELECT count(*) FROM prao_internal.branches(course[n], course[n + 1]) b
            WHERE is_open AND NOT (road).is_roundabout AND (n < last OR abs(circling) > 1 AND (b.angle - leaving) * circling < 0));
    END LOOP;
    -- The roads flare at the ring, so their headings are taken further off.
    m.angle := prao_internal.angle_between(
        prao_internal.heading_along(ST_Reverse(ST_MakeLine(ARRAY(SELECT line FROM unnest(course[first - 3 : first - 1])))), 10, 60) + 180,
        prao_internal.heading_along(ST_MakeLine(ARRAY(SELECT line FROM unnest(course[last + 1 : last + 3]))), 10, 60));
    IF abs(m.angle) > 150 AND circling <> 0 THEN
        -- Back the way that it came, which is to the side that the ring turns to.
        m.angle := sign(circling) * abs(m.angle);
    END IF;
    m.side := CASE WHEN abs(m.angle) <= 45 THEN 'straight' ELSE prao_internal.side_of(m.angle) END;
    RETURN m;
END $$;

-- Whether a driver who is told nothing might take this branch for the way on.
CREATE FUNCTION prao_internal.is_rival(came prao_internal.road, goes prao_internal.road, turned float8, b prao_internal.branch)
RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    straight CONSTANT float8 := prao_internal.straight_deg();
    straighter_by CONSTANT float8 := abs(turned) - abs(b.angle);
    stays CONSTANT boolean := prao_internal.is_same_road(came, goes);
    -- On leaving a named road, one of the next class down is as likely a way on.
    lesser_by CONSTANT integer := (b.road).rank - greatest(came.rank, goes.rank) - (NOT stays AND (b.road).rank < 7)::integer;
BEGIN
    RETURN CASE WHEN NOT b.is_open THEN abs(turned) > straight AND straighter_by > 30 AND (lesser_by <= 0 OR b.is_left_out)
                WHEN straighter_by > 30 AND abs(turned) > straight THEN true
                WHEN lesser_by > 0 OR (b.road).is_link AND NOT goes.is_link THEN false
                WHEN stays AND NOT prao_internal.is_same_road(came, b.road) AND (b.road).rank > 2 THEN straighter_by > 15
                ELSE straighter_by > -25 OR abs(b.angle) < straight END;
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
    SELECT * INTO rival FROM unnest(others) b WHERE prao_internal.is_rival(came.road, goes.road, turned, b) ORDER BY abs(b.angle) LIMIT 1;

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
    ELSIF rival.is_open AND (abs(turned) <= straight OR abs(turned) <= 50 AND abs(turned - rival.angle) <= 50) THEN
        kind := 'fork';
        side := prao_internal.side_of(turned - rival.angle);
    ELSIF abs(turned) > straight AND (rival.angle IS NOT NULL OR NOT stays AND EXISTS (
              SELECT FROM unnest(others) WHERE (road).rank <= greatest((came.road).rank, (goes.road).rank) AND NOT is_left_out
                                           AND (abs(turned) > 50 OR is_open AND (goes.road).name IS NOT NULL))) THEN
        kind := 'turn';
        side := prao_internal.side_of(turned);
    ELSIF NOT stays AND abs(turned) <= straight AND EXISTS (
              SELECT FROM unnest(others) WHERE is_open AND prao_internal.is_same_road(came.road, road) AND (road).rank < (goes.road).rank) THEN
        -- The main road turns away, and would take the driver with it.
        kind := CASE WHEN abs(turned) > 15 THEN 'turn' ELSE 'continue' END;
        side := CASE kind WHEN 'turn' THEN prao_internal.side_of(turned) ELSE 'straight' END;
    END IF;
END $$;

-- A slip road is named by the road that it leads to. A short one that only cuts a corner is the turn itself.
CREATE FUNCTION prao_internal.by_slip_road(course prao_internal.course_step[], m prao_internal.manoeuvre)
RETURNS prao_internal.manoeuvre LANGUAGE plpgsql STABLE AS $$
DECLARE
    last CONSTANT integer := prao_internal.end_of_run(course, m.step);
    came CONSTANT prao_internal.course_step := course[m.step - 1];
    beyond CONSTANT prao_internal.course_step := course[last + 1];
    whole_turn CONSTANT float8 := prao_internal.angle_between(came.last_heading, beyond.first_heading);
BEGIN
    m.onto := least(last + 1, cardinality(course));
    IF m.kind IN ('ramp', 'turn') AND (beyond.road).rank > 1 AND beyond.from_m - (course[m.step]).from_m < 150 THEN
        IF (beyond.road).is_roundabout OR abs(whole_turn) <= prao_internal.straight_deg() THEN
            m.kind := CASE WHEN abs(m.angle) > 50 THEN 'turn' ELSE 'fork' END;
        ELSIF abs(whole_turn) > 155 THEN
            m := ROW(m.step, m.onto, m.onto, 'u_turn', m.side, whole_turn, NULL);
        ELSIF prao_internal.side_of(whole_turn) = m.side THEN
            m := ROW(m.step, m.onto, m.onto, 'turn', m.side, whole_turn, NULL);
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
    angle CONSTANT float8 := prao_internal.angle_between((course[m.step - 1]).last_heading, (course[next.last]).first_heading);
BEGIN
    IF m.kind NOT IN ('turn', 'fork') OR next.kind NOT IN ('turn', 'fork') OR m.side <> next.side THEN
        RETURN NULL;
    ELSIF gap_m < 40 AND abs(angle) > 150 AND prao_internal.is_same_road((course[m.step - 1]).road, (course[next.last]).road) THEN
        RETURN ROW(m.step, next.last, next.onto, 'u_turn', m.side, angle, NULL)::prao_internal.manoeuvre;
    ELSIF gap_m < 25 AND abs(angle) BETWEEN prao_internal.straight_deg() AND 135 AND prao_internal.side_of(angle) = m.side THEN
        RETURN ROW(m.step, next.last, next.onto, 'turn', m.side, angle, NULL)::prao_internal.manoeuvre;
    END IF;
    RETURN NULL;
END $$;

-- Those after the departure and before the arrival.
CREATE FUNCTION prao_internal.manoeuvres(course prao_internal.course_step[]) RETURNS prao_internal.manoeuvre[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    made prao_internal.manoeuvre[] := '{}'::prao_internal.manoeuvre[];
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
        m := ROW(n, n, n, NULL, NULL, NULL, NULL);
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
            CONTINUE WHEN n <= latest.last;
            choice := prao_internal.choice_at(came, goes);
            m := ROW(n, n, n, choice.kind, choice.side, choice.angle, NULL);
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
