-- How bad a sequence's cost gets over a noise's draws. Each figure is of one run, and is then averaged over the runs.
-- `p95` is the least cost that 95% of the draws do not exceed, and `cvar95` the mean of the worst 5% of the probability, in
-- which the draw on the edge counts in part.
-- `worst` is a run's worst draw, `max_cost` the worst of any run, and `late_jobs` the mean number of late jobs.
-- Only runs with every draw scored count. `by_instance` lists [id, runs], so that a best is marked only on shared instances.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
WITH members AS MATERIALIZED (  -- each instance counts under its size, under 'all' and perhaps under its set
    SELECT instance_id, size FROM report_groups
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
),
sizes AS (SELECT size, count(*) AS planned FROM members GROUP BY size),
tallies AS (  -- `worse` counts the run's draws that cost more than `cost`
    SELECT *, sum(times) OVER (of_run ORDER BY cost DESC) - times AS worse, sum(times) OVER of_run AS total
    FROM (
        SELECT run_id, noise_id, cost, count(*) AS times, sum(late_jobs) AS late_jobs
        FROM draw_costs GROUP BY run_id, noise_id, cost
    )
    WINDOW of_run AS (PARTITION BY run_id, noise_id)
),
of_runs AS (
    SELECT run_id, noise_id, sum(cost * times) / total AS mean, min(cost) FILTER (WHERE 20 * worse <= total) AS p95,
           sum(cost * max(min(times, max(total / 20.0, 1) - worse), 0)) / max(total / 20.0, 1) AS cvar95,
           max(cost) AS worst, 1.0 * sum(late_jobs) / total AS late_jobs
    FROM tallies JOIN noises USING (noise_id) WHERE total = draws
    GROUP BY run_id, noise_id
),
of_instances AS (
    SELECT noise_id, solver_id, instance_id, count(*) AS runs, sum(mean) AS mean, sum(p95) AS p95, sum(cvar95) AS cvar95,
           sum(worst) AS worst, max(worst) AS max_cost, sum(late_jobs) AS late_jobs
    FROM of_runs JOIN run_records USING (run_id) GROUP BY noise_id, solver_id, instance_id
),
totals AS (
    SELECT noise_id, solver_id, size, sum(runs) AS runs, sum(mean) / sum(runs) AS mean, sum(p95) / sum(runs) AS p95,
           sum(cvar95) / sum(runs) AS cvar95, sum(worst) / sum(runs) AS worst, max(max_cost) AS max_cost,
           sum(late_jobs) / sum(runs) AS late_jobs, json_group_array(json_array(instance_id, runs)) AS by_instance
    FROM of_instances JOIN members USING (instance_id) GROUP BY noise_id, solver_id, size
)
SELECT noise, size AS n, solver, mean, p95, cvar95, worst, max_cost, late_jobs, coalesce(runs, 0) AS runs,
       1.0 * coalesce(runs, 0) / (planned * repeats) AS coverage, by_instance
FROM noises CROSS JOIN sizes CROSS JOIN solvers LEFT JOIN totals USING (noise_id, solver_id, size)
WHERE (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
  AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
ORDER BY noise_id, size = 'all', size LIKE 'set %', CAST(size AS INTEGER), length(size), size, solver_id;
