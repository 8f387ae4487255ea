-- The layer of open plans, for a GIS and the report.

CREATE OR REPLACE VIEW prao.plan_layer WITH (security_invoker = true) AS
SELECT row_number() OVER (ORDER BY name)::integer AS id, name, revision, c.verdict, c.reason, c.trouble_at, p.depart_at,
       p.arrive_at AS planned_at, c.arrive_at, c.position_at, p.geom, seen.geom AS position_geom, c.trouble_geom::geometry(Point, 4326)
FROM public.prao_check_plans() c JOIN prao.plan p USING (name, revision)
LEFT JOIN LATERAL (SELECT geom FROM prao.plan_position WHERE name = c.name AND revision = c.revision AND at = c.position_at
                   ORDER BY id DESC LIMIT 1) seen ON true;

-- A database from before version 0.3.0 has roles that were given access when there were no plans. Only then is the view new, and
-- so without its comment.
DO $$
DECLARE
    model CONSTANT pg_class := (SELECT c FROM pg_class c WHERE oid = 'prao_internal.state'::regclass);
    access record;
BEGIN
    IF obj_description('prao.plan_layer'::regclass, 'pg_class') IS NULL THEN
        EXECUTE format('ALTER VIEW prao.plan_layer OWNER TO %s', model.relowner::regrole);
        FOR access IN SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role
                      FROM aclexplode(model.relacl) WHERE grantee <> model.relowner LOOP
            IF access.privilege_type = 'SELECT' THEN
                EXECUTE format('GRANT SELECT ON prao.plan_layer TO %s', access.role);
            ELSIF access.privilege_type = 'INSERT' THEN
                PERFORM prao_internal.grant_plans(access.role, true);
            END IF;
        END LOOP;
    END IF;
END $$;
COMMENT ON VIEW prao.plan_layer IS 'Each plan that has not ended, checked now: its line, its last position and the place of its trouble.';
COMMENT ON COLUMN prao.plan_layer.id IS 'A number for the GIS, which changes as plans come and go.';
COMMENT ON COLUMN prao.plan_layer.name IS 'That of the plan.';
COMMENT ON COLUMN prao.plan_layer.revision IS 'Its latest.';
COMMENT ON COLUMN prao.plan_layer.verdict IS 'allowed, doubtful, late, broken or unchecked.';
COMMENT ON COLUMN prao.plan_layer.reason IS 'What is wrong, where and when.';
COMMENT ON COLUMN prao.plan_layer.trouble_at IS 'When the vehicle would meet that.';
COMMENT ON COLUMN prao.plan_layer.depart_at IS 'The departure that was asked for.';
COMMENT ON COLUMN prao.plan_layer.planned_at IS 'The arrival when it was stored.';
COMMENT ON COLUMN prao.plan_layer.arrive_at IS 'The arrival that is now expected.';
COMMENT ON COLUMN prao.plan_layer.position_at IS 'The time of the last position.';
COMMENT ON COLUMN prao.plan_layer.geom IS 'The whole plan, with a line for each leg.';
COMMENT ON COLUMN prao.plan_layer.position_geom IS 'The last position.';
COMMENT ON COLUMN prao.plan_layer.trouble_geom IS 'Where the trouble is.';
