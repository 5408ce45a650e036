-- The instances on which a solver and a baseline differ in failures: every run of one has succeeded there, and a run of the
-- other has failed. `is_regression` is 1 where the solver is the one that fails, and 0 where the baseline is.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?6 "'mine@1'"
--   ?2 instance sets    ?4 solvers    (both are JSON arrays of names)    ?6 the baseline, by default the first solver
--   ?7 instances, as a JSON array of their ids
WITH baseline AS (SELECT coalesce(?6, (SELECT solver FROM solvers ORDER BY solver_id LIMIT 1)) AS solver),
shares AS MATERIALIZED (
    SELECT instance_id, solver, avg(status <> 'ok') AS failed
    FROM run_records JOIN solvers USING (solver_id)
    WHERE ?4 IS NULL OR solver IN baseline OR solver IN (SELECT value FROM json_each(?4))
    GROUP BY instance_id, solver_id
)
SELECT own.solver, instance, own.failed > other.failed AS is_regression
FROM shares own JOIN shares other USING (instance_id) JOIN instances USING (instance_id)
WHERE other.solver IN baseline AND own.failed <> other.failed AND min(own.failed, other.failed) = 0
  AND (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
  AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
ORDER BY own.solver, instance_id;
