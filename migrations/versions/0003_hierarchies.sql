-- One for each set of avoided keywords, numbered from 1, which is the empty set's. It leaves out the `excluded`
-- edges that have any of them. With no token it is remembered but not in use, and `lack` says why.
CREATE TABLE prao_internal.hierarchy (
    id integer PRIMARY KEY,
    keywords text[] NOT NULL,
    token bigint,
    lack text,
    excluded bigint NOT NULL DEFAULT 0,
    upper_blocks integer NOT NULL DEFAULT 0,
    far_us float8 NOT NULL DEFAULT 0
);
INSERT INTO prao_internal.hierarchy (id, keywords, lack) VALUES (1, '{}', 'it has not been built yet');

-- The arcs from 64 vertices to more important ones or, if not `upward`, to them from those. They are laid out as in
-- a leaf. A head is a key, or the negative id of an important vertex, and its block is head >> 6.
CREATE TABLE prao_internal.hierarchy_block (
    hierarchy integer,
    upward boolean,
    block integer,
    first_arc integer[] NOT NULL,
    heads integer[] NOT NULL,
    costs_ms integer[] NOT NULL,
    PRIMARY KEY (hierarchy, upward, block)
) WITH (toast_tuple_target = 8160);
ALTER TABLE prao_internal.hierarchy_block ALTER heads SET STORAGE EXTERNAL, ALTER costs_ms SET STORAGE EXTERNAL;

-- An edge that is now quicker than the bounds were built to allow, and by how much: for the pivots, and for each
-- hierarchy by its id. The key and potentials of one end tell which trips could use it.
CREATE TABLE prao_internal.gain (
    edge bigint PRIMARY KEY,
    on_pivots_us float8 NOT NULL,
    on_hierarchies_us float8[] NOT NULL,
    key integer NOT NULL,
    potentials integer[] NOT NULL
);

-- The vertices that such an end climbs to in a hierarchy, or descends from. The plpgsql engine would be slow to find them.
CREATE TABLE prao_internal.gain_climb (
    edge bigint,
    hierarchy integer,
    upward boolean,
    ids integer[] NOT NULL,
    times_ms float8[] NOT NULL,
    PRIMARY KEY (edge, hierarchy, upward)
) WITH (toast_tuple_target = 8160);

CALL prao_internal.adopt('{prao_internal.hierarchy, prao_internal.hierarchy_block, prao_internal.gain,
                           prao_internal.gain_climb}', writable => true);
