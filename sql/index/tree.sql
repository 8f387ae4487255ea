-- The tree over the network. Vertices are packed into leaves of up to 64, and a leaf holds the arcs that
-- leave them. A node's children are a run of `fanout` ordinals; the root takes all of the level below it.

CREATE FUNCTION prao_internal.require_index() RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (SELECT built_at IS NULL FROM prao_internal.state) THEN
        PERFORM prao_internal.refuse('the network has no index yet',
                                     'Run `prao import`, or fill prao.vertex and prao.edge and run `prao index`.',
                                     '55000');
    END IF;
END $$;

CREATE FUNCTION prao_internal.refuse_unplaced(vertex bigint, role text, state text DEFAULT '22023') RETURNS void
LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM prao_internal.require_index();
    PERFORM prao_internal.refuse(format('%s %s is not in prao.vertex', role, coalesce(vertex::text, 'NULL')),
                                 'Use an id from prao.vertex.', state);
END $$;

CREATE FUNCTION prao_internal.key_of(vertex_id bigint) RETURNS integer LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN (SELECT key FROM prao_internal.place WHERE vertex = vertex_id);
END $$;

-- How many ordinals of the level below fall under each node of this one.
CREATE FUNCTION prao_internal.span(level integer, fanout integer, height integer) RETURNS integer
LANGUAGE sql IMMUTABLE RETURN CASE WHEN level = height THEN 1 << 30 ELSE fanout END;

CREATE FUNCTION prao_internal.bitmap(bits integer[]) RETURNS bigint[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    words bigint[] := '{}'::bigint[];
    place integer;
BEGIN
    FOREACH place IN ARRAY bits LOOP
        WHILE cardinality(words) <= place / 64 LOOP
            words := words || 0::bigint;
        END LOOP;
        words[place / 64 + 1] := words[place / 64 + 1] | (1::bigint << (place % 64));
    END LOOP;
    RETURN words;
END $$;

CREATE FUNCTION prao_internal.overlap(one bigint[], other bigint[]) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    FOR word IN 1 .. least(coalesce(cardinality(one), 0), coalesce(cardinality(other), 0)) LOOP
        IF one[word] & other[word] <> 0 THEN
            RETURN true;
        END IF;
    END LOOP;
    RETURN false;
END $$;

-- A leaf and its node, worked out from prao.edge and its rules. A build has prao_db/index/leaves.py pack them all.
CREATE FUNCTION prao_internal.packed_leaf(leaf_id integer, OUT leaf prao_internal.leaf, OUT node prao_internal.node)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    slots integer[];
    tagged_arcs integer[];
    tag_bits integer[];
    shared_bits integer[];
    bitmaps bigint[];
    word integer;
BEGIN
    WITH arc AS MATERIALIZED (
        SELECT row_number() OVER (ORDER BY tail.key, e.id, e.forward)::integer AS n, tail.key & 63 AS slot,
               (SELECT key FROM prao_internal.place WHERE vertex = e.head) AS head,
               round(e.cost * 1e6) AS cost_us, e.id, e.forward, e.keywords, e.box
        FROM prao_internal.place tail, LATERAL (
            SELECT id, target AS head, cost, true AS forward, keywords, ST_BoundingDiagonal(geom, true) AS box
            FROM prao.edge WHERE source = tail.vertex AND cost >= 0
            UNION ALL
            SELECT id, source, reverse_cost, false, keywords, ST_BoundingDiagonal(geom, true)
            FROM prao.edge WHERE target = tail.vertex AND reverse_cost >= 0
        ) e
        WHERE tail.key >> 6 = leaf_id
    ), tag AS MATERIALIZED (
        SELECT n, bit
        FROM (SELECT n, (SELECT bit FROM prao.keyword WHERE name = keyword) AS bit
              FROM (SELECT n, unnest(keywords) AS keyword FROM arc) named OFFSET 0) known
        WHERE bit IS NOT NULL
    )
    SELECT coalesce(array_agg(slot ORDER BY n), '{}'), coalesce(array_agg(coalesce(head, -1) ORDER BY n), '{}'),
           coalesce(array_agg(cost_us ORDER BY n), '{}'), coalesce(array_agg(id ORDER BY n), '{}'),
           coalesce(array_agg(forward ORDER BY n), '{}'),
           min(cost_us), max(cost_us), ST_SetSRID(ST_Extent(box)::geometry, 4326),
           ARRAY(SELECT DISTINCT head / 64 FROM arc WHERE head / 64 <> leaf_id ORDER BY 1),
           ARRAY(SELECT n FROM tag ORDER BY n, bit), ARRAY(SELECT bit FROM tag ORDER BY n, bit),
           ARRAY(SELECT bit FROM tag GROUP BY bit HAVING count(*) = (SELECT count(*) FROM arc)),
           (SELECT coalesce(max(bit) / 64 + 1, 0) FROM tag),
           (SELECT count(*) FROM prao_internal.place WHERE key >> 6 = leaf_id)
    INTO slots, leaf.heads, leaf.costs_us, leaf.edges, leaf.forward, node.least_us, node.greatest_us, node.mbr,
         node.links, tagged_arcs, tag_bits, shared_bits, leaf.words, node.vertex_count
    FROM arc;

    bitmaps := array_fill(0::bigint, ARRAY[leaf.words * cardinality(slots)]);
    FOR tag IN 1 .. cardinality(tag_bits) LOOP
        word := (tagged_arcs[tag] - 1) * leaf.words + tag_bits[tag] / 64 + 1;
        bitmaps[word] := bitmaps[word] | (1::bigint << (tag_bits[tag] % 64));
    END LOOP;
    leaf.id := leaf_id;
    leaf.bitmaps := bitmaps;
    leaf.first_arc := ARRAY(SELECT width_bucket(slot - 1, slots) FROM generate_series(0, 64) slot ORDER BY slot);
    leaf := prao_internal.with_rules(leaf, node.mbr);
    node.level := 0;
    node.ordinal := leaf_id;
    -- NULL, for a leaf with no arcs, leaves the AND above it as it is.
    node.shared_bitmap := CASE WHEN slots <> '{}' THEN prao_internal.bitmap(shared_bits) END;
END $$;

-- A node above the leaves, worked out from its children.
CREATE FUNCTION prao_internal.packed_node(node_level integer, node_ordinal integer, span integer)
RETURNS prao_internal.node LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH child AS (
            SELECT * FROM prao_internal.node
            WHERE level = node_level - 1 AND ordinal BETWEEN node_ordinal * span AND node_ordinal * span + (span - 1)
        )
        SELECT (node_level, node_ordinal, NULL, sum(vertex_count), min(least_us), max(greatest_us),
                CASE WHEN count(shared_bitmap) > 0 THEN ARRAY(
                    SELECT bit_and(word) FROM child, unnest(shared_bitmap) WITH ORDINALITY AS bitmap (word, n)
                    GROUP BY n HAVING count(*) = (SELECT count(shared_bitmap) FROM child) ORDER BY n) END,
                ARRAY(SELECT DISTINCT link / span FROM child, unnest(links) link
                      WHERE link / span <> node_ordinal ORDER BY 1),
                ST_SetSRID(ST_Extent(mbr)::geometry, 4326))::prao_internal.node
        FROM child);
END $$;

-- Says whether anything but the token changed.
CREATE FUNCTION prao_internal.store_node(fresh prao_internal.node) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    stale prao_internal.node;
BEGIN
    DELETE FROM prao_internal.node WHERE level = fresh.level AND ordinal = fresh.ordinal RETURNING * INTO stale;
    fresh.token := prao_internal.new_token();
    stale.token := fresh.token;
    INSERT INTO prao_internal.node VALUES (fresh.*);
    RETURN stale IS DISTINCT FROM fresh;
END $$;

-- Packs the ancestors of these leaves again, for as long as something changes.
CREATE FUNCTION prao_internal.refresh_ancestors(changed integer[]) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    state prao_internal.state := (SELECT s FROM prao_internal.state s);
    span integer;
BEGIN
    FOR level IN 1 .. state.height LOOP
        span := prao_internal.span(level, state.fanout, state.height);
        changed := ARRAY(
            SELECT parent FROM (SELECT DISTINCT child / span AS parent FROM unnest(changed) child OFFSET 0) parents
            WHERE prao_internal.store_node(prao_internal.packed_node(level, parent, span)));
    END LOOP;
END $$;

CREATE FUNCTION prao_internal.refresh_tree(leaves integer[]) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    changed integer[] := '{}'::integer[];
    leaf_id integer;
    packed record;
BEGIN
    FOREACH leaf_id IN ARRAY leaves LOOP
        packed := prao_internal.packed_leaf(leaf_id);
        DELETE FROM prao_internal.leaf WHERE id = leaf_id;
        INSERT INTO prao_internal.leaf SELECT (packed.leaf).*;
        IF prao_internal.store_node(packed.node) THEN
            changed := changed || leaf_id;
        END IF;
    END LOOP;
    PERFORM prao_internal.refresh_ancestors(changed);
END $$;
