-- Each solver's value of a measure on each instance, the worst first. An instance with a failed run
-- comes before all others. `value` is a mean over the repeats, and is NULL until all of them and their draws are scored.
-- With a baseline, the worst is the largest `difference` from it. `cost` is the nominal cost, and `best_known` the least of any run.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?5 the measure, as in compare.sql    ?6 a baseline
--   ?7 instances, as a JSON array of their ids
WITH members AS MATERIALIZED (
    SELECT instance_id, instance, instance_set, iif(machines = 1, n, n || 'x' || machines) AS size,
           (SELECT min(cost) FROM run_records r WHERE r.instance_id = i.instance_id) AS best_known
    FROM instances i
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
chosen AS MATERIALIZED (
    SELECT solver_id, solver FROM solvers WHERE ?4 IS NULL OR solver = ?6 OR solver IN (SELECT value FROM json_each(?4))
),
scopes AS MATERIALIZED (
    SELECT noise_id, noise, reference FROM measure_scopes
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
      AND (?3 IS NULL OR noise IS NULL OR noise IN (SELECT value FROM json_each(?3)))
    LIMIT -1
),
measured AS MATERIALIZED (
    SELECT noise, reference, instance_id, solver_id, mean AS value
    FROM instance_measures CROSS JOIN chosen USING (solver_id)
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
    LIMIT -1  -- SQLite 3.38 would otherwise compute this again for each use
),
stored AS MATERIALIZED (
    SELECT instance_id, solver_id, solver, count(*) AS runs, sum(status <> 'ok') AS failed, avg(cost) AS cost
    FROM run_records CROSS JOIN chosen USING (solver_id) WHERE solver IS NOT ?6 GROUP BY instance_id, solver_id
)
SELECT c.noise, c.reference, coalesce(?5, 'delta') AS measure, instance, instance_set, size AS n, solver, own.value,
       other.value AS baseline_value, own.value - other.value AS difference, cost, best_known, runs, failed
FROM scopes c CROSS JOIN stored s JOIN members USING (instance_id)
LEFT JOIN measured own ON own.instance_id = s.instance_id AND own.solver_id = s.solver_id
                      AND own.noise IS c.noise AND own.reference IS c.reference
LEFT JOIN measured other ON other.instance_id = s.instance_id AND other.solver_id = (SELECT solver_id FROM chosen WHERE solver = ?6)
                        AND other.noise IS c.noise AND other.reference IS c.reference
ORDER BY noise_id, instr('cold warm optimum best', c.reference), failed DESC,
         iif(?6 IS NULL, own.value, difference) DESC NULLS LAST, instance, s.solver_id;
