-- The metrics whose patterns have matched in none of their solver's successful runs.
--
-- Optional filter, as a JSON array; unbound or NULL means all.    ?1 solvers
SELECT solver, pattern.key AS name
FROM solvers s, json_each(definition, '$.metrics') AS pattern
WHERE version_of IS NULL AND (?1 IS NULL OR solver IN (SELECT value FROM json_each(?1)))
  AND EXISTS (SELECT 1 FROM run_records r WHERE r.solver_id = s.solver_id AND status = 'ok')
  AND NOT EXISTS (SELECT 1 FROM run_records r CROSS JOIN metric_records m USING (run_id)
                  WHERE r.solver_id = s.solver_id AND m.name = pattern.key)
ORDER BY solver_id, name;
