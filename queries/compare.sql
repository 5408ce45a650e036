-- Each pair of solvers, on the instances where both have every repeat and draw scored and a delta (mean error).
-- `solver` wins where its delta is below that of `other`. Differences are rounded to 12 places, so that equal ones tie.
-- `differences` feeds the bootstrap interval and the signed-rank test.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
WITH chosen AS (SELECT solver_id, solver, repeats FROM solvers WHERE (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))),
finished AS MATERIALIZED (
    SELECT instance_id, solver_id, noise, reference, delta
    FROM instance_errors e JOIN chosen USING (solver) JOIN noises z USING (noise)
    WHERE delta IS NOT NULL AND e.draws = repeats * z.draws
      AND (?1 IS NULL OR reference = ?1)
      AND (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
),
totals AS (
    SELECT noise, reference, first, second, count(*) AS instances, sum(difference < 0) AS wins,
           sum(difference = 0) AS ties, sum(difference > 0) AS losses, avg(difference) AS mean_difference,
           json_group_array(difference) AS differences
    FROM (
        SELECT noise, reference, a.solver_id AS first, b.solver_id AS second, round(a.delta - b.delta, 12) AS difference
        FROM finished a JOIN finished b USING (instance_id, noise, reference)
        WHERE a.solver_id < b.solver_id
    )
    GROUP BY noise, reference, first, second
)
SELECT z.noise, k.reference, a.solver, b.solver AS other, coalesce(instances, 0) AS instances, coalesce(wins, 0) AS wins,
       coalesce(ties, 0) AS ties, coalesce(losses, 0) AS losses, mean_difference, differences
FROM noises z CROSS JOIN reference_kinds k CROSS JOIN chosen a JOIN chosen b ON a.solver_id < b.solver_id
LEFT JOIN totals t ON (t.noise, t.reference, first, second) = (z.noise, k.reference, a.solver_id, b.solver_id)
WHERE (?1 IS NULL OR k.reference = ?1)
  AND (?3 IS NULL OR z.noise IN (SELECT value FROM json_each(?3)))
ORDER BY noise_id, instr('cold warm optimum best', k.reference), a.solver_id, b.solver_id;
