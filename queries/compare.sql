-- Each pair of solvers, on the instances where both have every repeat and draw scored, and a value of the measure.
-- `solver` wins where its value is below that of `other`. Differences are rounded to 12 places, so that equal ones tie.
-- `differences` feeds the bootstrap interval and the signed-rank test.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?5 the measure: delta (the mean error, and the default), cost, expected_cost or seconds
--   ?6 a baseline, which is then the `other` of every pair
WITH chosen AS MATERIALIZED (
    SELECT solver_id, solver, repeats FROM solvers WHERE ?4 IS NULL OR solver = ?6 OR solver IN (SELECT value FROM json_each(?4))
),
pairs AS MATERIALIZED (
    SELECT a.solver_id AS first, b.solver_id AS second, a.solver, b.solver AS other
    FROM chosen a JOIN chosen b ON iif(?6 IS NULL, a.solver_id < b.solver_id, b.solver = ?6 AND a.solver <> ?6)
),
contests AS (  -- only delta has a noise and a reference
    SELECT noise_id, noise, reference FROM noises CROSS JOIN reference_kinds
    WHERE coalesce(?5, 'delta') = 'delta' AND (?1 IS NULL OR reference = ?1)
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
    UNION ALL
    SELECT NULL, NULL, NULL WHERE ?5 <> 'delta'
),
finished AS MATERIALIZED (  -- an expected cost keeps 11 digits, so that equal ones tie however they were summed
    SELECT noise, reference, instance_id, solver_id,
           CASE measure WHEN 'expected_cost' THEN CAST(printf('%.10e', avg(value)) AS REAL)
                        ELSE iif(min(value) = max(value), min(value), avg(value)) END AS value
    FROM run_measures CROSS JOIN chosen USING (solver_id)
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
      AND (?2 IS NULL OR instance_id IN (SELECT instance_id FROM instances JOIN json_each(?2) ON value = instance_set))
    GROUP BY noise, reference, instance_id, solver_id
    HAVING count(*) = repeats AND count(value) > 0
),
totals AS (
    SELECT noise, reference, first, second, count(*) AS instances, sum(difference < 0) AS wins,
           sum(difference = 0) AS ties, sum(difference > 0) AS losses, avg(difference) AS mean_difference,
           json_group_array(difference) AS differences
    FROM (
        SELECT a.noise, a.reference, first, second, round(a.value - b.value, 12) AS difference
        FROM finished a CROSS JOIN pairs ON first = a.solver_id
        CROSS JOIN finished b ON b.solver_id = second AND b.instance_id = a.instance_id
                              AND b.noise IS a.noise AND b.reference IS a.reference
    )
    GROUP BY noise, reference, first, second
)
SELECT c.noise, c.reference, solver, other, coalesce(instances, 0) AS instances, coalesce(wins, 0) AS wins,
       coalesce(ties, 0) AS ties, coalesce(losses, 0) AS losses, mean_difference, differences
FROM contests c CROSS JOIN pairs p
LEFT JOIN totals t ON (t.noise, t.reference, t.first, t.second) IS (c.noise, c.reference, p.first, p.second)
ORDER BY noise_id, instr('cold warm optimum best', c.reference), p.first, p.second;
