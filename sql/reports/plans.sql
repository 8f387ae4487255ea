-- The stored plans that have not ended, checked now, the gravest first.

\qecho Plans
SELECT name, revision, verdict, date_trunc('second', position_at) AS last_seen, date_trunc('second', planned_at) AS planned_at,
       date_trunc('second', arrive_at) AS expected_at, date_trunc('second', trouble_at) AS trouble_at, reason
FROM prao.plan_layer ORDER BY array_position('{broken, unchecked, late, doubtful}', verdict), trouble_at, name;
