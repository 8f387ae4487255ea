-- Whether 250 vertices are known to be within reach of a vertex, and known to reach it. sql/index/islands.sql keeps these.
ALTER TABLE prao_internal.place ADD leads_out boolean NOT NULL DEFAULT false, ADD leads_in boolean NOT NULL DEFAULT false;

-- Whether those two can be trusted.
ALTER TABLE prao_internal.state ADD knows_islands boolean NOT NULL DEFAULT false;

-- An edge as the bounds were built on it, noted when it is first changed. One that they never had has no keys. It is
-- `eased` while it offers a way that it then did not.
CREATE TABLE prao_internal.built_edge (
    edge bigint PRIMARY KEY,
    source_key integer,
    target_key integer,
    cost float8,
    reverse_cost float8,
    keywords text[],
    eased boolean NOT NULL DEFAULT true
);
CREATE INDEX built_edge_eased ON prao_internal.built_edge (edge) WHERE eased;

CALL prao_internal.adopt('{prao_internal.built_edge}', writable => true);

-- Whether that table has every edit since the build.
ALTER TABLE prao_internal.state ADD has_build_record boolean NOT NULL DEFAULT false;

-- Whether it is out of use only because of edges that are eased.
ALTER TABLE prao_internal.hierarchy ADD suspended boolean NOT NULL DEFAULT false;

-- The areas of prao.closure in small pieces, which are quick to test. The install fills it.
CREATE TABLE prao_internal.closure_piece (
    closure bigint,
    ordinal integer,
    piece geometry NOT NULL,
    PRIMARY KEY (closure, ordinal)
);
CREATE INDEX closure_piece_piece ON prao_internal.closure_piece USING gist (piece);

CALL prao_internal.adopt('{prao_internal.closure_piece}', writable => true);
