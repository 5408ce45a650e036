-- Done, failed and pending work for each solver except the kept versions. A run's draws are scored once it has succeeded.
-- `seconds_left` is what its pending runs would take at the mean time of its runs so far, of the same size where it has any.
WITH wanted AS MATERIALIZED (
    SELECT solver_id, step_count, sum(repeats) AS runs
    FROM planned_repeats JOIN instance_records USING (instance_set_id) GROUP BY solver_id, step_count
),
stored AS MATERIALIZED (
    SELECT solver_id, step_count, count(*) AS runs, sum(status = 'ok') AS done, sum(seconds) AS seconds,
           sum((SELECT sum(costs) FROM scored_draws d WHERE d.run_id = r.run_id)) AS scored
    FROM run_records r JOIN instance_records USING (instance_id)
    WHERE +solver_id IN (SELECT solver_id FROM solvers WHERE version_of IS NULL)
    GROUP BY solver_id, step_count
),
totals AS MATERIALIZED (
    SELECT solver_id, sum(runs) AS runs, sum(done) AS done, sum(scored) AS scored, sum(seconds) / sum(runs) AS mean_seconds
    FROM stored GROUP BY solver_id
),
remaining AS (
    SELECT solver_id, sum(w.runs - coalesce(s.runs, 0)) AS pending,
           sum((w.runs - coalesce(s.runs, 0)) * coalesce(s.seconds / s.runs, mean_seconds)) AS seconds_left
    FROM wanted w LEFT JOIN stored s USING (solver_id, step_count) LEFT JOIN totals USING (solver_id)
    GROUP BY solver_id
)
SELECT solver, kind, coalesce(runs, 0) + coalesce(pending, 0) AS planned, coalesce(done, 0) AS done,
       coalesce(pending, 0) AS pending, coalesce(runs - done, 0) AS failed, coalesce(scored, 0) AS draws_scored,
       (coalesce(done, 0) + coalesce(pending, 0)) * (SELECT coalesce(sum(draws), 0) FROM noises) AS draws_planned,
       iif(pending > 0, seconds_left, 0.0) AS seconds_left
FROM solvers LEFT JOIN totals USING (solver_id) LEFT JOIN remaining USING (solver_id)
WHERE version_of IS NULL
ORDER BY solver_id;
