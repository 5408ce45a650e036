-- The paper's Table 1: the stability S is the mean of delta, an instance's mean error, over the instances that have one.
-- An error is undefined where the reference is 0 and the cost is not. Only the pooled error includes those draws.
-- `coverage` is the share of the planned draws that have been scored. tracker computes `ci_low` and `ci_high`
-- from `deltas`, and fills in the paper's S as `published`.
-- `negative_share` is the share of the draws on which a run costs less than its reference.
-- `by_instance` lists [id, draws, delta, mean square], so that the best solver is marked only if all have the same instances.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH members AS MATERIALIZED (  -- each instance counts under its size, under 'all' and perhaps under its set
    SELECT instance_id, size FROM report_groups
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
sizes AS (SELECT size, count(*) AS planned FROM members GROUP BY size),
chosen AS MATERIALIZED (
    SELECT * FROM instance_errors
    WHERE (?1 IS NULL OR reference = ?1)
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
      AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
),
ranked AS MATERIALIZED (  -- the totals take the rows in this order
    SELECT size, chosen.* FROM chosen JOIN members USING (instance_id) ORDER BY delta NULLS LAST, instance
),
totals AS (
    SELECT noise, reference, size, solver,
           avg(delta) AS stability,
           (sum(total_cost) - sum(total_reference_cost)) / nullif(abs(sum(total_reference_cost)), 0) AS pooled_error,
           sqrt(avg(mean_square)) AS rms_error,
           sum(undefined) AS undefined, sum(draws) AS scored, count(delta) AS instances, sum(negative) AS negative,
           json_group_array(delta) FILTER (WHERE delta IS NOT NULL) AS deltas,
           json_group_array(json_array(instance_id, draws, delta, mean_square)) AS by_instance
    FROM ranked
    GROUP BY noise, reference, size, solver
)
SELECT noise, reference, size AS n, solver, stability, deltas, NULL AS ci_low, NULL AS ci_high,
       ((deltas ->> ((instances - 1) / 2)) + (deltas ->> (instances / 2))) / 2.0 AS median, pooled_error, rms_error,
       coalesce(undefined, 0) AS undefined, coalesce(scored, 0) AS draws, coalesce(instances, 0) AS instances,
       1.0 * coalesce(scored, 0) / (planned * repeats * noises.draws) AS coverage,
       NULL AS published, 1.0 * negative / scored AS negative_share, by_instance
FROM noises CROSS JOIN reference_kinds CROSS JOIN sizes CROSS JOIN solvers
LEFT JOIN totals USING (noise, reference, size, solver)
WHERE (?1 IS NULL OR reference = ?1)
  AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
  AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
ORDER BY noise_id, instr('cold warm optimum best', reference), size = 'all', size LIKE 'set %', CAST(size AS INTEGER), length(size), size, solver_id;
