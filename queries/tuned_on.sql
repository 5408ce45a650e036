-- Each version of a tuning's winner that has runs on instances of that tuning, with the number of those instances.
-- A winner that has the defaults is left out, since nothing was fitted.
--
-- Optional filters; unbound or NULL means all.
--   ?2 instance sets    ?4 solvers    (JSON arrays of names)    ?6 a baseline, which is included too
--   ?7 instances, as a JSON array of their ids
SELECT v.solver, count(DISTINCT i.instance_id) AS instances
FROM tunings t CROSS JOIN solvers w ON w.solver_id = t.winner_id
CROSS JOIN solvers v ON coalesce(v.version_of, v.solver) = coalesce(w.version_of, w.solver)
CROSS JOIN json_each(instance_ids) AS each
CROSS JOIN instance_records i ON i.instance_id = each.value
CROSS JOIN instance_sets USING (instance_set_id)
WHERE t.winner IS NOT 1
  AND EXISTS (SELECT 1 FROM run_records r WHERE r.instance_id = i.instance_id AND r.solver_id = v.solver_id)
  AND (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
  AND (?4 IS NULL OR v.solver = ?6 OR v.solver IN (SELECT value FROM json_each(?4)))
  AND (?7 IS NULL OR i.instance_id IN (SELECT value FROM json_each(?7)))
GROUP BY v.solver_id
ORDER BY v.solver_id;
