-- Weather has a row of its own to update, so that its writers and those of roads do not wait for each other.
CREATE TABLE prao_internal.weather_state (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    weather_token bigint NOT NULL DEFAULT 0
);
INSERT INTO prao_internal.weather_state (weather_token) SELECT weather_token FROM prao_internal.state;
ALTER TABLE prao_internal.state DROP weather_token;

-- One row, which is locked and never updated. Editors of roads queue on it.
CREATE TABLE prao_internal.turn (only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row));
INSERT INTO prao_internal.turn DEFAULT VALUES;

-- The highest id that any edge has had. An import numbers its new roads from there.
ALTER TABLE prao_internal.state ADD highest_edge bigint NOT NULL DEFAULT 0;
UPDATE prao_internal.state SET highest_edge = coalesce((SELECT max(id) FROM prao.edge), 0);

-- Roads of the source map that the vehicle of the import may not drive. A point beside one that `holds_points`
-- belongs to it, and the others may be passed over.
CREATE TABLE prao_internal.left_out_road (
    id integer PRIMARY KEY,
    reason text NOT NULL,
    holds_points boolean NOT NULL,
    name text,
    geom geometry(LineString, 4326) NOT NULL
);
CREATE INDEX left_out_road_geom ON prao_internal.left_out_road USING gist (geom);

-- Where such roads are all that joins two pieces of the network. `road` is the one that meets `vertex`'s piece.
CREATE TABLE prao_internal.left_out_link (
    vertex bigint,
    neighbour bigint,
    road integer NOT NULL,
    PRIMARY KEY (vertex, neighbour)
);

CREATE TABLE prao.ceiling (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    max_labels integer NOT NULL DEFAULT 20000000
        CONSTRAINT ceiling_is_0_to_20000000_labels CHECK (max_labels BETWEEN 0 AND 20000000),
    cache_mb integer NOT NULL DEFAULT 16384 CONSTRAINT ceiling_is_1_to_16384_mb CHECK (cache_mb BETWEEN 1 AND 16384)
);
INSERT INTO prao.ceiling DEFAULT VALUES;
COMMENT ON TABLE prao.ceiling IS 'The most that any query may take. Only the owner can update it.';
COMMENT ON COLUMN prao.ceiling.only_row IS 'Keeps the table to one row.';
COMMENT ON COLUMN prao.ceiling.max_labels IS 'Caps the option max_labels, and the labels of a search with stops.';
COMMENT ON COLUMN prao.ceiling.cache_mb IS 'Caps the option cache_mb.';

CALL prao_internal.adopt('{prao_internal.weather_state, prao_internal.turn, prao_internal.left_out_road,
                           prao_internal.left_out_link}', writable => true);
CALL prao_internal.adopt('{prao.ceiling}', writable => false);

-- On some servers revision 0001's functions packed a leaf's arcs out of order, and a restore carries that to
-- any other server. The install ends by packing the leaves that are missing.
DELETE FROM prao_internal.leaf;
