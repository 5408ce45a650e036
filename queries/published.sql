-- The instances on which a run is below the published cost, or a bound is above it, each with its best run.
-- Costs that agree to 1e-9 of the published one are the same.
SELECT instance, published_cost, solver, min(cost) AS cost,
       (SELECT max(cost_bound) FROM run_records r WHERE r.instance_id = i.instance_id) AS cost_bound
FROM instance_records i CROSS JOIN run_records USING (instance_id) JOIN solvers USING (solver_id)
WHERE published_cost IS NOT NULL AND status = 'ok'
GROUP BY instance_id
HAVING min(cost) < published_cost - 1e-9 * abs(published_cost)
    OR (SELECT max(cost_bound) FROM run_records r WHERE r.instance_id = i.instance_id) > published_cost + 1e-9 * abs(published_cost)
ORDER BY instance_id;
