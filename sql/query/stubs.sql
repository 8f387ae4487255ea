-- Spots that are off the network: on a small island, or on a one-way stub that the edge of the map has cut off.
--
-- `outward` is true of the way from a place, and false of the way to it. A place has a list of those that it needs.

-- How many ways there are to drive round among joined vertices: none along one-way roads that never meet again.
CREATE FUNCTION prao_internal.circuits_among(vertices bigint[]) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT count(*) - cardinality(vertices) + 1
            FROM unnest(vertices) listed (id), LATERAL (SELECT * FROM prao_internal.roads_on(listed.id, true) OFFSET 0) next
            WHERE next.id = ANY (vertices));
END $$;

-- Whether one-way roads keep a spot, with this reach, from the greater part of what it is joined to. Where no import has
-- recorded which directions were closed later, one of them must end at nothing.
CREATE FUNCTION prao_internal.is_stub(spot prao_internal.spot, reach bigint[], outward boolean) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
DECLARE
    own CONSTANT bigint := prao_internal.circuits_among(reach);
    -- Most are one-way roads alone, which the index knows to lead to a network or from one.
    is_lesser boolean := own = 0 AND (spot.leads_out OR spot.leads_in);
    most integer;
BEGIN
    -- More vertices never have fewer circuits, so the nearest few may settle it.
    FOREACH most IN ARRAY ARRAY[least(cardinality(reach) + 20, prao_internal.network_size()), prao_internal.network_size()] LOOP
        EXIT WHEN is_lesser;
        is_lesser := 2 * own < prao_internal.circuits_among(prao_internal.joined_to(spot.source, most, open_only => false));
    END LOOP;
    IF NOT is_lesser THEN
        RETURN false;
    END IF;
    RETURN (SELECT has_import_record FROM prao_internal.state) OR EXISTS (
        SELECT FROM unnest(reach) listed (id) WHERE NOT EXISTS (SELECT FROM prao_internal.roads_on(listed.id, outward)));
END $$;

-- Gives a `home` to a spot that lacks a network in a direction that it needs.
CREATE FUNCTION prao_internal.with_home(spot prao_internal.spot, needs boolean[]) RETURNS prao_internal.spot
LANGUAGE plpgsql STABLE AS $$
DECLARE
    outward boolean;
    reach bigint[];
    is_off boolean := false;
BEGIN
    FOREACH outward IN ARRAY needs LOOP
        CONTINUE WHEN CASE WHEN outward THEN spot.leads_out ELSE spot.leads_in END;
        reach := prao_internal.within_reach(CASE WHEN outward THEN spot.exit_vertex ELSE spot.entry_vertex END, outward);
        CONTINUE WHEN cardinality(reach) = prao_internal.network_size();
        is_off := true;
        IF prao_internal.is_stub(spot, reach, outward) THEN
            spot.stub := outward;
            spot.home := CASE WHEN cardinality(needs) = 1 THEN reach ELSE '{}' END;
            RETURN spot;
        END IF;
    END LOOP;
    IF is_off THEN
        spot.home := prao_internal.joined_to(spot.source, prao_internal.network_size(), open_only => false);
    END IF;
    RETURN spot;
END $$;

-- Whether a trip between two ends' nearest spots is within one small island or along one stub, and so moves neither.
CREATE FUNCTION prao_internal.stays_home(start prao_internal.spot, finish prao_internal.spot) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN start.stub IS NULL AND finish.stub IS NULL
            THEN start.is_moved AND finish.source = ANY (start.home) OR finish.is_moved AND start.source = ANY (finish.home)
            WHEN start.home = '{}' OR finish.home = '{}' THEN false
            ELSE start.stub AND finish.entry_vertex = ANY (start.home) OR NOT finish.stub AND start.exit_vertex = ANY (finish.home)
                 OR start.edge = finish.edge AND (start.x <= finish.x) = (start.exit_vertex = start.target) END IS TRUE;
