-- Whether 250 vertices are known to be within reach of a vertex, and known to reach it. sql/index/islands.sql keeps these.
ALTER TABLE prao_internal.place ADD leads_out boolean NOT NULL DEFAULT false, ADD leads_in boolean NOT NULL DEFAULT false;

-- Whether those two can be trusted.
ALTER TABLE prao_internal.state ADD knows_islands boolean NOT NULL DEFAULT false;
