-- The instances on which a solver differs most from a baseline: the five largest gains and losses under each noise.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?5 the measure, as in compare.sql    ?6 the baseline, by default the first solver
--   ?7 instances, as a JSON array of their ids
WITH baseline AS (SELECT coalesce(?6, (SELECT solver FROM solvers ORDER BY solver_id LIMIT 1)) AS solver),
chosen AS MATERIALIZED (
    SELECT solver_id, solver FROM solvers
    WHERE ?4 IS NULL OR solver IN baseline OR solver IN (SELECT value FROM json_each(?4))
),
measured AS MATERIALIZED (
    SELECT noise, reference, instance_id, solver, mean AS value
    FROM instance_measures CROSS JOIN chosen USING (solver_id)
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
      AND (?3 IS NULL OR noise IS NULL OR noise IN (SELECT value FROM json_each(?3)))
    LIMIT -1  -- SQLite 3.38 would otherwise compute this again for each use
),
differences AS (
    SELECT a.noise, a.reference, a.solver, instance, b.value AS before, a.value AS after, a.value - b.value AS difference
    FROM measured a JOIN measured b USING (instance_id) JOIN instances USING (instance_id)
    WHERE b.solver IN baseline AND a.noise IS b.noise AND a.reference IS b.reference
      AND abs(a.value - b.value) > 1e-12 * abs(b.value)
      AND (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
)
SELECT noise, reference, solver, instance, before, after, difference
FROM (SELECT *, row_number() OVER (PARTITION BY noise, reference, solver, difference < 0 ORDER BY abs(difference) DESC, instance) AS place
      FROM differences)
WHERE place <= 5
ORDER BY noise, reference, solver, difference, instance;
