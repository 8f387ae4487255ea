-- Only an edge with something to tell has a row. `toward` is signposted from source to target, and `back_toward` the
-- other way. `left_out_exits` counts the roads off this part of a roundabout that the import refused: a driver sees them.
CREATE TABLE prao_internal.edge_sign (
    edge bigint PRIMARY KEY,
    road_number text,
    exit_number text,
    toward text,
    back_toward text,
    is_roundabout boolean NOT NULL,
    left_out_exits integer NOT NULL
);

CALL prao_internal.adopt('{prao_internal.edge_sign}', writable => true);
