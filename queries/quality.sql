-- The costs of the schedules, as means over the successful runs. No reference is involved.
-- `best_known` is the least nominal cost of any run on the instance, and the gap uses the best bound of any run.
-- `expected_cost` is the Erlang model's prediction. `realised_cost` and `p95_cost` are over the noise's draws.
-- `gap` and `proved` are about `expected_cost`, whatever the noise. A run is proved within 1e-6 of its E, or of the
-- instance's least positive weight if that is more.
-- `published_excess`, `at_published` and `below_published` are over the instances that have a published cost, and are
-- NULL if none has. `cost_proved` counts the runs whose nominal cost reaches the best `cost_bound` of any run.
-- `by_instance` lists [id, successful runs], so that the best solver is marked only if all have the same instances.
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
best AS MATERIALIZED (
    SELECT instance_id, min(cost) AS best_known, max(lower_bound) AS bound, max(cost_bound) AS least_cost,
           published_cost AS published
    FROM run_records JOIN instance_records USING (instance_id) GROUP BY instance_id
),
units AS MATERIALIZED (SELECT instance_id, coalesce(min(w) FILTER (WHERE w > 0), 0) AS unit FROM jobs GROUP BY instance_id),
bases AS (
    SELECT solver, size, json_group_array(json_array(instance_id, runs)) AS by_instance
    FROM (SELECT solver, instance_id, count(*) AS runs FROM runs WHERE status = 'ok' GROUP BY solver, instance_id)
    JOIN members USING (instance_id) GROUP BY solver, size
),
realised AS MATERIALIZED (
    SELECT run_id, noise_id, mean AS mean_cost, p95 FROM run_risks
),
chosen AS (SELECT noise_id, noise FROM (SELECT 1) LEFT JOIN noises ON (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))),
totals AS (
    SELECT z.noise_id, size, solver, count(*) AS runs, avg(cost) AS cost, avg(best_known) AS best_known,
           (sum(cost) - sum(best_known)) / nullif(abs(sum(best_known)), 0) AS excess, sum(cost = best_known) AS at_best,
           avg(expected_cost) AS expected_cost, avg(mean_cost) AS realised_cost, avg(p95) AS p95_cost,
           sum(max(expected_cost - bound, 0)) / max(sum(expected_cost) FILTER (WHERE bound IS NOT NULL), 1e-300) AS gap,
           sum(expected_cost - bound <= 1e-6 * max(expected_cost, unit)) AS proved,
           sum(cost - published) / nullif(abs(sum(published)), 0) AS published_excess,
           sum(abs(cost - published) <= 1e-9 * abs(published)) AS at_published,
           sum(cost < published - 1e-9 * abs(published)) AS below_published, sum(cost <= least_cost) AS cost_proved
    FROM runs r JOIN members USING (instance_id) JOIN best USING (instance_id) JOIN units USING (instance_id)
    CROSS JOIN chosen z
    LEFT JOIN realised ON (realised.run_id, realised.noise_id) = (r.run_id, z.noise_id)
    WHERE status = 'ok'
    GROUP BY z.noise_id, size, solver
)
SELECT noise, sizes.size AS n, s.solver, cost, best_known, excess, coalesce(at_best, 0) AS at_best, expected_cost,
       realised_cost, p95_cost, gap, proved, coalesce(runs, 0) AS runs, 1.0 * coalesce(runs, 0) / (planned * repeats) AS coverage,
       published_excess, at_published, cost_proved, below_published, by_instance
FROM chosen z CROSS JOIN sizes CROSS JOIN solvers s
LEFT JOIN bases b ON (b.size, b.solver) = (sizes.size, s.solver)
LEFT JOIN totals t ON (t.noise_id, t.size, t.solver) IS (z.noise_id, sizes.size, s.solver)
WHERE ?4 IS NULL OR s.solver IN (SELECT value FROM json_each(?4))
ORDER BY z.noise_id, sizes.size = 'all', sizes.size LIKE 'set %', CAST(sizes.size AS INTEGER), length(sizes.size), sizes.size, solver_id;
