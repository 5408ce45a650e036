-- Done, failed and pending work for each solver. A run's draws are scored once it has succeeded.
WITH planned AS (SELECT (SELECT count(*) FROM instances) AS instances, (SELECT coalesce(sum(draws), 0) FROM noises) AS draws)
SELECT solver, kind, instances * repeats AS planned,
       count(*) FILTER (WHERE status = 'ok') AS done,
       instances * repeats - count(run_id) AS pending,
       count(*) FILTER (WHERE status <> 'ok') AS failed,
       sum((SELECT count(*) FROM draw_costs c WHERE c.run_id = r.run_id)) AS draws_scored,
       (instances * repeats - count(*) FILTER (WHERE status <> 'ok')) * draws AS draws_planned
FROM solvers CROSS JOIN planned LEFT JOIN run_records r USING (solver_id)
GROUP BY solver_id
ORDER BY solver_id;
