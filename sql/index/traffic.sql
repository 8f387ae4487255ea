-- Triggers that check prao.traffic and prao.edge_traffic. The index holds neither, but the Python engine keeps what it has
-- read until the network's token changes.

CREATE FUNCTION prao_internal.tidy_traffic() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    what CONSTANT text := format('the traffic %L', left(NEW.name, 60));
BEGIN
    IF (array_ndims(NEW.shares) = 1 AND cardinality(NEW.shares) IN (24, 168)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('%s has %s shares', what, coalesce(cardinality(NEW.shares), 0)),
                                     'Give one list: 24 hours from midnight, or 168 from Monday 00:00.', '23514');
    END IF;
    NEW.shares := NEW.shares[:];
    IF (0 < ALL (NEW.shares) AND 1 >= ALL (NEW.shares)) IS NOT TRUE THEN
        PERFORM prao_internal.refuse(format('%s has the share %L in hour %s', what, share, n - 1),
                                     'Give shares above 0 and at most 1. To stop traffic, add a closure.', '23514')
        FROM unnest(NEW.shares) WITH ORDINALITY AS hour (share, n) WHERE (share > 0 AND share <= 1) IS NOT TRUE;
    END IF;
    PERFORM prao_internal.check_zone(NEW.time_zone, what);
    RETURN NEW;
END $$;

CREATE FUNCTION prao_internal.tidy_edge_traffic() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    NEW.keyword := nullif(prao_internal.fold(NEW.keyword), '');
    IF NEW.keyword IS DISTINCT FROM OLD.keyword AND NOT EXISTS (SELECT FROM prao.keyword WHERE name = NEW.keyword) THEN
        RAISE WARNING 'no edge has the keyword %, so its traffic slows no road', quote_literal(NEW.keyword);
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION prao_internal.index_profiles() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM prao_internal.lock_network();
    RETURN NULL;
END $$;

CREATE FUNCTION prao_internal.index_traffic() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off AS $$
BEGIN
    PERFORM prao_internal.lock_network();
    UPDATE prao_internal.state SET has_traffic = NOT has_traffic WHERE has_traffic <> EXISTS (SELECT FROM prao.edge_traffic);
    IF TG_OP IN ('INSERT', 'UPDATE') THEN
        PERFORM prao_internal.refuse_unknown_edge(edge, 'a row of traffic') FROM new_rows
        WHERE edge IS NOT NULL AND NOT EXISTS (SELECT FROM prao.edge WHERE id = new_rows.edge OFFSET 0);
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER zz_tidy BEFORE INSERT OR UPDATE ON prao.traffic FOR EACH ROW EXECUTE FUNCTION prao_internal.tidy_traffic();
CREATE TRIGGER zz_tidy BEFORE INSERT OR UPDATE ON prao.edge_traffic
    FOR EACH ROW WHEN (NEW.keyword IS NOT NULL) EXECUTE FUNCTION prao_internal.tidy_edge_traffic();

-- The keywords of roads on which a vehicle is carried, so that its own top speed does not matter.
CREATE FUNCTION prao_internal.carriers() RETURNS text[] LANGUAGE sql IMMUTABLE RETURN '{ferry, shuttle_train}'::text[];

-- The least time that an edge takes at a top speed, or 0 where that does not apply.
CREATE FUNCTION prao_internal.at_top_speed_s(line geometry, keywords text[], top_speed_kmh float8) RETURNS float8
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN keywords && prao_internal.carriers() THEN 0 ELSE prao_internal.length_m(line) * 3.6 / top_speed_kmh END;

-- Gains are told by costs, so they would miss a road that has become shorter, or a ferry.
CREATE FUNCTION prao_internal.retire_top_speeds() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM prao_internal.hierarchy WHERE top_speed_kmh IS NOT NULL AND (token IS NOT NULL OR suspended))
        OR NOT EXISTS (SELECT FROM new_rows) THEN
        RETURN NULL;
    ELSIF TG_OP = 'UPDATE' THEN
        IF NOT EXISTS (SELECT id, geom::bytea, keywords && prao_internal.carriers() FROM new_rows
                       EXCEPT SELECT id, geom::bytea, keywords && prao_internal.carriers() FROM old_rows) THEN
            RETURN NULL;
        END IF;
    END IF;
    UPDATE prao_internal.hierarchy SET token = NULL, suspended = false, lack = 'an edge has been added or redrawn'
    WHERE top_speed_kmh IS NOT NULL;
    RETURN NULL;
END $$;

CREATE TRIGGER retire_after_inserts AFTER INSERT ON prao.edge REFERENCING NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.retire_top_speeds();
CREATE TRIGGER retire_after_updates AFTER UPDATE ON prao.edge REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION prao_internal.retire_top_speeds();
