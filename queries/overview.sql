-- Table 1 under every reference: those columns of stability.sql that `tracker report` shows, in two thirds of the time.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
WITH members AS MATERIALIZED (  -- each instance counts under its size and under 'all'
    SELECT instance_id, CASE WHEN overall THEN 'all' ELSE n END AS size
    FROM instances, (SELECT 0 AS overall UNION ALL SELECT 1)
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
),
sizes AS (SELECT size, count(*) AS planned FROM members GROUP BY size),
per_run AS (
    SELECT instance_id, solver, noise, reference, avg(error) AS delta, count(*) AS scored, count(error) AS defined,
           total(cost) AS cost, total(reference_cost) AS reference_cost
    FROM errors
    WHERE (?1 IS NULL OR reference = ?1)
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
      AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
    GROUP BY run_id, noise, reference
),
per_instance AS MATERIALIZED (
    SELECT instance_id, solver, noise, reference, avg(delta) AS delta, sum(scored) AS scored, sum(defined) AS defined,
           sum(cost) AS cost, sum(reference_cost) AS reference_cost
    FROM per_run
    GROUP BY instance_id, solver, noise, reference
),
totals AS (
    SELECT noise, reference, size, solver, avg(delta) AS stability, sum(scored) AS scored, sum(defined) AS defined,
           (sum(cost) - sum(reference_cost)) / nullif(sum(reference_cost), 0) AS pooled_error
    FROM per_instance JOIN members USING (instance_id)
    GROUP BY noise, reference, size, solver
)
SELECT noise, reference, size AS n, solver, stability, pooled_error, coalesce(scored - defined, 0) AS undefined,
       coalesce(scored, 0) AS draws, 1.0 * coalesce(scored, 0) / (planned * repeats * noises.draws) AS coverage
FROM noises CROSS JOIN reference_kinds CROSS JOIN sizes CROSS JOIN solvers
LEFT JOIN totals USING (noise, reference, size, solver)
WHERE (?1 IS NULL OR reference = ?1)
  AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
  AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
ORDER BY noise_id, instr('cold warm optimum', reference), size, solver_id;
