-- For the page: quality against time, as each solver's mean primal gap over its stored runs, at 20 points for each power of ten.
-- A run's gap is (cost - best) / cost, with the least nominal cost of any run on the instance, and is 1 until it answers.
-- An anytime program answers along its trace, unless that holds costs under a model. Any other run answers as it ends.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH chosen AS MATERIALIZED (
    SELECT run_id, solver, cost, seconds, json_extract(definition, '$.model') IS NULL AS traces_cost, best,
           count(*) OVER (PARTITION BY solver) AS runs
    FROM runs JOIN solvers USING (solver)
    JOIN (SELECT instance_id, min(cost) AS best FROM runs GROUP BY instance_id) USING (instance_id)
    WHERE (?2 IS NULL OR instance_id IN (SELECT instance_id FROM instances JOIN json_each(?2) ON value = instance_set))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
      AND seconds NOTNULL AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
),
answers AS (
    SELECT c.run_id, solver, runs, iteration, coalesce(t.seconds, c.seconds) AS seconds,
           coalesce(iif(best < 0, min(1 - coalesce(objective, cost) / best, 1), 1 - best / coalesce(objective, cost)), 0) AS gap  -- 0 / 0 is NULL
    FROM chosen c LEFT JOIN traces t ON t.run_id = c.run_id AND t.seconds IS NOT NULL AND traces_cost
    WHERE cost IS NOT NULL
),
changes AS (
    SELECT solver, runs, ceil(20 * log10(max(seconds, 1e-6))) AS step,
           gap - lag(gap, 1, 1) OVER (PARTITION BY run_id ORDER BY iteration) AS change
    FROM answers
)
SELECT solver, pow(10, step / 20.0) AS seconds,
       max(1 + 1.0 * sum(sum(change)) OVER (PARTITION BY solver ORDER BY step) / runs, 0) AS gap
FROM changes
GROUP BY solver, step
ORDER BY solver, step;
