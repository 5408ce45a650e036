-- The mean and the tail of the cost over a noise's draws. Each statistic is computed for one run, and is then averaged over the runs.
-- `p95` is the least cost that 95% of the draws do not exceed, and `cvar95` the mean of the worst 5% of the probability, in
-- which the draw on the edge counts in part.
-- `worst` is a run's worst draw, `max_cost` the worst of any run, and `late_jobs` the mean number of late jobs.
-- `start_deviation` is the mean over the draws and the steps of |start - nominal start|.
-- Only runs with every draw scored count. `by_instance` lists [id, runs], so that the best solver is marked only if all have the same instances.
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
of_instances AS (
    SELECT noise_id, solver_id, instance_id, count(*) AS runs, sum(mean) AS mean, sum(p95) AS p95, sum(cvar95) AS cvar95,
           sum(worst) AS worst, max(worst) AS max_cost, sum(late_jobs) AS late_jobs,
           sum(start_deviation) AS start_deviation
    FROM run_risks JOIN run_records USING (run_id) GROUP BY noise_id, solver_id, instance_id
),
totals AS (
    SELECT noise_id, solver_id, size, sum(runs) AS runs, sum(mean) / sum(runs) AS mean, sum(p95) / sum(runs) AS p95,
           sum(cvar95) / sum(runs) AS cvar95, sum(worst) / sum(runs) AS worst, max(max_cost) AS max_cost,
           sum(late_jobs) / sum(runs) AS late_jobs, sum(start_deviation) / sum(runs) AS start_deviation,
           json_group_array(json_array(instance_id, runs)) AS by_instance
    FROM of_instances JOIN members USING (instance_id) GROUP BY noise_id, solver_id, size
)
SELECT noise, size AS n, solver, mean, p95, cvar95, worst, max_cost, late_jobs, coalesce(runs, 0) AS runs,
       1.0 * coalesce(runs, 0) / (planned * repeats) AS coverage, by_instance, start_deviation
FROM noises CROSS JOIN sizes CROSS JOIN solvers LEFT JOIN totals USING (noise_id, solver_id, size)
WHERE (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
  AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
ORDER BY noise_id, size = 'all', size LIKE 'set %', CAST(size AS INTEGER), length(size), size, solver_id;
