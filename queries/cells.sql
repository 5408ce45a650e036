-- The stability S in each cell of tardiness factor (TF) and range of due dates (RDD), over all sizes.
-- Imported instances have a cell only if they follow OR-Library's layout.
-- `by_instance` lists [id, draws, delta], so that the best solver is marked only if all have the same instances.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH cells AS (
    SELECT tf, rdd, count(*) AS planned FROM instances
    WHERE tf IS NOT NULL AND (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
    GROUP BY tf, rdd
)
SELECT noise, reference, solver, tf, rdd, avg(delta) AS stability, count(delta) AS instances,
       sum(undefined) AS undefined, sum(e.draws) AS draws, 1.0 * sum(e.draws) / (planned * repeats * noises.draws) AS coverage,
       (sum(total_cost) - sum(total_reference_cost)) / nullif(abs(sum(total_reference_cost)), 0) AS pooled_error,
       json_group_array(json_array(instance_id, e.draws, delta)) AS by_instance
FROM instance_errors e JOIN cells USING (tf, rdd) JOIN noises USING (noise) JOIN solvers USING (solver)
WHERE (?1 IS NULL OR reference = ?1)
  AND (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
  AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
  AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
  AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
GROUP BY noise_id, reference, solver_id, tf, rdd
ORDER BY noise_id, instr('cold warm optimum best', reference), solver_id, tf, rdd;
